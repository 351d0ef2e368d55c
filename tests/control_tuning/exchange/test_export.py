import ctypes
import dataclasses
import math
import runpy
import shutil
import subprocess
import warnings

import control
import numpy as np
import pytest

from control_tuning import PID, InputError, evaluate, tune
from control_tuning.cli import main as pidtune
from control_tuning.exchange import export
from control_tuning.model.loop import UNLIMITED, Actuator
from control_tuning.simulate import law

WRAPPER = """#include "pid.c"
static pid_state pid;
void start(double y0, double u0) { pid_init(&pid, y0, u0); }
double step(double r, double y) { return pid_step(&pid, r, y); }
double fed(double r, double y, double ff) { return pid_step_ff(&pid, r, y, ff); }
double manual(double r, double y, double u, double ff) { return pid_manual(&pid, r, y, u, ff); }
double set_limits(double low, double high) { return pid_set_limits(&pid, low, high); }
"""


def compiled(folder, y0, u0):
    if not shutil.which("cc"):
        pytest.skip("no C compiler")
    (folder / "wrapper.c").write_text(WRAPPER)
    flags = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"]
    subprocess.run(["cc", *flags, "wrapper.c", "-o", "pid.so"], cwd=folder, check=True)
    library = ctypes.CDLL(str(folder / "pid.so"))
    for name, count in {"start": 2, "step": 2, "fed": 3, "manual": 4, "set_limits": 2}.items():
        getattr(library, name).argtypes = [ctypes.c_double] * count
        getattr(library, name).restype = ctypes.c_double
    library.start(y0, u0)
    return library


def controller(path, y0, u0):
    """An exported controller, with the same four calls in either language."""
    if path.suffix == ".c":
        return compiled(path.parent, y0, u0)
    pid = runpy.run_path(path)["PID"](y0, u0)
    pid.fed = pid.step
    return pid


def loaded(path, y0, u0):
    return controller(path, y0, u0).step


@pytest.mark.parametrize("name", ["pid.c", "pid.py"])
@pytest.mark.parametrize("actuator", [Actuator(-1.0, 4.0, True), Actuator(-1.0, 4.0, False), UNLIMITED])
def test_exported_code_follows_the_law_for_any_signals(tmp_path, name, actuator):
    pid = PID(3, 1, 1.5, 0.2, 0.7, 0.4)
    h = 0.2
    path = tmp_path / name
    path.write_text(export.source(export.LANGUAGES[path.suffix], pid, h, actuator, []))
    step = loaded(path, 0.0, 0.0)
    gains = law.Gains(**dataclasses.asdict(pid))
    memory = law.Memory(0.0, 0.0, 0.0)
    for r, y in np.random.default_rng(0).normal(size=(300, 2)).tolist():
        u, memory = law.step(gains, actuator, h, memory, r, y)
        assert step(r, y) == pytest.approx(u, abs=1e-12)


@pytest.mark.parametrize("name", ["pid.c", "pid.py"])
@pytest.mark.parametrize("actuator", [{"limit": (-0.2, 2.4)}, {"limit": 2.4, "anti_windup": False}, {}])
def test_exported_code_matches_the_simulation(tmp_path, name, actuator):
    result = evaluate(
        "exp(-0.6s)/((4s+1)(s+1))", PID(3, 1, 1.5, 0.2, 0.7, 0.4), sample_time=0.2, step=2, **actuator
    )
    result.export(tmp_path / name)
    y0 = 300.0
    u0 = 40.0
    step = loaded(tmp_path / name, y0, u0)
    plant = control.ss(control.tf([1], [4, 5, 1])).sample(0.2)
    x = np.zeros((2, 1))
    sent = [0.0] * 3  # the dead time
    outputs = []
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


def exported(folder, name, y0, **actuator):
    """The step function of a new controller, with the actuator at 40."""
    folder.mkdir()
    evaluate("1/(4s+1)^2", PID(3, 1, 1.5, 0.2), sample_time=0.2, **actuator).export(folder / name)
    return loaded(folder / name, y0, 40.0)


@pytest.mark.parametrize("name", ["pid.c", "pid.py"])
@pytest.mark.parametrize("actuator", [{"limit": 5}, {}])
def test_a_bad_reading_holds_the_output_and_leaves_no_trace(tmp_path, name, actuator):
    clean = exported(tmp_path / "clean", name, 20.0, **actuator)
    disturbed = exported(tmp_path / "disturbed", name, 20.0, **actuator)
    last = 40.0
    for reading in np.linspace(20, 21, 5).tolist():
        for bad in (math.nan, math.inf, -math.inf, 1e308, -1e308):
            assert disturbed(21, bad) == disturbed(bad, reading) == disturbed(bad, -bad) == last
        last = clean(21, reading)
        assert disturbed(21, reading) == last


@pytest.mark.parametrize("name", ["pid.c", "pid.py"])
def test_a_bad_reading_at_the_start_gives_way_to_the_first_good_one(tmp_path, name):
    assert exported(tmp_path / "bad", name, math.nan)(21, 20) == exported(tmp_path / "good", name, 20.0)(
        21, 20
    )


def test_sampling_that_breaks_a_limit_is_warned_of(tmp_path):
    result = tune("exp(-2s)/(10s+1)")
    with pytest.warns(UserWarning, match=r"Ms <= 1.6 \(it reaches 1.91\)"):
        result.export(tmp_path / "pid.c", sample_time=0.5)
    assert "breaks the limit" in (tmp_path / "pid.c").read_text()
    with pytest.warns(UserWarning, match="breaks the limit Ms"):
        sampled = result.discrete(0.5)
    z = np.exp(1j * np.linspace(0.01, np.pi, 5000))
    loop = sampled(z) * control.tf(1, [10, 1]).sample(0.5)(z) / z**4
    assert 1 / np.abs(1 + loop).min() == pytest.approx(1.91, abs=0.005)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result.discrete(0.005)


def test_the_command_does_not_export_gains_that_break_a_limit_when_sampled(run, tmp_path):
    loop = ["exp(-2s)/(10s+1)", "--gains", "3,0.3,1.5,0.05", "--ms", "1.6"]
    assert run(pidtune, *loop)[0] == 0
    status, _, err = run(pidtune, *loop, "--sample-time", "1", "--export", tmp_path / "pid.c")
    assert status == 1 and "breaks a limit" in err and not list(tmp_path.iterdir())


@pytest.fixture(params=["pid.c", "pid.py"])
def pid(request, tmp_path):
    """At rest at y = 20 and u = 40, with kp = 3 and ki h = 0.2."""
    evaluate("1/(4s+1)^2", PID(3, 1, 1.5, 0.2), sample_time=0.2).export(tmp_path / request.param)
    return controller(tmp_path / request.param, 20.0, 40.0)


def test_feedforward_is_added_and_a_bad_one_is_ignored(pid):
    assert [pid.fed(20, 20, 7), pid.fed(20, 20, math.nan), pid.step(20, 20)] == [47, 47, 40]


def test_limits_in_the_actuators_units_hold_the_sum_and_stop_the_integral(pid):
    pid.set_limits(0, 100)
    assert pid.fed(20, 20, -70) == 0
    assert {pid.fed(25, 20, 55) for _ in range(200)} == {100}
    assert pid.step(25, 20) == pytest.approx(40 + 3 * 5 + 0.2 * 5)


def test_the_return_from_manual_is_bumpless(pid):
    assert pid.manual(30, 26, 65, 4) == 65
    assert pid.fed(30, 26, 4) == pytest.approx(65 + 0.2 * 4)


def test_manual_mode_and_new_limits_hold_while_the_sensor_is_dead(pid):
    pid.set_limits(0, 30)
    assert pid.step(20, math.nan) == 30
    assert [pid.manual(20, 20, 25, 0), pid.manual(20, math.nan, 10, 0), pid.step(20, 20)] == [25, 10, 10]


def test_a_devices_own_anti_windup_is_not_exported(tmp_path):
    with pytest.raises(InputError, match="anti-windup of the form"):
        evaluate("1/(4s+1)", [1, 1], form="arduino", limit=3).export(tmp_path / "pid.c")
