"""Functions, lists, indices and sums."""

import numpy as np
import pytest
from support import refusal, values

import eqsolve
from eqsolve.language.expand.expander import Expander


@pytest.mark.parametrize(
    ("text", "x"),
    [
        ("f(x) = x^3 - 8; f(x) = 0", 2),
        ("f(a, b) = a - b; f(x^3, 3) = f(6, 1)", 2),
        ("a = 4; f(t) = a*t; g(a) = f(1)*a; g(x) = 8", 2),
        ("g(x) = 9; f(t) = t + 1; x^3 = g(1) - f(0)", 2),
        ("f(v) = v[1] + v[2]; z = [3, 5]; x^3 = f(z)", 2),
        ("z = [1, 2, 4]; x^3 = prod(z)", 2),
        ("z = [1, 2]; w = 2z + 2; N = 2; x^3 = w[N] + 2", 2),
        ("L = [1, 2] [ft]; x^3*1 [in] = sum(L) - 28 [in]", 2),
        ("x^3 = sum(i*j, i = 1..2, j = i..2) + 1", 2),
        ("x^3 = sum(i, i = 1..0) + 8*prod(i, i = 1..0)", 2),
        (r"x^3 = \sum_{k=1}^{3} k + \prod_{k=1}^{2} k", 2),
        ("a[0] = 1; a[n] = 2a[n-1] for n in 1..3; x^3 = a[3]", 2),
        ("to = [3, 1]; h = [5, 6, 8]; x^3 = h[to[1]]", 2),
        ("A = [[1, 2], [8, 4]]; x^3 = A[2][1]", 2),
        ("z = [3, 5]; y[i] = if(i = 1, 0, z[i-1]) for i = 1..3; x^3 = sum(y)", 2),
        ("x^3 = 4!/3", 2),
    ],
)
def test_each_construct(text, x):
    result = eqsolve.solve(text)
    assert values(result, "x") == [x] and result.complete


def test_indexed_unknowns_are_listed_in_natural_order_and_share_a_range():
    result = eqsolve.solve("x[i]^2 = i^2, i = 1..11; x > 0; x = ? [%]")
    assert result.variables == [f"x[{i}]" for i in range(1, 12)] and result.complete
    assert list(result.roots[0].values.values()) == [100 * i for i in range(1, 12)]
    assert eqsolve.parse("x[i] = y[i]^2 for i = 1..2; 0 < x[i], y[i] < 1 for i = 1..2").names[-1] == "y[2]"


def test_a_name_with_no_index_can_be_a_value_of_its_own():
    assert eqsolve.solve("Q = Q[1] + Q[2]; Q[1]^3 = 8; Q[2]^3 = 27; Q > 4").roots[0]["Q"] == 5


def test_a_grid_matches_a_direct_solve():
    n = 6
    result = eqsolve.solve(
        """T[i-1,j] + T[i+1,j] + T[i,j-1] + T[i,j+1] - 4T[i,j] = -1 for i = 1..N, j = 1..N
        T[0,k] = 0 for k = 1..N; T[N+1,k] = 0 for k = 1..N
        T[k,0] = 0 for k = 1..N; T[k,N+1] = 0 for k = 1..N""",
        constants={"N": n},
    )
    line = 2 * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1)
    expected = np.linalg.solve(np.kron(line, np.eye(n)) + np.kron(np.eye(n), line), np.ones(n * n))
    assert list(result.roots[0].values.values()) == pytest.approx(expected, rel=1e-13) and result.complete


def test_programs_give_lists_and_bounds_for_a_family():
    result = eqsolve.solve(
        "z = [0, 0]; x[i]^2 = z[i] for i = 1..2", constants={"z": [4, 9]}, bounds={"x": (0, 9)}
    )
    assert values(result, "x[1]", "x[2]") == [(2, 3)]
    assert values(eqsolve.sweep("z = [1, 2]; x^3 = sum(z)", {"z[2]": [7]})[0], "x") == [2]
    assert "swept" in refusal(eqsolve.sweep, "x^3 = sum(i, i = 1..N)", {"N": [1, 2]})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("f(x) = x^2 - 2", ["never used", "f(x) = 0"]),
        ("f(x) = g(x); g(x) = f(x); f(y) = 1", ["itself"]),
        ("f(x) = x; f(y, 2) = 1", ["f(x)"]),
        ("f(x, x) = x; f(y, y) = 1", ["own name"]),
        ("z = [1, 2]; x = z[0]", ["z[0] is out of range", "from 1"]),
        ("z = [1, 2]; x = z[1, 1]", ["2 indices"]),
        ("z = [1, 2]; x = z[1.5]", ["whole number"]),
        ("z = [1, 2]; x = z[k]", ["k has no value"]),
        ("z = [1, 2]; w = [1, 2, 3]; x = sum(z*w)", ["2 and of 3"]),
        ("A = [[1, 2], [3, 4]]; b = [1, 2]; A*x = b", ["2 by 2"]),
        ("A = [[1, 2], [3]]; x = sum(A)", ["differ in length"]),
        ("sum(x) = 1", ["no list"]),
        ("x[i] = 1 for i = 5..1", ["lower end first"]),
        ("x = 3; x[2] = y^2", ["x*2"]),
        ("for i = 1..3 x[i] = 1", ["after the statement"]),
        ("x = 1 or x = 2", ["alternative"]),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "",
)
def test_errors(text, words):
    message = refusal(eqsolve.parse, text)
    assert message.startswith("line 1") and [word for word in words if word not in message] == []


@pytest.mark.parametrize(
    "text",
    [
        "x[i] = i for i = 1..1e9",
        "x[i,j] = 1 for i = 1..2000, j = 1..2000",
        "x = sum(sum(sum(i*j*k, k = 1..1000), j = 1..1000), i = 1..1000)",
        "f(t) = sum(t, j = 1..5000); x = sum(f(i), i = 1..5000)",
        "f(t) = t*t + t; " + "f(" * 30 + "x" + ")" * 30 + " = 1",
        "f0(t) = t; " + "; ".join(f"f{k + 1}(t) = f{k}(t) + f{k}(t)" for k in range(40)) + "; f40(x) = 1",
    ],
    ids=range(6),
)
def test_too_long_an_expansion_is_refused_before_it_is_made(text, monkeypatch):
    steps = []
    value = Expander.value
    monkeypatch.setattr(Expander, "value", lambda *arguments: steps.append(1) or value(*arguments))
    assert "1,000,000" in refusal(eqsolve.parse, text) and len(steps) < 50_000
