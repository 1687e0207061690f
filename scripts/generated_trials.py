# SPDX-License-Identifier: LGPL-2.1-or-later
"""Trains generated problems to a tolerance, and compares with full solves:
generated_trials.py PROGRAMS FOLDER FIRST_SEED COUNT [solids] [time]"""

import json
import math
import os
import statistics
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from generated_problems import Problem, generate

TOLERANCE = 1e-3
N_TESTS = 20
Json = Any


@dataclass
class Trial:
    name: str
    exit_status: int
    messages: str
    model: Json = None
    seconds: float = 0

    answers: list[Json] = field(default_factory=list)
    """Each has its `field_error`, and its `error` in a field or an output."""

    def is_reached(self) -> bool:
        return self.exit_status == 0

    def says_it_missed(self) -> bool:
        return self.exit_status == 1 and "was not reached" in self.messages

    def worst_ok(self) -> float:
        return max((float(answer["error"]) for answer in self.answers
                    if answer["status"] == "ok"), default=0)

    def field_bounds(self) -> list[tuple[float, float]]:
        """Each bound, with its error."""
        return [(answer["error_bound"], answer["field_error"])
                for answer in self.answers if answer["error_bound"]]

    def output_bounds(self) -> list[tuple[float, float]]:
        return [(bound, error) for answer in self.answers
                for bound, error in zip(answer["output_bounds"],
                                        answer["output_errors"]) if bound]

    def line(self) -> str:
        if not self.model:
            return f"{self.name}: exit {self.exit_status}, {self.messages}"
        return (f"{self.name}: {self.model['greedy']['stop']}, N "
                f"{self.model['modes']}, {self.model['full_solves']} solves, "
                f"{self.model['sampled_points']} points in "
                f"{self.model['sampled_cells']} cells, {self.seconds:.0f} s, "
                f"worst ok {self.worst_ok():.1e}, covered "
                f"{coverage(self.field_bounds()):.0%} and "
                f"{coverage(self.output_bounds()):.0%}, median bound "
                f"{slack(self.field_bounds()):.2g} and "
                f"{slack(self.output_bounds()):.2g}")


def coverage(pairs: list[tuple[float, float]]) -> float:
    return sum(bound >= error for bound, error in pairs) / max(len(pairs), 1)


def slack(pairs: list[tuple[float, float]]) -> float:
    return statistics.median([bound / error if error else math.inf
                              for bound, error in pairs] or [math.nan])


def floor_of(values: list[float]) -> float:
    """An output that is seen to pass through zero, or to vanish, counts
    against its largest size."""
    sizes = [abs(value) for value in values]
    vanishes = min(sizes) < 1e-14 * max(sizes)
    return max(sizes) if vanishes or min(values) <= 0 <= max(values) else 0


def add_errors(answers: list[Json]) -> None:
    floors = [floor_of(list(values))
              for values in zip(*(a["true_outputs"] for a in answers))]
    for answer in answers:
        answer["field_error"] = max(
            error / variation for error, variation in zip(
                answer["error_norms"], answer["variations"]))
        # A run brings its own, which are the largest at any time.
        answer.setdefault("output_errors", [
            abs(value - true) for value, true in zip(
                answer["outputs"], answer["true_outputs"])])
        answer["error"] = max([answer["field_error"]] + [
            error / max(abs(true), floor) for error, true, floor in
            zip(answer["output_errors"], answer["true_outputs"], floors)])


def run_trial(problem: Problem, programs: Path, folder: Path) -> Trial:
    def call(*words: object) -> "subprocess.CompletedProcess[str]":
        return subprocess.run(
            list(map(str, words)), capture_output=True, text=True, check=False,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1",
                              "DTM_PYTHON": "true"})  # It draws no report.

    file = problem.write(folder)
    done = call(programs / f"dtm-{problem.program}", "train", file,
                "--tolerance", TOLERANCE, "--output", folder,
                "--set", "Threads=1")
    (folder / "messages.txt").write_text(done.stderr, "utf-8")
    trial = Trial(f"{problem.program} {problem.seed}", done.returncode,
                  done.stderr)
    if not (folder / "summary.json").exists():
        return trial
    summary = json.loads((folder / "summary.json").read_text("utf-8"))
    trial.model, trial.seconds = summary["model"], summary["training_seconds"]

    compared = call(programs / "dtm-true-errors", problem.program, "solve",
                    file, "--output", folder, *(
                        "--mu=" + ",".join(map(repr, mu))
                        for mu in problem.test_parameters(N_TESTS)))
    if compared.returncode != 0:
        raise RuntimeError(f"{trial.name}: {compared.stderr}")
    (folder / "answers.json").write_text(compared.stdout, "utf-8")
    trial.answers = [answer for answer in map(
        json.loads, compared.stdout.splitlines()) if "true_outputs" in answer]
    add_errors(trial.answers)
    return trial


def summarize(trials: list[Trial]) -> None:
    missed = [trial for trial in trials if not trial.is_reached()]
    answers = [answer for trial in trials for answer in trial.answers]
    print(f"{len(trials) - len(missed)} of {len(trials)} reach {TOLERANCE}; "
          f"{sum(trial.says_it_missed() for trial in missed)} of the others "
          f"say so and exit 1. {sum(a['status'] == 'ok' for a in answers)} of "
          f"{N_TESTS * len(trials)} answers are ok, and the worst of those is "
          f"off by {max(trial.worst_ok() for trial in trials):.2e}.")
    for name, groups in [
            ("fields", [trial.field_bounds() for trial in trials]),
            ("outputs", [trial.output_bounds() for trial in trials])]:
        pairs = [pair for group in groups for pair in group]
        print(f"Bounds on {name} cover {coverage(pairs):.1%}, and at least "
              f"85% in {sum(coverage(group) >= 0.85 for group in groups)} "
              f"problems. The median is {slack(pairs):.2f} times the error.")
    models = [trial.model for trial in trials if trial.model]
    for key in ("modes", "full_solves"):
        values = [model[key] for model in models]
        print(f"{key}: median {statistics.median(values)}, most {max(values)}")


def run_trials(programs: Path, folder: Path, seeds: range,
               of_solids: bool = False, in_time: bool = False) -> None:
    def run(seed: int) -> Trial:
        trial = run_trial(generate(seed, is_solid=of_solids, in_time=in_time),
                          programs, folder / str(seed))
        print(trial.line(), flush=True)
        return trial

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        summarize(list(pool.map(run, seeds)))


if __name__ == "__main__":
    first, count = map(int, sys.argv[3:5])
    run_trials(Path(sys.argv[1]), Path(sys.argv[2]),
               range(first, first + count), "solids" in sys.argv[5:],
               "time" in sys.argv[5:])
