"""The layout of a tape. Slot i holds the result of instruction i; the unknowns come first."""

from typing import NamedTuple, TypeAlias

import numpy as np

from eqsolve.core.arrays import Floats, Ints

INPUT, ADD, SUB, MUL, DIV, POWI, POW, ODDPOW, ATAN2, MIN, MAX = range(11)
EXP, LOG, SQRT, ERF, SIN, COS, TAN, ASIN, ACOS, ATAN = range(11, 21)
SINH, COSH, TANH, ASINH, ACOSH, ATANH, ABS, SIGN, ERFC = range(21, 30)
_FUNCTIONS = (
    "pow oddpow atan2 min max exp log sqrt erf sin cos tan asin acos atan "
    "sinh cosh tanh asinh acosh atanh abs sign erfc"
)
OPCODES = {name: op for op, name in enumerate(_FUNCTIONS.split(), POW)}

UNUSED, FIXED = -1, -2  # in place of a partial's slot: not needed, or the argument is a constant

AT_LEAST, ABOVE, NOT_ZERO, ZERO = range(4)
RELATIONS = {">=": AT_LEAST, ">": ABOVE, "!=": NOT_ZERO}
# Kernels cast an opcode to int64, or Numba would compile a helper once more for each constant.
Opcode: TypeAlias = int | np.int64


class Program(NamedTuple):
    # A row of `code` is (op, a, b, slot of the partial by a, slot of the partial by b). A function of one
    # argument has b = a. POWI has its exponent in slot b.
    code: Ints
    value_ops: Ints  # what the equations and conditions need
    slope_ops: Ints  # what the equations and their partials need
    constraint_ops: Ints  # what the `constraints` need
    equations: Ints  # the slot of each residual
    constraints: Ints  # rows (slot, relation): the conditions, then the equations and their consequences
    member_start: Ints  # equation i differentiates through members[member_start[i]:member_start[i + 1]]
    members: Ints
    row_start: Ints  # the Jacobian's pattern, in compressed rows
    columns: Ints


class Slots(NamedTuple):
    """Work space for points. Fixed slots keep their values between calls."""

    value: Floats
    size: Floats  # of the terms of each equation
    adjoint: Floats
    jacobian: Floats
