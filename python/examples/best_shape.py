# SPDX-License-Identifier: LGPL-2.1-or-later
"""SciPy's minimize, with the model's gradients: best_shape.py PLATE.prm

Which shape and place of the cooling pipe keep the plate coolest?
"""

import sys

import dtm
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

case = dtm.Case("diffusion", sys.argv[1], {"Mesh/Refinements": 1})
model = case.train(tolerance=1e-3)
bounds = list(model.parameters.values())


def mean_temperature(mu: NDArray[np.float64]) -> tuple[float, object]:
    answer = model.solve(mu, gradients=True)
    assert answer.gradients is not None
    volume = answer.outputs["volume"]
    mean = answer.outputs["integral"] / volume
    return mean, (answer.gradients["integral"]
                  - mean * answer.gradients["volume"]) / volume


best = minimize(mean_temperature, [1.1, 0.05], jac=True, bounds=bounds,
                method="L-BFGS-B", options={"gtol": 1e-8, "ftol": 1e-14})
truth = case.full(best.x).outputs
for name, value in zip(model.parameters, best.x):
    print(f"{name}: {value:.4f}")
print(f"mean temperature: {best.fun:.6f}")
print(f"by a full solve: {truth['integral'] / truth['volume']:.6f}")
