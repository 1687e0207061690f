# SPDX-License-Identifier: LGPL-2.1-or-later
"""Meshes of a box for generated problems, in Gmsh's format 2.2."""

import itertools
import random
from dataclasses import dataclass

SIDES = ["left", "right", "bottom", "top", "back", "front"]
Index = tuple[int, ...]

# Gmsh's numbers for the types of cell, by their number of vertices.
CUBES = {2: 1, 4: 3, 8: 5}
SIMPLICES = {2: 1, 3: 2, 4: 4}


@dataclass
class Box:
    """Its cells in the middle half of each direction are the material
    `core`, and the others `shell`."""

    origin: list[float]
    lengths: list[float]
    counts: list[int]
    has_simplices: bool

    def cells_at(self, corner: Index, axes: list[int]) -> list[list[Index]]:
        """The cells, or with fewer axes the faces, of one block."""
        def shifted(steps: dict[int, int]) -> Index:
            return tuple(i + steps.get(d, 0) for d, i in enumerate(corner))

        if self.has_simplices:
            return [[shifted(dict.fromkeys(order[:k], 1))
                     for k in range(len(axes) + 1)]
                    for order in itertools.permutations(axes)]
        ring = [(0, 0), (1, 0), (1, 1), (0, 1)][:2 ** len(axes)]
        return [[shifted(dict(zip(axes, (*place, layer))))
                 for layer in range(2 if len(axes) == 3 else 1)
                 for place in ring]]

    def node(self, index: Index, jitter: random.Random) -> list[float]:
        """Nodes move a little off the lattice, but not off a side."""
        return [x + length * (i + (jitter.uniform(-0.1, 0.1)
                                   if 0 < i < n else 0)) / n
                for x, length, i, n in zip(self.origin, self.lengths, index,
                                           self.counts)]

    def text(self, seed: int) -> str:
        dim = len(self.counts)
        axes = list(range(dim))
        numbers = {index: k + 1 for k, index in enumerate(
            itertools.product(*(range(n + 1) for n in self.counts)))}

        tagged = []
        for corner in itertools.product(*map(range, self.counts)):
            is_core = all(n // 4 <= i < n - n // 4
                          for i, n in zip(corner, self.counts))
            tagged += [(11 if is_core else 12, cell)
                       for cell in self.cells_at(corner, axes)]
            for d, end in itertools.product(axes, (0, 1)):
                if corner[d] == end * (self.counts[d] - 1):
                    start = (*corner[:d], corner[d] + end, *corner[d + 1:])
                    tagged += [(1 + 2 * d + end, face) for face in
                               self.cells_at(start, axes[:d] + axes[d + 1:])]

        jitter = random.Random(seed)
        nodes = [" ".join(map(repr, [number, *self.node(index, jitter),
                                     *[0] * (3 - dim)]))
                 for index, number in numbers.items()]
        types = SIMPLICES if self.has_simplices else CUBES
        elements = [" ".join(map(str, [k + 1, types[len(cell)], 2, tag, tag,
                                       *(numbers[v] for v in cell)]))
                    for k, (tag, cell) in enumerate(tagged)]
        names = [f'{dim - 1} {k + 1} "{SIDES[k]}"' for k in range(2 * dim)]
        names += [f'{dim} 11 "core"', f'{dim} 12 "shell"']

        lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat"]
        for title, rows in [("PhysicalNames", names), ("Nodes", nodes),
                            ("Elements", elements)]:
            lines += [f"${title}", str(len(rows)), *rows, f"$End{title}"]
        return "\n".join(lines) + "\n"
