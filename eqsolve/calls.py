"""The Python call that the options of `eqsolve` stand for."""

import argparse
import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import eqsolve
from eqsolve.core.errors import InputError
from eqsolve.shell.command import given


class Call(NamedTuple):
    run: functools.partial[Any]
    is_answer: Callable[[Any], bool]  # of the result


def _sweep(source: str, arguments: argparse.Namespace) -> Call:
    if (
        arguments.compare
        or arguments.steps
        or arguments.exact
        or given(arguments, "x0", "method", "runs", "settings")
    ):
        raise InputError(
            "--sweep uses the method auto, without --compare, --x0, --runs, --settings, --exact or --steps."
        )
    keywords = given(arguments, "time_limit", "rng", "workers", "complex")
    run = functools.partial(eqsolve.sweep, source, arguments.sweep, **keywords)
    return Call(run, lambda swept: any(result.roots for result in swept.results))


def _compare(source: str, arguments: argparse.Namespace) -> Call:
    if arguments.exact:
        raise InputError("--exact does not go with --compare. Leave one of them out.")
    keywords = given(arguments, "time_limit", "rng", "x0", "runs", "workers", "complex")
    if arguments.settings:
        keywords["options"] = {"settings": arguments.settings}
    if arguments.method:
        methods = list(arguments.method)
        if len(methods) == 1:  # a lone method is set beside the classical ones
            methods += [name for name in ("fsolve", "newton") if name not in methods]
        keywords["methods"] = methods
    run = functools.partial(eqsolve.compare, source, **keywords)
    return Call(run, lambda comparison: any(row["successes"] for row in comparison.rows))


def _solve(source: str, arguments: argparse.Namespace) -> Call:
    method, *other_methods = arguments.method or ["auto"]
    if other_methods or given(arguments, "runs", "workers"):
        raise InputError(
            "--runs, --workers and a list of methods go with --compare. Add it, or leave them out."
        )
    keywords = given(arguments, "time_limit", "rng", "x0", "complex", "exact")
    if arguments.settings:
        keywords["options"] = {"settings": arguments.settings}
    if method != "auto":
        keywords["method"] = method
    run = functools.partial(eqsolve.solve, source, **keywords)
    return Call(run, lambda result: result.status == "solved")


def call_for(source: str, arguments: argparse.Namespace) -> Call:
    if arguments.sweep:
        return _sweep(source, arguments)
    if arguments.compare:
        return _compare(source, arguments)
    return _solve(source, arguments)
