"""Values and ranges of the special functions. Kernels call back into Python for them.

Ball arithmetic is tight at a point and loose over a wide interval. So each range is built from the values at
a few points, and a theorem on the function's shape. The ends of x are (a, b).
"""

import functools
import math
from collections.abc import Callable

from eqsolve.core.jit import Callback
from eqsolve.model import balls
from eqsolve.model.functions import FUNCTIONS
from eqsolve.tape.program import OPCODES
from eqsolve.tape.rounding import EMPTY, HUGE, INF, REALS, Interval, add, is_empty, join, meet, mul, negate

VALUE, LOW_END, HIGH_END, IS_BROKEN, LEAST_SIZE = range(5)  # the questions that a kernel can ask

_NAMES = {op: name for name, op in OPCODES.items()}
_REMEMBERED = 4096
_ZERO = (0.0, 0.0)
_UNIT = (-1.0, 1.0)
_BELOW_LAMBERT_EDGE = -0.3678794411714424  # -1/e lies between these two
_ABOVE_LAMBERT_EDGE = -0.3678794411714422
_LEAST_GAMMA = 0.8856  # for x > 0
_GAMMA_OVERFLOWS = 172.0
_Y_RISES_UNTIL = 2.0  # for any order of zero or more; the first crest of Y0 is at 2.197
_FARTHEST = 1e12  # beyond this argument, Bessel functions are only bounded, since a value takes long
_SLACK = 1e-12  # covers the rounding of a bound that is worked out in floats
_COARSE_STEPS = 16  # for each doubling of x, at which the envelope of a Bessel function is worked out


@functools.lru_cache(_REMEMBERED)
def _at(name: str, x: float, order: Interval | None = None) -> Interval:
    if not math.isfinite(x):
        return REALS
    arguments = [balls.ball(x)]
    if order is not None:
        low, high = order
        arguments.append(balls.ball(low, high - low))
    return balls.ends(balls.accurately(balls.RULES[name], *arguments))


def _rising(name: str, a: float, b: float, order: Interval | None = None) -> Interval:
    """With the ends swapped, this is the range of a falling function."""
    low, _ = _at(name, a, order)
    _, high = _at(name, b, order)
    return low, high


def _has_pole(a: float, b: float) -> bool:
    """Of the gamma function."""
    return a <= 0 and (a == -INF or math.ceil(a) <= min(b, 0))


def _convex(name: str, a: float, b: float) -> Interval:
    """The size of gamma, or lgamma, between two poles. The slope of the logarithm rises there."""
    at_a, at_b = _at(name, a), _at(name, b)
    if name == "gamma" and a < 0 and math.floor(a) % 2:
        at_a, at_b = negate(at_a), negate(at_b)
    low, high = join(at_a, at_b)
    least_slope, _ = _at("polygamma", a, _ZERO)
    _, most_slope = _at("polygamma", b, _ZERO)
    if least_slope >= 0:
        return at_a[0], at_b[1]
    if most_slope <= 0:
        return at_b[0], at_a[1]
    fall, _ = mul((least_slope, least_slope), add((b, b), (-a, -a)))  # the tangent at a lies below
    tangent = add(at_a, (fall, 0.0)) if name == "lgamma" else mul(at_a, add((1.0, 1.0), (fall, 0.0)))
    return min(low, tangent[0]), high


def _gamma(name: str, a: float, b: float, order: Interval) -> Interval:
    if a >= _GAMMA_OVERFLOWS:
        return HUGE, INF
    if a >= 0:
        return meet(_convex(name, a, b if b < _GAMMA_OVERFLOWS else INF), (_LEAST_GAMMA, INF))
    if _has_pole(a, b) or a < -_FARTHEST:
        return REALS
    size = meet(_convex(name, a, b), (0.0, INF))
    return negate(size) if math.floor(a) % 2 else size


def _lgamma(name: str, a: float, b: float, order: Interval) -> Interval:
    return EMPTY if b <= 0 else meet(_convex(name, max(a, 0.0), b), (math.log(_LEAST_GAMMA), INF))


def _polygamma(name: str, a: float, b: float, order: Interval) -> Interval:
    """Between poles, even orders rise. Odd orders are positive, and fall for x > 0."""
    if _has_pole(a, b) or a < -_FARTHEST:
        return REALS
    if order[0] % 2 == 0:
        return _rising(name, a, b, order)
    if a > 0:
        return meet(_rising(name, b, a, order), (0.0, INF))
    over_all = balls.accurately(balls.RULES[name], balls.ball(a).union(balls.ball(b)), balls.ball(order[0]))
    return meet(balls.ends(over_all), (0.0, INF))


def _lambertw(name: str, a: float, b: float, order: Interval) -> Interval:
    return EMPTY if b < _BELOW_LAMBERT_EDGE else meet(_rising(name, a, b), (-1.0, INF))


def _inverse_error(name: str, a: float, b: float, order: Interval) -> Interval:
    domain = FUNCTIONS[name].domain
    if b <= domain.low or a >= domain.high:
        return EMPTY
    return _rising(name, a, b) if name == "erfinv" else _rising(name, b, a)


def _is_whole(order: Interval) -> bool:
    low, high = order
    return low == high and low.is_integer()


def _envelope(a: float, order: Interval) -> float:
    """More than |J| and |Y| anywhere beyond a > 0. By Nicholson's formula, J^2 + Y^2 falls for any order."""
    mantissa, exponent = math.frexp(min(a, _FARTHEST))
    x = math.ldexp(math.floor(2 * _COARSE_STEPS * mantissa) / (2 * _COARSE_STEPS), exponent)
    first, second = (max(map(abs, _at(name, x, order))) for name in ("besselj", "bessely"))
    return math.hypot(first, second) * (1 + _SLACK)


def _wave(name: str, a: float, b: float, order: Interval) -> Interval:
    """J or Y, for x >= 0. The slope is half the difference of the neighbouring orders."""
    if order[0] >= 0 and b <= max(order[0], _Y_RISES_UNTIL if name == "bessely" else 0):
        return _rising(name, a, b, order)

    def bound(order: Interval) -> float:
        is_at_most_one = name == "besselj" and (order[0] >= 0 or _is_whole(order))
        return min(_envelope(a, order) if a > 0 else INF, 1.0 if is_at_most_one else INF)

    height = bound(order)
    steepest = max(bound(add(order, (step, step))) for step in (-1.0, 1.0))
    if b > _FARTHEST or steepest == INF:
        return -height, height
    middle = a / 2 + b / 2
    change = mul((-steepest, steepest), add((a, b), (-middle, -middle)))
    return meet(add(_at(name, middle, order), change), (-height, height))


def _modified(name: str, a: float, b: float, order: Interval) -> Interval:
    """I or K, for x >= 0."""
    near, far = min(a, _FARTHEST), b if b <= _FARTHEST else INF
    if name == "besselk":
        return meet(_rising(name, far, near, order), (0.0, INF))
    if order[0] >= 0:
        return meet(_rising(name, near, far, order), (0.0, INF))
    # Below order zero, I is the I of the opposite order and a multiple of K.
    low, high = order
    weight = balls.ends(2 * balls.ball(-high, high - low).sin_pi() / balls.ball().pi())
    opposite = negate(order)
    if opposite[0] < 0:
        return REALS
    return add(_modified(name, a, b, opposite), mul(weight, _modified("besselk", a, b, opposite)))


def _bessel(name: str, a: float, b: float, order: Interval) -> Interval:
    from_zero = _wave if name in ("besselj", "bessely") else _modified
    is_odd = _is_whole(order) and order[0] % 2 == 1
    if _is_whole(order) and order[0] < 0:
        mirrored = _bessel(name, a, b, negate(order))
        return negate(mirrored) if is_odd and from_zero is _wave else mirrored
    has_zero = not FUNCTIONS[name].domain.open
    right = from_zero(name, max(a, 0.0), b, order) if b > 0 or (b == 0 and has_zero) else EMPTY
    if a >= 0 or not (has_zero and _is_whole(order)):
        return right
    left = from_zero(name, max(-b, 0.0), -a, order)
    return join(negate(left) if is_odd else left, right)


_RANGES: dict[str, Callable[[str, float, float, Interval], Interval]] = {
    "gamma": _gamma,
    "lgamma": _lgamma,
    "polygamma": _polygamma,
    "lambertw": _lambertw,
    "erfinv": _inverse_error,
    "erfcinv": _inverse_error,
    **dict.fromkeys(("besselj", "bessely", "besseli", "besselk"), _bessel),
}


@functools.lru_cache(_REMEMBERED)
def _range(name: str, x: Interval, order: Interval) -> Interval:
    return EMPTY if is_empty(x) else _RANGES[name](name, *x, order)


def _is_broken(name: str, a: float, b: float, order: Interval) -> bool:
    if name in ("gamma", "polygamma"):
        return _has_pole(a, b)
    if name == "lambertw":
        return a <= _ABOVE_LAMBERT_EDGE
    if name in ("besselj", "besseli"):
        return a <= 0 and not _is_whole(order)
    domain = FUNCTIONS[name].domain
    return a <= domain.low or (b >= domain.high and domain.high < INF)


def _least_size(name: str, a: float, b: float) -> float:
    """Around a pole of gamma, the range is all the reals, although no value is small."""
    if name != "gamma" or not (b - a < 1 and a > -_FARTHEST and _has_pole(a, b)):
        return 0.0
    reciprocal = balls.accurately(lambda x: x.rgamma(), balls.ball(a).union(balls.ball(b)), bits=0)
    return (1 - _SLACK) / max(map(abs, balls.ends(reciprocal)))


def _answer(op: int, question: int, a: float, b: float, c: float, d: float) -> float:
    """About an operation whose arguments lie in (a, b) and (c, d). NaN stands for no answer."""
    name = _NAMES[op]
    entry = FUNCTIONS[name]
    if question == VALUE:
        return entry.value(a, c) if entry.second_slope else entry.value(a)
    order = (float(c), float(d)) if entry.second_slope else _ZERO
    if question == IS_BROKEN:
        return float(_is_broken(name, a, b, order))
    if question == LEAST_SIZE:
        return _least_size(name, float(a), float(b))
    low, high = _range(name, (float(a), float(b)), order)
    return low if question == LOW_END else high


ask = Callback(_answer)
