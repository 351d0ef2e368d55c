"""Stops Python code that never looks at a clock, as SymPy's does not."""

import contextlib
import ctypes
import threading
from collections.abc import Callable
from typing import TypeVar

from eqsolve.core.clock import Deadline, OutOfTime

T = TypeVar("T")

_WATCH_SECONDS = 0.02


class _Stop(BaseException):
    """Not an Exception, which the stopped code might catch."""


def _raise_in(thread: int, kind: type[BaseException] | None) -> None:
    """None takes back one that has not yet been raised."""
    ctypes.pythonapi.PyThreadState_SetAsyncExc(
        ctypes.c_ulong(thread), ctypes.py_object(kind) if kind else None
    )


def within(deadline: Deadline, work: Callable[[], T]) -> T:
    """The result of the work, or OutOfTime. It runs in this thread, so Ctrl-C reaches it as usual."""
    deadline.check()
    thread = threading.get_ident()
    is_running = True
    lock = threading.Lock()
    finished = threading.Event()

    def watch() -> None:
        while not finished.wait(_WATCH_SECONDS):
            with lock:
                if is_running and deadline.passed:  # again and again, since a finaliser can swallow it
                    _raise_in(thread, _Stop)

    threading.Thread(target=watch, daemon=True).start()
    with contextlib.suppress(_Stop):
        try:
            return work()
        finally:
            is_running = False
            with lock:
                _raise_in(thread, None)
            finished.set()
    is_running = False
    finished.set()
    raise OutOfTime
