"""Forward-backward contraction over the whole tape, and shaving on top of it."""

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.core.jit import helper
from eqsolve.roots.prove.splitting import cut_share, shrank, splittable
from eqsolve.roots.prove.workspace import SPENT, Propagation
from eqsolve.tape import program as p
from eqsolve.tape.backward import arguments, factor
from eqsolve.tape.program import Program
from eqsolve.tape.ranges import forward
from eqsolve.tape.rounding import HIGH, LOW, Interval, is_empty, join, load, meet, store

_PASSES = 12
# A slot counts as moved when it shrinks to less than this share of its width.
_FORWARD_GAIN = 0.97
_BACKWARD_GAIN = 0.9
_COPY_COST = 0.05  # for each slot, in operations on intervals
_SETTLED, _MOVED, _EMPTIED = range(3)


@helper
def _reaches_beyond(x: Interval, y: Interval) -> bool:
    a, b = x
    c, d = y
    return a < c or b > d


@helper
def _forward_pass(program: Program, space: Propagation) -> bool:
    """Narrow each slot whose arguments have moved. False if one is left with no value."""
    code = program.code
    ranges = space.ranges
    for slot in program.constraint_ops:
        first = code[slot, p.FIRST]
        second = code[slot, p.SECOND]
        if not (space.moved[first] or space.moved[second]):
            continue
        space.effort[SPENT] += 1
        possible = forward(np.int64(code[slot, p.OP]), load(ranges, first), load(ranges, second))
        old = load(ranges, slot)
        new = meet(possible, old)
        if is_empty(new):
            return False
        space.pending[slot] = _reaches_beyond(possible, old)
        if shrank(old, new, _FORWARD_GAIN):
            space.moved[slot] = True
        store(ranges, slot, new)
    return True


@helper
def _backward_pass(program: Program, space: Propagation) -> int:
    """Narrow the arguments of each slot that is pending."""
    code = program.code
    ranges = space.ranges
    outcome = _SETTLED
    for k in range(len(program.constraint_ops) - 1, -1, -1):
        slot = program.constraint_ops[k]
        if not space.pending[slot]:
            continue
        space.pending[slot] = False
        space.effort[SPENT] += 1
        op = np.int64(code[slot, p.OP])
        x = load(ranges, code[slot, p.FIRST])
        y = load(ranges, code[slot, p.SECOND])
        z = load(ranges, slot)
        if op == p.MUL and code[slot, p.FIRST_PARTIAL] == p.FIXED:  # the commonest case needs one division
            y = factor(y, x, z)
        else:
            x, y = arguments(op, x, y, z)
        for argument, partial, possible in ((p.FIRST, p.FIRST_PARTIAL, x), (p.SECOND, p.SECOND_PARTIAL, y)):
            child = code[slot, argument]
            old = load(ranges, child)
            if code[slot, partial] == p.FIXED or not _reaches_beyond(old, possible):
                continue
            new = meet(possible, old)
            if is_empty(new):
                return _EMPTIED
            store(ranges, child, new)
            space.pending[child] = True
            if shrank(old, new, _BACKWARD_GAIN):
                space.moved[child] = True
                outcome = _MOVED
    return outcome


@helper
def _strict_conditions_can_hold(program: Program, space: Propagation) -> bool:
    """The ranges are closed, so they do not show that zero itself is left out."""
    for row in range(len(program.constraints)):
        relation = program.constraints[row, p.RELATION]
        low, high = load(space.ranges, program.constraints[row, p.SLOT])
        if low > high or (relation == p.ABOVE and high == 0) or (relation == p.NOT_ZERO and low == 0 == high):
            return False
    return True


@helper
def _propagate(program: Program, space: Propagation) -> bool:
    """Spread the changes marked as moved. False if some slot is left with no value."""
    for _ in range(_PASSES):
        if not _forward_pass(program, space):
            return False
        space.effort[SPENT] += _COPY_COST * len(space.moved)
        for slot in range(len(space.moved)):
            space.moved[slot] = False
        outcome = _backward_pass(program, space)
        if outcome == _EMPTIED:
            return False
        if outcome == _SETTLED:
            break
    return _strict_conditions_can_hold(program, space)


@helper
def copy(source: Floats, target: Floats) -> None:
    """As many intervals as both arrays have. The unknowns come first, so this moves a box in or out."""
    for index in range(min(len(source), len(target))):
        target[index, LOW] = source[index, LOW]
        target[index, HIGH] = source[index, HIGH]


@helper
def _restore(space: Propagation, source: Floats) -> None:
    copy(source, space.ranges)
    for slot in range(len(source)):
        space.moved[slot] = space.pending[slot] = False


@helper
def contract(program: Program, space: Propagation, box: Floats) -> bool:
    """Narrow `box` without losing a root. False if it holds none."""
    _restore(space, space.allowed)
    for slot in range(len(space.moved)):
        space.moved[slot] = True
    for j in range(len(box)):
        side = meet(load(box, j), load(space.allowed, j))
        if is_empty(side):
            return False
        store(space.ranges, j, side)
    if not _propagate(program, space):
        return False
    copy(space.ranges, box)
    return True


@helper
def _keeps_a_part(program: Program, space: Propagation, j: int, part: Interval, is_first: bool) -> bool:
    """Contract the saved ranges with unknown j held to one part, and add what is left to the hull."""
    _restore(space, space.saved)
    space.effort[SPENT] += _COPY_COST * len(space.saved)
    store(space.ranges, j, part)
    space.moved[j] = True
    if not _propagate(program, space):
        return False
    for slot in range(len(space.hull)):
        kept = load(space.ranges, slot)
        store(space.hull, slot, kept if is_first else join(kept, load(space.hull, slot)))
    return True


@helper
def shave(program: Program, space: Propagation, box: Floats, j: int, unit: float, slices: int) -> bool:
    """After `contract`: take slices off each end of unknown j for as long as they hold no root.

    What is left is the hull of the two last slices and the middle, each contracted (3BCID in Trombettoni and
    Chabert, "Constructive interval disjunction").
    """
    low, high = load(box, j)
    if not splittable((low, high)):
        return True
    copy(space.ranges, space.saved)
    survived = False
    left = slices
    for end in range(2):
        while left > 1 and splittable((low, high)):
            middle = cut_share((low, high), unit, left, end)
            part = (low, middle) if end == LOW else (middle, high)
            low, high = (middle, high) if end == LOW else (low, middle)
            left -= 1
            if _keeps_a_part(program, space, j, part, not survived):
                survived = True
                break
    survived |= _keeps_a_part(program, space, j, (low, high), not survived)
    if survived:
        _restore(space, space.hull)
        copy(space.hull, box)
    return survived
