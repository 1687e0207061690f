# SPDX-License-Identifier: LGPL-2.1-or-later
"""dtm.Case: full solves, training and optimisation."""

import os
import pickle
import shutil
import signal
import subprocess
import sys
import time
import unittest
import warnings
from pathlib import Path

import dtm
import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from package import (BAR, PLATE, PackageTest, bar_energy, bar_temperature,
                     rows_in)
from program import ROOT


class Cases(PackageTest):
    def test_every_program_has_a_case(self):
        names = [main.parent.name
                 for main in ROOT.glob("applications/*/main.cc")]
        self.assertGreaterEqual(len(names), 14)
        for name in names:
            overrides = {"Profile/NACA": "2412"} if name == "polar" else {}
            self.assertEqual(dtm.Case(name, None, overrides).program,
                             f"dtm-{name}")

    def test_full_solves(self):
        case = dtm.Case("dtm-diffusion", None, BAR)
        self.assertEqual(case.parameters, {"length": (1, 2), "k": (0.5, 4)})
        found = pickle.loads(pickle.dumps(case)).full(
            [1.5, 2], gradients=True, fields=True)
        energy = bar_energy(1.5, 2)
        self.assertEqual(found.status, "ok")
        self.assert_close(found.outputs["energy"], energy, 1e-10)
        assert_allclose(found.gradients["energy"], [2 * energy, -energy / 2],
                        1e-6)
        assert_allclose(found.fields["u"],
                        bar_temperature(found.points[:, 0], 1.5, 2), 1e-13)
        self.assertTrue(np.isnan(found.error_bound))

        with self.assertWarnsRegex(dtm.DtmWarning, "3 of 4"):
            found = case.full([[-1, 2], [1, -2], [np.inf, 1], [1.5, 2]])
        self.assertEqual(list(found.status),
                         ["inverted", "invalid", "invalid", "ok"])
        self.assert_close(found.outputs["energy"][3], energy, 1e-10)
        with self.assertRaisesRegex(dtm.InputError, "onductivity"):
            case.full([1, -2])

    def test_fields_of_every_kind_of_element(self):
        """They agree with probes, which find their values in another way."""
        for name, refinements in [("darcy", 0), ("cavity", 2), ("stokes", 0),
                                  ("elasticity", 0)]:
            with self.subTest(name):
                case = dtm.Case(name, None, {"Mesh/Refinements": refinements})
                mu = rows_in(case, 1)[0]
                found = case.full(mu, fields=True)
                values = np.column_stack(list(found.fields.values()))
                corners = case.triangles[::len(case.triangles) // 20]
                # Just inside, since a field may jump between cells.
                inside = [1 - 2e-6, 1e-6, 1e-6] @ found.points[corners]
                probes = case.full(mu, probes=inside).probes
                assert_allclose(values[corners[:, 0], :probes.shape[1]],
                                probes, atol=1e-5 * abs(probes).max())

    def test_training_is_the_programs(self):
        model = dtm.Case("diffusion", PLATE, {"Mesh/Refinements": 0}).train(
            modes=8, overrides={"Output directory": "unused"})
        self.assertFalse(Path("unused").exists())
        rows = rows_in(model, 3)
        expected = self.by_the_program("train", rows, PLATE, "--modes=8",
                                       Mesh__Refinements=0)
        assert_allclose(model.solve(rows).outputs["energy"],
                        [row["outputs"]["energy"] for row in expected], 1e-12)
        self.assertEqual(model.info["modes"], 8)

    def test_a_programs_results_are_left_alone(self):
        self.summary("full", output="kept")
        case = dtm.Case("diffusion", None, BAR | {"Output directory": "kept"})
        before = set(os.listdir("kept"))
        case.full([1, 1])
        case.train(modes=1)
        self.assertEqual(set(os.listdir("kept")), before)

    def test_a_case_keeps_what_it_has_read(self):
        os.mkdir("gone")
        for suffix in (".prm", ".msh"):
            shutil.copy(PLATE.with_suffix(suffix), "gone")
        case = dtm.Case("diffusion", "gone/plate.prm", {"Mesh/Refinements": 0})
        os.utime("gone/plate.msh", (0, 0))
        with self.assertWarnsRegex(dtm.DtmWarning, "Make a new case"):
            case.full([1, 0])
        shutil.rmtree("gone")
        self.assert_close(case.train(modes=8).solve([1, 0]).outputs["energy"],
                          case.full([1, 0]).outputs["energy"], 1e-4)

    def test_optimization(self):
        """The most energy with length / k <= 0.9 lies at the longest bar."""
        case = dtm.Case("diffusion", None, BAR)
        for model in (None, case.train(tolerance=1e-4)):
            best = case.optimize(
                model, objective="energy", maximize=True,
                constraints=["length / k <= 0.9"], bounds={"length": (1, 1.8)})
            assert_allclose(best.mu, [1.8, 2], 1e-5)
            self.assertTrue(best.confirmed)
            for value in (best.objective, best.outputs_full["energy"],
                          best.model.solve(best.mu).outputs["energy"]):
                self.assert_close(value, bar_energy(1.8, 2), 1e-5)
        with self.assertRaisesRegex(dtm.InputError, "k >= 9"):
            case.optimize(model, constraints="k >= 9")
        with self.assertRaisesRegex(dtm.InputError, "another"):
            dtm.Case("diffusion", PLATE, {"Mesh/Refinements": 0}
                     ).optimize(model)

    def test_errors_and_warnings(self):
        for fragment, arguments in [
                ("The programs are ahmed", ["heath"]),
                ("none.prm", ["diffusion", "none.prm"]),
                ("no entry .Mesh/Refinement.", [
                    "diffusion", None, {"Mesh/Refinement": 1}]),
                ("Mesh/Refinements", [
                    "diffusion", None, {"Mesh/Refinements": 1.5}]),
                ("none.msh", ["diffusion", None, {"Mesh/File": "none.msh"}]),
                ("no value", ["diffusion", None, {"Threads": None}])]:
            with self.assertRaisesRegex(dtm.InputError, fragment):
                dtm.Case(*arguments)
        case = dtm.Case("diffusion", PLATE, {"Mesh/Refinements": 0})
        with self.assertRaisesRegex(dtm.InputError, "between 0 and 1"):
            case.train(tolerance=0)
        with self.assertRaisesRegex(dtm.InvertedCellError, "inverted"):
            case.train(overrides={
                "Parameters/Ranges": "aspect: 0.9, 1.1; shift: -3, 3"})
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            model = case.train(1e-9, overrides={"Training/Budget": 30})
        self.assertIn("tolerance", " ".join(str(w.message) for w in caught))
        self.assertNotEqual(model.info["greedy"]["stop"], "tolerance")

    def test_ctrl_c_loses_no_snapshot(self):
        script = f"""if True:
            import dtm, sys
            case = dtm.Case("diffusion", {str(PLATE)!r}, {{
                "Mesh/Refinements": 3, "Output directory": "stopped"}})
            try:
                case.train(modes=4)
            except KeyboardInterrupt:
                print(case.full([1, 0]).status)"""
        process = subprocess.Popen(
            [sys.executable, "-c", script], stdout=subprocess.PIPE, text=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))

        def stored():
            return len(list(Path("stopped").glob("restart/*/snapshot-*.h5")))

        while stored() < 5 and process.poll() is None:
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        self.assertEqual((process.communicate()[0], process.returncode),
                         ("ok\n", 0))
        n_stored = stored()
        self.assertLess(n_stored, 40)
        warnings.simplefilter("ignore", dtm.DtmWarning)
        case = dtm.Case("diffusion", PLATE, {
            "Mesh/Refinements": 3, "Output directory": "stopped"})
        resumed, fresh = case.train(modes=4), case.train(modes=4)
        self.assertEqual(resumed.info["full_solves"],
                         fresh.info["full_solves"] - n_stored)
        assert_array_equal(resumed.solve([1, 0]).coefficients,
                           fresh.solve([1, 0]).coefficients)

    def test_threads_at_a_fork_and_at_the_exit(self):
        script = f"""if True:
            import dtm, os, threading, time
            case = dtm.Case("diffusion", None, {BAR!r})
            model = case.train(modes=1)

            def keep_asking():
                while True:
                    model.solve([1, 1])

            for work in (keep_asking, lambda: case.full([[1, 1]] * 10**6)):
                threading.Thread(target=work, daemon=True).start()
            time.sleep(1)
            if os.fork() == 0:
                try:
                    case.full([1, 1])
                except dtm.ComputationError as error:
                    print(error, flush=True)
                os._exit(0)
            os.wait()"""
        self.assertIn("spawn", subprocess.check_output(
            [sys.executable, "-c", script], text=True, timeout=200))

    def test_mpi_needs_no_setup_and_leaves_no_trace(self):
        script = f"""if True:
            import dtm, subprocess
            dtm.Case("diffusion", None, {BAR!r}).train(modes=1)
            subprocess.run("env | grep -E '^(OMPI|PMIX)_'", shell=True)"""
        done = subprocess.run(
            [sys.executable, "-c", script], capture_output=True, text=True,
            env={key: value for key, value in os.environ.items()
                 if not key.startswith("OMPI_")}, check=True)
        self.assertEqual((done.stdout, done.stderr), ("", ""))


if __name__ == "__main__":
    unittest.main()
