"""One `System` in several threads."""

import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import eqsolve


@pytest.fixture(autouse=True)
def eager_switching():
    before = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    yield
    sys.setswitchinterval(before)


def test_residuals_and_jacobians_do_not_mix():
    system = eqsolve.parse("x^2 + y = 0; x*y = 0")

    def wrong_calls(x):
        expected = ([x * x + 1, x], [[2 * x, 1], [1, x]])
        calls = ((system.residuals([x, 1]).tolist(), system.jacobian([x, 1]).tolist()) for _ in range(2000))
        return sum(call != expected for call in calls)

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(wrong_calls, [2, 3, 5])) == [0, 0, 0]


def test_solves_agree():
    system = eqsolve.parse("(x^2 - 2)^2*(exp(y) - 3) = 0; y = x; -3 < x < 3")
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(lambda _: eqsolve.solve(system, time_limit=1e9).to_dict(), range(3)))
    assert results == [eqsolve.solve(system, time_limit=1e9).to_dict()] * 3 and len(results[0]["roots"]) == 3
