"""The rows of a test: their order, their gaps, the part to use, and an input that was not logged."""

from typing import Any, NamedTuple

import numpy as np

from control_tuning.logs.formats.table import FEWEST_ROWS
from control_tuning.logs.values import changes
from control_tuning.model.controller import PID
from control_tuning.records import logs
from control_tuning.records.notes import Note
from eqsolve.core.arrays import Floats, Ints
from eqsolve.core.errors import InputError
from eqsolve.core.words import plural

_SHORTEST = 1e-12  # seconds that a log may last
_LONGEST = 1e15
_LEAST_SWING = 1e-100  # of the output


class Request(NamedTuple):
    """What the user says about a log. None leaves it to the log itself."""

    columns: Any = None
    input_before: float | None = None
    time_unit: str | None = None
    interval: float | None = None
    input_step: tuple[float, float] | None = None  # its size and its time
    window: tuple[float, float] | None = None
    logged_gains: PID | None = None


class Samples(NamedTuple):
    time: Floats
    input: Floats
    output: Floats
    lines: Ints  # in the source

    def rows(self, which: Any) -> "Samples":
        return Samples(*(column[which] for column in self))


def check_gaps(samples: Samples, source: str) -> list[Note]:
    gaps = np.isnan(samples.time + samples.input + samples.output)
    has_input = np.isfinite(samples.time + samples.input).any()  # it is held over its gaps
    full = int(np.isfinite(samples.time + samples.output).sum()) if has_input else 0
    if full < FEWEST_ROWS:
        raise InputError(f"{source} has {plural(full, 'full row')}; a fit needs {FEWEST_ROWS} or more.")
    return [logs.ValuesMissing(int(gaps.sum()), int(samples.lines[gaps][0]))] if gaps.any() else []


def in_order(samples: Samples, source: str, time_label: str) -> Samples:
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


def check_movement(samples: Samples, input_before: float, source: str, output_label: str) -> None:
    last_measured = samples.time[~np.isnan(samples.output)][-1]
    if (samples.input[samples.time < last_measured] == input_before).all():
        raise InputError(
            f"{source}: the input stays at {input_before:g}. If it stepped before the log, "
            "give input_before (--input-before)."
        )
    if not np.nanmax(samples.output) - np.nanmin(samples.output) > _LEAST_SWING:
        raise InputError(f"{source}: the output in column {output_label} never changes. Check the columns.")


def _control_signal(samples: Samples, gains: PID) -> Floats:
    """From samples that have the setpoint as their input."""
    error = samples.input - _held_over_gaps(samples.output)
    steps = np.diff(samples.time)
    steps = np.append(np.median(steps), steps)
    slope = np.divide(np.diff(error, prepend=error[0]), steps, out=np.zeros(len(steps)), where=steps > 0)
    return gains.kp * error + gains.ki * np.cumsum(error * steps) + gains.kd * slope


def plant_input(samples: Samples, request: Request) -> Floats:
    if request.input_step:
        size, moment = request.input_step
        return (request.input_before or 0.0) + size * (samples.time >= moment)
    held = samples._replace(input=_held_over_gaps(samples.input))
    return _control_signal(held, request.logged_gains) if request.logged_gains else held.input


def windowed(samples: Samples, window: tuple[float, float], source: str) -> Samples:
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


def input_before_log(whole: Samples, used: Samples, request: Request) -> tuple[float, list[Note]]:
    if request.input_before is not None:
        return request.input_before, []
    earlier = whole.input[whole.time < used.time[0]]
    if earlier.size:
        return float(earlier[-1]), []
    if request.input_step or request.logged_gains:
        return 0.0, []
    first = float(used.input[0])
    return (first, []) if changes(whole.input) else (0.0, [logs.StepAssumed(first)])
