"""A file or data in memory -> the time, input and output of a test, with notes on every choice made."""

import os
from typing import Any, NamedTuple

import numpy as np

from control_tuning.logs import columns, headings, naming
from control_tuning.logs.formats import large, matlab, memory, text, workbook
from control_tuning.logs.formats.table import FEWEST_ROWS, Table
from control_tuning.logs.glitches import glitches
from control_tuning.logs.values import Values, changes
from control_tuning.model.controller import PID
from control_tuning.records import logs
from control_tuning.records.logs import Columns, Log
from control_tuning.records.notes import Note
from eqsolve.core.arrays import Floats, Ints
from eqsolve.core.errors import InputError
from eqsolve.core.files import decode, read_bytes
from eqsolve.core.words import plural

MOST_BYTES = 200_000_000
_SHORTEST = 1e-12  # seconds that a log may last
_LONGEST = 1e15
_LEAST_SWING = 1e-100  # of the output
_COARSE_CLOCK = 5  # a clock is coarse if more than one row in so many repeats its time
_LIKE_MILLISECONDS = 5  # whole numbers at least so far apart


class Request(NamedTuple):
    """What the user says about a log. None leaves it to the log itself."""

    columns: Any = None
    input_before: float | None = None
    time_unit: str | None = None
    interval: float | None = None
    input_step: tuple[float, float] | None = None  # its size and its time
    window: tuple[float, float] | None = None
    logged_gains: PID | None = None


class _Samples(NamedTuple):
    time: Floats
    input: Floats
    output: Floats
    lines: Ints  # in the source

    def rows(self, which: Any) -> "_Samples":
        return _Samples(*(column[which] for column in self))


def read_table(source: Any) -> Table:
    if not isinstance(source, str | os.PathLike):
        return memory.from_memory(source)
    data = read_bytes(source, MOST_BYTES)
    name = os.fspath(source)
    if data.startswith(workbook.SIGNATURE):
        return workbook.from_workbook(name, data)
    if data.startswith(matlab.SIGNATURE) and name.lower().endswith(".mat"):
        return matlab.from_matlab(name, data)
    content = decode(data, name)
    del data  # which is as large again
    is_large = content.count("\n") > large.MOST_ROWS
    return large.from_large_text(name, content) if is_large else text.from_text(name, content)


def _check_gaps(samples: _Samples, source: str) -> list[Note]:
    gaps = np.isnan(samples.time + samples.input + samples.output)
    full = int((~gaps).sum())
    if full < FEWEST_ROWS:
        raise InputError(f"{source} has {plural(full, 'full row')}; a fit needs {FEWEST_ROWS} or more.")
    return [logs.ValuesMissing(int(gaps.sum()), int(samples.lines[gaps][0]))] if gaps.any() else []


def _in_order(samples: _Samples, source: str, time_label: str) -> _Samples:
    """The rows that have a time, oldest first."""
    samples = samples.rows(~np.isnan(samples.time))
    if (np.diff(samples.time) <= 0).all():
        samples = samples.rows(slice(None, None, -1))
    backward = np.flatnonzero(np.diff(samples.time) < 0)
    if backward.size:
        line = samples.lines[backward[0] + 1]
        raise InputError(f"{source}, line {line}: the time goes backward. Keep one test, in order.")
    if not _SHORTEST < samples.time[-1] - samples.time[0] < _LONGEST:
        raise InputError(f"{source}: the time in column {time_label} must advance, by under 1e15 s.")
    return samples


def _held_over_gaps(values: Floats) -> Floats:
    """Each missing value becomes the last known one, or at the start the first."""
    known = np.flatnonzero(~np.isnan(values))
    latest = np.searchsorted(known, np.arange(len(values)), "right") - 1
    return values[known[np.maximum(latest, 0)]]


def _check_movement(samples: _Samples, input_before: float, source: str, output_label: str) -> None:
    last_measured = samples.time[~np.isnan(samples.output)][-1]
    if (samples.input[samples.time < last_measured] == input_before).all():
        raise InputError(
            f"{source}: the input stays at {input_before:g}. If it stepped before the log, "
            "give input_before (--input-before)."
        )
    if not np.nanmax(samples.output) - np.nanmin(samples.output) > _LEAST_SWING:
        raise InputError(f"{source}: the output in column {output_label} never changes. Check the columns.")


def _choice(values: Values, request: Request) -> columns.Choice:
    named = naming.named(values, request.columns)
    rebuilds_input = bool(request.input_step or request.logged_gains)
    if rebuilds_input and "input" in named:
        raise InputError(
            "--input-step and --logged-gains stand in for an input column. Leave out one or the other."
        )
    if request.interval and "time" in named:
        raise InputError("--interval stands in for a time column. Leave out one or the other.")
    choice = columns.chosen(values, named, needs_time=not request.interval, needs_input=not rebuilds_input)
    if request.logged_gains and choice.setpoint is None:
        raise naming.ask(values, "the logged gains need the setpoint.", "Name it with --columns setpoint=2.")
    if choice.input is not None or rebuilds_input:
        return choice
    if choice.setpoint is not None:
        raise naming.ask(
            values,
            "this is a closed loop's setpoint and output. Without its control signal, that shows the loop "
            "and not the plant.",
            "Log the control too, or give the gains that ran with --logged-gains KP,KI,KD. If the setpoint "
            f"drove the plant directly, add --columns input={choice.setpoint + 1}.",
        )
    raise naming.ask(
        values, "there is no input.", "Give the step that was made with --input-step SIZE[,TIME]."
    )


def _doubts_on_time(values: Values, index: int, unit: str) -> list[Note]:
    step = values.whole_step(index) if unit == "s" else None
    if step and step >= _LIKE_MILLISECONDS:
        return [logs.MayBeMilliseconds(step)]
    is_named = headings.role(values.table.names[index]) is headings.Role.TIME
    return [logs.MayBeRowNumbers()] if step == 1 and not is_named else []


def _doubts_on_input(values: Values, input: int, output: int) -> list[Note]:
    names = values.table.names
    if headings.role(names[input]) is headings.Role.SETPOINT:
        return [logs.InputIsSetpoint()]
    has_arduino_names = [headings.without_unit(names[i]) for i in (input, output)] == ["input", "output"]
    is_lively = 2 * changes(values[input]) > len(values.table.lines)
    return [logs.MayBeSwapped(input + 1, output + 1)] if has_arduino_names and is_lively else []


def _control_signal(samples: _Samples, gains: PID) -> Floats:
    """From samples that have the setpoint as their input."""
    error = samples.input - _held_over_gaps(samples.output)
    steps = np.diff(samples.time)
    steps = np.append(np.median(steps), steps)
    slope = np.divide(np.diff(error, prepend=error[0]), steps, out=np.zeros(len(steps)), where=steps > 0)
    return gains.kp * error + gains.ki * np.cumsum(error * steps) + gains.kd * slope


def _input(samples: _Samples, request: Request) -> Floats:
    if request.input_step:
        size, moment = request.input_step
        return (request.input_before or 0.0) + size * (samples.time >= moment)
    held = samples._replace(input=_held_over_gaps(samples.input))
    return _control_signal(held, request.logged_gains) if request.logged_gains else held.input


def _windowed(samples: _Samples, window: tuple[float, float], source: str) -> _Samples:
    start, end = window
    inside = (samples.time >= start) & (samples.time <= end)
    if (inside & ~np.isnan(samples.output)).sum() < FEWEST_ROWS:
        raise InputError(
            f"{source}: the window holds under {FEWEST_ROWS} rows. It is in seconds from the first row, "
            f"and the log lasts {samples.time[-1]:.4g} s."
        )
    moves = samples.time[1:][np.diff(samples.input) != 0]
    if moves.size and not ((moves >= start) & (moves <= end)).any():
        raise InputError(
            f"{source}: the window leaves out every step. The input first moves at {moves[0]:.4g} s."
        )
    return samples.rows(inside)


def _input_before(whole: _Samples, used: _Samples, request: Request) -> tuple[float, list[Note]]:
    if request.input_before is not None:
        return request.input_before, []
    earlier = whole.input[whole.time < used.time[0]]
    if earlier.size:
        return float(earlier[-1]), []
    if request.input_step or request.logged_gains:
        return 0.0, []
    first = float(used.input[0])
    return (first, []) if changes(whole.input) else (0.0, [logs.StepAssumed(first)])


def read_log(table: Table, request: Request) -> Log:
    values = Values(table, request.time_unit)
    choice = _choice(values, request)
    time, input, output = choice.time, choice.input, choice.output
    labels = Columns(
        *("not logged" if index is None else table.label(index) for index in (time, input, output))
    )
    notes = [logs.ColumnsTaken(labels), *table.notes]

    lines = np.array(table.lines)
    unit = "s" if time is None else values.unit_of_time(time)
    if time is None:
        rows = lines - lines[0] if table.is_thinned else np.arange(len(lines))
        seconds = (request.interval or 0.0) * rows.astype(float)
    else:
        seconds = values.since_start(time) * headings.SECONDS[unit]
    driving = choice.setpoint if request.logged_gains else input
    samples = _Samples(
        seconds, np.zeros(len(lines)) if driving is None else values[driving], values[output], lines
    )
    notes += _check_gaps(samples, table.source)
    samples = _in_order(samples, table.source, labels.time)
    samples = samples._replace(time=samples.time - samples.time[0])
    notes.append(logs.TimeUnitTaken(unit, float(samples.time[-1])))
    notes += [] if time is None else _doubts_on_time(values, time, unit)
    if _COARSE_CLOCK * np.count_nonzero(np.diff(samples.time) == 0) > len(samples.time):
        notes.append(logs.CoarseClock())

    bad = glitches(samples.output)
    if bad.any():
        notes.append(logs.GlitchesSetAside(int(bad.sum()), int(samples.lines[bad][0])))
        samples = samples._replace(output=np.where(bad, np.nan, samples.output))
    whole = samples._replace(input=_input(samples, request))
    used = _windowed(whole, request.window, table.source) if request.window else whole
    before, assumed = _input_before(whole, used, request)
    _check_movement(used, before, table.source, labels.output)
    notes += [*assumed, *([logs.ControlRebuilt()] if request.logged_gains else [])]
    notes += [] if input is None else _doubts_on_input(values, input, output)
    notes += [logs.AnotherInput(table.label(index)) for index in columns.other_inputs(values, choice)]

    names = (table.names[index] if index is not None else "" for index in (time, input, output))
    return Log(
        time=used.time - used.time[0],
        input=used.input,
        output=used.output,
        input_before=before,
        names=Columns(*(name or role for name, role in zip(names, Columns._fields, strict=True))),
        notes=tuple(notes),
        time_unit=unit,
        is_at_rest=request.input_before is not None,
    )
