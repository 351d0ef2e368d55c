"""A file or data in memory -> the time, input and output of a test, with notes on every choice made."""

import os
from typing import Any, NamedTuple

import numpy as np

from control_tuning.logs import columns, headings
from control_tuning.logs.formats import memory, text, workbook
from control_tuning.logs.formats.table import FEWEST_ROWS, Table
from control_tuning.logs.values import Values, changes
from control_tuning.records import logs
from control_tuning.records.logs import Columns, Log
from control_tuning.records.notes import Note
from eqsolve.core.arrays import Floats, Ints
from eqsolve.core.errors import InputError, one_of, real
from eqsolve.core.files import decode, read_bytes
from eqsolve.core.words import plural

MOST_BYTES = 200_000_000
_SHORTEST = 1e-12  # seconds that a log may last
_LONGEST = 1e15
_LEAST_SWING = 1e-100  # of the output
_COARSE_CLOCK = 5  # a clock is coarse if more than one row in so many repeats its time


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
    return text.from_text(name, decode(data, name))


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


def read_log(table: Table, wanted: Any, input_before: float | None, time_unit: str | None) -> Log:
    """`wanted` names the three columns, or is None to have them guessed."""
    if time_unit is not None:
        one_of("time_unit", time_unit, headings.SECONDS)
    values = Values(table, time_unit)
    choice = columns.guessed(values) if wanted is None else columns.named(values, wanted)
    labels = Columns(*map(table.label, choice))
    notes = [logs.ColumnsTaken(labels), *table.notes]

    unit = values.unit_of_time(choice.time)
    if unit != "s":
        notes.append(logs.TimeUnitTaken(unit))
    seconds = values.since_start(choice.time) * headings.SECONDS[unit]
    samples = _Samples(seconds, values[choice.input], values[choice.output], np.array(table.lines))
    notes += _check_gaps(samples, table.source)
    samples = _in_order(samples, table.source, labels.time)
    if _COARSE_CLOCK * np.count_nonzero(np.diff(samples.time) == 0) > len(samples.time):
        notes.append(logs.CoarseClock())

    samples = samples._replace(input=_held_over_gaps(samples.input))
    first_input = float(samples.input[0])
    if input_before is not None:
        before = real("input_before", input_before)
    elif changes(samples.input):
        before = first_input
    else:
        before = 0.0
        notes.append(logs.StepAssumed(first_input))
    _check_movement(samples, before, table.source, labels.output)
    notes += [logs.AnotherInput(table.label(index)) for index in columns.other_inputs(values, choice)]

    names = Columns(
        time=table.names[choice.time] or "time",
        input=table.names[choice.input] or "input",
        output=table.names[choice.output] or "output",
    )
    return Log(samples.time - samples.time[0], samples.input, samples.output, before, names, tuple(notes))
