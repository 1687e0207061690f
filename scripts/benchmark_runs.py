# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs the programs for benchmark.py, whose first argument is their folder."""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

Json = Any
CASES = Path(__file__).resolve().parent.parent / "applications"
OUTPUT = Path("output", "benchmark")
PROGRAMS = Path(sys.argv[1])


def run(program: str, task: str, name: str, *words: str,
        ranks: int = 0, programs: Path = PROGRAMS,
        may_fail: bool = False) -> Json:
    """The result file, with the wall time and the largest rank's megabytes.
    A word with = is an entry to set."""
    shutil.rmtree(OUTPUT / name, ignore_errors=True)
    command = [str(programs / f"dtm-{program}"), task,
               "--output", str(OUTPUT / name)]
    for word in words:
        command += ["--set", word] if "=" in word else [word]
    start = time.perf_counter()
    process = subprocess.Popen(
        (["mpirun", "-n", str(ranks)] if ranks else []) + command,
        stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    wall = time.perf_counter() - start
    if status != 0 and not may_fail:
        sys.exit(f"This failed: {command}")
    file = OUTPUT / name / "summary.json"
    found = json.loads(file.read_text("utf-8")) if file.exists() else {}
    return found | {"wall": wall, "MB": usage.ru_maxrss / 1000}


def show(title: str, **figures: float) -> None:
    print(f"{title}: " + ", ".join(
        f"{name.replace('_', ' ')} {value:.4g}"
        for name, value in figures.items()), flush=True)


def model_of(name: str) -> list[str]:
    return ["--model", str(OUTPUT / name / "model.h5")]
