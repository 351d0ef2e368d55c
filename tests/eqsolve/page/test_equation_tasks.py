import json
import shlex

import pytest

import eqsolve
from eqsolve.cli import main
from eqsolve.page.tasks import TASKS
from eqsolve.page.tool import TOOL
from eqsolve.shell.web.answers import Job


def ask(task="answer", **state):
    return TASKS[task](Job(state))


@pytest.mark.parametrize(
    ("text", "moved"),
    [
        ("k = 2\nx^2 = k", "k = 7\nx^2 = k"),
        ("k=-2.5e-1 # k = 3\r\nx^3 = k", "k=7 # k = 3\r\nx^3 = k"),
        ("a = 1/3; b = pi/4, x^2 = a*b", "a = 7; b = 7, x^2 = a*b"),
        ("a = 2; b = 3a; x^2 = b", "a = 7; b = 3a; x^2 = b"),
        ("v = 20 m/s; 2x = v", "v = 7 m/s; 2x = v"),
        ("p = 1.5*10^5 Pa; 2x = p", "p = 7*10^5 Pa; 2x = p"),
        ("p = 10^5 Pa; 2x = p", "p = 10^5 Pa; 2x = p"),
        ("θ = 30°; x^2 = sin(θ)", "θ = 7°; x^2 = sin(θ)"),
        ("# 𝜋\nk = −2\nx^3 = k", "# 𝜋\nk = 7\nx^3 = k"),
        ("a = [1, 2]; x^2 = a[1]", "a = [1, 2]; x^2 = a[1]"),
        ("v = 3\nE = v^2/2", "v = 7\nE = v^2/2"),
    ],
)
def test_a_slider_rewrites_its_number_alone(text, moved):
    pieces = ask(text=text)["pieces"]
    assert "".join(pieces) == text
    pieces[1::2] = ["7"] * (len(pieces) // 2)
    assert "".join(pieces) == moved


def test_a_slider_that_counts_stays_whole_and_has_no_sweep():
    (slider,) = ask(text="n = 3\n2x = sum(i for i in 1..n)")["sliders"]
    assert slider["isWhole"] and slider["sweep"] is None


def test_a_sweep_covers_the_slider_in_its_own_unit():
    (slider,) = ask(text="p = 1.5*10^5 Pa; 2x = p")["sliders"]
    assert (slider["value"], slider["sweep"]) == (1.5, {"unit": "Pa", "factor": 1e5})


@pytest.mark.parametrize(
    "state",
    [
        *(example.state for example in TOOL.examples),
        {"text": 'x^2 = 2 # it\'s "$HOME"\n-x < 0', "exact": "on", "more": "--seed 2"},
        {"text": "T1 = 20 °C\nT - T1 = 5 K", "sweep": "T1=0:40:3 °C"},
        {"text": "f = 1/(2pi*R*C)\nsolve for R"},
    ],
)
def test_the_page_the_command_and_the_script_agree(state, run):
    answer = ask(**state)
    assert answer["verdict"]["text"]
    shown = json.loads(ask("json", **state)["text"])
    _, *arguments = shlex.split(answer["command"])
    assert json.loads(run(main, *arguments, "--json")[1]) == shown
    names = {}
    exec(ask("python", **state)["text"], names)
    assert names["result"].to_dict() == shown


def test_only_a_whole_proof_is_green():
    assert ask(text="x^2 = 2")["verdict"]["tone"] == "good"
    assert ask(text="x^2 = 2", more="--method newton")["verdict"]["tone"] == "partial"


def test_a_comparison_counts_its_successes():
    verdict = ask(text="cos(x) = x", compare="on", more="--runs 2 --x0 x=1")["verdict"]["text"]
    assert verdict == "Runs that reached a root: qpso 2 of 2, fsolve 1 of 1, newton 1 of 1."


def test_the_axes_stand_still_until_a_root_leaves_them():
    def ends(k):
        (chart,) = ask(text=f"x^2 = {k}", frame="[[-3, 3]]")["charts"]
        return chart["layout"]["xaxis"]["range"]

    assert ends(2) == ends(4) == [-3, 3] and ends(16)[1] > 4


def test_a_quotation_mark_left_open():
    with pytest.raises(eqsolve.InputError, match="never closed"):
        ask(text="x = 1", more="--x0 'x=1")
