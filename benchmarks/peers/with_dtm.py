# SPDX-License-Identifier: LGPL-2.1-or-later
"""Our own entries, through the Python package."""

import tempfile
from functools import partial

import dtm
from contest import Ladder, Trained
from problems import Array, Problem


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
        model.solve, batch=model.solve)


def to_a_tolerance(problem: Problem) -> Ladder:
    """As a user would train, who has no true errors to choose by."""
    return [partial(train, problem, {"Training/Tolerance": tolerance})
            for tolerance in (1e-3, 5e-4)]
