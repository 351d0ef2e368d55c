"""Special functions in python-flint's ball arithmetic, whose every result is a rigorous enclosure."""

import contextlib
import math
import threading
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

Ball: TypeAlias = Any  # flint.arb
Rule: TypeAlias = Callable[..., Ball]

_GUARD_BITS = 20
_DOUBLINGS = 5  # of the precision, where terms cancel
_FLOAT_BITS = 53
_PRECISION = threading.RLock()  # python-flint has one for the whole process


def ball(value: Any = 0, radius: float = 0) -> Ball:
    from flint import arb

    return arb(value, radius)


@contextlib.contextmanager
def precision(bits: int) -> Iterator[None]:
    from flint import ctx

    with _PRECISION, ctx.workprec(bits):
        yield


def accurately(rule: Rule, *arguments: Ball, bits: int = _FLOAT_BITS) -> Ball:
    """A ball around the rule's value, with about so many correct bits if the arguments allow it."""
    is_exact = all(argument.is_exact() for argument in arguments)
    for doublings in range(_DOUBLINGS):
        with precision((bits + _GUARD_BITS) << doublings):
            value = rule(*arguments)
        if value.rel_accuracy_bits() >= (bits if is_exact else bits // 2):
            break
    return value


def ends(value: Ball) -> tuple[float, float]:
    """Floats on either side of a ball."""
    if not value.is_finite():
        return -math.inf, math.inf
    if value.is_zero():
        return 0.0, 0.0
    with precision(_FLOAT_BITS + _GUARD_BITS):
        low = float(value.lower())
        high = float(value.upper())
    return math.nextafter(low, -math.inf), math.nextafter(high, math.inf)


def in_high_precision(rule: Rule) -> Callable[..., Any]:
    """The rule for mpmath's numbers. mpmath's own Bessel functions take seconds at a thousand digits."""

    def exactly(x: Any) -> Ball:
        mantissa, exponent = x.man_exp
        return ball((int(mantissa) if x > 0 else -abs(int(mantissa)), int(exponent)))

    def evaluate(mp: Any, *arguments: Any) -> Any:
        value = accurately(rule, *map(exactly, arguments), bits=mp.prec)
        if not value.is_finite():
            return mp.nan
        mantissa, exponent = value.mid().man_exp()
        return mp.ldexp(int(mantissa), int(exponent))

    return evaluate


def polygamma(x: Ball, order: Ball) -> Ball:
    from flint import acb

    return x.digamma() if order.is_zero() else acb(x).polygamma(order).real


def bessel_of_first_kind(method: str) -> Rule:
    """For a whole order, these are defined for negative arguments too."""

    def rule(x: Ball, order: Ball) -> Ball:
        if x < 0 and order.is_integer():
            mirrored = getattr(x.neg(exact=True), method)(order)
            return -mirrored if int(order.unique_fmpz()) % 2 else mirrored
        return getattr(x, method)(order)

    return rule


RULES: dict[str, Rule] = {
    "gamma": lambda x: x.gamma(),
    "lgamma": lambda x: x.lgamma(),
    "polygamma": polygamma,
    "lambertw": lambda x: x.lambertw(),
    "erfinv": lambda x: x.erfinv(),
    "erfcinv": lambda x: x.erfcinv(),
    "besselj": bessel_of_first_kind("bessel_j"),
    "besseli": bessel_of_first_kind("bessel_i"),
    "bessely": lambda x, order: x.bessel_y(order),
    "besselk": lambda x, order: x.bessel_k(order),
}
