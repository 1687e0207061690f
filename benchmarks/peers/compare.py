# SPDX-License-Identifier: LGPL-2.1-or-later
"""Measures doc/comparison.md: compare.py PROGRAMS [PART...]

The parts are blocks, roof_1, roof_2, roof_4, roof_20, nnls and calls; by
default, all. It needs the package dtm with pyMOR, one thread for the BLAS, and
an idle machine.
"""

import sys
import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import calls
import dtm
import with_dtm
import with_pymor
import with_regression
import with_scipy_nnls
from contest import Contest
from problems import Blocks, Mesh, Problem, Roof


def compete(title: str, problem: Problem, peers: str) -> None:
    contest = Contest(title, problem)
    difference = contest.error_of(
        with_dtm.full_solutions(problem, contest.tests))
    if not difference < 1e-9:
        sys.exit(f"The two full models differ by {difference}.")
    print(f"The two full models differ by {difference:.1g}.")
    contest.enter("deal.DtM, to a size", with_dtm.to_a_size(problem))
    if "pyMOR" in peers:
        contest.enter("deal.DtM, to a tolerance",
                      with_dtm.to_a_tolerance(problem))
        contest.enter("pyMOR", *with_pymor.ladders(problem, True))
        contest.enter("pyMOR, no estimate",
                      *with_pymor.ladders(problem, False))
    if "regression" in peers:
        contest.enter("regression", with_regression.ladder(problem))
    contest.report()


def main(programs: Path, chosen: list[str], folder: Path) -> None:
    mesh = Mesh(100, folder)
    parts: dict[str, Callable[[], None]] = {
        "blocks": partial(compete, "Four blocks", Blocks(mesh), "pyMOR"),
        **{f"roof_{n}": partial(
            compete, f"Waves in the roof: {n}", Roof(mesh, n),
            "pyMOR, regression" if n < 20 else "regression")
           for n in (1, 2, 4, 20)},
        "nnls": partial(with_scipy_nnls.compare, programs, folder),
        "calls": partial(calls.measure, programs, folder)}
    if not set(chosen) <= set(parts):
        sys.exit(f"The parts are {', '.join(parts)}.")
    for name in chosen or parts:
        parts[name]()


if __name__ == "__main__":
    # The contest measures the errors itself.
    warnings.simplefilter("ignore", dtm.DtmWarning)
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[1]), sys.argv[2:], Path(temporary))
