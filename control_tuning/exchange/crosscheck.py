"""A digital loop's step response from python-control's own simulation, as a check on ours."""

from typing import Any

import numpy as np

from control_tuning.exchange import systems
from control_tuning.model.controller import PID
from control_tuning.model.loop import UP_TO_LIMIT, WINDS_UP, Actuator, Loop
from control_tuning.model.process import Process
from control_tuning.records.figures import Response

_MOST_SAMPLES = 2000  # python-control takes about a second for these


def _sampled_plant(process: Process) -> Any:
    import control

    plant = process.plant
    if plant.dt or plant.delay or len(plant.num) == len(plant.den):  # `c2d` has no dead time
        return control.ss(systems.plant(process, pade_order=0))
    return control.c2d(control.ss(control.tf(plant.num, plant.den, 0)), process.h)


def _controller(gains: PID, actuator: Actuator, h: float) -> Any:
    """Its inputs are r and y. Its states are the integral, the derivative, and the last c r - y."""
    import control

    def terms(state: Any, inputs: Any) -> tuple[float, float, float]:
        integral, derivative, previous = state
        r, y = inputs
        derivative = (gains.tf * derivative + gains.kd * (gains.c * r - y - previous)) / (gains.tf + h)
        direct = gains.kp * (gains.b * r - y) + derivative
        moved = integral + gains.ki * h * (r - y)
        if actuator.anti_windup:
            moved = np.clip(
                moved, min(integral, actuator.low - direct), max(integral, actuator.high - direct)
            )
        return moved, derivative, direct

    def update(time: float, state: Any, inputs: Any, parameters: Any) -> list[float]:
        integral, derivative, _ = terms(state, inputs)
        return [integral, derivative, gains.c * inputs[0] - inputs[1]]

    def output(time: float, state: Any, inputs: Any, parameters: Any) -> float:
        integral, _, direct = terms(state, inputs)
        return float(np.clip(direct + integral, actuator.low, actuator.high))

    return control.nlsys(update, output, inputs=["r", "y"], outputs="u", states=3, dt=h)


def step_response(loop: Loop, gains: PID, samples: int) -> Response | None:
    """To a unit step. None if it would take too long, or needs a device's own anti-windup."""
    process = loop.process
    is_our_law = not loop.saturates or loop.actuator.anti_windup in (WINDS_UP, UP_TO_LIMIT)
    if samples + process.lag > _MOST_SAMPLES or not is_our_law:
        return None
    import control

    plant = control.ss(_sampled_plant(process), inputs="u", outputs="y")
    closed = control.interconnect(
        [plant, _controller(gains, loop.unit_actuator, process.h)], inputs="r", outputs=["y", "u"]
    )
    time = np.linspace(0, process.h * (samples - 1), samples)
    return Response(time, *control.input_output_response(closed, time, np.ones(samples)).outputs)
