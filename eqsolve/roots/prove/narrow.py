"""The interval Newton step of Hansen and Sengupta, block by block, and the proof that is built on it.

If the step maps a box strictly into itself, and the equations are smooth there, the box holds exactly one
root.
"""

from typing import NamedTuple

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.core.jit import helper, kernel
from eqsolve.roots.prove.blocks import Blocks
from eqsolve.roots.prove.propagate import copy
from eqsolve.roots.prove.workspace import Linearisation
from eqsolve.tape import intervals
from eqsolve.tape.backward import factor
from eqsolve.tape.linear import invert
from eqsolve.tape.program import Program
from eqsolve.tape.ranges import BROKEN, SMOOTH
from eqsolve.tape.rounding import (
    INF,
    LOW,
    REALS,
    TINY,
    ULP,
    Interval,
    add,
    centre,
    holds_zero,
    is_empty,
    join,
    load,
    magnitudes,
    meet,
    mul,
    negate,
    store,
    width,
)

EXCLUDED, NARROWED, INSIDE = range(3)

_MIDDLE, _RADIUS = range(2)  # the columns of `state.row` while it is being summed
_EXTRA_ROUNDINGS = 8  # in a sum of products, beyond one for each term
_BROKEN_SPREAD = 4  # a row that is not smooth is settled once its range is within so many roundings
_UNDERFLOW = 10 * TINY
_INFLATIONS = 10
_INFLATION = 0.25  # of the width, on each side
_LEAST_ROOM = 1e-290


class Block(NamedTuple):
    top: int  # its first place in `Blocks.rows`
    first: int  # and in `Blocks.unknowns`
    m: int
    n: int


@helper
def _as_ball(x: Interval, margin: float) -> tuple[float, float]:
    """Middle and radius. The margin pays in advance for rounding in the sums that the middle will enter."""
    a, b = x
    middle = centre(x)
    return middle, max(b - middle, middle - a) + margin * abs(middle)


@helper
def _as_interval(middle: float, radius: float, margin: float) -> Interval:
    radius = radius * (1 + margin) + TINY
    return add((middle, middle), (-radius, radius)) if abs(middle) + radius < INF else REALS


@helper
def _linearise(program: Program, state: Linearisation, box: Floats) -> None:
    """The residuals at the centre of the box, and the Jacobian over all of it."""
    copy(box, state.over_box)
    for j in range(len(box)):
        middle = centre(load(box, j))
        store(state.at_centre, j, (middle, middle))
        store(state.offsets, j, add(load(box, j), (-middle, -middle)))
    intervals.run(program.code, program.value_ops, state.at_centre, state.flaws)
    intervals.differentiate(program, state.over_box, state.flaws, state.adjoint, state.jacobian)


@helper
def _prepare_row(program: Program, blocks: Blocks, state: Linearisation, row: int, first: int) -> bool:
    """Fill in `right` and `open_rows`. False if the mean value form shows that the residual is never zero."""
    slot = program.equations[row]
    right = load(state.at_centre, slot)
    if state.flaws[slot] == BROKEN:
        state.open_rows[row] = not width(load(state.over_box, slot)) <= _BROKEN_SPREAD * width(right) < INF
        store(state.right, row, REALS)
        return True
    own = (0.0, 0.0)  # what the unknowns of this block can add
    curvature = 0.0
    grain = 0.0  # what one rounding of each unknown does
    for k in range(program.row_start[row], program.row_start[row + 1]):
        j = program.columns[k]
        slope = load(state.jacobian, k)
        offset = load(state.offsets, j)
        flattest, _ = magnitudes(slope)
        grain += ULP * flattest * abs(state.at_centre[j, LOW])
        if blocks.place[j] < first:
            right = add(right, mul(slope, offset))
        else:
            own = add(own, mul(slope, offset))
            curvature += width(slope) * width(offset) / 2
    state.open_rows[row] = not curvature <= width(right) + grain + _UNDERFLOW < INF
    store(state.right, row, right)
    return not is_empty(meet(own, negate(right)))


@helper
def _precondition(program: Program, blocks: Blocks, state: Linearisation, block: Block) -> bool:
    """Invert the middle of the block's Jacobian. False if it is singular."""
    for i in range(block.m):
        row = blocks.rows[block.top + i]
        for j in range(block.n):
            state.work[i, j] = 0.0
        if width(load(state.right, row)) < INF:
            for k in range(program.row_start[row], program.row_start[row + 1]):
                j = blocks.place[program.columns[k]] - block.first
                if j >= 0:
                    state.work[i, j] = centre(load(state.jacobian, k))
    return invert(state.work, block.m, block.n, state.inverse) == block.n


@helper
def _lone_row(program: Program, blocks: Blocks, state: Linearisation, block: Block) -> Interval:
    """As `_combined_row`, for a block of one. Left as it is, a half-infinite slope keeps its sign."""
    equation = blocks.rows[block.top]
    for k in range(program.row_start[equation], program.row_start[equation + 1]):
        if blocks.place[program.columns[k]] == block.first:
            store(state.row, 0, load(state.jacobian, k))
            return load(state.right, equation)
    store(state.row, 0, (0.0, 0.0))
    return REALS


@helper
def _combined_row(
    program: Program, blocks: Blocks, state: Linearisation, block: Block, place: int
) -> Interval:
    """Row `place` of the preconditioned system. Fills `state.row`, and returns the constant term."""
    margin = (block.m + _EXTRA_ROUNDINGS) * ULP
    row = state.row
    constant_middle = 0.0
    constant_radius = 0.0
    for j in range(block.n):
        row[j, _MIDDLE] = row[j, _RADIUS] = 0.0
    for i in range(block.m):
        weight = state.inverse[place, i]
        if weight == 0:
            continue
        equation = blocks.rows[block.top + i]
        for k in range(program.row_start[equation], program.row_start[equation + 1]):
            j = blocks.place[program.columns[k]] - block.first
            if j >= 0:
                middle, radius = _as_ball(load(state.jacobian, k), margin)
                row[j, _MIDDLE] += weight * middle
                row[j, _RADIUS] += abs(weight) * radius
        middle, radius = _as_ball(load(state.right, equation), margin)
        constant_middle += weight * middle
        constant_radius += abs(weight) * radius
    for j in range(block.n):
        store(row, j, _as_interval(row[j, _MIDDLE], row[j, _RADIUS], margin))
    return _as_interval(constant_middle, constant_radius, margin)


@helper
def _sweep(
    program: Program, blocks: Blocks, state: Linearisation, block: Block, box: Floats, trial: np.bool_
) -> int:
    """Gauss-Seidel: solve each row of the preconditioned block for its own unknown."""
    outcome = INSIDE
    for place in range(block.n):
        if block.m == 1 == block.n:
            rest = _lone_row(program, blocks, state, block)
        else:
            rest = _combined_row(program, blocks, state, block, place)
        for other in range(block.n):
            if other != place:
                offset = load(state.offsets, blocks.unknowns[block.first + other])
                rest = add(rest, mul(load(state.row, other), offset))
        j = blocks.unknowns[block.first + place]
        diagonal = load(state.row, place)
        offset = factor(REALS if trial else load(state.offsets, j), diagonal, negate(rest))
        if is_empty(offset):
            return EXCLUDED
        a, b = load(box, j)
        low, high = add(offset, load(state.at_centre, j))
        if holds_zero(diagonal) or not (a < low and high < b):
            outcome = NARROWED
        side = (low, high) if trial else meet((low, high), (a, b))
        if is_empty(side):
            return EXCLUDED
        store(box, j, side)
        store(state.offsets, j, offset)
    return outcome


@helper
def narrow(program: Program, blocks: Blocks, state: Linearisation, box: Floats, trial: np.bool_) -> int:
    """One step on `box`, in place. In a `trial`, the image replaces the box and is not cut down to it."""
    _linearise(program, state, box)
    inside = True
    for number in range(len(blocks.row_start) - 1):
        top = blocks.row_start[number]
        first = blocks.unknown_start[number]
        block = Block(
            top, first, blocks.row_start[number + 1] - top, blocks.unknown_start[number + 1] - first
        )
        for i in range(block.m):
            row = blocks.rows[top + i]
            if not _prepare_row(program, blocks, state, row, first) and not trial:
                return EXCLUDED
            inside = inside and state.flaws[program.equations[row]] == SMOOTH
        regular = _precondition(program, blocks, state, block)
        outcome = _sweep(program, blocks, state, block, box, trial)
        if outcome == EXCLUDED:
            return EXCLUDED
        inside = inside and regular and outcome == INSIDE
    return INSIDE if inside else NARROWED


@kernel
def certify(
    program: Program, blocks: Blocks, state: Linearisation, box: Floats, image: Floats, out: Floats
) -> bool:
    """Look for a box `out`, a little larger than `box`, that holds exactly one root.

    With more equations than unknowns, it is a root of combinations of them: `out` then holds at most one.
    """
    copy(box, image)
    for _ in range(_INFLATIONS):
        for j in range(len(box)):
            low, high = join(load(box, j), load(image, j))
            _, far = magnitudes((low, high))
            room = _INFLATION * (high - low) + 2 * ULP * far + _LEAST_ROOM
            if not room < INF:
                return False
            store(out, j, (low - room, high + room))
        copy(out, image)
        outcome = narrow(program, blocks, state, image, np.bool_(True))  # a bare True would compile it twice
        if outcome != NARROWED:
            return outcome == INSIDE
    return False
