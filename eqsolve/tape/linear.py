"""An approximate inverse of a small dense matrix of any shape and rank. No proof relies on its accuracy.

The work array holds the m by n matrix, an m by m identity to its right, and then a spare column for each
row's pivot. A spare row below holds each column's scale.
"""

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.core.jit import helper, kernel

_SMALLEST_SCALE = 1e-305
_LARGEST_SCALE = 1e305
_SMALLEST_PIVOT = 2e-15  # after scaling, a smaller one is rounding
_NO_PIVOT = -1


def work_space(m: int, n: int) -> Floats:
    return np.empty((m + 1, n + m + 1))


@helper
def _scale_rows(work: Floats, m: int, n: int) -> None:
    """A row that is zero or not finite is dropped."""
    for i in range(m):
        largest = 0.0
        for j in range(n):
            largest = max(largest, abs(work[i, j]))
        usable = _SMALLEST_SCALE < largest < _LARGEST_SCALE
        scale = 1 / largest if usable else 0.0
        for j in range(n):
            work[i, j] = work[i, j] * scale if usable else 0.0
        for k in range(m):
            work[i, n + k] = scale if k == i else 0.0
        work[i, n + m] = _NO_PIVOT


@helper
def _scale_columns(work: Floats, m: int, n: int) -> None:
    for j in range(n):
        largest = _SMALLEST_SCALE
        for i in range(m):
            largest = max(largest, abs(work[i, j]))
        work[m, j] = 1 / largest
        for i in range(m):
            work[i, j] /= largest


@helper
def _largest_entry(work: Floats, m: int, n: int) -> tuple[int, int]:
    """Its row and column, among the rows that have no pivot yet."""
    row = column = _NO_PIVOT
    largest = _SMALLEST_PIVOT
    for i in range(m):
        if work[i, n + m] == _NO_PIVOT:
            for j in range(n):
                if abs(work[i, j]) > largest:
                    row, column = i, j
                    largest = abs(work[i, j])
    return row, column


@helper
def _eliminate(work: Floats, m: int, n: int, row: int, column: int) -> None:
    scale = 1 / work[row, column]
    for j in range(n + m):
        work[row, j] *= scale
    for i in range(m):
        multiple = work[i, column]
        if i != row and multiple != 0:
            for j in range(n + m):
                work[i, j] -= multiple * work[row, j]
            work[i, column] = 0.0
    work[row, n + m] = column


@kernel
def invert(work: Floats, m: int, n: int, inverse: Floats) -> int:
    """Gauss-Jordan elimination of work[:m, :n] with full pivoting. Returns the rank.

    Row j of `inverse` combines the equations so as to isolate unknown j, or is zero if none can.
    """
    _scale_rows(work, m, n)
    _scale_columns(work, m, n)
    rank = 0
    while rank < min(m, n):
        row, column = _largest_entry(work, m, n)
        if row == _NO_PIVOT:
            break
        _eliminate(work, m, n, row, column)
        rank += 1
    for j in range(n):
        for k in range(m):
            inverse[j, k] = 0.0
    for i in range(m):
        column = int(work[i, n + m])
        if column != _NO_PIVOT:
            for k in range(m):
                inverse[column, k] = work[i, n + k] * work[m, column]
    return rank
