# SPDX-License-Identifier: LGPL-2.1-or-later
"""Plots the flat plate's velocity in wall units over NASA's.

Usage: plot_flat_plate.py DTM_FLOW NASA.dat PICTURE.png

NASA.dat is flatplate_u+y+.dat from the Turbulence Modeling Resource.
"""

import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path

from matplotlib.figure import Figure

CASE = Path(__file__).parent.parent / "applications/flow/flat_plate.prm"
STATION = 0.97008
VISCOSITY = 2e-7

Curve = tuple[list[float], list[float]]


def our_profile(program: str) -> Curve:
    heights = [10 ** (-6 + i / 8) for i in range(39)]
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([program, CASE, "--output", folder,
                        *(f"--probe={STATION},{y}" for y in heights)],
                       check=True, stdout=subprocess.DEVNULL)
        summary = json.loads(Path(folder, "summary.json").read_text("utf-8"))
    result = summary["results"][0]
    friction_speed = math.sqrt(result["outputs"]["skin_friction"] / 2)
    return ([math.log10(y * friction_speed / VISCOSITY) for y in heights],
            [values[0] / friction_speed for values in result["probes"]])


def nasa_profile(file: str) -> Curve:
    """The file's first zone is our station."""
    zone = Path(file).read_text("utf-8").split("zone")[1]
    rows = [line.split() for line in zone.splitlines()[1:] if line.strip()]
    return [float(row[0]) for row in rows], [float(row[1]) for row in rows]


def main(program: str, nasa_file: str, picture: str) -> None:
    figure = Figure(figsize=(6, 3.8), layout="constrained")
    axes = figure.subplots()
    axes.plot(*nasa_profile(nasa_file), "k", label="NASA, CFL3D at Mach 0.2")
    axes.plot(*our_profile(program), "o", color="#d1495b", markersize=4,
              markerfacecolor="none", label="dtm-flow")
    axes.set(xlabel="$\\log_{10} y^+$", ylabel="$u^+$", xlim=(-1, 4.2))
    axes.legend(frameon=False)
    axes.grid(alpha=0.25)
    figure.savefig(picture, dpi=110)


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
