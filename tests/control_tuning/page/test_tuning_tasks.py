import json
import math
import shlex

import pytest

from control_tuning.cli import main
from control_tuning.model.forms import FORMS
from control_tuning.page.tasks import TASKS
from control_tuning.page.tool import TOOL
from eqsolve.shell.web.answers import Job, Upload

PLANT = "2exp(-2s)/(10s+1)"


def ask(task="answer", **state):
    return TASKS[task](Job(state))


@pytest.mark.parametrize("form", [name for name in FORMS if name not in ("marlin", "wpilib")])  # slow ones
def test_the_sliders_hold_the_very_loop_that_was_tuned(form):
    state = {"text": PLANT, "form": form, "controller": "pi"}
    tuned = ask(**state)
    judged = ask(**state, gains=",".join(setting["value"] for setting in tuned["settings"]))
    assert (judged["tiles"], judged["settings"]) == (tuned["tiles"], tuned["settings"])


def test_the_page_and_the_command_agree(run):
    state = TOOL.examples[0].state | {"ms": "1.3", "more": "--derivative-on measurement"}
    _, *arguments = shlex.split(ask(**state)["command"])
    assert json.loads(run(main, *arguments, "--json")[1]) == json.loads(ask("json", **state)["text"])


@pytest.mark.parametrize(
    ("state", "tone"),
    [
        ({"gains": "1"}, "good"),
        ({"gains": "1", "ms": "1.1"}, "partial"),
        ({"gains": "7.9"}, "partial"),
        ({"gains": "8.1"}, "danger"),
    ],
)
def test_the_verdict_of_three_lags_whose_critical_gain_is_8(state, tone):
    assert ask(text="1/(s+1)^3", **state)["verdict"]["tone"] == tone


@pytest.mark.parametrize(
    ("heading", "unit", "caution"),
    [("time", "", "may be milliseconds"), ("time (s)", "ms", "overridden"), ("time (ms)", "ms", None)],
)
def test_a_doubtful_unit_of_time_is_in_the_verdict(tmp_path, heading, unit, caution):
    rows = [f"{10 * k},{int(k >= 10)},{-math.expm1(-max(k - 13, 0) / 15):.3f}" for k in range(120)]
    path = tmp_path / "log.csv"
    path.write_text("\n".join([f"{heading},input,output", *rows]))
    verdict = TASKS["answer"](Job({"time-unit": unit, "gains": "1"}, Upload(path, path.name)))["verdict"]
    if caution:
        assert caution in verdict["text"] and verdict["tone"] == "partial"
    else:
        assert verdict == {"text": "Stable.", "tone": "good"}


def test_a_comparison_names_the_unstable_rules():
    state = {"text": "exp(-s)/(0.05s+1)", "compare": "on"}
    rows = json.loads(ask("json", **state)["text"])["rows"]
    assert [row["method"] for row in rows if row["gains"] and not row["stable"]] == ["Ziegler-Nichols"]
    assert ask(**state)["verdict"]["text"].endswith("UNSTABLE with the gains of Ziegler-Nichols.")
