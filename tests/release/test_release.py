"""What has been released keeps working: names, arguments, flags, JSON keys and the meaning of text."""

import inspect
import json
import pickle
import re
import typing
from pathlib import Path

import pytest
import surface

import control_tuning
import eqsolve

HERE = Path(__file__).parent
TEXTS = json.loads((HERE / "texts.json").read_text("utf-8"))
# The first release took these through **keywords, so its signatures do not show them.
LOOP_KEYWORDS = (
    *("preset", "controller", "cost", "filter", "delay", "sample_time", "limit", "anti_windup", "step"),
    *("setpoint_weights", "weights", "box", "horizon", "penalty", "ms", "mt", "overshoot", "settling"),
    *("bandwidth", "phase_margin", "gain_margin", "noise_gain"),
)


def test_every_released_fact_still_holds():
    released = set((HERE / "surface.txt").read_text("utf-8").splitlines())
    assert sorted(released - set(surface.facts())) == []


def test_the_keywords_of_a_loop_are_taken_everywhere_and_none_means_the_default():
    unset = dict.fromkeys(LOOP_KEYWORDS)
    plant = "exp(-s)/(3s+1)"
    tuning = control_tuning.tune(plant, **unset)
    assert tuning.gains == control_tuning.tune(plant).gains
    assert control_tuning.evaluate(plant, tuning.gains, **unset).ms == tuning.ms
    assert control_tuning.compare(plant, **unset).rows[0]["gains"] == tuning.to_dict()["gains"]


@pytest.mark.parametrize("case", TEXTS, ids=[case["text"].partition("\n")[0][:40] for case in TEXTS])
def test_released_text_keeps_its_roots(case):
    result = eqsolve.solve(case["text"])
    assert [root.values for root in result.roots] == [
        pytest.approx(root, rel=1e-13) for root in case["roots"]
    ]
    assert result.constants == pytest.approx(case["constants"]) and result.complete >= case["complete"]


def test_the_attributes_of_a_tuning_can_be_set():
    tuning = control_tuning.evaluate("1/(s+1)", control_tuning.PID(1))
    tuning.ms = 3.0
    assert pickle.loads(pickle.dumps(tuning)).ms == 3.0


@pytest.mark.parametrize("package", surface.PACKAGES.values(), ids=surface.PACKAGES)
def test_public_names_are_listed_and_documented(package):
    assert set(package.__all__) <= set(dir(package))
    for function in filter(inspect.isfunction, (getattr(package, name) for name in package.__all__)):
        for name, parameter in inspect.signature(function).parameters.items():
            if parameter.annotation is typing.Never:  # it only catches misspelt keywords
                continue
            assert parameter.annotation is not parameter.empty and parameter.kind is not parameter.VAR_KEYWORD
            assert re.search(rf"\b{name}\b", function.__doc__), (function.__name__, name)
