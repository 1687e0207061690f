# SPDX-License-Identifier: LGPL-2.1-or-later
"""Seeded problems of diffusion, flow and solids, steady or in time, in
units drawn over many decades.

A seed gives one problem without dimensions. Its units are drawn apart from
it, so that the same problem can be stated again in others."""

import math
import random
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable

from generated_meshes import SIDES, Box


@dataclass
class Units:
    length: float = 1
    value: float = 1
    conductivity: float = 1

    distance: float = 0
    """Of the mesh from the origin, in lengths."""

    offset: float = 0
    """Of a diffusion problem's solution, in values."""

    @staticmethod
    def drawn(seed: int) -> "Units":
        draw = random.Random(f"units {seed}")

        def decades(low: float, high: float, chance: float = 1) -> float:
            number = 10 ** draw.uniform(low, high)
            return number if draw.random() < chance else 0

        return Units(decades(-6, 3), decades(-9, 9), decades(-3, 3),
                     decades(0, 6, 0.4), decades(0, 4, 0.5))


@dataclass
class Problem:
    program: str
    box: Box
    seed: int
    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)
    entries: dict[str, str] = field(default_factory=dict)

    def write(self, folder: Path) -> Path:
        """Returns the parameter file."""
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "box.msh").write_text(self.box.text(self.seed), "utf-8")
        entries = self.entries | {
            "Mesh/File": "box.msh",
            "Parameters/Ranges": "; ".join(
                f"{name}: {low!r}, {high!r}"
                for name, (low, high) in self.ranges.items())}
        (folder / "case.prm").write_text("".join(
            "subsection {}\n  set {} = {}\nend\n".format(*key.split("/"), text)
            for key, text in entries.items()), "utf-8")
        return folder / "case.prm"

    def test_parameters(self, n: int) -> list[list[float]]:
        """Corners, points on faces, then inner ones. A range over decades is
        drawn evenly in its logarithm half of the time."""
        draw = random.Random(f"tests {self.seed}")

        def value(low: float, high: float, chance_of_end: float) -> float:
            if draw.random() < chance_of_end:
                return draw.choice([low, high])
            if 0 < 20 * low < high and draw.random() < 0.5:
                return float(low * (high / low) ** draw.random())
            return draw.uniform(low, high)

        n_corners = min(n // 3, 2 ** len(self.ranges))
        n_faces = n // 5 if len(self.ranges) > 1 else 0
        chances = [1.] * n_corners + [0.5] * n_faces + [0.] * n
        return [[value(*ends, chance) for ends in self.ranges.values()]
                for chance in chances[:n]]


class Generator:
    """Formulas are written in X, Y and Z, which go from 0 to 1 in the box."""

    def __init__(self, seed: int, units: Units, is_small: bool,
                 is_solid: bool, in_time: bool) -> None:
        self.draw = draw = random.Random(seed)
        self.in_time = in_time
        self.units = units
        is_flow = draw.random() < 0.3 and not is_solid
        self.dim = 3 if not is_flow and draw.random() < 0.25 else 2
        has_simplices = draw.random() < 0.5
        n_parameters = draw.randint(1, 2 if is_small else 6)
        self.degree = 2 if is_flow or draw.random() < 0.6 else 1

        # Time grows with the cells and the square of the modes.
        aspect = draw.uniform(2, 3) if is_flow else draw.uniform(1, 2)
        n = draw.randint(10, 14) - n_parameters
        if is_flow:
            n = max(4, n - 3)
        elif self.dim == 3:
            self.degree = min(self.degree, 2 if n_parameters < 3 else 1)
            n = 4 if has_simplices or self.degree == 2 else 5
        n = 4 if is_small else n
        others = self.dim - 1
        self.box = Box(
            [units.length * units.distance * x
             for x in (0.3, 1, 0)[:self.dim]],
            [aspect * units.length] + [units.length] * others,
            [round(n * math.sqrt(aspect))] + [n] * others, has_simplices)
        program = "flow" if is_flow else "solid" if is_solid else "diffusion"
        self.problem = Problem(program, self.box, seed)

        self.n_shapes = draw.randint(0 if draw.random() < 0.2 else 1,
                                     min(n_parameters, 3))
        self.n_others = n_parameters - self.n_shapes

    def parameter(self, name: str, low: float, high: float) -> str:
        self.problem.ranges[name] = (low, high)
        return name

    def put(self, key: str, text: str) -> None:
        for d in range(self.dim):
            text = text.replace("XYZ"[d], f"(({'xyz'[d]} - "
                                f"{self.box.origin[d]!r}) / "
                                f"{self.box.lengths[d]!r})")
        self.problem.entries[key] = text

    def varying(self, names: list[str]) -> set[str]:
        """Those of the problem's data that the other parameters go to."""
        return set(self.draw.sample(names, min(self.n_others, len(names))))

    def place(self, *unit: float) -> str:
        return ", ".join(repr(x + length * t) for x, length, t in
                         zip(self.box.origin, self.box.lengths, unit))

    def upwards(self, amount: str) -> str:
        return ", ".join(["0", amount, "0"][:self.dim])

    def add_shape(self) -> None:
        """Every kind of map raises or lowers the top."""
        size = 0.2 * self.units.length / math.sqrt(max(self.n_shapes, 1))
        names = [self.parameter(f"a{k}", -size * self.draw.choice([0, 0.6]),
                                size) for k in range(self.n_shapes)]
        waves = " + ".join(f"{name} * sin({k + 1} * pi * X)^2 / {k + 1}"
                           for k, name in enumerate(names))
        maps: list[Callable[[list[str], str], None]] = [
            self.by_formula, self.by_boundary, self.by_lattice,
            self.by_points, self.by_region]
        chosen = self.draw.choice(maps)
        if names:
            chosen(names, waves)

    def by_formula(self, _: list[str], waves: str) -> None:
        self.put("Shape/Displacement", self.upwards(f"Y * ({waves})"))

    def by_boundary(self, _: list[str], waves: str) -> None:
        taper = " * 4 * Z * (1 - Z)" if self.dim == 3 else ""
        self.put("Shape/Boundary displacements",
                 "top: " + self.upwards(f"0.6 * ({waves}){taper}"))

    def by_lattice(self, names: list[str], _: str) -> None:
        self.put("Shape/Free-form box",
                 f"{self.place(0, 0, 0)}, {self.place(1, 1, 1)}")
        self.put("Shape/Free-form points",
                 ", ".join([str(len(names) + 2), "2", "2"][:self.dim]))
        self.put("Shape/Free-form motions", "; ".join(
            ", ".join([str(k + 1), "1", "0"][:self.dim])
            + f": {self.upwards(f'2 * {name}')}"
            for k, name in enumerate(names)))

    def by_points(self, names: list[str], _: str) -> None:
        self.put("Shape/Radial radius", repr(0.95 * self.units.length))
        self.put("Shape/Radial points", "; ".join(
            f"{self.place((k + 1) / (len(names) + 1), 1, 0.5)}: "
            + self.upwards(f"0.7 * {name}") for k, name in enumerate(names)))

    def by_region(self, names: list[str], waves: str) -> None:
        (x, y, *z), (width, height, *depth) = self.box.origin, self.box.lengths
        along = "t" if self.dim == 2 else "s"
        top = [f"{x!r} + {width!r} * {along}",
               f"{y + height!r} + {waves.replace('X', along)}"]
        if self.dim == 3:
            top.append(f"{z[0]!r} + {depth[0]!r} * t")
        corners = ", ".join(self.place(v & 1, v >> 1 & 1, v >> 2)
                            for v in range(2 ** self.dim))
        self.put("Shape/Regions", f"{corners} | 3: {', '.join(top)}")

    def add_time(self, unit: float, entries: list[str]) -> None:
        """Lets a run last some of this unit. The last value of one of the
        entries may swell and fade."""
        draw = random.Random(f"time {self.problem.seed}")
        end = unit * 10 ** draw.uniform(-0.5, 0.5)
        self.put("Time/End", repr(end))
        self.put("Time/Steps", str(draw.randint(30, 80)))
        key = draw.choice(entries + [""])
        if key in self.problem.entries:
            self.problem.entries[key] += " * " + draw.choice([
                f"(1 - exp(-8 * t / {end!r}))", f"sin(4 * t / {end!r})^2"])

    def diffusion(self) -> None:
        draw, units = self.draw, self.units
        length, value, k = units.length, units.value, units.conductivity
        level = value * units.offset
        varying = self.varying(["contrast", "conductivity", "source", "place",
                                "transfer", "level"])
        self.put("Element/Degree", str(self.degree))

        half = draw.uniform(0.3, 3)
        is_exponent = draw.random() < 0.4
        core = repr(10 ** draw.uniform(-half, half))
        if "contrast" in varying:
            core = (f"10^{self.parameter('e', -half, half)}" if is_exponent
                    else self.parameter("c", 10 ** -half, 10 ** half))
        half = draw.uniform(0.2, 2)
        shell = (self.parameter("k", k / 10 ** half, k * 10 ** half)
                 if "conductivity" in varying else repr(k))
        self.put("Diffusion/Conductivity",
                 f"core: {shell} * {core}; shell: {shell} * (1 + 0.5 * Y)")

        strength = 10 * k * value / length ** 2
        source = repr(strength * draw.choice([0, 1, 1]))
        least = draw.choice([-1, 0, 1e-3, 0.5])
        if "source" in varying:
            source = self.parameter("q", least * strength, strength)
        width = draw.uniform(0.2, 0.5)
        if "place" in varying:
            source += (f" + {strength!r} * exp(-((X - "
                       f"{self.parameter('p', 0.25, 0.75)})^2 + (Y - 0.4)^2)"
                       f" / {width ** 2!r})")
        self.put("Diffusion/Source", source)

        unit, half = k / length * 10 ** draw.uniform(-1, 1), draw.uniform(0, 2)
        transfer = (self.parameter("h", unit / 2 / 10 ** half,
                                   unit * 10 ** half)
                    if "transfer" in varying else repr(unit))
        outside = (self.parameter("T", level - value, level + 2 * value)
                   if "level" in varying else repr(level + value))
        right = ("Convection" if "transfer" in varying
                 else draw.choice(["Value", "Convection"]))
        kinds = [draw.choice(["Value", "Convection", "Flux"]), right] + [
            draw.choice(["Insulated", "Insulated", "Flux", "Convection"])
            for _ in range(2 * self.dim - 2)]
        conditions: dict[str, list[str]] = {}
        for side, kind in zip(SIDES, kinds):
            at = outside if side == "right" else (
                f"{level!r} + {0.3 * value!r} * Y^2")
            conditions.setdefault(kind, []).append(side + {
                "Value": f": {at}", "Convection": f": {transfer}, {at}",
                "Flux": f": {k * value / length!r} * (1 + X)",
                "Insulated": ""}[kind])
        for kind, sides in conditions.items():
            self.put(f"Boundaries/{kind}",
                     (", " if kind == "Insulated" else "; ").join(sides))
        if self.in_time:
            self.put("Diffusion/Capacity",
                     f"core: {2 * k!r}; shell: {k!r} * (1 + X)")
            self.put("Time/Initial value", draw.choice([
                repr(level), outside, f"{level!r} + {value!r} * X * Y"]))
            self.add_time(length ** 2, ["Diffusion/Source", "Boundaries/Flux",
                                        "Boundaries/Value"])

    def flow(self) -> None:
        """The units' value is a speed, over fewer decades."""
        draw, length = self.draw, self.units.length
        speed = self.units.value ** 0.4
        varying = self.varying(["viscosity", "speed", "skew", "angle",
                                "wall", "suction"])
        nu = speed * length / 10 ** draw.uniform(-1, 1.6)
        ratio = 10 ** draw.uniform(0.3, 2.5)
        self.put("Flow/Viscosity", self.parameter("nu", nu, nu * ratio)
                 if "viscosity" in varying else repr(nu))

        def maybe(name: str, low: float, high: float, fixed: float) -> str:
            return (self.parameter(name, low, high) if name in varying
                    else repr(fixed))

        u = maybe("speed", speed * draw.choice([0.01, 0.3]), speed, speed)
        skew, angle = maybe("skew", -0.5, 0.5, 0), maybe("angle", 0, 0.3, 0)
        wall, suction = maybe("wall", 0, 1, 0), maybe("suction", 0, 0.2, 0)
        bump = "16 * X^2 * (1 - X)^2"
        kind = draw.choice(["channel", "half channel", "cavity"])
        if kind == "cavity":
            self.put("Boundaries/Velocity",
                     f"bottom: {u} * {bump} * (1 + {skew} * (2 * X - 1) + "
                     f"{angle} * sin(3 * pi * X)), 0; "
                     f"left: 0, {u} * {wall} * 4 * Y * (1 - Y); "
                     f"right: 0, {u} * {suction} * 4 * Y * (1 - Y)")
            self.put("Boundaries/Wall", "top")
            self.put("Flow/Pressure reference", self.place(0.5, 0.5))
        else:
            is_half = kind == "half channel" and not varying & {
                "wall", "suction"}
            profile = "(1 - Y^2)" if is_half else "4 * Y * (1 - Y)"
            velocity = (f"left: {u} * {profile} * (1 + {skew} * Y^2), "
                        f"{u} * {angle} * 4 * Y * (1 - Y)")
            if is_half:
                self.put("Boundaries/Symmetry", "bottom")
            else:
                velocity += (f"; bottom: {u} * {wall} * {bump}, "
                             f"-{u} * {suction} * {bump}")
            self.put("Boundaries/Velocity", velocity)
            self.put("Boundaries/Wall", "top")
            self.put("Boundaries/Traction free", "right")
        self.put("Forces/Boundaries", "top")
        self.put("Forces/Reference speed", repr(speed))
        self.put("Forces/Reference length", repr(length))
        if self.in_time:
            self.add_time(length / speed, [])

    def solid(self) -> None:
        """A block of two materials, under loads or vibrating. The units'
        value is a modulus, and their conductivity a density."""
        draw, units = self.draw, self.units
        kind = draw.choice(["linear", "linear", "neo-hookean",
                            "linear" if self.in_time else "vibration"])
        varying = self.varying(["contrast", "poisson"] + (
            ["density"] if kind == "vibration" else ["pull", "pressure"]))

        def maybe(name: str, low: float, high: float) -> str:
            return (self.parameter(name, low, high) if name in varying
                    else repr(draw.uniform(low, high)))

        def vector(*components: str) -> str:
            return ", ".join([*components, "0", "0"][:self.dim])

        young, density = units.value, units.conductivity
        self.put("Element/Degree", str(self.degree))
        self.put("Material/Young modulus", f"shell: {young!r}; core: "
                 f"{young!r} * {maybe('contrast', 0.3, 10 ** draw.random())}")
        self.put("Material/Poisson ratio", maybe("poisson", 0.2, 0.4))
        self.put("Material/Density", f"shell: {density!r}; core: "
                 + maybe("density", 0.5 * density, 3 * density))
        if self.dim == 2:
            self.put("Material/Plane", draw.choice(["strain", "stress"]))

        if kind == "vibration":
            self.put("Vibration/Frequencies", str(draw.randint(1, 4)))
            if draw.random() < 0.3:
                return  # It is a free body.
        if draw.random() < 0.5:
            self.put("Boundaries/Displacement", f"left: {vector('0')}")
        else:
            self.put("Boundaries/Symmetry", ", ".join(SIDES[:2 * self.dim:2]))
        if kind == "vibration":
            return

        stress = young * (1e-4 if kind == "linear" else 0.01)
        self.put("Material/Law", kind)
        self.put("Boundaries/Traction", "right: " + vector(
            maybe("pull", 0, 4 * stress), f"{-stress!r} * Y"))
        self.put("Boundaries/Pressure",
                 "top: " + maybe("pressure", 0.2 * stress, stress))
        self.put("Loads/Body force",
                 vector("0", repr(-stress / units.length * draw.random())))
        self.put("Stress/Region", draw.choice(["", "core", "X > 0.3"]))
        if self.in_time:
            # Sudden loads would excite every mode of an undamped body.
            self.add_time(30 * units.length * math.sqrt(density / young), [])
            rise = f"sin(2 * t / {self.problem.entries['Time/End']})^4"
            for key in ("Boundaries/Pressure", "Boundaries/Traction",
                        "Loads/Body force"):
                self.problem.entries[key] = ", ".join(
                    f"{part} * {rise}"
                    for part in self.problem.entries[key].split(", "))


def generate(seed: int, units: Units | None = None,
             is_small: bool = False, is_solid: bool = False,
             in_time: bool = False) -> Problem:
    generator = Generator(seed, units or Units.drawn(seed), is_small, is_solid,
                          in_time)
    problem = generator.problem
    generator.add_shape()
    {"diffusion": generator.diffusion, "flow": generator.flow,
     "solid": generator.solid}[problem.program]()
    if "Shape/Regions" in problem.entries:
        problem.entries["Shape/Reference parameter"] = ", ".join(
            "0" for _ in problem.ranges)
    return problem
