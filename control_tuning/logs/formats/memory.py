"""Data frames, dicts of columns, and arrays."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from control_tuning.logs.formats.table import Table, as_text
from eqsolve.core.errors import InputError

# NumPy's kinds of data.
_TIMES = "mM"
_REALS = "biuf"
_FLOAT = "f"
_COMPLEX = "c"


def _column(values: Any) -> Any:
    array = np.asarray(values)
    if array.ndim != 1 or array.dtype.kind == _COMPLEX:
        raise ValueError
    if array.dtype.kind in _TIMES and len(array):
        return (array - array[0]) / np.timedelta64(1, "s")
    if array.dtype.kind in _REALS:
        return array.astype(float)
    return [as_text(value) for value in array.tolist()]


def _named_columns(data: Any) -> list[tuple[str, Any]]:
    if isinstance(data, Mapping):
        return [(str(name), values) for name, values in data.items()]
    if hasattr(data, "columns"):  # a data frame, whose index may be the time
        columns = [(str(name), data[name]) for name in data.columns]
        index = getattr(data, "index", None)
        if index is not None and (index.name or index.dtype.kind in _TIMES + _FLOAT):
            columns.append((str(index.name or "time"), index))
        return columns
    has_row_for_each_sample = len(data) > len(data[0])
    if has_row_for_each_sample:
        data = np.asarray(data).T
    return [("", values) for values in data]


def from_memory(data: Any) -> Table:
    try:
        named = _named_columns(data)
        columns = [_column(values) for _, values in named]
        [length] = {len(column) for column in columns}  # a ValueError unless all have one length
    except (TypeError, ValueError, IndexError, KeyError):
        raise InputError(
            "Give a file name, a data frame, or arrays (time, input, output) of one length."
        ) from None
    names = [name for name, _ in named]
    return Table("The data", names, columns, lines=range(1, length + 1), marks={"."})
