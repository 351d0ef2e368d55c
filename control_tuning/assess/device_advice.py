"""Notes on the controller's law: where it hurts, and where a device departs from what was simulated."""

from collections.abc import Iterator, Sequence

import numpy as np

from control_tuning.assess.costs import ResponseCost
from control_tuning.assess.task import Task
from control_tuning.model.controller import PID
from control_tuning.model.forms import Meaning
from control_tuning.model.limits import Limit
from control_tuning.records import notes
from control_tuning.records.figures import Response, WorstCase
from control_tuning.records.notes import Note

_LARGE_KICK = 3  # times the largest control signal that is needed without it
_SLOW_INTEGRAL = 10  # Ti times the crossover
_NEAR_LIMIT = -0.1  # an excess above this shows that a limit shaped the gains


def on_law(task: Task, found: WorstCase, gains: PID, limits: Sequence[Limit]) -> Iterator[Note]:
    """For gains that were searched for, where an option would serve better."""
    form = task.device.form
    loop = task.nominal
    figures = found.nominal.figures
    first = abs(gains.kp * gains.b * loop.step)
    is_default_law = task.derivative_weight is None and task.setpoint_weights == (1, 1)
    kicks = gains.kd and figures.peak_control > _LARGE_KICK * max(first, abs(loop.steady_control))
    if kicks and is_default_law and isinstance(task.cost, ResponseCost):
        yield notes.Kick(figures.peak_control, first)
    held_back = any(limit.name == "overshoot" and found.excess(limit) > _NEAR_LIMIT for limit in limits)
    is_slow = gains.ki and gains.ti * figures.crossover > _SLOW_INTEGRAL
    could_weigh = form.has(Meaning.B) and task.setpoint_weights is not None and gains.b == 1
    if loop.plant.integrators > 0 and held_back and is_slow and could_weigh:
        yield notes.SlowIntegral(gains.ti)


def _largest_integral(response: Response, ki: float, step: float) -> float:
    widths = np.diff(response.time, append=response.time[-1])
    return float(np.abs(ki * np.cumsum((step - response.output) * widths)).max())


def on_device(task: Task, found: WorstCase, gains: PID) -> Iterator[Note]:
    form = task.device.form
    loop = task.nominal
    if form.action and gains.kp < 0:
        yield notes.ReversedAction(form.action)
    if form.is_digital and not loop.process.h:
        yield notes.SampleTimeUnknown(form.name)
    if abs(loop.step) > form.on_off_beyond:
        yield notes.OnOffBeyond(form.name, form.on_off_beyond)
    if not loop.saturates and np.isfinite(form.integral_range):
        responses = [each.setpoint for each in found.loops if each.setpoint]
        reached = abs(task.operating_control) + max(
            _largest_integral(response, gains.ki, loop.step) for response in responses
        )
        if reached > form.integral_range:
            yield notes.IntegralBeyondRange(form.name, reached, form.integral_range)
