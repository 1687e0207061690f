# SPDX-License-Identifier: LGPL-2.1-or-later
"""Gives each method the cheapest of its settings that reaches one error."""

import statistics
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from problems import Array, Problem

N_TESTS = 40


@dataclass
class Trained:
    """A model, whichever library has made it."""

    sizes: str

    # Takes rows, and gives the solutions at the nodes.
    fields: Callable[[Array], Array]

    # Is timed. It takes one row, as `prepare` has made it.
    query: Callable[[Any], object]
    prepare: Callable[[Array], Any] = lambda row: row

    # If there is a faster way for many rows.
    batch: Callable[[Array], object] | None = None

    # By its own clock, if its call also builds the mesh. No mesh is timed.
    seconds: float | None = None


# Settings that grow in cost and accuracy. Each trains from nothing.
Ladder = Iterable[Callable[[], Trained]]


def seconds_of(work: Callable[..., object], *arguments: Any) -> float:
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def timed(train: Callable[[], Trained]) -> tuple[float, Trained]:
    start = time.perf_counter()
    model = train()
    return model.seconds or time.perf_counter() - start, model


class Contest:
    def __init__(self, title: str, problem: Problem) -> None:
        print(f"\n{title}, {len(problem.mesh.nodes)} unknowns", flush=True)
        self.problem = problem
        self.tests = problem.draw(N_TESTS, seed=2026)
        self.exact = [problem.solve(mu) for mu in self.tests]
        self.entrants: list[tuple[str, Trained, float, float]] = []

    def error_of(self, fields: Array) -> float:
        """The largest at the unseen parameters."""
        return float(self.problem.mesh.relative_errors(
            fields, np.array(self.exact)).max())

    def climb(self, ladder: Ladder) -> tuple[bool, float, float, Trained]:
        """Whether it misses the target, its seconds and its error."""
        for train in ladder:
            seconds, model = timed(train)
            error = self.error_of(model.fields(self.tests))
            print(f"  tried {model.sizes}: {seconds:.3g} s, {error:.2g}",
                  file=sys.stderr, flush=True)
            if error <= self.problem.target:
                if seconds < 10:
                    seconds = min(seconds, timed(train)[0])
                break
        return error > self.problem.target, seconds, error, model

    def enter(self, name: str, *ladders: Ladder) -> None:
        _, seconds, error, model = min(
            map(self.climb, ladders),
            key=lambda end: (end[0], end[2] if end[0] else end[1]))
        self.entrants.append((name, model, seconds, error))

    def report(self) -> None:
        """Times the queries by turns, each at a parameter of its own."""
        single: list[list[float]] = [[] for _ in self.entrants]
        batched: list[list[float]] = [[] for _ in self.entrants]
        for turn in range(7):
            rows = self.problem.draw(2000, seed=turn)
            for k, (_, model, _, _) in enumerate(self.entrants):
                single[k] += [seconds_of(model.query, model.prepare(row))
                              for row in rows[:100]]
                if model.batch:
                    batched[k] += [seconds_of(model.batch, rows) / len(rows)]
        for (name, model, seconds, error), one, many in zip(
                self.entrants, single, batched):
            print(f"{name} ({model.sizes}): error {error:.2g}, "
                  f"training {seconds:.3g} s, "
                  f"query {1e6 * statistics.median(one):.3g} us"
                  + (f", in a batch {1e6 * statistics.median(many):.3g} us"
                     if many else ""), flush=True)
