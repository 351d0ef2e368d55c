"""The plant as its controller sees it: directly, or through a sampler and a zero-order hold."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from control_tuning.model.plant import Plant, StateSpace
from eqsolve.core.arrays import Floats
from eqsolve.core.errors import InputError

_MOST_DELAY_SAMPLES = 100_000


def _held(system: StateSpace, time: float) -> tuple[Floats, Floats]:
    """The state transition, and the effect of an input held for `time`."""
    from scipy.linalg import expm

    order = len(system.b)
    flow = np.zeros((order + 1, order + 1))
    flow[:order] = np.column_stack([system.a, system.b])
    ends = expm(flow * time)
    return ends[:order, :order], ends[:order, order]


def distinct(omega: Floats) -> Floats:
    """Frequencies in order, without those that differ by rounding alone."""
    omega = np.unique(omega)
    return omega[np.append(np.diff(omega) > 1e-12 * omega[1:], True)]


class Process:
    """`h` is the sample time, and zero for a continuous loop."""

    def __init__(self, plant: Plant, h: float = 0.0) -> None:
        if plant.dt and h and not math.isclose(h, plant.dt):
            raise InputError(f"The plant's sample time is {plant.dt:g}, not {h:g}. Leave out sample_time.")
        self.plant, self.h = plant, plant.dt or h
        samples = plant.delay / self.h if self.h else 0.0
        self.lag = math.floor(samples + 1e-9)  # whole samples of dead time
        self.fraction = samples - self.lag if samples - self.lag > 1e-9 else 0.0
        if plant.dt and self.fraction:
            raise InputError(
                f"A discrete plant's delay must be a whole number of its samples of {plant.dt:g}."
            )
        if self.lag > _MOST_DELAY_SAMPLES:
            raise InputError(
                f"The dead time is over {_MOST_DELAY_SAMPLES:,} samples. Use a longer sample time."
            )
        if plant.growth * self.h > 30:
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

    @cached_property
    def packed(self) -> Floats:
        """`sampled` as one matrix, [[A, B], [C, D]]."""
        a, b, c, d = self.sampled
        return np.ascontiguousarray(np.vstack([np.column_stack([a, b]), np.append(c, d)]))

    def derivative(self, omega: Floats) -> Any:
        """What s stands for in the controller."""
        return -np.expm1(-1j * omega * self.h) / self.h if self.h else 1j * omega

    def response(self, omega: Floats) -> Any:
        delay = np.exp(-1j * omega * (self.lag * self.h if self.h else self.plant.delay))
        if not self.h or self.plant.dt:
            return self.plant.at(np.expm1(1j * omega * self.h) if self.h else 1j * omega) * delay
        a, b, c, _ = self.sampled
        eye = np.eye(len(b))
        pencil = np.expm1(1j * omega * self.h)[:, None, None] * eye - (a - eye)
        return np.linalg.solve(pencil, b[:, None].astype(complex))[..., 0] @ c * delay

    def unwinding(self, omega: Floats, integral: bool) -> Any:
        """A factor that moves the open loop's poles out of the unstable region and off its border.

        1 + L times this factor has the closed loop's unstable poles as its only unstable zeros, hidden ones
        included, and no unstable pole. So the loop is stable when the product does not wind around zero.
        """
        plant, factor = self.plant, np.ones(len(omega), dtype=complex)
        poles = np.append(plant.in_s(plant.poles), [0.0] * integral)
        unit = plant.corners[0] if plant.corners.size else 1.0
        for pole in poles[poles.real >= -1e-4 * np.abs(poles)]:
            if self.h:
                factor *= -np.expm1((pole - 1j * omega) * self.h)
            else:
                factor *= (1j * omega - pole) / (1j * omega + (abs(pole) or unit))
        return factor

    def resonances(self, per_decade: int) -> Floats:
        """Frequencies that crowd around each lightly damped pole and zero, or around its alias."""
        plant = self.plant
        parts = [np.zeros(0)]
        for root in plant.in_s(np.concatenate([plant.poles, plant.zeros])):
            damping = max(abs(root.real) / (abs(root) or 1), 1e-8)
            if root.imag > 0 and damping < 0.3:
                spread = math.asinh(0.4 / damping)
                offsets = damping * np.sinh(np.linspace(-spread, spread, 2 * int(per_decade * spread / 10)))
                parts.append(root.imag * (1 + offsets))
        omega = np.concatenate(parts)
        if not self.h:
            return omega
        top = math.pi / self.h
        return np.where(omega > top, np.abs((omega + top) % (2 * top) - top), omega)

    def frequencies(self, low: float, high: float, per_decade: int, turns: float) -> Floats:
        """A grid that resolves each resonance, and the dead time's phase for the first few `turns`."""
        plant, top = self.plant, math.pi / self.h if self.h else high
        low = min(low, top / 100)
        parts = [np.geomspace(low, top, 2 + int(per_decade * math.log10(top / low)))]
        parts.append(self.resonances(per_decade))
        if plant.delay:
            step = 7 / per_decade
            parts.append(np.arange(3, 2 * math.pi * turns, step) / plant.delay)
        omega = np.concatenate(parts)
        return distinct(omega[(omega >= low) & (omega <= top)])
