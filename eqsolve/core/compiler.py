"""Numba, which is imported only once some work has shown that it is worth the wait.

Kernels allocate nothing: callers pass the work space. That lets Numba leave out reference counting,
which roughly halves the compile time. Each kernel has one signature, which keeps the cache safe when
two processes fill it at once. `fastmath` must stay off, or the interval bounds would not hold.
"""

import contextlib
import ctypes
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
from numba.core import event
from numba.extending import typeof_impl

from eqsolve.core import progress

_MOST_FAILED_WRITES = 20  # more than the kernels that any one calls
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_int64, ctypes.c_int64, *[ctypes.c_double] * 4)
_pointers: list[Any] = []  # kept alive for the machine code
if hasattr(numba.core.cpu.CPUTargetOptions, "_nrt"):  # a private option, which a later Numba may refuse
    _OPTIONS["_nrt"] = False


def inner_dispatcher(function: Callable[..., Any]) -> Any:
    """The function, to be compiled along with whatever calls it."""
    options: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True}
    return numba.njit(**options)(function)


def stand_in_for(kind: type, compiled_form: Callable[[Any], Any]) -> None:
    """Wherever compiled code calls an object of this class, it calls `compiled_form(object)` instead."""

    def type_of(value: Any, context: Any) -> Any:
        return numba.core.registry.cpu_target.typing_context.resolve_value_type(compiled_form(value))

    typeof_impl.register(kind)(type_of)


def exported(name: str, function: Callable[..., float]) -> Any:
    """A callback as a symbol that machine code links to by name, so that the code can be cached."""
    pointer = _CALLBACK(function)
    _pointers.append(pointer)
    llvmlite.binding.add_symbol(name, ctypes.cast(pointer, ctypes.c_void_p).value)
    whole, real = numba.types.int64, numba.types.float64
    return numba.types.ExternalFunction(name, real(whole, whole, real, real, real, real))


def dispatcher(function: Callable[..., Any], folder: Path | None) -> Any:
    """The function, to be compiled on its first call. The machine code is kept in `folder`, if any."""
    settings: Any = numba.config
    before = settings.CACHE_DIR
    settings.CACHE_DIR = str(folder or before)
    try:
        return numba.njit(cache=folder is not None, nogil=True, **_OPTIONS)(function)
    except RuntimeError:  # the source is in an archive, or there is nowhere to write after all
        return numba.njit(nogil=True, **_OPTIONS)(function)
    finally:
        settings.CACHE_DIR = before


def compile_for(function: Any, arguments: tuple[Any, ...]) -> Any:
    """Compile or load a dispatcher's code for these arguments, without running it."""
    signature = tuple(map(numba.typeof, arguments))
    for _ in range(_MOST_FAILED_WRITES):
        # When the disk is full, the code that could not be saved is still there for the next attempt.
        with contextlib.suppress(OSError):
            function.compile(signature)
            break
    return function


class _Announcer(event.Listener):
    def on_start(self, happening: Any) -> None:
        function = happening.data["dispatcher"].py_func
        if function.__module__.partition(".")[0] in ("eqsolve", "control_tuning"):
            progress.compiling(function.__name__)

    def on_end(self, happening: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
