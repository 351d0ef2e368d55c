import math
import re

import control
import numpy as np
import pytest
from coded_notes import note_of
from generated_loops import check_fast_sampled, check_in_z

from control_tuning import PID, InputError, evaluate, tune
from control_tuning.records import notes


def lags(order):
    return control.tf(1, np.poly([-1] * order))


@pytest.mark.parametrize(("order", "h"), [(5, 1e-3), (3, 1e-7), (12, 1e-4)])
def test_the_ultimate_gain_of_equal_lags(order, h):
    ultimate = math.cos(math.pi / order) ** -order
    plant = control.c2d(control.ss(lags(order)), h)
    assert not evaluate(plant, PID(1.01 * ultimate)).stable
    assert evaluate(plant, PID(ultimate / 2)).gain_margin == pytest.approx(2, rel=1e-3)


def test_a_long_dead_time_on_a_fast_sampled_plant():
    plant = control.c2d(control.ss(lags(4)), 1e-4)
    result = evaluate(plant, PID(0.5), delay=math.floor(math.pi * 1e4) / 1e4)
    # The phase crossover solves 4 atan(w) + pi w = pi.
    omega = result.phase_crossover
    assert 4 * math.atan(omega) + math.pi * omega == pytest.approx(math.pi, rel=1e-4)
    assert result.gain_margin == pytest.approx(2 * (1 + omega**2) ** 2, rel=1e-6)


@pytest.mark.parametrize("delay", [0, 0.02])
def test_python_control_systems_keep_their_precision(delay):
    result = evaluate(lags(4), PID(1, 0.3, 1, 0.1), sample_time=0.001, delay=delay)
    assert result.closed_loop.dcgain() == pytest.approx(1, rel=1e-6)
    assert result.plant.dcgain() == pytest.approx(1, rel=1e-6)
    assert np.abs(result.closed_loop.poles()).max() < 1
    steps = control.step_response(result.closed_loop, 0.001 * np.arange(3000)).outputs
    assert steps == pytest.approx(result.setpoint.output[:3000], abs=1e-8)
    slow = evaluate(lags(4), result.gains, sample_time=0.2, delay=delay)
    for system in (slow.plant, slow.controller, slow.closed_loop):
        assert isinstance(system, control.TransferFunction)


@pytest.mark.parametrize(
    ("plant", "gains", "h", "stable"),
    [
        ("1/(s+1)^3", PID(1, 0.3, 1, 0.1), 1e-12, True),
        ("1/(s+1)", PID(1, 1e-4), 1e-9, True),  # the slow mode is the controller's
        ("1/(s+1)^3", PID(8.5), 1e-14, False),
    ],
)
def test_sampling_too_fast_to_judge_is_refused_with_two_fixes_that_work(plant, gains, h, stable):
    with pytest.raises(InputError, match="too fast to judge.*Leave out sample_time") as refusal:
        evaluate(plant, gains, sample_time=h)
    advised = float(re.search(r"make it (\S+) s", str(refusal.value))[1])
    continuous = evaluate(plant, gains)
    slower = evaluate(plant, gains, sample_time=advised)
    assert continuous.stable == slower.stable == stable
    assert slower.ms == pytest.approx(continuous.ms, rel=1e-3)


def test_tuning_and_resampling_refuse_it_too():
    with pytest.raises(InputError, match="too fast to judge"):
        tune("1/(s+1)^3", sample_time=1e-12)
    with pytest.raises(InputError, match="too fast to judge"):
        evaluate("1/(s+1)^3", PID(1, 0.3)).discrete(1e-12)


def test_precision_that_was_lost_beforehand_is_named():
    with pytest.raises(InputError, match="precision.*control.ss"):
        evaluate(control.c2d(lags(5), 0.001), PID(4))
    assert note_of(evaluate(control.c2d(lags(5), 0.005), PID(0.5, 0.1)), notes.PrecisionReduced)
    assert not evaluate(control.c2d(lags(5), 0.1), PID(0.5, 0.1)).notes


@pytest.mark.parametrize("form", [control.tf, control.ss])
def test_dead_time_among_the_poles_costs_no_precision(form):
    lag = control.tf(1, [1, 1]).sample(0.05)
    result = evaluate(form(lag * control.tf(1, np.eye(1, 38)[0], 0.05)), PID(0.2, 0.1))
    assert not result.notes
    assert result.ms == pytest.approx(evaluate("exp(-1.85s)/(s+1)", result.gains, sample_time=0.05).ms)


@pytest.mark.parametrize(("check", "outcome"), [(check_fast_sampled, "unstable"), (check_in_z, "refused")])
def test_generated_loops(check, outcome):
    verdicts = [check(seed) for seed in range(12)]
    assert [fault for verdict in verdicts for fault in verdict.faults] == []
    assert {"stable", outcome} <= {verdict.outcome for verdict in verdicts}
