# SPDX-License-Identifier: LGPL-2.1-or-later
"""The parts of benchmark.py that measure profiles and flows in 3D."""

import json
import os
import random
import subprocess
import sys
from pathlib import Path

from benchmark_runs import CASES, PROGRAMS, model_of, run, show

QUIET = ["Threads=1", "Report/After full solves=false"]


def naca_0012() -> None:
    for words in [["Flow/Reynolds number=6e6", "Queries/Parameters=0; 10; 15"],
                  ["Flow/Reynolds number=500", "Flow/Turbulence=none",
                   "Queries/Parameters=0"]]:
        found = run("polar", "full", "naca", *QUIET, *words)
        for result in found["results"]:
            show(f"{words[0]}, {result['mu'][0]} degrees", dofs=found["dofs"],
                 seconds=result["seconds"], **result["outputs"])


def profiles() -> None:
    """The files in the folder that DTM_PROFILES names."""
    if "DTM_PROFILES" not in os.environ:
        sys.exit("Set DTM_PROFILES to a folder of .dat files.")
    files = sorted(Path(os.environ["DTM_PROFILES"]).glob("*.dat"))
    rows = [json.loads(line) for line in subprocess.check_output(
        [PROGRAMS / "dtm-benchmark-profiles", *files]).splitlines()]
    for row in rows:
        if not row.get("is_valid"):
            print(row["file"], row.get("refusal", "has no valid mesh"))
    show("profiles", files=len(rows),
         valid=sum(row.get("is_valid", False) for row in rows),
         largest_miss=max(row.get("miss", 0) for row in rows))
    for file in random.Random(20).sample(files, min(len(files), 20)):
        found = run("polar", "full", "profile", *QUIET, f"Profile/File={file}",
                    "Queries/Parameters=0; 6", may_fail=True)
        print(file.name, *(f"{result['status']} in {result['seconds']} s"
                           for result in found.get("results", [])), flush=True)


def polar() -> None:
    """Against the study's own full solves at unseen parameters."""
    found = run("polar", "study", "polar", "Threads=1", "Profile/NACA=2412",
                "Profile/Shape modes=5", "Study/Test parameters=20")
    exact = [solve["outputs"] for solve in found["test_solves"]]
    queries = ";".join(",".join(map(str, solve["mu"]))
                       for solve in found["test_solves"])
    answers = [result["outputs"] for result in run(
        "polar", "solve", "queries", *model_of("polar"),
        f"Queries/Parameters={queries}")["results"]]
    lifts = [outputs["lift"] for outputs in exact]
    pairs = list(zip(answers, exact))
    show("polar", dofs=found["dofs"],
         points=found["model"]["sampled_points"],
         lift=max(abs(a["lift"] - b["lift"]) for a, b in pairs)
         / (max(lifts) - min(lifts)),
         drag=max(abs(a["drag"] / b["drag"] - 1) for a, b in pairs),
         field=max(found["study"][0]["errors"]), wall=found["wall"])
    cost = found["training"]
    show("polar", full_solve=cost["full_solve"], query=cost["query"],
         ratio=cost["full_solve"] / cost["query"], **cost["seconds"])
    times = run("polar", "benchmark", "times", *model_of("polar"))["benchmark"]
    show("polar, from a near guess", full_solve=times["full_solve"],
         query=times["tuned_with_estimate"],
         ratio=times["full_solve"] / times["tuned_with_estimate"])


def better_airfoil() -> None:
    for model in ("reduced", "full"):
        found = run("polar", "optimize", f"better-{model}", "Threads=1",
                    str(CASES / "polar" / "better.prm"),
                    f"Optimization/Model={model}")
        optimum = found["optimum"]
        stages = found.get("training", {}).get("seconds", {})
        show(f"better airfoil, {model}", ratio=optimum["objective_full"],
             steps=optimum["steps"], full_solves=optimum["full_solves"],
             local_model=sum(stages.values()), wall=found["wall"])


def flow_in_3d() -> None:
    for level in (1, 2):
        found = run("flow", "full", "3D-1Z", *QUIET,
                    str(CASES / "flow" / "cylinder_3d.prm"),
                    f"Mesh/Refinements={level}")
        result, = found["results"]
        front, back = result["probes"]
        print("Krylov iterations:", *result["krylov_iterations"])
        show("3D-1Z", dofs=found["dofs"], seconds=result["seconds"],
             pressure_difference=front[3] - back[3], **result["outputs"])
    found = run("flow", "study", "ellipse-3d", "Threads=1", "--refine", "1",
                str(CASES / "flow" / "ellipse_3d.prm"), "Study/Modes=6",
                "Study/Tolerances=", "Study/Test parameters=3")
    cost = found["training"]
    show("ellipse in 3D", dofs=found["dofs"], MB=found["MB"],
         wall=found["wall"], full_solve=cost["full_solve"],
         query=cost["query"], ratio=cost["full_solve"] / cost["query"],
         **found["study"][0]["output_errors"])
