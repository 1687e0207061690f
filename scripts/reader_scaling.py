# SPDX-License-Identifier: LGPL-2.1-or-later
"""How the time and the memory of each mesh reader grow with the cells."""

import subprocess
from pathlib import Path
from typing import Iterator

# Of triangles, so 3.16 times as many on a side are ten times the cells.
SIDES = (100, 316)
FORMATS: dict[str, list[str]] = {
    "Gmsh 2.2": ["a.msh", "-format", "msh22"],
    "Gmsh 4.1": ["a.msh", "-format", "msh41"],
    "Gmsh 4.1, partitioned": ["a.msh", "-part", "4"],
    "Abaqus": ["a.inp", "-setnumber", "Mesh.SaveGroupsOfNodes", "1"],
    "VTK": ["a.vtk"],
    "UCD": []}
SQUARE = """SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 1};
Transfinite Curve{:} = side + 1; Transfinite Surface{1};
Physical Curve("ends") = {2, 4}; Physical Surface("plate") = {1};
"""


def ucd_square(side: int) -> str:
    n = side + 1
    nodes = [f"{1 + k} {k % n} {k // n} 0" for k in range(n * n)]
    corners = [1 + i + n * j for j in range(side) for i in range(side)]
    cells = [f"1 0 tri {a} {a + b} {a + c}"
             for a in corners for b, c in [(1, n + 1), (n + 1, n)]]
    return "\n".join([f"{len(nodes)} {len(cells)} 0 0 0", *nodes, *cells, ""])


def write_square(folder: Path, side: int, options: list[str]) -> Path:
    if not options:
        (folder / "a.ucd").write_text(ucd_square(side), "utf-8")
        return folder / "a.ucd"
    (folder / "a.geo").write_text(f"side = {side};{SQUARE}", "utf-8")
    subprocess.run(["gmsh", "-2", "a.geo", "-o", *options], cwd=folder,
                   check=True, stdout=subprocess.DEVNULL)
    return folder / options[0]


def cost(programs: Path, mesh: Path) -> list[float]:
    """The least seconds and megabytes of three runs."""
    runs = [subprocess.check_output(
        [programs / "dtm-benchmark-reader", mesh]).split() for _ in range(3)]
    return [min(map(float, column)) for column in zip(*runs)]


def measure_readers(programs: Path,
                    folder: Path) -> Iterator[tuple[str, dict[str, float]]]:
    folder.mkdir(parents=True, exist_ok=True)
    for name, options in FORMATS.items():
        small, large = (cost(programs, write_square(folder, side, options))
                        for side in SIDES)
        yield name, {"time": large[0] / small[0], "seconds": large[0],
                     "memory": large[1] / small[1], "MB": large[1]}
