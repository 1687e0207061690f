# SPDX-License-Identifier: LGPL-2.1-or-later
"""dtm-solid against closed forms and published values."""

import math
import random
import re
import subprocess
import sys
import unittest

from program import ROOT, ProgramTest, settings, square_mesh

sys.path.insert(0, str(ROOT / "scripts"))
import solid_cases as cases  # noqa: E402


class Solid(ProgramTest):
    program = "dtm-solid"

    def words(self, case, **entries):
        mesh = case.mesh(self.folder)
        return [*mesh, *settings(**{"Report__After_full_solves": "false"}
                                 | case.entries | entries)]

    def full(self, case, *arguments, ranks=0, **entries):
        return self.summary("full", *self.words(case, **entries), *arguments,
                            ranks=ranks)["results"][0]

    def compare(self, case, parameters, tolerance, **entries):
        """The worst relative error of a model, at these parameters."""
        words = self.words(case, **entries)
        queries = settings(Queries__Parameters=";".join(
            ",".join(map(str, mu)) for mu in parameters))
        self.call("train", *words, "--tolerance", tolerance, "--output", "m")
        reduced = self.summary("solve", "--model", "m/model.h5",
                               *queries)["results"]
        full = self.summary("full", *words, *queries)["results"]
        self.assertEqual({r["status"] for r in reduced}, {"ok"})
        errors = [(abs(r["outputs"][name] - value), r["output_bounds"][name],
                   value) for r, f in zip(reduced, full)
                  for name, value in f["outputs"].items()]
        self.assertGreater(sum(error <= bound for error, bound, _ in errors),
                           0.85 * len(errors))
        self.assertLess(max(abs(error / value) for error, _, value in errors),
                        tolerance)
        return reduced

    def test_cooks_membrane(self):
        for law, published in [("linear", 23.97), ("neo-hookean", 14.74)]:
            found = self.full(cases.cook(law), "--probe", "48,52",
                              Mesh__Refinements=2)
            self.assert_close(found["probes"][0][1], published, 5e-3)

    def test_le10_with_its_held_edge(self):
        case = cases.le10()
        self.full(case, "--fields", Element__Degree=4)
        self.assert_close(cases.value_in_vtu(
            self.folder / "scratch" / "solution-0000.vtu", "stress_yy",
            (2, 0, 0.3)), -5.38e6, 0.012)

    def test_a_thick_tube_between_slanted_planes(self):
        for ranks in (0, 2):
            outputs = self.full(cases.tube(), "--mu", "0.12",
                                ranks=ranks)["outputs"]
            for name, exact in cases.tube_outputs(0.12).items():
                self.assert_close(outputs[name], exact, 4e-3)
        for mu, result in zip((0.085, 0.115), self.compare(
                cases.tube(), [[0.085], [0.115]], 1e-3)):
            for name, exact in cases.tube_outputs(mu).items():
                self.assert_close(result["outputs"][name], exact, 4e-3)

    def test_a_peak_that_jumps_around_a_hole(self):
        """Tension along x peaks at the hole's top, and along y at its side."""
        parameters = [[1 + 0.03 * k, (3 + 2 * j) / 10]
                      for k in (-5, 0, 4) for j in range(8)]
        for (a, s), result in zip(parameters, self.compare(
                cases.hole(), parameters, 1e-3)):
            self.assert_close(result["outputs"]["max_von_mises"],
                              cases.hole_stress(a, s), 0.01)

    def test_a_cantilevers_frequencies_cross(self):
        draw = random.Random(3)
        sides = [[0.01]] + [[draw.uniform(0.007, 0.014)] for _ in range(9)]
        for (side,), result in zip(sides, self.compare(
                cases.cantilever(), sides, 1e-3)):
            for i, exact in enumerate(cases.cantilever_frequencies(side)):
                self.assert_close(result["outputs"][f"frequency_{i + 1}"],
                                  exact, 0.01)

    def test_a_free_beam_and_its_modes(self):
        outputs = self.full(cases.cantilever(), "--mu", "0.007", "--fields",
                            Boundaries__Displacement="")["outputs"]
        self.assertIn("6 rigid motions", self.messages)
        self.assert_close(outputs["frequency_1"], (4.73004 / 1.87510) ** 2
                          * cases.cantilever_frequencies(0.007)[0], 3e-3)
        self.assertIn('"mode_3"', (self.folder / "scratch"
                                   / "solution-0000.vtu").read_text("latin1"))
        self.compare(cases.cantilever(), [[0.0075], [0.01], [0.013]], 1e-3,
                     Boundaries__Displacement="")

    def test_millimetres_give_the_same(self):
        for entries in [{}, {"Vibration__Frequencies": 2},
                        {"Material__Law": "neo-hookean"}]:
            metres = self.full(cases.tube(), "--mu", "0.11", **entries)
            millimetres = self.full(cases.tube(1e3), "--mu", "110", **entries)
            # Each output is for a thickness of one unit.
            for name, value in metres["outputs"].items():
                self.assert_close(millimetres["outputs"][name], value * {
                    "compliance": 1, "mass": 1e-6, "max_displacement": 1e3,
                    "max_von_mises": 1e-6}.get(name, 1), 1e-8)

    def test_a_stretched_rubber_sheet(self):
        """In plane stress, it is the same as a block with free sides."""
        rubber = settings(Material__Law="neo-hookean", Mesh__Subdivisions=2,
                          Material__Poisson_ratio=0.45)
        sheet = self.summary("full", *rubber, *settings(
            Material__Plane="stress", Boundaries__Symmetry="0, 2",
            Boundaries__Traction="1: 1.2, 0"))["results"][0]["outputs"]
        block = self.summary("full", *rubber, *settings(
            Mesh__Shape="cube", Boundaries__Symmetry="0, 2, 4",
            Boundaries__Traction="1: 1.2, 0, 0"))["results"][0]["outputs"]
        self.assertGreater(sheet["compliance"], 1.2 * 2)
        for name in ("compliance", "max_von_mises"):
            self.assert_close(sheet[name], block[name], 1e-8)

    def test_a_beam_bends_far(self):
        """The elastica with P L^2 / E I = 10, after Mattiasson (1981)."""
        beam = cases.Case("", dict(
            Parameters__Ranges="p: 6, 10", Mesh__Subdivisions=8,
            Element__Degree=4,
            Shape__Displacement="0, -0.99 * y", Material__Plane="stress",
            Material__Law="neo-hookean", Boundaries__Displacement="0: 0, 0",
            Boundaries__Traction="1: 0, -p * 1e-4 / 12"))
        tip, = self.full(beam, "--mu", "10", "--probe", "1,0.005")["probes"]
        self.assertIn("% of the load", self.messages)
        self.assert_close(tip[0], -0.55500, 1e-3)
        self.assert_close(tip[1], -0.81061, 1e-3)

    def test_a_column_buckles_at_eulers_load(self):
        euler = math.pi ** 2 / 4 * 0.01 ** 2 / 12
        message = self.refused("buckles", "full", *settings(
            Mesh__Subdivisions=4, Element__Degree=4, Material__Plane="stress",
            Shape__Displacement="0, -0.99 * y", Material__Law="neo-hookean",
            Boundaries__Displacement="0: 0, 0",
            Boundaries__Traction=f"1: {-4 * euler}, 0"), status=1)
        self.assert_close(float(re.search(r"beyond (\S+)%", message)[1]), 25,
                          5e-3)

    def test_a_warm_start_sees_the_buckling_too(self):
        """Euler's load is 82,000."""
        rows = self.summary("full", "--mu", "5e4", "--mu", "1e5", *settings(
            Parameters__Ranges="p: 1e4, 1e6", Material__Young_modulus=1e9,
            Material__Plane="stress", Material__Law="neo-hookean",
            Shape__Displacement="0, -0.98 * y", Boundaries__Pressure="1: p",
            Boundaries__Displacement="0: 0, 0"), status=1)["results"]
        self.assertEqual([row["status"] for row in rows],
                         ["ok", "not_converged"])

    def test_a_slender_strip_is_no_free_body(self):
        strip = cases.Case("", dict(
            Mesh__Subdivisions=8, Element__Degree=3, Material__Plane="stress",
            Shape__Displacement="0, (2e-3 - 1) * y", Vibration__Frequencies=1,
            Boundaries__Displacement="0: 0, 0"))
        self.assert_close(
            self.full(strip)["outputs"]["frequency_1"],
            1.875104 ** 2 / (2 * math.pi) * 2e-3 / math.sqrt(12), 3e-3)
        self.assertNotIn("free", self.messages)

    def test_a_held_point_on_a_slanted_plane(self):
        """A sector that is pushed outwards there."""
        case = cases.tube()
        case.geometry += 'Physical Point("p") = {3};'
        x, y = 0.1 * math.cos(0.3), 0.1 * math.sin(0.3)
        moved, = self.full(case, "--mu", 0.1, "--probe", f"{x},{y}",
                           Boundaries__Displacement="p: free, 1e-5")["probes"]
        self.assert_close(moved[1], 1e-5, 1e-9)
        self.assert_close(moved[0], 1e-5 / math.tan(0.3), 1e-9)

    def test_models_need_no_mesh(self):
        for entries in [{}, {"Vibration__Frequencies": 2}]:
            (self.folder / "gone.msh").write_text(
                square_mesh(4, 0, True), "utf-8")
            trained, = self.summary("train", "--mesh", "gone.msh", *settings(
                Parameters__Ranges="a: 0, 0.1", Training__Snapshots=4,
                Shape__Boundary_displacements="4: 0, a * x * (1 - x)",
                Boundaries__Displacement="1: 0, 0",
                Boundaries__Pressure="4: 1e-3", **entries))["results"]
            (self.folder / "gone.msh").unlink()
            loaded, = self.summary(
                "solve", "--model", "scratch/model.h5")["results"]
            self.assertEqual(loaded["outputs"], trained["outputs"])

    def test_a_reduced_rubber_membrane(self):
        self.compare(cases.cook("neo-hookean"), [[-2, 0.6], [3, 1], [0, 0.8]],
                     1e-3, Parameters__Ranges="rise: -3, 3; load: 0.5, 1",
                     Shape__Displacement="0, rise * x * y / 2880",
                     Boundaries__Traction="right: 0, load / 16",
                     Stress__Region="x > 10")

    def test_gradients_of_maxima(self):
        def outputs(mu, *more):
            return self.full(cases.hole(), "--mu", f"{mu},0.4", *more)

        above, below = outputs(1.1001), outputs(1.0999)
        for name, row in outputs(1.1, "--gradients")["gradients"].items():
            self.assert_close(row[0], (above["outputs"][name]
                                       - below["outputs"][name]) / 2e-4, 1e-4)

    def test_searches(self):
        """The hole of equal stress all round has the ratio of the loads."""
        found = self.summary("optimize", *self.words(
            cases.hole(), Optimization__Objective="max_von_mises",
            Optimization__Bounds="s: 0.9, 0.9"))["optimum"]
        self.assert_close(found["mu"][0], 1 / 0.9, 5e-3)
        limit = cases.tube_outputs(0.1)["max_von_mises"]
        found = self.summary("optimize", *self.words(
            cases.tube(), Optimization__Objective="mass",
            Optimization__Constraints=f"max_von_mises <= {limit}"))["optimum"]
        self.assert_close(found["mu"][0], 0.1, 5e-3)
        limit = cases.cantilever_frequencies(0.009)[0]
        for model in ("reduced", "full"):
            found = self.summary("optimize", *self.words(
                cases.cantilever(), Optimization__Objective="mass",
                Optimization__Model=model,
                Optimization__Constraints=f"frequency_1 >= {limit}"))
            self.assert_close(found["optimum"]["mu"][0], 0.009, 5e-3)

    def test_other_tasks_and_the_report(self):
        for case, caption in [(cases.tube(), "von_mises on the deformed"),
                              (cases.cantilever(), "Mode 3.")]:
            words = self.words(case, Training__Snapshots=8, Study__Modes="",
                               Study__Tolerances="", Study__Test_parameters=3)
            row, = self.summary("study", *words, ranks=2)["study"]
            self.assertLess(row["error"], 1e-3)
            self.assertIn(caption, (self.folder / "scratch"
                                    / "report.html").read_text("utf-8"))
            self.call("benchmark", "--model", "scratch/model.h5", "--output",
                      "timed", *settings(Benchmark__Rounds=1))

    def test_multigrid(self):
        words = settings(
            Mesh__Shape="cube", Mesh__Subdivisions=5,
            Shape__Displacement="4 * x, 0, 0", Loads__Body_force="0, 0, -1",
            Boundaries__Displacement="0: 0, 0, 0",
            Report__After_full_solves="false")
        direct = self.summary("full", *words)["results"][0]["outputs"]
        for ranks in (0, 2):
            found = self.summary("full", *words, *settings(
                Solver__Linear_solver="multigrid"), ranks=ranks)
            for name, value in found["results"][0]["outputs"].items():
                self.assert_close(value, direct[name], 1e-8)

    def test_held_points_of_an_abaqus_mesh(self):
        """A plate in two materials hangs on two corners."""
        (self.folder / "a.inp").write_text(
            "*Node\n1,0,0\n2,1,0\n3,2,0\n4,0,1\n5,1,1\n6,2,1\n"
            "*Element, type=CPS4, elset=hard\n1,1,2,5,4\n"
            "*Element, type=CPS4, elset=soft\n2,2,3,6,5\n"
            "*Nset, nset=pin\n1\n*Nset, nset=roller\n3\n"
            "*Nset, nset=left\n1,4\n*Nset, nset=right\n3,6\n", "utf-8")
        found = self.summary("full", "--mesh", "a.inp", *settings(
            Mesh__Refinements=1, Material__Poisson_ratio=0,
            Material__Young_modulus="hard: 4; soft: 1",
            Material__Density="hard: 3; 2", Boundaries__Pressure="left: -1",
            Boundaries__Displacement="pin: 0, 0; roller: free, 0",
            Boundaries__Traction="right: 1, 0"))["results"][0]["outputs"]
        for name, exact in [("compliance", 1.25), ("mass", 5),
                            ("max_displacement", 1.25), ("max_von_mises", 1)]:
            self.assert_close(found[name], exact, 1e-12)

    def test_bad_input(self):
        clamped = settings(Boundaries__Displacement="0: 0, 0",
                           Loads__Body_force="0, -1")
        for fragment, entries in [
                ("under 0.5", dict(Material__Poisson_ratio=0.5)),
                ("modulus is 0", dict(Material__Young_modulus=0)),
                ("Density is -1", dict(Material__Density=-1)),
                ("holds it in every", dict(Boundaries__Pressure="0: 1")),
                ("holds no node", dict(Stress__Region="x > 2")),
                ("with && or ||", dict(Stress__Region="0.2 < x < 0.4")),
                ("free to move along y",
                 dict(Boundaries__Displacement="0: 0, free")),
                ("free to rotate", dict(
                    Boundaries__Displacement="0: free, 0; 2: 0, free"))]:
            self.refused(fragment, "full", *clamped, *settings(**entries))
        (self.folder / "turned.msh").write_text(
            square_mesh(3, math.atan2(3, 4), True), "utf-8")
        self.refused("free to move along (0.8, 0.6)", "full", "--mesh",
                     "turned.msh", *settings(Boundaries__Symmetry=3))
        self.refused("no plane of symmetry", "full", *self.words(
            cases.tube(), Boundaries__Symmetry="bore, sides"))
        (self.folder / "loose.inp").write_text(
            "*Node\n1,0,0\n2,1,0\n3,1,1\n4,0,1\n5,2,1\n6,2,2\n7,1,2\n"
            "*Element, type=CPS4\n1,1,2,3,4\n2,3,5,6,7\n"
            "*Nset, nset=left\n1,4\n", "utf-8")
        self.refused("(1.5, 1.5) is free to rotate", "full", "--mesh",
                     "loose.inp", *settings(
                         Boundaries__Displacement="left: 0, 0"))
        self.refused("inverts the material", "full", *settings(
            Material__Law="neo-hookean", Mesh__Subdivisions=2,
            Boundaries__Symmetry="0, 2",
            Boundaries__Displacement="1: -1.2, free"), status=1)

        self.summary("full", *settings(Boundaries__Symmetry="0, 2",
                                       Boundaries__Pressure="1: 1.2"))
        self.assertIn("inverts the material", self.messages)
        self.summary("full", *settings(Boundaries__Symmetry="0, 2",
                                       Boundaries__Pressure="1, 3: 5"))
        self.assertIn("inverts the material", self.messages)
        self.summary("full", *clamped, *settings(
            Element__Degree=1, Material__Young_modulus=1e3))
        self.assertIn("lock in bending", self.messages)
        self.assertIn("lies on a clamp", self.messages)
        self.full(cases.Case(cases.ANGLE, dict(
            Boundaries__Displacement="top: 0, 0",
            Boundaries__Traction="tip: 0, -1e-3")))
        self.assertIn("in a sharp corner, at (0.4, 0.4)", self.messages)
        self.full(cases.Case(cases.CRACK, dict(
            Boundaries__Symmetry="planes", Boundaries__Pressure="top: -1e-3")))
        self.assertIn("where a support ends, at (0.4, 0)", self.messages)
        joint = cases.Case(cases.JOINT, dict(
            Material__Young_modulus="1: 200e9; 2: 3e9",
            Material__Poisson_ratio=0.35, Boundaries__Traction="right: 1e6, 0",
            Boundaries__Displacement="left: 0, free; pin: free, 0"))
        self.full(joint)
        self.assertIn("where two materials meet the surface", self.messages)
        self.full(joint, Boundaries__Displacement="seam: 0, 0")
        self.assertIn("lies on a clamp, at (0.5,", self.messages)
        for modulus in (1, 1e9):
            self.full(cases.hole(), "--mu", "1,0.5",
                      Material__Young_modulus=modulus)
            self.assertNotIn("Warning", self.messages)

    def test_the_bracket_is_what_gmsh_makes(self):
        folder = ROOT / "applications" / "solid"
        subprocess.run(["gmsh", "-3", "-order", "2", folder / "bracket.geo",
                        "-o", "b.msh", "-clscale", "2"], cwd=self.folder,
                       check=True, capture_output=True)
        area = (0.08 + 0.088) * 0.012 + (1 - math.pi / 4) * 0.012 ** 2
        for file, mesh in [("bracket.prm", []),
                           ("vibration.prm", ["--mesh", "b.msh"])]:
            found = self.summary("full", folder / file, *mesh, *settings(
                Mesh__Refinements=0, Queries__Parameters="0,0,0,0,0,0"))
            self.assert_close(found["results"][0]["outputs"]["mass"],
                              7850 * 0.02 * area, 1e-4)


if __name__ == "__main__":
    unittest.main()
