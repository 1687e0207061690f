# SPDX-License-Identifier: LGPL-2.1-or-later
"""Generated problems keep their tolerance, and one problem in other units has
the same model, answers, gradients and optimum."""

import importlib
import math
import os
import sys
import unittest
from pathlib import Path

from program import ROOT, ProgramTest, settings

sys.path.append(str(ROOT / "scripts"))
problems = importlib.import_module("generated_problems")
trials = importlib.import_module("generated_trials")

T = trials.TOLERANCE
Units = problems.Units
TWINS = [Units(length=1e-6), Units(length=1e3), Units(distance=1e5),
         Units(value=1e-9), Units(value=1e9), Units(offset=1e4)]


class AnyUnits(ProgramTest):
    program = "dtm-diffusion"

    def trial(self, problem):
        trial = trials.run_trial(problem, Path(os.environ["DTM_PROGRAMS"]),
                                 self.folder / "trial")
        self.assertTrue(trial.is_reached(), trial.messages)
        self.assertEqual([answer["status"] for answer in trial.answers],
                         ["ok"] * trials.N_TESTS)
        self.assertLess(trial.worst_ok(), T)
        return trial

    def test_generated_problems(self):
        done = [self.trial(problems.generate(seed, None, True, seed >= 8))
                for seed in range(12)]
        for bounds in (trials.Trial.field_bounds, trials.Trial.output_bounds):
            pairs = [pair for trial in done for pair in bounds(trial)]
            self.assertGreater(trials.coverage(pairs), 0.85)
            self.assertLess(trials.slack(pairs), 3)

    def test_twins_of_a_flow(self):
        first, *others = (self.trial(problems.generate(3, units, True))
                          for units in [Units(), *TWINS[:5]])
        self.assertIn("flow", first.name)
        for twin in others:
            self.assertAlmostEqual(twin.model["modes"], first.model["modes"],
                                   delta=1)
            for found, expected in zip(twin.answers, first.answers):
                self.assertLess(
                    math.dist(found["outputs"], expected["outputs"]),
                    T * math.hypot(*expected["outputs"]))

    def design(self, units):
        """A cooled wall with a bump, as numbers without dimensions: N, the
        energy and its gradient, and the optimum for a given volume."""
        length, value, level = (units.length, units.value,
                                units.value * units.offset)
        origin = length * units.distance
        (self.folder / "wall.msh").write_text(problems.Box(
            [origin, origin], [length, length], [6, 6], True).text(0))
        x, y = (f"(({name} - {origin!r}) / {length!r})" for name in "xy")
        case = ["--mesh", "wall.msh", "--tolerance", T, *settings(
            Parameters__Ranges=f"a: 0, {0.3 * length}; b: 0, {0.3 * length}",
            Shape__Displacement=f"0, {y} * (a * {x}^2 + b * sin(pi * {x}))",
            Diffusion__Source=value / length ** 2,
            Boundaries__Value=f"left: {level!r}",
            Boundaries__Convection=f"top: {2 / length}, {level + value!r}",
            Boundaries__Insulated="right, bottom")]
        trained = self.summary(
            "train", *case, f"--mu={0.1 * length},{0.25 * length}",
            "--gradients", output="twin")
        optimum = self.summary(
            "optimize", "--model", "twin/model.h5", *settings(
                Optimization__Objective="energy",
                Optimization__Constraints=f"volume >= {1.2 * length ** 2}")
        )["optimum"]
        result, = trained["results"]
        return (trained["model"]["modes"],
                [result["outputs"]["energy"] / value ** 2],
                [slope * length / value ** 2
                 for slope in result["gradients"]["energy"]],
                [place / length for place in optimum["mu"]])

    def test_twins_of_a_design(self):
        n_modes, *expected = self.design(Units())
        for units in TWINS:
            with self.subTest(units=units):
                n_twin, *found = self.design(units)
                self.assertAlmostEqual(n_twin, n_modes, delta=1)
                for new, old in zip(found, expected):
                    self.assertLess(math.dist(new, old), T * math.hypot(*old))


if __name__ == "__main__":
    unittest.main()
