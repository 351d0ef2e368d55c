"""Equations with `if`."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import values

import eqsolve
from eqsolve.roots import cases


@pytest.mark.parametrize(
    ("text", "roots"),
    [
        ("if(x < 1, x - 2, x) = 0", []),
        ("if(x < 1, x - 1, x + 5) = 0", []),
        ("if(x <= 1, x - 1, x + 5) = 0", [1]),
        ("if(x < 1, x - 1, 2x - 2) = 0", [1]),
        ("if(x > 0, ln(x), sqrt(-x) - 2) = 0", [-4, 1]),
        ("if(x != 0, 1/x, 7) = 2", [0.5]),
        ("(x^2 if x > 0 else -x if x > -9 else 0) = 4", [-4, 2]),
        ("if(0 < x < 1 or x > 5, 1, x - 3) = 0", [3]),
        ("if(x > 0 and ln(x) > 1, x - 9, x - 1) = 0", [1, 9]),
        ("if(if(x > 0, x, -x) > 2, x + 3, x - 1) = 0", [-3, 1]),
        ("k = 0; x = if(k > 0, 1/k, 3) + 0x", [3]),
        ("x^3 = if(sqrt(2)^2 >= 2, 8, 1)", [2]),
        ("x^3 = if(1e12*(ln(6) - ln(2) - ln(3)) = 0, 8, 1)", [2]),
        ("x^3 = if(sign(sqrt(2)*sqrt(3) - sqrt(6)) = 0, 8, 1)", [2]),
        ("if(if(x > 0, ln(e^2), 1) > 2, x - 1, x - 3) = 0", [3]),
        ("if(x < 10, exp(x) + 1, x - 1000) = 0", [1000]),
    ],
)
def test_only_the_branch_that_is_taken_counts(text, roots):
    result = eqsolve.solve(text)
    assert values(result, "x") == pytest.approx(roots) and result.complete
    assert all(root.residual < 1e-12 for root in result.roots)


SMALL = st.integers(-4, 4)


@pytest.mark.parametrize("most_cases", [cases.MOST_CASES, 0], ids=["case by case", "whole"])
@settings(max_examples=15)
@given(st.lists(st.tuples(SMALL, SMALL.filter(bool), SMALL, st.booleans()), min_size=2, max_size=4))
def test_broken_lines_against_their_known_roots(most_cases, pieces):
    *inner, (_, slope, zero, _) = pieces
    text = "".join(f"{a}*(x - {z}) if x {'<=' if closed else '<'} {end} else " for end, a, z, closed in inner)

    def zero_of_branch(x):
        return next((z for end, _, z, closed in inner if x < end or (closed and x == end)), zero)

    expected = [x for x in range(-4, 5) if zero_of_branch(x) == x]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cases, "MOST_CASES", most_cases)
        result = eqsolve.solve(f"({text}{slope}*(x - {zero})) = 0; -9 < x < 9")
    assert values(result, "x") == expected and (result.complete or not most_cases)


def test_values_and_slopes_follow_the_branch():
    system = eqsolve.parse("if(x > 0, sqrt(x), x^2)")
    assert system.objective(np.array([[4.0, -3.0]])).tolist() == [2, 9]
    assert [system.jacobian([x]).item() for x in (4, -3)] == [0.25, -6]
    assert system.equations[0].subs(system.variables[0], -3) == 9


def test_a_swept_constant_in_a_condition():
    swept = eqsolve.sweep("x^3 = if(k <= 0.1, 1, 8)", {"k": [0.1, 0.2]})
    assert [values(result, "x") for result in swept.results] == [[1], [2]]


def test_the_logarithmic_mean_has_no_root_at_its_hole():
    result = eqsolve.solve("(x - 2)/ln(x/2) = 2/ln(2); 0 < x < 9")
    assert values(result, "x") == [pytest.approx(4)] and result.complete
    near = eqsolve.solve("3(x - 2)/ln(2/x) = -6.003; 0 < x < 9").roots
    assert [(root["x"] - 2) / math.log(root["x"] / 2) for root in near] == [pytest.approx(2.001)]
