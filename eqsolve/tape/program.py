"""The layout of a tape. Slot i holds the result of instruction i; the unknowns come first."""

from typing import NamedTuple, TypeAlias

import numpy as np

from eqsolve.core.arrays import Floats, Ints
from eqsolve.model.functions import FUNCTIONS

_ARITHMETIC = ("input", "add", "sub", "mul", "div", "powi", "opaque")
OPCODES = {name: op for op, name in enumerate((*_ARITHMETIC, *FUNCTIONS))}
# OPAQUE stands for an external function: it ties its arguments together, and nothing is known of its value.
INPUT, ADD, SUB, MUL, DIV, POWI, OPAQUE = (OPCODES[name] for name in _ARITHMETIC)
# Kernels cast an opcode to int64, or Numba would compile a helper once more for each constant.
Opcode: TypeAlias = int | np.int64

# The columns of `Program.code`. A function of one argument has it twice, and POWI has its exponent second.
OP, FIRST, SECOND, FIRST_PARTIAL, SECOND_PARTIAL = range(5)
# In place of a partial's slot: it is not needed, or the argument is a constant.
UNUSED, FIXED = -1, -2

# The columns of `Program.constraints`, and the relations to zero.
SLOT, RELATION = range(2)
AT_LEAST, ABOVE, NOT_ZERO, ZERO = range(4)
RELATIONS = {">=": AT_LEAST, ">": ABOVE, "!=": NOT_ZERO}

POINT_COST = 0.1  # an operation on points, or on a matrix, in operations on intervals


class Program(NamedTuple):
    code: Ints
    value_ops: Ints  # what the equations and conditions need
    slope_ops: Ints  # what the equations and their partials need
    constraint_ops: Ints  # what the `constraints` need
    equations: Ints  # the slot of each residual
    constraints: Ints  # the conditions, then the equations and their consequences
    member_start: Ints  # equation i differentiates through members[member_start[i]:member_start[i + 1]]
    members: Ints
    row_start: Ints  # the Jacobian's pattern, in compressed rows
    columns: Ints

    def sweep_length(self) -> int:
        """The operations that one Jacobian takes."""
        return len(self.slope_ops) + 2 * len(self.members)


class Slots(NamedTuple):
    """Work space for points. Fixed slots keep their values between calls."""

    value: Floats
    size: Floats  # of the terms of each equation
    adjoint: Floats
    jacobian: Floats
