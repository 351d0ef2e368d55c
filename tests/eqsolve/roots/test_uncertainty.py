import math

import pytest
from support import refusal

import eqsolve


@pytest.mark.parametrize(
    ("typed", "value", "sigma"),
    [
        ("989.67 ± 0.02 [mm]", 0.98967, 2e-5),
        ("5 m +/- 2 mm", 5, 2e-3),
        ("-5 ± 2%", -5, 0.1),
        ("5 [kg] ± 2%", 5, 0.1),
        ("-3 +- 0.2", -3, 0.2),
        ("-15 ± 0.9 [degF]", (459.67 - 15) / 1.8, 0.5),
        ("20°C ± 0.5°C", 293.15, 0.5),
        (r"3 \pm 0", 3, 0),
    ],
)
def test_spellings(typed, value, sigma):
    (root,) = eqsolve.solve(f"k = {typed}\n2x = 2k").roots
    assert (root["x"], root.sigma["x"]) == pytest.approx((value, sigma), rel=1e-13)


def test_a_pendulum_against_the_closed_form():
    result = eqsolve.solve("L = 1 ± 0.01 [m]; T = 2 s ± 1%; w = 2pi/T; w = sqrt(g/L); g = ? [ft/s^2]")
    (root,) = result.roots
    assert root.sigma["g"] == pytest.approx(root["g"] * math.hypot(0.01, 0.02), rel=1e-12) and result.complete
    assert root.shares["g"] == pytest.approx({"L": 0.2, "T": 0.8}) and result.notes == []
    assert "sigma(g)" in str(result) and "80.0" in str(result)
    assert result.to_dict()["roots"][0]["sigma"] == root.sigma


def test_an_input_that_is_used_twice_is_one_input():
    assert eqsolve.solve("a = 2 ± 0.1; b = 3a; x^3 = 8 + b - 3a").roots[0].sigma == {"x": 0}


def test_lists_sweeps_and_integrals():
    assert eqsolve.solve("z = [1, 2] ± 0.1; S = sum(z)").roots[0].sigma["S"] == pytest.approx(
        math.hypot(0.1, 0.1)
    )
    swept = eqsolve.sweep("a = 4 ± 1%; x = k*a; x > 0", {"k": [1, 3]})
    assert [each.roots[0].sigma["x"] for each in swept.results] == pytest.approx([0.04, 0.12])
    (root,) = eqsolve.solve("a = 2 ± 0.01; integral(a*t, t, 0, x) = 4; 0 < x < 9").roots
    assert root.sigma["x"] == pytest.approx(0.005, rel=1e-6)


@pytest.mark.parametrize(
    "text", ["k = 0.01 ± 0.02; x^2 = k", "k = 0 ± 0.1; x^2 = k", "k = 0 ± 0.1; 2x = cos(k)"]
)
def test_a_note_says_where_first_order_fails(text):
    assert "first order" in eqsolve.solve(text).notes[-1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x^2 = 4 ± 1", "k = 3 ± 0.2"),
        ("k = 2 ± 1; k > 0; x = k", "only a constant"),
        ("k = 2; k = 3 ± 1; x = k", "already defined"),
        ("k = 2 ± -1; x^2 = k", "negative"),
        ("k = 50% ± 2%; x^2 = k", "two ways"),
        ("k = 2 [m] ± 1 [s]; x^2 = k", "dimensions differ"),
        ("k = 2 [m] ± 1; x^2 = k", "1 [m]"),
    ],
)
def test_errors(text, words):
    assert words in refusal(eqsolve.parse, text)
