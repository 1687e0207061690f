# SPDX-License-Identifier: LGPL-2.1-or-later
"""Turns what Python's users write into what the library reads."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .answers import Floats
from .errors import InputError

Path = str | os.PathLike[str]
Overrides = Mapping[str, object]
Rows = ArrayLike | Mapping[str, ArrayLike]


def text_of(value: object) -> str:
    """A value as a .prm file has it."""
    if isinstance(value, (str, bytes, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, (int, float)):
        return repr(value).removesuffix(".0")
    if isinstance(value, Mapping):
        return "; ".join(f"{label}: {text_of(part)}"
                         for label, part in value.items())
    if isinstance(value, (list, tuple, range)):
        is_flat = not any(isinstance(part, (list, tuple, np.ndarray))
                          for part in value)
        return (", " if is_flat else "; ").join(map(text_of, value))
    raise InputError(f"{value!r} is no value for an entry. Give a text, a "
                     "number, a list or a dictionary.")


def entries_of(overrides: Overrides | None) -> dict[str, bytes]:
    if not isinstance(overrides, Mapping | None):
        raise InputError("Give the overrides as a dictionary, such as "
                         "{'Mesh/Refinements': 1}.")
    return {str(path): os.fsencode(text_of(value))
            for path, value in (overrides or {}).items()}


def labels_of(rows: Any) -> Iterable[object]:
    """Of a dictionary, a data frame or a structured array."""
    if isinstance(rows, np.ndarray):
        return rows.dtype.names or ()
    return list(rows.keys()) if hasattr(rows, "keys") else ()


def array_of(rows: Any, names: Iterable[str]) -> Floats:
    """Columns that have names are taken by name, whatever their order."""
    labels = () if type(rows) is list else labels_of(rows)
    if labels and any(isinstance(label, str) for label in labels):
        if missing := [name for name in names if name not in labels]:
            raise InputError(f"There is no value for {', '.join(missing)}. "
                             f"The parameters are {', '.join(names)}.")
        rows = [rows[name] for name in names]
    else:
        labels = ()
    try:
        if labels:
            rows = np.stack(np.broadcast_arrays(*rows), axis=-1)
        if type(rows) is np.ma.MaskedArray:
            rows = np.where(rows.mask, np.nan, rows.data)
        return np.asarray(rows, dtype=float)
    except (TypeError, ValueError) as error:
        n = len(list(names))
        raise InputError(
            f"The parameters are no numbers of shape ({n},) or (rows, {n}), "
            f"for {', '.join(names)}: {error}") from None


def points_of(probes: ArrayLike | None) -> list[list[float]] | None:
    if probes is None:
        return None
    try:
        points = np.array(probes, dtype=float, ndmin=2)
        if points.ndim == 2:
            return [list(point) for point in points if points.size]
    except (TypeError, ValueError):
        pass
    raise InputError("Give the probes as an array of shape "
                     "(probes, dimension).")
