# SPDX-License-Identifier: LGPL-2.1-or-later
"""The report's section on a run in time."""

import math
from typing import Optional

from matplotlib.figure import Figure

from charts import COLOURS
from page import Json, Page

MOST_PANELS = 9

# A name, the answer's values, and the full run's if the answer is reduced.
Curve = tuple[str, list[float], Optional[list[float]]]


def changes(values: list[float]) -> bool:
    """A volume does not, beyond round-off."""
    known = [value for value in values if value is not None] or [0]
    return max(known) - min(known) > 1e-10 * abs(max(known))


def curves(summary: Json, result: Json, full: Optional[Json]) -> list[Curve]:
    history = result["history"]
    names = list(history["outputs"])
    # The other two thirds are the largest values and the means so far.
    found: list[Curve] = [
        (name, history["outputs"][name], full["outputs"][i] if full else None)
        for i, name in enumerate(names[:len(names) // 3])]
    for i, values in enumerate(result["probes"]):
        place = ", ".join(f"{x:g}" for x in summary["probe_points"][i])
        for c in range(len(values or [])):
            found.append((
                (f"component {c} at" if len(values) > 1 else "at")
                + f" ({place})",
                [now[i][c] for now in history["probes"]],
                [now[i][c] for now in full["probes"]] if full else None))
    changing = [curve for curve in found if changes(curve[1])]
    return (changing or found)[:MOST_PANELS]


def chart(time: list[float], shown: list[Curve]) -> Figure:
    n_columns = 2 if len(shown) == 4 else min(len(shown), 3)
    n_rows = math.ceil(len(shown) / n_columns)
    figure = Figure(figsize=(10, 2.9 * n_rows))
    for i, (name, values, exact) in enumerate(shown):
        axes = figure.add_subplot(n_rows, n_columns, i + 1, xlabel="time",
                                  ylabel=name)
        axes.ticklabel_format(axis="x", scilimits=(-2, 4))
        if exact:
            axes.plot(time, exact, color="#b9c2ce", linewidth=4, label="full")
        axes.plot(time, values, color=COLOURS[0], linewidth=1.2,
                  label="reduced")
        if exact and i == 0:
            axes.legend()
    return figure


def add_history(page: Page, summary: Json, scene: Json) -> None:
    result = next((result for result in summary["results"]
                   if "history" in result), None)
    if result is None:
        return
    full = scene.get("full_run")
    if full and full["mu"] != result["mu"]:
        full = None
    shown = curves(summary, result, full)
    if not shown:
        return
    mu = ", ".join(f"{value:g}" for value in result["mu"])
    page.heading("In time")
    page.chart(chart(result["history"]["time"], shown),
               ("The reduced run" if "model" in summary else "The full run")
               + (" over the full one" if full else "")
               + (f", at \u03bc = ({mu})." if mu else "."))
