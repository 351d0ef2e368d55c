"""Kernels that run a tape on intervals."""

import numpy as np

from eqsolve.core.arrays import Floats, Ints
from eqsolve.core.jit import kernel
from eqsolve.tape.program import FIRST, FIRST_PARTIAL, OP, SECOND, SECOND_PARTIAL, Program
from eqsolve.tape.ranges import flaw, forward
from eqsolve.tape.rounding import REALS, add, is_empty, load, mul, store

_ZERO = (0.0, 0.0)
_ONE = (1.0, 1.0)


@kernel
def run(code: Ints, ops: Ints, ranges: Floats, flaws: Ints) -> None:
    """Enclose each slot. A slot that is defined nowhere is BROKEN and gets all the reals."""
    for slot in ops:
        op = np.int64(code[slot, OP])
        first = code[slot, FIRST]
        second = code[slot, SECOND]
        x = load(ranges, first)
        y = load(ranges, second)
        result = forward(op, x, y)
        flaws[slot] = max(flaws[first], flaws[second], flaw(op, x, y))
        store(ranges, slot, REALS if is_empty(result) else result)


@kernel
def differentiate(program: Program, ranges: Floats, flaws: Ints, adjoint: Floats, jacobian: Floats) -> None:
    """Enclose the residuals, and the Jacobian's entries in compressed rows, by one reverse sweep for each."""
    code = program.code
    run(code, program.slope_ops, ranges, flaws)
    for row in range(len(program.equations)):
        members = range(program.member_start[row], program.member_start[row + 1])
        for k in members:
            store(adjoint, program.members[k], _ZERO)
        store(adjoint, program.equations[row], _ONE)
        for k in members:
            slot = program.members[k]
            for argument, partial in ((FIRST, FIRST_PARTIAL), (SECOND, SECOND_PARTIAL)):
                if code[slot, partial] < 0:
                    continue
                child = code[slot, argument]
                slope = load(ranges, code[slot, partial])
                share = load(adjoint, slot)
                so_far = load(adjoint, child)
                # Multiplying by one would widen the interval, and adding zero wastes time.
                if slope != _ONE:
                    share = mul(share, slope)
                store(adjoint, child, share if so_far == _ZERO else add(share, so_far))
        for k in range(program.row_start[row], program.row_start[row + 1]):
            store(jacobian, k, load(adjoint, program.columns[k]))
