import math

import numpy as np
import pytest
from generated_loops import check_resonant, check_tuned

from control_tuning import PID, evaluate, tune


@pytest.mark.parametrize("damping", [0.2, 1e-2, 1e-5])
def test_a_peak_just_above_one_has_its_crossovers(damping):
    gain = 1.00001 * 2 * damping * math.sqrt(1 - damping**2)
    result = evaluate(([1], [1, 2 * damping, 1]), PID(gain))
    # |L| = 1 is a quadratic in the square of the frequency.
    omega = math.sqrt(1 - 2 * damping**2 + math.sqrt(gain**2 - 4 * damping**2 * (1 - damping**2)))
    phase = math.atan2(2 * damping * omega, omega**2 - 1)
    assert (result.bandwidth, result.delay_margin) == pytest.approx((omega, phase / omega), rel=1e-6)


def test_a_dip_just_below_one_has_its_crossovers():
    result = evaluate("(s^2 + 0.02s + 1)/(s^2 + 2s + 1)", PID(99.999))
    assert result.crossover == pytest.approx(1, abs=1e-4)


def test_the_search_keeps_a_margin_at_a_resonance():
    result = tune("2.04(s^2+0.5s+49)/(s(s+1)(s^2+0.5s+100))", bandwidth=4)
    loop = result.controller * result.plant
    assert result.feasible and np.abs(loop(1j * np.linspace(4, 20, 20_000))).max() < 0.801


def test_the_search_sees_a_resonance_far_beyond_the_dead_time():
    result = tune("exp(-s)/((s+1)(s^2/6000 + 1e-6s + 1))", controller="pi")
    assert result.feasible and result.cost < 7  # a search that misses it has to back off afterwards


def test_a_very_sharp_resonance_is_met_with_a_very_low_gain():
    result = tune("880/((s+1)(s^2+0.05s+44)(s^2+0.002s+20))", controller="pi")
    assert result.feasible and result.ms <= 1.6 and result.closed_loop.poles().real.max() < 0


def test_generated_loops():
    verdicts = [*map(check_resonant, range(20, 35)), check_tuned(0)]
    assert [fault for verdict in verdicts for fault in verdict.faults] == []
    assert {"stable", "unstable"} <= {verdict.outcome for verdict in verdicts}


def test_pid_is_no_worse_than_pi_on_a_sharp_resonance():
    plant = "144/(s(s^2+0.12s+144))"
    assert tune(plant).cost <= 1.01 * tune(plant, controller="pi").cost
