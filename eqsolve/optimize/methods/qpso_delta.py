"""Sun, Feng and Xu, "Particle Swarm Optimization with Particles Having Quantum Behavior".

Three additions are ours, and the paper's settings switch them off. Particles move along the swarm's own
principal axes, to follow a valley that lies askew. A few scouts change one coordinate of the leader, to cross
ridges. And a swarm that is spent is replaced by a larger one.
"""

import itertools
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.optimize.methods.algorithm import Algorithm, Bests, Search

_AXES_EVERY = 5  # iterations
_MOST_AXES = 15  # in more dimensions, a small swarm cannot tell the axes
_PATIENCE = 60  # iterations
_GROWTH = 1.3


class DeltaWell(Algorithm):
    """The update itself, which the Sobol-mutated swarms share."""

    recommended = {"population": 20, "beta": 1.0, "beta_end": 0.5}
    paper = {"iterations": 1000}

    def draws(self, shape: tuple[int, ...]) -> tuple[Floats, Floats]:
        """The personal best's share of the attractor, and the signed jump ln(1/r)."""
        r1, r2, side = self.rng.random((3, *shape))
        side *= 2
        side -= 1  # one number gives both the sign and r
        r2 += r1
        r2 += 1e-300
        r1 /= r2
        jump = np.abs(side)
        jump += 1e-300
        return r1, np.copysign(np.log(jump, jump), side, jump)

    def move(self, x: Floats, own: Floats, leader: Floats, beta: float, mean: Floats | None) -> Floats:
        """Sample around an attractor. The spread is the distance to `mean`, or else to the attractor."""
        share, jump = self.draws(x.shape)
        attractor = leader + share * (own - leader)
        return attractor + beta * np.abs((attractor if mean is None else mean) - x) * jump

    def swarm_move(self, x: Floats, bests: Bests) -> Floats:
        return self.clip(
            self.move(x, bests.states, bests.leader, self.scheduled("beta"), bests.states.mean(axis=0))
        )


class QPSODelta(DeltaWell):
    recommended = {
        **{"population": None, "beta": None, "beta_end": None, "qdpso": False, "qdpso_lambda": 1.2},
        **{"restarts": True, "rotate": True, "scouts": 0.1},
    }
    paper = DeltaWell.recommended | DeltaWell.paper | {"restarts": False, "rotate": False, "scouts": 0.0}

    def __init__(self, box: Floats, settings: Mapping[str, Any], rng: np.random.Generator) -> None:
        population = settings["population"] or (12 if box.shape[1] <= 3 else 20)
        super().__init__(box, {**settings, "population": population}, rng)

    def evaluations(self, iterations: int) -> int:
        scouts = 0 if self.settings["qdpso"] else self.scouts
        return super().evaluations(iterations) + scouts * iterations

    @property
    def scouts(self) -> int:
        return round(self.settings["scouts"] * self.shape[0])

    def search(self) -> Search:
        if self.settings["qdpso"]:
            yield from self._one_at_a_time()
        while True:
            yield from self._run()
            self.iteration += 1
            count, size = self.shape
            self.shape = max(count, min(round(count * _GROWTH), 200)), size

    def _one_at_a_time(self) -> Search:
        """QDPSO, the baseline of Li, Xu and Guan: a fixed beta, and the leader is refreshed at once."""
        x = self.scatter()
        bests = Bests(x, (yield x))
        while True:
            self.iteration += 1
            for i in range(len(x)):
                x[i] = self.clip(
                    self.move(x[i], bests.states[i], bests.leader, 1 / self.settings["qdpso_lambda"], None)
                )
                (value,) = yield x[i : i + 1]
                bests.improve(i, x[i], value)

    def _scouting(self) -> Iterator[Floats]:
        """For each iteration, the scouts' offsets from the leader. Many are drawn at once, for speed."""
        size = len(self.width)
        while True:
            place, length = self.rng.random(
                (2, max(1, min(64, 100_000 // (1 + self.scouts * size))), self.scouts, 1)
            )
            chosen = (place * size).astype(int) == np.arange(size)
            yield from chosen * (0.1 * self.width) * np.tan(np.pi * (length - 0.5))

    def _run(self) -> Search:
        settings, (count, size) = self.settings, self.shape
        x = self.scatter()
        bests, mark = Bests(x, (yield x)), np.inf
        offsets = self._scouting() if self.scouts else None
        rotating = settings["rotate"] and 1 < size <= _MOST_AXES
        axes = _Axes(self.width) if rotating else None
        # A swarm that is small, or moves along its own axes, contracts faster and needs longer jumps.
        steady = 1.0 if count < 15 and size <= 3 else 0.87 if rotating else 0.75
        for age in itertools.count(1):
            self.iteration += 1
            beta = steady if settings["beta"] is None else self.scheduled("beta")
            mean = bests.states.sum(axis=0) / count
            if axes is None:
                x = self.move(x, bests.states, bests.leader, beta, mean)
            else:
                if age % _AXES_EVERY == 0:
                    axes.learn(bests.states - mean)
                parts = ((part - mean) @ axes.into for part in (x, bests.states, bests.leader))
                x = mean + self.move(next(parts), next(parts), next(parts), beta, np.zeros(1)) @ axes.back
            points = self.clip(np.concatenate([x, bests.leader + next(offsets)]) if offsets else x)
            values, x = (yield points), points[:count]
            bests.remember(x, values[:count])
            bests.offer(points, values)
            if settings["restarts"] and age % 10 == 0:
                middle, best = float(np.sort(bests.values)[count // 2]), float(bests.leading_value)
                if middle - best <= 1e-14 * abs(best):
                    return
                if age % (_PATIENCE + 10 * size) == 0:
                    if mark - middle < 0.01 * (middle - best):
                        return
                    mark = middle


class _Axes:
    """The principal axes of the personal bests, averaged over recent iterations, in units of the box."""

    def __init__(self, width: Floats) -> None:
        self.unit = np.where(width > 0, width, 1)
        self.into, self.back = np.diag(1 / self.unit), np.diag(self.unit)
        self.shape = np.zeros_like(self.into)

    def learn(self, offsets: Floats) -> None:
        scaled = offsets / self.unit
        spread = scaled.T @ scaled
        self.shape += min(0.5, 3 / len(spread)) * (spread / (spread.trace() + 1e-300) - self.shape)
        vectors = np.linalg.eigh(self.shape)[1]
        self.into, self.back = vectors / self.unit[:, None], vectors.T * self.unit
