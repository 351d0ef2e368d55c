"""Numerical code reports progress here. Nothing is shown unless a command is listening."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.status import Status

_QUIET_SECONDS = 0.7  # a job that ends sooner shows no progress


class _Display:
    def __init__(self) -> None:
        self.started = time.perf_counter()
        self.announced_compiling = False
        self.status: Status | None = None

    def show(self, message: str) -> None:
        if time.perf_counter() - self.started < _QUIET_SECONDS or not sys.stderr.isatty():
            return
        from rich.console import Console
        from rich.text import Text

        if self.status is None:
            self.status = Console(stderr=True).status(Text(message))
            self.status.start()
        self.status.update(Text(message))


_display: ContextVar[_Display | None] = ContextVar("display", default=None)
_prompt = _Display()  # someone is waiting at a prompt or in a notebook; they are told of compiling alone


def report(message: str) -> None:
    if display := _display.get():
        display.show(message)


def _is_interactive() -> bool:
    return hasattr(sys, "ps1") or "ipykernel" in sys.modules


def compiling(name: str) -> None:
    """Say, once, why this run is slow, and show each function as it is compiled."""
    display = _display.get() or (_prompt if _is_interactive() else None)
    if display and not display.announced_compiling:
        display.announced_compiling = True
        print("Compiling the numerical kernels for this job. Later runs reuse them.", file=sys.stderr)
    report(f"Compiling {name.strip('_').replace('_', ' ')}")


@contextmanager
def shown() -> Iterator[None]:
    """Show the reports on standard error while the block runs."""
    display = _Display()
    token = _display.set(display)
    try:
        yield
    finally:
        _display.reset(token)
        if display.status is not None:
            display.status.stop()
