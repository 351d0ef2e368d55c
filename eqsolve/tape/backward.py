"""Each operation run backward: the arguments that can still give a result in (e, f).

Nothing is ever removed at which the operation is defined and has a value in that interval.
"""

import math

from eqsolve.core.jit import helper
from eqsolve.tape import program as p
from eqsolve.tape.intervals import MARGIN, at, function, odd_power, power
from eqsolve.tape.rounding import EMPTY, INF, REALS, Interval, add, div_within, join, magnitudes, meet, mul

_QUARTER_TURN = 1.5707963267948963  # just below pi/2
_ERF_REACH = 32.0  # erf and erfc are flat in floating point beyond this
_BISECTIONS = 52


@helper
def factor(a: float, b: float, c: float, d: float, e: float, f: float) -> Interval:
    """The x in (a, b) for which x y can be in (e, f) with y in (c, d)."""
    return (a, b) if c <= 0 <= d and e <= 0 <= f else div_within(e, f, c, d, a, b)


@helper
def _either_sign(a: float, b: float, low: float, high: float) -> Interval:
    if low > high:
        return EMPTY
    (c, d), (e, f) = meet(a, b, low, high), meet(a, b, -high, -low)
    return join(c, d, e, f)


@helper
def _first_copy(a: float, low: float, high: float, period: float) -> float:
    """The least point from `a` on that may lie in (low, high) shifted by whole periods."""
    if not abs(a) < 1e12:
        return a
    slack = MARGIN * (abs(a) + 20)
    k = math.ceil((a - high - slack) / period)
    return max(a, low + k * period - slack if k else low)


@helper
def _periodic(a: float, b: float, low: float, high: float, period: float) -> Interval:
    return _first_copy(a, low, high, period), -_first_copy(-b, -high, -low, period)


@helper
def _angles(op: p.Opcode, a: float, b: float, e: float, f: float) -> Interval:
    low, high = function(p.ASIN if op == p.SIN else p.ACOS if op == p.COS else p.ATAN, e, f, e, f)
    if low > high:
        return EMPTY
    one = _periodic(a, b, low, high, math.pi if op == p.TAN else 2 * math.pi)
    if op == p.TAN:
        return one
    low, high = add(-high, -low, math.pi, math.pi + 1e-15) if op == p.SIN else (-high, -low)
    other = _periodic(a, b, low, high, 2 * math.pi)
    return join(one[0], one[1], other[0], other[1])


@helper
def _bisected(op: p.Opcode, value: float, direction: float) -> float:
    """A point that is certainly short of where erf or erfc reaches `value`, coming in `direction`."""
    rises = (op == p.ERF) == (direction > 0)
    short, beyond = -direction * _ERF_REACH, direction * _ERF_REACH
    for _ in range(_BISECTIONS):
        middle = (short + beyond) / 2
        low, high = at(op, middle, 0.0)
        if high < value if rises else low > value:
            short = middle
        else:
            beyond = middle
    return -direction * INF if short == -direction * _ERF_REACH else short


@helper
def _inverse(op: p.Opcode, c: float, d: float, e: float, f: float) -> Interval:
    """For functions that are monotonic, or even: then it is the size of the argument."""
    if op == p.POWI and c == 2:
        return function(p.SQRT, e, f, e, f)
    if op == p.POWI or op == p.POW or op == p.ODDPOW:
        low, high = div_within(1.0, 1.0, c, d, -INF, INF)
        if c <= 0 <= d or (op == p.POW and d < 0 and f == 0):
            return REALS if c <= 0 <= d else EMPTY
        return odd_power(e, f, low, high) if op != p.POW else power(max(e, 0.0), f, low, high)
    if op == p.SQRT:
        return mul(e, f, e, f)
    if op == p.ABS:
        return e, f
    if op == p.ATAN:
        low = -INF if e <= -_QUARTER_TURN else at(p.TAN, min(e, _QUARTER_TURN), 0.0)[0]
        return low, INF if f >= _QUARTER_TURN else at(p.TAN, max(f, -_QUARTER_TURN), 0.0)[1]
    if op == p.ERF:
        return EMPTY if e >= 1 or f <= -1 else (_bisected(op, e, 1.0), _bisected(op, f, -1.0))
    if op == p.ERFC:
        return EMPTY if e >= 2 or f <= 0 else (_bisected(op, f, 1.0), _bisected(op, e, -1.0))
    if op == p.SIGN:
        return EMPTY if math.ceil(e) > f else ((-INF if e <= -1 else 0.0), (INF if f >= 1 else 0.0))
    if op == p.ATAN2:
        return (0.0 if e > 0 else -INF), (0.0 if f < 0 else INF)
    # Among the remaining opcodes, a function and its inverse are neighbours, or three apart.
    if op == p.EXP or op == p.LOG:
        return function(p.EXP + p.LOG - op, e, f, e, f)
    return function(op + 3 if p.SINH <= op <= p.TANH else op - 3, e, f, e, f)


@helper
def abscissa(a: float, b: float, e: float, f: float) -> Interval:
    """The x for which atan2(y, x) can be in (e, f), with y in (a, b): x = |y| cot |angle|."""
    (a, b), (e, f) = magnitudes(a, b), magnitudes(e, f)
    if e < 1e-100 or f > 3.14:
        return (0.0 if f < _QUARTER_TURN else -INF), INF
    (c, d), (e, f) = function(p.COS, e, f, e, f), function(p.SIN, e, f, e, f)
    c, d = div_within(c, d, e, f, -INF, INF)
    return mul(a, b, c, d)


@helper
def _first_argument(op: p.Opcode, a: float, b: float, c: float, d: float, e: float, f: float) -> Interval:
    """For any operation beyond + - * /. The result (e, f) already lies within the operation's range."""
    if op == p.SIN or op == p.COS or op == p.TAN:
        return _angles(op, a, b, e, f)
    if op == p.MIN:
        return meet(a, b, e, f if c > f else INF)
    if op == p.MAX:
        return meet(a, b, e if d < e else -INF, f)
    low, high = _inverse(op, c, d, e, f)
    if op == p.ABS or op == p.COSH or (op == p.POWI and int(c) % 2 == 0):
        return _either_sign(a, b, low, high)
    return meet(a, b, low, high)


@helper
def arguments(
    op: p.Opcode, a: float, b: float, c: float, d: float, e: float, f: float
) -> tuple[Interval, Interval]:
    """What is left of the arguments (a, b) and (c, d). The results may reach beyond them."""
    if op == p.ADD:
        return add(e, f, -d, -c), add(e, f, -b, -a)
    if op == p.SUB:
        return add(e, f, c, d), add(a, b, -f, -e)
    if op == p.MUL:
        return factor(a, b, c, d, e, f), factor(c, d, a, b, e, f)
    if op == p.DIV:
        return mul(e, f, c, d), factor(c, d, e, f, a, b)
    first = _first_argument(op, a, b, c, d, e, f)
    if op == p.MIN or op == p.MAX:
        return first, _first_argument(op, c, d, a, b, e, f)
    return first, abscissa(a, b, e, f) if op == p.ATAN2 else REALS
