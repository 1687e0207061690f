# SPDX-License-Identifier: LGPL-2.1-or-later
"""Our own entries, through the Python package."""

import tempfile
from functools import cache, partial

import dtm
from contest import Ladder, Trained
from problems import Array, Blocks, Problem

# By the number of waves: the modes, the snapshots and how they are spread.
SIZES = {1: [(n, n + 1, "grid") for n in (4, 5, 6)],
         2: [(n, 25, "grid") for n in (14, 15, 17)],
         4: [(n, 100, "sobol") for n in (40, 42, 44)],
         20: [(n, 120, "sobol") for n in (42, 46)]}


@cache
def case_of(problem: Problem) -> dtm.Case:
    return dtm.Case("diffusion", None, problem.entries())


def full_solutions(problem: Problem, rows: Array) -> Array:
    return problem.nodal_values(case_of(problem).full(rows, fields=True))


def train(problem: Problem, entries: dict[str, object]) -> Trained:
    # No stored snapshot may help.
    with tempfile.TemporaryDirectory() as folder:
        model = case_of(problem).train(
            overrides=entries | {"Output directory": folder})
    return Trained(
        "{modes} modes, {sampled_points} points, {full_solves} solves"
        .format(**model.info),
        lambda rows: problem.nodal_values(model.solve(rows, fields=True)),
        model.solve, batch=model.solve,
        seconds=model.info["training_seconds"])


def to_a_tolerance(problem: Problem) -> Ladder:
    """As a user would train, who has no true errors to choose by."""
    return [partial(train, problem, {"Training/Tolerance": tolerance})
            for tolerance in (problem.target, problem.target / 2)]


def to_a_size(problem: Problem) -> Ladder:
    """The quickest training that we found. Like the peers', it makes no checks
    of its own, so its estimate is not calibrated."""
    sizes = ([(n, 2 * n, "sobol") for n in (14, 15, 16)]
             if isinstance(problem, Blocks) else SIZES[len(problem.lower)])
    return [partial(train, problem, {
        "Training/Modes": n_modes, "Training/Snapshots": n_snapshots,
        "Training/Sampling": sampling, "Training/Projection": "galerkin",
        "Error bars/Calibrate": False, "Estimator/Parameters": 10,
        "Estimator/Accuracy": 0.1, "Outputs/Accuracy": problem.target / 10})
        for n_modes, n_snapshots, sampling in sizes]
