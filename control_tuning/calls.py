"""The Python calls that the options of `pidtune` stand for."""

import argparse
import dataclasses
from typing import Any

import control_tuning
from control_tuning.flags import LIMITS, LOG_OPTIONS, flag_of
from eqsolve.core.errors import InputError, real
from eqsolve.core.files import check_target
from eqsolve.shell.command import given

_LOOP = ("preset", "controller", "cost", "delay", "sample_time", "limit", "anti_windup", "step")
_LAW = ("also", "form", "span", "derivative_on")
_WEIGHTED = ("weights", "box", "horizon", "penalty")
_SEARCH = ("filter", "setpoint_weights", "polish", "rng", "runs", "workers")


def _parallel_gains(values: list[Any], ratio: float | None) -> "control_tuning.PID":
    if len(values) > 6:
        raise InputError("--gains takes at most six numbers: kp,ki,kd,tf,b,c.")
    if ratio is None:
        return control_tuning.PID(*values)
    if len(values) != 3 or values[0] == 0:
        raise InputError("--filter sets tf = kd/(kp N), so give --gains as kp,ki,kd with kp not zero.")
    gains = control_tuning.PID(*values)
    return dataclasses.replace(gains, tf=abs(gains.td) / real("--filter", ratio, above=0, infinite=True))


def _judged(plant: Any, arguments: argparse.Namespace, loop: dict[str, Any]) -> "control_tuning.Tuning":
    if arguments.compare or given(arguments, "method", "setpoint_weights"):
        raise InputError(
            "--gains judges the gains given, so --compare, --method and --setpoint-weights do not apply. "
            "Weights go last in --gains."
        )
    if arguments.form is None and arguments.derivative_on is None:
        return control_tuning.evaluate(plant, _parallel_gains(arguments.gains, arguments.filter), **loop)
    loop = {"form": "parallel", **loop}
    return control_tuning.evaluate(plant, arguments.gains, filter=arguments.filter, **loop)


def check(arguments: argparse.Namespace) -> None:
    """Mistakes that can be told before any work is done."""
    several_methods = len(arguments.method or []) > 1
    if not arguments.compare and (several_methods or given(arguments, "runs", "workers")):
        raise InputError(
            "--runs, --workers and a list of methods go with --compare. Add it, or leave them out."
        )
    if arguments.data is not None and (arguments.plant or arguments.preset):
        raise InputError("Give a plant, a preset or --data, but only one of them.")
    if arguments.data is None and (stray := given(arguments, *LOG_OPTIONS)):
        raise InputError(f"{flag_of(next(iter(stray)))} goes with --data FILE. Add it, or leave this out.")
    if arguments.export is not None:
        check_target(arguments.export, (".c", ".h", ".py"))
        if arguments.compare:
            raise InputError("--export writes one controller, so leave out --compare.")
        is_digital = (
            arguments.sample_time or arguments.preset or arguments.form or arguments.cost == "weighted"
        )
        if not is_digital:
            raise InputError("--export writes a digital controller, so add --sample-time SECONDS.")


def _search_keywords(arguments: argparse.Namespace) -> dict[str, Any]:
    keywords = given(arguments, *_SEARCH)
    methods = arguments.method or []
    if len(methods) == 1:
        keywords["method"] = methods[0]
    elif methods:
        keywords["methods"] = methods
    return keywords


def fit_keywords(arguments: argparse.Namespace) -> dict[str, Any]:
    return given(arguments, *LOG_OPTIONS)


def result_for(plant: Any, arguments: argparse.Namespace) -> tuple[Any, bool]:
    """The result to show, and whether it is a success. The plant is a text, a fit, or None for a preset."""
    loop = given(arguments, *_LOOP, *_LAW, *_WEIGHTED, *LIMITS)
    if arguments.data is not None and not plant.responds:
        return plant, False
    if arguments.gains:
        tuning = _judged(plant, arguments, loop)
    elif arguments.compare:
        comparison = control_tuning.compare(plant, **loop, **_search_keywords(arguments))
        return comparison, comparison.rows[0]["feasible"]
    else:
        tuning = control_tuning.tune(plant, **loop, **_search_keywords(arguments))
    return tuning, tuning.feasible
