# SPDX-License-Identifier: LGPL-2.1-or-later
"""The report's sections on training, optima and sweeps."""

import math

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from charts import COLOURS, positive, use_log_scale
from page import Json, Page, number

MOST_PANELS = 8


def names_of(summary: Json) -> list[str]:
    return [entry["name"] for entry in summary["parameters"]]


def place_in(entry: Json, value: float) -> float:
    """From 0 to 1. As in training, a range over decades has a log scale."""
    lower, upper = float(entry["lower"]), float(entry["upper"])
    if lower * upper > 0 and max(lower / upper, upper / lower) > 20:
        return math.log(value / lower) / math.log(upper / lower)
    return (value - lower) / (upper - lower or 1)


def greedy_chart(summary: Json) -> Figure:
    greedy = summary["model"]["greedy"]
    figure = Figure(figsize=(10, 3.8))
    errors, places = figure.subplots(1, 2, gridspec_kw={"wspace": 0.3})
    models = [step for step in greedy["steps"] if step["sampled_cells"]]
    spans = [step for step in greedy["steps"] if not step["sampled_cells"]]
    for i, (steps, key, label) in enumerate([
            (models, "predicted_error", "a model, predicted for the box"),
            (models, "measured_error", "a model, against full solves"),
            (spans, "measured_error", "the best fit of new solutions")]):
        errors.plot([step["snapshots"] for step in steps],
                    [positive(step[key]) for step in steps], "os^"[i] + "-",
                    color=COLOURS[i], label=label, markersize=4)
    errors.axhline(greedy["tolerance"], color="grey", label="tolerance")
    use_log_scale(errors, "y")
    errors.set(xlabel="snapshots", ylabel="relative error")
    errors.xaxis.set_major_locator(MaxNLocator(integer=True))
    errors.legend(loc="lower left", bbox_to_anchor=(0, 1), frameon=False)

    chosen = summary["model"]["snapshot_parameters"]
    scaled = [[place_in(entry, mu[d]) for mu in chosen]
              for d, entry in enumerate(summary["parameters"])] or [[0]]
    image = places.imshow(scaled, aspect="auto", vmin=0, vmax=1, extent=(
        0.5, len(chosen) + 0.5, len(scaled) - 0.5, -0.5))
    places.set_yticks(range(len(names_of(summary))), names_of(summary))
    places.xaxis.set_major_locator(MaxNLocator(integer=True))
    places.set_xlabel("snapshot")
    figure.colorbar(image, label="place in its range")
    return figure


def add_greedy(page: Page, summary: Json) -> None:
    greedy = summary["model"]["greedy"]
    page.heading("Greedy training")
    page.text(f"The tolerance is {greedy['tolerance']:g}, and the error is "
              f"up to {number(greedy['error'], '.2g')}. Training stopped "
              + {"tolerance": "at the tolerance.", "budget": "at its budget.",
                 "stalled": "when it stalled."}[greedy["stop"]])
    page.chart(greedy_chart(summary), "The convergence, and the parameters "
               "in the order in which they were chosen.")
    page.table(["snapshot", *names_of(summary)], [
        [str(k + 1), *(number(value, "g") for value in mu)]
        for k, mu in enumerate(summary["model"]["snapshot_parameters"])])


def cost_chart(seconds: dict[str, float]) -> Figure:
    stages = sorted(seconds, key=lambda stage: seconds[stage])
    figure = Figure(figsize=(10, 1 + 0.25 * len(stages)))
    bars = figure.subplots()
    bars.barh(stages, [seconds[stage] for stage in stages], color=COLOURS[0])
    bars.set_xlabel("seconds")
    return figure


def add_cost(page: Page, training: Json) -> None:
    page.heading("What training cost")
    facts = [(f"{sum(training['seconds'].values()):.3g} s", "of training")]
    if training["repaid_after"] is not None:
        facts += [(f"{1e3 * training['full_solve']:,.1f} ms", "a full solve"),
                  (f"{1e3 * training['query']:.2g} ms", "a complete query"),
                  (f"{training['repaid_after']:,.0f}", "queries repay it")]
    page.facts(facts)
    page.chart(cost_chart(training["seconds"]), "Where the time went.")


def add_optimum(page: Page, summary: Json) -> None:
    optimum = summary["optimum"]
    page.heading("The optimum")
    page.facts([(number(optimum["objective_full"], ".7g"),
                 "objective, by a full solve"),
                (number(optimum["objective"], ".7g"), "by the search's model"),
                (str(optimum["full_solves"]), "full solves in all")])
    page.table(["parameter or output", "value"], [
        [name, number(value, ".6g")] for name, value in
        [*zip(names_of(summary), optimum["mu"]),
         *optimum["outputs_full"].items()]])
    if summary.get("model", {}).get("local"):
        page.text("The saved model holds near this optimum only, in the "
                  "ranges above. It flags a query outside them.")


def output_chart(summary: Json, scene: Json, index: int, name: str) -> Figure:
    """The output against each parameter, and its distribution."""
    names = names_of(summary)[:MOST_PANELS]
    values = [point["outputs"][index] for point in scene["samples"]]
    figure = Figure(figsize=(10, 2.8))
    panels = figure.subplots(1, len(names) + 1, sharey=True)
    for d, label in enumerate(names):
        panels[d].plot([point["mu"][d] for point in scene["samples"]], values,
                       ".", markersize=2, color=COLOURS[0])
        panels[d].set_xlabel(label)
        panels[d].xaxis.set_major_locator(MaxNLocator(3))
    panels[0].set_ylabel(name)
    panels[-1].hist(values, 30, orientation="horizontal", color=COLOURS[2])
    panels[-1].set_xlabel("count")
    return figure


def add_sweep(page: Page, summary: Json, scene: Json) -> None:
    sweep = summary["sweep"]
    page.heading("The sweep")
    page.text(f"{sweep['points']} parameters, of which {sweep['failed']} have "
              "no solution. sweep.csv has them all.")
    levels = [f"{100 * level:g}%" for level in sweep["levels"]]
    page.table(["output", "mean", "standard deviation", *levels], [
        [name, *(number(value, ".6g") for value in [
            entry["mean"], entry["standard_deviation"], *entry["quantiles"]])]
        for name, entry in sweep["outputs"].items()])
    for index, (name, entry) in enumerate(sweep["outputs"].items()):
        page.chart(output_chart(summary, scene, index, name),
                   f"{name} against each parameter, and its distribution.")
        if entry["sobol_first"]:
            page.table(["Sobol index", *names_of(summary)], [
                [label, *(number(value, ".3f") for value in entry[key])]
                for label, key in [("first order", "sobol_first"),
                                   ("total", "sobol_total")]])
