"""Numerical code reports progress here. Nothing is shown unless a command or a page is listening."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from rich.status import Status

_QUIET_SECONDS = 0.7  # a job that ends sooner shows no progress


class Listener(Protocol):
    def show(self, message: str) -> None:
        """It may raise, to end the job at this safe point."""

    def show_compiling(self, message: str) -> None:
        """It must not raise, since Numba is at work."""


class _Display:
    def __init__(self) -> None:
        self.started = time.perf_counter()
        self.announced_compiling = False
        self.status: Status | None = None

    def announce_compiling(self) -> None:
        """Say, once, why this run is slow."""
        if not self.announced_compiling:
            self.announced_compiling = True
            print("Compiling the numerical kernels for this job. Later runs reuse them.", file=sys.stderr)

    def show_compiling(self, message: str) -> None:
        self.announce_compiling()
        self.show(message)

    def show(self, message: str) -> None:
        if time.perf_counter() - self.started < _QUIET_SECONDS or not sys.stderr.isatty():
            return
        from rich.console import Console
        from rich.text import Text

        if self.status is None:
            self.status = Console(stderr=True).status(Text(message))
            self.status.start()
        self.status.update(Text(message))


_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_prompt = _Display()  # someone is waiting at a prompt or in a notebook; they are told of compiling alone


def report(message: str) -> None:
    if listener := _listener.get():
        listener.show(message)


def _is_interactive() -> bool:
    return hasattr(sys, "ps1") or "ipykernel" in sys.modules


def compiling(name: str) -> None:
    if listener := _listener.get():
        listener.show_compiling(f"Compiling {name.strip('_').replace('_', ' ')}")
    elif _is_interactive():
        _prompt.announce_compiling()


@contextmanager
def heard_by(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def shown() -> Iterator[None]:
    """Show the reports on standard error while the block runs."""
    display = _Display()
    try:
        with heard_by(display):
            yield
    finally:
        if display.status is not None:
            display.status.stop()
