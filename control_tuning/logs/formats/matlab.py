"""MATLAB's .mat files, up to version 7."""

import io
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from control_tuning.logs.formats.table import FEWEST_ROWS, Table
from eqsolve.core.arrays import Floats
from eqsolve.core.errors import InputError

SIGNATURE = b"MATLAB "
_MOST_COLUMNS = 1000


def _vectors(name: str, value: Any) -> Iterator[tuple[str, Floats]]:
    """Those within structs, cells and matrices too, under the names that MATLAB would reach them by."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _vectors(f"{name}.{key}".lstrip("."), item)
    elif isinstance(value, list) or getattr(value, "dtype", None) == np.dtype(object):
        for number, item in enumerate(np.ravel(value), 1):
            yield from _vectors(f"{name}({number})", item)
    elif isinstance(value, np.ndarray) and value.dtype.kind in "biuf" and value.size >= FEWEST_ROWS:
        if value.ndim == 1:
            yield name, value.astype(float)
        elif value.ndim == 2 and min(value.shape) <= _MOST_COLUMNS:
            columns = value.T if len(value) > value.shape[1] else value
            yield from (
                (f"{name} #{number}", column.astype(float)) for number, column in enumerate(columns, 1)
            )


def from_matlab(source: str, data: bytes) -> Table:
    from scipy.io import loadmat

    try:
        content = loadmat(io.BytesIO(data), simplify_cells=True)
    except Exception:  # SciPy raises errors of many kinds on a damaged file
        raise InputError(f"{source} cannot be read. In MATLAB, save it again with -v7, or as CSV.") from None
    vectors = list(_vectors("", {key: value for key, value in content.items() if not key.startswith("__")}))
    if not vectors:
        raise InputError(
            f"{source} holds no vectors of numbers. Save plain arrays, not a table or a timeseries."
        )
    [(length, _)] = Counter(len(values) for _, values in vectors).most_common(1)
    names, columns = zip(*(pair for pair in vectors if len(pair[1]) == length), strict=True)
    is_one_matrix = len({name.partition(" #")[0] for name in names}) == 1
    labels = [""] * len(names) if is_one_matrix else list(names)
    return Table(source, labels, list(columns), lines=range(1, length + 1), marks={"."})
