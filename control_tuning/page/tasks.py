"""What the page can ask a worker for."""

import argparse
import functools
from typing import Any

from control_tuning import Comparison, Fit, Tuning, calls
from control_tuning.api.result import cautions_of
from control_tuning.model.forms import FILTERS, FORMS, PARALLEL
from control_tuning.page import dials, logs
from control_tuning.page.tool import TOOL
from eqsolve.core.errors import InputError
from eqsolve.present.blocks import Code
from eqsolve.shell.command import Option
from eqsolve.shell.web import answers
from eqsolve.shell.web.answers import Job, Outcome, Reply, Task, Tone
from eqsolve.shell.web.state import TEXT, as_argv, command_line, options_of

_ONLY_FOR_A_SEARCH = ("--method", "--setpoint-weights", "--compare", "--runs", "--steps")
_WARMING_STATES = (TOOL.examples[0].state, {**TOOL.examples[0].state, "sample-time": "0.5"})


def _gains_set_the_filter(job: Job) -> bool:
    form = FORMS.get(job.state.get("form", ""), PARALLEL)
    given = list(form.settings.values())[: len(job.state["gains"].split(","))]
    return any(meaning in FILTERS for meaning in given)


def _options(job: Job) -> list[Option]:
    """While the gains' sliders are in use, the options of the search wait for the next one."""
    options = options_of(TOOL, job.state)
    if "gains" in job.state:
        resting = (*_ONLY_FOR_A_SEARCH, *(["--filter"] if _gains_set_the_filter(job) else []))
        options = [option for option in options if option.flag not in resting]
    return [Option("--data", job.log.name), *options] if job.log else options


def _arguments(job: Job) -> argparse.Namespace:
    arguments = TOOL.parser.read(as_argv(_options(job)))
    text = "" if job.log else job.state.get(TEXT, "")
    arguments.plant = [text] if text.strip() else []
    calls.check(arguments)
    return arguments


@answers.remembering_the_last
def _outcome(job: Job) -> Outcome:
    arguments = _arguments(job)
    text = "".join(arguments.plant)
    result, _ = calls.result_for(logs.fit_of(job.log, arguments) if job.log else text or None, arguments)
    return Outcome(result, command_line(TOOL.parser.prog, text, _options(job)), arguments.steps)


def _tone(result: Any) -> Tone:
    if isinstance(result, Tuning):
        if not result.stable:
            return Tone.DANGER
        return Tone.GOOD if result.feasible and not cautions_of(result) else Tone.PARTIAL
    return Tone.PARTIAL if isinstance(result, Fit) else Tone.PLAIN


def _verdict(result: Any) -> str | None:
    """For the results that have none of their own."""
    if isinstance(result, Fit):
        return "The log gives no model to tune for: see the notes."
    if not isinstance(result, Comparison):
        return None
    unstable = [row["method"] for row in result.rows if row["gains"] and not row["stable"]]
    warning = f" UNSTABLE with the gains of {', '.join(unstable)}." if unstable else ""
    return f"Methods compared: {', '.join(row['method'] for row in result.rows)}.{warning}"


def _answer(job: Job) -> Reply:
    outcome = _outcome(job)
    result = outcome.result
    parts = answers.parts_of(outcome, _verdict(result))
    if not isinstance(result, Tuning):
        return answers.shown(outcome, parts, _tone(result))
    to_paste = [block for block in parts.body if isinstance(block, Code)]
    parts = parts._replace(body=[block for block in parts.body if block not in to_paste])
    return answers.shown(outcome, parts, _tone(result)) | {
        "tiles": dials.tiles(result),
        "form": result.form,
        "settings": dials.settings(result),
        "paste": "\n".join(line for block in to_paste for line in block.lines),
        "limits": dials.limits(result),
        "fitted": result.fit.plant if result.fit else "",
    }


def _picker(job: Job) -> Reply:
    if job.log is None:
        raise InputError("Drop a log on the page first.")
    return logs.picker(job.log, _arguments(job))


def _export(name: str, job: Job) -> Reply:
    result = _outcome(job).result
    if not isinstance(result, Tuning):
        raise InputError("Code is written for one controller, and this result is not one.")
    if not result.feasible:
        raise InputError("No code is written for a loop that is unstable or breaks a limit.")
    if result.sample_time is None:
        raise InputError("Code runs at a sample time. Enter one under Controller, and download it again.")
    return answers.written(name, result.export)


TASKS: dict[str, Task] = {
    "answer": _answer,
    "picker": _picker,
    "c": functools.partial(_export, "pid.c"),
    "python": functools.partial(_export, "pid.py"),
    **answers.downloads("tuning", _outcome),
}


def warm_up() -> None:
    for state in _WARMING_STATES:
        _answer(Job(state))
