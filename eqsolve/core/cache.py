"""Where machine code is kept. A folder that is damaged, read-only or shared costs time and nothing else."""

import contextlib
import functools
import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import platformdirs

# The layers above the kernels. No kernel can import them, so a change there needs no compiling.
_UPPER_LAYERS = ("api", "views", "language", "symbolic", "present", "shell")
_NUMBA_FILES = "*.nb[ic]"
_SEAL = ".sha256"
_NAME_LENGTH = 16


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


def folder_of(function: Callable[..., Any]) -> Path:
    """A folder named after all the source that a kernel could depend on, and after where it is installed.

    Numba notices a change only in a kernel's own file, not in its helpers, constants or named tuples.
    """
    package = _package_of(function)
    key = _source_digest(package) + _source_digest(_package_of(folder_of)) + os.fsencode(package)
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("eqsolve-toolkit")
    return Path(base, hashlib.sha256(key).hexdigest()[:_NAME_LENGTH])


def holds(function: Callable[..., Any]) -> bool:
    """Whether the kernel seems to have been compiled before. A wrong answer only costs time."""
    index = f"{Path(function.__code__.co_filename).stem}.{function.__name__}-*.nbi"
    try:
        return any(folder_of(function).rglob(index))
    except OSError:
        return False


def _seal_of(path: Path) -> Path:
    return path.with_name(path.name + _SEAL)


def _checksum(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()


def _is_sound(path: Path) -> bool:
    try:
        return _seal_of(path).read_bytes() == _checksum(path)
    except OSError:
        return False


@functools.cache
def is_usable(folder: Path) -> bool:
    """Removes what is damaged, since Numba would run it unchecked. False if the folder cannot be written."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for place in (folder, *(path for path in folder.iterdir() if path.is_dir())):
            tempfile.TemporaryFile(dir=place).close()
        for path in folder.rglob(_NUMBA_FILES):
            if not _is_sound(path):
                path.unlink(missing_ok=True)
    except OSError:
        return False
    return True


def seal(folder: Path) -> None:
    """Record a checksum beside each file that has just been written."""
    with contextlib.suppress(OSError):
        for path in folder.rglob(_NUMBA_FILES):
            if not _is_sound(path):
                _seal_of(path).write_bytes(_checksum(path))
