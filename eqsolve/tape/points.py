"""Kernels for values and exact Jacobians at points. An undefined value is NaN."""

import math

import numpy as np

from eqsolve.core.arrays import Floats, Ints
from eqsolve.core.jit import helper, kernel
from eqsolve.tape import program as p
from eqsolve.tape.library import value_of
from eqsolve.tape.program import Program, Slots


@kernel
def run(code: Ints, ops: Ints, value: Floats) -> None:
    for slot in ops:
        op = np.int64(code[slot, p.OP])
        x = value[code[slot, p.FIRST]]
        y = value[code[slot, p.SECOND]]
        if op == p.ADD:
            z = x + y
        elif op == p.SUB:
            z = x - y
        elif op == p.MUL:
            z = x * y
        elif op == p.DIV:
            z = x / y
        elif op == p.POWI and y == 2:
            z = x * x
        elif op == p.POWI and y == 3:
            z = x * x * x
        elif math.isnan(x) or math.isnan(y):
            z = math.nan
        else:
            z = value_of(op, x, y)
        value[slot] = z


@helper
def _holds(value: float, relation: int) -> bool:
    if relation == p.AT_LEAST:
        return value >= 0
    if relation == p.ABOVE:
        return value > 0
    return value > 0 or value < 0  # not NaN either


@helper
def l1_residual(program: Program, value: Floats) -> float:
    """The sum of |f_i| at the point in `value`; infinity where it is undefined or breaks a condition."""
    run(program.code, program.value_ops, value)
    for row in range(len(program.constraints)):
        relation = program.constraints[row, p.RELATION]
        if relation == p.ZERO:  # the conditions are over
            break
        if not _holds(value[program.constraints[row, p.SLOT]], relation):
            return math.inf
    total = 0.0
    for slot in program.equations:
        total += abs(value[slot])
    return math.inf if math.isnan(total) else total


@kernel
def swarm_l1(program: Program, value: Floats, points: Floats, out: Floats) -> None:
    count, unknowns = points.shape
    for k in range(count):
        for j in range(unknowns):
            value[j] = points[k, j]
        out[k] = l1_residual(program, value)


@kernel
def differentiate(program: Program, slots: Slots) -> None:
    """Fill in the Jacobian by one reverse sweep for each equation, and the size of the terms."""
    code = program.code
    value = slots.value
    adjoint = slots.adjoint
    run(code, program.slope_ops, value)
    for row in range(len(program.equations)):
        members = range(program.member_start[row], program.member_start[row + 1])
        for k in members:
            adjoint[program.members[k]] = 0.0
        adjoint[program.equations[row]] = 1.0
        size = 0.0
        for k in members:
            slot = program.members[k]
            # How far the residual moves when this slot changes by its own size.
            reach = abs(adjoint[slot] * value[slot])
            if reach < math.inf:
                size += reach
            if code[slot, p.FIRST_PARTIAL] >= 0:
                adjoint[code[slot, p.FIRST]] += adjoint[slot] * value[code[slot, p.FIRST_PARTIAL]]
            if code[slot, p.SECOND_PARTIAL] >= 0:
                adjoint[code[slot, p.SECOND]] += adjoint[slot] * value[code[slot, p.SECOND_PARTIAL]]
        slots.size[row] = size
        for k in range(program.row_start[row], program.row_start[row + 1]):
            slots.jacobian[k] = adjoint[program.columns[k]]
