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

from eqsolve import clock, progress

F = TypeVar("F", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


@functools.cache
def _cache_folder(package: Path) -> str:
    """A folder named after the package's kernel sources.

    Numba notices a change only in a kernel's own file, not in the files of the helpers that it calls.
    """
    digest = hashlib.sha256()
    for path in sorted(package.rglob("*.py")):
        source = path.read_bytes()
        if b"eqsolve.jit" in source or path.name in ("jit.py", "program.py"):
            digest.update(source)
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("eqsolve-toolkit")
    return os.path.join(base, digest.hexdigest()[:16])


def helper(function: F) -> F:
    """Compile a function that only kernels call."""
    options: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True}
    return cast(F, numba.njit(**options)(function))


def kernel(function: F) -> F:
    """Compile a function on its first call, and keep the machine code on disk."""
    package = Path(function.__code__.co_filename).parents[function.__module__.count(".") - 1]
    settings: Any = numba.config
    before, settings.CACHE_DIR = settings.CACHE_DIR, _cache_folder(package)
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
