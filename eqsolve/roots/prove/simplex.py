"""The dual simplex method for variables that all have two bounds. No proof relies on its accuracy.

The variables are the n unknowns and then the values of the rows. The tableau gives each of them in terms of
n that are held at a bound. Since every variable has both bounds, any such choice can start any objective.
"""

from typing import NamedTuple

import numpy as np

from eqsolve.core.arrays import Floats, Ints
from eqsolve.core.jit import helper
from eqsolve.tape.rounding import HIGH, INF, LOW, load, width

NOTHING = -1
_VIOLATION = 1e-4  # of a variable's range; less is not worth a pivot
_SMALLEST_PIVOT = 1e-9  # as a share of the two ranges


class Simplex(NamedTuple):
    tableau: Floats
    bounds: Floats
    values: Floats
    held: Ints  # the variable of each column
    ends: Ints  # LOW or HIGH: where it is held


def work_space(rows: int, n: int) -> Simplex:
    return Simplex(
        tableau=np.empty((n + rows, n)),
        bounds=np.empty((n + rows, 2)),
        values=np.empty(n + rows),
        held=np.empty(n, np.int64),
        ends=np.empty(n, np.int64),
    )


@helper
def aim(lp: Simplex, count: int, target: int, sense: float) -> None:
    """Hold each variable at the end that makes `sense` times the target least."""
    for k in range(len(lp.held)):
        cost = sense * lp.tableau[target, k]
        if cost != 0:
            lp.ends[k] = LOW if cost > 0 else HIGH
    for variable in range(count):
        lp.values[variable] = 0.0
    for k in range(len(lp.held)):
        value = lp.bounds[lp.held[k], lp.ends[k]]
        for variable in range(count):
            lp.values[variable] += lp.tableau[variable, k] * value


@helper
def most_violated(lp: Simplex, count: int) -> int:
    worst = NOTHING
    most = _VIOLATION
    for variable in range(count):
        low, high = load(lp.bounds, variable)
        excess = max(low - lp.values[variable], lp.values[variable] - high)
        if excess > most * (high - low) > 0:
            worst = variable
            most = excess / (high - low)
    return worst


@helper
def column_to_free(lp: Simplex, target: int, violated: int) -> int:
    """The one that mends the violation at least cost to the target. NOTHING suggests that no point fits."""
    must_rise = lp.values[violated] < lp.bounds[violated, LOW]
    least_pull = _SMALLEST_PIVOT * width(load(lp.bounds, violated))
    best = NOTHING
    best_ratio = INF
    best_pull = 0.0
    for k in range(len(lp.held)):
        entry = lp.tableau[violated, k]
        pull = abs(entry) * width(load(lp.bounds, lp.held[k]))
        if pull > least_pull and ((entry > 0) == (lp.ends[k] == LOW)) == must_rise:
            ratio = abs(lp.tableau[target, k] / entry)
            if ratio < best_ratio or (ratio == best_ratio and pull > best_pull):
                best = k
                best_ratio = ratio
                best_pull = pull
    return best


@helper
def pivot(lp: Simplex, count: int, violated: int, column: int) -> None:
    """Hold the violated variable at the bound that it passed, in place of the column's."""
    tableau = lp.tableau
    end = LOW if lp.values[violated] < lp.bounds[violated, LOW] else HIGH
    change = lp.bounds[violated, end] - lp.values[violated]
    entry = tableau[violated, column]
    for variable in range(count):
        share = tableau[variable, column] / entry
        if share != 0 and variable != violated:
            for k in range(len(lp.held)):
                tableau[variable, k] -= share * tableau[violated, k]
            tableau[variable, column] = share
            lp.values[variable] += share * change
    for k in range(len(lp.held)):
        tableau[violated, k] = 0.0
    tableau[violated, column] = 1.0
    lp.values[violated] = lp.bounds[violated, end]
    lp.held[column] = violated
    lp.ends[column] = end
