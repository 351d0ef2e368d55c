import os
import shutil
import subprocess
import sys

from support import ROOT

KERNEL = """
import numpy as np
from eqsolve import progress
from control_tuning import traces

with progress.shown():
    figures = np.zeros(7)
    traces.measure(np.array([[0.0, 2.0, 0.5, 0.0, 0.0]]), 1, 1.0, figures)
print(figures[traces.IAE], traces.__file__)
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
