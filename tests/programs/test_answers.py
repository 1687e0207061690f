# SPDX-License-Identifier: LGPL-2.1-or-later
"""An answer marked ok is right: with offsets, contrasts, small lengths and
site coordinates. The expected values are the full model's, or exact."""

import unittest
from pathlib import Path

from program import ProgramTest, settings

CASES = Path(__file__).resolve().parent / "answers"


class Answers(ProgramTest):
    def setUp(self):
        Answers.program = "dtm-diffusion"

    def answer(self, case, mu, *arguments):
        result, = self.summary("train", CASES / f"{case}.prm", f"--mu={mu}",
                               *arguments)["results"]
        self.assertEqual(result["status"], "ok")
        return result

    def test_an_ambient_of_293_kelvin(self):
        for arguments in ([], ["--tolerance", 1e-3]):
            result = self.answer("ambient", "1.4,0.2", *arguments)
            self.assert_close(result["outputs"]["energy"], 0.0224995, 1e-4)

    def test_the_small_end_of_a_contrast(self):
        for arguments in ([], ["--tolerance", 1e-3]):
            result = self.answer("contrast", "0.1,0.001", "--probe", "0,0",
                                 *arguments)
            self.assert_close(result["probes"][0][0], 21.0879, 1e-4)

    def test_a_contrast_by_its_exponent(self):
        result = self.answer("contrast_exponent", "-0.03,6")
        self.assert_close(result["outputs"]["energy"], 2.474, 1e-4)

    def test_a_channel_of_micrometres(self):
        Answers.program = "dtm-flow"
        result = self.answer("micro_channel", "0.27")
        self.assert_close(result["outputs"]["drag"], 3.99267, 2e-4)

    def test_a_singular_end(self):
        for arguments in ([], ["--tolerance", 1e-3]):
            singular, near = self.summary(
                "train", CASES / "no_convection.prm", "--mu=0", "--mu=1e-3",
                *arguments, status=1)["results"]
            self.assertEqual(singular["status"], "not_converged")
            self.assert_close(near["outputs"]["integral"], 1020 + 1 / 3, 1e-8)

    def test_site_coordinates(self):
        result = self.answer("far_away", "1.3,0.15", "--gradients")
        self.assert_close(result["gradients"]["volume"][0], -0.7351, 1e-4)
        optimum = self.summary("optimize", CASES / "far_away.prm", *settings(
            Optimization__Objective="integral",
            Optimization__Constraints="volume >= 3.7"))["optimum"]
        self.assert_close(optimum["mu"][0], 1.03008, 2e-5)

    def compare_with_full(self, case, tolerance, places, relative):
        reduced, full = (
            self.summary(*task, *case, *(f"--mu={mu}" for mu in places))
            ["results"] for task in (["train", "--tolerance", tolerance],
                                     ["full"]))
        for found, expected in zip(reduced, full, strict=True):
            self.assertEqual(found["status"], "ok")
            for name, value in expected["outputs"].items():
                self.assert_close(found["outputs"][name], value, relative)

    def test_a_narrow_source(self):
        self.compare_with_full([CASES / "narrow_source.prm"], 1e-2,
                               [0.1 + 0.8 * k / 13 for k in range(14)], 2e-3)

    def test_a_load_that_starts_at_zero(self):
        """The energy goes from 0 to 1e10, and is 3 at the first place."""
        case = settings(
            Mesh__Subdivisions=6, Diffusion__Conductivity="x < 0.5 ? k : 1",
            Parameters__Ranges="q: 0, 1e3; k: 1e-6, 1e3; s: 0.2, 0.8",
            Diffusion__Source="q * exp(-20 * ((x - s)^2 + (y - 0.6)^2))")
        self.compare_with_full(
            case, 1e-3, ["1000,1000,0.2", "234,913,0.38", "0,1,0.5"], 1e-4)

    def test_a_layer_beside_zero(self):
        """Most of the change lies in the first 1e-5 of the range."""
        case = settings(
            Mesh__Subdivisions=6, Parameters__Ranges="h: 0, 1e4",
            Diffusion__Conductivity=0.04, Diffusion__Source=0,
            Boundaries__Value="0: 293.15", Boundaries__Insulated=2,
            Boundaries__Convection="1, 3: h, 263.15")
        self.compare_with_full(case, 1e-3, [1, 0.1, 0.01], 1e-3)
        self.summary("train", *case)
        self.assertIn("near the box's faces", self.messages)

    def test_a_penalty_under_multigrid(self):
        result, = self.summary("full", *settings(
            Mesh__Shape="cube", Mesh__Subdivisions=16,
            Boundaries__Convection="0: 1e10, 300",
            Boundaries__Insulated="1,2,3,4,5"))["results"]
        self.assert_close(result["outputs"]["energy"], 1 / 3, 1e-7)

    def test_a_problem_that_does_not_compress(self):
        found = self.summary(
            "train", CASES / "narrow_source.prm", "--tolerance", 1e-3,
            "--mu=0.31,0.72", status=1, *settings(
                Mesh__Subdivisions=24, Training__Budget=45,
                Parameters__Ranges="p: 0.1, 0.9; q: 0.1, 0.9",
                Diffusion__Source="exp(-((x-p)^2 + (y-q)^2) / 0.03^2)"))
        self.assertRegex(self.messages, "was not reached.*snapshots")
        self.assertGreater(found["model"]["measured_error"], 0.05)
        self.assertEqual(found["results"][0]["status"], "inaccurate")

    def test_too_few_modes(self):
        case = [CASES / "contrast.prm", "--mu=0.1,0.001"]
        found = self.summary("train", *case, "--modes", 3, output="few",
                             *settings(Queries__Largest_error=10))
        self.assertRegex(self.messages, r"error is [\d.]+% at .*modes")
        self.assertEqual(found["results"][0]["status"], "ok")
        result, = self.summary(
            "solve", *case, output="few",
            *settings(Queries__Largest_error=0.01))["results"]
        self.assertEqual(result["status"], "inaccurate")


if __name__ == "__main__":
    unittest.main()
