"""A result as the page shows it, and as its downloads."""

import json
import tempfile
from collections.abc import Callable, Iterable, Sequence
from enum import StrEnum
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from eqsolve.core.files import File
from eqsolve.present import figures
from eqsolve.present.blocks import Block, Formulas, Notes
from eqsolve.present.chart import Chart
from eqsolve.present.display import Displayed, blocks_of, panels_of, record_command
from eqsolve.present.page import fragment
from eqsolve.shell.web.tool import State

Reply: TypeAlias = dict[str, Any]
Frame: TypeAlias = Sequence[Sequence[float]]  # the ends of x, and perhaps of y, in the picture before


class Upload(NamedTuple):
    path: Path  # chosen by the server
    name: str  # the user's, for messages alone

    def read(self) -> File:
        return File(self.name, self.path.read_bytes())


class Job(NamedTuple):
    state: State
    log: Upload | None = None


Task: TypeAlias = Callable[[Job], Reply]


class Tone(StrEnum):
    """How the verdict is coloured."""

    PLAIN = "plain"
    GOOD = "good"
    PARTIAL = "partial"
    DANGER = "danger"


class Outcome(NamedTuple):
    result: Any
    command: str
    shows_steps: bool


def _chart(panel: figures.Panel, frame: Frame) -> Reply:
    chart = Chart()
    for scale, ends in zip((chart.x, chart.y), frame, strict=False):
        scale.set_limits(*ends)
    figures.draw([panel], [chart])
    return chart.to_dict()


def _charts(result: Displayed, frame: Frame) -> list[Reply]:
    return [
        {"key": f"{kind}-{place}", **_chart(panel, frame)}
        for kind, panels in panels_of(result).items()
        for place, panel in enumerate(panels)
    ]


class Parts(NamedTuple):
    """A result's blocks, sorted by their place on the page."""

    reading: list[Block]
    verdict: str
    notes: list[Block]
    body: list[Block]


def parts_of(outcome: Outcome, verdict: str | None = None) -> Parts:
    """The verdict is the first sentence, unless one is given. The reading is the first block's formulas."""
    blocks = blocks_of(outcome.result)
    if verdict is None:
        verdict = next((block for block in blocks if isinstance(block, str)), "")
    reading: list[Block] = [block for block in blocks[:1] if isinstance(block, Formulas)]
    notes: list[Block] = [block for block in blocks if isinstance(block, Notes)]
    body = [block for block in blocks if block not in (*reading, verdict, *notes)]
    if outcome.shows_steps:
        body += blocks_of(outcome.result.steps())
    return Parts(reading, verdict, notes, body)


def _html(blocks: Iterable[Block]) -> list[str]:
    return [html for block in blocks if (html := fragment([block]))]


def shown(outcome: Outcome, parts: Parts, tone: Tone, frame: Frame = ()) -> Reply:
    return {
        "verdict": {"text": parts.verdict, "tone": tone},
        "reading": _html(parts.reading),
        "notes": _html(parts.notes),
        "body": _html(parts.body),
        "charts": _charts(outcome.result, frame),
        "command": outcome.command,
    }


def download(name: str, text: str) -> Reply:
    return {"name": name, "text": text}


def written(name: str, write: Callable[[Path], None]) -> Reply:
    """The download of what a public method writes to a file."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        write(path)
        return download(name, path.read_text("utf-8"))


def downloads(stem: str, outcome_of: Callable[[Job], Outcome]) -> dict[str, Task]:
    """The tasks that every result can serve. `stem` names the files."""

    def report(job: Job) -> Reply:
        result, command, shows_steps = outcome_of(job)
        record_command(result, command, shows_steps=shows_steps)
        return written(f"{stem}.html", result.report)

    def as_csv(job: Job) -> Reply:
        return download(f"{stem}.csv", outcome_of(job).result.table("csv") + "\n")

    def as_latex(job: Job) -> Reply:
        return download(f"{stem}.tex", outcome_of(job).result.table("latex") + "\n")

    def as_json(job: Job) -> Reply:
        return download(f"{stem}.json", json.dumps(outcome_of(job).result.to_dict(), allow_nan=False) + "\n")

    return {"report": report, "csv": as_csv, "latex": as_latex, "json": as_json}


def remembering_the_last(work: Callable[[Job], Outcome]) -> Callable[[Job], Outcome]:
    """A download then gives the very result that is on the page, and gives it at once."""
    last: list[tuple[Job, Outcome]] = []

    def outcome_of(job: Job) -> Outcome:
        if not last or last[0][0] != job:
            last[:] = [(job, work(job))]
        return last[0][1]

    return outcome_of
