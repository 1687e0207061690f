# SPDX-License-Identifier: LGPL-2.1-or-later
"""Writes the HTML report: report.py SUMMARY.json SCENE.json PAGE.html"""

import json
import sys
from pathlib import Path

import charts
import design
import histories
import pictures
import solids
from page import Json, Page, number


def add_overview(page: Page, summary: Json) -> None:
    model = summary["model"]
    facts = [
        (f"{summary['dofs']:,}", "unknowns in the full model"),
        (f"{model['modes']}", "modes in the reduced model"),
        (f"{model['sampled_cells']} of {summary['cells']:,}", "cells sampled"),
        (f"{model['sampled_points']:,}", "quadrature points in a solve"),
    ]
    if model.get("measured_error") is not None:
        facts.append((number(model["measured_error"], ".1e"),
                      "largest error measured in training"))
    for row in summary.get("study", []):
        if row["default"] and row["modes"] == model["modes"]:
            facts.append((number(row["error"], ".1e"),
                          "mean relative error, unseen shapes"))
    page.facts(facts)
    box = "; ".join(f"{entry['name']} {entry['lower']:g} to {entry['upper']:g}"
                    for entry in summary["parameters"])
    page.text(f"Trained on {model['snapshots']} snapshots. Parameters: {box}.")
    for warning in model["warnings"]:
        page.text(f"Warning: {warning}", "warning")


def add_scene(page: Page, scene: Json, is_in_time: bool) -> None:
    mu = ", ".join(f"{value:g}" for value in scene["field"]["mu"])
    page.heading("The solution at the end" if is_in_time else "The solution")
    kind = "reduced" if "rules" in scene else "full"
    is_solid = "faces" in scene["field"]
    draw = solids.field if is_solid else pictures.field
    page.picture(draw(scene), f"The {kind} solution"
                 + (f" at \u03bc = ({mu})." if mu else "."))
    for further in scene["further"]:
        page.picture(draw(scene | {"field": further}), further["caption"])
    if "profile" in scene:
        x0, y0, x1, y1 = scene["profile"]["line"]
        page.chart(charts.profiles(scene),
                   f"The profile from ({x0:g}, {y0:g}) to ({x1:g}, {y1:g}).")
    if "rules" in scene:
        page.heading("The sampled cells")
    if "rules" in scene and is_solid:
        page.picture(solids.sampled_cells(scene),
                     "A dot marks each cell that a query has points in.")
    elif "rules" in scene:
        page.picture(pictures.sampled_cells(scene),
                     "A query has points in the coloured cells only. A dot "
                     "marks each, since many are too small to see.")


def add_study(page: Page, summary: Json) -> None:
    rows = summary["study"]
    page.heading("Accuracy")
    page.chart(charts.accuracy(summary),
               f"Means over {len(summary['test_solves'])} unseen parameters. "
               "No model can beat the projection onto its basis. The default "
               "rule is the one that training uses; the others stop at a "
               "fixed tolerance. The regression interpolates the snapshots' "
               "coefficients, and solves no equation.")
    page.chart(charts.fields_and_outputs(summary),
               "The error of each field and of each output, with the default "
               "rule.")
    page.heading("The error estimate")
    page.chart(charts.estimator_sizes(summary),
               "The estimator's test functions and cells.")
    page.chart(charts.estimate_against_error(summary),
               "Each point is one unseen parameter and one basis size, with "
               "the default rule. The estimate follows the error, but is not "
               "a bound on it.")
    page.heading("The study in numbers")
    page.table(
        ["N", "rule", "cells", "points", "projection", "regression",
         "all cells", "error", "estimate / dual norm"],
        [[str(row["modes"]), charts.rule_name(row), str(row["sampled_cells"]),
          str(row["sampled_points"]), number(row["error_projection"], ".2e"),
          number(row["error_regression"], ".2e"),
          number(row["error_full_quadrature"], ".2e"),
          number(row["error"], ".2e"),
          number(row["estimate_ratio_min"], ".3f") + " to "
          + number(row["estimate_ratio_max"], ".3f")] for row in rows])


def add_queries(page: Page, summary: Json) -> None:
    results = summary["results"][:20]
    outputs = list(results[0]["outputs"])
    page.heading("Queries")
    page.table(
        [", ".join(entry["name"] for entry in summary["parameters"]),
         "status", *outputs, "estimate", "error bound"],
        [[", ".join(number(value, "g") for value in result["mu"]),
          result["status"],
          *(number(result["outputs"][name], ".7g") for name in outputs),
          number(result["estimate"], ".2e"),
          number(result["error_bound"], ".2e")] for result in results])
    if len(results) < len(summary["results"]):
        page.text("These are the first ones. summary.json has all.")


def main(summary_file: str, scene_file: str, page_file: str) -> None:
    summary = json.loads(Path(summary_file).read_text(encoding="utf-8"))
    scene = json.loads(Path(scene_file).read_text(encoding="utf-8"))
    page = Page(summary["title"],
                f"{summary['program']}, deal.DtM {summary['version']}")
    if "model" in summary:
        add_overview(page, summary)
    else:
        page.facts([(f"{summary['cells']:,}", "cells"),
                    (f"{summary['dofs']:,}", "unknowns")])
    if "optimum" in summary:
        design.add_optimum(page, summary)
    for section in scene["sections"]:
        page.heading(section["heading"])
        page.chart(charts.side_by_side(section["charts"]), section["caption"])
    if "field" in scene:
        add_scene(page, scene, any(
            "history" in result for result in summary["results"]))
        histories.add_history(page, summary, scene)
    if "sweep" in summary:
        design.add_sweep(page, summary, scene)
    add_queries(page, summary)
    if "sweep" in scene:
        page.chart(charts.sweep(summary, scene),
                   "The reduced model's outputs across the range"
                   + (", with full solves that it has not seen."
                      if "study" in summary else "."))
    if "greedy" in summary.get("model", {}):
        design.add_greedy(page, summary)
    if "training" in summary:
        design.add_cost(page, summary["training"])
    if "study" in summary:
        add_study(page, summary)
    Path(page_file).write_text(page.html(), encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
