# SPDX-License-Identifier: LGPL-2.1-or-later
"""The class behind `dtm.pymor.as_model`."""

from typing import Any

import numpy as np
from pymor.models import interface
from pymor.parameters.base import Parameters
from pymor.vectorarrays.numpy import NumpyVectorSpace

from .errors import ComputationError, InputError
from .model import Model


class PymorModel(interface.Model):  # type: ignore[misc]
    """A reduced model of deal.DtM. `dtm.pymor.as_model` describes it."""

    def __init__(self, model: Model, name: str | None = None) -> None:
        if taken := {"t", "input"} & set(model.parameters):
            raise InputError(f"pyMOR keeps the name {taken.pop()} for itself. "
                             "Rename the parameter, and train again.")
        super().__init__(name=name or model.program)
        self.model = model
        self.parameters_own = dict.fromkeys(model.parameters, 1)
        self.parameter_space = Parameters(self.parameters_own).space(
            model.parameters)
        self.solution_space = NumpyVectorSpace(model.info["modes"])
        self.dim_output = len(model.output_names)

    def _compute(self, quantities: set[Any], data: dict[Any, Any],
                 mu: Any) -> None:
        names = list(self.model.parameters)
        answer = self.model.solve(
            [mu[name].item() for name in names], probes=[],
            gradients=any("d_mu" in str(wanted) for wanted in quantities))
        if answer.status not in ("ok", "inaccurate", "outside_box"):
            raise ComputationError(answer.message)

        run = answer.history
        states = answer.coefficients[None] if run is None else run.coefficients

        def by_time(values: dict[str, Any]) -> Any:
            columns = np.empty((len(values), len(states)))
            for row, value in zip(columns, values.values()):
                row[:] = value
            return columns

        known: dict[Any, Any] = {
            "solution": self.solution_space.from_numpy(states.T),
            "output": by_time(answer.outputs if run is None else run.outputs),
            "solution_error_estimate": np.full(len(states),
                                               answer.error_bound),
            "output_error_estimate": by_time(answer.output_bounds)}
        if (run is None and answer.gradients is not None
                and answer.coefficient_gradients is not None):
            slopes = np.reshape(list(answer.gradients.values()),
                                (self.dim_output, len(names)))
            known["output_d_mu"] = interface.OutputDMuResult({
                (name, 0): slopes[:, [d]] for d, name in enumerate(names)})
            for d, name in enumerate(names):
                known["solution_d_mu", name, 0] = (
                    self.solution_space.from_numpy(
                        answer.coefficient_gradients[:, [d]]))
        if not quantities <= known.keys():
            raise NotImplementedError(
                "A run in time has gradients only at its end: use the solve "
                "of the dtm.Model.")
        data.update({wanted: known[wanted] for wanted in quantities})
