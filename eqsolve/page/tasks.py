"""What the page can ask a worker for."""

import json
from typing import Any

import eqsolve
from eqsolve.api.system import source_of
from eqsolve.calls import call_for
from eqsolve.core import jit
from eqsolve.core.errors import InputError
from eqsolve.page.script import script_for
from eqsolve.page.sliders import sliders_for
from eqsolve.page.tool import TOOL
from eqsolve.shell.web import answers
from eqsolve.shell.web.answers import Frame, Job, Outcome, Reply, Task, Tone
from eqsolve.shell.web.state import TEXT, as_argv, command_line, options_of

_MOST_AXES = 2
_WARMING_EXAMPLES = 5  # these use all the usual kernels


@answers.remembering_the_last
def _outcome(job: Job) -> Outcome:
    text = job.state.get(TEXT, "")
    options = options_of(TOOL, job.state)
    arguments = TOOL.parser.read(as_argv(options))
    result = call_for(text, arguments).run()
    return Outcome(result, command_line(TOOL.parser.prog, text, options), arguments.steps)


def _tone(result: Any) -> Tone:
    if not isinstance(result, eqsolve.SolveResult) or result.formulas:
        return Tone.PLAIN
    is_all_proved = result.complete and all(root.proven for root in result.roots)
    return Tone.GOOD if is_all_proved else Tone.PARTIAL


def _verdict(result: Any) -> str | None:
    """For the results that have none of their own."""
    if isinstance(result, eqsolve.SolveResult) and result.formulas:
        return "The answer is a formula."
    if not isinstance(result, eqsolve.Comparison):
        return None
    scores = ", ".join(f"{row['method']} {row['successes']} of {row['runs']}" for row in result.rows)
    return f"Runs that reached a root: {scores}."


def _sliders(text: str, result: Any) -> Reply:
    if not isinstance(result, eqsolve.Sweep):
        return sliders_for(text, result.system)
    system = result[0].system
    try:  # so that the swept constant's slider keeps the value in the text
        return sliders_for(text, eqsolve.parse(text, complex=source_of(system).given.is_complex))
    except InputError:
        return sliders_for(text, system)


def _frame(job: Job, result: Any) -> Frame:
    """While a slider moves, the page asks to keep the axes that stand for unknowns."""
    if (
        not isinstance(result, eqsolve.SolveResult)
        or len(result.variables) > _MOST_AXES
        or "complex" in job.state
    ):
        return ()
    frame: Frame = json.loads(job.state.get("frame", "[]"))
    return frame[: len(result.variables)]


def _answer(job: Job) -> Reply:
    outcome = _outcome(job)
    result = outcome.result
    parts = answers.parts_of(outcome, _verdict(result))
    shown = answers.shown(outcome, parts, _tone(result), _frame(job, result))
    return shown | _sliders(job.state.get(TEXT, ""), result)


def _python(job: Job) -> Reply:
    arguments = TOOL.parser.read(as_argv(options_of(TOOL, job.state)))
    return answers.download("roots.py", script_for(call_for(job.state.get(TEXT, ""), arguments).run))


TASKS: dict[str, Task] = {"answer": _answer, "python": _python, **answers.downloads("roots", _outcome)}


def warm_up() -> None:
    for example in TOOL.examples[: 1 if jit.is_disabled() else _WARMING_EXAMPLES]:
        _answer(Job(example.state))
