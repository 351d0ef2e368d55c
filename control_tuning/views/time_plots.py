"""Step responses, of one controller or of several side by side."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from control_tuning.assess.costs import HorizonCost
from control_tuning.assess.task import Task
from control_tuning.model.loop import Actuator
from control_tuning.model.scales import working_frequency
from control_tuning.records.figures import Response, WorstCase
from eqsolve.core.arrays import Floats
from eqsolve.present.figures import COLOURS, GUIDE, finish

_MOVING = 0.02  # a response is shown until it stays within this share of its largest error,
_BEYOND = 1.4  # times this,
_DEAD_TIMES = 3  # plus so many dead times
_LONGEST_HORIZON = 200  # time scales; a cost over a horizon may leave a tail that is far slower
_SLOWEST_SHOWN = 2  # times the median duration, so that one sluggish loop does not squeeze the rest
_LINE_WIDTH = 1.3
_MOST_LAYERED = 3  # so few curves are drawn ever thinner, to show where they coincide
_AFTER_KICK = np.linspace(0.02, 1, 200)  # the times that set the scale, as shares of the duration
_KICK = 4  # a control signal this many times larger at the start goes off scale,
_ROOM_BELOW = 0.2  # and the rest gets these shares of its size as room
_ROOM_ABOVE = 0.5
_ROOM_LEFT = 0.01
_BAND_POINTS = 600


class Subject(NamedTuple):
    """What one panel shows."""

    step: str  # "setpoint" or "load"
    signal: str  # "output" or "control"


SETPOINT_OUTPUT = Subject("setpoint", "output")
LOAD_OUTPUT = Subject("load", "output")
SETPOINT_CONTROL = Subject("setpoint", "control")
LOAD_CONTROL = Subject("load", "control")


def _duration(task: Task, response: Response) -> float:
    """Long enough to see the response come to rest."""
    plant = task.nominal.plant
    error = np.abs(response.output - response.output[-1])
    moving = response.time[error > _MOVING * error.max()].max(initial=0)
    duration = float(_BEYOND * moving + _DEAD_TIMES * plant.delay or response.time[-1])
    if isinstance(task.cost, HorizonCost):
        return min(duration, _LONGEST_HORIZON / working_frequency(plant))
    return duration


def _curve(response: Response, signal: str, end: float) -> tuple[Floats, Floats]:
    """The times and values from rest at zero to exactly `end`."""
    values = getattr(response, signal)
    inside = response.time < end
    last = np.interp(end, response.time, values)
    return np.concatenate([[0], response.time[inside], [end]]), np.concatenate([[0], values[inside], [last]])


def _line_width(place: int, count: int) -> float:
    drawn_over_it = count - 1 - place if count <= _MOST_LAYERED else 0
    return _LINE_WIDTH + _LINE_WIDTH * drawn_over_it


def _draw_limits(actuator: Actuator, ax: Any) -> None:
    finite = [limit for limit in (actuator.low, actuator.high) if math.isfinite(limit)]
    for k, limit in enumerate(finite):
        ax.axhline(limit, label="actuator's limits" if k == 0 else None, **GUIDE)


def _cut_off_kick(after_kick: list[Floats], ax: Any) -> bool:
    """Scale the axis to what follows a derivative's kick, if the kick dwarfs that."""
    size = np.abs(after_kick).max()
    if not (size > 0 and np.abs(ax.get_ylim()).max() > _KICK * size):
        return False
    low = min(np.min(after_kick), 0) - _ROOM_BELOW * size
    high = max(np.max(after_kick), 0) + _ROOM_ABOVE * size
    ax.set_ylim(np.clip(ax.get_ylim(), low, high))
    return True


def _draw_band(responses: list[Response], signal: str, end: float, ax: Any, **style: Any) -> None:
    curves = [_curve(response, signal, end) for response in responses]
    time = np.linspace(0, end, _BAND_POINTS)
    values = np.array([np.interp(time, *curve) for curve in curves])
    ax.fill_between(time, values.min(axis=0), values.max(axis=0), alpha=0.2, linewidth=0, **style)


def responses(task: Task, found: Mapping[str, WorstCase], subject: Subject, ax: Any) -> None:
    """The line is that of the first plant, and the band holds all."""
    loop = task.nominal
    shown = {
        name: [getattr(each, subject.step) for each in case.loops]
        for name, case in found.items()
        if case.stable
    }
    durations = [max(_duration(task, response) for response in band) for band in shown.values()]
    end = min(max(durations), _SLOWEST_SHOWN * float(np.median(durations)))
    is_held = loop.process.h and subject.signal == "control"
    after_kick = []
    for k, name in enumerate(found):
        if name not in shown:
            ax.plot([], [], linestyle="none", label=f"{name}: unstable")
            continue
        colour = COLOURS[k % len(COLOURS)]
        has_band = len(shown[name]) > 1
        if has_band:
            _draw_band(
                shown[name], subject.signal, end, ax, color=colour, label=None if name else "all plants"
            )
        time, values = _curve(shown[name][0], subject.signal, end)
        ax.plot(
            time,
            values,
            color=colour,
            drawstyle="steps-post" if is_held else "default",
            linewidth=_line_width(k, len(shown)),
            label=name or ("nominal plant" if has_band else None),
        )
        after_kick.append(np.interp(_AFTER_KICK * end, time, values))
    ax.set_xlim(-_ROOM_LEFT * end, end)

    if subject.signal == "output":
        ax.axhline(loop.step if subject == SETPOINT_OUTPUT else 0.0, label="setpoint", **GUIDE)
        finish(ax, f"Output after a {subject.step} step", "time, s", "y")
        return
    title = f"Control signal after a {subject.step} step"
    if subject == SETPOINT_CONTROL and loop.saturates:
        _draw_limits(loop.actuator, ax)
    elif subject == SETPOINT_CONTROL and _cut_off_kick(after_kick, ax):
        title += " (kick off scale)"
    finish(ax, title, "time, s", "u")
