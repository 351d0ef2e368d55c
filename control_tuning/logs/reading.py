"""A table -> the time, input and output of a test, with notes on every choice made."""

import numpy as np

from control_tuning.logs import columns, headings, naming
from control_tuning.logs.formats.table import Table
from control_tuning.logs.glitches import glitches
from control_tuning.logs.samples import (
    Request,
    Samples,
    check_gaps,
    check_movement,
    in_order,
    input_before_log,
    plant_input,
    windowed,
)
from control_tuning.logs.values import Values, changes
from control_tuning.records import logs
from control_tuning.records.logs import Columns, Log
from control_tuning.records.notes import Note
from eqsolve.core.arrays import Floats
from eqsolve.core.errors import InputError

_COARSE_CLOCK = 5  # a clock is coarse if more than one row in so many repeats its time
_AT_SETPOINT = 0.25  # of the largest error
_LIKE_MILLISECONDS = 5  # whole numbers at least so far apart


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
    own_unit = None if values.is_stamped(index) else values.unit_in_log(index)
    if own_unit and own_unit != unit:
        return [logs.TimeUnitOverridden(unit, own_unit)]
    step = values.whole_step(index) if unit == "s" else None
    if step and step >= _LIKE_MILLISECONDS:
        return [logs.MayBeMilliseconds(step)]
    is_named = headings.role(values.table.names[index]) is headings.Role.TIME
    return [logs.MayBeRowNumbers()] if step == 1 and not is_named else []


def _holds_one_setpoint(setpoint: Floats, output: Floats) -> bool:
    errors = np.abs(output - np.nanmedian(setpoint))
    errors = errors[np.isfinite(errors)]
    return not changes(setpoint) and bool(errors[0] < _AT_SETPOINT * errors.max())


def _doubts_on_input(values: Values, input: int, output: int, setpoint: int | None) -> list[Note]:
    names = values.table.names
    if headings.role(names[input]) is headings.Role.SETPOINT:
        return [logs.InputIsSetpoint()]
    has_arduino_names = headings.are_arduinos(names[input], names[output])
    if 2 * changes(values[input]) <= len(values.table.lines):  # it is not a controller's
        return []
    if setpoint is not None and _holds_one_setpoint(values[setpoint], values[output]):
        return [logs.SetpointStill()]
    return [logs.MayBeSwapped(input + 1, output + 1)] if has_arduino_names else []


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
        seconds = (request.interval or 0.0) * table.row_numbers()
    else:
        seconds = values.since_start(time) * headings.SECONDS[unit]
    driving = choice.setpoint if request.logged_gains else input
    samples = Samples(
        seconds, np.zeros(len(lines)) if driving is None else values[driving], values[output], lines
    )
    notes += check_gaps(samples, table.source)
    samples = in_order(samples, table.source, labels.time)
    samples = samples._replace(time=samples.time - samples.time[0])
    notes.append(logs.TimeUnitTaken(unit, float(samples.time[-1])))
    notes += [] if time is None else _doubts_on_time(values, time, unit)
    if _COARSE_CLOCK * np.count_nonzero(np.diff(samples.time) == 0) > len(samples.time):
        notes.append(logs.CoarseClock())

    bad = glitches(samples.output)
    if bad.any():
        notes.append(logs.GlitchesSetAside(int(bad.sum()), int(samples.lines[bad][0])))
        samples = samples._replace(output=np.where(bad, np.nan, samples.output))
    whole = samples._replace(input=plant_input(samples, request))
    used = windowed(whole, request.window, table.source) if request.window else whole
    before, assumed = input_before_log(whole, used, request)
    check_movement(used, before, table.source, labels.output)
    notes += [*assumed, *([logs.ControlRebuilt()] if request.logged_gains else [])]
    notes += [] if input is None else _doubts_on_input(values, input, output, choice.setpoint)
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
