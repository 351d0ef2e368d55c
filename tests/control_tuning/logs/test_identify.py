import datetime
import json

import numpy as np
import openpyxl
import pandas
import pytest
import scipy.signal
from coded_notes import note_of
from support import ROOT, strict_json

from control_tuning import PID, InputError, evaluate, identify, tune
from control_tuning.cli import main as pidtune
from control_tuning.records import logs, notes
from eqsolve.cli import main as solver

MEASURED = ROOT.parent / "shared" / "measured"


def simulated(den, gain, delay, time, switches, levels):
    """By superposing SciPy's step responses."""
    fine = np.linspace(0, time[-1], 40_001)
    step = scipy.signal.step(([gain], den), T=fine)[1]
    changes = zip(switches, np.diff(levels, prepend=0), strict=True)
    return sum(change * np.interp(time - start - delay, fine, step, left=0) for start, change in changes)


TIME = np.arange(120) * 2.5
INPUT = np.where(TIME >= 20, 40.5, 10.0)
OUTPUT = np.round(-1500 + 90 * 30.5 * -np.expm1(-np.maximum(TIME - 27, 0) / 40), 2)
ROWS = [(str(t), str(u), f"{y:.2f}") for t, u, y in zip(TIME, INPUT, OUTPUT, strict=True)]
START = datetime.datetime(2026, 3, 1, 23, 58)


def text(rows=ROWS, header="Time,Heater,Temperature\n", separator=","):
    return header + "".join(separator.join(row) + "\n" for row in rows)


def stamped(form):
    return text([(f"{START + datetime.timedelta(seconds=float(t)):{form}}", u, y) for t, u, y in ROWS])


MILLIS = [(f"{1000 * float(t):.0f}", u, y) for t, u, y in ROWS]
CLOCKED = [(f"{START + datetime.timedelta(seconds=float(t)):%H:%M:%S.%f}"[:-3], u, y) for t, u, y in ROWS]


def printed(pattern, rows=ROWS):
    return "".join(pattern.format(*row) + "\n" for row in rows)


def is_the_clean_model(fit):
    return (fit.gain, *fit.time_constants, fit.delay, fit.baseline) == pytest.approx(
        (90, 40, 7, -1500), rel=1e-4
    )


VARIANTS = {
    "plain": text().encode(),
    "bom and crlf": text().replace("\n", "\r\n").encode("utf-8-sig"),
    "doubled carriage returns": text().replace("\n", "\r\r\n").encode(),
    "utf-16 with tabs": text().replace(",", "\t").encode("utf-16"),
    "code page and decimal commas": text(header="Zeit;Ventil;Temp. °C\n", separator=";")
    .replace(".", ",")
    .encode("cp1252"),
    "spaces and no header": text(header="", separator="  ").encode(),
    "spaces with units": text(header="# time (s) u (%) y (K)\n", separator=" ").encode(),
    "titles, units row, gaps": text(header="Lab 3\nRate,2.5\n\nTime,u,y\ns,%,K\n")
    .replace("\n50.0", "\n,,\n50.0")
    .encode(),
    "quoted thousands": text([(t, u, f'"{float(y):,.2f}"') for t, u, y in ROWS]).encode(),
    "empty cell": text([(t, u, "" if t == "100.0" else y) for t, u, y in ROWS]).encode(),
    "other order": text([row[::-1] for row in ROWS], "speed,volts,t\n").encode(),
    "newest first": text(ROWS[::-1]).encode(),
    "milliseconds": text([(str(1000 * float(t)), u, y) for t, u, y in ROWS], "time_ms,u,y\n").encode(),
    "row numbers and setpoint": text(
        [(str(i), *row, "5") for i, row in enumerate(ROWS)], ",time,MV,PV,SP\n"
    ).encode(),
    "total and cut-off line": (text() + "Total,1,2\n300.0,4").encode(),
    "iso stamps": stamped("%Y-%m-%dT%H:%M:%S.%f").encode(),
    "clock over midnight": stamped("%H:%M:%S.%f").encode(),
    "day first": stamped("%d/%m/%Y %H:%M:%S.%f").encode(),
    "camel case": text(MILLIS, "timeMs,pwm,rpm\n").encode(),
    "joined unit": text(MILLIS, "TIMEMS,pwm,rpm\n").encode(),
    "german milliseconds": text(MILLIS, "Zeit [Millisekunden],Ventil,Drehzahl\n").encode(),
    "nanoseconds": text([(t + "000000", u, y) for t, u, y in MILLIS], "time_ns,u,y\n").encode(),
    "serial print": (
        "boot v1.2\nrst: 0x1\n" + printed("Time: {} ms, PWM: {} %, Temp: {} °C", MILLIS)
    ).encode(),
    "print with spaces": printed("t={}s u={} y={}").encode("utf-16"),
    "print with decimal commas": printed("Zeit (s): {}; PWM: {}; Temp: {}").replace(".", ",").encode(),
    "json lines": printed('{{"time_s": {}, "state": "run", "pwm": {}, "rpm": {}}}').encode(),
    "json with a unit field": printed('{{"t": {}, "t_unit": "ms", "u": {}, "y": {}}}', MILLIS).encode(),
    "ide stamps with labels": printed("{} -> PWM: {} RPM: {}", CLOCKED).encode(),
    "ide stamps alone": printed("{} -> {},{}", CLOCKED).encode(),
    "labview": text(
        header="LabVIEW Measurement\t\nSamples\t120\t120\n***End_of_Header***\n"
        "X_Value\tValve\tLevel\tComment\n",
        separator="\t",
    ).encode(),
    "rigol": text(
        [(str(k), u, y, "") for k, (_, u, y) in enumerate(ROWS)],
        "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-4.0e+00,2.5e+00\n",
    ).encode(),
    "rigol with decimal commas": text(
        [(str(k), u, y, "") for k, (_, u, y) in enumerate(ROWS)],
        "X;CH1;CH2;Start;Increment;\nSequence;Volt;Volt;-4.0e+00;2.5e+00\n",
        separator=";",
    )
    .replace(".", ",")
    .encode(),
    "arduino's names": text([(t, "0", y, u) for t, u, y in ROWS], "Time,Setpoint,Input,Output\n").encode(),
    "numbered channels": text([(t, u, t, y) for t, u, y in ROWS], "Time,Q1,T2,T1\n").encode(),
    "two clocks": text(
        [(c[0], *row) for c, row in zip(CLOCKED, MILLIS, strict=True)], "clock,time,u,y\n"
    ).encode(),
    "input in two units": text([(t, u, str(float(u) / 9), y) for t, u, y in ROWS], "t,PWM,V,w\n").encode(),
    "spare names": text(header="# time,heater,temp,P,I,D\n").encode(),
    "glitches": text([(t, u, {"100.0": "85000", "200.0": "-12700"}.get(t, y)) for t, u, y in ROWS]).encode(),
    "month first": stamped("%m/%d/%Y %I:%M:%S.%f %p").encode(),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_files_as_people_save_them(tmp_path, name):
    (tmp_path / "log.csv").write_bytes(VARIANTS[name])
    fit = identify(tmp_path / "log.csv")
    assert fit.model == "fopdt" and is_the_clean_model(fit) and note_of(fit, logs.ColumnsTaken)


def test_workbooks_arrays_and_frames(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Step test"], ["Time", "u", "y"], *np.column_stack([TIME, INPUT, OUTPUT]).tolist()]:
        book.active.append(row)
    book.save(tmp_path / "log.xlsx")
    frame = pandas.DataFrame(
        {"y": OUTPUT, "u": INPUT}, index=pandas.Timestamp(START) + pandas.to_timedelta(TIME, "s")
    )
    sources = [tmp_path / "log.xlsx", (TIME, INPUT, OUTPUT), np.column_stack([TIME, INPUT, OUTPUT]), frame]
    assert all(is_the_clean_model(identify(source)) for source in sources)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "no rows of numbers"),
        (text([(*row, row[2]) for row in ROWS], "Time,Q,T1,T2\n"), r"3 \(T1\), 4 \(T2\).*--columns"),
        (text().replace("\n50.0,40.5", "\n50.0,about 40"), "line 22, column 2"),
        (text().replace("\n50.0,40.5", "\n50.0,40,5"), "line 22.*4 cells"),
        (text(ROWS + ROWS), "line 122: the time goes backward"),
        (text([(t, "0", y) for t, _, y in ROWS]), "input stays at 0"),
        (
            text([(f"{k}", "1,000" if k else "0", f"{k * k}") for k in range(20)], "t;u;y\n", ";"),
            "group thousands",
        ),
        (text([(f"10:{k + 10}", u, y) for k, (_, u, y) in enumerate(ROWS[:40])]), "time_unit"),
    ],
    ids=range(8),
)
def test_what_is_unclear_is_refused_with_its_cause(tmp_path, content, words):
    (tmp_path / "log.csv").write_text(content)
    with pytest.raises(InputError, match=words):
        identify(tmp_path / "log.csv")


@pytest.mark.parametrize("columns", [["Time", "q1", "T1 (K)"], "1,3,2", [0, 2, 1], "time, Q1, t1"])
def test_columns_by_name_or_number(columns):
    fit = identify({"Time": TIME, "T1 (K)": OUTPUT, "Q1": INPUT, "Q2": 1.0 * (TIME > 99)}, columns=columns)
    assert is_the_clean_model(fit) and note_of(fit, logs.AnotherInput).label == "4 (Q2)"


@pytest.mark.parametrize(
    ("den", "model", "lags"),
    [
        ([8, 1], "fopdt", [8]),
        ([30, 13, 1], "sopdt", [10, 3]),
        ([16, 2, 1], "sopdt", [4, 4]),
        ([1, 0], "integrating", []),
        ([4, 1, 0], "integrating", [4]),
    ],
)
def test_known_models_come_back_from_uneven_logs(den, model, lags):
    rng = np.random.default_rng(1)
    time = np.cumsum(rng.uniform(0.05, 0.35, 900))
    rows = [60, 300, 380, 650]
    levels = [1, -1, 0.5, 0]
    u = np.append(0, levels)[np.searchsorted(rows, np.arange(900), "right")]
    y = 5 + simulated(den, -2, 3.3, time, time[rows], levels)
    fit = identify((time, u, y + rng.normal(0, 0.003 * np.ptp(y), 900)))
    assert fit.model == model
    assert [fit.gain, fit.delay, *fit.time_constants] == pytest.approx([-2, 3.3, *lags], rel=0.04)
    assert evaluate(fit, PID(-0.01)).plants[0]["ms"] == evaluate(fit.plant, PID(-0.01)).ms


@pytest.mark.parametrize("memory", [0, 0.7])
def test_the_intervals_cover_the_truth(memory):
    time = np.arange(400.0)
    hits = []
    clean = 3 * -np.expm1(-np.maximum(time - 52.4, 0) / 50)
    for seed in range(80):
        noise = scipy.signal.lfilter([1], [1, -memory], np.random.default_rng(seed).normal(0, 0.05, 400))
        fit = identify((time, 1.0 * (time >= 40), clean + noise), model="fopdt")
        errors = np.abs([fit.gain - 3, fit.time_constants[0] - 50, fit.delay - 12.4])
        hits.append(
            errors <= np.hstack([fit.uncertainty[key] for key in ("gain", "time_constants", "delay")])
        )
    assert (np.mean(hits, axis=0) >= 0.86).all() and np.mean(hits) < 0.99


def test_warnings_and_the_assumed_earlier_input():
    noise = np.random.default_rng(0).normal(0, 900, 120)
    assert note_of(identify((TIME[:24], INPUT[:24], OUTPUT[:24])), logs.TooShort)
    assert note_of(identify((TIME, INPUT, OUTPUT + noise), model="fopdt"), logs.TooNoisy)
    assert not identify((TIME, INPUT, noise)).responds
    late = (TIME[8:], INPUT[8:], OUTPUT[8:])
    assert note_of(identify(late), logs.StepAssumed).level == 40.5
    assert is_the_clean_model(identify(late, input_before=10))


def test_the_command_fits_then_tunes(run, tmp_path):
    (tmp_path / "log.csv").write_text(text())
    status, out, _ = run(pidtune, "--data", tmp_path / "log.csv", "--json")
    assert status == 0 and strict_json(out) == tune(identify(tmp_path / "log.csv")).to_dict()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_equation_files_in_any_encoding(run, tmp_path, encoding, line_end):
    (tmp_path / "e.txt").write_bytes(f"# café{line_end}x² = 8·cos(60°){line_end}x > 0".encode(encoding))
    assert strict_json(run(solver, "-f", tmp_path / "e.txt", "--json")[1])["roots"][0]["values"] == {"x": 2}


@pytest.mark.skipif(not MEASURED.exists(), reason="the measured logs are not part of the project")
def test_real_logs_fit_as_well_as_the_references():
    for name, reference in json.loads((MEASURED / "fits.json").read_text()).items():
        columns = None if reference["columns_t_u_y"] == [0, 1, 2] else reference["columns_t_u_y"]
        assert (
            identify(MEASURED / name, columns=columns, model="fopdt").rmse
            <= 1.01 * reference["fopdt"]["RMSE"]
        )


def test_limits_are_explained_away_from_zero():
    time = np.arange(100.0)
    fit = identify((time, 40 + 10 * (time >= 5), -np.expm1(-np.maximum(time - 8, 0) / 10)))
    tuning = tune(fit, controller="pi", limit=(0, 100))
    assert note_of(tuning, notes.LimitsFromOperatingPoint) == notes.LimitsFromOperatingPoint(40, 0, 100)
