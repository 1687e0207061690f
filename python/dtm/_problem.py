# SPDX-License-Identifier: LGPL-2.1-or-later
"""What a case and a model have in common."""

import json
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arguments import Rows, array_of, points_of
from .answers import Answer
from .errors import InputError


class Problem:
    """Attributes:
        program: Such as "dtm-diffusion".
        parameters: The lower and upper end of each, by name, in the order of
            a row.
        output_names: Those of `Answer.outputs`.
    """

    def __init__(self, answerer: _core.Answerer) -> None:
        self._answerer = answerer
        self._summary: dict[str, Any] = json.loads(answerer.summary())
        self.program: str = self._summary["program"]
        self.parameters: dict[str, tuple[float, float]] = {
            entry["name"]: (entry["lower"], entry["upper"])
            for entry in self._summary["parameters"]}
        self.output_names: list[str] = answerer.output_names()

    @cached_property
    def triangles(self) -> NDArray[np.int64]:
        """Rows of three indices into `Answer.points`, for plotting.

        In 2D they cover the shape. In 3D they cover its surface or, for a
        flow, that of its lower half. It builds the mesh.
        """
        return self._answerer.triangles()

    def _ask(self, mu: Rows, gradients: bool | None, probes: ArrayLike | None,
             history: bool, fields: bool, frame: int | None) -> Answer:
        rows, points = array_of(mu, self.parameters), points_of(probes)
        try:
            return Answer(*self._answerer.answer(rows, gradients, points,
                                                 history, fields, frame))
        except TypeError:
            raise InputError("Give gradients, history and fields as True or "
                             "False, and frame as a whole number.") from None

    def __repr__(self) -> str:
        return (f"<dtm.{type(self).__name__} of {self.program}: "
                f"{', '.join(self.parameters)} -> "
                f"{', '.join(self.output_names)}>")
