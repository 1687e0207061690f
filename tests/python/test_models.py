# SPDX-License-Identifier: LGPL-2.1-or-later
"""dtm.load and Model.solve."""

import json
import multiprocessing
import os
import pickle
import shutil
import sys
import threading
import unittest
import warnings
from concurrent.futures import ThreadPoolExecutor

import dtm
import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from package import (BAR, PLATE, STORED, PackageTest, bar_energy,
                     bar_temperature, rows_in)


def energies(model, rows):
    return model.solve(rows).outputs["energy"]


class Plate(PackageTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.trained = dtm.Case("diffusion", PLATE, {"Mesh/Refinements": 1}
                               ).train(tolerance=1e-3)
        cls.trained.save("plate.h5")
        cls.model = dtm.load("plate.h5")

    def test_the_numbers_are_the_programs(self):
        rows, probes = rows_in(self.model, 40), [[0.6, 0.1], [-0.2, 0.7]]
        expected = self.by_the_program(
            "solve", rows, "--model=plate.h5", "--gradients",
            "--probe=0.6,0.1", "--probe=-0.2,0.7")
        for model in (self.model, self.trained):
            found = model.solve(rows, gradients=True, probes=probes)
            for key in ("mu", "status", "error_bound", "error_lower_bound",
                        "estimate", "coefficients", "coefficient_gradients",
                        "probes", "iterations"):
                assert_array_equal(getattr(found, key),
                                   [row[key] for row in expected], key)
            for key in ("outputs", "output_bounds", "gradients"):
                self.assertEqual(list(getattr(found, key)),
                                 ["energy", "volume", "integral"])
                for name, values in getattr(found, key).items():
                    assert_array_equal(
                        values, [row[key][name] for row in expected])

    def test_one_row_and_many(self):
        rows = rows_in(self.model, 20000)
        many = self.model.solve(rows)
        for k in (0, 8191, 8192, 19999):
            one = self.model.solve(rows[k])
            self.assertEqual(
                (one.status, one.message, one.outputs["energy"],
                 one.error_bound),
                ("ok", "", many.outputs["energy"][k], many.error_bound[k]))
            self.assertIsInstance(one.error_bound, float)
            assert_array_equal(one.coefficients, many.coefficients[k])
        self.assertEqual(self.model.solve(rows[:1]).status.shape, (1,))
        self.assertEqual(self.model.solve(rows[:0]).coefficients.shape,
                         (0, self.model.info["modes"]))

    def test_every_layout_of_an_array(self):
        rows = rows_in(self.model, 6)
        expected = energies(self.model, rows)
        named = np.rec.fromarrays(rows.T[::-1], names="shift, aspect")
        for same in (np.asfortranarray(rows), rows.repeat(2, axis=0)[::2],
                     rows.astype(">f8"), rows.tolist(), named,
                     {"shift": rows[:, 1], "aspect": rows[:, 0]}):
            assert_array_equal(energies(self.model, same), expected)
        self.assertEqual(energies(self.model, (1, 0)),
                         energies(self.model, {"shift": 0., "aspect": 1.}))

    def test_a_wrong_shape_is_told_the_right_one(self):
        for rows in ([1], [1, 0, 0], 1.0, np.ones((2, 5)), np.ones((4, 1, 2)),
                     [[1, 0], [1]], "1,0", [], [1j, 0]):
            with self.assertRaisesRegex(
                    ValueError, r"\(2,\) or .*\(rows, 2\), for aspect, shift"):
                self.model.solve(rows)
        for fragment, words in [
                ("no value for shift", {"mu": {"aspect": 1}}),
                ("2 finite coordinates", {"mu": [1, 0], "probes": [[1]]}),
                ("whole number", {"mu": [1, 0], "frame": 0.5}),
                ("no frame 1", {"mu": [1, 0], "frame": 1})]:
            with self.assertRaisesRegex(dtm.InputError, fragment):
                self.model.solve(**words)

    def test_a_bad_row_gets_its_status(self):
        rows = np.ma.array([[1, 0], [np.nan, 0], [1.25, 0], [1, 5], [1.1, 0],
                            [1, 0]])
        rows[5, 0] = np.ma.masked
        with self.assertWarnsRegex(dtm.DtmWarning, "4 of 6.*row 1") as caught:
            found = self.model.solve(rows, gradients=True, fields=True)
        self.assertEqual(caught.filename, __file__)
        self.assertEqual(list(found.status), [
            "ok", "invalid", "outside_box", "inverted", "ok", "invalid"])
        self.assertIn("inverted", found.message[3])
        for values in (found.outputs["energy"], found.fields["u"][:, 0],
                       found.gradients["energy"][:, 0]):
            assert_array_equal(np.isnan(values), [0, 1, 0, 1, 0, 1])
        self.assertEqual(found.outputs["energy"][4],
                         energies(self.model, [1.1, 0]))
        with self.assertWarnsRegex(dtm.DtmWarning, r"probe \(0, 0\)"):
            probes = self.model.solve([1, 0], probes=[[0, 0], [0.6, 0]]).probes
        assert_array_equal(np.isnan(probes), [[True], [False]])

    def test_entries_for_queries(self):
        strict = dtm.load("plate.h5", {"Queries/Largest error": 1e-12,
                                       "Queries/Probes": [[0.6, 0]]})
        for model in (strict, pickle.loads(pickle.dumps(strict))):
            with self.assertWarnsRegex(dtm.DtmWarning, "is inaccurate"):
                found = model.solve([1.03, 0.02])
            self.assertEqual((found.status, found.probes.shape),
                             ("inaccurate", (1, 1)))

    def test_other_processes_and_threads(self):
        parts = np.split(rows_in(self.model, 400), 4)
        expected = [energies(self.model, part) for part in parts]
        for method in ("fork", "spawn"):
            with multiprocessing.get_context(method).Pool(2) as pool:
                assert_array_equal(pool.starmap(
                    energies, [(self.trained, part) for part in parts]),
                    expected)
                answer, = pool.map(self.model.solve, [[1, 0]])
                self.assertEqual(answer.status, "ok")
        with ThreadPoolExecutor(4) as pool:
            assert_array_equal(list(pool.map(
                lambda part: self.model.solve(part, probes=[0.6, 0])
                .outputs["energy"], parts)), expected)
            assert_array_equal(list(pool.map(
                lambda part: [energies(self.model, row) for row in part],
                parts)), expected)

    def test_the_gil_is_released(self):
        """Python would never switch threads by itself here."""
        self.addCleanup(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(1000)
        rows, order = rows_in(self.model, 50000), []
        worker = threading.Thread(target=lambda: (
            self.model.solve(rows), order.append("solved")))
        worker.start()
        order.append("went on")
        worker.join()
        self.assertEqual(order, ["went on", "solved"])

    def test_only_the_model_file_is_needed(self):
        os.mkdir("own")
        os.mkdir("elsewhere")
        shutil.copy(PLATE.with_suffix(".msh"), "own/mine.msh")
        self.call("train", PLATE, "--mesh=own/mine.msh", "--output=elsewhere",
                  "--set=Mesh/Refinements=0", "--modes=8")
        os.chdir("elsewhere")
        self.addCleanup(os.chdir, self.folder)

        def probe():
            return dtm.load("model.h5").solve([1, 0], probes=[0.6, 0]).probes

        expected = probe()
        os.rename("../own/mine.msh", "mine.msh")
        assert_array_equal(probe(), expected)
        assert_array_equal(pickle.loads(pickle.dumps(dtm.load("model.h5")))
                           .solve([1, 0], probes=[0.6, 0]).probes, expected)
        os.remove("mine.msh")
        with self.assertRaisesRegex(dtm.InputError, "beside the model"):
            probe()
        model = dtm.load("model.h5")
        os.remove("model.h5")
        again = pickle.loads(pickle.dumps(model))
        self.assertEqual(again.solve([1, 0]).status, "ok")

    def test_files_that_are_no_models(self):
        whole = (self.folder / "plate.h5").read_bytes()
        for name, contents in [("cut.h5", whole[:len(whole) // 2]),
                               ("empty.h5", b""), ("text\udcff.h5", b"a,b")]:
            (self.folder / name).write_bytes(contents)
            with self.assertRaisesRegex(dtm.InputError, name):
                dtm.load(name)
        with self.assertRaisesRegex(dtm.InputError, "missing.h5"):
            dtm.load("missing.h5")
        with self.assertRaisesRegex(dtm.Error, "no/such"):
            self.model.save("no/such/folder.h5")


class ExactSolutions(PackageTest):
    def test_a_bar(self):
        model = dtm.Case("diffusion", None, BAR).train(tolerance=1e-6)
        length, k = (rows := rows_in(model, 5)).T
        found = model.solve(rows, gradients=True, probes=[[0.3, 0.5]],
                            fields=True)
        energy = bar_energy(length, k)
        assert_allclose(found.outputs["energy"], energy, 1e-8)
        assert_allclose(found.gradients["energy"].T,
                        [3 * energy / length, -energy / k], 2e-5)
        assert_allclose(found.probes[:, 0, 0],
                        bar_temperature(0.3, length, k), 1e-11)
        self.assertEqual(found.points.shape, (5, 81, 2))
        assert_allclose(found.fields["u"].T,
                        bar_temperature(found.points[..., 0].T, length, k),
                        1e-11)
        corners = found.points[0][model.triangles]
        assert_allclose(np.linalg.det(corners[:, 1:] - corners[:, :1]) / 2,
                        np.full(128, length[0] / 128))

    def test_a_sine_that_decays(self):
        case = dtm.Case("diffusion", None, BAR | {
            "Mesh/Subdivisions": 12, "Diffusion/Source": 0, "Time/End": 0.05,
            "Time/Steps": 100,
            "Time/Initial value": "293 + sin(pi * x / length)"})
        model = case.train(tolerance=1e-3)
        rows = np.array([[1.5, 2], [1.9, 1]])
        for solve in (model.solve, case.full):
            found = solve(rows, probes=[[0.5, 0.5]], frame=40)
            run = found.history
            assert_allclose(run.time, np.linspace(0, 0.05, 101))
            for i, (length, k) in enumerate(rows):
                wave = np.pi / length
                size = np.exp(-k * wave**2 * run.time)
                assert_allclose(run.probes[i, :, 0, 0] - 293,
                                size * np.sin(wave / 2), 2e-4)
                assert_allclose(run.outputs["energy"][i],
                                k * wave**2 * length / 2 * size**2, 1e-4)
                assert_allclose(
                    found.fields["u"][i] - 293,
                    size[40] * np.sin(wave * found.points[i, :, 0]), atol=2e-5)
            assert_array_equal(run.coefficients[:, -1], found.coefficients)
            assert_array_equal(run.probes[:, -1], found.probes)
            self.assertIsNone(solve(rows, history=False).history)


class Released(PackageTest):
    def test_every_stored_model(self):
        files = sorted(STORED.glob("version_*/**/model.h5"))
        self.assertGreaterEqual(len(files), 10)
        for file in files:
            with self.subTest(file), warnings.catch_warnings():
                warnings.simplefilter("ignore", dtm.DtmWarning)
                expected = json.loads(file.with_name("summary.json")
                                      .read_text("utf-8"))["results"]
                rows = [result["mu"] for result in expected]
                model = dtm.load(file)
                found = model.solve(rows)
                for name, values in found.outputs.items():
                    assert_allclose(values, [
                        result["outputs"][name] for result in expected], 1e-8)
                again = pickle.loads(pickle.dumps(model)).solve(rows)
                np.testing.assert_equal(
                    (again.outputs, again.error_bound, again.status),
                    (found.outputs, found.error_bound, found.status))
        with self.assertWarnsRegex(dtm.DtmWarning, "From its training"):
            dtm.load(STORED / "version_2" / "model.h5")

    def test_a_solid(self):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", dtm.DtmWarning)
            statics, modes = (
                dtm.load(STORED / "version_5" / name / "model.h5")
                for name in ("statics", "vibration"))
        found = statics.solve(2.5, fields=True)
        in_region = found.points[:, 0] > 0.3 * 2.5
        self.assert_close(found.fields["von_mises"][in_region].max(),
                          found.outputs["max_von_mises"], 1e-9)
        first, second = (next(iter(modes.solve(2.5, frame=k).fields.values()))
                         for k in (0, 1))
        self.assertLess(abs(np.corrcoef(first.ravel(), second.ravel())[0, 1]),
                        0.7)
        found = modes.solve(2.5, frame=1, probes=found.points[9])
        assert_allclose(found.probes[0], second[9], 1e-9)

    def test_an_override_that_is_the_default_is_pickled(self):
        with self.assertWarns(dtm.DtmWarning):
            model = dtm.load(STORED / "version_6" / "warming" / "model.h5",
                             {"Time/Steps": 100})
        again = pickle.loads(pickle.dumps(model))
        self.assertEqual(len(again.solve([0.1, 0.05, 0.1, 0.1]).history.time),
                         101)


if __name__ == "__main__":
    unittest.main()
