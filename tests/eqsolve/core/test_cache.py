"""A cache folder in any state costs time and nothing else."""

import os
import shutil
import subprocess
import sys

import pytest
from support import ROOT

from eqsolve.core import cache

# Enough work that the one small kernel which it needs is compiled at once.
JOB = """
import numpy as np
import eqsolve
from eqsolve.core import progress

with progress.shown():
    values = eqsolve.parse("x^2 = 2").objective(np.full((1, 2_000_000), 3.0))
print(values.sum(), eqsolve.__file__)
"""


def start(folder, prelude="", cwd=None):
    variables = os.environ | {"NUMBA_CACHE_DIR": str(folder), "PYTHONDONTWRITEBYTECODE": "1"}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-c", prelude + JOB], cwd=cwd, env=variables, **pipes)


def compiles(process):
    """Checks the answer, and tells whether the process had to compile."""
    out, errors = process.communicate()
    assert out.startswith("14000000.0 "), errors
    return "Compiling" in errors


@pytest.fixture
def install(tmp_path):
    shutil.copytree(
        ROOT / "eqsolve", tmp_path / "install" / "eqsolve", ignore=shutil.ignore_patterns("__pycache__")
    )
    return tmp_path / "install"


def test_two_processes_fill_a_cache_and_damage_to_it_is_mended(tmp_path, install):
    folder = tmp_path / "cache"
    files = set(install.rglob("*"))
    one = start(folder, cwd=install)
    other = start(folder, cwd=install)
    assert compiles(one) | compiles(other)
    compiles(start(folder, cwd=install))  # it may have to mend what the two wrote over each other
    assert not compiles(start(folder, cwd=install))
    for path in folder.rglob("*.nbc"):
        data = path.read_bytes()
        path.write_bytes(data[:500] + bytes(2000) + data[2500:])  # still a valid pickle
    next(folder.rglob("*.nbi")).write_bytes(b"")
    assert compiles(start(folder, cwd=install))
    assert set(install.rglob("*")) == files


def test_a_folder_that_cannot_be_written_leaves_the_install_alone(tmp_path, install):
    (tmp_path / "file").touch()
    files = set(install.rglob("*"))
    assert compiles(start(tmp_path / "file" / "cache", cwd=install))
    assert set(install.rglob("*")) == files


def test_a_full_disk_and_a_numba_without_its_private_option(tmp_path):
    prelude = (
        "import numba, resource, signal\n"
        "for kind in numba.core.cpu.CPUTargetOptions.__mro__:\n"
        "    if '_nrt' in vars(kind): del kind._nrt\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))\n"
    )
    pytest.importorskip("resource")
    assert compiles(start(tmp_path, prelude))
    assert not list(tmp_path.rglob("*.nbc"))


def test_a_change_in_any_file_below_the_kernels_gives_a_new_cache(install):
    package = install / "eqsolve"
    digest = cache._source_digest.__wrapped__
    seen = [digest(package)]
    for name in ("roots/prove/workspace.py", "tape/program.py", "model/functions.py", "tape/rounding.py"):
        with open(package / name, "a", encoding="utf-8") as file:
            file.write("CHANGED = 1\n")
        seen.append(digest(package))
    assert len(set(seen)) == len(seen)
