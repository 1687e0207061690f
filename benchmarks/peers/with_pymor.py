# SPDX-License-Identifier: LGPL-2.1-or-later
"""pyMOR's reduced bases, with empirical interpolation where it needs that."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from contest import Ladder, Trained
from problems import Array, Blocks, Problem, Roof
from pymor import basic as pm
from pymor.algorithms.ei import deim
from pymor.reductors.coercive import SimpleCoerciveRBReductor

pm.set_log_levels({"pymor": "ERROR"})
pm.set_defaults({
    "pymor.bindings.scipy.ScipySpSolveSolver.permc_spec": "MMD_AT_PLUS_A",
    "pymor.bindings.scipy.ScipyLinearSolver.check_finite": False,
    "pymor.bindings.scipy.ScipyLUSolveSolver.check_cond": False})

# By the number of waves: the interpolation's terms, and the modes.
SHAPE_STEPS = {1: [(4, 4), (5, 5), (6, 6)],
               2: [(12, 14), (14, 16), (16, 18), (18, 21), (20, 24)],
               4: [(36, 40), (40, 42), (46, 48)]}


def entry(problem: Problem, d: int) -> Any:
    return pm.ProjectionParameterFunctional("mu", len(problem.lower), d)


def model_of(problem: Problem, tensors: list[Array], factors: list[Any],
             loads: list[Array], load_factors: list[Any]) -> Any:
    """Its output is the integral of u."""
    mesh = problem.mesh
    on_boundary = mesh.diffusion(np.zeros(len(mesh.cells)))
    load = pm.LincombOperator([mesh.load(part) for part in loads],
                              load_factors)
    return pm.StationaryModel(
        pm.LincombOperator(
            [on_boundary, *(mesh.diffusion(tensor, dirichlet_clear_diag=True)
                            for tensor in tensors)], [1., *factors]),
        load, output_functional=load.H,
        products={"h1": mesh.diffusion(np.ones(len(mesh.cells)))})


def affine_model(problem: Blocks) -> Any:
    return model_of(
        problem, [1. * (problem.mesh.blocks == d) for d in range(4)],
        [entry(problem, d) for d in range(4)],
        [np.ones(len(problem.mesh.cells))], [1.])


def interpolated_model(problem: Roof, n_terms: int) -> Any:
    """The map's Jacobian enters the conductivity, which is interpolated. The
    source is affine, and stays exact."""
    samples = np.array([problem.coefficients(mu)[0].ravel()
                        for mu in problem.spread(3 * n_terms)])
    places, terms, _ = deim(pm.NumpyVectorSpace.from_numpy(samples.T),
                            modes=n_terms, rtol=0)
    inverse = np.linalg.inv(terms.dofs(places))
    slopes, kinds = problem.slopes[places // 4], places % 4
    last: list[Any] = [None, None]

    def factor(i: int, mu: Any) -> Any:
        # All factors of one query share this.
        if mu is not last[0]:
            shear, stretch = (slopes @ mu["mu"] + [0, 1]).T
            last[:] = mu, (inverse @ np.choose(kinds, [
                stretch, -shear, -shear, (1 + shear**2) / stretch])).tolist()
        return last[1][i]

    n = len(problem.lower)
    return model_of(
        problem, list(terms.to_numpy().T.reshape(len(terms), -1, 2, 2)),
        [pm.GenericParameterFunctional(partial(factor, i), {"mu": n})
         for i in range(len(terms))],
        [np.ones(len(problem.mesh.cells)), *problem.slopes[:, 1].T],
        [1., *(entry(problem, d) for d in range(n))])


def trained(reductor: Any, reduced: Any, note: str) -> Trained:
    has_estimate = reduced.error_estimator is not None
    reduced.disable_logging()
    parse = reduced.parameters.parse
    return Trained(
        f"{reduced.order} modes, {len(reduced.operator.operators) - 1} terms, "
        f"{note}",
        lambda rows: np.array([
            reductor.reconstruct(reduced.solve(parse(row))).to_numpy()[:, 0]
            for row in rows]),
        lambda mu: reduced.compute(
            mu=mu, output=True, solution_error_estimate=has_estimate),
        prepare=parse)


def by_pod(problem: Problem, make: Callable[[], Any], n_modes: int,
           n_snapshots: int, reductor_class: Any) -> Trained:
    full = make()
    snapshots = full.solution_space.empty(reserve=n_snapshots)
    for mu in problem.spread(n_snapshots):
        snapshots.append(full.solve(mu))
    basis, _ = pm.pod(snapshots, full.h1_product, modes=n_modes, rtol=0)
    reductor = reductor_class(full, basis, product=full.h1_product,
                              check_orthonormality=False)
    return trained(reductor, reductor.reduce(), f"POD of {n_snapshots} solves")


def by_greedy(problem: Problem, make: Callable[[], Any], n_modes: int,
              coercivity: Any) -> Trained:
    full = make()
    reductor = SimpleCoerciveRBReductor(
        full, product=full.h1_product, coercivity_estimator=coercivity,
        check_orthonormality=False)
    candidates = [full.parameters.parse(mu)
                  for mu in problem.draw(100, seed=3)]
    found = pm.rb_greedy(full, reductor, candidates, max_extensions=n_modes)
    return trained(reductor, found["rom"], "greedy")


def ladders(problem: Problem, with_estimate: bool) -> list[Ladder]:
    """The best settings that we found."""
    coercivity = None
    steps: list[tuple[Callable[[], Any], int]]
    if isinstance(problem, Blocks):
        coercivity = pm.GenericParameterFunctional(
            lambda mu: mu["mu"].min(), {"mu": 4})
        steps = [(partial(affine_model, problem), n) for n in range(13, 17)]
    else:
        assert isinstance(problem, Roof)
        steps = [(partial(interpolated_model, problem, n_terms), n_modes)
                 for n_terms, n_modes in SHAPE_STEPS[len(problem.lower)]]
    reductor = (partial(SimpleCoerciveRBReductor,
                        coercivity_estimator=coercivity)
                if with_estimate else pm.StationaryRBReductor)
    found: list[Ladder] = [[
        partial(by_pod, problem, make, n, 3 * n // 2, reductor)
        for make, n in steps]]
    # With many terms, each of its steps costs as much as all of POD.
    if with_estimate and isinstance(problem, Blocks):
        found.append([partial(by_greedy, problem, make, n, coercivity)
                      for make, n in steps])
    return found
