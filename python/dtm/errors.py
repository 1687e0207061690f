# SPDX-License-Identifier: LGPL-2.1-or-later
"""The library's errors and warnings."""


class Error(Exception):
    """The base of all of the package's exceptions."""


class InputError(Error, ValueError):
    """The input is at fault. The message names the cause and the fix."""


class ComputationError(Error, RuntimeError):
    """Valid input led to a failure, such as a solve that did not converge."""


class InvertedCellError(ComputationError):
    """A shape that training needs turns a cell inside out."""


class DtmWarning(UserWarning):
    """What a program would print as a warning, or a status other than ok."""
