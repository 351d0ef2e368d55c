"""The ends of ranges, and numbers that a program hands over."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy

import eqsolve
from eqsolve.api.result import coded_notes
from eqsolve.records.notes import JustOutside


def xs(result):
    return [root["x"] for root in result.roots]


@pytest.mark.parametrize(
    "end", [sympy.pi, math.pi, np.float32(3.1415925), sympy.pi.evalf(), sympy.pi.evalf(30)]
)
def test_an_end_that_stands_for_pi_holds_that_root(end):
    result = eqsolve.solve("sin(x) = 0", bounds={"x": (1, end)})
    short_of_pi = isinstance(end, np.float32)  # the float32 below the nearest one
    assert result.complete and xs(result) == ([] if short_of_pi else [math.pi])


@pytest.mark.parametrize(
    ("text", "ends", "expected"),
    [
        ("x^2 = 2", (math.sqrt(2), 2), [math.sqrt(2)]),
        ("x^2 = 2", (sympy.sqrt(2), 2), [math.sqrt(2)]),
        ("x^2 = 2", (math.nextafter(math.sqrt(2), 2), 2), []),
        ("x^2 = 2", (sympy.sqrt(2) + sympy.Rational(1, 10**40), 2), []),
        ("3x = 1", (0, 1 / 3), [1 / 3]),
        ("3x = 1", (0, sympy.Rational(1, 3)), [1 / 3]),
        ("3x = 1", (0, Decimal("0.33333333333333333333333")), []),
        ("3x = 1", (Fraction(1, 3) + Fraction(1, 10**30), 1), []),
        ("x = 2^60 + 1", (0, np.int64(2**60)), []),
        ("10x = 1", (0.1, 0.1), [0.1]),
    ],
)
def test_exact_ends_stay_exact_and_floats_take_in_what_rounds_to_them(text, ends, expected):
    result = eqsolve.solve(text, bounds={"x": ends})
    assert xs(result) == expected and result.complete


def test_an_exact_constant_stays_exact():
    assert xs(eqsolve.solve("x = sin(k); x < 1", constants={"k": sympy.pi})) == [0]


@pytest.mark.parametrize(
    "arguments",
    [
        {"equations": "x = k", "constants": {"k": Decimal("1e-400")}},
        {"equations": "x = 0", "bounds": {"x": (Decimal("1e-400"), 1)}},
        {"equations": "x = k", "constants": {"k": sympy.Float("1e-400")}},
        {"equations": sympy.Symbol("x") - sympy.Float("1e-400")},
    ],
)
def test_a_number_too_small_for_floats_is_refused(arguments):
    with pytest.raises(eqsolve.InputError, match="other units"):
        eqsolve.solve(**arguments)


def test_a_long_sympy_float_keeps_its_digits():
    x = sympy.Symbol("x")
    assert xs(eqsolve.solve([sympy.Eq(x + 1, sympy.Float("1.000000000000000000000002", 30))])) == [2e-24]


@pytest.mark.parametrize("name", ["e", "pi"])
def test_a_sympy_symbol_is_never_a_built_in_constant(name):
    x, own = sympy.symbols(f"x {name}")
    (root,) = eqsolve.solve([x - own * sympy.E * sympy.pi, 2 * own - 1]).roots
    assert root.values == pytest.approx({name: 0.5, "x": math.e * math.pi / 2})


@pytest.mark.parametrize(
    ("text", "noted"),
    [
        ("sin(x) = 0; 1 < x <= 3.141592653589793", True),
        ("sin(x) = 0; 1 < x <= 3.14", True),
        ("cos(x) = 1; 1 < x <= 6.283", True),
        ("x^2 = 2; x >= 1.4142135623730951", True),
        ("sin(x) = 0; 1 < x <= 3.13", False),
        ("x^2 = 2; y^2 = 1; y > x; x >= 1.4142135623730951", False),
    ],
)
def test_a_root_within_rounding_outside_a_typed_end_is_noted(text, noted):
    result = eqsolve.solve(text)
    assert (
        result.status == "no-root"
        and any(isinstance(note, JustOutside) for note in coded_notes(result)) == noted
    )


@pytest.mark.parametrize("unknowns", [1, 17])
@pytest.mark.parametrize(
    ("shift", "count"), [("+ 1e-100", 0), ("+ 0", 1), ("- 1e-300", 1), ("+ exp(-900)", 0)]
)
def test_the_side_of_an_end_does_not_depend_on_the_size_of_the_system(unknowns, shift, count):
    others = [f"y{i} = x + {i}" for i in range(1, unknowns)]
    result = eqsolve.solve(["x^2 = 2", f"x >= sqrt(2) {shift}", *others], time_limit=math.inf)
    assert len(result.roots) == count and result.complete


@pytest.mark.parametrize(
    "text",
    [
        "x = -exp(-2000); x >= 0",
        "x*(1 + x) + exp(-1500) = 0; x >= 0",
        "x = y^5; y = z^5; z^3 = 1e-300; x <= 0",
    ],
)
def test_a_root_below_the_smallest_float_is_not_on_an_end_at_zero(text):
    assert eqsolve.solve(text, time_limit=math.inf).roots == []


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sin(x) = 0; 3 < x < 4; atan2(sin(x), cos(x)) > 0", [math.pi]),
        ("sin(x) = 0; 3 < x < 4; atan2(sin(x), cos(x)) < 0", []),
        ("x^2 = 3; sign(x - sqrt(3)) != 0", [-math.sqrt(3)]),
        ("x^2 = 2; abs(sign(x^2 - 2)) < 0.5", [-math.sqrt(2), math.sqrt(2)]),
    ],
)
def test_a_condition_that_jumps_at_the_root_gives_no_false_claim(text, expected):
    result = eqsolve.solve(text, time_limit=math.inf)
    assert set(xs(result)) <= set(expected) and (xs(result) == expected or not result.complete)
