# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the tests of the Python package share."""

import os
import warnings

import dtm
import numpy as np
from program import ROOT, ProgramTest, settings

PLATE = ROOT / "applications" / "diffusion" / "plate.prm"
STORED = ROOT / "tests" / "programs"

# Heat in a bar of length L, from 293 K at both ends. Quadratic elements hold
# the exact u = 293 + x (L - x) / (2 k).
BAR = {"Mesh/Subdivisions": 4, "Mesh/Refinements": 0,
       "Parameters/Ranges": {"length": (1, 2), "k": (0.5, 4)},
       "Shape/Displacement": "(length - 1) * x, 0",
       "Diffusion/Conductivity": "k", "Boundaries/Value": "0, 1: 293",
       "Boundaries/Insulated": [2, 3]}


def bar_energy(length, k):
    return length**3 / (12 * k)


def bar_temperature(x, length, k):
    return 293 + x * (length - x) / (2 * k)


def rows_in(problem, n, seed=1):
    lower, upper = np.transpose(list(problem.parameters.values()))
    return np.random.default_rng(seed).uniform(lower, upper, (n, len(lower)))


class PackageTest(ProgramTest):
    """In a folder of its own, where any warning that is not expected fails."""
    program = "dtm-diffusion"

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        os.chdir(cls.folder)
        cls.addClassCleanup(os.chdir, "/")

    def setUp(self):
        warnings.simplefilter("error", dtm.DtmWarning)

    def by_the_program(self, task, rows, *words, **entries):
        return self.summary(task, *words, *settings(**entries), *(
            "--mu=" + ",".join(map(repr, row))
            for row in np.asarray(rows).tolist()))["results"]
