# SPDX-License-Identifier: LGPL-2.1-or-later
"""Pictures of a two-dimensional solution and its mesh."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation
from numpy.typing import NDArray

from charts import COLOURS
from page import Json

Array = NDArray[Any]


def patches(scene: Json) -> Array:
    """The points, indexed by cell, grid row, grid column and direction."""
    n = scene["field"]["points_per_edge"]
    return np.array(scene["field"]["points"]).reshape(-1, n, n, 2)


def views(scene: Json) -> tuple[Figure, list[Axes]]:
    """Axes for the whole domain and, if there is one, for the close-up."""
    points = patches(scene).reshape(-1, 2)
    low, high = points.min(axis=0), points.max(axis=0)
    windows = [[low[0], high[0], low[1], high[1]]]
    if scene["window"]:
        windows.append(scene["window"])
        # A domain that is so much larger would show nothing.
        if high[0] - low[0] > 100 * (windows[1][1] - windows[1][0]):
            del windows[0]
    # A window as thin as a boundary layer is stretched to be seen.
    widths = [min((x1 - x0) / (y1 - y0), 6) for x0, x1, y0, y1 in windows]
    if sum(widths) < 4:
        figure = Figure(figsize=(10, min(6, 8.4 / sum(widths) + 0.6)))
        grid = figure.add_gridspec(1, len(windows), width_ratios=widths)
    else:
        heights = [1 / width for width in widths]
        figure = Figure(figsize=(10, 8.6 * sum(heights) + 1))
        grid = figure.add_gridspec(len(windows), 1, height_ratios=heights)
    return figure, [
        figure.add_subplot(grid[i], xlim=window[:2], ylim=window[2:],
                           box_aspect=1 / widths[i])
        for i, window in enumerate(windows)]


def field(scene: Json) -> Figure:
    points = patches(scene)
    index = np.arange(points.size // 2).reshape(points.shape[:3])
    a, b, c, d = (index[:, :-1, :-1], index[:, :-1, 1:],
                  index[:, 1:, 1:], index[:, 1:, :-1])
    triangles = np.concatenate([np.stack(corners, axis=-1).reshape(-1, 3)
                                for corners in [(a, b, c), (a, c, d)]])
    mesh = Triangulation(*points.reshape(-1, 2).T, triangles)
    values = np.array(scene["field"]["values"])
    # The margin keeps a level off a boundary value, where it would flicker.
    margin = 1e-6 * np.ptp(values) + (1e-12 * np.abs(values).max() or 1)
    levels = np.linspace(values.min() - margin, values.max() + margin, 41)

    figure, all_axes = views(scene)
    for axes in all_axes:
        filled = axes.tricontourf(mesh, values, levels, cmap="viridis")
        if np.ptp(values) > margin:
            axes.tricontour(mesh, values, levels[1:-1], colors="white",
                            linewidths=0.3, linestyles="solid", alpha=0.6)
    figure.colorbar(filled, ax=all_axes, label=scene["field"]["name"],
                    ticks=MaxNLocator(6), shrink=0.85)
    return figure


def sampled_cells(scene: Json) -> Figure:
    points = patches(scene)
    outlines = np.concatenate([points[:, 0, :-1], points[:, :-1, -1],
                               points[:, -1, :0:-1], points[:, :0:-1, 0]], 1)
    figure, all_axes = views(scene)
    for axes in all_axes:
        axes.add_collection(PolyCollection(
            outlines, facecolors="#e9edf2", edgecolors="#aab2bd",
            linewidths=0.25 if len(outlines) < 5000 else 0.1))
        for name, colour, layer in [("solve", COLOURS[1], 4),
                                    ("estimate", COLOURS[0], 2),
                                    ("outputs", COLOURS[2], 3)]:
            cells = outlines[scene["rules"][name]]
            axes.add_collection(PolyCollection(
                cells, facecolors=colour, zorder=layer,
                alpha=0.85 if name == "solve" else 0.35))
            axes.plot(*cells.mean(axis=1).T, ".", color=colour, markersize=3,
                      zorder=layer, label=f"{name}: {len(cells)} cells")
    figure.legend(*all_axes[0].get_legend_handles_labels(), ncol=3,
                  loc="lower center", bbox_to_anchor=(0.5, 1), markerscale=4)
    return figure
