# SPDX-License-Identifier: LGPL-2.1-or-later
"""Training to a tolerance, gradients, optima and sweeps, as a user asks."""

import csv
import math
import shutil
import statistics
import unittest

from program import ROOT, ProgramTest, settings

MESH = settings(Mesh__Profile_cells=8, Mesh__Wake_cells=4, Mesh__Layers=5,
                Element__Degree=2, Estimator__Parameters=40)


class Design(ProgramTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.program = "dtm-airfoil"
        cls.study = cls.summary(
            "study", *MESH, "--tolerance", 1e-3, output="greedy", *settings(
                Study__Modes="", Study__Tolerances="",
                Study__Test_parameters=50))

    def setUp(self):
        Design.program = "dtm-airfoil"

    def report(self, output):
        return (self.folder / output / "report.html").read_text("utf-8")

    def test_the_tolerance_holds(self):
        row, = self.study["study"]
        self.assertLess(max(row["errors"]), 1e-3)
        ratios = [bound / error for bound, error in zip(row["error_bounds"],
                                                        row["errors"])]
        self.assertGreater(sum(ratio >= 1 for ratio in ratios), 42)
        self.assertLess(statistics.median(ratios), 3)
        self.assertEqual(self.study["model"]["greedy"]["stop"], "tolerance")
        self.assertIn("Greedy training", self.report("greedy"))

    def test_what_training_cost(self):
        cost = self.study["training"]
        total = sum(cost["seconds"].values())
        self.assertLess(total, self.study["training_seconds"])
        self.assertEqual(cost["repaid_after"], math.ceil(
            total / (cost["full_solve"] - cost["query"])))
        self.assertIn("queries repay it", self.report("greedy"))

    def test_an_extension_on_two_ranks(self):
        model = self.summary("train", "--model", "greedy/model.h5",
                             "--tolerance", 2e-4, ranks=2)["model"]
        old = self.study["model"]["snapshot_parameters"]
        self.assertEqual(model["snapshot_parameters"][:len(old)], old)
        # Beyond the new snapshots, it solves only to check the new model.
        self.assertLess(model["full_solves"],
                        model["snapshots"] - len(old) + 19)
        self.assertLess(model["greedy"]["error"], 2e-4)

    def test_a_tolerance_out_of_reach(self):
        model = self.summary("train", *MESH, "--tolerance", 1e-9, status=1,
                             *settings(Training__Budget=25),
                             output="spent")["model"]
        self.assertIn("was not reached", self.messages)
        self.assertEqual(model["greedy"]["stop"], "budget")
        self.assertLessEqual(model["full_solves"], 25)
        self.summary("solve", output="spent")

    def test_gradients(self):
        mu = [0.1, 0.13, 0.17, 0.72]
        moved = [[x + (step if i == d else 0) for i, x in enumerate(mu)]
                 for d in range(4) for step in (1e-5, -1e-5)]
        first, *others = self.summary(
            "solve", "--model", "greedy/model.h5", "--gradients",
            *(f"--mu={','.join(map(str, point))}" for point in [mu, *moved])
        )["results"]
        energies = [result["outputs"]["energy"] for result in others]
        central = [(up - down) / 2e-5
                   for up, down in zip(energies[::2], energies[1::2])]
        self.assertLess(math.dist(first["gradients"]["energy"], central),
                        1e-5 * math.hypot(*central))

    def test_a_sweep_and_the_optimum(self):
        model = ["--model", "greedy/model.h5"]
        energy = self.summary("sweep", *model, output="sweep", *settings(
            Sweep__Sampling="grid", Sweep__Points=625))["sweep"]["outputs"][
                "energy"]
        with open(self.folder / "sweep" / "sweep.csv", encoding="utf-8") as f:
            values = [float(row["energy"]) for row in csv.DictReader(f)]
        self.assertEqual(len(values), 625)
        self.assert_close(energy["mean"], statistics.mean(values), 1e-12)
        self.assertEqual(energy["quantiles"][3], statistics.median(values))
        self.assertAlmostEqual(sum(energy["sobol_first"]), 1, delta=0.05)
        self.assertIn("Sobol index", self.report("sweep"))

        for ranks in (0, 2):
            optimum = self.summary("optimize", *model, ranks=ranks)["optimum"]
            self.assert_close(optimum["objective_full"], min(values), 1e-3)
            self.assert_close(optimum["objective"], optimum["objective_full"],
                              1e-4)

    def test_bad_designs(self):
        for fragment, entries in [
                ("drag", dict(Optimization__Objective="drag")),
                ("are empty", dict(Optimization__Bounds="lower_jet: 1, 0")),
                ("no constraint", dict(Optimization__Constraints="energy")),
                ('"energy <= 1" is infeasible',
                 dict(Optimization__Constraints="energy <= 1"))]:
            self.refused(fragment, "optimize", "--model", "greedy/model.h5",
                         *settings(**entries))
        self.refused("between 0 and 1", "train", "--tolerance", 0)

    def test_adjoint_gradients_of_a_flow(self):
        Design.program = "dtm-flow"
        case = [ROOT / "applications" / "flow" / "ellipse.prm", *settings(
            Mesh__Refinements=0, Solver__Tolerance=1e-12,
            Report__After_full_solves="false")]
        steps = [(0, 0), (4e-5, 0), (-4e-5, 0), (0, 2e-6), (0, -2e-6)]
        first, *others = self.summary(
            "full", *case, "--gradients",
            *(f"--mu={1.1 + a},{0.004 + b}" for a, b in steps))["results"]
        for name, (by_aspect, by_height) in first["gradients"].items():
            a, b, c, d = (result["outputs"][name] for result in others)
            central = [(a - b) / 8e-5 * 0.4, (c - d) / 4e-6 * 0.02]
            self.assertLess(
                math.dist([by_aspect * 0.4, by_height * 0.02], central),
                1e-6 * math.hypot(*central))

    def search(self, case, model, ranks=0, **entries):
        return self.summary(
            ROOT / "applications" / case, *settings(
                Mesh__Refinements=0, Optimization__Model=model, **entries),
            output=model, ranks=ranks)

    def test_the_shaft(self):
        Design.program = "dtm-diffusion"
        reduced, full = (
            self.search("diffusion/shaft.prm", model, ranks,
                        Mesh__Subdivisions=8)
            for model, ranks in [("reduced", 2), ("full", 0)])
        self.assert_close(reduced["optimum"]["objective_full"],
                          full["optimum"]["objective_full"], 1e-6)
        self.assert_close(reduced["optimum"]["outputs_full"]["volume"],
                          1.3, 1e-6)
        self.assertLess(full["optimum"]["full_solves"], 15)
        self.assertLess(reduced["optimum"]["steps"], full["optimum"]["steps"])
        self.assertIn("near this optimum only", self.report("reduced"))
        far, = self.summary("solve", "--mu", ",".join(["0.15"] * 8),
                            output="reduced")["results"]
        self.assertEqual(far["status"], "outside_box")
        self.assertIn("around a search's optimum", far["message"])

    def test_a_search_keeps_a_model_of_the_whole_box(self):
        shutil.copytree(self.folder / "greedy", self.folder / "both")
        self.assertTrue(
            self.summary("optimize", *MESH, output="both")["model"]["local"])
        for name, is_local in [("model.h5", False), ("local-model.h5", True)]:
            found = self.summary("solve", "--model", f"both/{name}")
            self.assertEqual(found["model"]["local"], is_local)

    def test_the_ellipse_of_least_drag_without_lift(self):
        Design.program = "dtm-flow"
        reduced, full = (self.search(
            "flow/ellipse.prm", model, Task="optimize",
            Optimization__Constraints="lift == 0")["optimum"]
            for model in ("reduced", "full"))
        self.assert_close(reduced["objective_full"], full["objective_full"],
                          1e-6)
        self.assertLess(abs(reduced["outputs_full"]["lift"]),
                        1e-6 * reduced["outputs_full"]["drag"])


if __name__ == "__main__":
    unittest.main()
