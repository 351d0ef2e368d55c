"""The command `pidtune`."""

import argparse
import sys
from collections.abc import Sequence
from typing import Any

import control_tuning
from control_tuning import calls
from control_tuning.flags import make_parser
from eqsolve.shell import command


def _export(tuning: "control_tuning.Tuning", path: str) -> None:
    if tuning.feasible:
        tuning.export(path)
    else:
        print(f"pidtune: {path} is not written: the loop is unstable or breaks a limit.", file=sys.stderr)


def _job(arguments: argparse.Namespace) -> tuple[Any, bool]:
    calls.check(arguments)
    plant: Any = "\n".join(arguments.plant) if arguments.plant else None
    if arguments.data is not None:
        plant = control_tuning.identify(arguments.data, **calls.fit_keywords(arguments))
    result, is_success = calls.result_for(plant, arguments)
    if arguments.export is not None and isinstance(result, control_tuning.Tuning):
        _export(result, arguments.export)
    return result, is_success


def _serve(arguments: argparse.Namespace, argv: Sequence[str]) -> None:
    from control_tuning.logs.formats.sources import load
    from control_tuning.page.tool import TOOL
    from eqsolve.shell.web.launch import launch

    calls.check(arguments)
    log = None if arguments.data is None else load(arguments.data)
    launch(TOOL, "\n".join(arguments.plant), argv, arguments.port, log)


def main(argv: Sequence[str] | None = None) -> int:
    return command.run(make_parser(), _job, _serve, argv)
