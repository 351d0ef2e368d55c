"""The interval rules of the special functions, against mpmath."""

import math
import signal

import mpmath
import pytest
import tiers
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support import values

import eqsolve
from eqsolve.tape import backward, ranges, special
from eqsolve.tape.program import OPCODES

mp = mpmath.mp.clone()
mp.dps = 30
ORDERS = [0, 1, 2, 7, -1, -2, 0.5, 2.25, -0.75, -1.5]
EXACT = {
    "gamma": lambda x, _: mp.gamma(x),
    "lgamma": lambda x, _: mp.loggamma(x),
    "polygamma": lambda x, order: mp.psi(order, x),
    "lambertw": lambda x, _: mp.lambertw(x),
    "erfinv": lambda x, _: mp.erfinv(x),
    "erfcinv": lambda x, _: mp.erfinv(1 - x),
    **{
        f"bessel{kind}": lambda x, order, kind=kind: getattr(mp, f"bessel{kind}")(order, x) for kind in "jyik"
    },
}
POINTS = st.one_of(st.integers(-8000, 30_000), st.integers(-1000, 2000)).map(lambda k: k / 1001)
REACH = st.sampled_from([0, 1e-9, 0.01, 0.1, 0.3, 1, 4, math.inf])


@pytest.mark.parametrize("name", EXACT)
@settings(max_examples=60)
@given(POINTS, REACH, REACH, st.sampled_from(ORDERS))
def test_no_value_and_no_argument_is_lost(name, x, below, above, order):
    if name == "polygamma":
        order = ORDERS.index(order) % 3
    if name.startswith("erf"):
        x %= 1
    try:
        z = EXACT[name](mp.mpf(x), order)
    except ValueError:
        z = None
    assume(isinstance(z, mp.mpf) and mp.isfinite(z))
    interval, orders = (x - below, x + above), (float(order), float(order))
    low, high = ranges.forward(OPCODES[name], interval, orders)
    assert low - 1e-25 <= z <= high + 1e-25
    assert below or above or high - low < 1e-12 * (1 + abs(z))
    near = (math.nextafter(float(z), -math.inf), math.nextafter(float(z), math.inf))
    (first, last), _ = backward.arguments(OPCODES[name], interval, orders, near)
    assert first <= x <= last


@pytest.mark.parametrize(
    ("text", "roots"),
    [
        ("J0(x) = 0; 0 < x < 30", [mp.besseljzero(0, k) for k in range(1, 10)]),
        ("bessely(2, x) = 0; x < 12", [mp.besselyzero(2, k) for k in range(1, 4)]),
        ("gamma(x) = 2; -2.5 < x < 5", [mp.findroot(lambda x: mp.gamma(x) - 2, 0.4), 3]),
        ("x! = 120", [5]),
        ("lambertw(x) = 1", [mp.e]),
        ("besseli(1, x) = -3", [mp.findroot(lambda x: mp.besseli(1, x) + 3, -2)]),
        ("norminv(x) = -6", [mp.ncdf(-6)]),
        ("besselk(0, x) = -1", []),
    ],
)
def test_roots_are_proved(text, roots):
    result = eqsolve.solve(text)
    assert values(result, "x") == pytest.approx(list(map(float, roots)), rel=1e-15, abs=0) and result.complete


def test_both_tiers_agree():
    with tiers.interpreted():
        expected = eqsolve.solve("J1(x) = 0.2; 0 < x < 4").roots
    with tiers.compiled():
        assert eqsolve.solve("J1(x) = 0.2; 0 < x < 4").roots == expected


@pytest.mark.parametrize("trouble", [lambda: signal.raise_signal(signal.SIGINT), lambda: 1 / 0])
def test_trouble_inside_machine_code_proves_nothing(trouble, monkeypatch):
    answer = special._range
    calls = []

    def troubled(*arguments):
        calls.append(arguments)
        if len(calls) == 5:
            trouble()
        return answer(*arguments)

    monkeypatch.setattr(special, "_range", troubled)
    with tiers.compiled():
        result = eqsolve.solve("J0(x) = 0; 0 < x < 10")
    assert len(result.roots) == 3 if result.complete else "interrupted" in " ".join(result.notes)
    assert result.complete == ("raise_signal" not in trouble.__code__.co_names)
