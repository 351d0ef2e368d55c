"""Generated systems whose roots are known by construction. No claim may ever be false."""

import itertools
import math
from fractions import Fraction

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import eqsolve

PLACES = st.integers(-40, 40).map(lambda k: Fraction(k, 8))
GAPS = st.sampled_from([Fraction(1, 10**k) for k in (2, 5, 8, 12)])
SCALES = st.sampled_from([Fraction(10) ** k for k in (0, 0, -20, -6, 9, 22)])


def check(result, planted):
    """Returns how many of the planted roots were found."""

    def is_at(root, point):
        return list(root.values.values()) == pytest.approx(
            [float(value) for value in point], rel=1e-13, abs=0
        )

    def inside(root, point):
        return all(
            low <= value <= high for value, (low, high) in zip(point, root.enclosure.values(), strict=True)
        )

    for root in result.roots:
        assert any(is_at(root, point) for point in planted)
        assert not root.proven or sum(inside(root, point) for point in planted) == 1
    found = sum(any(is_at(root, point) for root in result.roots) for point in planted)
    assert found >= len(result.roots)
    assert not result.complete or found == len(planted) == len(result.roots)
    return found


@settings(max_examples=70)
@given(
    st.lists(PLACES, min_size=1, max_size=3, unique=True), GAPS, PLACES, PLACES, SCALES, SCALES, st.booleans()
)
def test_close_pairs_poles_and_edges(places, gap, pole, edge, unit, size, expand):
    x = sympy.Symbol("x")
    places = [*places, places[0] + gap]
    top = sympy.Mul(*(x / unit - place for place in places))
    text = (
        f"({size})*({top.expand() if expand else top})/(x/({unit}) - ({pole})) + 0*sqrt(x/({unit}) - "
        f"({edge}))"
    )
    planted = [(place * unit,) for place in places if place != pole and place >= edge]
    found = check(eqsolve.solve(text, time_limit=math.inf), planted)
    assert found == len(planted) or (expand and gap < 1e-6)


@settings(max_examples=60)
@given(
    st.lists(st.lists(PLACES, min_size=1, max_size=2, unique=True), min_size=2, max_size=3),
    st.lists(st.integers(-3, 3), min_size=3, max_size=3),
    st.sampled_from(["{}", "sinh({})", "atan({})", "(exp({}) - 1)", "tanh({})"]),
    SCALES,
    SCALES,
)
def test_coupled_and_rescaled_systems(places, shears, shape, unit, size):
    n = len(places)
    # u = M v for an invertible M. Each u is a root of its own equation, and the equations are then mixed.
    matrix = sympy.Matrix(n, n, lambda i, j: 7 if i == j else shears[(i + 2 * j) % 3])
    units = [unit, 1, 1 / unit][:n]
    u = [" + ".join(f"({matrix[i, j]})*v{j}/({units[j]})" for j in range(n)) for i in range(n)]
    own = ["*".join(shape.format(f"(({u[i]}) - ({place}))") for place in places[i]) for i in range(n)]
    equations = [f"({size})*({own[0]})", *(f"{own[i]} + ({shears[i]})*{own[i - 1]}" for i in range(1, n))]
    solutions = (matrix.solve(sympy.Matrix(choice)) for choice in itertools.product(*places))
    planted = [tuple(Fraction(str(v)) * units[j] for j, v in enumerate(point)) for point in solutions]
    bounds = {f"v{j}": (-6 * units[j], 6 * units[j]) for j in range(n)}
    assert check(eqsolve.solve(equations, bounds=bounds, time_limit=math.inf), planted) == len(planted)
