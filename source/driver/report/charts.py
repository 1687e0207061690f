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
                             ("error_regression", "regression", "c-."),
                             ("error_full_quadrature", "all cells", "k:")]:
        errors.plot([row["modes"] for row in rows],
                    [positive(row[key]) for row in rows], line, label=label)
    plot_rules(errors, summary, "error", "mean relative error")
    use_log_scale(errors, "y")
    errors.legend()
    plot_cells(cells, summary, "sampled_cells", "sampled cells")
    return figure


def fields_and_outputs(summary: Json) -> Figure:
    figure = Figure(figsize=(10, 3.4))
    rows = rows_by_rule(summary)["default"]
    for axes, key, label in zip(
            figure.subplots(1, 2), ["field_errors", "output_errors"],
            ["mean relative error", "largest relative error"]):
        for i, name in enumerate(rows[0][key]):
            axes.plot([row["modes"] for row in rows],
                      [positive(row[key][name]) for row in rows], label=name,
                      color=COLOURS[i % len(COLOURS)], markersize=4,
                      marker=MARKERS[i % len(MARKERS)])
        axes.set(xlabel="modes N", ylabel=label)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.grid(alpha=0.25)
        if rows[0][key]:
            use_log_scale(axes, "y")
            axes.legend()
    return figure


def profiles(scene: Json) -> Figure:
    figure = Figure(figsize=(6, 4))
    axes = figure.subplots()
    x0, y0, x1, y1 = scene["profile"]["line"]
    name, start, end = (("y", y0, y1) if abs(y1 - y0) > abs(x1 - x0)
                        else ("x", x0, x1))
    for curve, colour in zip(scene["profile"]["curves"], COLOURS):
        values = [math.nan if v is None else v for v in curve["values"]]
        places = [start + (end - start) * i / (len(values) - 1)
                  for i in range(len(values))]
        mu = ", ".join(f"{value:g}" for value in curve["mu"])
        axes.plot(values, places, color=colour, label=f"\u03bc = {mu}")
    axes.set(xlabel=scene["field"]["name"], ylabel=name)
    axes.grid(alpha=0.25)
    if scene["field"]["mu"]:
        axes.legend()
    return figure


def side_by_side(charts: list[Json]) -> Figure:
    """Those that an application adds."""
    is_flat = all(chart["is_to_scale"] for chart in charts)
    figure = Figure(figsize=(10, 2.8 if is_flat else 3.6))
    for i, chart in enumerate(charts):
        axes = figure.add_subplot(1, len(charts), i + 1)
        for k, curve in enumerate(chart["curves"]):
            x, y = ([math.nan if v is None else v for v in curve[key]]
                    for key in "xy")
            axes.plot(x, y, "o" if curve["is_dotted"] else "-", markersize=3,
                      color=COLOURS[k % len(COLOURS)], label=curve["label"])
        axes.set(xlabel=chart["x_label"], ylabel=chart["y_label"])
        axes.grid(alpha=0.25)
        if len(charts) > 2:
            axes.xaxis.set_major_locator(MaxNLocator(4))
        if chart["is_to_scale"]:
            axes.set_aspect("equal", adjustable="datalim")
        if chart["is_upside_down"]:
            axes.invert_yaxis()
        if any(curve["label"] for curve in chart["curves"]):
            axes.legend(fontsize="small", frameon=True)
    return figure


def sweep(summary: Json, scene: Json) -> Figure:
    solves = summary.get("test_solves", [])
    names = list(summary["results"][0]["outputs"])
    n_columns = min(len(names), 4 if len(names) % 3 else 3)
    n_rows = math.ceil(len(names) / n_columns)
    figure = Figure(figsize=(10, 0.6 + 2.8 * n_rows))
    for i, name in enumerate(names):
        axes = figure.add_subplot(n_rows, n_columns, i + 1)
        axes.plot([point["mu"] for point in scene["sweep"]],
                  [point["outputs"][i] for point in scene["sweep"]],
                  color=COLOURS[0], label="reduced model")
        if solves:
            axes.plot([solve["mu"][0] for solve in solves],
                      [solve["outputs"][name] for solve in solves], "o",
                      color=COLOURS[1], markerfacecolor="none",
                      label="full solve")
        axes.set(xlabel=summary["parameters"][0]["name"], ylabel=name)
        axes.grid(alpha=0.25)
    axes.legend()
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
