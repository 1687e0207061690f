# SPDX-License-Identifier: LGPL-2.1-or-later
"""The parts of benchmark.py that measure dtm-solid."""

import random
import statistics

import solid_cases as cases
from benchmark_runs import CASES, OUTPUT, Json, model_of, run, show


def words_of(case: cases.Case) -> list[str]:
    OUTPUT.mkdir(parents=True, exist_ok=True)
    return case.mesh(OUTPUT) + ["Report/After full solves=false"] + [
        key.replace("__", "/").replace("_", " ") + f"={value}"
        for key, value in case.entries.items()]


def convergence() -> None:
    def full(case: cases.Case, level: int, *words: str) -> tuple[int, Json]:
        found = run("solid", "full", "solid", *words_of(case), *words,
                    f"Mesh/Refinements={level}")
        return found["dofs"], found["results"][0]

    for level in range(4):
        for law in ("linear", "neo-hookean"):
            dofs, result = full(cases.cook(law), level, "--probe", "48,52")
            show(f"Cook, {law}", dofs=dofs, u_y=result["probes"][0][1])
    for level in range(3):
        dofs, _ = full(cases.le10(), level, "--fields")
        show("LE10", dofs=dofs, stress_yy=cases.value_in_vtu(
            OUTPUT / "solid" / "solution-0000.vtu", "stress_yy", (2, 0, 0.3)))
    for name, case, mu, output, exact in [
            ("tube", cases.tube(), "0.1", "max_von_mises",
             cases.tube_outputs(0.1)["max_von_mises"]),
            ("hole", cases.hole(), "1,0", "max_von_mises", 3),
            ("cantilever", cases.cantilever(), "0.007", "frequency_1",
             cases.cantilever_frequencies(0.007)[0])]:
        for level in range(3):
            dofs, result = full(case, level, "--mu", mu)
            show(name, dofs=dofs, off_by=result["outputs"][output] / exact - 1)


def compare(name: str, words: list[str], n: int) -> None:
    """The model `name` against full solves at random shapes."""
    draw = random.Random(1)
    box = run("solid", "solve", "queries", *model_of(name))["parameters"]
    queries = "Queries/Parameters=" + ";".join(
        ",".join(str(draw.uniform(r["lower"], r["upper"])) for r in box)
        for _ in range(n))
    reduced = run("solid", "solve", "queries", *model_of(name), queries)
    full = run("solid", "full", "solid", *words, queries, "Threads=1")
    pairs = list(zip(reduced["results"], full["results"]))
    show(f"{name}, {n} shapes", ok=sum(r["status"] == "ok" for r, _ in pairs),
         covered=statistics.mean(
             abs(r["outputs"][key] - value) <= r["output_bounds"][key]
             for r, f in pairs for key, value in f["outputs"].items()),
         **{key: max(abs(r["outputs"][key] / f["outputs"][key] - 1)
                     for r, f in pairs) for key in pairs[0][1]["outputs"]})


def train(name: str, words: list[str], tolerance: str = "1e-3") -> None:
    found = run("solid", "train", name, *words, "--tolerance", tolerance,
                "Threads=1")
    model = found["model"]
    show(name, dofs=found["dofs"], modes=model["modes"],
         points=model["sampled_points"], full_solves=model["full_solves"],
         measured=model["measured_error"], wall=found["wall"], MB=found["MB"])


def solids() -> None:
    convergence()
    for name, words in [
            ("tube", words_of(cases.tube())),
            ("hole", words_of(cases.hole())),
            ("cantilever", words_of(cases.cantilever())),
            *((f"coarse-{file}", [str(CASES / "solid" / f"{file}.prm"),
                                  "Mesh/Refinements=0"])
              for file in ("bracket", "vibration"))]:
        train(name, words)
        compare(name, words, 50)


def time_model(name: str) -> None:
    times = run("solid", "benchmark", "times", *model_of(name),
                "Benchmark/Rounds=2")["benchmark"]
    full, query = times["full_solve"], times["tuned_with_estimate"]
    show(name, full_solve=full, query=query, ratio=full / query)


def bracket() -> None:
    statics, vibration = (str(CASES / "solid" / f"{name}.prm")
                          for name in ("bracket", "vibration"))
    found = run("solid", "optimize", "lightest", statics, "Threads=1")
    print(found["optimum"])
    show("lightest", wall=found["wall"], MB=found["MB"],
         modes=found["model"]["modes"],
         measured=found["model"]["measured_error"])
    time_model("lightest")
    train("vibration", [vibration])
    time_model("vibration")
    train("bracket", [statics], "1e-2")
    time_model("bracket")
