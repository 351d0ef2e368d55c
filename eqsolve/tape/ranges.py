"""The range of each operation over intervals.

A result encloses the operation's values at every point of the arguments where it is defined. The ends of the
first argument x are (a, b), and those of the second, y, are (c, d).
"""

import math

from eqsolve.core.jit import helper
from eqsolve.tape import library as f
from eqsolve.tape import rules, special
from eqsolve.tape.program import ADD, DIV, MUL, OPAQUE, POWI, SUB, Opcode
from eqsolve.tape.rounding import (
    EMPTY,
    INF,
    REALS,
    ULP,
    Interval,
    add,
    div_within,
    holds_zero,
    load,
    magnitudes,
    meet,
    mul,
    negate,
    widen,
)

# The C library is trusted to within this relative error. glibc documents at most 2 or 3 units.
MARGIN = 8 * ULP
PI = 3.1415926535897936  # the float just above
# The worst flaw under a slot, over a box. A kink still lets Newton narrow the box, but allows no proof.
SMOOTH, KINKED, BROKEN = range(3)


@helper
def at(op: Opcode, x: float) -> Interval:
    """A function of one argument at a point."""
    argument, value = load(rules.EXACT, op)
    if x == argument:
        return value, value
    z = f.value_of(op, x, x)
    return REALS if math.isnan(z) else widen(z, z, MARGIN)


@helper
def _rising(op: Opcode, start: float, stop: float) -> Interval:
    low, _ = at(op, start)
    _, high = at(op, stop)
    return low, high


@helper
def _corner(base: float, exponent: float) -> Interval:
    z = f.power(abs(base), exponent)
    if base == 0 and (z == 0 or z == 1):
        return z, z
    return widen(z, z, MARGIN)


@helper
def power(x: Interval, y: Interval) -> Interval:
    """For x >= 0. The extremes lie at corners."""
    a, b = x
    c, d = y
    if c == d == 2:
        return mul(x, x)
    if c == d == 3:
        return mul(x, mul(x, x))
    least = INF
    most = 0.0
    for exponent in (c, d):
        for base in (a, b):
            low, high = _corner(base, exponent)
            least = min(least, low)
            most = max(most, high)
        if c == d:
            break
    return max(least, 0.0), most


@helper
def odd_power(x: Interval, y: Interval) -> Interval:
    """sign(x) |x|^y for positive y."""
    a, b = x
    if a >= 0:
        return power(x, y)
    low, high = negate(power((max(-b, 0.0), -a), y))
    if b > 0:
        _, high = power((0.0, b), y)
    return low, high


@helper
def _passes(x: Interval, phase: float, period: float) -> bool:
    """Whether x may hold (phase + k period) pi for a whole k."""
    a, b = x
    first = (a / math.pi - phase) / period
    last = (b / math.pi - phase) / period
    slack = MARGIN * (1 + abs(first) + abs(last))
    return not slack < 0.5 or math.floor(last + slack) >= first - slack


@helper
def _has_pole_of_tan(x: Interval) -> bool:
    return _passes(x, 0.5, 1.0)


@helper
def _wave(op: Opcode, x: Interval) -> Interval:
    crest = 0.5 if op == f.SIN else 0.0
    has_crest = _passes(x, crest, 2.0)
    has_trough = _passes(x, crest + 1, 2.0)
    if has_crest and has_trough:
        return -1.0, 1.0
    a, b = x
    low_at_a, high_at_a = at(op, a)
    low_at_b, high_at_b = at(op, b)
    low = -1.0 if has_trough else max(min(low_at_a, low_at_b), -1.0)
    high = 1.0 if has_crest else min(max(high_at_a, high_at_b), 1.0)
    return low, high


@helper
def _angle(ordinate: Interval, abscissa: Interval) -> Interval:
    a, b = ordinate
    c, d = abscissa
    if c <= 0 and holds_zero(ordinate) and (a < 0 or d >= 0):  # across the cut, or around the origin
        return -PI, PI
    low = PI
    high = -PI
    for up in ordinate:
        for across in abscissa:
            angle = math.atan2(up + 0.0, across)  # adding zero turns -0.0 into 0.0
            low = min(low, angle)
            high = max(high, angle)
    return widen(low, high, MARGIN)


@helper
def _by_own_rule(op: Opcode, x: Interval, y: Interval) -> Interval:
    a, b = x
    c, d = y
    if op == POWI and int(c) % 2 == 0:
        return power(magnitudes(x), y)
    if op == POWI or op == f.ODDPOW:
        return odd_power(x, y)
    if op == f.SIN or op == f.COS:
        return _wave(op, x)
    if op == f.POW:
        return EMPTY if b < 0 else power((max(a, 0.0), b), y)
    if op == f.TAN:
        return REALS if _has_pole_of_tan(x) else _rising(op, a, b)
    if op == f.ABS:
        return magnitudes(x)
    if op == f.SIGN or op == f.MIN or op == f.MAX:  # these rise, and are exact
        return f.value_of(op, a, c), f.value_of(op, b, d)
    if op == f.ATAN2:
        return _angle(x, y)
    return REALS


@helper
def _by_balls(op: Opcode, x: Interval, y: Interval) -> Interval:
    a, b = x
    c, d = y
    low = special.ask(op, special.LOW_END, a, b, c, d)
    high = special.ask(op, special.HIGH_END, a, b, c, d)
    return REALS if math.isnan(low) or math.isnan(high) else (low, high)


@helper
def function(op: Opcode, x: Interval, y: Interval) -> Interval:
    """Any operation beyond + - * /."""
    shape = rules.SHAPE[op]
    if shape == rules.OWN_RULE:
        return _by_own_rule(op, x, y)
    if shape == rules.BALL:
        return _by_balls(op, x, y)
    first, last = load(rules.DOMAIN, op)
    a, b = meet(magnitudes(x) if shape == rules.VALLEY else x, (first, last))
    if a > b or (rules.DOMAIN_IS_OPEN[op] and (b == first or a == last)):
        return EMPTY
    image = load(rules.IMAGE, op)
    if shape == rules.RISING or shape == rules.VALLEY:
        return meet(_rising(op, a, b), image)
    if shape == rules.FALLING:
        return meet(_rising(op, b, a), image)
    return image


@helper
def forward(op: Opcode, x: Interval, y: Interval) -> Interval:
    if op == ADD:
        return add(x, y)
    if op == SUB:
        return add(x, negate(y))
    if op == MUL:
        return mul(x, y)
    if op == DIV:
        return div_within(x, y, REALS)
    return function(op, x, y)


@helper
def flaw(op: Opcode, x: Interval, y: Interval) -> int:
    """Whether an operation is smooth all over its arguments."""
    if op == ADD or op == SUB or op == MUL or op == POWI:
        return SMOOTH
    a, b = x
    c, d = y
    if op == f.ABS:
        return KINKED if holds_zero(x) else SMOOTH
    if op == f.MIN or op == f.MAX:
        return KINKED if a <= d and c <= b else SMOOTH
    if op == DIV:
        broken = holds_zero(y)
    elif op == f.ODDPOW or op == f.SIGN:
        broken = holds_zero(x)
    elif op == f.TAN:
        broken = _has_pole_of_tan(x)
    elif op == f.ATAN2:
        broken = c <= 0 and holds_zero(x)
    elif op == OPAQUE:
        broken = True
    elif rules.SHAPE[op] == rules.BALL:
        broken = special.ask(op, special.IS_BROKEN, a, b, c, d) != 0
    else:
        first, last = load(rules.DOMAIN, op)
        broken = (first > -INF and a <= first) or (last < INF and b >= last)
    return BROKEN if broken else SMOOTH
