import json
import re

import control
import numpy as np
import pytest
from gestures import downloaded, drag, enter, overflows_sideways, traces
from live import serving, settle, slider
from playwright.sync_api import expect

from control_tuning.cli import main
from control_tuning.flags import flag_of
from control_tuning.model.limits import KINDS

PLANT = "1/(s+1)^3"  # a P controller is stable up to kp = 8


@pytest.fixture(scope="module")
def address(browser):
    with serving("control_tuning", PLANT, "--ms", "1.4") as found:
        yield found


def tile(page, label):
    return page.locator("#tiles .card", has_text=label).locator("dd").inner_text()


def assert_is_step_of(curve, kp):
    loop = control.feedback(control.tf([kp], [1, 3, 3, 1]))
    time = np.linspace(0, curve["x"][-1], 4000)
    expected = np.interp(curve["x"], time, control.step_response(loop, time).outputs)
    assert curve["y"] == pytest.approx(expected, abs=5e-3)


def test_a_gain_is_judged_up_to_instability(visit):
    page = visit({"text": PLANT, "gains": "2"})
    assert tile(page, "Gain margin") == "4×"
    enter(page, "kp: value", "4")
    curves = traces(page, "step-0")
    assert_is_step_of(curves.pop("previous"), 2)
    assert_is_step_of(*curves.values(), 4)
    assert tile(page, "Gain margin") == "2×"
    assert page.get_attribute("#banner", "data-tone") == "partial"  # stable, but fragile

    drag(page, slider(page, "kp"), 0.4, 0.95)
    assert page.inner_text("#verdict").startswith("UNSTABLE")
    assert page.get_attribute("#banner", "data-tone") == "danger" and tile(page, "Gain margin") == "–"
    assert list(traces(page, "step-0")) == ["previous"]
    page.get_by_role("button", name="C code").click()
    expect(page.locator("#download-note")).to_contain_text("unstable")

    page.set_viewport_size({"width": 360, "height": 700})
    assert not overflows_sideways(page)


def test_a_limit_retunes_and_the_code_is_that_of_the_command(visit, run, tmp_path):
    page = visit()
    assert tile(page, "Sensitivity") == "1.4"  # from the command line
    slider(page, "Sensitivity Ms ≤").press("ArrowLeft")
    settle(page)
    assert tile(page, "Sensitivity") == "1.39"

    enter(page, "Sensitivity Ms ≤: value", "inf")
    assert "--ms inf" in page.inner_text("#command")
    enter(page, "Sensitivity Ms ≤: value", "")
    assert page.get_by_label("Sensitivity Ms ≤: value").input_value() == "1.6"  # the default
    enter(page, "Sensitivity Ms ≤: value", "1.39")

    page.select_option("#form", "arduino")
    enter(page, "Sample time", "0.1")
    assert "pid.SetSampleTime(100);" in page.inner_text("#settings")
    run(main, PLANT, "--ms", 1.39, "--form", "arduino", "--sample-time", 0.1, "--export", tmp_path / "pid.c")
    assert downloaded(page, "C code") == (tmp_path / "pid.c").read_text("utf-8")

    floors = {flag_of(name): kind.is_floor for name, kind in KINDS.items()}
    for key, label in page.evaluate(
        "import('/static/limits.js').then(m => m.LIMITS.map(l => [l.key, l.label]))"
    ):
        assert label.endswith("≥" if floors[f"--{key}"] else "≤")


def test_a_log_is_uploaded_and_its_columns_and_window_are_picked(visit, tmp_path):
    time = np.arange(0, 200.0)
    rises = [-gain * np.expm1(-np.maximum(time - 13, 0) / 15) for gain in (2, 5)]
    noise = np.random.default_rng(0).normal(0, 0.004, (2, len(time)))
    rows = np.column_stack([time, time >= 10, *(rises + noise)])
    path = tmp_path / "<b>test.csv"
    np.savetxt(path, rows, delimiter=",", header="time,input,output,<i>other", comments="")

    def fit():
        return json.loads(downloaded(page, "JSON"))["fit"]

    page = visit({"text": PLANT, "controller": "pi"})
    page.set_input_files("#file", path)
    expect(page.locator("#log-name")).to_have_text(path.name)
    assert settle(page) == "answered" and fit()["gain"] == pytest.approx(2, rel=0.01)

    page.get_by_label("4 (<i>other) is the output").check()
    settle(page)
    drag(page, page.locator("#strips .nsewdrag").last, 0.02, 0.6)
    assert 110 < float(page.input_value("#window-end")) < 135
    assert max(traces(page, "fit-0")["measured"]["x"]) < 135
    assert fit()["gain"] == pytest.approx(5, rel=0.01)

    page.get_by_role("button", name="Whole log").click()
    page.fill("#window-start", "2")
    page.click("#window-end")
    page.keyboard.type("150\n")
    settle(page)
    assert "--window 2,150" in page.inner_text("#command")

    page.get_by_text("More options").click()
    enter(page, "More options", "--input-before 0 --seed 3")
    page.set_input_files("#file", path)
    expect(page.locator("#more")).to_have_value("--seed 3")  # the rest was about the last log
    settle(page)

    # On another machine, the link gives the fitted plant.
    expect(page).to_have_url(re.compile("fitted=[12]"))
    page.goto(re.sub("log=\\w+", "log=0", page.url))
    expect(page.locator("#log-note")).to_contain_text("An address holds no file")
    assert settle(page) == "answered" and page.input_value("#text").startswith(("1.9", "2.0"))
