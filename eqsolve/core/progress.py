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


def report(message: str) -> None:
    if display := _display.get():
        display.show(message)


def compiling() -> None:
    """Say, once, why this run is slow."""
    display = _display.get()
    if display and not display.announced_compiling:
        display.announced_compiling = True
        print("Compiling the numerical kernels for this job. Later runs reuse them.", file=sys.stderr)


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
