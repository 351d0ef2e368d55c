"""Forward-backward contraction over the whole tape, and shaving on top of it."""

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.core.jit import helper
from eqsolve.roots.prove.splitting import cut, shrank, splittable
from eqsolve.roots.prove.workspace import Propagation
from eqsolve.tape import program as p
from eqsolve.tape.backward import arguments, factor
from eqsolve.tape.intervals import forward
from eqsolve.tape.program import Program
from eqsolve.tape.rounding import join, meet

_MOVED, _PENDING = 0, 1
_PASSES = 12


@helper
def _propagate(program: Program, space: Propagation) -> bool:
    """Spread the changes marked as moved. False if some slot is left with no value."""
    code, ops, ranges, marks = program.code, program.constraint_ops, space.ranges, space.marks
    effort = 0
    for _ in range(_PASSES):
        for i in ops:
            x, y = code[i, 1], code[i, 2]
            if marks[x, _MOVED] or marks[y, _MOVED]:
                effort += 1
                a, b = forward(np.int64(code[i, 0]), ranges[x, 0], ranges[x, 1], ranges[y, 0], ranges[y, 1])
                marks[i, _PENDING] = a < ranges[i, 0] or b > ranges[i, 1]
                a, b = meet(a, b, ranges[i, 0], ranges[i, 1])
                if a > b:
                    space.effort[0] += effort
                    return False
                marks[i, _MOVED] |= shrank(ranges[i, 0], ranges[i, 1], a, b, 0.97)
                ranges[i, 0], ranges[i, 1] = a, b
        for slot in range(len(marks)):
            marks[slot, _MOVED] = 0
        again = False
        for k in range(len(ops) - 1, -1, -1):
            i = ops[k]
            if not marks[i, _PENDING]:
                continue
            marks[i, _PENDING], effort = 0, effort + 1
            op, x, y, e, f = np.int64(code[i, 0]), code[i, 1], code[i, 2], ranges[i, 0], ranges[i, 1]
            a, b, c, d = ranges[x, 0], ranges[x, 1], ranges[y, 0], ranges[y, 1]
            if op == p.MUL and code[i, 3] == p.FIXED:  # the commonest case needs only one division
                one, two = (a, b), factor(c, d, a, b, e, f)
            else:
                one, two = arguments(op, a, b, c, d, e, f)
            for side in range(2):
                slot, (a, b) = (y, two) if side else (x, one)
                c, d = ranges[slot, 0], ranges[slot, 1]
                if code[i, 3 + side] != p.FIXED and (a > c or b < d):
                    a, b = meet(a, b, c, d)
                    if a > b:
                        space.effort[0] += effort
                        return False
                    ranges[slot, 0], ranges[slot, 1], marks[slot, _PENDING] = a, b, 1
                    if shrank(c, d, a, b, 0.9):
                        marks[slot, _MOVED], again = 1, True
        if not again:
            break
    space.effort[0] += effort
    for row in range(len(program.constraints)):
        slot, relation = program.constraints[row, 0], program.constraints[row, 1]
        a, b = ranges[slot, 0], ranges[slot, 1]
        if a > b or (b == 0 and (relation == p.ABOVE or (relation == p.NOT_ZERO and a == 0))):
            return False
    return True


@helper
def _restore(space: Propagation, source: Floats) -> None:
    for slot in range(len(source)):
        space.ranges[slot, 0], space.ranges[slot, 1] = source[slot, 0], source[slot, 1]
        space.marks[slot, _MOVED] = space.marks[slot, _PENDING] = 0


@helper
def contract(program: Program, space: Propagation, box: Floats) -> bool:
    """Narrow `box` without losing a root. False if it holds none."""
    _restore(space, space.allowed)
    for slot in range(len(space.marks)):
        space.marks[slot, _MOVED] = 1
    for j in range(len(box)):
        a, b = meet(box[j, 0], box[j, 1], space.allowed[j, 0], space.allowed[j, 1])
        if a > b:
            return False
        space.ranges[j, 0], space.ranges[j, 1] = a, b
    if not _propagate(program, space):
        return False
    for j in range(len(box)):
        box[j, 0], box[j, 1] = space.ranges[j, 0], space.ranges[j, 1]
    return True


@helper
def shave(program: Program, space: Propagation, box: Floats, j: int, unit: float) -> bool:
    """After `contract`: contract each half of the box along unknown j, and keep the hull of what is left."""
    saved, hull, ranges = space.saved, space.hull, space.ranges
    if not splittable(box[j, 0], box[j, 1]):
        return True
    for slot in range(len(saved)):
        saved[slot, 0], saved[slot, 1] = ranges[slot, 0], ranges[slot, 1]
    middle, survivors = cut(box[j, 0], box[j, 1], unit), 0
    for side in range(2):
        _restore(space, saved)
        ranges[j, side], space.marks[j, _MOVED] = middle, 1
        if _propagate(program, space):
            for slot in range(len(saved)):
                a, b = ranges[slot, 0], ranges[slot, 1]
                hull[slot, 0], hull[slot, 1] = (
                    join(a, b, hull[slot, 0], hull[slot, 1]) if survivors else (a, b)
                )
            survivors += 1
    if survivors:
        _restore(space, hull)
        for k in range(len(box)):
            box[k, 0], box[k, 1] = hull[k, 0], hull[k, 1]
    return survivors > 0
