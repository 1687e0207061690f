# SPDX-License-Identifier: LGPL-2.1-or-later
"""dtm-airfoil: reference values, every task, and bad input."""

import re
import unittest
from xml.etree import ElementTree

from program import ROOT, ProgramTest, has_cubic_triangles, settings

FILES = ROOT / "applications" / "airfoil"
SMALL = settings(Mesh__Profile_cells=10, Mesh__Wake_cells=6, Mesh__Layers=7,
                 Mesh__Tip_size=0.02, Element__Degree=2,
                 Training__Snapshots=40, Training__Modes=5)
MU = "0.1,0.14,0.15,0.75"

# From an independent P3 solver that meshes each shape anew: the energy, then u
# at the probes.
PROBES = ["-1,0", "0.5,0.5", "0.5,-0.5", "2,0", "-1.5,2", "3,-2"]
REFERENCE = {
    "0.12,0.12,0.2,0.7": [1.5899424, 0.6633611, 0.9155151, 0.7963809,
                          0.7067764, 0.8366619, 0.3253734],
    "0.09,0.15,0.1,0.8": [1.6426411, 0.6410706, 0.9081692, 0.7937544,
                          0.7041329, 0.7325976, 0.3256774],
    "0.15,0.09,0.3,0.6": [1.6023367, 0.6843443, 0.9219384, 0.7965523,
                          0.7080153, 0.9022708, 0.3240972],
}


class Airfoil(ProgramTest):
    program = "dtm-airfoil"

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.trained = cls.summary("train", *SMALL, "--mu", MU, output="model")
        cls.model = cls.folder / "model" / "model.h5"
        cls.solve = ["solve", "--model", cls.model]

    def test_reference_values(self):
        self.check_reference_values("paper.prm")

    def test_cubic_triangles(self):
        if not has_cubic_triangles():
            self.refused("it takes deal.II 9.6", FILES / "triangles.prm")
            return
        self.check_reference_values("triangles.prm")
        study = self.summary("study", *SMALL, "--fields", *settings(
            Mesh__Cells="triangles", Element__Degree=3, Study__Modes=5,
            Study__Tolerances="", Study__Test_parameters=5))
        self.assertTrue(study["study"])
        for row in study["study"]:
            self.assertLess(row["error"], 1.2 * row["error_projection"])
        energies = [
            self.summary("solve", "--mu", MU, *settings(Queries__Path=path))[
                "results"][0]["outputs"]["energy"]
            for path in ("tuned", "fevalues")]
        self.assert_close(*energies, 1e-12)

    def check_reference_values(self, file):
        summary = self.summary(
            "full", FILES / file,
            *(f"--mu={mu}" for mu in REFERENCE),
            *(word for probe in PROBES for word in ("--probe", probe)))
        self.assertTrue(10000 <= summary["dofs"] <= 16000)
        self.assertEqual(len(summary["results"]), 3)
        for result, values in zip(summary["results"], REFERENCE.values()):
            self.assert_close(result["outputs"]["energy"], values[0], 1e-5)
            self.assertEqual(len(result["probes"]), 6)
            for probe, value in zip(result["probes"], values[1:]):
                self.assertAlmostEqual(probe[0], value, delta=1e-5)

    def test_the_paper_has_21_eim_terms(self):
        model = self.summary("train", FILES / "paper.prm", *settings(
            Training__Snapshots=2, Training__Modes=1,
            Estimator__Parameters=2))["model"]
        self.assertIn(model["eim_terms"], range(19, 24))

    def test_solve_from_the_file_alone(self):
        looks = ["--mu", MU, "--probe", "0.5,0.2", "--fields"]
        reduced = self.summary(*self.solve, *looks)["results"][0]
        self.assertEqual(reduced["outputs"],
                         self.trained["results"][0]["outputs"])
        vtu = ElementTree.parse(self.folder / "scratch" / reduced["field"])
        piece = vtu.find(".//Piece")
        self.assertEqual(int(piece.get("NumberOfCells")),
                         self.trained["cells"])
        self.assertEqual(int(piece.get("NumberOfPoints")),
                         9 * self.trained["cells"])
        full = self.summary("full", *SMALL, *looks)["results"][0]
        self.assert_close(reduced["outputs"]["energy"],
                          full["outputs"]["energy"], 1e-4)
        self.assert_close(reduced["probes"][0][0], full["probes"][0][0], 1e-3)

    def test_solve_builds_no_mesh(self):
        impossible = [*self.solve, "--refine", 20]
        self.summary(*impossible)
        self.refused("Refine less", *impossible, "--fields")
        self.refused("another mesh", *self.solve, "--refine", 1, "--fields")

    def test_study_and_report(self):
        summary = self.summary("study", *SMALL, *settings(
            Study__Modes="2, 5", Study__Tolerances="1e-10, 1e9",
            Study__Test_parameters=4))
        self.assertEqual(summary["model"],
                         {**self.trained["model"], "full_solves": 40 + 19 + 4})
        self.assertEqual([(row["modes"], row["default"])
                          for row in summary["study"]],
                         [(n, i == 0) for n in (2, 5) for i in range(3)])
        for row in summary["study"]:
            if row["tolerance"] == 1e9:
                self.assertIsNone(row["error"])
                continue
            self.assertTrue(1 <= row["error"] / row["error_projection"] < 1.5)
            self.assertGreater(row["estimate_ratio_min"], 0.95)
            self.assertLess(row["estimate_ratio_max"], 1.05)
        page = (self.folder / "scratch" / "report.html").read_text("utf-8")
        self.assertEqual(re.findall(r'(?:src|href)="(.{5})', page),
                         7 * ["data:"])

    def test_rules_on_points_and_on_cells(self):
        points = self.trained["model"]
        cells = self.summary("train", *SMALL, *settings(
            Quadrature__Weights="cells"))["model"]
        self.assertEqual(cells["sampled_points"], 9 * cells["sampled_cells"])
        self.assertIsNone(cells["geometry_error"])
        self.assertLess(points["sampled_points"], 2 * cells["sampled_cells"])
        self.assertEqual(points["geometry_terms"], 2)
        self.assertLess(points["measured_error"],
                        1.2 * cells["measured_error"])

    def test_benchmark(self):
        times = self.summary("benchmark", "--model", self.model,
                             *settings(Benchmark__Rounds=1))["benchmark"]
        for key in ["full_solve", "full_quadrature", "fevalues", "tuned",
                    "tuned_with_estimate"]:
            self.assertGreater(times[key], 0)

    def test_a_batch_keeps_its_good_queries(self):
        table = self.folder / "mu.csv"
        table.write_text(f"{MU}\n-0.5,-0.5,0.2,0.7\n0.16,0.1,0.2,0.7\n{MU}\n")
        for task, third in [(self.solve, "outside_box"),
                            (["full", *SMALL], "ok")]:
            results = self.summary(*task, "--mu-file", table,
                                   status=1)["results"]
            self.assertEqual([result["status"] for result in results],
                             ["ok", "inverted", third, "ok"])
            self.assertRegex(self.messages, r"Cell \d+ is inverted")
            self.assertIsNone(results[1]["outputs"]["energy"])
            self.assertEqual(results[0]["outputs"], results[3]["outputs"])
        results = self.summary(*self.solve, "--mu", "nan,1,1,1", "--mu", MU,
                               status=2)["results"]
        self.assertEqual([result["status"] for result in results],
                         ["invalid", "ok"])
        self.summary(*self.solve, "--mu", "0.16,0.1,0.2,0.7")
        self.assertIn("outside the training box", self.messages)

    def test_bad_input(self):
        (self.folder / "bad.prm").write_text(
            "subsection Mesh\n set Colour = red\nend\n")
        (self.folder / "cut.h5").write_bytes(self.model.read_bytes()[:9000])
        self.refused("Colour", "full", "bad.prm")
        self.refused("absent.prm", "full", "absent.prm")
        self.refused("Mesh/Colour", "full", "--set", "Mesh/Colour=red")
        self.refused("Training/Modes", "train", "--modes", "many")
        self.refused("--colour", "full", "--colour")
        self.refused("Unknown task", "fly")
        self.refused("No task")
        self.refused("its own mesh", "full", "--mesh", "wing.msh")
        self.refused("got 2, but the problem has 4", "full", "--mu", "1,2")
        self.refused("NaN", *self.solve, "--mu", "0.1,nan,0.2,0.7")
        self.refused("3 coordinates", "full", "--probe", "1,2,3")
        self.refused("outside the deformed", *self.solve, "--probe", "0.3,0")
        self.refused("No such file", "solve", "--model", "absent.h5")
        self.refused("truncated", "solve", "--model", "cut.h5")
        self.refused("another problem", *self.solve,
                     *settings(Element__Degree=3))
        self.refused("has 5 modes", *self.solve, "--modes", 3)

    def test_a_failed_run_keeps_the_model(self):
        before = self.model.read_bytes()
        self.refused("inverted", "train", *SMALL, "--output", "model",
                     *settings(Parameters__Lower_thickness="-1, 0.1"),
                     status=1)
        self.refused("new-model.h5", "train", *SMALL, "--output", "model",
                     "--modes", 2, "--probe", "0.3,0")
        self.assertEqual(self.model.read_bytes(), before)

    def test_a_poor_rule_warns_in_training_and_after(self):
        self.summary("train", *SMALL, *settings(Outputs__Tolerance=1e3),
                     output="poor")
        self.assertIn("outputs' quadrature", self.messages)
        self.summary("solve", "--refine", 1, output="poor")
        self.assertIn("outputs' quadrature", self.messages)
        self.assertIn('Mesh/Refinements is "1"', self.messages)

    def test_parameter_files(self):
        printed = self.call("study", "--print-parameters").stdout
        self.assertEqual(
            self.call(FILES / "default.prm", "--print-parameters").stdout,
            printed)
        (self.folder / "windows.prm").write_text(
            printed.replace("\n", "\r\n"), encoding="utf-16")
        self.assertEqual(
            self.call("windows.prm", "--print-parameters").stdout, printed)
        self.assertIn("--mu-file", self.call("--help").stdout)
        self.assertIn("deal.II", self.call("--version").stdout)


if __name__ == "__main__":
    unittest.main()
