# SPDX-License-Identifier: LGPL-2.1-or-later
"""Problems for dtm-solid whose answers are known. In the name of an entry, __
stands for / and _ for a space."""

import base64
import math
import re
import struct
import subprocess
import zlib
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Case:
    geometry: str
    """For Gmsh. Without one, the entries choose the mesh."""

    entries: dict[str, object]

    def mesh(self, folder: Path) -> list[str]:
        """Makes it, and returns the words that name it."""
        if not self.geometry:
            return []
        file = folder / f"{zlib.crc32(self.geometry.encode()):x}.msh"
        if not file.exists():
            file.with_suffix(".geo").write_text(self.geometry, "utf-8")
            subprocess.run(["gmsh", "-3", "-order", "2",
                            file.with_suffix(".geo")],
                           check=True, capture_output=True)
        return ["--mesh", str(file)]


def polygon(*corners: tuple[float, float]) -> str:
    """Its line k begins at corner k, counted from 1."""
    n = len(corners)
    return "".join(f"Point({k + 1}) = {{{x}, {y}, 0}};\n"
                   for k, (x, y) in enumerate(corners)) + "".join(
        f"Line({k + 1}) = {{{k + 1}, {(k + 1) % n + 1}}};\n"
        for k in range(n)) + (f"Curve Loop(1) = {{1 : {n}}};\n"
                              "Plane Surface(1) = {1};\n"
                              "Physical Surface(1) = {1};\n")


ANGLE = polygon((0, 0), (1, 0), (1, 0.4), (0.4, 0.4), (0.4, 1), (0, 1)) + """
Physical Curve("tip") = {2}; Physical Curve("top") = {5}; MeshSize{:} = 0.05;
"""

CRACK = polygon((0, 0), (0.4, 0), (1, 0), (1, 1), (0, 1)) + """
Physical Curve("planes") = {2, 5}; Physical Curve("top") = {4};
MeshSize{:} = 0.1;
"""


JOINT = polygon((0, 0), (0.5, 0), (0.5, 0.1), (0, 0.1)) + """
Point(5) = {1, 0, 0}; Point(6) = {1, 0.1, 0};
Line(5) = {2, 5}; Line(6) = {5, 6}; Line(7) = {6, 3};
Curve Loop(2) = {5, 6, 7, -2}; Plane Surface(2) = {2};
Physical Surface(2) = {2}; Physical Point("pin") = {1};
Physical Curve("left") = {4}; Physical Curve("right") = {6};
Physical Curve("seam") = {2}; MeshSize{:} = 0.04;
"""


def cook(law: str) -> Case:
    """The neo-Hookean one is in millimetres and newtons."""
    material: dict[str, object] = dict(
        Material__Plane="stress", Material__Poisson_ratio="1 / 3")
    if law != "linear":
        material = dict(Material__Young_modulus="2.6 * 0.4225")
    return Case(polygon((0, 0), (48, 44), (48, 60), (0, 44)) + """
Transfinite Curve{:} = 9; Transfinite Surface{1}; Recombine Surface{1};
Physical Curve("right") = {2}; Physical Curve("left") = {4};
""", material | dict(Material__Law=law, Boundaries__Displacement="left: 0, 0",
                     Boundaries__Traction="right: 0, 1 / 16"))


def le10() -> Case:
    return Case("""
z = -0.3; Point(1) = {0, 0, z}; Point(2) = {2, 0, z}; Point(3) = {3.25, 0, z};
Point(4) = {0, 2.75, z}; Point(5) = {0, 1, z};
Line(1) = {2, 3}; Ellipse(2) = {3, 1, 3, 4}; Line(3) = {4, 5};
Ellipse(4) = {5, 1, 2, 2}; Curve Loop(1) = {1 : 4}; Plane Surface(1) = {1};
Transfinite Curve{1, -3} = 5 Using Progression 1.4;
Transfinite Curve{2, -4} = 7 Using Progression 1.3;
Transfinite Surface{1}; Recombine Surface{1};
a[] = Extrude{0, 0, 0.3}{Surface{1}; Layers{1}; Recombine;};
b[] = Extrude{0, 0, 0.3}{Surface{a[0]}; Layers{1}; Recombine;};
edges[] = Boundary{Surface{a[0]};};
Physical Volume(1) = {a[1], b[1]}; Physical Surface("top") = {b[0]};
Physical Surface("planes") = {a[2], b[2], a[4], b[4]};
Physical Surface("rim") = {a[3], b[3]}; Physical Curve("midline") = {edges[1]};
""", dict(Material__Young_modulus=210e9, Boundaries__Pressure="top: 1e6",
          Boundaries__Displacement="rim: 0, 0, free; midline: free, free, 0",
          Boundaries__Symmetry="planes"))


def tube(unit: float = 1) -> Case:
    """A sector of a steel tube with a bore of 0.05 m, under 100 MPa. The
    parameter is its outer radius. With a unit of 1e3, it is in millimetres,
    megapascals and tonnes."""
    a, b = 0.05 * unit, 0.1 * unit
    stretch = f"(b - {b}) / {b - a} * (1 - {a} / sqrt(x^2 + y^2))"
    return Case(f"""
Point(1) = {{0, 0, 0}};
Point(2) = {{{a} * Cos(0.3), {a} * Sin(0.3), 0}};
Point(3) = {{{b} * Cos(0.3), {b} * Sin(0.3), 0}};
Point(4) = {{{b} * Cos(1.0), {b} * Sin(1.0), 0}};
Point(5) = {{{a} * Cos(1.0), {a} * Sin(1.0), 0}};
Line(1) = {{2, 3}}; Circle(2) = {{3, 1, 4}}; Line(3) = {{4, 5}};
Circle(4) = {{5, 1, 2}}; Curve Loop(1) = {{1 : 4}}; Plane Surface(1) = {{1}};
Transfinite Curve{{1, -3}} = 17 Using Progression 1.1;
Transfinite Curve{{2, 4}} = 13; Transfinite Surface{{1}};
Physical Surface(1) = {{1}}; Physical Curve("bore") = {{4}};
Physical Curve("sides") = {{1, 3}};
""", dict(Parameters__Ranges=f"b: {0.8 * b}, {1.2 * b}",
          Shape__Displacement=f"x * {stretch}, y * {stretch}",
          Material__Young_modulus=210e9 / unit ** 2,
          Material__Density=7850 / unit ** 4, Boundaries__Symmetry="sides",
          Boundaries__Pressure=f"bore: {1e8 / unit ** 2}"))


def tube_outputs(b: float) -> dict[str, float]:
    """Lame's solution in plane strain, at the bore."""
    a, p, young, nu, angle = 0.05, 1e8, 210e9, 0.3, 0.7
    hoop = p * (b ** 2 + a ** 2) / (b ** 2 - a ** 2)
    axial = nu * (hoop - p)
    u = a / young * (hoop - nu * (axial - p))
    return {"compliance": p * u * a * angle, "max_displacement": u,
            "mass": 7850 * angle * (b ** 2 - a ** 2) / 2,
            "max_von_mises": math.sqrt(((hoop + p) ** 2 + (hoop - axial) ** 2
                                        + (axial + p) ** 2) / 2)}


def hole() -> Case:
    """A quarter of a wide plate with an elliptic hole of half-axes a and 1,
    under the stresses 1 along x and s along y."""
    return Case("""
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0, 0.04}; Point(3) = {80, 0, 0, 25};
Point(4) = {80, 80, 0, 25}; Point(5) = {0, 80, 0, 25};
Point(6) = {0, 1, 0, 0.04};
Line(1) = {2, 3}; Line(2) = {3, 4}; Line(3) = {4, 5}; Line(4) = {5, 6};
Circle(5) = {6, 1, 2}; Curve Loop(1) = {1 : 5}; Plane Surface(1) = {1};
Physical Surface(1) = {1}; Physical Curve("planes") = {1, 4};
Physical Curve("right") = {2}; Physical Curve("top") = {3};
""", dict(Parameters__Ranges="a: 0.8, 1.2; s: 0.3, 1.7",
          Shape__Displacement="(a - 1) * x, 0", Material__Plane="stress",
          Boundaries__Symmetry="planes",
          Boundaries__Traction="right: 1, 0; top: 0, s"))


def hole_stress(a: float, s: float) -> float:
    """Inglis' solution, at the ends of the two axes."""
    return max(abs(1 + 2 / a - s), abs(s * (1 + 2 * a) - 1))


def cantilever() -> Case:
    """Of steel, 0.5 m long and 0.01 m high. The parameter is its width."""
    return Case(polygon((0, 0), (0.5, 0), (0.5, 0.01), (0, 0.01)) + """
Transfinite Curve{1, -3} = 21 Using Progression 1.1;
Transfinite Curve{2, 4} = 3; Transfinite Surface{1}; Recombine Surface{1};
a[] = Extrude{0, 0, 0.01}{Surface{1}; Layers{2}; Recombine;};
Physical Volume(1) = {a[1]}; Physical Surface("root") = {a[5]};
""", dict(Parameters__Ranges="width: 0.007, 0.014",
          Shape__Displacement="0, 0, z * (width / 0.01 - 1)",
          Material__Young_modulus=210e9, Material__Density=7850,
          Boundaries__Displacement="root: 0, 0, 0", Vibration__Frequencies=3))


def cantilever_frequencies(width: float) -> list[float]:
    """Euler and Bernoulli's lowest three."""
    return sorted(root ** 2 / (2 * math.pi * 0.5 ** 2) * side
                  * math.sqrt(210e9 / 12 / 7850)
                  for root in (1.875104, 4.694091)
                  for side in (width, 0.01))[:3]


def value_in_vtu(file: Path, name: str, place: tuple[float, ...]) -> float:
    """A scalar array's value at the point that is nearest to a place."""
    text = file.read_text("utf-8")

    def numbers(start: str) -> tuple[float, ...]:
        found = re.search(start + r"[^>]*>\s*(\S+)", text)
        assert found, start
        # A header of four integers comes before the compressed floats.
        data = zlib.decompress(base64.b64decode(found[1][24:]))
        return struct.unpack(f"{len(data) // 4}f", data)

    x = numbers(r"<Points>\s*<DataArray")
    nearest = min(range(len(x) // 3),
                  key=lambda i: math.dist(x[3 * i:3 * i + 3], place))
    return numbers(f'Name="{name}"')[nearest]
