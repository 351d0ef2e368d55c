"""Kernels for values and exact Jacobians at points. An undefined value is NaN."""

import math

import numpy as np

from eqsolve.core.arrays import Floats, Ints
from eqsolve.core.jit import helper, kernel
from eqsolve.tape import program as p
from eqsolve.tape.program import Program, Slots


@helper
def library(op: p.Opcode, x: float, y: float) -> float:
    """The operations that the C library computes."""
    if op == p.EXP:
        return math.exp(x)
    if op == p.LOG:
        return math.log(x)
    if op == p.SQRT:
        return math.sqrt(x)
    if op == p.SIN:
        return math.sin(x)
    if op == p.COS:
        return math.cos(x)
    if op == p.TAN:
        return math.tan(x)
    if op == p.POW or op == p.POWI:
        return math.pow(x, y)
    if op == p.ODDPOW:
        return math.copysign(math.pow(abs(x), y), x)
    if op == p.ERF:
        return math.erf(x)
    if op == p.ERFC:
        return math.erfc(x)
    if op == p.ASIN:
        return math.asin(x)
    if op == p.ACOS:
        return math.acos(x)
    if op == p.ATAN:
        return math.atan(x)
    if op == p.ATAN2:
        return math.atan2(x + 0.0, y)  # adding zero turns -0.0 into 0.0
    if op == p.SINH:
        return math.sinh(x)
    if op == p.COSH:
        return math.cosh(x)
    if op == p.TANH:
        return math.tanh(x)
    if op == p.ASINH:
        return math.asinh(x)
    return math.acosh(x) if op == p.ACOSH else math.atanh(x)


@kernel
def run(code: Ints, ops: Ints, value: Floats) -> None:
    for i in ops:
        op, x, y = np.int64(code[i, 0]), value[code[i, 1]], value[code[i, 2]]
        if op == p.ADD:
            z = x + y
        elif op == p.SUB:
            z = x - y
        elif op == p.MUL:
            z = x * y
        elif op == p.DIV:
            z = x / y
        elif op == p.POWI and y <= 3:
            z = x * x if y == 2 else x * x * x
        elif x != x or y != y:
            z = math.nan
        elif op == p.ABS:
            z = abs(x)
        elif op == p.SIGN:
            z = 1.0 if x > 0 else -1.0 if x < 0 else 0.0
        elif op == p.MIN or op == p.MAX:
            z = x if (x < y) == (op == p.MIN) else y
        else:
            z = library(op, x, y)
        value[i] = z


@helper
def l1_residual(program: Program, value: Floats) -> float:
    """The sum of |f_i| at the point in `value`; infinity where it is undefined or breaks a condition."""
    run(program.code, program.value_ops, value)
    for row in range(len(program.constraints)):
        z, relation = value[program.constraints[row, 0]], program.constraints[row, 1]
        if relation == p.ZERO:
            break
        if z != z or (z < 0 and relation != p.NOT_ZERO) or (z == 0 and relation != p.AT_LEAST):
            return math.inf
    total = 0.0
    for slot in program.equations:
        total += abs(value[slot])
    return total if total == total else math.inf


@kernel
def swarm_l1(program: Program, value: Floats, points: Floats, out: Floats) -> None:
    for k in range(len(points)):
        for j in range(points.shape[1]):
            value[j] = points[k, j]
        out[k] = l1_residual(program, value)


@kernel
def differentiate(program: Program, slots: Slots) -> None:
    """Fill in the Jacobian by one reverse sweep for each equation, and the size of the terms."""
    code, value, size, adjoint = program.code, slots.value, slots.size, slots.adjoint
    run(code, program.slope_ops, value)
    for row in range(len(program.equations)):
        first, last = program.member_start[row], program.member_start[row + 1]
        for k in range(first, last):
            adjoint[program.members[k]] = 0.0
        adjoint[program.equations[row]] = 1.0
        total = 0.0
        for k in range(first, last):
            i = program.members[k]
            # How far the residual moves when this slot changes by its own size.
            reach = abs(adjoint[i] * value[i])
            total += reach if reach < math.inf else 0.0
            if code[i, 3] >= 0:
                adjoint[code[i, 1]] += adjoint[i] * value[code[i, 3]]
            if code[i, 4] >= 0:
                adjoint[code[i, 2]] += adjoint[i] * value[code[i, 4]]
        size[row] = total
        for k in range(program.row_start[row], program.row_start[row + 1]):
            slots.jacobian[k] = adjoint[program.columns[k]]
