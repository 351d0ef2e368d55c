"""The plant as its controller sees it: directly, or through a sampler and a zero-order hold."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from control_tuning.model.plant import Plant, StateSpace
from eqsolve.core.arrays import Floats
from eqsolve.core.errors import InputError

_MOST_DELAY_SAMPLES = 100_000
_WHOLE = 1e-9  # a dead time this near a whole number of samples is one
_MOST_GROWTH = 30  # time constants of an unstable mode within one sample
_NEAR_BORDER = 1e-4  # a pole with less damping than this is moved like an unstable one


def _held(system: StateSpace, time: float) -> tuple[Floats, Floats]:
    """The state transition, and the effect of an input held for `time`."""
    from scipy.linalg import expm

    order = len(system.b)
    flow = np.zeros((order + 1, order + 1))
    flow[:order] = np.column_stack([system.a, system.b])
    ends = expm(flow * time)
    return ends[:order, :order], ends[:order, order]


class Process:
    """`h` is the sample time, and zero for a continuous loop."""

    def __init__(self, plant: Plant, h: float = 0.0) -> None:
        if plant.dt and h and not math.isclose(h, plant.dt):
            raise InputError(f"The plant's sample time is {plant.dt:g}, not {h:g}. Leave out sample_time.")
        self.plant = plant
        self.h = plant.dt or h
        samples = plant.delay / self.h if self.h else 0.0
        self.lag = math.floor(samples + _WHOLE)  # whole samples of dead time
        self.fraction = samples - self.lag if samples - self.lag > _WHOLE else 0.0
        if plant.dt and self.fraction:
            raise InputError(
                f"A discrete plant's delay must be a whole number of its samples of {plant.dt:g}."
            )
        if self.lag > _MOST_DELAY_SAMPLES:
            raise InputError(
                f"The dead time is over {_MOST_DELAY_SAMPLES:,} samples. Use a longer sample time."
            )
        if plant.growth * self.h > _MOST_GROWTH:
            raise InputError(
                "The unstable plant runs away within one sample. Use a much shorter sample time."
            )

    @cached_property
    def sampled(self) -> StateSpace:
        """The step from one sample to the next, for an input that is `lag` samples old."""
        system = self.plant.realisation
        if self.plant.dt:
            return system
        late, new = _held(system, (1 - self.fraction) * self.h)
        if not (self.fraction or system.d):
            return StateSpace(late, new, system.c, 0.0)
        # One more state holds the previous input, which still acts early in the sample and when y is read.
        early, old = _held(system, self.fraction * self.h)
        a = np.zeros((len(new) + 1, len(new) + 1))
        a[:-1] = np.column_stack([late @ early, late @ old])
        return StateSpace(a, np.append(new, 1.0), np.append(system.c, system.d), 0.0)

    @property
    def answers_at_once(self) -> bool:
        """Whether y depends on the u that is computed from it. Only a discrete plant can be so."""
        return bool(self.h and self.sampled.d and not self.lag)

    @cached_property
    def packed(self) -> Floats:
        """`sampled` as one matrix, [[A, B], [C, D]]."""
        a, b, c, d = self.sampled
        return np.ascontiguousarray(np.vstack([np.column_stack([a, b]), np.append(c, d)]))

    def derivative(self, omega: Floats) -> Any:
        """What s stands for in the controller."""
        return -np.expm1(-1j * omega * self.h) / self.h if self.h else 1j * omega

    def response(self, omega: Floats) -> Any:
        """The frequency response, dead time included."""
        if not self.h:
            return self.plant.at(1j * omega) * np.exp(-1j * omega * self.plant.delay)
        w = np.expm1(1j * omega * self.h)  # z - 1, which keeps its precision at low frequency
        delay = np.exp(-1j * omega * (self.lag * self.h))
        if self.plant.dt:
            return self.plant.at(w) * delay
        a, b, c, _ = self.sampled
        eye = np.eye(len(b))
        pencil = w[:, None, None] * eye - (a - eye)
        return np.linalg.solve(pencil, b[:, None].astype(complex))[..., 0] @ c * delay

    def open_loop_poles(self, integral: bool) -> Any:
        """The plant's poles in s, and the controller's integrator if it has one."""
        poles = self.plant.in_s(self.plant.poles)
        return np.append(poles, 0.0) if integral else poles

    def unwinding(self, omega: Floats, integral: bool) -> Any:
        """A factor that moves the open loop's poles out of the unstable region and off its border.

        1 + L times this factor has the closed loop's unstable poles as its only unstable zeros, hidden ones
        included, and no unstable pole. So the loop is stable when the product does not wind around zero.
        """
        plant = self.plant
        factor = np.ones(len(omega), dtype=complex)
        poles = self.open_loop_poles(integral)
        unit = plant.corners[0] if plant.corners.size else 1.0
        for pole in poles[poles.real >= -_NEAR_BORDER * np.abs(poles)]:
            if self.h:
                factor *= -np.expm1((pole - 1j * omega) * self.h)
            else:
                factor *= (1j * omega - pole) / (1j * omega + (abs(pole) or unit))
        return factor
