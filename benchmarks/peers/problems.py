# SPDX-License-Identifier: LGPL-2.1-or-later
"""The problems that all libraries get: -div(k grad u) = 1 with u = 0 around,
on pyMOR's mesh of the unit square, with linear triangles."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from pymor.analyticalproblems.functions import (ConstantFunction,
                                                GenericFunction)
from pymor.discretizers.builtin.cg import (DiffusionOperatorP1,
                                           L2ProductFunctionalP1, L2ProductP1)
from pymor.discretizers.builtin.grids.boundaryinfos import (
    AllDirichletBoundaryInfo, EmptyBoundaryInfo)
from pymor.discretizers.builtin.grids.tria import TriaGrid
from pymor.models.basic import StationaryModel
from scipy.spatial import KDTree
from scipy.stats import qmc

Array = Any


class Mesh:
    """Squares that are cut into four triangles each."""

    def __init__(self, n_squares: int, folder: Path) -> None:
        self.grid = TriaGrid((n_squares, n_squares))
        self.boundary = AllDirichletBoundaryInfo(self.grid)
        self.nodes: Array = self.grid.centers(2)
        self.cells: Array = self.grid.subentities(0, 2)
        self.blocks: Array = (self.grid.centers(0) > 0.5) @ [1, 2]
        self.file = folder / "square.msh"
        self.file.write_text("\n".join([
            "$MeshFormat", "2.2 0 8", "$EndMeshFormat",
            "$Nodes", str(len(self.nodes)),
            *(f"{i + 1} {x!r} {y!r} 0"
              for i, (x, y) in enumerate(self.nodes.tolist())),
            "$EndNodes", "$Elements", str(len(self.cells)),
            *(f"{i + 1} 2 2 {block + 1} {block + 1} {a} {b} {c}"
              for i, (block, (a, b, c))
              in enumerate(zip(self.blocks, self.cells + 1))),
            "$EndElements", ""]), "utf-8")

    def diffusion(self, tensors: Array, **options: bool) -> Any:
        """With a number or a matrix for each cell."""
        return DiffusionOperatorP1(
            self.grid, self.boundary, GenericFunction(
                lambda _: tensors, 2, tensors.shape[1:]),
            dirichlet_clear_columns=True, **options).assemble()

    def load(self, densities: Array) -> Any:
        return L2ProductFunctionalP1(
            self.grid, GenericFunction(lambda _: densities, 2),
            dirichlet_clear_dofs=True, boundary_info=self.boundary).assemble()

    def relative_errors(self, found: Array, exact: Array) -> Array:
        """Of each row of nodal values, in H1 and relative to its variation:
        the measure of doc/accuracy.md."""
        stiffness, mass = self._matrices
        means = exact @ (mass @ np.ones(len(self.nodes)))

        def norms(rows: Array) -> Array:
            return np.sqrt(np.sum(rows * (rows @ (stiffness + mass)), axis=1))

        return norms(found - exact) / norms(exact - means[:, None])

    def products(self, rows: Array) -> Array:
        """Of each row with each, in H1."""
        return rows @ sum(self._matrices) @ rows.T

    @cached_property
    def _matrices(self) -> tuple[Array, Array]:
        free = EmptyBoundaryInfo(self.grid)
        return (DiffusionOperatorP1(self.grid, free, ConstantFunction(1., 2))
                .assemble().matrix,
                L2ProductP1(self.grid, free).assemble().matrix)


@dataclass(eq=False)
class Problem:
    mesh: Mesh
    lower: Array
    upper: Array

    # The error that all are to reach.
    target: float = 1e-3

    def draw(self, n: int, seed: int) -> Array:
        return np.random.default_rng(seed).uniform(
            self.lower, self.upper, (n, len(self.lower)))

    def spread(self, n: int) -> Array:
        """Snapshots' parameters. As Chebyshev's points do, they crowd towards
        the ends."""
        even = qmc.Halton(len(self.lower), seed=4).random(n)
        return qmc.scale((1 - np.cos(np.pi * even)) / 2, self.lower,
                         self.upper)

    def entries(self) -> dict[str, object]:
        """For dtm-diffusion."""
        return {"Mesh/File": self.mesh.file, "Element/Degree": 1, "Threads": 1,
                "Parameters/Ranges": {
                    f"p{d}": ends
                    for d, ends in enumerate(zip(self.lower, self.upper))}}

    def coefficients(self, mu: Array) -> tuple[Array, Array]:
        """On each cell of the square: the conductivity, and the source."""
        raise NotImplementedError

    def moved_nodes(self, mu: Array) -> Array:
        return self.mesh.nodes

    def solve(self, mu: Array) -> Array:
        """By pyMOR."""
        conductivities, sources = self.coefficients(mu)
        return StationaryModel(
            self.mesh.diffusion(conductivities), self.mesh.load(sources)
        ).solve().to_numpy()[:, 0]

    def nodal_values(self, answers: Any) -> Array:
        """Those of dtm's answers with fields, in pyMOR's order."""
        order = KDTree(answers.points[0]).query(
            self.moved_nodes(answers.mu[0]))[1]
        return answers.fields["u"][:, order]


class Blocks(Problem):
    """Four blocks, each with its conductivity. It is affine in them."""

    def __init__(self, mesh: Mesh) -> None:
        super().__init__(mesh, np.full(4, 0.1), np.ones(4))

    def entries(self) -> dict[str, object]:
        return super().entries() | {"Diffusion/Conductivity": {
            block + 1: f"p{block}" for block in range(4)}}

    def coefficients(self, mu: Array) -> tuple[Array, Array]:
        return mu[self.mesh.blocks], np.ones(len(self.mesh.cells))


class Roof(Problem):
    """Each node rises by y times a sum of sines in x. Wave k has an amplitude
    of up to 0.3 / k^2."""

    def __init__(self, mesh: Mesh, n_waves: int) -> None:
        waves = np.arange(1, n_waves + 1)
        super().__init__(mesh, -0.3 / waves**2, 0.3 / waves**2,
                         1e-3 if n_waves < 10 else 1e-2)
        x, y = mesh.nodes.T
        self.rises = y[:, None] * np.sin(np.pi * np.outer(x, waves))
        # Of each wave on each cell, as the moved mesh has them.
        corners = self.rises[mesh.cells]
        self.slopes = (mesh.grid.jacobian_inverse_transposed(0)
                       @ (corners[:, 1:] - corners[:, :1]))

    def entries(self) -> dict[str, object]:
        return super().entries() | {"Shape/Displacement": "0, y * ({})".format(
            " + ".join(f"p{k} * sin({k + 1} * pi * x)"
                       for k in range(len(self.lower))))}

    def coefficients(self, mu: Array) -> tuple[Array, Array]:
        shear, stretch = (self.slopes @ mu + [0, 1]).T
        return np.array([[stretch, -shear],
                         [-shear, (1 + shear**2) / stretch]]).T, stretch

    def moved_nodes(self, mu: Array) -> Array:
        return self.mesh.nodes + np.outer(self.rises @ mu, [0, 1])
