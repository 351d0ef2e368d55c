import pytest
from support import ZHANG, ZHANG_RANGES, ZHANG_ROOT

import eqsolve


def test_newton_takes_the_papers_five_steps():
    (row,) = eqsolve.compare(ZHANG + ZHANG_RANGES, methods=["newton"], x0=[-0.1, -0.5]).rows
    assert (row["iterations"], row["successes"], row["runs"]) == (5, 1, 1)
    assert row["solution"] == pytest.approx(ZHANG_ROOT, abs=1e-12)


def test_fsolve_converges_where_newton_fails():
    fsolve, newton = eqsolve.compare(ZHANG + ZHANG_RANGES, methods=["fsolve", "newton"], x0=[-3, -3]).rows
    assert fsolve["solution"] == pytest.approx(ZHANG_ROOT, abs=1e-9)
    assert newton["successes"] == 0 and newton["solution"] is None and newton["reason"]


def test_the_papers_swarm_succeeds_in_about_seven_of_ten_runs():
    (row,) = eqsolve.compare(
        ZHANG + ZHANG_RANGES, methods=["qpso"], runs=30, options={"settings": "paper"}
    ).rows
    assert 15 <= row["successes"] <= 27
    assert row["evaluations"] == 2 * 50 * 501


def test_every_method_gets_the_same_number_of_runs_without_ranges():
    rows = eqsolve.compare(ZHANG, runs=3).rows
    assert [(row["method"], row["runs"]) for row in rows] == [("qpso", 3), ("fsolve", 3), ("newton", 3)]


@pytest.mark.parametrize("method", ["qpso", "fsolve", "newton"])
@pytest.mark.parametrize("text", ["exp(x) = 0", "x^2 + 1e-30 = 0", "1/x = 0", "tanh(x) = 1"])
def test_a_small_residual_is_no_root(method, text):
    assert eqsolve.solve(text, method=method, options=None).status == "not-found"


def test_a_swarm_widens_its_search():
    (root,) = eqsolve.solve("ln(x) = 12", method="qpso").roots
    assert root["x"] == pytest.approx(162754.79141900392, rel=1e-6) and not root.proven


def test_a_root_with_a_value_lost_in_rounding_counts():
    (row,) = eqsolve.compare(ZHANG, methods=["newton"], x0=[2.05, -1.76]).rows
    assert row["successes"] == 1 and row["solution"] == pytest.approx({"x1": 0, "x2": -76.969}, abs=1e-3)


@pytest.mark.parametrize("method", ["newton", "fsolve"])
@pytest.mark.parametrize("condition", ["x > 0", "x^3 > 0"])
def test_a_root_outside_the_ranges_is_reported_as_that(method, condition):
    comparison = eqsolve.compare(["x^2 = 4", condition], methods=[method], x0=[-3])
    (row,) = comparison.rows
    assert (row["successes"], row["outside"], row["reason"]) == (0, 1, "reached a root outside the ranges")
    assert "x = -2" in comparison.notes[0]


def test_a_point_outside_the_ranges_is_not_called_a_root():
    (row,) = eqsolve.compare("exp(x) = 0; x > 0", methods=["newton"], x0=[1]).rows
    assert row["outside"] == 0 and "root outside" not in row["reason"]
