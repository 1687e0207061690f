# SPDX-License-Identifier: LGPL-2.1-or-later
"""Our models as pyMOR's. Only `as_model` needs pyMOR."""

from typing import TYPE_CHECKING

from .model import Model

if TYPE_CHECKING:
    from ._pymor_model import PymorModel


def as_model(model: Model) -> "PymorModel":
    """Wraps a model in a `pymor.models.interface.Model`.

    Each parameter keeps its name. pyMOR sorts them by the alphabet, so give
    them by name. The wrapper's `parameter_space` is the training box.

    `solve` gives the coefficients of the modes, and `output` the outputs in
    the order of `output_names`, both for each time. `output_d_mu` gives the
    gradients of a steady problem. `estimate_error` is the bound on the
    relative error, and `estimate_output_error` that on each output.

    Raises:
        ImportError: If pyMOR is not installed.
    """
    try:
        from ._pymor_model import PymorModel
    except ModuleNotFoundError as error:
        if not str(error.name).startswith("pymor"):
            raise
        raise ImportError("dtm.pymor.as_model needs pyMOR. Install it with: "
                          "pip install pymor") from None
    return PymorModel(model)
