"""An approximate inverse of a small dense matrix of any shape and rank. No proof relies on its accuracy."""

from eqsolve.core.arrays import Floats
from eqsolve.core.jit import kernel


@kernel
def invert(work: Floats, m: int, n: int, inverse: Floats) -> int:
    """Gauss-Jordan elimination with full pivoting. Returns the rank.

    The matrix is work[:m, :n]; `work` needs m + 1 rows and n + m + 1 columns. Row j of `inverse` combines
    the equations so as to isolate unknown j, and is zero where that cannot be done.
    """
    scale, used = m, n + m  # a spare row, and a spare column
    for i in range(m):
        largest = 0.0
        for j in range(n):
            largest = max(largest, abs(work[i, j]))
        factor = 1 / largest if 1e-305 < largest < 1e305 else 0.0
        for j in range(n + m):
            work[i, j] = (work[i, j] * factor if factor else 0.0) if j < n else factor * (j - n == i)
        work[i, used] = -1.0
    for j in range(n):
        largest = 1e-305
        for i in range(m):
            largest = max(largest, abs(work[i, j]))
            inverse[j, i] = 0.0
        work[scale, j] = 1 / largest
        for i in range(m):
            work[i, j] /= largest
    rank = 0
    for _ in range(min(m, n)):
        row, column, largest = -1, -1, 2e-15
        for i in range(m):
            if work[i, used] < 0:
                for j in range(n):
                    if abs(work[i, j]) > largest:
                        row, column, largest = i, j, abs(work[i, j])
        if row < 0:
            break
        rank += 1
        factor = 1 / work[row, column]
        for j in range(n + m):
            work[row, j] *= factor
        for i in range(m):
            factor = work[i, column]
            if i != row and factor != 0:
                for j in range(n + m):
                    work[i, j] -= factor * work[row, j]
                work[i, column] = 0.0
        work[row, used] = column
    for i in range(m):
        column = int(work[i, used])
        if column >= 0:
            for k in range(m):
                inverse[column, k] = work[i, n + k] * work[scale, column]
    return rank
