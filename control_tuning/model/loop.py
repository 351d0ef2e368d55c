"""One loop that a controller must run: a process, its actuator, and the setpoint step."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from control_tuning.model.plant import Plant
from control_tuning.model.process import Process

# What becomes of the integral at the actuator's limits. Kernels take these as plain numbers.
WINDS_UP = 0
UP_TO_LIMIT = 1  # it moves only as far as brings u to its limit
TRACKING = 2  # it takes up whatever is cut off, as in a velocity form
CLAMPED = 3  # it is itself held within the limits
FROZEN = 4  # the same, and it stands still while u is beyond them


class Actuator(NamedTuple):
    """The limits are measured from the operating point."""

    low: float
    high: float
    anti_windup: int

    @property
    def is_limited(self) -> bool:
        return self.low > -math.inf or self.high < math.inf

    def divided_by(self, step: float) -> "Actuator":
        """The limits that act on a unit step as these do on a step of this size."""
        low, high = sorted((self.low / step, self.high / step))
        return Actuator(low, high, self.anti_windup)


UNLIMITED = Actuator(-math.inf, math.inf, anti_windup=WINDS_UP)


@dataclass(frozen=True)
class Loop:
    process: Process
    actuator: Actuator = UNLIMITED
    step: float = 1.0  # the size of the setpoint step, which matters once the actuator saturates

    @property
    def plant(self) -> Plant:
        return self.process.plant

    @cached_property
    def saturates(self) -> bool:
        return self.actuator.is_limited

    @cached_property
    def unit_actuator(self) -> Actuator:
        """Simulations take a unit step, and scale the limits to match."""
        return self.actuator.divided_by(self.step)

    @property
    def steady_control(self) -> float:
        """What the actuator must give to hold the output at the setpoint."""
        return 0.0 if self.plant.integrators else self.step / self.plant.low_gain

    @property
    def can_hold_setpoint(self) -> bool:
        return self.actuator.low <= self.steady_control <= self.actuator.high
