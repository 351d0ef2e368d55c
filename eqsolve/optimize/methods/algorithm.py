"""What every algorithm shares: the box, its settings, and the personal bests of a swarm."""

from collections.abc import Generator, Mapping
from typing import Any, ClassVar, TypeAlias

import numpy as np

from eqsolve.core.arrays import Floats

# An algorithm yields points, one in each row, and is sent their values, with infinity for NaN.
Search: TypeAlias = Generator[Floats, Floats, None]


class Algorithm:
    """A method proposes points in `search`. It never calls the objective, and the driver decides the end."""

    recommended: ClassVar[dict[str, Any]]
    paper: ClassVar[dict[str, Any]]  # where the paper's settings differ

    def __init__(self, box: Floats, settings: Mapping[str, Any], rng: np.random.Generator) -> None:
        self.low, self.high = box
        self.width = self.high - self.low
        self.centre = self.low + self.width / 2
        self.settings = settings
        self.rng = rng
        self.population: int = settings["population"]
        self.variables = len(self.low)
        self.iteration = 0
        self.progress = 0.0  # the share of the budget that is spent

    @property
    def shape(self) -> tuple[int, int]:
        """That of an array with a point for each member of the population."""
        return self.population, self.variables

    def evaluations(self, iterations: int) -> int:
        """The most that a run of this many iterations can spend."""
        return self.population * (iterations + 1)

    def search(self) -> Search:
        raise NotImplementedError

    def start_box(self) -> Floats:
        box = self.settings["init_bounds"]
        return np.array([self.low, self.high]) if box is None else box

    def scatter(self) -> Floats:
        """A random population. The first one of a run includes x0."""
        low, high = self.start_box()
        points = self.rng.uniform(low, high, self.shape)
        if self.settings["x0"] is not None and self.iteration == 0:
            points[0] = self.settings["x0"]
        return points

    def clip(self, points: Floats) -> Floats:
        return np.minimum(np.maximum(points, self.low), self.high)  # faster than np.clip

    def from_amplitudes(self, amplitudes: Floats) -> Floats:
        """Map [-1, 1] onto the box."""
        return self.clip(self.centre + amplitudes * (self.width / 2))

    def scheduled(self, name: str) -> float:
        """A setting that moves linearly to `<name>_end`, if there is one."""
        start = self.settings[name]
        end = self.settings[name + "_end"]
        return start if end is None else start + (end - start) * self.progress


class Bests:
    """Personal bests, and the global best or leader. Each changes only on strict improvement.

    A state is what a particle holds: a point, or the angles that encode one.
    """

    def __init__(self, states: Floats, values: Floats) -> None:
        self.states = states.copy()
        self.values = values.copy()
        best = values.argmin()
        self.leader = states[best].copy()
        self.leading_value = values[best]

    def remember(self, states: Floats, values: Floats) -> None:
        """Update the personal bests alone."""
        better = values < self.values
        # Transposed, the particles lie along the last axis, where `better` is broadcast.
        np.copyto(self.states.T, states.T, where=better)
        np.copyto(self.values, values, where=better)

    def offer(self, states: Floats, values: Floats) -> None:
        """Update the leader alone, from any number of candidates."""
        best = values.argmin()
        if values[best] < self.leading_value:
            self.leader = states[best].copy()
            self.leading_value = values[best]

    def improve(self, index: int, state: Floats, value: float) -> None:
        """Update both, from one particle."""
        if value < self.values[index]:
            self.states[index] = state
            self.values[index] = value
        if value < self.leading_value:
            self.leader = state.copy()
            self.leading_value = value

    def update(self, states: Floats, values: Floats) -> None:
        """Update both, from the whole swarm."""
        self.remember(states, values)
        self.offer(states, values)


def wrap(angle: Floats) -> Floats:
    """The same angle in [-pi, pi)."""
    return angle - 2 * np.pi * np.floor(angle / (2 * np.pi) + 0.5)
