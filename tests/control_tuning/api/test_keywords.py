import dataclasses
import inspect
import re

import pytest

import control_tuning
from control_tuning import PID, Comparison, Fit, InputError, Tuning, compare, evaluate, identify, tune
from control_tuning.api import comparing, tuning
from control_tuning.api.keywords import Keywords

FOPDT = "exp(-2s)/(10s+1)"
KEYWORDS = [field.name for field in dataclasses.fields(Keywords)]


@pytest.mark.parametrize(
    "options", [{"overshot": 5}, {"ms": 0.5}, {"cost": "iea"}, {"limit": (1, 2)}, {"horizon": 3}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        tune(FOPDT, **options)


@pytest.mark.parametrize("function", [tune, evaluate, compare])
@pytest.mark.parametrize(("name", "advice"), [("overshot", "Did you mean overshoot"), ("seed", "called rng")])
def test_an_unknown_keyword_gets_a_suggestion(function, name, advice):
    arguments = [FOPDT, PID(1)] if function is evaluate else [FOPDT]
    with pytest.raises(InputError, match=advice):
        function(*arguments, **{name: 1})


@pytest.mark.parametrize("function", [tune, evaluate, compare])
def test_every_keyword_is_passed_on_under_its_own_name(monkeypatch, function):
    def stop(plant, keywords):
        raise LookupError(keywords.given())

    monkeypatch.setattr(tuning, "read_task", stop)
    monkeypatch.setattr(comparing, "read_task", stop)
    given = {name: name for name in KEYWORDS}
    arguments = [FOPDT]
    if function is evaluate:
        del given["filter"], given["setpoint_weights"]
        arguments.append(PID(1))
    with pytest.raises(LookupError) as stopped:
        function(*arguments, **given)
    assert stopped.value.args == (given,)


def documented(item):
    """The names that head an entry of a NumPy-style docstring."""
    headings = re.findall(r"(?m)^(\w+(?:, \w+)*)(?: : .*)?$", inspect.getdoc(item))
    return {name for heading in headings for name in heading.split(", ")}


@pytest.mark.parametrize("function", [tune, evaluate, compare, identify])
def test_every_parameter_is_documented(function):
    assert set(inspect.signature(function).parameters) - documented(function) <= {"unknown"}


def test_every_attribute_of_a_result_is_documented():
    time = range(30)
    results = {
        Tuning: evaluate(FOPDT, PID(1)),
        Comparison: compare(FOPDT, controller="p"),
        Fit: identify((time, [t > 2 for t in time], [1 - 0.8 ** max(t - 4, 0) for t in time])),
    }
    for kind, result in results.items():
        assert {name for name in vars(result) if not name.startswith("_")} <= documented(kind)


def test_dir_lists_the_public_names():
    assert {"tune", "Tuning", "Response"} <= set(dir(control_tuning))
