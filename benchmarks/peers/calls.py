# SPDX-License-Identifier: LGPL-2.1-or-later
"""What Python adds to a query, on the shipped plate."""

import statistics
import subprocess
import time
from pathlib import Path

import dtm
import numpy as np
from contest import seconds_of

CASE = Path(__file__).resolve().parents[2] / "applications/diffusion/plate.prm"


def measure(programs: Path, folder: Path) -> None:
    file = folder / "plate.h5"
    entries = {"Mesh/Refinements": 2, "Output directory": folder}
    dtm.Case("diffusion", CASE, entries).train().save(file)
    model = dtm.load(file)
    lower, upper = np.transpose(list(model.parameters.values()))
    rows = np.random.default_rng(1).uniform(lower, upper, (100000, 2))

    pairs = [(seconds_of(model.solve, rows), float(subprocess.check_output(
        [programs / "dtm-benchmark-batch", "solve", "--model", file],
        input=rows.tobytes()))) for _ in range(9)]
    from_python, in_cpp = np.median(pairs, axis=0)
    print(f"\n100,000 rows: {from_python:.3g} s from Python, {in_cpp:.3g} s "
          f"in C++, ratio {statistics.median(a / b for a, b in pairs):.2f}")

    for kind, some in [("list", rows[:5000].tolist()), ("array", rows[:5000])]:
        times = []
        for row in some:
            start = time.perf_counter()
            query = model.solve(row).seconds
            times.append((query, time.perf_counter() - start - query))
        print("One row, as {}: the query {:.3g} us, and {:.3g} us on top"
              .format(kind, *1e6 * np.median(times, axis=0)))
