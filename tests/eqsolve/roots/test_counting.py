"""Polynomials, against planted roots and mpmath."""

import math
from fractions import Fraction

import mpmath
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from support import values

import eqsolve

PARTS = st.fractions(-3, 3, max_denominator=4)
PLANTED = st.dictionaries(
    st.tuples(PARTS, PARTS | st.just(Fraction(0))), st.integers(1, 3), min_size=1, max_size=4
)


def multiplicities(result, *names):
    return dict(zip(values(result, *names), (root.multiplicity for root in result.roots), strict=True))


def expanded(factors):
    return str(sympy.expand(math.prod(factors))).replace("I", "1j")


@settings(max_examples=25)
@given(PLANTED)
def test_planted_complex_and_multiple_roots(planted):
    z = sympy.Symbol("z")
    text = expanded(
        (z - sympy.Rational(a) - sympy.I * sympy.Rational(b)) ** k for (a, b), k in planted.items()
    )
    result = eqsolve.solve(text, complex=True, time_limit=60)
    assert (
        multiplicities(result, "z") == {complex(a, b): k for (a, b), k in planted.items()} and result.complete
    )
    for root in result.roots:
        low, high = root.enclosure["z"]
        assert low.real <= root["z"].real <= high.real and low.imag <= root["z"].imag <= high.imag


@settings(max_examples=25)
@given(PLANTED, PARTS, st.booleans())
def test_planted_real_roots_with_a_range_and_a_hole(planted, end, has_hole):
    x = sympy.Symbol("x")
    factors = [((x - a) ** 2 + b**2 if b else x - a) ** k for (a, b), k in planted.items()]
    real = {a: k for (a, b), k in planted.items() if not b}
    hole = max(real, default=9) if has_hole else 9
    result = eqsolve.solve(f"({expanded(factors)})/(x - ({hole})) = 0; x >= {end}", time_limit=60)
    assert multiplicities(result, "x") == {float(a): k for a, k in real.items() if a >= end and a != hole}
    assert result.complete


@settings(max_examples=12)
@given(PARTS, PARTS, PARTS.filter(lambda q: q > 0), st.integers(1, 3))
def test_planted_systems(a, b, c, k):
    u, v = "(x + 2y)", "(x - y)"
    result = eqsolve.solve(
        f"({u} - ({a}))^{k} = 0; ({v} - ({b}))*({v}^2 + {c**2}) = 0", complex=True, time_limit=60
    )
    expected = [(complex(a + 2 * w) / 3, complex(a - w) / 3) for w in (complex(b), 1j * c, -1j * c)]
    assert result.complete and [root.multiplicity for root in result.roots] == [k] * 3
    assert all(pytest.approx(pair, abs=1e-14) in values(result, "x", "y") for pair in expected)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x^3 - 3x + 2 = 0", {-2: 1, 1: 2}),
        ("(x - pi)^2*(x^2 - 2) = 0; x >= sqrt(2)", {math.sqrt(2): 1, math.pi: 2}),
        ("x^2 - 2sqrt(2)*x + 2 = 0", {math.sqrt(2): 2}),
        ("(x^2 - 2)^2 = 0; x > sqrt(2)", {}),
        ("(x^2 - 2)^2 = 0; x > sqrt(2) - 1e-300", {math.sqrt(2): 2}),
        ("x^2 + y^2 = 2; x*y = 1", {-1: 2, 1: 2}),
        ("x^2 = y; y^2 = 0", {0: 4}),
        ("(x^2 + 1)/(x - 1j) = 0", {-1j: 1}),
        ("complex x; x^4 = 1; im(x) >= 0", {-1: 1, 1j: 1, 1: 1}),
        ("2x = 3", {1.5: 1}),
        ("exp(x) = 1", {0: None}),
    ],
)
def test_multiplicities(text, expected):
    result = eqsolve.solve(text, time_limit=60)
    assert multiplicities(result, "x") == expected and result.complete


def test_roots_that_floats_cannot_part_are_not_called_complete():
    assert not eqsolve.solve("(x - 1)^2 = 1e-60", time_limit=1).complete


def test_a_perturbed_wilkinson_polynomial_to_the_last_digit():
    result = eqsolve.solve("prod(x - k, k = 1..20) = 2^-23*x^19", complex=True, time_limit=60)
    with mpmath.workdps(60):

        def residual(x):
            return mpmath.fprod(x - k for k in range(1, 21)) - x**19 / 2**23

        polished = [
            complex(mpmath.findroot(residual, (x, x * (1 + 1e-12)), verify=False))
            for x in values(result, "x")
        ]
    assert values(result, "x") == polished and len(set(polished)) == 20 and result.complete
    assert sum(1 for x in polished if x.imag) == 10


def test_degree_100():
    result = eqsolve.solve("z^100 + 3z^7 - z + 2 = 0", complex=True, time_limit=60)
    assert result.complete and len(set(values(result, "z"))) == 100
    assert math.prod(values(result, "z")) == pytest.approx(2) and sum(values(result, "z")) == pytest.approx(0)


@pytest.mark.parametrize(
    ("text", "count"), [("x^2 + 1 = 0", 2), ("s^3 + 6s^2 + 11s + 78 = 0", 2), ("x^2 + y^2 = 1; y = 3 + x", 2)]
)
def test_a_real_result_says_what_it_leaves_out(text, count):
    assert f"--complex finds {count} " in eqsolve.solve(text).notes[-1]


def test_a_sweep_through_a_double_root():
    swept = eqsolve.sweep("x^2 = k", {"k": [0, 1]})
    assert [multiplicities(each, "x") for each in swept.results] == [{0: 2}, {-1: 1, 1: 1}]
