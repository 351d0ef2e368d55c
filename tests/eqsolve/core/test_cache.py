import os
import shutil
import subprocess
import sys

from support import ROOT

from eqsolve.core import jit

KERNEL = """
import numpy as np
from eqsolve.core import progress
from control_tuning.simulate import traces

with progress.shown():
    figures = traces.measure(np.array([[0.0, 2.0, 0.5, 0.0, 0.0]]), 1.0)
print(figures.iae, traces.__file__)
"""


def start(cache, install):
    variables = os.environ | {"NUMBA_CACHE_DIR": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-c", KERNEL], cwd=install, env=variables, **pipes)


def test_two_processes_share_a_cache_outside_the_install(tmp_path):
    install, cache = tmp_path / "install", tmp_path / "cache"
    for package in ("eqsolve", "control_tuning"):
        shutil.copytree(ROOT / package, install / package, ignore=shutil.ignore_patterns("__pycache__"))
    files = set(install.rglob("*"))
    runs = [process.communicate() for process in [start(cache, install) for _ in range(2)]]
    runs.append(start(cache, install).communicate())
    assert all(out.startswith(f"1.0 {install}") for out, _ in runs)
    assert "ompiling" in runs[0][1] + runs[1][1] and not runs[2][1]
    assert set(install.rglob("*")) == files


def test_a_change_in_any_file_below_the_kernels_gives_a_new_cache(tmp_path):
    package = tmp_path / "eqsolve"
    shutil.copytree(ROOT / "eqsolve", package, ignore=shutil.ignore_patterns("__pycache__"))
    digest = jit._source_digest.__wrapped__
    seen = [digest(package)]
    for name in ("workspace.py", "program.py", "functions.py", "rounding.py"):
        path = min(path for path in package.rglob(name) if "language" not in path.parts)
        path.write_text(path.read_text("utf-8") + "\nCHANGED = 1\n", "utf-8")
        seen.append(digest(package))
    assert len(set(seen)) == len(seen)


def test_kernels_compile_where_numba_refuses_its_private_option(tmp_path):
    refusing = (
        "import numba\n"
        "for kind in numba.core.cpu.CPUTargetOptions.__mro__:\n"
        "    if '_nrt' in vars(kind): del kind._nrt\n"
    )
    variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    out = subprocess.check_output([sys.executable, "-c", refusing + KERNEL], env=variables, text=True)
    assert out.startswith("1.0")
