import math

import control
import numpy as np
import pytest
from coded_notes import note_of, notes_of
from support import cases, each

from control_tuning import PID, evaluate, tune
from control_tuning.records import notes

PLANTS = cases("plants")
FOPDT = "exp(-2s)/(10s+1)"


@pytest.mark.parametrize("controller", ["pi", "pid"])
@each(PLANTS[3:133:10])
def test_reference_optima_are_reached(case, controller):
    result = tune(
        case["plant"], controller=controller, cost="load-iae", ms=1.4, mt=1.4, bandwidth=math.inf, filter=10
    )
    assert result.feasible and max(result.ms, result.mt) <= 1.4 + 1e-6
    assert result.load_iae <= 1.02 * case[controller]["load_iae"]


AWKWARD = ["1/s", "5", "1/(s^2+1)", "exp(-s)/(s^2+0.01s+1)", "1/((1e6s+1)(1e-6s+1))", "(s-2)/((s-1)(s+5))"]


@each(PLANTS[133::2] + [{"name": plant, "plant": plant} for plant in AWKWARD])
def test_defaults_are_met_or_relaxed_with_a_note(case):
    result = tune(case["plant"])
    assert result.stable and result.feasible
    relaxed = [note.limit.name for note in notes_of(result, notes.Relaxed | notes.Dropped | notes.Conceded)]
    assert result.ms <= 1.6 + 1e-6 or "ms" in relaxed
    assert result.overshoot <= 10 + 1e-5 or "overshoot" in relaxed
    assert result.closed_loop.poles().real.max() < 0


@pytest.mark.parametrize(("gain", "time"), [(1e6, 1), (-1e-6, 1), (1, 1e4), (1, 1e-4)])
def test_gains_scale_with_the_plant(gain, time):
    plain = tune(FOPDT).gains
    scaled = tune(([gain], [10 * time, 1]), delay=2 * time).gains
    assert np.array([scaled.kp, scaled.ki * time, scaled.kd / time]) * gain == pytest.approx(
        [plain.kp, plain.ki, plain.kd], rel=0.01
    )


@pytest.mark.parametrize(
    ("name", "value", "figure", "sign"),
    [
        ("mt", 1.01, "mt", 1),
        ("overshoot", 1, "overshoot", 1),
        ("settling", 9, "settling_time", 1),
        ("bandwidth", 0.1, "crossover", 1),
        ("noise_gain", 2, "noise_gain", 1),
        ("phase_margin", 70, "phase_margin", -1),
        ("gain_margin", 5, "gain_margin", -1),
    ],
)
def test_each_stated_limit_is_kept(name, value, figure, sign):
    result = tune(FOPDT, **{name: value})
    assert result.feasible and sign * getattr(evaluate(FOPDT, result.gains), figure) <= sign * value + 1e-6
    assert sign * getattr(tune(FOPDT), figure) > sign * value


def test_a_default_is_relaxed_but_a_stated_limit_is_not():
    relaxed = tune("exp(-0.4s)/(s-1)")
    reached = {note.limit.name: note.reached for note in notes_of(relaxed, notes.Relaxed)}
    assert relaxed.feasible and reached["ms"] == pytest.approx(1.77, abs=0.01)
    stated = tune("exp(-0.4s)/(s-1)", ms=1.6)
    assert stated.stable and not stated.feasible
    assert note_of(stated, notes.NotMet).reached == pytest.approx(1.77, abs=0.01)


def test_a_stated_limit_overrules_the_default_bandwidth():
    result = tune("1/(s+1)", settling=0.01)
    assert result.feasible and result.settling_time <= 0.01
    assert "bandwidth" in [note.limit.name for note in notes_of(result, notes.Relaxed)]


@pytest.mark.parametrize("plant", ["exp(-3s)/(s-1)", "(s-1)/((s-1)(s+2))", "s/(s+1)^2", "1/s^3"])
def test_no_unstable_loop_is_offered(plant):
    result = tune(plant)
    assert result.to_dict()["gains"] is None and not result.stable and not result.feasible
    assert note_of(result, notes.NoStableLoop | notes.PoleCancelled | notes.IntegratorCancelled)


def test_each_cost_is_best_at_its_own_measure():
    gains = {cost: tune(FOPDT, cost=cost).gains for cost in ("balanced", "iae", "ise", "itae", "load-iae")}
    for cost in gains:
        values = {name: evaluate(FOPDT, each, cost=cost).cost for name, each in gains.items()}
        assert values[cost] <= 1.005 * min(
            value for name, value in values.items() if (cost, name) != ("balanced", "load-iae")
        )


def test_a_cost_function_of_ones_own():
    result = tune(FOPDT, controller="p", cost=lambda responses: (responses.setpoint.output[-1] - 0.6) ** 2)
    assert result.gains.kp == pytest.approx(1.5, rel=1e-2)


def test_setpoint_weights_remove_overshoot():
    assert tune("1/s^2", setpoint_weights=True).overshoot <= 10 < tune("1/s^2").overshoot


@pytest.mark.parametrize(
    "options", [{"sample_time": 0.7}, {"sample_time": 0.002}, {"limit": 1.5, "sample_time": 0.1}]
)
def test_digital_loops(options):
    result = tune(FOPDT, **options)
    assert (
        result.feasible
        and result.limits["overshoot"] == 10
        and result.peak_control <= options.get("limit", 1e3)
    )


def test_a_discrete_plant():
    plant = control.tf([1], [10, 1]).sample(0.5)
    result = tune(plant, delay=2)
    assert result.feasible and np.abs(result.closed_loop.poles()).max() < 1
    assert result.cost == pytest.approx(evaluate(FOPDT, result.gains, sample_time=0.5).cost, rel=1e-4)


def test_a_setpoint_beyond_the_actuator_is_infeasible():
    result = tune(FOPDT, limit=0.5)
    assert not result.feasible and note_of(result, notes.OutOfReach).control == 1


def test_a_small_feasible_region_is_found():
    limits = {"overshoot": 5, "settling": 3, "bandwidth": 3.5, "ms": 1.6}
    known = evaluate("0.21/s^2", PID(1.08672, 0.00870774, 15.0119, 0.138139), **limits)
    found = tune("0.21/s^2", filter=100, **limits)
    assert known.feasible and found.feasible and found.cost < known.cost


def test_defaults_are_not_dropped_in_silence():
    result = tune("0.21/s^2", overshoot=5, settling=3, filter=10, polish=False, options={"iterations": 3})
    assert not result.feasible and "ms" not in result.limits
    assert note_of(result, notes.DefaultsSetAside) and note_of(result, notes.WeightsMayHelp)


def test_a_cancelled_integrator_is_named():
    result = evaluate("4.545s/(s^3+0.1818s^2-31.18s-4.455)", PID(100, 1, 20))
    assert not result.stable and note_of(result, notes.IntegratorCancelled).plant_is_unstable


def test_the_overshoot_limit_holds_for_smaller_steps():
    plant = "0.7*exp(-12s)/(120s+1)"
    loop = {"sample_time": 1, "limit": (0, 100)}
    result = tune(plant, controller="pi", step=20, overshoot=10, **loop)
    assert result.feasible
    assert control.step_info(result.closed_loop, np.arange(1500))["Overshoot"] <= 10.001
    assert max(evaluate(plant, result.gains, step=step, **loop).overshoot for step in range(1, 21)) <= 10.001


def test_gains_that_overshoot_only_on_small_steps_break_the_limit():
    result = evaluate("1/(10s+1)", PID(8, 4), limit=1.3, overshoot=5)
    small = control.step_info(control.tf([8, 4], [10, 9, 4]), np.arange(0, 20, 0.01))["Overshoot"]
    assert result.overshoot < 5 < small and not result.feasible
    assert note_of(result, notes.SmallerStepsOvershoot).overshoot == pytest.approx(small, abs=0.05)


def test_the_default_filter_is_relaxed_but_a_stated_one_is_not():
    relaxed = tune("1/s^2", phase_margin=70)
    assert relaxed.feasible and note_of(relaxed, notes.FilterRelaxed) == notes.FilterRelaxed(10, 100)
    assert control.margin(relaxed.controller * relaxed.plant)[1] >= 70
    stated = tune("1/s^2", phase_margin=70, filter=10)
    assert not stated.feasible and stated.gains.td / stated.gains.tf == pytest.approx(10)
