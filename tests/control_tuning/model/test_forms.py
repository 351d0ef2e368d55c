"""Each form against its own law, written here from its source in the device's own terms."""

import json
import re

import control
import numpy as np
import pytest
import simple_pid
from support import strict_json

from control_tuning import PID, InputError, compare, evaluate, tune
from control_tuning.cli import main as pidtune
from control_tuning.model.forms import FORMS

PLANT = "2/((20s+1)(4s+1))"
MODEL = control.tf(2, [80, 24, 1])


def clamp(value, low, high):
    return min(max(value, low), high)


def arduino(settings, h, low, high):
    sign = -1 if settings["direction"] == "REVERSE" else 1
    kp, ki, kd = sign * settings["Kp"], sign * settings["Ki"] * h, sign * settings["Kd"] / h
    total = last = 0.0
    error, reading = yield
    while True:
        total = clamp(total + ki * error, low, high)
        output = clamp(kp * error + total - kd * (reading - last), low, high)
        last = reading
        error, reading = yield output


def marlin(settings, h, low, high):
    ki, kd = settings["I"] * h, settings["D"] / h
    summed = slope = last = 0.0
    error, reading = yield
    while True:
        summed = clamp(summed + error, low / ki, high / ki)
        slope += 0.05 * (kd * (last - reading) - slope)
        last = reading
        error, reading = yield clamp(settings["P"] * error + ki * summed + slope, low, high)


def klipper(settings, h, low, high):
    kp, ki, kd = (value / 255 for value in settings.values())
    kept = slope = last = 0.0
    error, reading = yield
    while True:
        slope = slope * (1 - h) + reading - last if h < 1 else (reading - last) / h
        last = reading
        area = clamp(kept + error * h, low / ki, high / ki)
        power = kp * error + ki * area - kd * slope
        if low <= power <= high:
            kept = area
        error, reading = yield clamp(power, low, high)


def esphome(settings, h, low, high):
    integral = last = 0.0
    error, reading = yield
    while True:
        integral = clamp(integral + error * h * settings["ki"], low, high)
        output = settings["kp"] * error + integral + settings["kd"] * (last - reading) / h
        last = reading
        error, reading = yield clamp(output, low, high)


def wpilib(settings, h, low, high):
    kp, ki, kd = settings.values()
    total = before = 0.0
    error, _ = yield
    while True:
        total = clamp(total + error * h, low / ki, high / ki)
        output = kp * error + ki * total + kd * (error - before) / h
        before = error
        error, _ = yield clamp(output, low, high)


def rockwell(settings, h, low, high):
    """In velocity form, for spans of 200 and 50."""
    gain, ti, td = settings.values()
    percent = before = last = older = 0.0
    error, reading = yield
    while True:
        error, reading = error / 2, reading / 2
        change = error - before + h / (60 * ti) * error - 60 * td * (reading - 2 * last + older) / h
        percent = clamp(percent + gain * change, 2 * low, 2 * high)
        before, last, older = error, reading, last
        error, reading = yield percent / 2


def closed_loop(law, plant, h, step, samples):
    a, b, c, _ = control.ssdata(control.ss(plant).sample(h))
    x = np.zeros((len(a), 1))
    outputs = []
    for _ in range(samples):
        outputs.append((c @ x).item())
        x = a @ x + b * law(step - outputs[-1], outputs[-1])
    return np.array(outputs)


@pytest.mark.parametrize(
    ("law", "settings", "options"),
    [
        (arduino, [3, 0.5, 4], {}),
        (marlin, [3, 0.5, 4], {}),
        (klipper, [700, 120, 900], {}),
        (klipper, [700, 120, 900], {"sample_time": 1.5}),
        (esphome, [3, 0.5, 4], {"sample_time": 0.5}),
        (wpilib, [3, 0.5, 4], {}),
        (rockwell, [12, 0.1, 0.02], {"sample_time": 0.25, "span": (200, 50)}),
    ],
)
@pytest.mark.parametrize("limit", [(0, 0.65), (-np.inf, np.inf)])
def test_a_device_responds_as_promised(law, settings, options, limit):
    result = evaluate(PLANT, settings, form=law.__name__, limit=limit, **options)
    device = law(result.settings, result.sample_time, *limit)
    next(device)
    samples = round(50 / result.sample_time)
    outputs = closed_loop(lambda *read: device.send(read), MODEL, result.sample_time, 1, samples)
    assert outputs == pytest.approx(result.setpoint.output[:samples], abs=1e-8)


@pytest.mark.parametrize("options", [{}, {"limit": (0, 0.8)}])
def test_the_pasted_lines_make_the_real_simple_pid_overshoot_as_promised(options):
    result = tune("2/((2s+1)(s+1)^2)", form="simple-pid", **options)
    names = {"PID": simple_pid.PID}
    exec(re.search("To paste:\n(.*?)\n\n", str(result), re.S)[1], names)
    pid = names["pid"]
    pid.setpoint = 1
    outputs = closed_loop(lambda _, y: pid(y, dt=0.01), control.tf(2, [2, 5, 4, 1]), 0.01, 1, 3000)
    assert 100 * (outputs.max() - 1) == pytest.approx(result.overshoot, abs=0.01) and result.feasible


def standard(s, gain, ti, td, tf, b=1, c=1):
    """The paths from r and from -y."""
    return [gain * (p + 1 / (ti * s) + d * td * s / (tf * s + 1)) for p, d in ((b, c), (1, 1))]


def series(s, lead_on_setpoint):
    integral = 2 * (1 + 1 / (15 * s))
    lead = (1 + 3 * s) / (1 + 0.3 * s)
    return [integral * (lead if lead_on_setpoint else 1), integral * lead]


@pytest.mark.parametrize(
    ("form", "settings", "options", "paths"),
    [
        ("standard", [2, 15, 3, 8], {}, lambda s: standard(s, 2, 15, 3, 3 / 8)),
        ("series", [2, 15, 3], {}, lambda s: series(s, True)),
        ("series", [2, 15, 3], {"derivative_on": "measurement"}, lambda s: series(s, False)),
        ("band", [25, 15, 3], {"span": (200, 100), "filter": 6}, lambda s: standard(s, 2, 15, 3, 0.5)),
        ("simulink", [2, 0.1, 3, 4], {}, lambda s: [2 + 0.1 / s + 3 * 4 / (1 + 4 / s)] * 2),
        ("simulink", [2, 0.1, 3], {}, lambda s: [2 + 0.1 / s + 3 * 100 / (1 + 100 / s)] * 2),
        ("siemens", [2, 15, 3, 0.1, 0.7, 0], {}, lambda s: standard(s, 2, 15, 3, 0.3, 0.7, 0)),
        ("siemens", [2, 15, 3], {}, lambda s: standard(s, 2, 15, 3, 0.6)),
    ],
)
def test_a_continuous_form_has_its_transfer_function(form, settings, options, paths):
    result = evaluate(PLANT, settings, form=form, **options)
    s = 1j * np.geomspace(0.01, 100, 9)
    reference, feedback = paths(s)
    assert result.closed_loop(s) == pytest.approx(reference * MODEL(s) / (1 + feedback * MODEL(s)))
    assert list(result.settings.values())[: len(settings)] == pytest.approx(settings)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("sign", "controller"), [("", "pid"), ("-", "pd")])
def test_tuned_settings_convert_back_without_loss(form, sign, controller):
    plant = f"{sign}exp(-s)/(10s+1)"
    if sign and FORMS[form].only_heats:
        with pytest.raises(InputError, match="heater"):
            tune(plant, form=form)
        return
    tuned = tune(plant, form=form, controller=controller, polish=False, options={"iterations": 2})
    stored = json.loads(json.dumps(tuned.to_dict()["settings"]))
    for gains in (stored, tuned.gains):
        again = evaluate(plant, gains, form=form)
        assert vars(again.gains) == pytest.approx(vars(tuned.gains), rel=1e-9)


def test_arduino_reverses_in_place_of_negative_gains(run):
    status, out, _ = run(pidtune, "-1/(s+1)^2", "--form", "arduino", "--gains", "2,1,0.5,reverse", "--json")
    found = strict_json(out)
    assert status == 0 and found["gains"]["ki"] == -1
    assert found["settings"] == {"Kp": 2, "Ki": 1, "Kd": 0.5, "direction": "REVERSE"}


def test_g_code_has_no_exponents():
    assert "M301 P2 I0.00005 D0\n" in str(evaluate(PLANT, [2, 5e-5], form="marlin"))


def test_nothing_is_offered_for_pasting_from_an_unstable_loop():
    assert "M301 P" not in str(evaluate("1/(s+1)^3", [20, 1], form="marlin"))


def test_a_pid_takes_the_law_of_the_form():
    assert evaluate(PLANT, PID(2, 0.1, 3), form="klipper").gains == PID(2, 0.1, 3, tf=0.7, c=0)


def test_rules_are_judged_under_the_law_of_the_form():
    rows = compare("exp(-2s)/(10s+1)", form="arduino").rows
    assert {(row["gains"]["c"], row["gains"]["tf"]) for row in rows} == {(0, 0)}


@pytest.mark.parametrize(
    ("options", "note"),
    [
        ({"form": "wpilib", "step": 5}, "integral term reaches"),
        ({"form": "esphome"}, "--sample-time"),
        ({"form": "marlin", "step": 180}, "on or off"),
    ],
)
def test_what_is_not_simulated_is_noted(options, note):
    assert note in " ".join(evaluate(PLANT, [1, 0.05, 1], **options).notes)


@pytest.mark.parametrize(
    ("gains", "options", "message"),
    [
        ([1], {"form": "ardino"}, "Did you mean arduino"),
        ([1], {"form": "arduino", "filter": 5}, "fixes the derivative's filter"),
        ([1], {"form": "arduino", "derivative_on": "error"}, "on the measurement"),
        ([1], {"form": "arduino", "sample_time": 0.0005}, "whole milliseconds"),
        ([1], {"form": "klipper", "anti_windup": False}, "own anti-windup"),
        ([1], {"form": "marlin", "span": (1, 2)}, "band and rockwell"),
        ([1], {"form": "band", "span": (0, 2)}, "greater than 0"),
        ([1], {"form": "klipper", "limit": (0, 255)}, "spans 1 at most"),
        ([-1], {"form": "arduino"}, "REVERSE"),
        ([1, 2, 3, 4], {"form": "series"}, "K, Ti, Td"),
        ([1, -2], {"form": "series"}, "at least 0"),
        ({"Kq": 1}, {"form": "arduino"}, "Unknown setting"),
        (PID(1, 1, 1), {"form": "series"}, "complex zeros"),
        (PID(1, 1, 1, tf=0.1), {"form": "arduino"}, "cannot run"),
        (PID(1, 1, b=0.5), {"form": "wpilib"}, "cannot run"),
        (PID(1, 1, 1, c=0.5), {"derivative_on": "measurement"}, "c = 0"),
    ],
)
def test_contradictions_are_refused(gains, options, message):
    with pytest.raises(InputError, match=message):
        evaluate(PLANT, gains, **options)


def test_weights_are_fixed_by_a_pair_and_a_plant_may_follow_the_flag(run):
    def weights(*arguments):
        gains = strict_json(run(pidtune, *arguments, "--json")[1])["gains"]
        return gains["b"], gains["c"]

    assert (
        weights("--setpoint-weights", "0.5,0", PLANT)
        == weights(PLANT, "--setpoint-weights=0.5,0")
        == (0.5, 0)
    )
    b, c = weights("--setpoint-weights", PLANT, "--derivative-on", "measurement")
    assert 0 < b < 1 and c == 0
