"""Arithmetic on intervals, rounded outward.

An interval is a pair (low, high) that stands for real numbers only: an infinite end means unbounded.
It is empty when low > high. Exact zeros and signs survive rounding, which lets strict conditions prune.
Throughout, the ends of x are (a, b) and those of y are (c, d).
"""

import math
from typing import TypeAlias

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.core.jit import helper

Interval: TypeAlias = tuple[float, float]
Index: TypeAlias = int | np.int64

LOW, HIGH = range(2)  # the columns of an array of intervals
INF = math.inf
HUGE = 1.7976931348623157e308
ULP = 2.0**-52
TINY = 1e-300  # covers underflow, and keeps slow subnormal numbers out of the arithmetic
EMPTY = (INF, -INF)
REALS = (-INF, INF)


@helper
def load(intervals: Floats, index: Index) -> Interval:
    return intervals[index, LOW], intervals[index, HIGH]


@helper
def store(intervals: Floats, index: Index, x: Interval) -> None:
    intervals[index, LOW], intervals[index, HIGH] = x


@helper
def is_empty(x: Interval) -> bool:
    a, b = x
    return a > b


@helper
def holds_zero(x: Interval) -> bool:
    a, b = x
    return a <= 0 <= b


@helper
def width(x: Interval) -> float:
    a, b = x
    return b - a


@helper
def magnitudes(x: Interval) -> Interval:
    """The least and the greatest size of the numbers in x."""
    a, b = x
    near = a if a > 0 else -b if b < 0 else 0.0
    return near, (b if b > -a else -a)


@helper
def centre(x: Interval) -> float:
    """A finite point of a non-empty interval: its middle, or the point nearest zero if it is unbounded."""
    a, b = x
    middle = 0.5 * a + 0.5 * b if a > -INF and b < INF else 0.0
    return a if middle < a else b if middle > b else middle


@helper
def meet(x: Interval, y: Interval) -> Interval:
    a, b = x
    c, d = y
    return (a if a > c else c), (b if b < d else d)


@helper
def join(x: Interval, y: Interval) -> Interval:
    """The hull of two intervals, either of which may be empty."""
    a, b = x
    c, d = y
    if a > b:
        return y
    if c > d:
        return x
    return (a if a < c else c), (b if b > d else d)


@helper
def _below(rounded: float, margin: float) -> float:
    """Less than anything that rounds to this, by a relative margin. Zero is taken as exact."""
    rounded = rounded if rounded < HUGE else HUGE  # overflow
    return rounded - abs(rounded) * margin


@helper
def _above(rounded: float, margin: float) -> float:
    rounded = rounded if rounded > -HUGE else -HUGE
    return rounded + abs(rounded) * margin


@helper
def widen(low: float, high: float, margin: float) -> Interval:
    """For results that may have underflowed."""
    return _below(low, margin) - TINY, _above(high, margin) + TINY


@helper
def negate(x: Interval) -> Interval:
    a, b = x
    return -b, -a


@helper
def add(x: Interval, y: Interval) -> Interval:
    a, b = x
    c, d = y
    low = a + c
    high = b + d
    # Taking the larger operand back off a sum is exact, so these tests pass only if nothing was rounded.
    if not (low - a == c and low - c == a):
        low = _below(low, ULP)
    if not (high - b == d and high - d == b):
        high = _above(high, ULP)
    return low, high


@helper
def _times_down(one: float, other: float) -> float:
    """A lower bound on a product. An upper bound is minus that of the negated product."""
    if one == 0 or other == 0:
        return 0.0
    bound = _below(one * other, ULP) - TINY
    is_positive = (one > 0) == (other > 0)
    return 0.0 if bound < 0 and is_positive else bound


@helper
def mul(x: Interval, y: Interval) -> Interval:
    a, b = x
    c, d = y
    if a >= 0:
        return _times_down(a if c >= 0 else b, c), -_times_down(b if d >= 0 else a, -d)
    if b <= 0:
        return _times_down(a if d >= 0 else b, d), -_times_down(b if c >= 0 else a, -c)
    return min(_times_down(a, d), _times_down(b, c)), -min(_times_down(a, -c), _times_down(b, -d))


@helper
def _over_down(top: float, bottom: float) -> float:
    """A lower bound on a quotient, for bottom >= 0."""
    if top == 0:
        return 0.0
    bound = _below(top / abs(bottom), ULP) - TINY
    return 0.0 if bound < 0 and top > 0 else bound


@helper
def _over_positive(x: Interval, y: Interval) -> Interval:
    """The quotients by the positive part of y."""
    a, b = x
    c, d = y
    if d <= 0:
        return EMPTY
    c = c if c > 0 else 0.0
    return _over_down(a, d if a >= 0 else c), -_over_down(-b, d if b <= 0 else c)


@helper
def div_within(x: Interval, y: Interval, allowed: Interval) -> Interval:
    """The quotients by the non-zero part of y that lie in `allowed`. A pole leaves two pieces."""
    low, high = allowed
    if low == 0 == high and not holds_zero(x):
        return EMPTY  # only zero divides to give zero
    by_positive = meet(_over_positive(x, y), allowed)
    by_negative = meet(_over_positive(negate(x), negate(y)), allowed)
    return join(by_positive, by_negative)
