# SPDX-License-Identifier: LGPL-2.1-or-later
"""The parts of benchmark.py that measure problems in time."""

import statistics

import time_cases as cases
from benchmark_runs import CASES, Json, model_of, run, show

WARMING = str(CASES / "diffusion" / "warming.prm")
SHEDDING = str(CASES / "flow" / "shedding.prm")
QUIET = ["Threads=1", "Report/After full solves=false"]


def median_seconds(results: list[Json]) -> float:
    return float(statistics.median(r["seconds"] for r in results))


def cylinder_in_time() -> None:
    """The benchmarks 2D-2 and 2D-3, on the circle of shedding.prm."""
    def full(level: int, *words: str) -> tuple[int, Json]:
        found = run("flow", "full", "cylinder", SHEDDING, *QUIET, *words,
                    f"Mesh/Refinements={level}", "--mu", "1,0")
        return found["dofs"], found["results"][0]

    for level in (1, 2):
        dofs, result = full(level)
        show("2D-2", dofs=dofs, drag=result["outputs"]["largest_drag"],
             lift=result["outputs"]["largest_lift"],
             strouhal=0.1 * cases.oscillation(result, "lift", 2.6)[1])
    for level, n_steps in [(1, 1600), (2, 1600)]:
        dofs, result = full(level, *cases.as_words(cases.CYLINDER_2D_3),
                            f"Time/Steps={n_steps}")
        (drag, drag_at), (lift, lift_at) = (
            cases.peak(result, name) for name in ("drag", "lift"))
        show("2D-3", dofs=dofs, steps=n_steps, drag=drag, drag_at=drag_at,
             lift=lift, lift_at=lift_at)


def more_steps() -> None:
    """On a coarser mesh, for the time that the long runs take."""
    def train(n_steps: int) -> tuple[float, float]:
        name = f"warming-{n_steps}"
        found = run("diffusion", "train", name, WARMING, "Threads=1",
                    f"Time/Steps={n_steps}", "Mesh/Refinements=1")
        query = median_seconds(run(
            "diffusion", "solve", "queries", *model_of(name), "Threads=1",
            *["--mu", "0.09,0.055,0.1,0.1"] * 100)["results"])
        show(name, dofs=found["dofs"], modes=found["model"]["modes"],
             wall=found["wall"], MB=found["MB"], query=query)
        return found["MB"], query

    few, many = train(200), train(2000)
    show("10 times the steps", memory=many[0] / few[0], query=many[1] / few[1])


def warming() -> None:
    found = run("diffusion", "study", "warming", WARMING, "Threads=1",
                "Study/Test parameters=20", "Study/Modes=",
                "Study/Tolerances=")
    row, = found["study"]
    show("warming", dofs=found["dofs"], modes=row["modes"],
         points=row["sampled_points"], worst=max(row["errors"]),
         covered=statistics.mean(
             b >= e for b, e in zip(row["error_bounds"], row["errors"])),
         seconds=found["training_seconds"], MB=found["MB"],
         **row["output_errors"])
    times = run("diffusion", "benchmark", "times", *model_of("warming"),
                "Benchmark/Rounds=2")["benchmark"]
    show("warming", full_run=times["full_solve"],
         query=times["tuned_with_estimate"],
         ratio=times["full_solve"] / times["tuned_with_estimate"])
    more_steps()


def shedding() -> None:
    found = run("flow", "train", "shedding", SHEDDING, "Threads=1")
    show("shedding", dofs=found["dofs"], modes=found["model"]["modes"],
         points=found["model"]["sampled_points"], wall=found["wall"],
         MB=found["MB"])
    queries = "Queries/Parameters=0.97, 0.0015; 1.04, -0.002; 1.02, 0.0025"
    reduced = run("flow", "solve", "queries", *model_of("shedding"), queries,
                  "Threads=1")["results"]
    full = run("flow", "full", "shedding-full", SHEDDING, queries,
               *QUIET)["results"]
    for pair in zip(reduced, full):
        (amplitude, frequency), exact = (
            cases.oscillation(result, "lift", 2.6) for result in pair)
        show(f"shedding at {pair[0]['mu']}, {pair[0]['status']}",
             amplitude=amplitude / exact[0] - 1,
             frequency=frequency / exact[1] - 1)
    show("shedding", full_run=median_seconds(full),
         query=median_seconds(reduced),
         ratio=median_seconds(full) / median_seconds(reduced))
