# SPDX-License-Identifier: LGPL-2.1-or-later
"""The part explorer of benchmark.py."""

import statistics

from benchmark_runs import CASES, OUTPUT, PROGRAMS, model_of, run, show
from browser import Browser, explorer as served

SHOWN = {
    "2D": ["Mesh/Subdivisions=112", "Parameters/Ranges=a: -0.3, 0.3; b: 1, 2",
           "Shape/Displacement=(b - 1) * x, a * y * sin(pi * x)"],
    "3D": [str(CASES / "diffusion" / "block.prm"), "Mesh/Subdivisions=18"]}


def explorer() -> None:
    """From a slider's event to the painted frame, without a graphics card."""
    with Browser() as page:
        for name, words in SHOWN.items():
            found = run("diffusion", "train", f"explorer-{name}", *words,
                        "Mesh/Refinements=0", "Training/Snapshots=24",
                        "Training/Modes=15", "Estimator/Parameters=30")
            with served([str(PROGRAMS / "dtm-diffusion"), "explore",
                         *model_of(f"explorer-{name}")]) as address:
                page.show(address, 1920, 1080)
                times = [page.set("parameter-0", k) for k in range(0, 200, 2)]
                page.save_screenshot(str(OUTPUT / f"explorer-{name}.png"))
            show(f"{name}, milliseconds", dofs=found["dofs"],
                 median=statistics.median(times),
                 all_but_the_slowest_twentieth=sorted(times)[94])
