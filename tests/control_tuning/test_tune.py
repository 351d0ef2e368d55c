import math

import control
import numpy as np
import pytest
from support import cases, each

from control_tuning import PID, InputError, compare, evaluate, tune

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


@each(PLANTS[133:] + [{"name": plant, "plant": plant} for plant in AWKWARD])
def test_defaults_are_met_or_relaxed_with_a_note(case):
    result = tune(case["plant"])
    assert result.stable and result.feasible
    assert result.ms <= 1.6 + 1e-6 or "Ms <= 1.6 is relaxed" in " ".join(result.notes)
    assert result.overshoot <= 10 + 1e-5 or "overshoot <= 10% is relaxed" in " ".join(result.notes)
    assert result.closed_loop.poles().real.max() < 0


@pytest.mark.parametrize(("gain", "time"), [(1e6, 1), (-1e-6, 1), (1, 1e4), (1, 1e-4)])
def test_gains_scale_with_the_plant(gain, time):
    plain, scaled = tune(FOPDT).gains, tune(([gain], [10 * time, 1]), delay=2 * time).gains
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
    relaxed, stated = tune("exp(-0.4s)/(s-1)"), tune("exp(-0.4s)/(s-1)", ms=1.6)
    assert relaxed.feasible and "1.77" in relaxed.notes[0]
    assert stated.stable and not stated.feasible and "1.76" in stated.notes[0]


def test_a_stated_limit_overrules_the_default_bandwidth():
    result = tune("1/(s+1)", settling=0.01)
    assert result.feasible and result.settling_time <= 0.01 and "bandwidth" in result.notes[0]


@pytest.mark.parametrize("plant", ["exp(-3s)/(s-1)", "(s-1)/((s-1)(s+2))", "s/(s+1)^2", "1/s^3"])
def test_no_unstable_loop_is_offered(plant):
    result = tune(plant)
    assert (result.to_dict()["gains"], result.stable, result.feasible) == (
        None,
        False,
        False,
    ) and result.notes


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
    assert not result.feasible and "needs u = 1" in result.notes[-1]


def test_classical_rules_give_their_textbook_gains():
    rows = {row["method"]: row["gains"] for row in compare(FOPDT, controller="pi").rows}
    assert rows["Ziegler-Nichols"]["kp"] == pytest.approx(0.45 * 8.502, rel=1e-4)
    assert rows["Cohen-Coon"]["kp"] == pytest.approx(5 * (0.9 + 0.2 / 12))
    assert (rows["SIMC"]["kp"], rows["SIMC"]["ki"]) == pytest.approx((2.5, 0.25))
    assert rows["AMIGO"]["kp"] == pytest.approx(0.15 + 5 * (0.35 - 20 / 144))
    assert rows["lambda"]["kp"] == pytest.approx(10 / 12)


@pytest.mark.parametrize(
    ("name", "kp", "ti"), [("simc_E2", 0.85, 2.5), ("simc_E3", 2.33, 1.05), ("simc_E7", 0.214, 1.5)]
)
def test_the_half_rule_matches_skogestads_examples(name, kp, ti):
    plant = next(case["plant"] for case in PLANTS if case["name"] == name)
    gains = compare(plant, controller="pi").tunings["SIMC"].gains
    assert (gains.kp, gains.ti) == pytest.approx((kp, ti), rel=0.01)


def test_a_rule_that_does_not_apply_says_why():
    assert all("stable" in row["reason"] for row in compare("1/(s-1)").rows[1:])


@pytest.mark.parametrize(
    "options", [{"overshot": 5}, {"ms": 0.5}, {"cost": "iea"}, {"limit": (1, 2)}, {"horizon": 3}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        tune(FOPDT, **options)


def test_a_small_feasible_region_is_found():
    limits = {"overshoot": 5, "settling": 3, "bandwidth": 3.5, "ms": 1.6}
    known = evaluate("0.21/s^2", PID(1.08672, 0.00870774, 15.0119, 0.138139), **limits)
    found = tune("0.21/s^2", filter=100, **limits)
    assert known.feasible and found.feasible and found.cost < known.cost


def test_defaults_are_not_dropped_in_silence():
    result = tune("0.21/s^2", overshoot=5, settling=3, filter=10)
    assert not result.feasible and "ms" not in result.limits
    assert all(words in " ".join(result.notes) for words in ("set aside", "Setpoint weights"))


def test_a_cancelled_integrator_is_named():
    result = evaluate("4.545s/(s^3+0.1818s^2-31.18s-4.455)", PID(100, 1, 20))
    assert not result.stable and "cancels" in result.notes[0]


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
    assert f"{small:.3g}%" in result.notes[1]


def test_the_default_filter_is_relaxed_but_a_stated_one_is_not():
    relaxed = tune("1/s^2", phase_margin=70)
    assert relaxed.feasible and "N = 10 is relaxed to 100" in relaxed.notes[0]
    assert control.margin(relaxed.controller * relaxed.plant)[1] >= 70
    stated = tune("1/s^2", phase_margin=70, filter=10)
    assert not stated.feasible and stated.gains.td / stated.gains.tf == pytest.approx(10)
