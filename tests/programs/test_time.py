# SPDX-License-Identifier: LGPL-2.1-or-later
"""Heat, flow and solids in time: exact solutions, reduced runs, and the tasks
on them."""

import importlib
import json
import math
import os
import sys
import unittest
from pathlib import Path
from xml.etree import ElementTree

from program import ROOT, ProgramTest, settings, square_mesh

sys.path.append(str(ROOT / "scripts"))
cases = importlib.import_module("time_cases")
problems = importlib.import_module("generated_problems")
trials = importlib.import_module("generated_trials")

WARMING = [ROOT / "applications" / "diffusion" / "warming.prm", *settings(
    Mesh__Refinements=0, Mesh__Subdivisions=8, Time__Steps=40)]
UNSEEN = ["--mu", "0.085,0.058,0.27,-0.06", "--mu", "0.118,0.043,0.02,0.17"]


def entries(pairs):
    return [word for entry in cases.as_words(pairs)
            for word in ("--set", entry)]


def probe(result, component=0):
    return [now[0][component] for now in result["history"]["probes"]]


class InTime(ProgramTest):
    def full(self, *arguments):
        return self.summary("full", *arguments, *settings(
            Report__After_full_solves="false"))["results"][0]

    def assert_second_order(self, arguments, values, exact, steps, error):
        """The finer run, of so many steps, has about that error."""
        errors = []
        for n in (steps // 2, steps):
            result = self.full(*arguments, *settings(Time__Steps=n))
            self.assertEqual(len(result["history"]["time"]), n + 1)
            errors.append(max(abs(value - exact(t)) for t, value in list(zip(
                result["history"]["time"], values(result)))[1:]))
        self.assertAlmostEqual(errors[0] / errors[1], 4, delta=0.3)
        self.assertLess(errors[1], error)
        self.assertNotIn("too long", self.messages)
        return result

    def assert_reduced(self, tolerance, *arguments):
        found = self.summary("train", *arguments, "--tolerance", tolerance)
        exact = self.summary("full", *arguments)["results"]
        for reduced, full in zip(found["results"], exact, strict=True):
            self.assertEqual(reduced["status"], "ok")
            self.assertLess(cases.worst_error(reduced, full), tolerance)
        return found


class Heat(InTime):
    program = "dtm-diffusion"

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.trained = cls.summary(*WARMING, *UNSEEN, output="warming")
        cls.model = ["--model", cls.folder / "warming" / "model.h5"]

    def test_second_order(self):
        """u = 293 + (x^2 + y) cos 2t, which the elements hold. The second
        conductivity needs more than one solve for a step."""
        for k, is_constant in (("2", True), ("(2 + t)", False)):
            result = self.assert_second_order(settings(
                Mesh__Subdivisions=2, Time__End=2, Diffusion__Capacity=5,
                Diffusion__Conductivity=k, Queries__Probes="0.6, 0.7",
                Diffusion__Source="-10 * (x^2 + y) * sin(2 * t) - "
                f"2 * {k} * cos(2 * t)",
                Boundaries__Value="0, 2: 293 + (x^2 + y) * cos(2 * t)",
                Boundaries__Flux=f"1: 2 * {k} * cos(2 * t)",
                Boundaries__Convection=f"3: max(4, 1), 293 + (x^2 + 1 + {k} "
                "/ 4) * cos(2 * t)", Time__Initial_value="293 + x^2 + y"),
                probe, lambda t: 293 + 1.06 * math.cos(2 * t), 80, 7e-4)
            self.assertEqual(result["iterations"] + result["chord_steps"]
                             == 80 + 3, is_constant)

    def test_a_sudden_start(self):
        """A face is held at 1 from the start. Its series gives the heat."""
        result = self.full(*settings(
            Diffusion__Source=0, Boundaries__Value="0: 1", Time__End=0.5,
            Boundaries__Insulated="1, 2, 3", Time__Steps=200))
        self.assert_close(result["outputs"]["integral"], 1 - sum(
            8 / (n * math.pi) ** 2 * math.exp(-(n * math.pi) ** 2 / 8)
            for n in (1, 3)), 1e-5)
        self.assertEqual(result["history"]["outputs"]["integral"][0], 0)
        self.assertNotIn("too long", self.messages)

    def test_nafems_t3(self):
        result = self.full(*entries(cases.NAFEMS_T3), "--refine", "1")
        self.assert_close(result["probes"][0][0], 36.60, 5e-4)

    def test_the_largest_value_and_the_mean(self):
        """The insulated square has the integral sin t."""
        result = self.full(*settings(
            Mesh__Subdivisions=1, Diffusion__Source="cos(t)", Time__End=3,
            Boundaries__Insulated="0, 1, 2, 3", Time__Steps=300,
            Time__Statistics_from=1))["outputs"]
        self.assert_close(result["largest_integral"], 1, 1e-4)
        self.assert_close(result["mean_integral"],
                          (math.cos(1) - math.cos(3)) / 2, 1e-4)

    def test_reduced_histories(self):
        self.assertEqual(self.trained["model"]["greedy"]["stop"], "tolerance")
        exact = self.summary("full", *WARMING, *UNSEEN)["results"]
        for reduced, full in zip(self.trained["results"], exact, strict=True):
            self.assertLess(cases.worst_error(reduced, full), 1e-3)
            self.assertEqual(reduced["history"]["probes"][-1],
                             reduced["probes"])
            for found, expected in zip(probe(reduced), probe(full)):
                self.assertAlmostEqual(found, expected, delta=2e-3)
        self.assertIn("reduced run over the full one", (
            self.folder / "warming" / "report.html").read_text("utf-8"))

    def test_a_series_of_fields(self):
        result, = self.summary("solve", *self.model, "--fields", *settings(
            Queries__Steps_per_field=15))["results"]
        folder = self.folder / "scratch"
        frames = list(ElementTree.parse(folder / result["field"]).iter(
            "DataSet"))
        self.assertEqual([float(frame.get("timestep")) for frame in frames],
                         [0, 225, 450, 600])
        self.assertEqual(len({(folder / frame.get("file")).read_bytes()
                              for frame in frames}), 4)

    def test_a_sweep_and_a_search(self):
        self.summary("sweep", *self.model, *settings(
            Sweep__Points=20, Sweep__Sobol_points=0))
        self.assertIn("mean_energy", (
            self.folder / "scratch" / "sweep.csv").read_text("utf-8"))
        wish = settings(
            Optimization__Objective="mean_integral / volume",
            Optimization__Constraints="largest_energy <= 26000; "
            "volume <= 0.005", Optimization__Starts=1)
        reduced = self.summary("optimize", *self.model, *wish)["optimum"]
        full = self.summary("optimize", *WARMING, *wish, *settings(
            Optimization__Model="full"))["optimum"]
        self.assert_close(reduced["objective_full"], full["objective_full"],
                          1e-4)

    def test_stored_runs_and_ranks(self):
        again = self.summary(*WARMING, *UNSEEN, output="warming")
        self.assertEqual(again["model"]["full_solves"], 0)
        for file in sorted((self.folder / "warming").glob(
                "restart/*/*.h5"))[:1]:
            file.write_bytes(file.read_bytes()[:5000])
        mended = self.summary(*WARMING, *UNSEEN, output="warming")
        self.assertEqual(mended["model"]["full_solves"], 1)
        spread = self.summary(*WARMING, *UNSEEN, output="ranks", ranks=2)
        for found in (again, mended, spread):
            for new, old in zip(found["results"], self.trained["results"]):
                self.assertLess(cases.worst_error(new, old), 1e-3)

    def test_a_uniform_field(self):
        """Its energy is round-off, which no tolerance can be relative to."""
        found = self.summary("train", "--tolerance", "1e-3", *settings(
            Mesh__Subdivisions=4, Parameters__Ranges="s: 0.8, 1.2; q: 1, 3",
            Shape__Displacement="(s - 1) * x, 0", Diffusion__Source="q",
            Boundaries__Insulated="0, 1, 2, 3", Time__Initial_value=293,
            Time__End=1, Time__Steps=20))
        self.assertLess(found["model"]["full_solves"], 60)
        self.assert_close(found["results"][0]["outputs"]["integral"], 295,
                          1e-10)

    def test_the_report_of_a_tiny_block(self):
        self.summary("train", "--tolerance", "1e-2", *settings(
            Mesh__Shape="cube", Mesh__Subdivisions=2, Time__End=1e-11,
            Parameters__Ranges="L: 1e-5, 2e-5", Time__Steps=20,
            Shape__Displacement="(L - 1) * x, (L - 1) * y, (L - 1) * z"))
        self.assertIn("The solution at the end", (
            self.folder / "scratch" / "report.html").read_text("utf-8"))

    def test_bad_input(self):
        run = settings(Mesh__Subdivisions=2, Time__End=1)
        self.refused("never in a shape", "full", *run,
                     *settings(Shape__Displacement="t * x, 0"))
        self.refused("never in a shape", "full", *run, *settings(
            Shape__Boundary_displacements="1: 0.1 * t, 0"))
        self.refused("only where Time/End is set", "full",
                     *settings(Diffusion__Source="sin(t)"))
        self.refused("Capacity is 0", "full", *run,
                     *settings(Diffusion__Capacity=0))
        self.refused("100000", "full", *run, *settings(Time__Steps=100001))
        self.refused("Time/Initial value", "full", *run,
                     *settings(Time__Initial_value="1, 2"))

        self.refused("uses the time t", "full", *run,
                     *settings(Time__Initial_value="t"))
        self.refused("at the time 0.5.", "full", *run,
                     *settings(Diffusion__Capacity="0.5 - t"))

        named = settings(Parameters__Ranges="t: 1, 3", Diffusion__Source="t")
        self.assert_close(self.full(*named)["outputs"]["integral"],
                          2 * self.full()["outputs"]["integral"], 1e-12)
        self.refused("Give it another name", "full", *named, *run)

        late, = self.summary("solve", *self.model,
                             *settings(Time__End=900))["results"]
        self.assertEqual(late["status"], "outside_box")
        self.summary("solve", *self.model, *settings(Time__Steps=4))
        self.assertIn("step of 150 may be too long", self.messages)
        self.full(*settings(Time__End=100, Time__Steps=20))
        self.assertIn("step of 5 is too long", self.messages)
        self.full(*settings(Time__Steps=20))
        self.assertIn("no effect without Time/End", self.messages)

    def test_a_stored_model(self):
        folder = Path(__file__).resolve().parent / "version_6" / "warming"
        old, = json.loads((folder / "summary.json").read_text("utf-8"))[
            "results"]
        new, = self.summary("solve", "--model", folder / "model.h5")["results"]
        self.assertLess(cases.worst_error(new, old), 1e-10)
        self.assert_close(new["error_bound"], old["error_bound"], 1e-7)

    def test_generated_problems(self):
        for seed, is_solid in [(0, False), (2, False), (3, False), (8, True)]:
            trial = trials.run_trial(
                problems.generate(seed, None, True, is_solid, True),
                Path(os.environ["DTM_PROGRAMS"]), self.folder / f"{seed}")
            self.assertTrue(trial.is_reached(), trial.messages)
            self.assertEqual([answer["status"] for answer in trial.answers],
                             ["ok"] * trials.N_TESTS)
            self.assertLess(trial.worst_ok(), trials.TOLERANCE)


class Flow(InTime):
    program = "dtm-flow"

    def closed(self, velocity, **more):
        (self.folder / "square.msh").write_text(square_mesh(3, 0, True),
                                                "utf-8")
        return ["--mesh", "square.msh", *settings(
            Boundaries__Velocity=f"1, 2, 3, 4: {velocity}", Time__End=1,
            Flow__Viscosity=0.01, **more)]

    def test_second_order(self):
        """u = g (x, -y) with g = 1 + sin 3t. The elements hold its pressure,
        so the stabilisation must vanish, rate and all."""
        def pressure(t):
            return (-1.5 * math.cos(3 * t) * (0.64 - 0.09)
                    - (1 + math.sin(3 * t)) ** 2 * (0.64 + 0.09) / 2)

        result = self.assert_second_order(
            self.closed("(1 + sin(3 * t)) * x, -(1 + sin(3 * t)) * y",
                        Time__Initial_value="x, -y",
                        Queries__Probes="0.8, 0.3"),
            lambda result: probe(result, 2), pressure, 80, 5e-4)
        self.assert_close(result["probes"][0][0], 0.8 * (1 + math.sin(3)),
                          1e-6)
        self.assertLess(result["iterations"], 20)

    def test_forces_include_inertia(self):
        """The box shakes its unit of mass."""
        self.assert_second_order(
            self.closed("sin(3 * t), 0", Forces__Boundaries="1, 2, 3, 4",
                        Forces__Reference_speed=1, Forces__Reference_length=2),
            lambda result: result["history"]["outputs"]["drag"],
            lambda t: -3 * math.cos(3 * t), 80, 2e-3)

    def test_short_steps_are_stable(self):
        """While the inflow rises linearly, so little flows that the drag is
        that of the added mass, with a thin viscous layer."""
        drags = [self.full(*settings(
            Time__End=4e-3, Time__Steps=n, Boundaries__Wall="2, 3",
            Boundaries__Velocity="0: 24 * y * (0.41 - y) * t, 0",
            Boundaries__Traction_free=1,
            Forces__Boundaries=2))["outputs"]["drag"]
            for n in (20, 400)]
        self.assertNotIn("jolt", self.messages)
        self.assert_close(drags[1], drags[0], 5e-3)

    def test_a_sudden_start(self):
        sudden = settings(Time__End=0.2, Time__Steps=80)
        self.full(*sudden)
        self.assertIn("starts with a jolt", self.messages)
        self.full(*sudden, *settings(Time__Statistics_from=0.1))
        self.assertNotIn("jolt", self.messages)

    def test_a_turbulent_run_settles_on_the_steady_flow(self):
        (self.folder / "duct.msh").write_text(square_mesh(6, 0, False),
                                              "utf-8")
        duct = ["--mesh", "duct.msh", *settings(
            Boundaries__Velocity="1: 4 * y * (1 - y), 0",
            Boundaries__Wall="3, 4", Boundaries__Traction_free=2,
            Flow__Viscosity=0.01,
            Flow__Turbulence="spalart-allmaras", Queries__Probes="0.7, 0.4")]
        steady, run = (self.full(*duct, *time) for time in (
            [], settings(Time__End=12, Time__Steps=60)))
        self.assertEqual(run["history"]["probes"][0][0][:2], [0, 0])
        for found, expected in zip(run["probes"][0], steady["probes"][0]):
            self.assert_close(found, expected, 1e-4)


class Solid(InTime):
    program = "dtm-solid"
    BAR = dict(Material__Young_modulus=4, Material__Poisson_ratio=0,
               Boundaries__Displacement="0: 0, 0", Queries__Probes="1, 0.5")

    def test_second_order(self):
        """A bar that is pulled at its end: u = 1e-5 sin(1.5 x) cos 3t."""
        for law in ("linear", "neo-hookean"):
            self.assert_second_order(settings(
                **self.BAR, Material__Law=law, Time__End=2,
                Time__Initial_value="1e-5 * sin(1.5 * x), 0",
                Boundaries__Traction="1: 6e-5 * cos(1.5) * cos(3 * t), 0"),
                probe, lambda t: 1e-5 * math.sin(1.5) * math.cos(3 * t), 200,
                2e-8)

    def test_a_free_body_falls(self):
        result = self.full(*settings(
            Mesh__Shape="cube", Mesh__Subdivisions=1, Material__Density=7850,
            Material__Young_modulus=210e9, Time__End=1, Time__Steps=400,
            Loads__Body_force="0, 0, -9.81 * 7850"))
        self.assert_close(result["outputs"]["max_displacement"], 9.81 / 2,
                          1e-4)
        self.assertNotIn("inverts", self.messages)

    def test_a_reduced_beam(self):
        self.assert_reduced(1e-3, "--mu", "4.3", "--mu", "4.9", *settings(
            Mesh__Subdivisions=4, Parameters__Ranges="length: 4, 5",
            Shape__Displacement="(length - 1) * x, -0.5 * y",
            Material__Young_modulus=70e9, Material__Density=2700,
            Boundaries__Displacement="0: 0, 0", Stress__Region="x > 0.2",
            Boundaries__Pressure="3: 1e5 * min(t / 0.02, 1)", Time__End=0.1,
            Time__Steps=150))

    def test_bad_input(self):
        self.refused("has no time", "full", *settings(
            Vibration__Frequencies=2, Time__End=1))
        self.refused("mass is lost in round-off", "full", *settings(
            Time__End=1e9, Loads__Body_force="0, -1"), status=1)
        self.full(*settings(**self.BAR, Time__End=40, Time__Steps=400,
                            Boundaries__Pressure="1: 6 * sin(pi * t / 40)^2"))
        self.assertIn("inverts the material", self.messages)
        self.full(*settings(**self.BAR, Time__End=10, Time__Steps=50,
                            Time__Initial_value="1e-3 * sin(pi * x / 2), 0"))
        self.assertIn("too long", self.messages)


if __name__ == "__main__":
    unittest.main()
