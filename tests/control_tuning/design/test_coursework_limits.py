from collections import deque

import control
import numpy as np
import pytest

from control_tuning import PID, evaluate, tune

TIME = np.linspace(0, 60, 12001)


def step(system):
    return control.step_response(system, TIME).outputs


def test_cruise_control():
    result = tune("1/(1000s+50)", rise_time=5, overshoot=10)
    found = control.step_info(result.closed_loop, TIME)
    assert result.feasible and found["RiseTime"] <= 5.005 and found["Overshoot"] <= 10


def test_the_peak_after_a_load_is_limited():
    result = tune("1/(s+1)^2", load_peak=0.02)
    peak = step(control.feedback(result.plant, result.controller)).max()
    assert result.feasible and peak == pytest.approx(result.load_peak, rel=1e-3) and peak <= 0.02


@pytest.mark.parametrize("controller", ["pid", "pi"])
def test_the_control_signal_is_limited(controller):
    result = tune("1/((5s+1)(s+1))", max_control=3, step=2, controller=controller)
    peak = 2 * step(control.feedback(result.controller, result.plant)).max()
    assert (
        result.feasible
        and peak == pytest.approx(result.peak_control, rel=1e-3)
        and "max_control" in result.binding
    )


def test_the_kick_is_exact():
    assert evaluate("1/(s+1)^2", PID(2, 1, 1, 0.05)).peak_control == pytest.approx(2 + 1 / 0.05)


def test_undershoot_of_an_inverse_response():
    result = evaluate("(1-2s)/(s+1)^3", PID(0.3, 0.15))
    assert result.undershoot == pytest.approx(-100 * step(result.closed_loop).min(), rel=1e-3)
    assert evaluate("1/(s+1)^3", PID(0.3, 0.15)).undershoot == 0


def test_the_kick_is_noted_with_the_option_that_removes_it():
    kicking = tune("exp(-2s)/(10s+1)")
    smooth = tune("exp(-2s)/(10s+1)", derivative_on="measurement")
    assert "kicks u to 35" in kicking.notes[0] and "--derivative-on" in kicking.notes[0]
    assert smooth.gains.c == 0 and smooth.peak_control < 5 and not smooth.notes


def test_a_slow_integral_is_noted_with_the_option_that_helps():
    plain, weighted = (tune("1/(s^2(s+1))", setpoint_weights=flag) for flag in (False, True))
    assert "integral slow" in " ".join(plain.notes) and "integral slow" not in " ".join(weighted.notes)
    assert weighted.load_iae < plain.load_iae / 10


@pytest.mark.parametrize(("ms", "overshoot"), [(2, 10), (2, 1), (1.8, 0)])
def test_a_sharp_peak_after_the_dead_time_is_kept_within_the_limit(ms, overshoot):
    tuning = tune("exp(-2s)/(10s+1)", ms=ms, overshoot=overshoot)
    assert tuning.feasible

    h = 0.002  # Euler's method, with the dead time as a queue
    gains, queue, outputs = tuning.gains, deque([0.0] * round(2 / h)), [0.0]
    integral = filtered = 0.0
    for _ in range(30_000):
        error = 1 - outputs[-1]
        slope = (error - filtered) / gains.tf
        queue.append(gains.kp * error + gains.ki * integral + gains.kd * slope)
        integral += h * error
        filtered += h * slope
        outputs.append(outputs[-1] + h * (queue.popleft() - outputs[-1]) / 10)
    assert 100 * (max(outputs) - 1) == pytest.approx(overshoot, abs=0.2)
