import itertools

import control
import numpy as np
import pytest

from control_tuning import PID, InputError, evaluate, tune

NOMINAL = "exp(-2s)/(10s+1)"
HARDER = "1.5exp(-3s)/(10s+1)"
# The least damping lies in the middle of this range, and both its ends are harmless.
WORST_INSIDE = "0 <= a <= 1; a = 0.05; 1/((s+1)(s^2 + (0.3 + 9(a - 0.43)^2) s + 1))"


def test_one_set_of_gains_keeps_the_limits_on_every_plant():
    result = tune(NOMINAL, also=[HARDER], controller="pi")
    each = [evaluate(plant, result.gains, ms=1.6, overshoot=10) for plant in (NOMINAL, HARDER)]
    assert result.feasible and all(found.feasible for found in each)
    assert result.cost == pytest.approx(max(found.cost for found in each))
    assert result.phase_margin == pytest.approx(min(found.phase_margin for found in each))
    assert [plant["ms"] for plant in result.plants] == pytest.approx([found.ms for found in each])
    assert "ms" in result.plants[1]["binding"] and "ms" not in result.plants[0]["binding"]
    assert not evaluate(HARDER, tune(NOMINAL, controller="pi").gains, ms=1.6).feasible


def test_limits_hold_on_a_grid_over_the_ranges():
    result = tune("1.6 <= K <= 2.4; 1 <= T <= 3; K/((T s + 1)(s+1)^2)")
    worst_ms = worst_overshoot = 0
    omega = np.geomspace(0.01, 30, 1500)
    for gain, lag in itertools.product(np.linspace(1.6, 2.4, 3), np.linspace(1, 3, 5)):
        loop = result.controller * control.tf(gain, np.polymul([lag, 1], [1, 2, 1]))
        worst_ms = max(worst_ms, 1 / np.abs(1 + loop(1j * omega)).min())
        response = control.step_response(control.feedback(loop), np.linspace(0, 30, 600))
        worst_overshoot = max(worst_overshoot, 100 * (response.outputs.max() - 1))
    assert worst_ms == pytest.approx(result.ms, rel=2e-3) and result.ms <= 1.6
    assert worst_overshoot == pytest.approx(result.overshoot, abs=0.05) and result.feasible
    assert "no proof" in result.notes[-1] and result.plants[0]["constants"] == {"K": 2, "T": 2}


def test_instability_inside_a_range_is_found():
    result = evaluate(WORST_INSIDE, PID(0.9, 0.1))
    stable = {plant["constants"]["a"]: plant["stable"] for plant in result.plants}
    assert stable[0] and stable[1] and stable[0.05] and not result.stable
    assert np.isnan(result.overshoot) and "unstable with a = 0." in result.notes[0]


def test_tuning_serves_the_worst_value_inside_a_range():
    result = tune(WORST_INSIDE, controller="pi")
    assert evaluate("1/((s+1)(s^2 + 0.3s + 1))", result.gains).ms == pytest.approx(1.6, rel=2e-3)


@pytest.mark.parametrize(
    "constants",
    ["2.4 >= K >= 1.6", "K > 1.6; K < 2.4", "K = 2 ± 0.4", "K = 2 ± 20%", "a = 0.8; 2a < J < 3a; K = J"],
)
def test_ways_to_write_a_range(constants):
    result = evaluate(f"{constants}; K/(s+1)^3", PID(1))
    assert sorted({plant["gain_margin"] for plant in result.plants}) == pytest.approx(
        [8 / 2.4, 8 / 2, 8 / 1.6]
    )


def test_a_range_with_units_is_in_si():
    result = evaluate("1 [min] < T < 3 [min]; 1/(Ts + 1)", PID(1), delay=2)
    assert {60, 120, 180} <= {plant["constants"]["T"] for plant in result.plants}
    assert all("exp(-2*s)" in plant["plant"] for plant in result.plants)


@pytest.mark.parametrize(
    ("constants", "message"),
    [
        ("K > 1", "both ends"),
        ("3 < K < 2", "empty"),
        ("K = 5; 1 < K < 2", "outside its range"),
        ("K = 1; 1 < k < 2", "does not use it"),
        ("0 <= K <= 2", "With K = 0.*zero"),
        ("1 < K < 2 [K/W]", "no unit"),
        ("1 < J < 2; J < K < 3", "depends on an uncertain"),
        ("1 < 2K < 3", "only a name"),
    ],
)
def test_bad_ranges_are_refused(constants, message):
    with pytest.raises(InputError, match=message):
        evaluate(f"{constants}; K/(s+1)", PID(1))


def test_plants_of_opposite_sign_get_no_gains():
    result = tune("1/(s+1)", also="-1/(s+1)", controller="pi")
    assert result.gains is None and "opposite signs" in result.notes[0]


def test_a_sample_time_is_checked_on_every_plant():
    result = evaluate("1/(10s+1)", PID(5), also=["1/(s+1)"])
    with pytest.raises(InputError, match="unstable"):
        result.discrete(1)


def test_the_plot_has_a_band_that_holds_every_response():
    result = evaluate(NOMINAL, PID(1.5, 0.2), also=[HARDER])
    (band,) = result.plot(kind="step").axes[0].collections
    assert band.get_paths()[0].vertices[:, 1].max() == pytest.approx(1 + result.overshoot / 100, rel=1e-3)
