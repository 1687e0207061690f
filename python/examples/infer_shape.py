# SPDX-License-Identifier: LGPL-2.1-or-later
"""Infers a shape from noisy probes: infer_shape.py PLATE.prm

Thermometers in the plate tell the shape and place of the pipe inside it.
"""

import sys

import dtm
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

case = dtm.Case("diffusion", sys.argv[1], {"Mesh/Refinements": 1})
model = case.train(tolerance=1e-3)

angles = np.linspace(0, 2 * np.pi, 12, endpoint=False)
sensors = 0.6 * np.column_stack([np.cos(angles), np.sin(angles)])


def readings(answer: dtm.Answer) -> NDArray[np.float64]:
    assert answer.probes is not None
    return answer.probes[:, 0]


# The measurement comes from a full solve, which the model has never seen.
hidden, noise = [1.12, -0.04], 1e-3
measured = np.random.default_rng(1).normal(
    readings(case.full(hidden, probes=sensors)), noise)


def misfits(mu: NDArray[np.float64]) -> object:
    return (readings(model.solve(mu, probes=sensors)) - measured) / noise


lower, upper = np.transpose(list(model.parameters.values()))
fit = least_squares(misfits, (lower + upper) / 2, bounds=(lower, upper))
deviations = np.sqrt(np.diag(np.linalg.inv(fit.jac.T @ fit.jac)))
for name, value, deviation, true in zip(model.parameters, fit.x, deviations,
                                        hidden):
    print(f"{name}: {value:.4f} +- {deviation:.4f}, truly {true}")
