# SPDX-License-Identifier: LGPL-2.1-or-later
"""The study's charts."""

import math
from typing import Optional

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from page import Json

COLOURS = ["#0b62a4", "#d1495b", "#e09f1f", "#2a9d8f", "#7b52ab"]
MARKERS = "os^Dv"


def rule_name(row: Json) -> str:
    return "default" if row["default"] else f"tolerance {row['tolerance']:g}"


def rows_by_rule(summary: Json) -> dict[str, list[Json]]:
    rules: dict[str, list[Json]] = {}
    for row in summary["study"]:
        rules.setdefault(rule_name(row), []).append(row)
    return rules


def positive(value: Optional[float]) -> float:
    """NaN leaves a gap in a line where a row has no value."""
    return value if value else math.nan


def use_log_scale(axes: Axes, direction: str) -> None:
    axes.set(**{f"{direction}scale": "log"})
    axis = getattr(axes, f"{direction}axis")
    low, high = axis.get_view_interval()
    plain = FuncFormatter(lambda value, _: f"{value:.0e}")
    axis.set_major_formatter(plain)
    axis.set_minor_formatter(plain if high < 10 * low else NullFormatter())


def plot_rules(axes: Axes, summary: Json, key: str, label: str) -> None:
    for i, (name, rows) in enumerate(rows_by_rule(summary).items()):
        axes.plot([row["modes"] for row in rows],
                  [positive(row[key]) for row in rows], label=name,
                  color=COLOURS[i % len(COLOURS)], markersize=4,
                  marker=MARKERS[i % len(MARKERS)], zorder=4 if i == 0 else 3)
    axes.set(xlabel="modes N", ylabel=label)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.25)


def plot_cells(axes: Axes, summary: Json, key: str, label: str) -> None:
    plot_rules(axes, summary, key, label)
    axes.set_ylim(bottom=0)
    percent = 100 / summary["cells"]
    axes.secondary_yaxis(
        "right", functions=(lambda n: n * percent, lambda p: p / percent)
    ).set_ylabel("% of the mesh")


def accuracy(summary: Json) -> Figure:
    figure = Figure(figsize=(10, 3.8))
    errors, cells = figure.subplots(1, 2)
    rows = rows_by_rule(summary)["default"]
    for key, label, line in [("error_projection", "projection", "k--"),
                             ("error_full_quadrature", "all cells", "k:")]:
        errors.plot([row["modes"] for row in rows],
                    [positive(row[key]) for row in rows], line, label=label)
    plot_rules(errors, summary, "error", "mean relative error")
    use_log_scale(errors, "y")
    errors.legend()
    plot_cells(cells, summary, "sampled_cells", "sampled cells")
    return figure


def estimator_sizes(summary: Json) -> Figure:
    figure = Figure(figsize=(10, 3.4))
    modes, cells = figure.subplots(1, 2)
    plot_rules(modes, summary, "estimator_modes", "test functions")
    modes.set_ylim(bottom=0)
    modes.legend()
    plot_cells(cells, summary, "estimator_cells", "estimator cells")
    return figure


def estimate_against_error(summary: Json) -> Figure:
    figure = Figure(figsize=(10, 3.8))
    errors, ratios = figure.subplots(1, 2)
    rows = rows_by_rule(summary)["default"]
    exact, estimated, error = (
        [positive(value) for row in rows for value in row[key]]
        for key in ("dual_norms", "estimates", "errors"))
    errors.plot(exact, error, "o", color=COLOURS[1], markersize=5,
                markerfacecolor="none", label="exact dual norm")
    errors.plot(estimated, error, ".", color=COLOURS[0], markersize=4,
                label="estimate")
    errors.set(xlabel="dual norm of the residual", ylabel="relative error")
    errors.legend()
    ratios.axhline(1, color="k", linewidth=0.8)
    ratios.plot(exact, [a / b for a, b in zip(estimated, exact)], ".",
                color=COLOURS[0], markersize=4)
    ratios.set(xlabel="exact dual norm", ylabel="estimate / exact dual norm")
    if any(value > 0 for value in exact):
        use_log_scale(errors, "x")
        use_log_scale(errors, "y")
        use_log_scale(ratios, "x")
    return figure
