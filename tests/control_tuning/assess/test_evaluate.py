import math

import control
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support import cases, each

from control_tuning import PID, evaluate

KEYS = {
    **{"Ms": "ms", "Mt": "mt", "wc": "crossover", "PM": "phase_margin", "GM": "gain_margin"},
    **{"GM_low": "gain_margin_low", "IAE_sp": "iae", "IAE_load": "load_iae", "overshoot_pct": "overshoot"},
    **{"rise_10_90": "rise_time", "settling_2pct": "settling_time"},
}


@each(cases("loops"))
def test_reference_loops(case):
    result = evaluate(case["plant"], PID(**case["gains"]))
    expected = {
        KEYS[key]: value for key, value in case["expect"].items() if key in KEYS and value is not None
    }
    assert result.stable == case["expect"]["stable"]
    assert {name: getattr(result, name) for name in expected} == pytest.approx(expected, rel=2e-3, abs=1e-4)


@pytest.mark.parametrize("h", [None, 0.05])
@pytest.mark.parametrize("plant", ["1/(s+1)^3", "(1 - 0.2s)/(s^2 + s + 1)", "1/(s(s+2))"])
def test_figures_match_python_control(plant, h):
    result = evaluate(plant, PID(2, 1, 0.8, 0.1), sample_time=h)
    loop = result.controller * result.plant
    omega = np.geomspace(1e-2, 62 if h else 1e3, 20_000)
    margin, phase, distance, _, crossover, _ = control.stability_margins(control.frd(loop, omega[::10]))
    assert (result.phase_margin, result.crossover) == pytest.approx((phase, crossover), rel=1e-3)
    assert result.gain_margin == pytest.approx(margin, rel=1e-3)
    assert result.ms == pytest.approx(
        control.feedback(1, loop).frequency_response(omega).magnitude.max(), rel=1e-4
    )
    info = control.step_info(control.feedback(loop), np.arange(0, 60, h or 0.002))
    assert result.overshoot == pytest.approx(info["Overshoot"], rel=1e-3)
    times = (info["RiseTime"], info["SettlingTime"])
    assert (result.rise_time, result.settling_time) == pytest.approx(times, abs=h or 0.003)


def test_dead_time_is_exact():
    verdicts = [evaluate("exp(-2s)/(10s+1)", PID(kp)).stable for kp in (8.502, 8.503, 10)]
    assert verdicts == [True, False, False]
    result = evaluate("exp(-s)/s", PID(0.5))
    margins = (result.gain_margin, result.phase_margin, result.delay_margin)
    assert margins == pytest.approx((math.pi, 90 - math.degrees(0.5), math.pi - 1), rel=1e-8)


@pytest.mark.parametrize(
    ("plant", "gains"),
    [
        ("1/(s-1)", PID(0.1)),  # Ms is 1.11
        ("(s-1)/((s-1)(s+2))", PID(1, 1)),
        ("exp(-0.1s)*(s-1)/((s-1)(s+2))", PID(1, 1)),
        ("(s^2+0.1)/((s^2+0.1)(s+0.3))", PID(1, 0.1)),
        ("exp(-0.1s)*(s^2+0.1)/((s^2+0.1)(s+0.3))", PID(1, 0.1)),
        ("exp(-0.1s)/(s-1)", PID(-1, 0, 1, 0)),
        ("s/(s+1)^2", PID(1, 1)),
        ("1/s^2", PID(1)),
        ("1/(s+1)^3", PID(8)),
        ("1/s", PID(0)),
        ("1/(s+1)", PID(-1)),
        ("exp(-s)", PID(1)),
        ("exp(-0.001s)*(s+2)/(s+1)", PID(1.5)),
        ("exp(-s)/((s+1)(s^2/1e4 + 1e-7s + 1))", PID(0.5, 0.3)),
        (control.ss([[-1, 0], [0, 2]], [[1], [0]], [[1, 1]], 0), PID(1, 1)),
    ],
    ids=range(15),
)
def test_unstable_and_marginal_loops_have_no_step_figures(plant, gains):
    figures = evaluate(plant, gains).to_dict()
    assert [figures[key] for key in ("stable", "feasible", "overshoot", "iae")] == [False, False, None, None]


REALS = st.sampled_from([-5, -2, -1, -0.5, -0.1, -0.02, 0, 0.1, 0.4])


@settings(max_examples=150)
@given(
    st.lists(REALS, min_size=1, max_size=2),
    st.sampled_from([None, -0.3, -0.01, -1e-4, 0, 0.05]),
    st.lists(st.sampled_from([-3, -0.3, 2]), max_size=1),
    st.sampled_from([0, 0.05, 0.3, 1]),
    st.tuples(*[st.sampled_from([0, 0.01, 0.1, 0.5, 2, -0.2])] * 3),
    st.sampled_from([None, 0.04, 0.3]),
)
def test_stability_agrees_with_the_closed_loops_poles(poles, resonance, zeros, delay, gains, h):
    poles = poles + ([] if resonance is None else [resonance + 1.3j, resonance - 1.3j])
    assume(len(zeros) < len(poles) and any(gains))
    num, den = np.atleast_1d(np.poly(zeros)), np.poly(poles).real
    result = evaluate((num, den), PID(*gains, 0.1), delay=delay, sample_time=h)
    plant = result.plant if h else control.tf(num, den) * control.tf(*control.pade(delay, 10))
    found = control.feedback(control.ss(result.controller) * control.ss(plant)).poles()
    growth = (np.abs(found).max() - 1) / h if h else found.real.max()
    assume(abs(growth) > 1e-5)
    assert result.stable == (growth < 0)


def test_a_very_slow_integral_is_followed_to_its_end():
    for h in (None, 0.01):
        assert evaluate("1/(s+1)", PID(1, 1e-6), sample_time=h).load_iae == pytest.approx(1e6, rel=1e-3)


def test_anti_windup_cuts_the_overshoot():
    on, off = (evaluate("1/(10s+1)", PID(8, 4), limit=1.3, anti_windup=flag) for flag in (True, False))
    assert on.peak_control == off.peak_control == 1.3 and on.overshoot < off.overshoot / 3
    # At full drive the output is 1.3 (1 - exp(-t/10)).
    assert off.rise_time == pytest.approx(10 * math.log(1.2 / 0.4), rel=1e-3)
