"""Each interval operation, forward and backward, against mpmath."""

import math

import mpmath
import numba
import numpy as np
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

from eqsolve.core import jit
from eqsolve.model.entries import Shape, Tail
from eqsolve.model.functions import FUNCTIONS
from eqsolve.tape import backward, ranges
from eqsolve.tape import program as p
from eqsolve.tape.rounding import meet

mp = mpmath.mp.clone()
mp.prec = 2300  # sums of any two floats are exact

EXACT = {name: (lambda x, y, name=name: getattr(mp, name)(x)) for name in FUNCTIONS if hasattr(mp, name)} | {
    "add": lambda x, y: x + y,
    "sub": lambda x, y: x - y,
    "mul": lambda x, y: x * y,
    "div": lambda x, y: x / y,
    "powi": lambda x, y: x ** int(y),
    "pow": lambda x, y: x**y if x >= 0 else None,
    "oddpow": lambda x, y: mp.sign(x) * abs(x) ** y,
    "atan2": lambda x, y: mp.atan2(x, y) if x or y else None,
    "abs": lambda x, y: abs(x),
    "min": min,
    "max": max,
}
SPECIAL = {name for name, entry in FUNCTIONS.items() if entry.shape is Shape.BALL}  # see test_special.py
CODES = {name: op for name, op in p.OPCODES.items() if name not in ("input", "opaque", *SPECIAL)}
OF_ONE_ARGUMENT = {name for name, entry in FUNCTIONS.items() if entry.second_slope is None}
EXPONENTS = {"powi": [2.0, 3.0, 4.0, 7.0, 150.0], "pow": [0.3, 1.5, -0.7, 41.5], "oddpow": [1 / 3, 5 / 3]}


def interpreted(op, a, b, c, d, e, f):
    result = ranges.forward(op, (a, b), (c, d))
    first, second = backward.arguments(op, (a, b), (c, d), meet((e, f), result))
    return result, meet(first, (a, b)), meet(second, (c, d))


jit._compiler()  # lets Numba call the helpers
compiled = numba.njit(interpreted)


def there_and_back(*arguments):
    """Both tiers must give the same, so that every check below holds for both."""
    with np.errstate(all="ignore"):
        result = interpreted(*arguments)
    assert result == compiled(*arguments)
    return result


NUMBERS = st.one_of(
    st.floats(allow_nan=False, allow_infinity=False),
    st.floats(-10, 10),
    st.floats(-1, 1),
    st.integers(-40, 40).map(lambda k: k * math.pi / 2),
    st.sampled_from([0.0, 1.0, -1.0, 709.9, -745.2, 1e-310]),
)


@st.composite
def enclosed(draw):
    x = draw(NUMBERS)
    reach = st.one_of(
        st.sampled_from([0.0, math.inf, math.ulp(x), abs(x)]), st.floats(0, 8), NUMBERS.map(abs)
    )
    return x - draw(reach), x, x + draw(reach)


def reach_of_mpmath(name):
    """Beyond this, the reference is too slow, or rounds to an asymptote."""
    entry = FUNCTIONS.get(name)
    if entry is None:
        return math.inf
    return {Tail.GAUSSIAN: 30, Tail.EXPONENTIAL: 750}.get(entry.tail, 1e5 if entry.explosive else math.inf)


def outward(z):
    near = max(min(float(z), 1.7976931348623157e308), -1.7976931348623157e308)
    return near if near <= z else math.nextafter(near, -math.inf), near if near >= z else math.nextafter(
        near, math.inf
    )


@pytest.mark.parametrize("name", sorted(CODES))
@settings(max_examples=100)
@given(enclosed(), enclosed(), st.integers(0, 19), st.sampled_from([0.0, 0.0, 1e-9, 0.5, math.inf]))
@example((-1.0, 0.0, 0.0), (-2.0, -1.0, -1.0), 0, 0.0)
def test_no_value_and_no_argument_is_lost(name, first, second, pick, slack):
    (a, x, b), (c, y, d) = first, second
    if name in EXPONENTS:
        c = y = d = EXPONENTS[name][pick % len(EXPONENTS[name])]
    elif name in OF_ONE_ARGUMENT:
        c, y, d = a, x, b
    assume(abs(x) < reach_of_mpmath(name))
    try:
        z = EXACT[name](mp.mpf(x), mp.mpf(y))
    except ZeroDivisionError:
        z = None
    assume(isinstance(z, mp.mpf) and mp.isfinite(z))
    e, f = outward(z)
    forward, one, two = there_and_back(CODES[name], a, b, c, d, e - slack, f + slack)
    assert forward[0] <= z <= forward[1]
    assert one[0] <= x <= one[1] and two[0] <= y <= two[1]


@pytest.mark.parametrize("name", sorted(set(CODES) - {"acosh"}))
def test_a_point_gives_a_tight_interval_and_back(name):
    y = EXPONENTS[name][0] if name in EXPONENTS else 0.7 if name in OF_ONE_ARGUMENT else 0.4
    z = float(EXACT[name](mp.mpf(0.7), mp.mpf(y)))
    assert there_and_back(CODES[name], 0.7, 0.7, y, y, z, z)[0] == pytest.approx((z, z), rel=1e-14)
    if name not in ("sign", "atan2", "min"):
        back = there_and_back(CODES[name], 0.5, 0.9, *((0.5, 0.9) if y == 0.7 else (y, y)), z, z)[1]
        assert back == pytest.approx((0.7, 0.7), rel=1e-13)


@pytest.mark.parametrize("name", ["add", "sub", "mul", "div", "min"])
def test_the_second_argument_is_narrowed_too(name):
    z = float(EXACT[name](mp.mpf(0.7), mp.mpf(0.4)))
    assert there_and_back(CODES[name], 0.7, 0.7, 0.1, 0.6, z, z)[2] == pytest.approx((0.4, 0.4), rel=1e-13)
