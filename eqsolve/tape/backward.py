"""Each operation run backward: the arguments x and y that can still give a result in z.

Nothing is ever removed at which the operation is defined and has a value in z.
"""

import math

from eqsolve.core.jit import helper
from eqsolve.tape import library as f
from eqsolve.tape import rules, special
from eqsolve.tape.program import ADD, DIV, MUL, POWI, SUB, Opcode
from eqsolve.tape.ranges import MARGIN, PI, at, function, odd_power, power
from eqsolve.tape.rounding import (
    EMPTY,
    INF,
    REALS,
    Interval,
    add,
    div_within,
    holds_zero,
    is_empty,
    join,
    load,
    magnitudes,
    meet,
    mul,
    negate,
)

_QUARTER_TURN = 1.5707963267948963  # just below pi/2
_NEARLY_HALF_TURN = 3.14
_NEARLY_NO_TURN = 1e-100
_FARTHEST_PERIOD = 1e12  # beyond it, rounding blurs which period a point lies in
_PERIOD_SLACK = 20  # more than the size of one period and an offset within it
_BISECTION_REACH = 32.0  # erf and erfc are flat in floating point beyond this
_BISECTIONS = 52


@helper
def factor(x: Interval, y: Interval, z: Interval) -> Interval:
    """The part of x whose product with y can be in z."""
    return x if holds_zero(y) and holds_zero(z) else div_within(z, y, x)


@helper
def _either_sign(x: Interval, sizes: Interval) -> Interval:
    if is_empty(sizes):
        return EMPTY
    return join(meet(x, sizes), meet(x, negate(sizes)))


@helper
def _first_copy(start: float, part: Interval, period: float) -> float:
    """The least point from `start` on that may lie in `part` shifted by whole periods."""
    if not abs(start) < _FARTHEST_PERIOD:
        return start
    low, high = part
    slack = MARGIN * (abs(start) + _PERIOD_SLACK)
    shifts = math.ceil((start - high - slack) / period)
    return max(start, low + shifts * period - slack if shifts else low)


@helper
def _periodic(x: Interval, part: Interval, period: float) -> Interval:
    a, b = x
    return _first_copy(a, part, period), -_first_copy(-b, negate(part), period)


@helper
def _angles(op: Opcode, x: Interval, z: Interval) -> Interval:
    principal = function(rules.INVERSE[op], z, z)
    if is_empty(principal):
        return EMPTY
    if op == f.TAN:
        return _periodic(x, principal, math.pi)
    mirrored = add(negate(principal), (math.pi, PI)) if op == f.SIN else negate(principal)
    return join(_periodic(x, principal, 2 * math.pi), _periodic(x, mirrored, 2 * math.pi))


@helper
def _short_of(op: Opcode, value: float, direction: float) -> float:
    """A point certainly short of where a monotonic function reaches `value`, coming in `direction`."""
    rises = (rules.SHAPE[op] == rules.RISING) == (direction > 0)
    start = -direction * _BISECTION_REACH
    short = start
    beyond = -start
    for _ in range(_BISECTIONS):
        middle = (short + beyond) / 2
        low, high = at(op, middle)
        is_short = high < value if rises else low > value
        if is_short:
            short = middle
        else:
            beyond = middle
    return -direction * INF if short == start else short


@helper
def _by_bisection(op: Opcode, z: Interval) -> Interval:
    low, high = z
    least, most = load(rules.IMAGE, op)
    if low >= most or high <= least:  # a monotonic function never reaches the ends of its image
        return EMPTY
    first, last = z if rules.SHAPE[op] == rules.RISING else (high, low)
    return _short_of(op, first, 1.0), _short_of(op, last, -1.0)


@helper
def _base(op: Opcode, exponent: Interval, z: Interval) -> Interval:
    """The base of a power; for an even power, its size."""
    low, high = z
    c, d = exponent
    if op == POWI and c == 2:
        return function(f.SQRT, z, z)
    if holds_zero(exponent):
        return REALS
    if op == f.POW and d < 0 and high == 0:
        return EMPTY
    reciprocal = div_within((1.0, 1.0), exponent, REALS)
    return power((max(low, 0.0), high), reciprocal) if op == f.POW else odd_power(z, reciprocal)


@helper
def _tangents(angles: Interval) -> Interval:
    first, last = angles
    low, _ = REALS if first <= -_QUARTER_TURN else at(f.TAN, min(first, _QUARTER_TURN))
    _, high = REALS if last >= _QUARTER_TURN else at(f.TAN, max(last, -_QUARTER_TURN))
    return low, high


@helper
def _inverse(op: Opcode, y: Interval, z: Interval) -> Interval:
    """For functions that are monotonic, or even: then it is the size of the argument."""
    low, high = z
    if op == POWI or op == f.POW or op == f.ODDPOW:
        return _base(op, y, z)
    if op == f.SQRT:
        return mul(z, z)
    if op == f.ABS:
        return z
    if op == f.ATAN:
        return _tangents(z)
    if op == f.SIGN:
        if math.ceil(low) > high:
            return EMPTY
        return (-INF if low <= -1 else 0.0), (INF if high >= 1 else 0.0)
    if op == f.ATAN2:
        return (0.0 if low > 0 else -INF), (0.0 if high < 0 else INF)
    inverse = rules.INVERSE[op]
    if inverse == rules.NO_INVERSE:
        return REALS
    return _by_bisection(op, z) if inverse == rules.BY_BISECTION else function(inverse, z, z)


@helper
def _abscissa(ordinate: Interval, angle: Interval) -> Interval:
    """The second argument of atan2, which is |ordinate| cot |angle|."""
    sizes = magnitudes(angle)
    least, most = sizes
    if least < _NEARLY_NO_TURN or most > _NEARLY_HALF_TURN:
        return (0.0 if most < _QUARTER_TURN else -INF), INF
    cotangent = div_within(function(f.COS, sizes, sizes), function(f.SIN, sizes, sizes), REALS)
    return mul(magnitudes(ordinate), cotangent)


@helper
def _first_argument(op: Opcode, x: Interval, y: Interval, z: Interval) -> Interval:
    """For any operation beyond + - * /. The result z already lies within the operation's range."""
    c, d = y
    low, high = z
    if op == f.SIN or op == f.COS or op == f.TAN:
        return _angles(op, x, z)
    if op == f.MIN:  # x is the minimum only if y cannot be
        return meet(x, (low, high if c > high else INF))
    if op == f.MAX:
        return meet(x, (low if d < low else -INF, high))
    if rules.SHAPE[op] == rules.BALL:
        a, b = x
        if special.ask(op, special.LEAST_SIZE, a, b, c, d) > max(high, -low):
            return EMPTY
    inverse = _inverse(op, y, z)
    is_even = op == f.ABS or rules.SHAPE[op] == rules.VALLEY or (op == POWI and int(c) % 2 == 0)
    return _either_sign(x, inverse) if is_even else meet(x, inverse)


@helper
def arguments(op: Opcode, x: Interval, y: Interval, z: Interval) -> tuple[Interval, Interval]:
    """What is left of x and of y. The results may reach beyond them."""
    if op == ADD:
        return add(z, negate(y)), add(z, negate(x))
    if op == SUB:
        return add(z, y), add(x, negate(z))
    if op == MUL:
        return factor(x, y, z), factor(y, x, z)
    if op == DIV:
        return mul(z, y), factor(y, z, x)
    first = _first_argument(op, x, y, z)
    if op == f.MIN or op == f.MAX:
        return first, _first_argument(op, y, x, z)
    return first, _abscissa(x, z) if op == f.ATAN2 else REALS
