# SPDX-License-Identifier: LGPL-2.1-or-later
"""What a solve gives. The names are those of the programs' result file."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# A plain value for one row, and an array of them for several.
PerRow = Any


@dataclass(slots=True, eq=False)
class History:
    """A run in time. All but `time` have a first axis for several rows.

    Attributes:
        time: 0, then the end of each step.
        outputs: By name, each of shape (times,).
        coefficients: Of the modes, of shape (times, modes).
        probes: If asked for, of shape (times, probes, components).
    """

    time: Floats
    outputs: dict[str, Floats]
    coefficients: Floats
    probes: Floats | None


@dataclass(slots=True, eq=False)
class Answer:
    """The answer to one row of parameters, or to an array of rows.

    The shapes below are those of one row. For an array, each value has a
    further, first axis. A number that does not exist is NaN, such as those of
    a row that failed, or the bounds of a full solve.

    Attributes:
        mu: The parameters.
        status: "ok"; "inaccurate" or "outside_box", which still have numbers;
            or "inverted", "not_converged" or "invalid".
        message: Why the status is not "ok".
        outputs: By name. In time, those at the end.
        output_bounds: On each output's error, in its unit.
        error_bound: On the largest relative error of a field. Bounds are
            statistical, and exist only inside the training box.
        error_lower_bound: The other end of that interval.
        estimate: Of the residual's dual norm.
        coefficients: Of the modes.
        iterations: Of the solver.
        seconds: The solve's wall time.
        gradients: If asked for: by output, each of shape (parameters,).
        coefficient_gradients: With those, of shape (modes, parameters).
        probes: If asked for, of shape (probes, components).
        history: Of a problem in time.
        points: With the fields: the shape, as (points, dimension).
        fields: If asked for: by name, as (points,) or (points, components).
    """

    mu: Floats
    status: PerRow
    message: PerRow
    outputs: dict[str, PerRow]
    output_bounds: dict[str, PerRow]
    error_bound: PerRow
    error_lower_bound: PerRow
    estimate: PerRow
    coefficients: Floats
    iterations: PerRow
    seconds: PerRow
    gradients: dict[str, Floats] | None = None
    coefficient_gradients: Floats | None = None
    probes: Floats | None = None
    history: History | None = None
    points: Floats | None = None
    fields: dict[str, Floats] | None = None
