"""Stops Python code that never looks at a clock, as SymPy's does not."""

import ctypes
import threading
from collections.abc import Callable
from typing import TypeVar

from eqsolve.core.clock import Deadline, OutOfTime

T = TypeVar("T")

_WATCH_SECONDS = 0.02


class _Stop(BaseException):
    """Not an Exception, which the stopped code might catch."""


def _let_stop_arrive() -> None:
    """Python delivers it on entering a function. Taking one back instead would hang a debugger."""


class _Watch(threading.Thread):
    """Stops the thread that made it, while it is armed and the deadline has passed."""

    def __init__(self, deadline: Deadline) -> None:
        super().__init__(daemon=True)
        self.deadline = deadline
        self.watched = ctypes.c_ulong(threading.get_ident())
        self.is_armed = False
        self.sending = threading.Lock()
        self.finished = threading.Event()

    def run(self) -> None:
        while not self.finished.wait(_WATCH_SECONDS):
            with self.sending:
                if (
                    self.deadline.passed and self.is_armed
                ):  # again and again, since a finaliser can swallow it
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(self.watched, ctypes.py_object(_Stop))


def within(deadline: Deadline, work: Callable[[], T]) -> T:
    """The result of the work, or OutOfTime. It runs in this thread, so Ctrl-C reaches it as usual."""
    deadline.check()
    watch = _Watch(deadline)
    try:
        try:
            watch.start()
            watch.is_armed = True
            return work()
        finally:
            watch.is_armed = False
            with watch.sending:
                _let_stop_arrive()
    except _Stop:
        raise OutOfTime from None
    finally:
        watch.finished.set()
