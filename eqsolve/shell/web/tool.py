"""What the server needs to know of a command."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from eqsolve.core.files import File
from eqsolve.shell.command import Parser

# All that the user has chosen. The page keeps it in its address, so its keys stay valid in later releases.
State: TypeAlias = Mapping[str, str]


class Example(NamedTuple):
    title: str
    state: State
    log: File | None = None


@dataclass(frozen=True)
class Tool:
    port: int  # fixed, so that a link works on another machine
    make_parser: Callable[[], Parser]
    controls: Sequence[str]  # the options, without dashes, that have a control of their own on the page
    folder: Path  # of its own HTML and scripts
    tasks: str  # the module, for workers to import, that has `TASKS` and `warm_up`
    examples: Sequence[Example]
    choices: Mapping[str, Any] = field(default_factory=dict)  # for the page's menus
    most_upload_bytes: int = 0
    # Whether plain Python may answer while the kernels are still being compiled.
    can_interpret: Callable[[State], bool] = lambda state: False

    @cached_property
    def parser(self) -> Parser:
        return self.make_parser()
