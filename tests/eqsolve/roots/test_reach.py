"""Proofs in tails, at holes and edges, and on large systems."""

import itertools
import math

import mpmath
import numpy as np
import pytest
from scipy.optimize import fsolve
from support import values

import eqsolve

W = mpmath.lambertw
LN2 = mpmath.log(2)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("exp(x) = 1 + x", [0]),
        ("x = sin(x)", [0]),
        ("cos(x) = 1; 0 <= x <= 7", [0, 2 * mpmath.pi]),
        ("tan(x) = 1/cos(x); 0 < x < 3", []),
        ("(exp(x) - 1)/x = 1", []),
        ("ln(x) = sqrt(x)", []),
        ("x*ln(x) = -0.2", [-0.2 / W(-0.2, -1), -0.2 / W(-0.2)]),
        ("ln(x + 1) - ln(x) = 0.01", [1 / mpmath.expm1(0.01)]),
        ("cbrt(x) = x", [-1, 0, 1]),
        ("sqrt(1 - x^2) = 1 - x", [0, 1]),
        ("2^x + 3^x = 6^x + 1", [0]),
        ("(x - 1)^2*exp(x) = 0", [1]),
        ("x^1000 = 2^x", [-1000 / LN2 * W(s * LN2 / 1000, k) for s, k in ((1, 0), (-1, 0), (-1, -1))]),
        ("y = exp(x); y = x^3", [-3 * W(-1 / 3), -3 * W(-1 / 3, -1)]),
        # Roots that hide beside an edge or far out must not be cleared away with it.
        ("sqrt(x) = 1e6*x", [0, 1e-12]),
        ("x*exp(-x/1e9) = 1", [-1e9 * W(-1e-9), -1e9 * W(-1e-9, -1)]),
        ("sqrt(x + 1) - sqrt(x) = 1e-3", [(1e3 - 1e-3) ** 2 / 4]),
    ],
)
def test_every_root_is_proved(text, expected):
    result = eqsolve.solve(text)
    assert sorted(values(result, "x")) == pytest.approx([float(x.real) for x in expected], rel=1e-12, abs=0)
    assert result.complete


def test_a_polynomials_multiple_root_is_never_called_simple(by_intervals_alone):
    (root,) = eqsolve.solve("(x - 1)^2 = 0").roots
    assert root.multiplicity != 1


@pytest.fixture
def strong_at_once(monkeypatch, by_intervals_alone):
    monkeypatch.setattr("eqsolve.roots.turns.PLAIN_EFFORT", 0)
    monkeypatch.setattr("eqsolve.roots.explore.explorer.Explorer.explore", lambda *_: None)


@pytest.mark.parametrize("seed", range(12))
def test_shaving_and_linear_programs_lose_no_planted_root(seed, strong_at_once):
    """Each of some mixtures u of the unknowns has two values, and the equations are mixed too."""
    rng = np.random.default_rng(seed)
    n = 3 + seed % 2
    inner, outer = (rng.integers(-2, 3, (n, n)) + 7 * np.eye(n, dtype=int) for _ in range(2))
    places = [rng.choice(np.arange(-4, 5), 2, replace=False) for _ in range(n)]
    mixtures = [f"({' + '.join(f'({a})*x{j}' for j, a in enumerate(row))})" for row in inner]
    parts = [f"atan({u} - ({a}))*({u} - ({b}))" for u, (a, b) in zip(mixtures, places, strict=True)]
    equations = [" + ".join(f"({a})*{part}" for a, part in zip(row, parts, strict=True)) for row in outer]
    planted = np.linalg.solve(inner, np.transpose(list(itertools.product(*places)))).T
    result = eqsolve.solve(equations, bounds={f"x{j}": (-3, 3) for j in range(n)}, time_limit=60)
    found = np.array(values(result, *(f"x{j}" for j in range(n))))
    inside = planted[np.abs(planted).max(axis=1) <= 3]
    assert result.complete and len(found) == len(inside)
    assert np.isclose(found[:, None], inside, atol=1e-12).all(axis=2).any(axis=0).all()


def test_a_chain_of_sines_keeps_its_three_roots(strong_at_once):
    text = "x[i] = 2sin(x[i + 1]) for i = 1..11; x[12] = x[1]; -3 < x[i] < 3 for i = 1..12"
    level = float(mpmath.findroot(lambda x: x - 2 * mpmath.sin(x), 2))
    result = eqsolve.solve(text, time_limit=60)
    assert values(result, "x[5]") == pytest.approx([-level, 0, level]) and result.complete


def test_bratus_problem_has_just_its_two_solutions():
    n = 45
    text = f"u[i-1] - 2u[i] + u[i+1] + exp(u[i])/{n + 1}^2 = 0 for i = 1..{n}; u[0] = 0; u[{n + 1}] = 0"
    result = eqsolve.solve(f"{text}; -1e8 < u[i] < 20 for i = 1..{n}", time_limit=60)

    def residuals(u):
        return np.diff(u, 2, prepend=0, append=0) + np.exp(u) / (n + 1) ** 2

    arch = np.sin(math.pi * np.arange(1, n + 1) / (n + 1))
    peaks = [fsolve(residuals, height * arch)[n // 2] for height in (0.1, 4)]
    assert values(result, f"u[{n // 2 + 1}]") == pytest.approx(peaks) and result.complete


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("abs(x - 100)*(x - 101 - 1e-15) = 0", 2),
        ("sqrt(x - 1) = (x - 1)*(32 - 1e-13)", 2),
        ("abs(x - 1e6) = (x - 1e6)^2*0.99999999999", 3),
    ],
)
def test_a_root_just_beyond_a_cleared_stretch_stays(text, count):
    assert len(eqsolve.solve(text).roots) == count


@pytest.mark.parametrize(("text", "expected"), [("x^4 + y^4 = 0; x = 2y", 4), ("x^2 + y^2 = 0", None)])
def test_a_sum_of_squares_has_no_simple_root(text, expected):
    assert [root.multiplicity for root in eqsolve.solve(text).roots] == [expected]


def test_a_sweep_through_the_smallest_numbers():
    swept = eqsolve.sweep("x^2*exp(x) = a", {"a": [0, 1e-310]}, time_limit=0.3)
    assert values(swept.results[0], "x") == [0]


def test_a_best_fit_beside_a_hole_is_explained():
    result = eqsolve.solve("ln(x)/(x - 1) = 1")
    assert result.status == "no-root" and "hole" in result.notes[0]
