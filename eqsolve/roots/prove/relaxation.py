"""Narrows a box by linear programs, after Araya, Trombettoni and Neveu, "A contractor based on convex
interval Taylor".

Seen from a corner of the box, each x - corner has one sign. So the mean value form puts an equation between
two planes. The simplex method only proposes how to weigh these inequalities. Their weighted sum is then
formed in intervals, which holds for any weights (Neumaier and Shcherbina, "Safe bounds in linear and
mixed-integer linear programming").
"""

from eqsolve.core.arrays import Floats
from eqsolve.core.jit import helper
from eqsolve.roots.prove import simplex
from eqsolve.roots.prove.propagate import copy
from eqsolve.roots.prove.simplex import NOTHING
from eqsolve.roots.prove.workspace import SPENT, Linearisation, Relaxation
from eqsolve.tape import intervals
from eqsolve.tape.program import Program
from eqsolve.tape.ranges import BROKEN
from eqsolve.tape.rounding import HIGH, LOW, add, is_empty, load, magnitudes, meet, mul, negate, store, width

_LARGEST = 1e100  # of a bound, a slope or a weight
_PIVOTS_FOR_AN_UNKNOWN = 3
_AT_THE_END = 0.01  # of a side; a point so near its end shows that little can be gained there
_PIVOT_COST = 0.015  # for each entry of the tableau, in operations on intervals
_PIVOT_OVERHEAD = 15  # as so many more columns
_SCRAMBLE = 40503  # an odd number near 2^16 over the golden ratio


@helper
def _corner(j: int, number: int) -> int:
    """An end of unknown j. Corners 2k and 2k + 1 are opposite."""
    scrambled = (j + 1) * (number // 2 + 1) * _SCRAMBLE
    return (scrambled // 2**15 + number) % 2


@helper
def _add_plane(
    program: Program,
    state: Linearisation,
    space: Relaxation,
    box: Floats,
    count: int,
    row: int,
    corner: int,
    sign: float,
) -> bool:
    """Variable number `count` becomes the plane below `sign` times the equation. False if it is of no use."""
    plane = space.planes[count]
    for j in range(len(box)):
        plane[j] = 0.0
    residual = load(state.at_centre, program.equations[row])
    limit = negate(residual) if sign > 0 else residual
    reach = (0.0, 0.0)
    for k in range(program.row_start[row], program.row_start[row + 1]):
        j = program.columns[k]
        end = _corner(j, corner)
        slope = sign * state.jacobian[k, end if sign > 0 else 1 - end]
        if not abs(slope) < _LARGEST:
            return False
        plane[j] = slope
        limit = add(limit, mul((slope, slope), (box[j, end], box[j, end])))
        reach = add(reach, mul((slope, slope), load(box, j)))
    lowest, highest = reach
    _, most = limit
    store(space.lp.bounds, count, (lowest, most))
    return most < highest


@helper
def _lay_out(program: Program, state: Linearisation, space: Relaxation, box: Floats, number: int) -> int:
    """Set up the linear program, and give its number of variables."""
    lp = space.lp
    n = len(box)
    copy(box, state.over_box)
    intervals.differentiate(program, state.over_box, state.flaws, state.adjoint, state.jacobian)
    for j in range(n):
        for k in range(n):
            space.planes[j, k] = 1.0 if j == k else 0.0
        store(lp.bounds, j, load(box, j))
        lp.held[j] = j
        lp.ends[j] = LOW
    count = n
    for corner in range(2 * number, 2 * number + 2):
        for j in range(n):
            end = box[j, _corner(j, corner)]
            store(state.at_centre, j, (end, end))
        intervals.run(program.code, program.value_ops, state.at_centre, space.flaws)
        for row in range(len(program.equations)):
            if state.flaws[program.equations[row]] != BROKEN:
                for sign in (1.0, -1.0):
                    count += _add_plane(program, state, space, box, count, row, corner, sign)
    for variable in range(count):
        for j in range(n):
            lp.tableau[variable, j] = space.planes[variable, j]
    return count


@helper
def _safe_bounds(space: Relaxation, variable: int) -> tuple[float, float]:
    """What is left of a variable's range: a weighted sum of the held variables, and the rest of its plane."""
    lp = space.lp
    n = len(lp.held)
    for j in range(n):
        store(space.rest, j, (space.planes[variable, j], space.planes[variable, j]))
    total = (0.0, 0.0)
    for k in range(n):
        held = lp.held[k]
        weight = lp.tableau[variable, k]
        if held >= n and 0 < abs(weight) < _LARGEST:
            total = add(total, mul((weight, weight), load(lp.bounds, held)))
            for j in range(n):
                slope = space.planes[held, j]
                if slope != 0:
                    store(space.rest, j, add(load(space.rest, j), mul((-weight, -weight), (slope, slope))))
    for j in range(n):
        total = add(total, mul(load(space.rest, j), load(lp.bounds, j)))
    return meet(total, load(lp.bounds, variable))


@helper
def _push(space: Relaxation, count: int, j: int, end: int, effort: Floats) -> bool:
    """Move one end of unknown j as far in as the planes allow. False if they leave no point."""
    lp = space.lp
    n = len(lp.held)
    simplex.aim(lp, count, j, 1.0 if end == LOW else -1.0)
    for _ in range(_PIVOTS_FOR_AN_UNKNOWN * n):
        effort[SPENT] += _PIVOT_COST * count * (n + _PIVOT_OVERHEAD)
        violated = simplex.most_violated(lp, count)
        if violated == NOTHING:
            for other in range(n):
                low, high = load(lp.bounds, other)
                space.is_reached[other, LOW] |= lp.values[other] <= low + _AT_THE_END * (high - low)
                space.is_reached[other, HIGH] |= lp.values[other] >= high - _AT_THE_END * (high - low)
            break
        column = simplex.column_to_free(lp, j, violated)
        if column == NOTHING:
            if is_empty(_safe_bounds(space, violated)):
                return False
            break
        simplex.pivot(lp, count, violated, column)
    side = _safe_bounds(space, j)
    store(lp.bounds, j, side)
    return not is_empty(side)


@helper
def relax(
    program: Program,
    state: Linearisation,
    space: Relaxation,
    box: Floats,
    number: int,
    effort: Floats,
    until: float,
) -> bool:
    """Narrow `box` without losing a root. False if it holds none. The number picks the corners."""
    for j in range(len(box)):
        _, far = magnitudes(load(box, j))
        if not far < _LARGEST:
            return True
        space.is_reached[j, LOW] = space.is_reached[j, HIGH] = width(load(box, j)) == 0
    count = _lay_out(program, state, space, box, number)
    effort[SPENT] += len(program.slope_ops) + len(program.members) + 2 * len(program.value_ops)
    for variable in range(len(box), count):
        if is_empty(load(space.lp.bounds, variable)):
            return False
    for end in range(2):
        for j in range(len(box)):
            if space.is_reached[j, end] or effort[SPENT] > until:
                continue
            if not _push(space, count, j, end, effort):
                return False
    copy(space.lp.bounds, box)
    return True
