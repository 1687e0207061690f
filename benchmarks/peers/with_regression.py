# SPDX-License-Identifier: LGPL-2.1-or-later
"""POD, and SciPy's interpolation of its coefficients over the parameters."""

from functools import partial

import numpy as np
from contest import Ladder, Trained
from problems import Array, Problem
from scipy.interpolate import RBFInterpolator
from scipy.special import comb
from with_dtm import full_solutions


def interpolant(problem: Problem, points: Array, values: Array) -> Array:
    """Of the kernels and degrees, that which best predicts a fifth of the
    snapshots from the others. The waves count by their amplitudes."""
    n_held = max(1, len(points) // 5)
    choices = [
        {"kernel": kernel, "epsilon": epsilon, "degree": degree}
        for kernel, epsilon in [("quintic", 1), ("gaussian", 0.5),
                                ("gaussian", 1), ("inverse_multiquadric", 0.5),
                                ("inverse_multiquadric", 1)]
        for degree in (2, 3)
        if comb(len(problem.lower) + degree, degree) <= len(points) - n_held]
    choices.append({"kernel": "gaussian", "epsilon": 1, "degree": 1})

    def misfit(choice: dict[str, object]) -> float:
        try:
            fit = RBFInterpolator(points[:-n_held], values[:-n_held], **choice)
        except np.linalg.LinAlgError:
            return np.inf
        return float(np.linalg.norm(fit(points[-n_held:]) - values[-n_held:]))

    return RBFInterpolator(points, values, **min(choices, key=misfit))


def train(problem: Problem, n_snapshots: int) -> Trained:
    """Its snapshots come from our solver, which is the fastest at hand."""
    rows = problem.spread(n_snapshots)
    snapshots = full_solutions(problem, rows)
    energies, vectors = np.linalg.eigh(problem.mesh.products(snapshots))
    kept = np.cumsum(energies) > (problem.target / 10)**2 * energies.sum()
    coefficients = vectors[:, kept] * np.sqrt(energies[kept])
    modes = (coefficients / energies[kept]).T @ snapshots
    fit = interpolant(problem, rows, coefficients)
    return Trained(f"{kept.sum()} modes, {n_snapshots} solves",
                   lambda tests: fit(tests) @ modes, fit,
                   prepare=lambda row: row[None], batch=fit)


def ladder(problem: Problem) -> Ladder:
    counts = {1: [4, 5, 6, 7, 8], 2: [16, 20, 25, 32, 40],
              4: [120, 140, 200], 20: [340, 420, 520]}
    return [partial(train, problem, n) for n in counts[len(problem.lower)]]
