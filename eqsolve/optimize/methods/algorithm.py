"""What every algorithm shares: the box, its settings, and the personal bests of a swarm."""

from collections.abc import Generator, Mapping
from typing import Any, ClassVar, TypeAlias

import numpy as np

from eqsolve.core.arrays import Floats

# An algorithm yields points, one in each row, and is sent their values, with infinity for NaN.
Search: TypeAlias = Generator[Floats, Floats, None]


class Algorithm:
    recommended: ClassVar[dict[str, Any]]
    paper: ClassVar[dict[str, Any]]  # where the paper's settings differ

    def __init__(self, box: Floats, settings: Mapping[str, Any], rng: np.random.Generator) -> None:
        self.low, self.high = box
        self.width = self.high - self.low
        self.centre = self.low + self.width / 2
        self.settings = settings
        self.rng = rng
        self.shape: tuple[int, int] = (settings["population"], len(self.low))
        self.iteration = 0
        self.progress = 0.0  # the share of the budget that is spent

    def evaluations(self, iterations: int) -> int:
        """The most that a run of this many iterations can spend."""
        return self.shape[0] * (iterations + 1)

    def search(self) -> Search:
        raise NotImplementedError

    def start_box(self) -> Floats:
        box = self.settings["init_bounds"]
        return np.array([self.low, self.high]) if box is None else box

    def scatter(self) -> Floats:
        low, high = self.start_box()
        points = self.rng.uniform(low, high, self.shape)
        if self.settings["x0"] is not None and self.iteration == 0:
            points[0] = self.settings["x0"]
        return points

    def clip(self, points: Floats) -> Floats:
        return np.minimum(np.maximum(points, self.low), self.high)

    def from_amplitudes(self, amplitudes: Floats) -> Floats:
        return self.clip(self.centre + amplitudes * (self.width / 2))

    def scheduled(self, name: str) -> float:
        """A setting that moves linearly to `<name>_end`, if there is one."""
        start, end = self.settings[name], self.settings[name + "_end"]
        return start if end is None else start + (end - start) * self.progress


class Bests:
    """Personal bests and the global best. Each changes only on strict improvement."""

    def __init__(self, states: Floats, values: Floats) -> None:
        self.states, self.values = states.copy(), values.copy()
        leader = values.argmin()
        self.leader, self.leading_value = states[leader].copy(), values[leader]

    def remember(self, states: Floats, values: Floats) -> None:
        better = values < self.values
        np.copyto(self.states.T, states.T, where=better)
        np.copyto(self.values, values, where=better)

    def offer(self, states: Floats, values: Floats) -> None:
        best = values.argmin()
        if values[best] < self.leading_value:
            self.leader, self.leading_value = states[best].copy(), values[best]

    def improve(self, index: int, state: Floats, value: float) -> None:
        if value < self.values[index]:
            self.states[index], self.values[index] = state, value
        if value < self.leading_value:
            self.leader, self.leading_value = state.copy(), value

    def update(self, states: Floats, values: Floats) -> None:
        self.remember(states, values)
        self.offer(states, values)


def wrap(angle: Floats) -> Floats:
    """The same angle in [-pi, pi)."""
    return angle - 2 * np.pi * np.floor(angle / (2 * np.pi) + 0.5)
