import ctypes
import runpy
import shutil
import subprocess

import control
import numpy as np
import pytest

from control_tuning import PID, InputError, evaluate, tune
from control_tuning.cli import main as pidtune

WRAPPER = """#include "pid.c"
static pid_state pid;
void start(double y0, double u0) { pid_init(&pid, y0, u0); }
double step(double r, double y) { return pid_step(&pid, r, y); }
"""


def compiled(folder, y0, u0):
    if not shutil.which("cc"):
        pytest.skip("no C compiler")
    (folder / "wrapper.c").write_text(WRAPPER)
    flags = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"]
    subprocess.run(["cc", *flags, "wrapper.c", "-o", "pid.so"], cwd=folder, check=True)
    library = ctypes.CDLL(str(folder / "pid.so"))
    library.start.argtypes = library.step.argtypes = [ctypes.c_double] * 2
    library.step.restype = ctypes.c_double
    library.start(y0, u0)
    return library.step


@pytest.mark.parametrize("name", ["pid.c", "pid.py"])
@pytest.mark.parametrize("actuator", [{"limit": (-0.2, 2.4)}, {"limit": 2.4, "anti_windup": False}, {}])
def test_exported_code_matches_the_simulation(tmp_path, name, actuator):
    result = evaluate(
        "exp(-0.6s)/((4s+1)(s+1))", PID(3, 1, 1.5, 0.2, 0.7, 0.4), sample_time=0.2, step=2, **actuator
    )
    result.export(tmp_path / name)
    y0, u0 = 300.0, 40.0
    step = (
        compiled(tmp_path, y0, u0) if name == "pid.c" else runpy.run_path(tmp_path / name)["PID"](y0, u0).step
    )
    plant, x, sent, outputs = (
        control.ss(control.tf([1], [4, 5, 1])).sample(0.2),
        np.zeros((2, 1)),
        [0.0] * 3,
        [],
    )
    for _ in range(150):
        outputs.append((plant.C @ x).item())
        sent.append(step(y0 + 2, y0 + outputs[-1]) - u0)
        x = plant.A @ x + plant.B * sent[-4]
    assert outputs == pytest.approx(result.setpoint.output[:150], abs=1e-9)
    assert sent[3:] == pytest.approx(result.setpoint.control[:150], abs=1e-9)
    assert (max(sent) == pytest.approx(2.4)) == bool(actuator)


def test_the_sample_time_is_checked(tmp_path):
    result = tune("exp(-2s)/(10s+1)")
    assert result.discrete(0.01)(np.exp(0.003j)) == pytest.approx(result.controller(0.3j), rel=0.01)
    with pytest.warns(UserWarning, match="slow"):
        result.export(tmp_path / "slow.c", sample_time=2)
    with pytest.raises(InputError, match="unstable"):
        result.export(tmp_path / "bad.c", sample_time=20)
    assert [path.name for path in tmp_path.iterdir()] == ["slow.c"]


def test_an_unstable_loop_is_not_exported(run, tmp_path):
    status, _, err = run(
        pidtune, "1/(s-1)", "--gains", "0.5", "--sample-time", "0.1", "--export", tmp_path / "pid.c"
    )
    assert status == 1 and "not written" in err and not list(tmp_path.iterdir())
