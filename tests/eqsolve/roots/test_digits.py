"""Roots that floating point blurs or hides, against mpmath."""

import math

import mpmath
import pytest

import eqsolve
from eqsolve.api.result import coded_notes
from eqsolve.records.notes import Unpolished

mp = mpmath.mp.clone()
mp.dps = 80
TINY = mp.mpf(10) ** -20


@pytest.mark.parametrize(
    ("text", "root"),
    [
        ("(1+x)^3 - 3x - 1 = 5e-15; x > 0", mp.findroot(lambda x: x**3 + 3 * x**2 - mp.mpf("5e-15"), 4e-8)),
        ("x + exp(y) = 2 + 1e-300; exp(y) = 2", 1e-300),
        ("x + exp(y) = 2; exp(y) = 2", 0),
        ("(x + exp(y) - 2 - 1e-200)^2 = 0; exp(y) = 2", 1e-200),
        ("cosh(x) = y^2 - 1; y^2 = 2; y > 0", 0),
        ("x^2 + y^2 = 2; y = sqrt(2)", 0),
        ("2^x + 3^x = 5^x", 1),
        ("4^x + 6^x = 9^x", mp.log(mp.phi) / mp.log(1.5)),
        ("exp(-x^2) = exp(-(x - 100)^2)", 50),
        ("x^2000 = (1 - x)^2000; 0 < x < 1", 0.5),
        ("1 + erf(x) = 1e-20", -mp.erfinv(1 - TINY)),
        ("1/(1 + exp(-x)) = 1 - 1e-20", mp.log(1 / TINY - 1)),
        ("atan(x) = pi/2 - 1e-20; x < 1e30", mp.cot(TINY)),
        ("coth(x) = 1 + 1e-20; 0 < x < 100", mp.acoth(1 + TINY)),
        ("1 - (1 - 1e-18)^x = 0.5; 1e17 < x < 1e18", mp.log(0.5) / mp.log(1 - 100 * TINY)),
        ("x^(ln(8)/ln(2)) = -8", -2),
        ("max(abs(x^3 - 2), abs(y - x)) = 0", mp.cbrt(2)),
        ("sqrt((x^3 - 2)^2 + (y - x)^2) = 0", mp.cbrt(2)),
        ("1 - cos(x - y) + (x^2 - 2)^2 = 0; 0 < x, y < 2", mp.sqrt(2)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_one_root_is_the_nearest_float(text, root):
    assert [found["x"] for found in eqsolve.solve(text, time_limit=math.inf).roots] == [float(root)]


def test_a_large_system_is_polished():
    ring = [f"exp(x{i}) + x{(i + 1) % 150}/4 = 1 + 1e-25" for i in range(150)]
    (root,) = eqsolve.solve(ring, time_limit=math.inf).roots
    assert root.proven and set(root.values.values()) == {8e-26}


def test_a_root_that_is_not_polished_has_only_digits_that_are_settled(monkeypatch):
    monkeypatch.setattr("eqsolve.roots.judge.polish.Polisher.nearest_floats", lambda *_: None)
    result = eqsolve.solve("exp(x) = 1 + 1.23456789012e-9")
    assert "1.234567889".startswith(f"{result.roots[0]['x']:.15e}".partition("e")[0].rstrip("0")[:-1])
    assert Unpolished() in coded_notes(result)
