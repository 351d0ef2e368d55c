"""The interval Newton step of Hansen and Sengupta, block by block, and the proof that is built on it.

If the step maps a box strictly into itself, and the equations are smooth there, the box holds exactly one
root.
"""

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.core.jit import helper, kernel
from eqsolve.roots.prove.workspace import Blocks, Linearisation
from eqsolve.tape import intervals
from eqsolve.tape.backward import factor
from eqsolve.tape.intervals import BROKEN, SMOOTH
from eqsolve.tape.linear import invert
from eqsolve.tape.program import Program
from eqsolve.tape.rounding import INF, REALS, TINY, ULP, Interval, add, centre, magnitudes, meet, mul

EXCLUDED, NARROWED, INSIDE = range(3)


@helper
def _as_ball(a: float, b: float, margin: float) -> tuple[float, float]:
    """Middle and radius. The margin pays in advance for rounding in the sums that the middle will enter."""
    middle = centre(a, b)
    return middle, max(b - middle, middle - a) + margin * abs(middle)


@helper
def _as_interval(middle: float, radius: float, margin: float) -> Interval:
    radius = radius * (1 + margin) + TINY
    return add(middle, middle, -radius, radius) if abs(middle) + radius < INF else REALS


@helper
def _prepare_row(program: Program, blocks: Blocks, state: Linearisation, row: int, first: int) -> bool:
    """Fill in `right` and `open_rows`. False if the mean value form shows that the residual is never zero."""
    slot = program.equations[row]
    a, b = state.at_centre[slot, 0], state.at_centre[slot, 1]
    if state.flaws[slot] == BROKEN:
        spread = state.over_box[slot, 1] - state.over_box[slot, 0]
        state.open_rows[row] = not spread <= 4 * (b - a) < INF
        state.right[row, 0], state.right[row, 1] = REALS
        return True
    low = high = curvature = grain = 0.0
    for k in range(program.row_start[row], program.row_start[row + 1]):
        j, c, d = program.columns[k], state.jacobian[k, 0], state.jacobian[k, 1]
        e, f = mul(c, d, state.offsets[j, 0], state.offsets[j, 1])
        grain += ULP * magnitudes(c, d)[0] * abs(state.at_centre[j, 0])
        if blocks.place[j] < first:
            a, b = add(a, b, e, f)
        else:
            low, high = add(low, high, e, f)
            curvature += (d - c) * (state.offsets[j, 1] - state.offsets[j, 0]) / 2
    state.open_rows[row] = not curvature <= b - a + grain + 10 * TINY < INF
    state.right[row, 0], state.right[row, 1] = a, b
    return low <= -a and -b <= high


@helper
def _combine(program: Program, blocks: Blocks, state: Linearisation, block: int, place: int) -> Interval:
    """Row `place` of the preconditioned system. Fills `state.row`, and returns the constant term."""
    top, first = blocks.row_start[block], blocks.unknown_start[block]
    m, n = blocks.row_start[block + 1] - top, blocks.unknown_start[block + 1] - first
    margin, row, middle, radius = (m + 8) * ULP, state.row, 0.0, 0.0
    for j in range(n):
        row[j, 0] = row[j, 1] = 0.0
    for i in range(m):
        weight, equation = state.inverse[place, i], blocks.rows[top + i]
        if weight == 0 and m + n > 2:
            continue
        for k in range(program.row_start[equation], program.row_start[equation + 1]):
            j = blocks.place[program.columns[k]] - first
            if j >= 0 and m + n == 2:  # alone, a half-infinite slope keeps its sign
                row[0, 0], row[0, 1] = state.jacobian[k, 0], state.jacobian[k, 1]
                return state.right[equation, 0], state.right[equation, 1]
            if j >= 0:
                a, b = _as_ball(state.jacobian[k, 0], state.jacobian[k, 1], margin)
                row[j, 0] += weight * a
                row[j, 1] += abs(weight) * b
        a, b = _as_ball(state.right[equation, 0], state.right[equation, 1], margin)
        middle, radius = middle + weight * a, radius + abs(weight) * b
    for j in range(n):
        row[j, 0], row[j, 1] = _as_interval(row[j, 0], row[j, 1], margin)
    return _as_interval(middle, radius, margin) if m + n > 2 else REALS


@helper
def narrow(program: Program, blocks: Blocks, state: Linearisation, box: Floats, trial: np.bool_) -> int:
    """One step on `box`, in place. In a `trial`, the image replaces the box and is not cut down to it."""
    offsets, work = state.offsets, state.work
    for j in range(len(box)):
        a, b = box[j, 0], box[j, 1]
        c = state.at_centre[j, 0] = state.at_centre[j, 1] = centre(a, b)
        state.over_box[j, 0], state.over_box[j, 1] = a, b
        offsets[j, 0], offsets[j, 1] = add(a, b, -c, -c)
    intervals.run(program.code, program.value_ops, state.at_centre, state.flaws)
    intervals.differentiate(program, state.over_box, state.flaws, state.adjoint, state.jacobian)
    inside = True
    for block in range(len(blocks.row_start) - 1):
        top, first = blocks.row_start[block], blocks.unknown_start[block]
        m, n = blocks.row_start[block + 1] - top, blocks.unknown_start[block + 1] - first
        for i in range(m):
            row = blocks.rows[top + i]
            if not _prepare_row(program, blocks, state, row, first) and not trial:
                return EXCLUDED
            inside = inside and state.flaws[program.equations[row]] == SMOOTH
            for j in range(n):
                work[i, j] = 0.0
            for k in range(program.row_start[row], program.row_start[row + 1]):
                j = blocks.place[program.columns[k]] - first
                if j >= 0 and state.right[row, 1] - state.right[row, 0] < INF:
                    work[i, j] = centre(state.jacobian[k, 0], state.jacobian[k, 1])
        inside = (invert(work, m, n, state.inverse) == n) and inside
        for place in range(n):
            e, f = _combine(program, blocks, state, block, place)
            for other in range(n):
                if other != place:
                    j = blocks.unknowns[first + other]
                    a, b = mul(state.row[other, 0], state.row[other, 1], offsets[j, 0], offsets[j, 1])
                    e, f = add(e, f, a, b)
            j, c, d = blocks.unknowns[first + place], state.row[place, 0], state.row[place, 1]
            low, high = REALS if trial else (offsets[j, 0], offsets[j, 1])
            low, high = factor(low, high, c, d, -f, -e)
            if low > high:
                return EXCLUDED
            a, b = add(low, high, state.at_centre[j, 0], state.at_centre[j, 0])
            inside = inside and box[j, 0] < a and b < box[j, 1] and not c <= 0 <= d
            box[j, 0], box[j, 1] = (a, b) if trial else meet(a, b, box[j, 0], box[j, 1])
            offsets[j, 0], offsets[j, 1] = low, high
            if box[j, 0] > box[j, 1]:
                return EXCLUDED
    return INSIDE if inside else NARROWED


@kernel
def certify(
    program: Program, blocks: Blocks, state: Linearisation, box: Floats, image: Floats, out: Floats
) -> bool:
    """Look for a box `out`, a little larger than `box`, that holds exactly one root.

    With more equations than unknowns, it is a root of combinations of them: `out` then holds at most one.
    """
    for j in range(len(box)):
        image[j, 0], image[j, 1] = box[j, 0], box[j, 1]
    for _ in range(10):
        for j in range(len(box)):
            a, b = min(box[j, 0], image[j, 0]), max(box[j, 1], image[j, 1])
            room = 0.25 * (b - a) + 2 * ULP * magnitudes(a, b)[1] + 1e-290
            if not room < INF:
                return False
            out[j, 0] = image[j, 0] = a - room
            out[j, 1] = image[j, 1] = b + room
        outcome = narrow(program, blocks, state, image, np.bool_(True))  # a bare True would compile it twice
        if outcome != NARROWED:
            return outcome == INSIDE
    return False
