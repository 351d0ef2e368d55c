"""The digital PID law. Every digital simulation calls it, and exported controllers are tested against it."""

from typing import NamedTuple

from control_tuning.model.controller import KD, KI, KP, TF, B, C
from control_tuning.model.loop import FROZEN, TRACKING, UP_TO_LIMIT, WINDS_UP, Actuator
from eqsolve.core.arrays import Floats
from eqsolve.core.jit import helper


class Gains(NamedTuple):
    """A `PID` in the form that kernels can hold."""

    kp: float
    ki: float
    kd: float
    tf: float
    b: float
    c: float


class Memory(NamedTuple):
    """What the controller carries from one sample to the next."""

    integral: float
    derivative: float
    previous: float  # the error that the derivative acts on, c r - y


@helper
def gains_in(row: Floats) -> Gains:
    return Gains(row[KP], row[KI], row[KD], row[TF], row[B], row[C])


@helper
def clip(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@helper
def _derivative(gains: Gains, h: float, memory: Memory, error: float) -> float:
    return (gains.tf * memory.derivative + gains.kd * (error - memory.previous)) / (gains.tf + h)


@helper
def step(
    gains: Gains, actuator: Actuator, h: float, memory: Memory, r: float, y: float
) -> tuple[float, Memory]:
    """The control signal for the setpoint r and the measurement y, and the memory for the next sample."""
    derivative = _derivative(gains, h, memory, gains.c * r - y)
    direct = gains.kp * (gains.b * r - y) + derivative
    integral = memory.integral + gains.ki * h * (r - y)
    if actuator.anti_windup == UP_TO_LIMIT:
        lowest = min(memory.integral, actuator.low - direct)
        highest = max(memory.integral, actuator.high - direct)
        integral = clip(integral, lowest, highest)
    elif actuator.anti_windup == TRACKING:
        integral = clip(integral, actuator.low - direct, actuator.high - direct)
    elif actuator.anti_windup != WINDS_UP:
        integral = clip(integral, actuator.low, actuator.high)
    u = clip(direct + integral, actuator.low, actuator.high)
    if actuator.anti_windup == FROZEN and u != direct + integral:
        integral = memory.integral
    return u, Memory(integral, derivative, gains.c * r - y)


@helper
def solve_for_control(gains: Gains, h: float, memory: Memory, r: float, y0: float, d: float) -> float:
    """The u that `step` gives before its limits, if the measurement y0 + d u depends on that very u."""
    at_zero_output = (
        (gains.kp * gains.b + gains.ki * h) * r + memory.integral + _derivative(gains, h, memory, gains.c * r)
    )
    per_output = gains.kp + gains.ki * h + gains.kd / (gains.tf + h)
    return (at_zero_output - per_output * y0) / (1 + per_output * d)
