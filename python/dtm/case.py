# SPDX-License-Identifier: LGPL-2.1-or-later
"""A program with its settings: training, full solves and optimisation."""

import json
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import Overrides, Path, Rows, entries_of
from ._problem import Problem
from .answers import Answer, Floats
from .errors import InputError
from .model import Model


@dataclass(eq=False)
class Optimum:
    """What `Case.optimize` found, named as in the programs' result file.

    Attributes:
        mu: The best parameters.
        objective: Its value by the search's model.
        objective_full: Its value by a full solve.
        outputs_full: That solve's outputs, by name.
        constraints_full: Each constraint's left side, from them.
        confirmed: Whether the full solve bears the search out. If it does
            not, there was a warning.
        enrichments: The solutions that were added to the model.
        steps: Of a search without a model.
        reduced_solves: The search's queries.
        full_solves: All that it took.
        model: The one that was given, perhaps enriched, or else one for the
            optimum's neighbourhood.
    """

    mu: Floats
    objective: float
    objective_full: float
    outputs_full: dict[str, float]
    constraints_full: list[float]
    confirmed: bool
    enrichments: int
    steps: int
    reduced_solves: int
    full_solves: int
    model: Model | None


class Case(Problem):
    """One of the programs, with its settings. It writes no result files.

    Args:
        name: Such as "diffusion" or "dtm-diffusion".
        prm: A parameter file. It is read at once, and its `Task` is ignored.
        overrides: Values by "Section/Key". Each is a text as in the file, a
            number, a list, or a dictionary by label.

    Attributes:
        program: Such as "dtm-diffusion".
        parameters: The ends of each one's range, by name, in the order of a
            row.
        output_names: Those of `Answer.outputs`.

    Raises:
        InputError: If there is no such program, or an entry is at fault.
    """

    def __init__(self, name: str, prm: Path | None = None,
                 overrides: Overrides | None = None) -> None:
        if isinstance(prm, Mapping):
            raise InputError("The second argument is a .prm file. Without "
                             "one, write Case(name, overrides={...}).")
        self._core = _core.Case(name, os.fsencode(prm or ""),
                                entries_of(overrides))
        super().__init__(self._core)

    def train(self, tolerance: float | None = None, *,
              modes: int | None = None, overrides: Overrides | None = None,
              verbose: bool = False) -> Model:
        """Trains a model, as the task `train` does.

        Each snapshot is stored under `Output directory` once it is solved.
        After Ctrl-C, the same call goes on from there, in any process.

        Args:
            tolerance: The relative error to stay under. If training misses
                it, there is a warning.
            modes: The basis size, in place of a tolerance. Without either,
                the entries decide.
            overrides: Further entries, for this call.
            verbose: Whether to print the progress to `sys.stderr`.

        Raises:
            InputError: If an entry is at fault.
            ComputationError: If a full solve fails.
        """
        entries = dict(overrides or {})
        if tolerance is not None:
            if modes is not None or not 0 < tolerance < 1:
                raise InputError("Give a tolerance between 0 and 1, such as "
                                 "1e-3, or else a number of modes.")
            entries["Training/Tolerance"] = tolerance
        elif modes is not None:
            entries |= {"Training/Modes": modes, "Training/Tolerance": 0}
        return Model(self._core.train(entries_of(entries), verbose))

    def full(self, mu: Rows, *, gradients: bool | None = None,
             probes: ArrayLike | None = None, history: bool = True,
             fields: bool = False, frame: int | None = None) -> Answer:
        """Solves on the whole mesh. It takes and gives what `Model.solve`
        does, without bounds or coefficients."""
        return self._ask(mu, gradients, probes, history, fields, frame)

    def optimize(self, model: Model | None = None, *,
                 objective: str | None = None, maximize: bool | None = None,
                 constraints: str | Sequence[str] | None = None,
                 bounds: Mapping[str, tuple[float, float]] | None = None,
                 overrides: Overrides | None = None,
                 verbose: bool = False) -> Optimum:
        """Finds the best parameters, as the task `optimize` does.

        What is not given comes from the section `Optimization`.

        Args:
            model: One of this case, to search on. Without one, the search
                takes full solves, within trust regions.
            objective: An expression in the outputs and the parameters.
            maximize: Whether to look for its largest value.
            constraints: Such as "lift >= 2.8".
            bounds: For the parameters that they name.
            overrides: Further entries, for this call.
            verbose: Whether to print the progress to `sys.stderr`.

        Raises:
            InputError: If an argument is at fault, or no shape meets a
                constraint.
            ComputationError: If the objective has no value at any start.
        """
        if not isinstance(model, Model | None):
            raise InputError("The first argument is a Model. Name the others, "
                             "as in optimize(objective='energy').")
        if constraints is not None and not isinstance(constraints, str):
            constraints = "; ".join(constraints)
        goal = {None: None, True: "maximize", False: "minimize"}[maximize]
        given = {"Objective": objective, "Goal": goal,
                 "Constraints": constraints, "Bounds": bounds}
        summary, found = self._core.optimize(
            entries_of({**(overrides or {}), **{
                f"Optimization/{key}": value
                for key, value in given.items() if value is not None}}),
            None if model is None else model._core, verbose)
        members = json.loads(summary)["optimum"]
        return Optimum(**members | {"mu": np.array(members["mu"]),
                                    "model": found and Model(found)})

    def __reduce__(self) -> tuple[Callable[..., "Case"], tuple[object, ...]]:
        return Case, (self.program, None, self._core.entries())
