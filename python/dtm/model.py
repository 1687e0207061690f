# SPDX-License-Identifier: LGPL-2.1-or-later
"""Reduced models."""

import os
import tempfile
import warnings
from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from . import _core
from ._arguments import Overrides, Path, Rows, entries_of
from ._problem import Problem
from .answers import Answer
from .errors import DtmWarning


class Model(Problem):
    """A reduced model, from `load` or `Case.train`.

    It never changes. Threads can share it, and it can be pickled.

    Attributes:
        program: Such as "dtm-diffusion".
        parameters: The ends of each one's training range, by name, in the
            order of a row.
        output_names: Those of `Answer.outputs`.
        info: Its sizes and how training went: the keys of `model` in the
            programs' result file, with `cells` and `dofs`.
    """

    def __init__(self, core: _core.Model) -> None:
        super().__init__(core)
        self._core = core
        self.info: dict[str, Any] = self._summary["model"] | {
            key: value for key, value in self._summary.items()
            if key in ("cells", "dofs", "training", "training_seconds")}

    def solve(self, mu: Rows, *, gradients: bool | None = None,
              probes: ArrayLike | None = None, history: bool = True,
              fields: bool = False, frame: int | None = None) -> Answer:
        """Answers one row of parameters, or an array of rows on all cores.

        A row that fails gets its status and NaN, and does not affect the
        others. Any status but "ok" also gives a `DtmWarning`.

        Args:
            mu: Of shape (parameters,) or (rows, parameters). A dictionary or
                a data frame is read by its names.
            gradients: Whether to differentiate by the parameters. By default,
                as the entry `Queries/Gradients` says.
            probes: Points of the deformed shape at which to give the
                solution. By default, any that you gave as `Queries/Probes`.
            history: Whether a run in time gives all of its steps.
            fields: Whether to give the shape and the solution at all points.
                These and probes need the mesh, and take milliseconds.
            frame: The time step of the fields, or the mode of those and of
                the probes. By default, the last step or the first mode.

        Raises:
            InputError: If an argument has the wrong shape.
        """
        return self._ask(mu, gradients, probes, history, fields, frame)

    def save(self, path: Path) -> None:
        """Writes the model file, which the programs read too."""
        self._core.save(os.fsencode(path))

    def __reduce__(self) -> tuple[Callable[..., "Model"], tuple[object, ...]]:
        with tempfile.TemporaryDirectory() as folder:
            self.save(path := os.path.join(folder, "model.h5"))
            with open(path, "rb") as file:
                return _from_bytes, (file.read(), self._core.entries())


def load(path: Path, overrides: Overrides | None = None) -> Model:
    """Reads a model file of any of the programs, and of any release.

    Args:
        path: The file. It is not needed afterwards.
        overrides: Entries as `Case` takes them, such as `Queries/Largest
            error`, `Time/End`, or the `Mesh/File` of a mesh that has moved.

    Raises:
        InputError: If the file is missing or damaged, or is not of one of the
            programs.
    """
    return Model(_core.Model(os.fsencode(path), entries_of(overrides)))


def _from_bytes(contents: bytes, entries: dict[str, str]) -> Model:
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        # The original has given them.
        warnings.simplefilter("ignore", DtmWarning)
        with open(path := os.path.join(folder, "model.h5"), "wb") as file:
            file.write(contents)
        return load(path, entries)
