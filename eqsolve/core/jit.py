"""How kernels are compiled and cached.

Kernels allocate nothing: callers pass the work space. That lets Numba leave out reference counting,
which roughly halves the compile time. Each kernel has one signature, which keeps the cache safe when
two processes fill it at once. `fastmath` must stay off, or the interval bounds would not hold.
"""

import functools
import hashlib
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event

from eqsolve.core import clock, progress

F = TypeVar("F", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
if hasattr(numba.core.cpu.CPUTargetOptions, "_nrt"):  # a private option, which a later Numba may refuse
    _OPTIONS["_nrt"] = False
# The layers above the kernels. No kernel can import them, so a change there needs no compiling.
_UPPER_LAYERS = ("api", "views", "language", "symbolic", "present", "shell")


def _package_of(function: Callable[..., Any]) -> Path:
    return Path(function.__code__.co_filename).parents[function.__module__.count(".") - 1]


@functools.cache
def _source_digest(package: Path) -> bytes:
    digest = hashlib.sha256()
    for path in sorted(package.rglob("*.py")):
        name = path.relative_to(package)
        if name.parts[0] not in _UPPER_LAYERS:
            digest.update(name.as_posix().encode() + b"\0" + path.read_bytes())
    return digest.digest()


def _cache_folder(function: Callable[..., Any]) -> str:
    """A folder named after all the source that a kernel could depend on.

    Numba notices a change only in a kernel's own file, not in its helpers, constants or named tuples.
    """
    digests = _source_digest(_package_of(function)) + _source_digest(_package_of(_cache_folder))
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("eqsolve-toolkit")
    return os.path.join(base, hashlib.sha256(digests).hexdigest()[:16])


def helper(function: F) -> F:
    """Compile a function that only kernels call."""
    options: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True}
    return cast(F, numba.njit(**options)(function))


def kernel(function: F) -> F:
    """Compile a function on its first call, and keep the machine code on disk."""
    settings: Any = numba.config
    before = settings.CACHE_DIR
    settings.CACHE_DIR = _cache_folder(function)
    try:
        return cast(F, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    except RuntimeError:  # nowhere to write
        return cast(F, numba.njit(nogil=True, **_OPTIONS)(function))
    finally:
        settings.CACHE_DIR = before


class _CompileWatch(event.Listener):
    """Announces compilation and adds up its time, which no time limit is charged for."""

    depth = 0
    started = 0.0

    def on_start(self, _: Any) -> None:
        if self.depth == 0:
            self.started = time.perf_counter()
            progress.compiling()
        self.depth += 1

    def on_end(self, _: Any) -> None:
        self.depth -= 1
        if self.depth == 0:
            clock.leave_out(time.perf_counter() - self.started)


event.register("numba:compile", _CompileWatch())
