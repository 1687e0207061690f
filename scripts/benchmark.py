# SPDX-License-Identifier: LGPL-2.1-or-later
"""Measures the figures of the manual: benchmark.py PROGRAMS [PART...]

The parts are airfoil, ahmed, tutorials, scale, design, refined, package,
generated, readers, rows, formulas, costs, searches, solids, bracket,
cylinder_in_time, warming, shedding, naca_0012, polar, better_airfoil,
flow_in_3d and explorer; by default, all. The part triangles needs deal.II 9.6,
and profiles a folder of files in DTM_PROFILES. The parts baseline and queries
need another build's programs in DTM_BASELINE. Results go to output/benchmark.
Run it on an idle machine.
"""

import os
import random
import shutil
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Callable

from aerodynamics_benchmarks import (better_airfoil, flow_in_3d, naca_0012,
                                     polar, profiles)
from benchmark_runs import CASES, OUTPUT, PROGRAMS, Json, model_of, run, show
from explorer_benchmark import explorer
from generated_trials import run_trials
from reader_scaling import measure_readers
from solid_benchmarks import bracket, solids
from time_benchmarks import cylinder_in_time, shedding, warming
from wavy_cases import wavy_body, wavy_wall

QUERY_CASES = [("airfoil", "airfoil", CASES / "airfoil" / "paper.prm"),
               ("diffusion", "plate", CASES / "diffusion" / "plate.prm"),
               ("flow", "ellipse", CASES / "flow" / "ellipse.prm"),
               ("ahmed", "ahmed", CASES / "ahmed" / "paper.prm")]


def query_seconds(times: Json) -> float:
    return float(times["tuned"] or times["fevalues"])


def time_model(program: str, name: str, *words: str) -> Json:
    found = run(program, "benchmark", f"{name}-times", *model_of(name), *words)
    name = " ".join([name, *words])
    times = found["benchmark"]
    show(f"{name}, seconds", **{
        key: value for key, value in times.items() if value})
    show(f"{name}, ratios",
         full_over_query=times["full_solve"] / query_seconds(times),
         all_over_sampled_cells=times["full_quadrature"] / times["fevalues"])
    if times["tuned"]:
        whole = times["tuned_with_estimate"]
        show(f"{name}, tuned", with_estimate=whole / times["tuned"],
             fevalues_over_tuned=times["fevalues"] / times["tuned"],
             gradients_in_queries=times["with_gradients"] / whole)
    return times


def study(program: str, name: str, *words: str, sizes: str = "") -> Json:
    found = run(program, "study", name, *words, f"Study/Modes={sizes}",
                "Study/Tolerances=")
    for row in found["study"] if sizes else []:
        show(f"{name}, N = {row['modes']}", **row["output_errors"], **{
            key: value for key, value in row.items()
            if key.endswith(("_cells", "_points"))
            or key.startswith(("error", "estimate_"))
            if isinstance(value, (int, float))})
    row, = (row for row in found["study"]
            if row["modes"] == found["model"]["modes"])
    pairs = [(bound, error) for bound, error in zip(
        row["error_bounds"], row["errors"]) if bound] or [(0, 1)]
    show(name, dofs=found["dofs"], cells=found["cells"], modes=row["modes"],
         sampled=row["sampled_cells"], points=row["sampled_points"],
         estimator=row["estimator_points"],
         outputs=found["model"]["output_points"],
         sentinels=found["model"]["sentinel_cells"],
         full_solves=found["model"]["full_solves"] - len(row["errors"]),
         error=row["error"], worst=max(row["errors"]),
         over_projection=row["error"] / row["error_projection"],
         covered=statistics.mean(b >= e for b, e in pairs),
         median_bound=statistics.median(b / e for b, e in pairs),
         wall=found["wall"], MB=found["MB"])
    return found


def training(program: str, name: str, *words: str) -> None:
    """On one thread, as the full solves that it is compared with."""
    found = run(program, "train", f"{name}-training", "Threads=1", *words)
    show(f"{name}, training", seconds=found["training_seconds"],
         full_solves=found["model"]["full_solves"], MB=found["MB"])


def airfoil() -> None:
    paper = str(CASES / "airfoil" / "paper.prm")
    training("airfoil", "airfoil", paper)
    study("airfoil", "airfoil", paper, sizes="1, 2, 5, 10, 15, 20")
    time_model("airfoil", "airfoil")
    time_model("airfoil", "airfoil", "Queries/Instruction set=avx2")
    subprocess.run([PROGRAMS / "dtm-benchmark-nnls", paper], check=True)


def triangles() -> None:
    study("airfoil", "triangles", str(CASES / "airfoil" / "triangles.prm"),
          sizes="1, 2, 5, 10")
    time_model("airfoil", "triangles")


def other_build() -> Path:
    if "DTM_BASELINE" not in os.environ:
        sys.exit("Set DTM_BASELINE to the other build's folder of programs.")
    return Path(os.environ["DTM_BASELINE"])


def baseline() -> None:
    """The full model against another build's, with the two taking turns."""
    other = other_build()

    def results(programs: Path, name: str, parameters: list[str]) -> Json:
        return run(name, "full", "baseline", str(CASES / name / "paper.prm"),
                   "Threads=1", "Report/After full solves=false",
                   "Queries/Parameters=" + ";".join(parameters),
                   programs=programs)["results"]

    def airfoil_solve(programs: Path) -> float:
        shapes = [f"{0.09 + 0.002 * k}, 0.12, 0.2, 0.7" for k in range(30)]
        return float(statistics.median(
            r["seconds"] for r in results(programs, "airfoil", shapes)))

    def ahmed_jacobian(programs: Path) -> float:
        result, = results(programs, "ahmed", ["25"])
        return float(result["assembly_seconds"] / result["iterations"])

    for seconds, n_pairs in [(airfoil_solve, 7), (ahmed_jacobian, 1)]:
        pairs = [(seconds(other), seconds(PROGRAMS)) for _ in range(n_pairs)]
        show(seconds.__name__,
             baseline=statistics.median(pair[0] for pair in pairs),
             this_build=statistics.median(pair[1] for pair in pairs),
             ratio=statistics.median(old / new for old, new in pairs))


def complete_query(program: str, name: str, rounds: int = 3,
                   programs: Path = PROGRAMS) -> float:
    return float(run(program, "benchmark", "query-times", *model_of(name),
                     f"Benchmark/Rounds={rounds}", programs=programs
                     )["benchmark"]["tuned_with_estimate"])


def compare_queries(program: str, name: str, n_turns: int) -> None:
    """Each build with its own model, and this one with the other's."""
    turns = [(complete_query(program, f"{name}-other", 1, other_build()),
              complete_query(program, name, 1),
              complete_query(program, f"{name}-other", 1))
             for _ in range(n_turns)]
    show(f"{name}, complete query",
         baseline=statistics.median(turn[0] for turn in turns),
         this_build=statistics.median(turn[1] for turn in turns),
         ratio=statistics.median(old / new for old, new, _ in turns),
         same_model=statistics.median(old / same for old, _, same in turns))


def queries() -> None:
    for program, name, file in QUERY_CASES:
        for programs, suffix in [(other_build(), "-other"), (PROGRAMS, "")]:
            row, = run(program, "study", name + suffix, str(file), "Threads=1",
                       "Training/Modes=10", "Study/Modes=10",
                       "Study/Tolerances=", programs=programs)["study"]
            show(name + suffix, points=row.get("sampled_points", 0),
                 over_projection=row["error"] / row["error_projection"])
        compare_queries(program, name, 1 if name == "ahmed" else 5)


def time_rows(program: str, name: str, n_rows: int) -> None:
    """By the wall clock, with the program's start and the result file."""
    box = run(program, "solve", "queries", *model_of(name))["parameters"]
    table = OUTPUT / "rows.csv"
    table.write_text("".join(
        ",".join(str(random.uniform(entry["lower"], entry["upper"]))
                 for entry in box) + "\n" for _ in range(n_rows)), "utf-8")
    found = run(program, "solve", "queries", *model_of(name), "Threads=1",
                "--mu-file", str(table))
    query = statistics.median(row["seconds"] for row in found["results"])
    show(f"{name}, a row", seconds=found["wall"] / n_rows,
         queries=found["wall"] / n_rows / query)


def rows() -> None:
    for program, name, file in QUERY_CASES[:2]:
        run(program, "train", name, str(file), "Training/Modes=10")
        time_rows(program, name, 500_000)


def formulas() -> None:
    """The plate, with numbers and with formulas for its coefficients."""
    program, _, file = QUERY_CASES[1]
    cases: dict[str, list[str]] = {"numbers": [], "formulas": [
        "Diffusion/Conductivity=sleeve: 5 + x^2; "
        "plate: 1 + 0.3 * sin(2 * x) * cos(y)",
        "Diffusion/Source=plate: exp(-(x - shift)^2 - y^2)"]}
    for name, words in cases.items():
        model = run(program, "train", name, str(file), "Mesh/Refinements=3",
                    "Training/Modes=10", *words)["model"]
        show(name, complete_query=complete_query(program, name),
             points=model["sampled_points"] + model["estimator_points"])


def refined() -> None:
    for more in ("0", "2"):
        found = run("airfoil", "train", f"refined-{more}", "--refine", more,
                    str(CASES / "airfoil" / "paper.prm"))
        show(f"refined {more} times", cells=found["cells"], MB=found["MB"],
             points=found["model"]["sampled_points"])
    show("16 times the cells", query=statistics.median(
        complete_query("airfoil", "refined-2")
        / complete_query("airfoil", "refined-0") for _ in range(5)))


def package() -> None:
    """The Debian package's program against the local one."""
    run("airfoil", "train", "package", str(CASES / "airfoil" / "paper.prm"))
    folder = (OUTPUT / "package").resolve()
    subprocess.run(["cpack", "-B", folder], cwd=PROGRAMS.parent, check=True,
                   stdout=subprocess.DEVNULL)
    subprocess.run(["dpkg-deb", "--extract", *folder.glob("*.deb"),
                    folder / "root"], check=True)

    def query(programs: Path) -> float:
        return query_seconds(run(
            "airfoil", "benchmark", "package-times", *model_of("package"),
            programs=programs)["benchmark"])

    show("package over local build", query=statistics.median(
        query(folder / "root" / "usr" / "bin") / query(PROGRAMS)
        for _ in range(3)))


def ahmed() -> None:
    training("ahmed", "ahmed", str(CASES / "ahmed" / "paper.prm"))
    study("ahmed", "ahmed", str(CASES / "ahmed" / "paper.prm"),
          sizes="1, 3, 5, 8, 10")
    time_model("ahmed", "ahmed")


def time_complete_query(name: str) -> None:
    """For a model without the tuned path, near the centre of its box."""
    centre = run(name, "solve", "queries", *model_of(name))["results"][0]["mu"]
    rows = (",".join(str(x * (1 - k / 30000)) for x in centre)
            for k in range(300))
    found = run(name, "solve", "queries", *model_of(name), "Threads=1",
                "Queries/Parameters=" + ";".join(rows))
    show(name, complete_query=statistics.median(
        r["seconds"] for r in found["results"]))


def tutorials() -> None:
    cases: dict[str, list[str]] = {
        "poisson": [], "supg": [], "stokes": [], "dg": [],
        "diffusion": [str(CASES / "diffusion" / "plate.prm")],
        "flow": [str(CASES / "flow" / "ellipse.prm")]}
    for name, words in cases.items():
        study(name, name, *words)
        training(name, name, *words)
        if not time_model(name, name)["tuned"]:
            time_complete_query(name)
    elasticity()


def elasticity() -> None:
    study("elasticity", "elasticity")
    training("elasticity", "elasticity")
    time_complete_query("elasticity")
    run("elasticity", "train", "elasticity-0", "Mesh/Refinements=0")
    coarse, fine = (time_model("elasticity", name)
                    for name in ("elasticity-0", "elasticity"))
    show("8 times the cells", query=fine["fevalues"] / coarse["fevalues"])


def train(program: str, name: str, ranks: int, *words: str) -> Json:
    found = run(program, "train", name, "Threads=1", *words, ranks=ranks)
    show(name, dofs=found["dofs"], seconds=found["wall"], MB=found["MB"],
         sampled=found["model"]["sampled_cells"])
    return found


def airfoil_on_ranks() -> None:
    def seconds(ranks: int, tolerance: str) -> float:
        return float(train("airfoil", f"airfoil-{ranks}", ranks,
                           str(CASES / "airfoil" / "paper.prm"),
                           f"Training/Tolerance={tolerance}")["wall"])

    for tolerance in ("0", "1e-4"):
        show(f"airfoil on 2 ranks, tolerance {tolerance}",
             speedup=statistics.median(
                 seconds(1, tolerance) / seconds(2, tolerance)
                 for _ in range(3)))


def scale() -> None:
    def block(name: str, ranks: int, *words: str) -> Json:
        return train("diffusion", name, ranks,
                     str(CASES / "diffusion" / "block.prm"), *words)

    airfoil_on_ranks()
    idle = block("idle", 2, "Mesh/Subdivisions=1")["MB"]
    small = block("small", 1, "Mesh/Subdivisions=4")
    many = block("many", 1, "Mesh/Subdivisions=4", "Training/Snapshots=100")
    show("10 times the snapshots", memory=many["MB"] / small["MB"])
    tenth = block("tenth", 1, "Mesh/Subdivisions=6")
    one, two = block("large-1", 1), block("large-2", 2)
    show("10 times the cells", time=one["wall"] / tenth["wall"],
         memory=one["MB"] / tenth["MB"])
    show("large on 2 ranks", speedup=one["wall"] / two["wall"],
         memory_above_idle=(two["MB"] - idle) / (one["MB"] - idle))

    # The task benchmark would spend its time on the large full solves.
    def query(name: str) -> float:
        found = run("diffusion", "solve", "queries", *model_of(name),
                    "Threads=1", *["--mu", "0.1,0.1"] * 2000)
        return float(statistics.median(r["seconds"] for r in found["results"]))

    show("large over small", query=statistics.median(
        query("large-2") / query("small") for _ in range(3)))


def greedy_airfoil() -> None:
    for tolerance, n in [("1e-3", 50), ("1e-4", 200)]:
        study("airfoil", f"airfoil-{tolerance}", "--tolerance", tolerance,
              str(CASES / "airfoil" / "paper.prm"),
              f"Study/Test parameters={n}")


def greedy_ahmed() -> None:
    for tolerance in ("1e-2", "1e-3"):
        study("ahmed", f"ahmed-{tolerance}", "--tolerance", tolerance,
              "Study/Test parameters=50")

    best = run("ahmed", "optimize", "ahmed-optimum", *model_of("ahmed-1e-3"))
    angles = [5 + 2.5 * k for k in range(19)] + [
        round(best["optimum"]["mu"][0]) + k / 4 for k in range(-6, 7)]
    swept = run("ahmed", "full", "ahmed-sweep", "Queries/Parameters="
                + ";".join(map(str, sorted(set(angles)))))
    least = min(swept["results"], key=lambda r: float(r["outputs"]["drag"]))
    show("least drag", optimiser=best["optimum"]["mu"][0],
         drag=best["optimum"]["objective_full"], full_solves=least["mu"][0])


def design() -> None:
    greedy_airfoil()
    greedy_ahmed()


def other_solve(program: str, words: list[str], box: list[Json]) -> float:
    """The median full solve of the other build, at random parameters."""
    draw = random.Random(1)
    shapes = (",".join(str(draw.uniform(r["lower"], r["upper"])) for r in box)
              for _ in range(9))
    results = run(program, "full", "baseline", *words, "Threads=1",
                  "Report/After full solves=false",
                  "Queries/Parameters=" + ";".join(shapes),
                  programs=other_build())["results"]
    return float(statistics.median(r["seconds"] for r in results))


def costs() -> None:
    """The whole command on one thread, over the median of its own solves,
    and of another build's if DTM_BASELINE names one."""
    for program, name, tolerance, words in [
            ("airfoil", "airfoil", "1e-4", [str(QUERY_CASES[0][2])]),
            ("airfoil", "bumps", "1e-3", [str(CASES / "airfoil/bumps.prm")]),
            ("diffusion", "wall-16", "1e-3", wavy_wall(16)),
            ("diffusion", "wall-50", "1e-2", wavy_wall(50)),
            ("flow", "body-10", "1e-2",
             [str(QUERY_CASES[2][2]), *wavy_body(5)])]:
        found = run(program, "train", f"{name}-cost", *words, "Threads=1",
                    "--tolerance", tolerance)
        model = found["model"]
        cost = found["training"]
        show(name, **{key: model[key] for key in (
            "snapshots", "full_solves", "modes", "sampled_points",
            "estimator_points")}, error=model["greedy"]["error"],
            wall=found["wall"], MB=found["MB"], solve=cost["full_solve"],
            in_solves=found["wall"] / cost["full_solve"])
        show(f"{name}, seconds", **cost["seconds"])
        if "DTM_BASELINE" in os.environ and name != "bumps":
            solve = other_solve(program, words, found["parameters"])
            show(name, baseline=solve, in_those=found["wall"] / solve)


def searches() -> None:
    """From nothing, against the adjoint method, on one thread."""
    for program, file in [("diffusion", "shaft"), ("flow", "body")]:
        for model in ("reduced", "full"):
            found = run(program, "optimize", f"{file}-{model}", "Threads=1",
                        str(CASES / program / f"{file}.prm"),
                        f"Optimization/Model={model}")
            optimum = found["optimum"]
            stages = found.get("training", {}).get("seconds", {})
            print(f"{file}, {model}: {optimum['objective_full']:.8g}")
            show(f"{file}, {model}", dofs=found["dofs"], wall=found["wall"],
                 steps=optimum["steps"], full_solves=optimum["full_solves"],
                 search=found["training_seconds"] - sum(stages.values()),
                 local_model=sum(stages.values()))


def generated() -> None:
    """Tune against other seeds, so that these stay unseen."""
    shutil.rmtree(OUTPUT / "generated", ignore_errors=True)
    run_trials(PROGRAMS, OUTPUT / "generated", range(1000, 1200))
    run_trials(PROGRAMS, OUTPUT / "generated", range(2000, 2040), True)
    run_trials(PROGRAMS, OUTPUT / "generated", range(3000, 3020), in_time=True)


def readers() -> None:
    for name, figures in measure_readers(PROGRAMS, OUTPUT / "readers"):
        show(f"{name}, 10 times the cells", **figures)


PARTS: dict[str, Callable[[], None]] = {part.__name__: part for part in [
    airfoil, ahmed, tutorials, scale, design, refined, package, generated,
    readers, rows, formulas, costs, searches, solids, bracket,
    cylinder_in_time, warming, shedding, naca_0012, polar, better_airfoil,
    flow_in_3d, explorer, airfoil_on_ranks, elasticity, greedy_airfoil,
    greedy_ahmed, triangles, profiles, baseline, queries]}

if __name__ == "__main__":
    for chosen in sys.argv[2:] or list(PARTS)[:23]:
        if chosen not in PARTS:
            sys.exit(f"There is no part {chosen}. Name {', '.join(PARTS)}.")
        PARTS[chosen]()
