"""The range of each operation over intervals, and the kernel that runs a tape on them.

A result encloses the operation's values at every point of the arguments where it is defined.
"""

import math

import numpy as np

from eqsolve.core.arrays import Floats, Ints
from eqsolve.core.jit import helper, kernel
from eqsolve.tape import program as p
from eqsolve.tape.points import library
from eqsolve.tape.program import Program
from eqsolve.tape.rounding import (
    EMPTY,
    INF,
    REALS,
    ULP,
    Interval,
    add,
    div_within,
    magnitudes,
    meet,
    mul,
    widen,
)

# The C library is trusted to within this relative error. glibc documents at most 2 or 3 units.
MARGIN = 8 * ULP
PI = 3.1415926535897936  # the float just above
# The worst flaw under a slot, over a box. A kink still lets Newton narrow the box, but allows no proof.
SMOOTH, KINKED, BROKEN = 0, 1, 2


@helper
def at(op: p.Opcode, x: float, y: float) -> Interval:
    """A library function at a point."""
    z = library(op, x, y)
    if z == 0 and (x == 0 or (x == 1 and (op == p.LOG or op == p.ACOS or op == p.ACOSH))):
        return 0.0, 0.0
    if x == 0 and z == 1:
        return 1.0, 1.0
    return widen(z, z, MARGIN)


@helper
def rising(op: p.Opcode, a: float, b: float) -> Interval:
    return at(op, a, 0.0)[0], at(op, b, 0.0)[1]


@helper
def power(a: float, b: float, c: float, d: float) -> Interval:
    """(a, b) to the power (c, d), for a >= 0. The extremes lie at corners."""
    if c == d == 2:
        return mul(a, b, a, b)
    if c == d == 3:
        low, high = mul(a, b, a, b)
        return mul(a, b, low, high)
    low, high = INF, 0.0
    for corner in range(2 if c == d else 4):
        e, f = at(p.POW, abs(b if corner & 1 else a), d if corner & 2 else c)
        low, high = min(low, e), max(high, f)
    return max(low, 0.0), high


@helper
def odd_power(a: float, b: float, c: float, d: float) -> Interval:
    """sign(x) |x|^y for positive y."""
    if a >= 0:
        return power(a, b, c, d)
    low, high = power(max(-b, 0.0), -a, c, d)
    return -high, (-low if b <= 0 else power(0.0, b, c, d)[1])


@helper
def passes(a: float, b: float, phase: float, period: float) -> bool:
    """Whether (a, b) may hold (phase + k period) pi for a whole k."""
    first, last = (a / math.pi - phase) / period, (b / math.pi - phase) / period
    slack = MARGIN * (1 + abs(first) + abs(last))
    return not slack < 0.5 or math.floor(last + slack) >= first - slack


@helper
def _wave(op: p.Opcode, a: float, b: float) -> Interval:
    crest = 0.5 if op == p.SIN else 0.0
    top, bottom = passes(a, b, crest, 2.0), passes(a, b, crest + 1, 2.0)
    if top and bottom:
        return -1.0, 1.0
    (c, d), (e, f) = at(op, a, 0.0), at(op, b, 0.0)
    return -1.0 if bottom else max(min(c, e), -1.0), 1.0 if top else min(max(d, f), 1.0)


@helper
def _angle(a: float, b: float, c: float, d: float) -> Interval:
    if c <= 0 and a <= 0 <= b and (a < 0 or d >= 0):
        return -PI, PI
    low, high = PI, -PI
    for corner in range(4):
        z = library(p.ATAN2, b if corner & 1 else a, d if corner & 2 else c)
        low, high = min(low, z), max(high, z)
    return widen(low, high, MARGIN)


@helper
def function(op: p.Opcode, a: float, b: float, c: float, d: float) -> Interval:
    """Any operation beyond + - * /."""
    near, far = magnitudes(a, b)
    if op == p.POWI and int(c) % 2 == 0:
        return power(near, far, c, d)
    if op == p.POWI or op == p.ODDPOW:
        return odd_power(a, b, c, d)
    if op == p.SIN or op == p.COS:
        return _wave(op, a, b)
    if op == p.ABS:
        return near, far
    if op == p.SIGN:
        return (1.0 if a > 0 else -1.0 if a < 0 else 0.0), (1.0 if b > 0 else -1.0 if b < 0 else 0.0)
    if op == p.MIN:
        return min(a, c), min(b, d)
    if op == p.MAX:
        return max(a, c), max(b, d)
    if op == p.ATAN2:
        return _angle(a, b, c, d)
    if op == p.TAN and passes(a, b, 0.5, 1.0):
        return REALS
    least, most = REALS
    if op == p.LOG or op == p.SQRT or op == p.POW:
        a = max(a, 0.0)
    elif op == p.ASIN or op == p.ACOS or op == p.ATANH:
        a, b = meet(a, b, -1.0, 1.0)
    elif op == p.ACOSH:
        a = max(a, 1.0)
    elif op == p.COSH:
        a, b, least = near, far, 1.0
    elif op == p.TANH or op == p.ERF:
        least, most = -1.0, 1.0
    elif op == p.ERFC:
        least, most = 0.0, 2.0
    if a > b or (op == p.LOG and b == 0) or (op == p.ATANH and (a == 1 or b == -1)):
        return EMPTY
    if op == p.POW:
        return power(a, b, c, d)
    if op == p.ACOS or op == p.ERFC:
        a, b = b, a
    if op == p.EXP or op == p.SQRT or op == p.ACOS or op == p.ACOSH:
        least = 0.0
    low, high = rising(op, a, b)
    return meet(low, high, least, most)


@helper
def forward(op: p.Opcode, a: float, b: float, c: float, d: float) -> Interval:
    if op == p.ADD:
        return add(a, b, c, d)
    if op == p.SUB:
        return add(a, b, -d, -c)
    if op == p.MUL:
        return mul(a, b, c, d)
    if op == p.DIV:
        return div_within(a, b, c, d, -INF, INF)
    return function(op, a, b, c, d)


@helper
def _flaw(op: p.Opcode, a: float, b: float, c: float, d: float) -> int:
    if op == p.DIV:
        broken = c <= 0 <= d
    elif op == p.LOG or op == p.SQRT or op == p.POW:
        broken = a <= 0
    elif op == p.ODDPOW or op == p.SIGN:
        broken = a <= 0 <= b
    elif op == p.ASIN or op == p.ACOS or op == p.ATANH:
        broken = a <= -1 or b >= 1
    elif op == p.ACOSH:
        broken = a <= 1
    elif op == p.TAN:
        broken = passes(a, b, 0.5, 1.0)
    elif op == p.ATAN2:
        broken = c <= 0 and a <= 0 <= b
    elif op == p.ABS:
        return KINKED if a <= 0 <= b else SMOOTH
    elif op == p.MIN or op == p.MAX:
        return KINKED if a <= d and c <= b else SMOOTH
    else:
        broken = False
    return BROKEN if broken else SMOOTH


@kernel
def run(code: Ints, ops: Ints, ranges: Floats, flaws: Ints) -> None:
    """Enclose each slot. A slot that is defined nowhere is BROKEN and gets all the reals."""
    for i in ops:
        op, x, y = np.int64(code[i, 0]), code[i, 1], code[i, 2]
        a, b, c, d = ranges[x, 0], ranges[x, 1], ranges[y, 0], ranges[y, 1]
        low, high = forward(op, a, b, c, d)
        flaw = max(flaws[x], flaws[y])
        flaws[i] = max(flaw, _flaw(op, a, b, c, d)) if op >= p.DIV else flaw
        ranges[i, 0], ranges[i, 1] = (low, high) if low <= high else REALS


@kernel
def differentiate(program: Program, ranges: Floats, flaws: Ints, adjoint: Floats, jacobian: Floats) -> None:
    """Enclose the residuals, and the Jacobian's entries in compressed rows."""
    code = program.code
    run(code, program.slope_ops, ranges, flaws)
    for row in range(len(program.equations)):
        first, last = program.member_start[row], program.member_start[row + 1]
        for k in range(first, last):
            adjoint[program.members[k], 0] = adjoint[program.members[k], 1] = 0.0
        adjoint[program.equations[row], 0] = adjoint[program.equations[row], 1] = 1.0
        for k in range(first, last):
            i = program.members[k]
            for side in range(2):
                child, partial = code[i, 1 + side], code[i, 3 + side]
                if partial < 0:
                    continue
                a, b, c, d = adjoint[i, 0], adjoint[i, 1], ranges[partial, 0], ranges[partial, 1]
                if not c == 1 == d:
                    a, b = mul(a, b, c, d)
                if not adjoint[child, 0] == 0 == adjoint[child, 1]:
                    a, b = add(a, b, adjoint[child, 0], adjoint[child, 1])
                adjoint[child, 0], adjoint[child, 1] = a, b
        for k in range(program.row_start[row], program.row_start[row + 1]):
            jacobian[k, 0], jacobian[k, 1] = adjoint[program.columns[k], 0], adjoint[program.columns[k], 1]
