"""Simulation of a continuous loop with exact dead time.

Over each step a signal is a straight line (see `lines`), and plant and controller are solved exactly for
such an input. The step starts as the dead time over a power of two, and doubles whenever all that is in the
delay line is smooth. The plant's output is called z before the dead time, and y after it.
"""

import math
from typing import NamedTuple

from control_tuning.simulate import lines
from control_tuning.simulate.law import Gains, gains_in
from control_tuning.simulate.lines import Line, Map
from control_tuning.simulate.traces import DIVERGED, Signals, write_row
from eqsolve.core.arrays import Floats
from eqsolve.core.jit import helper

MEAN, SLOPE = range(2)  # the columns of the delay line
_NO_FILTER = 1e-15  # of the step: a faster filter is none
_SERIES_BELOW = 3e-3  # h/tf, below which the filter's closed form cancels
_SMOOTH_STEPS = 8  # in a row, before the step may double
_SMOOTH_STEPS_PAST_SAFE = 120  # if that takes it beyond the longest safe step
_TOO_ROUGH = 4  # tolerances; beyond the safe step, this shows that the method has gone unstable
_TAIL_SHARE = 0.01  # of the tolerance: what the part that is not simulated may add to the error's area
_ROUNDING = 1e-11  # of the output's peak
_QUIET_STEPS = 12  # at rest, beyond two dead times


class Stop(NamedTuple):
    tolerance: float  # on smoothness, as a share of the output's peak
    slowest: float  # the loop's longest time constant
    safe_step: float  # longer steps cross slow tails, but can be unstable


class _Filter(NamedTuple):
    """The derivative filter's transient over one step."""

    gone: float  # the share of it that dies
    tilt: float  # the same for the slope of its line
    ratio: float  # tf / h


class _Stage(NamedTuple):
    """What stays the same while the step size does."""

    h: float
    lag: int  # steps of dead time; zero if that is shorter than a step
    older: Map  # from z in an earlier step to y
    newer: Map  # from z in this step to y
    direct: Map  # from the plant's input to z
    through: Map  # from the plant's input to y, within the step
    feedback: Map  # from -y to u
    closing: Map  # 1 + through feedback
    filter: _Filter


@helper
def _filter(h: float, tf: float) -> _Filter:
    if tf <= _NO_FILTER * h:
        return _Filter(1.0, 3.0, 0.0)  # an impulse at the start of the step
    a = h / tf
    gone = -math.expm1(-a)
    if a < _SERIES_BELOW:
        return _Filter(gone, a * a * (0.5 - a / 4 + 3 / 40 * a * a), 1 / a)  # Taylor's series of the below
    return _Filter(gone, 3 * (2 - gone - 2 * gone / a), 1 / a)


@helper
def _stage(plant: Floats, h: float, delay: float, gains: Gains) -> _Stage:
    # The dead time is a power of two times h, so these fractions only guard against rounding.
    lag = int(delay / h + 0.25) if delay > 0.75 * h else 0
    delayed_part = 1.0 if lag else delay / h
    older = lines.shifted(0.0, delayed_part, 1 - delayed_part)
    newer = lines.shifted(delayed_part, 1.0, -delayed_part)
    direct = Map(plant[-2, -2], plant[-2, -1], plant[-1, -2], plant[-1, -1])
    through = lines.product(newer, direct)
    filter = _filter(h, gains.tf if gains.kd else 0.0)
    rate = gains.kd / h
    lead = 1 + 2 * filter.ratio
    feedback = Map(
        gains.kp + gains.ki * h / 2 + rate * filter.gone,
        -gains.ki * h / 6 + rate * (2 - filter.gone * lead),
        gains.ki * h / 2 - rate * filter.tilt,
        gains.kp + rate * filter.tilt * lead,
    )
    closing = lines.identity_plus_product(through, feedback)
    return _Stage(h, lag, older, newer, direct, through, feedback, closing, filter)


@helper
def _free_control(stage: _Stage, gains: Gains, r: float, integral: float, filtered: float) -> Line:
    """u over the step, if y were zero."""
    h = stage.h
    rate = gains.kd / h
    transient = filtered - gains.c * r
    mean = integral + (gains.kp * gains.b + gains.ki * h / 2) * r - rate * stage.filter.gone * transient
    return Line(mean, gains.ki * h / 2 * r + rate * stage.filter.tilt * transient)


@helper
def _next_filtered(filter: _Filter, filtered: float, weighted_setpoint: float, y: Line) -> float:
    """The filtered c r - y at the step's end: it trails that line by tf, plus a transient that fades."""
    error = weighted_setpoint - y.mean
    transient = filtered - error - (1 + 2 * filter.ratio) * y.slope
    return error - (1 - 2 * filter.ratio) * y.slope + transient * (1 - filter.gone)


@helper
def _free_output(plant: Floats, x: Floats) -> Line:
    """z over the step, if the plant's input were zero."""
    n = len(plant) - 2
    mean = slope = 0.0
    for j in range(n):
        mean += plant[n, j] * x[j]
        slope += plant[n + 1, j] * x[j]
    return Line(mean, slope)


@helper
def _advance(plant: Floats, x: Floats, v: Line, scratch: Floats) -> None:
    """Replace x by the state at the step's end, for the input v."""
    n = len(plant) - 2
    for i in range(n):
        total = plant[i, n] * v.mean + plant[i, n + 1] * v.slope
        for j in range(n):
            total += plant[i, j] * x[j]
        scratch[i] = total
    for i in range(n):
        x[i] = scratch[i]


@helper
def _read(past: Floats, k: int) -> Line:
    return Line(past[k, MEAN], past[k, SLOPE])


@helper
def _write(past: Floats, k: int, z: Line) -> None:
    past[k, MEAN] = z.mean
    past[k, SLOPE] = z.slope


@helper
def _halve(past: Floats, head: int, lag: int) -> int:
    """Join in pairs the lines that are still needed, at the start of `past`. Returns its new length."""
    needed = max(lag, 2)
    for i in range(needed // 2):
        first = head - needed + 2 * i
        _write(past, i, lines.joined(_read(past, first), _read(past, first + 1)))
    return needed // 2


@helper
def simulate(
    maps: Floats,
    steps: Floats,
    delay: float,
    row: Floats,
    signals: Signals,
    stop: Stop,
    work: Floats,
    past: Floats,
    trace: Floats,
) -> tuple[int, bool]:
    """Fill `trace` until the output rests. Returns the number of rows, and whether it did rest.

    Each of `steps` is twice the last, and `maps` has the plant's map for each. `past` is the delay line.
    """
    gains = gains_in(row)
    r = signals.setpoint
    x = work[0]
    scratch = work[1]
    for i in range(len(x)):
        x[i] = 0.0
    head = max(int(delay / steps[0] + 0.5), 2)  # the next free row of `past`
    for i in range(head):
        _write(past, i, Line(0.0, 0.0))
    integral = filtered = 0.0
    time = peak = area = 0.0
    rows = quiet = 0
    position = 0  # the time in steps; the step may double only where this is even
    for level in range(len(steps)):
        h = steps[level]
        plant = maps[level]
        stage = _stage(plant, h, delay, gains)
        is_longest = level == len(steps) - 1
        smooth_needed = max(stage.lag, _SMOOTH_STEPS if 2 * h <= stop.safe_step else _SMOOTH_STEPS_PAST_SAFE)
        smooth = 0
        while smooth < smooth_needed or position % 2 == 1 or is_longest:
            if rows == len(trace):
                return rows, False

            # y and u depend on each other within the step, so start from what each is without the other.
            free_z = _free_output(plant, x)
            free_u = _free_control(stage, gains, r, integral, filtered)
            free_y = lines.apply(stage.older, _read(past, head - max(stage.lag, 1)))
            free_y = lines.add_applied(free_y, stage.newer, free_z)
            free_y = lines.add_applied(free_y, stage.through, Line(free_u.mean + signals.load, free_u.slope))
            y = lines.solve(stage.closing, free_y)
            fed_back = lines.apply(stage.feedback, y)
            u = Line(free_u.mean - fed_back.mean, free_u.slope - fed_back.slope)
            plant_input = Line(u.mean + signals.load, u.slope)
            forced_z = lines.apply(stage.direct, plant_input)
            z = Line(free_z.mean + forced_z.mean, free_z.slope + forced_z.slope)

            integral += gains.ki * h * (r - y.mean)
            filtered = _next_filtered(stage.filter, filtered, gains.c * r, y)
            _advance(plant, x, plant_input, scratch)
            last_z = _read(past, head - 1)
            _write(past, head, z)
            write_row(trace, rows, time + h / 2, h, y.mean, y.slope, u.mean)
            head += 1
            rows += 1
            position += 1
            time += h

            # The kink plus the jump between the last line and this one.
            roughness = abs(z.slope - last_z.slope) + abs(z.mean - z.slope - last_z.mean - last_z.slope)
            error = abs(z.mean - signals.final_output) + abs(z.slope)
            step_too_long = h > stop.safe_step and roughness > _TOO_ROUGH * stop.tolerance * peak
            if step_too_long or not error < DIVERGED:
                return rows, False
            peak = max(peak, abs(z.mean))
            area += error * h
            smooth = smooth + 1 if roughness <= stop.tolerance * peak else 0
            tail_is_small = error * max(stop.slowest, time) <= _TAIL_SHARE * stop.tolerance * area
            quiet = quiet + 1 if tail_is_small or error <= _ROUNDING * peak else 0
            if quiet > 2 * stage.lag + _QUIET_STEPS:
                return rows, True
        head = _halve(past, head, stage.lag)
        position //= 2
    return rows, False
