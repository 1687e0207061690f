# SPDX-License-Identifier: LGPL-2.1-or-later
"""Measures doc/comparison.md: compare.py PROGRAMS [PART...]

The parts are affine, shape, regression, nnls and calls; by default, all. It
needs the package dtm with pyMOR, one thread for the BLAS, and an idle machine.
"""

import sys
import tempfile
from pathlib import Path

import calls
import with_dtm
import with_pymor
import with_regression
import with_scipy_nnls
from contest import Contest
from problems import Blocks, Mesh, Problem, Roof


def contest_with_us(title: str, problem: Problem) -> Contest:
    contest = Contest(title, problem)
    difference = contest.error_of(
        with_dtm.full_solutions(problem, contest.tests))
    if not difference < 1e-9:
        sys.exit(f"The two full models differ by {difference}.")
    print(f"The two full models differ by {difference:.1g}.")
    contest.enter("deal.DtM", with_dtm.to_a_tolerance(problem))
    return contest


def against_pymor(title: str, problem: Problem) -> None:
    contest = contest_with_us(title, problem)
    contest.enter("pyMOR", *with_pymor.ladders(problem, True))
    contest.enter("pyMOR, no estimate", *with_pymor.ladders(problem, False))
    contest.report()


def against_regression(mesh: Mesh) -> None:
    for n_waves in (1, 4, 20):
        problem = Roof(mesh, n_waves)
        contest = contest_with_us(f"Waves in the roof: {n_waves}", problem)
        contest.enter("regression", with_regression.ladder(problem))
        contest.report()


def main(programs: Path, chosen: list[str], folder: Path) -> None:
    mesh = Mesh(100, folder)
    parts = {
        "affine": lambda: against_pymor("Four blocks", Blocks(mesh)),
        "shape": lambda: against_pymor("A roof of 4 waves", Roof(mesh, 4)),
        "regression": lambda: against_regression(mesh),
        "nnls": lambda: with_scipy_nnls.compare(programs, folder),
        "calls": lambda: calls.measure(programs, folder)}
    if not set(chosen) <= set(parts):
        sys.exit(f"The parts are {', '.join(parts)}.")
    for name in chosen or parts:
        parts[name]()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[1]), sys.argv[2:], Path(temporary))
