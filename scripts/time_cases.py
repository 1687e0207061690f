# SPDX-License-Identifier: LGPL-2.1-or-later
"""Problems in time with published answers, and figures of their histories."""

from typing import Any

Json = Any

NAFEMS_T3 = {
    "Shape/Displacement": "-0.9 * x, -0.9 * y",
    "Diffusion/Conductivity": "35",
    "Diffusion/Capacity": "440.5 * 7200",
    "Diffusion/Source": "0",
    "Boundaries/Value": "0: 0; 1: 100 * sin(pi * t / 40)",
    "Boundaries/Insulated": "2, 3",
    "Time/End": "32",
    "Queries/Probes": "0.08, 0.05",
}

INFLOW = "6 * y * (0.41 - y) / 0.41^2"
CYLINDER_2D_3 = {
    "Boundaries/Velocity": f"0: {INFLOW} * sin(pi * t / 8), 0",
    "Forces/Reference speed": "1",
    "Time/End": "8",
}


def as_words(entries: dict[str, str]) -> list[str]:
    return [f"{key}={value}" for key, value in entries.items()]


def peak(result: Json, name: str) -> tuple[float, float]:
    """An output's largest value, and its time."""
    history = result["history"]
    return max(zip(history["outputs"][name], history["time"]))


def oscillation(result: Json, name: str, since: float) -> tuple[float, float]:
    """An output's amplitude and frequency."""
    history = result["history"]
    points = [(t, value) for t, value in zip(
        history["time"], history["outputs"][name]) if t >= since]
    values = [value for _, value in points]
    middle = (max(values) + min(values)) / 2
    rises = [t + (later - t) * (middle - a) / (b - a)
             for (t, a), (later, b) in zip(points, points[1:])
             if a < middle <= b]
    return max(values) - middle, (len(rises) - 1) / (rises[-1] - rises[0])


def worst_error(reduced: Json, full: Json) -> float:
    """Of any output at any time, relative to its largest size."""
    found, exact = (result["history"]["outputs"] for result in (reduced, full))
    return float(max(
        max(abs(a - b) for a, b in zip(found[name], values, strict=True))
        / max(abs(b) for b in values) for name, values in exact.items()
        if not name.startswith(("largest_", "mean_"))))
