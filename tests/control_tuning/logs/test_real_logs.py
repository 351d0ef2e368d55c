"""Logs that lack a column, start in motion, come from a closed loop, or have glitches."""

import numpy as np
import pytest
import scipy.io
import scipy.special
from coded_notes import note_of

from control_tuning import InputError, evaluate, identify, tune
from control_tuning.cli import main as pidtune
from control_tuning.logs.formats import large
from control_tuning.records import logs

H = 0.5
TIME = H * np.arange(300)
STEP = np.where(TIME >= 30, 60.0, 20.0)


def run_plant(drive, start=40.0, earlier=20.0, noise=0.05):
    """The input and output of 2 exp(-2s)/(15s + 1), where `drive` gives u from the row and the reading."""
    decay = np.exp(-H / 15)
    errors = np.random.default_rng(0).normal(0, noise, len(TIME))
    sent = [earlier] * 4
    state = start
    readings = []
    for k, error in enumerate(errors):
        readings.append(state + error)
        sent.append(drive(k, readings[-1]))
        state = decay * state + 2 * (1 - decay) * sent[-5]
    return np.array(sent[4:]), np.array(readings)


def stepped(**options):
    return run_plant(lambda k, _: STEP[k], **options)[1]


def closed_loop(setpoint, **options):
    errors = []

    def control(k, reading):
        errors.append(setpoint[k] - reading)
        return 1.2 * errors[-1] + 0.1 * H * sum(errors)

    return run_plant(control, **options)


def is_right(fit):
    return (fit.gain, fit.time_constants[0], fit.delay) == pytest.approx((2, 15, 2), rel=0.04)


@pytest.mark.parametrize(("start", "earlier"), [(90, 20), (10, 5), (40, 70)])
def test_a_plant_that_is_not_at_rest(start, earlier):
    fit = identify((TIME, STEP, stepped(start=start, earlier=earlier)))
    assert is_right(fit) and note_of(fit, logs.NotAtRest) and fit.baseline == pytest.approx(40, abs=0.3)


def test_a_short_log_that_is_held_in_closed_loop_and_then_switched_off():
    u, y = run_plant(
        lambda k, reading: (80 + 3 * (160 - reading) + 40 * (-1) ** k) * (k < 40), 160, 80, noise=0.2
    )
    assert is_right(identify((TIME[:70], u[:70], y[:70])))


def test_a_closed_loop_is_fitted_on_its_control_signal():
    u, y = closed_loop(STEP)
    assert is_right(identify({"time": TIME, "setpoint": STEP, "temp": y, "control": u}))
    assert is_right(identify({"time": TIME, "Setpoint": STEP, "Input": y, "Output": u}))


def test_a_closed_loop_without_its_control_signal_needs_the_gains():
    log = {"time": TIME, "setpoint": STEP, "temp": closed_loop(STEP, start=0, earlier=0)[1]}
    with pytest.raises(InputError, match="--logged-gains"):
        identify(log)
    assert is_right(identify(log, logged_gains=(1.2, 0.1)))


def test_glitches_are_counted_and_a_true_jump_is_none():
    y = stepped()
    y[[0, 100, 101, 200, 250]] = [-127, 850, 850, 10 * y[200], -127]
    fit = identify((TIME, STEP, y))
    assert is_right(fit) and note_of(fit, logs.GlitchesSetAside).rows == 5
    jump = identify((TIME, np.ones(300), np.append(0, np.ones(299))))
    assert "glitch" not in " ".join(jump.notes)


def test_what_a_log_lacks_is_asked_for():
    y = stepped()
    with pytest.raises(InputError, match="counts rows.*--interval"):
        identify({"sample": np.arange(300), "pwm": STEP, "rpm": y})
    with pytest.raises(InputError, match="--input-step"):
        identify({"time": TIME, "rpm": y})
    assert is_right(identify({"sample": np.arange(300), "pwm": STEP, "rpm": y}, interval=H))
    assert is_right(identify({"time": TIME, "rpm": y}, input_step=(40, 30)))


def test_one_column_is_enough_on_the_command_line(run, tmp_path):
    np.savetxt(tmp_path / "y.txt", stepped())
    status, out, _ = run(
        pidtune, "--data", tmp_path / "y.txt", "--interval", H, "--input-step", "40,30", "--gains", 1
    )
    assert status == 0 and "G(s) = 2.0" in out.replace("1.99", "2.0") and "lasts 149.5 s" in out


def test_a_window_cuts_a_start_up():
    y = stepped()
    y[:30] += 40 * np.sin(TIME[:30])
    assert is_right(identify((TIME, STEP, y), window=(16, np.inf)))
    with pytest.raises(InputError, match="lasts 149.5 s"):
        identify((TIME, STEP, y), window=(200, 300))


def test_columns_by_role():
    log = {"t": TIME, "a": STEP, "b": stepped(), "c": np.sin(TIME)}
    assert is_right(identify(log, columns={"output": "b"})) and is_right(
        identify(log, columns="input=a,output=3")
    )


def test_a_tuple_is_taken_in_its_order():
    u, y = run_plant(lambda k, _: 20 + 30 * (k > 9) * np.sin(k / 9), noise=0)
    assert is_right(identify((TIME, u, np.round(y))))


def test_a_mat_file(tmp_path):
    scipy.io.savemat(
        tmp_path / "log.mat", {"run": {"t": TIME, "time": TIME, "u": STEP, "y": stepped()}, "k": 3}
    )
    assert is_right(identify(tmp_path / "log.mat"))


def test_times_like_milliseconds_are_doubted_beside_the_gains():
    fit = identify((1000 * TIME, STEP, stepped()))
    assert (
        fit.to_dict()["time_unit"] == "s"
        and "--time-unit ms" in evaluate(fit, [0.1], form="parallel").notes[0]
    )
    assert is_right(identify((1000 * TIME, STEP, stepped()), time_unit="ms"))


def test_gains_serve_a_rival_model_that_fits_nearly_as_well():
    time = np.arange(0.0, 800, 2)
    clean = 33 * (1 - (150 * np.exp(-time / 150) - 20 * np.exp(-time / 20)) / 130)
    log = (time, np.full(400, 100), clean + np.random.default_rng(0).normal(0, 0.3, 400))
    fit = identify(log)
    rival = identify(log, model="fopdt").plant
    assert fit.model == "sopdt" and evaluate(rival, tune(fit).gains).ms <= 1.61
    assert not evaluate(rival, tune(fit.plant).gains).ms < 2.5


@pytest.mark.parametrize("options", [{}, {"interval": 0.01}])
def test_a_very_long_log_is_thinned_and_keeps_its_step(tmp_path, monkeypatch, options):
    for name, value in {"MOST_ROWS": 5000, "_KEPT_ROWS": 300, "_PIECE": 50_000, "_HEAD": 2000}.items():
        monkeypatch.setattr(large, name, value)
    time = np.arange(15_000) / 100
    y = 40 - 80 * np.expm1(-np.maximum(time - 32.07, 0) / 15)
    rows = np.column_stack([time, 20 + 40 * (time > 30.065), y])
    np.savetxt(tmp_path / "log.csv", rows, "%.6f", ",", header="Run 3\ntime,u,y")
    fit = identify(tmp_path / "log.csv", **options)
    assert fit.delay == pytest.approx(2, abs=1e-3) and len(fit.time) < 400 and note_of(fit, logs.RowsThinned)


@pytest.mark.parametrize("start", [46, 55])
def test_an_earlier_input_does_not_pass_for_an_early_step(start):
    u, y = run_plant(lambda k, _: 20 + 25 * (k >= 30), start=start)
    assert is_right(identify((TIME, u, y)))


def test_a_short_true_peak_is_no_glitch():
    y = np.where(TIME > 10, np.exp(-(TIME - 10.5)), 0) + np.random.default_rng(0).normal(0, 0.002, 300)
    assert "glitch" not in " ".join(identify((TIME, TIME == 10, y)).notes)


def test_what_may_mislead_is_noted_or_refused():
    u, y = closed_loop(STEP)
    assert note_of(identify({"t": TIME, "Input": y, "Output": u}, columns="1,2,3"), logs.MayBeSwapped)
    assert note_of(identify({"t": TIME, "target": STEP, "temp": y}, columns="1,2,3"), logs.InputIsSetpoint)
    with pytest.raises(InputError, match="multiples"):
        identify({"Time (10ms)": TIME, "u": STEP, "y": stepped()})
    with pytest.raises(InputError, match="first moves at 30 s"):
        identify((TIME, STEP, stepped()), window=(40, 140), input_before=20)


def test_the_better_fit_tells_arduinos_input_from_a_plants():
    u, y = closed_loop(STEP)
    for log in ({"t": TIME, "Input": y, "Output": u}, {"t": TIME, "Input": u, "Output": y}):
        fit = identify(log)
        assert is_right(fit) and "Arduino" not in " ".join(fit.notes)


@pytest.mark.parametrize(
    ("stamp", "per_second"), [("[{:9.0f} us]", 1e6), ("[{:12.6f}]", 1), ("I ({:.0f}) motor:", 1e3)]
)
def test_the_uptime_before_a_print_is_the_time(tmp_path, stamp, per_second):
    rows = zip(per_second * (TIME + 3), STEP, stepped(), strict=True)
    (tmp_path / "log").write_text("".join(f"{stamp.format(t)} pwm={u} rpm={y:.2f}\n" for t, u, y in rows))
    assert is_right(identify(tmp_path / "log"))


def test_a_very_long_mat_file_is_thinned_and_keeps_its_step(tmp_path, monkeypatch):
    monkeypatch.setattr(large, "MOST_ROWS", 5000)
    monkeypatch.setattr(large, "_KEPT_ROWS", 300)
    time = np.arange(15_000) / 100
    y = 40 - 80 * np.expm1(-np.maximum(time - 32.07, 0) / 15)
    scipy.io.savemat(tmp_path / "log.mat", {"t": time, "u": 20 + 40 * (time > 30.065), "y": y})
    fit = identify(tmp_path / "log.mat")
    assert fit.delay == pytest.approx(2, abs=1e-3) and len(fit.time) < 400 and note_of(fit, logs.RowsThinned)


@pytest.mark.parametrize("limit", [90, 110])
@pytest.mark.parametrize("noise", [0, 0.3])
def test_a_sensor_at_its_limit_is_set_aside(limit, noise):
    fit = identify((TIME, STEP, np.minimum(np.round(stepped(noise=noise), 1), limit)))
    assert fit.gain == pytest.approx(2, rel=0.05) and note_of(fit, logs.Saturated).limit == limit


@pytest.mark.parametrize("lags", [1, 4])
def test_a_settled_plant_is_not_taken_for_a_saturated_sensor(lags):
    y = np.round(100 * scipy.special.gammainc(lags, np.maximum(TIME - 30, 0) / 6))
    assert len(identify((TIME, STEP, y)).time) == len(TIME)


def test_a_loop_that_only_met_a_disturbance_is_doubted():
    u, y = closed_loop(-STEP, start=-20, earlier=-10)  # a load on the output, seen from the setpoint
    fit = identify({"t": TIME, "SP": np.full(300, 50), "PV": 50 + y + STEP, "OP": u})
    assert note_of(fit, logs.SetpointStill)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Time,Tag,Value,Quality\n", "{t},TIC1.OP,{u},Good\n{t},TIC1.PV,{y},Good\n"),
        ("", "Time: {t} s\nPWM: {u}\nTemperature: {y} C\n-----\n"),
        ("", "time:{t} T:{y} /0.00 @:{u} B@:0\n"),
        ("Time,OP,PV\n", "{t},{u_if_new},{y_or_bad}\n"),
        ("time_us,pwm,rpm\n", "{wrapped},{u},{y}\n"),
        ("Zeit;Sollwert;Istwert;Stellgröße\n", "{t};50;{y};{u}\n"),
    ],
)
def test_layouts_of_historians_and_firmware(tmp_path, header, row):
    lines = [
        row.format(
            t=t,
            u=u,
            y=y,
            u_if_new=u if t in (0, 30) else "",
            y_or_bad="Bad" if t % 20 == 7 else y,
            wrapped=int(1e6 * (t - 50)) % 2**32,
        )
        for t, u, y in zip(TIME, STEP, stepped().round(2), strict=True)
    ]
    (tmp_path / "log").write_text(header + "".join(lines), "utf-8")
    assert is_right(identify(tmp_path / "log"))


@pytest.mark.parametrize("row", ["{},{},{}\n", "t: {} | temp: {} | relay: {}\n"])
def test_a_switch_is_one_or_zero_and_boot_messages_keep_the_labels(tmp_path, row):
    header = "booting\n" * 5 + ("" if ":" in row else "t,temp,relay\n")
    rows = zip(TIME, stepped().round(2), np.where(STEP > 20, "ON", "OFF"), strict=True)
    (tmp_path / "log").write_text(header + "".join(row.format(*each) for each in rows))
    assert identify(tmp_path / "log", columns="input=relay").gain == pytest.approx(80, rel=0.01)


def test_words_beside_a_whole_log_are_remarks():
    words = {"name": np.where(STEP > 20, "hot", "cold"), "heater": np.where(TIME % 7 > 3, "ON", "OFF")}
    assert is_right(identify({"t": TIME, "pwm": STEP, "value": stepped(), **words}))


def test_a_named_input_with_no_values_is_refused():
    with pytest.raises(InputError, match="0 full rows"):
        identify((TIME, np.full(300, np.nan), stepped()))
