# SPDX-License-Identifier: LGPL-2.1-or-later
"""The package beside pyMOR, SciPy and a type checker."""

import re
import subprocess
import sys
import unittest
from pathlib import Path

import dtm
import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from package import BAR, PLATE, STORED, PackageTest, bar_energy
from program import ROOT
from pymor.core.logger import set_log_levels
from pymor.models.interface import Model

set_log_levels({"pymor": "ERROR", "dtm": "ERROR"})


def python(*words):
    done = subprocess.run([sys.executable, *map(str, words)], check=False,
                          capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, ""), done
    return done.stdout


def example(name):
    return [[float(number) for number in re.findall(r"-?\d+\.\d+", line)]
            for line in python(ROOT / "python" / "examples" / name,
                               PLATE).splitlines()]


class Ecosystem(PackageTest):
    def test_as_a_pymor_model(self):
        """pyMOR sorts k before length."""
        ours = dtm.Case("diffusion", None, BAR).train(tolerance=1e-6)
        model = dtm.pymor.as_model(ours)
        self.assertIsInstance(model, Model)
        self.assertEqual(dict(model.parameters), {"k": 1, "length": 1})
        for mu in model.parameter_space.sample_randomly(3):
            length, k = mu["length"][0], mu["k"][0]
            answer, energy = ours.solve([length, k]), bar_energy(length, k)
            self.assertEqual(answer.status, "ok")
            self.assertEqual(model.output(mu).shape, (3, 1))
            self.assert_close(model.output(mu)[0, 0], energy, 1e-8)
            assert_allclose(model.output_d_mu(mu).to_numpy()[0, 0],
                            [-energy / k, 3 * energy / length], 2e-5)
            solution, bound = model.solve(mu, return_error_estimate=True)
            self.assertIn(solution, model.solution_space)
            assert_array_equal(solution.to_numpy()[:, 0], answer.coefficients)
            assert_array_equal(bound, [answer.error_bound])
            assert_array_equal(model.estimate_output_error(mu)[:, 0],
                               list(answer.output_bounds.values()))
        self.assertEqual(model.with_(name="bar").output([2, 1.5])[0, 0],
                         ours.solve([1.5, 2]).outputs["energy"])
        with self.assertWarns(dtm.DtmWarning), self.assertRaisesRegex(
                dtm.ComputationError, "inverted"):
            model.solve({"length": -1, "k": 1})

    def test_a_run_in_time_for_pymor(self):
        with self.assertWarnsRegex(dtm.DtmWarning, "too few modes"):
            ours = dtm.load(STORED / "version_6" / "warming" / "model.h5")
        mu = {name: np.mean(ends) for name, ends in ours.parameters.items()}
        model, run = dtm.pymor.as_model(ours), ours.solve(mu).history
        assert_array_equal(model.output(mu), list(run.outputs.values()))
        assert_array_equal(model.solve(mu).to_numpy(), run.coefficients.T)

    def test_pymor_is_optional(self):
        self.assertIn("pip install pymor", python("-c", """if True:
            import sys
            sys.modules["pymor"] = sys.modules["scipy"] = None
            import dtm
            try:
                dtm.pymor.as_model(None)
            except ImportError as error:
                print(error)"""))

    def test_the_best_shape(self):
        """By symmetry the pipe is in the middle, and the longest is best."""
        (aspect,), (shift,), (mean,), (true,) = example("best_shape.py")
        self.assertEqual(aspect, 1.2)
        self.assertLess(abs(shift), 1e-3)
        self.assert_close(mean, true, 1e-4)

    def test_the_inferred_shape(self):
        lines = example("infer_shape.py")
        self.assertEqual(len(lines), 2)
        for found, deviation, true in lines:
            self.assertLess(abs(found - true), 3 * deviation)
            self.assertLess(deviation, 0.01)

    def test_the_manuals_code_runs(self):
        Path("applications").symlink_to(ROOT / "applications")
        for page in (ROOT / "README.md", ROOT / "doc" / "python.md"):
            blocks = re.findall("```python\n(.*?)```", page.read_text("utf-8"),
                                re.DOTALL)
            self.assertTrue(blocks)
            python("-c", "\n".join(blocks))

    def test_types(self):
        stub = Path(dtm.__file__).with_name("_core.pyi").read_text("utf-8")
        self.assertEqual(set(re.findall(r"def ([a-z]\w*)", stub)), {
            name for kind in (dtm._core.Case, dtm._core.Model)
            for name in dir(kind) if not name.startswith("_")})
        Path("mine.py").write_text(
            "import dtm\nreveal_type(dtm.load('a').solve([1.]).history)\n",
            "utf-8")
        self.assertIn("dtm.answers.History | None",
                      python("-m", "mypy", "--strict", "mine.py"))
        self.assertFalse(Path(dtm.__file__).is_relative_to(ROOT / "python"))


if __name__ == "__main__":
    unittest.main()
