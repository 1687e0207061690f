# SPDX-License-Identifier: LGPL-2.1-or-later
"""Reduced models of varying shapes, from the programs of deal.DtM.

    case = dtm.Case("diffusion", "plate.prm", {"Mesh/Refinements": 1})
    model = case.train(tolerance=1e-3)
    answer = model.solve([1.1, 0.05])
    print(answer.outputs["energy"], answer.error_bound, answer.status)
"""

from . import pymor
from ._core import version as __version__
from .answers import Answer, History
from .case import Case, Optimum
from .errors import (ComputationError, DtmWarning, Error, InputError,
                     InvertedCellError)
from .model import Model, load

__all__ = ["Answer", "Case", "ComputationError", "DtmWarning", "Error",
           "History", "InputError", "InvertedCellError", "Model", "Optimum",
           "__version__", "load", "pymor"]
