"""Sun, Feng and Xu, "Particle Swarm Optimization with Particles Having Quantum Behavior".

Three additions are not in the paper, and its settings switch them off. Particles move along the swarm's own
principal axes, to follow a valley that lies askew. A few scouts change one coordinate of the leader, to cross
ridges. And a swarm that is spent is replaced by a larger one.
"""

import itertools
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.optimize.methods.algorithm import Algorithm, Bests, Search

_TINY = 1e-300  # added to keep a divisor, or the argument of a logarithm, from being 0

# The swarm's size, unless it is given.
_FEW_VARIABLES = 3
_POPULATION_FOR_FEW = 12
_POPULATION = 20

# beta, unless it is given. A swarm that is small, or moves along its own axes, contracts faster and so
# needs longer jumps.
_SMALL_SWARM = 15  # fewer particles than this
_BETA_SMALL = 1.0
_BETA_ROTATING = 0.87
_BETA = 0.75

# Principal axes.
_AXES_EVERY = 5  # iterations
_MOST_AXES = 15  # in more dimensions, a small swarm cannot tell the axes
_AXES_LEARNING = 3  # divided by the number of variables, this is the weight of the newest spread
_MOST_LEARNING = 0.5

# Scouts.
_SCOUT_REACH = 0.1  # the median length of a step, as a share of the box
_MOST_ITERATIONS_DRAWN = 64
_MOST_NUMBERS_DRAWN = 100_000

# Restarts.
_CHECK_EVERY = 10  # iterations; the next two must be multiples of it
_PATIENCE = 60  # iterations
_PATIENCE_PER_VARIABLE = 10
_COLLAPSED = 1e-14  # a relative gap between values that is mere rounding
_LEAST_GAIN = 0.01  # the share of its gap to the leader that the median must gain within the patience
_GROWTH = 1.3
_LARGEST_GROWN = 200  # particles


class DeltaWell(Algorithm):
    """The update itself, which the Sobol-mutated swarms share."""

    recommended = {"population": 20, "beta": 1.0, "beta_end": 0.5}
    paper = {"iterations": 1000}

    def draws(self, shape: tuple[int, ...]) -> tuple[Floats, Floats]:
        """The personal best's share r1 / (r1 + r2) of the attractor, and the jump ±ln(1/r).

        The arithmetic is done in place, as this is the innermost loop.
        """
        share, total, side = self.rng.random((3, *shape))
        total += share
        total += _TINY
        share /= total
        # One number in [-1, 1) gives both the sign and r.
        side *= 2
        side -= 1
        jump = np.abs(side)
        jump += _TINY
        np.log(jump, out=jump)
        np.copysign(jump, side, out=jump)
        return share, jump

    def move(self, x: Floats, own: Floats, leader: Floats, beta: float, mean: Floats | None) -> Floats:
        """Sample around an attractor. The spread is the distance to `mean`, or else to the attractor."""
        share, jump = self.draws(x.shape)
        attractor = leader + share * (own - leader)
        anchor = attractor if mean is None else mean
        return attractor + beta * np.abs(anchor - x) * jump

    def swarm_move(self, x: Floats, bests: Bests) -> Floats:
        mean = bests.states.mean(axis=0)
        return self.clip(self.move(x, bests.states, bests.leader, self.scheduled("beta"), mean))


class QPSODelta(DeltaWell):
    recommended = {
        "population": None,
        "beta": None,
        "beta_end": None,
        "qdpso": False,
        "qdpso_lambda": 1.2,
        "restarts": True,
        "rotate": True,
        "scouts": 0.1,
    }
    paper = DeltaWell.recommended | DeltaWell.paper | {"restarts": False, "rotate": False, "scouts": 0.0}

    def __init__(self, box: Floats, settings: Mapping[str, Any], rng: np.random.Generator) -> None:
        super().__init__(box, settings, rng)
        if settings["population"] is None:
            self.population = _POPULATION_FOR_FEW if self.variables <= _FEW_VARIABLES else _POPULATION
        self.rotating = settings["rotate"] and 1 < self.variables <= _MOST_AXES

    def evaluations(self, iterations: int) -> int:
        scouts = 0 if self.settings["qdpso"] else self.scouts
        return super().evaluations(iterations) + scouts * iterations

    @property
    def scouts(self) -> int:
        return round(self.settings["scouts"] * self.population)

    def search(self) -> Search:
        return self._one_at_a_time() if self.settings["qdpso"] else self._ever_larger_swarms()

    def _one_at_a_time(self) -> Search:
        """QDPSO, the baseline of Li, Xu and Guan: a fixed beta, and the leader is refreshed at once."""
        beta = 1 / self.settings["qdpso_lambda"]
        x = self.scatter()
        values = yield x
        bests = Bests(x, values)
        while True:
            self.iteration += 1
            for i in range(self.population):
                x[i] = self.clip(self.move(x[i], bests.states[i], bests.leader, beta, mean=None))
                (value,) = yield x[i : i + 1]
                bests.improve(i, x[i], value)

    def _ever_larger_swarms(self) -> Search:
        while True:
            yield from self._one_swarm()
            self.iteration += 1
            grown = min(round(self.population * _GROWTH), _LARGEST_GROWN)
            self.population = max(self.population, grown)

    def _one_swarm(self) -> Search:
        """Fly a fresh swarm until it is spent, or for ever if there are no restarts."""
        x = self.scatter()
        values = yield x
        bests = Bests(x, values)
        scout_offsets = self._scout_offsets() if self.scouts else None
        axes = _Axes(self.width) if self.rotating else None
        watch = _Watch(self.variables)
        steady_beta = self._steady_beta()
        for age in itertools.count(1):
            self.iteration += 1
            beta = steady_beta if self.settings["beta"] is None else self.scheduled("beta")
            mean = bests.states.sum(axis=0) / self.population
            if axes is None:
                moved = self.move(x, bests.states, bests.leader, beta, mean)
            else:
                if age % _AXES_EVERY == 0:
                    axes.learn(bests.states - mean)
                moved = self._move_along(axes, x, bests, beta, mean)
            if scout_offsets is not None:
                moved = np.concatenate([moved, bests.leader + next(scout_offsets)])
            points = self.clip(moved)
            values = yield points
            # A scout can become the leader, but it is no particle and has no personal best.
            x = points[: self.population]
            bests.remember(x, values[: self.population])
            bests.offer(points, values)
            if self.settings["restarts"] and age % _CHECK_EVERY == 0 and watch.is_spent(bests, age):
                return

    def _steady_beta(self) -> float:
        if self.population < _SMALL_SWARM and self.variables <= _FEW_VARIABLES:
            return _BETA_SMALL
        return _BETA_ROTATING if self.rotating else _BETA

    def _move_along(self, axes: "_Axes", x: Floats, bests: Bests, beta: float, mean: Floats) -> Floats:
        """The usual move, in coordinates that follow the axes and have their origin at the mean."""
        position = (x - mean) @ axes.into
        own = (bests.states - mean) @ axes.into
        leader = (bests.leader - mean) @ axes.into
        return mean + self.move(position, own, leader, beta, mean=np.zeros(1)) @ axes.back

    def _scout_offsets(self) -> Iterator[Floats]:
        """For each iteration, the scouts' offsets from the leader. Many are drawn at once, for speed."""
        affordable = _MOST_NUMBERS_DRAWN // (1 + self.scouts * self.variables)
        iterations = max(1, min(_MOST_ITERATIONS_DRAWN, affordable))
        while True:
            place, length = self.rng.random((2, iterations, self.scouts, 1))
            is_chosen = (place * self.variables).astype(int) == np.arange(self.variables)
            cauchy = np.tan(np.pi * (length - 0.5))  # mostly short steps, and a few very long ones
            yield from np.where(is_chosen, _SCOUT_REACH * self.width, 0.0) * cauchy


class _Watch:
    """Tells when a swarm is spent: its median personal best has met the leader, or has stopped gaining."""

    def __init__(self, variables: int) -> None:
        self.patience = _PATIENCE + _PATIENCE_PER_VARIABLE * variables
        self.earlier_median = np.inf

    def is_spent(self, bests: Bests, age: int) -> bool:
        median = float(np.sort(bests.values)[len(bests.values) // 2])
        best = float(bests.leading_value)
        gap = median - best
        if gap <= _COLLAPSED * abs(best):
            return True
        if age % self.patience != 0:
            return False
        gain = self.earlier_median - median
        self.earlier_median = median
        return gain < _LEAST_GAIN * gap


class _Axes:
    """The principal axes of the personal bests, averaged over recent iterations, in units of the box.

    `offsets @ into` are coordinates along the axes, and `coordinates @ back` are offsets again.
    """

    def __init__(self, width: Floats) -> None:
        self.unit = np.where(width > 0, width, 1)
        self.into = np.diag(1 / self.unit)
        self.back = np.diag(self.unit)
        self.covariance = np.zeros_like(self.into)
        self.learning_rate = min(_MOST_LEARNING, _AXES_LEARNING / len(width))

    def learn(self, offsets: Floats) -> None:
        scaled = offsets / self.unit
        spread = scaled.T @ scaled
        # Only the shape counts, or the wide swarm of the first iterations would outweigh all later ones.
        shape = spread / (spread.trace() + _TINY)
        self.covariance += self.learning_rate * (shape - self.covariance)
        _, vectors = np.linalg.eigh(self.covariance)
        self.into = vectors / self.unit[:, None]
        self.back = vectors.T * self.unit
