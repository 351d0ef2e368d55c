"""Arithmetic on intervals, rounded outward.

An interval is a pair (low, high) that stands for real numbers only: an infinite end means unbounded.
It is empty when low > high. Exact zeros and signs survive rounding, which lets strict conditions prune.
"""

import math
from typing import TypeAlias

from eqsolve.core.jit import helper

Interval: TypeAlias = tuple[float, float]

INF = math.inf
HUGE = 1.7976931348623157e308
ULP = 2.0**-52
TINY = 1e-300  # covers underflow, and keeps slow subnormal numbers out of the arithmetic
EMPTY = (INF, -INF)
REALS = (-INF, INF)


@helper
def below(r: float, margin: float) -> float:
    """Less than anything that rounds to `r`, by a relative margin. Zero is taken as exact."""
    r = r if r < HUGE else HUGE  # overflow
    return r - abs(r) * margin


@helper
def above(r: float, margin: float) -> float:
    r = r if r > -HUGE else -HUGE
    return r + abs(r) * margin


@helper
def widen(low: float, high: float, margin: float) -> Interval:
    """For results that may have underflowed."""
    return below(low, margin) - TINY, above(high, margin) + TINY


@helper
def meet(a: float, b: float, c: float, d: float) -> Interval:
    return (a if a > c else c), (b if b < d else d)


@helper
def join(a: float, b: float, c: float, d: float) -> Interval:
    """The hull of two intervals, either of which may be empty."""
    if a > b:
        return c, d
    if c > d:
        return a, b
    return (a if a < c else c), (b if b > d else d)


@helper
def add(a: float, b: float, c: float, d: float) -> Interval:
    low, high = a + c, b + d
    # Taking the larger operand back off a sum is exact, so these tests pass only if nothing was rounded.
    low = low if low - a == c and low - c == a else below(low, ULP)
    return low, high if high - b == d and high - d == b else above(high, ULP)


@helper
def _times_down(x: float, y: float) -> float:
    if x == 0 or y == 0:
        return 0.0
    r = below(x * y, ULP) - TINY
    return 0.0 if r < 0 and (x > 0) == (y > 0) else r


@helper
def mul(a: float, b: float, c: float, d: float) -> Interval:
    if a >= 0:
        return _times_down(a if c >= 0 else b, c), -_times_down(b if d >= 0 else a, -d)
    if b <= 0:
        return _times_down(a if d >= 0 else b, d), -_times_down(b if c >= 0 else a, -c)
    one, two = _times_down(a, d), _times_down(b, c)
    three, four = _times_down(a, -c), _times_down(b, -d)
    return (one if one < two else two), -(three if three < four else four)


@helper
def _over_down(x: float, y: float) -> float:
    """A lower bound on x / y, for y >= 0."""
    if x == 0:
        return 0.0
    r = below(x / abs(y), ULP) - TINY
    return 0.0 if r < 0 and x > 0 else r


@helper
def _over_positive(a: float, b: float, c: float, d: float) -> Interval:
    if d <= 0:
        return EMPTY
    c = c if c > 0 else 0.0
    return _over_down(a, d if a >= 0 else c), -_over_down(-b, d if b <= 0 else c)


@helper
def div_within(a: float, b: float, c: float, d: float, low: float, high: float) -> Interval:
    """The quotients by the non-zero part of (c, d) that lie in (low, high). A pole leaves two pieces."""
    e, f = _over_positive(a, b, c, d)
    g, h = _over_positive(-b, -a, -d, -c)
    e, f = meet(e, f, low, high)
    g, h = meet(g, h, low, high)
    if (a > 0 or b < 0) and low == 0 == high:
        return EMPTY  # only zero divides to give zero
    return join(e, f, g, h)


@helper
def magnitudes(a: float, b: float) -> Interval:
    return (a if a > 0 else -b if b < 0 else 0.0), (b if b > -a else -a)


@helper
def centre(a: float, b: float) -> float:
    """A finite point of a non-empty interval: its middle, or the point nearest zero if it is unbounded."""
    c = 0.5 * a + 0.5 * b if a > -INF and b < INF else 0.0
    return a if c < a else b if c > b else c
