"""Kernels have one source and two tiers: they run as plain Python until the work is worth compiling.

Python takes hundreds of times as long as machine code, but compiling takes seconds, and even loading Numba
takes longer than most systems need. Both tiers give the same answers. Neither compiling nor most of the time
spent interpreting counts against a time limit, so the tier does not decide how far a search gets.
"""

import functools
import inspect
import math
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numpy as np

from eqsolve.core import clock

P = ParamSpec("P")
R = TypeVar("R")
F = TypeVar("F", bound=Callable[..., Any])

_PATIENCE_TO_COMPILE = 1.0  # seconds of interpreting, by all kernels together
_PATIENCE_TO_LOAD = 0.35  # the same, where the machine code is on disk
_OWN_SHARE = 0.05  # of the patience; a kernel that has used less is not worth compiling
_SECONDS_FOR_AN_OPERATION = 2e-5  # on intervals
_SLOWDOWN = 300


class _Thread(threading.local):
    is_interpreting = False
    is_timing = False


_thread = _Thread()
_switching = threading.RLock()


@contextmanager
def timing() -> Iterator[None]:
    """Kernels are compiled at once in this block, since times that users see must be real and alike."""
    before = _thread.is_timing
    _thread.is_timing = True
    try:
        yield
    finally:
        _thread.is_timing = before


def is_disabled() -> bool:
    """Numba's own switch keeps every kernel in Python."""
    return os.environ.get("NUMBA_DISABLE_JIT", "0") != "0"


class Helper(functools.partial[Any]):
    """A function that only kernels call. As a `partial`, it costs the Python tier next to nothing."""

    @functools.cached_property
    def dispatcher(self) -> Any:
        return _compiler().inner_dispatcher(self.func)


class Lenient:
    """A function of `math` that gives infinity or NaN where Python would raise, as compiled code does."""

    def __init__(self, function: Callable[..., float], fallback: Callable[..., Any]) -> None:
        self.function = function
        self.fallback = fallback

    def __call__(self, *arguments: float) -> float:
        try:
            return self.function(*arguments)
        except (ValueError, OverflowError):
            return float(self.fallback(*arguments))


class Callback:
    """A Python function that kernels can call, with two whole numbers and four floats. It returns a float.

    Machine code cannot pass an exception on. So an error gives NaN, and Ctrl-C waits for the kernel's end.
    """

    every: list["Callback"] = []
    is_in_use = False  # by any tape so far

    def __init__(self, function: Callable[..., float]) -> None:
        self.function = function
        Callback.every.append(self)

    def __call__(self, *arguments: Any) -> float:
        try:
            return self.function(*arguments)
        except Exception:
            return math.nan

    @functools.cached_property
    def symbol(self) -> Any:
        return _compiler().exported(f"{self.function.__module__}.{self.function.__name__}", self)


@contextmanager
def _interrupts_deferred() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGINT) is None:
        yield
        return
    received = []
    before = signal.signal(signal.SIGINT, lambda number, _: received.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
        if received:
            signal.raise_signal(signal.SIGINT)


class Kernel(Generic[P, R]):
    """A function that Python calls. `operations` estimates the work of a call from its arguments."""

    interpreted_by_all = 0.0  # seconds

    def __init__(self, function: Callable[P, R], operations: Callable[..., float] | None) -> None:
        functools.update_wrapper(self, function)
        self.function = function
        self.operations = operations
        self.interpreted = 0.0  # seconds
        self.machine_code: Callable[P, R] | None = None

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        if self.machine_code is not None:
            if not Callback.is_in_use:
                return self.machine_code(*args, **kwargs)
            with _interrupts_deferred():
                return self.machine_code(*args, **kwargs)
        if _thread.is_interpreting:  # the calling kernel answers for the time
            return self.function(*args, **kwargs)
        if self._is_worth_compiling(self.operations(*args, **kwargs) if self.operations else math.inf):
            return self._compile(*args, **kwargs)
        return self._interpret(*args, **kwargs)

    @property
    def is_compiled(self) -> bool:
        return self.machine_code is not None

    def _is_worth_compiling(self, operations: float) -> bool:
        expected = operations * _SECONDS_FOR_AN_OPERATION

        def exceeds(patience: float) -> bool:
            own = self.interpreted + expected
            return Kernel.interpreted_by_all + expected > patience and own > _OWN_SHARE * patience

        if is_disabled():
            return False
        if _thread.is_timing or exceeds(_PATIENCE_TO_COMPILE):
            return True
        return exceeds(_PATIENCE_TO_LOAD) and self._is_on_disk

    @functools.cached_property
    def _is_on_disk(self) -> bool:
        from eqsolve.core import cache

        return cache.holds(self.function)

    def _interpret(self, *args: P.args, **kwargs: P.kwargs) -> R:
        started = time.perf_counter()
        busy_before = time.thread_time()  # on a crowded machine, compiling would be slower too
        _thread.is_interpreting = True
        try:
            with np.errstate(all="ignore"):
                result = self.function(*args, **kwargs)
        finally:
            _thread.is_interpreting = False
        busy = time.thread_time() - busy_before
        self.interpreted += busy
        Kernel.interpreted_by_all += busy
        if not is_disabled():
            clock.leave_out((time.perf_counter() - started) * (1 - 1 / _SLOWDOWN))
        return result

    @functools.cached_property
    def dispatcher(self) -> Any:
        from eqsolve.core import cache

        folder = cache.folder_of(self.function)
        return _compiler().dispatcher(self.function, folder if cache.is_usable(folder) else None)

    def _compile(self, *args: P.args, **kwargs: P.kwargs) -> R:
        from eqsolve.core import cache

        in_order = inspect.signature(self.function).bind(*args, **kwargs).args
        with _switching, clock.stopped():
            _ = [callback.symbol for callback in Callback.every]  # code from the cache is linked to them
            self.machine_code = _compiler().compile_for(self.dispatcher, in_order)
            cache.seal(cache.folder_of(self.function))
        return self(*args, **kwargs)


@functools.cache
def _compiler() -> Any:
    from eqsolve.core import compiler

    compiler.stand_in_for(Kernel, lambda kernel: kernel.dispatcher)
    compiler.stand_in_for(Helper, lambda helper: helper.dispatcher)
    compiler.stand_in_for(Lenient, lambda lenient: lenient.function)
    compiler.stand_in_for(Callback, lambda callback: callback.symbol)
    return compiler


def helper(function: F) -> F:
    return cast(F, Helper(function))


def kernel(function: Callable[P, R]) -> Kernel[P, R]:
    """A kernel that is always too slow to interpret."""
    return Kernel(function, None)


def light_kernel(operations: Callable[..., float]) -> Callable[[Callable[P, R]], Kernel[P, R]]:
    """A kernel that starts in Python. `operations` takes the kernel's own arguments."""
    return lambda function: Kernel(function, operations)
