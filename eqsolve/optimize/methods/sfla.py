"""Eusuff, Lansey and Pasha, "Shuffled Frog-Leaping Algorithm", a baseline of Li, Xu and Guan.

The groups leap together, so that their trial points form one batch.
"""

import math

import numpy as np

from eqsolve.core.arrays import Ints
from eqsolve.optimize.methods.algorithm import Algorithm, Bests, Search

# Where a group's worst frog leaps, in turn, until it lands on a better point. The last leap always counts.
_ATTEMPTS = ("group's best", "leader", "anywhere")


class SFLA(Algorithm):
    recommended = {"population": 50, "groups": 10, "leaps": None, "max_step": 0.025}
    paper = {"iterations": 100}

    @property
    def groups(self) -> int:
        return min(self.settings["groups"], self.population)

    @property
    def leaps(self) -> int:
        return self.settings["leaps"] or self.population // self.groups

    def evaluations(self, iterations: int) -> int:
        return self.population + len(_ATTEMPTS) * self.groups * self.leaps * iterations

    def search(self) -> Search:
        x = self.scatter()
        values = yield x
        frogs = Bests(x, values)
        groups = np.arange(self.groups)
        seats = self._seats()
        while True:
            self.iteration += 1
            members = np.argsort(frogs.values, kind="stable")[seats]
            for _ in range(self.leaps):
                member_values = frogs.values[members]
                best = members[member_values.argmin(axis=0), groups]
                worst = members[member_values.argmax(axis=0), groups]
                yield from self._leap(frogs, best, worst)

    def _seats(self) -> Ints:
        """The ranks in each group, one group in each column. They are dealt out like cards."""
        rounds = math.ceil(self.population / self.groups)
        seats = np.arange(rounds * self.groups).reshape(rounds, self.groups)
        return np.where(seats < self.population, seats, seats[0])  # a short group lists its first frog twice

    def _leap(self, frogs: Bests, best: Ints, worst: Ints) -> Search:
        """Move the worst frog of each group. `best` and `worst` hold a frog's index for each group."""
        x = frogs.states
        reach = self.settings["max_step"] * self.width
        for attempt in _ATTEMPTS:
            if attempt == "anywhere":
                trial = self.rng.uniform(self.low, self.high, x[worst].shape)
            else:
                goal = frogs.leader if attempt == "leader" else x[best]
                step = self.rng.random((len(worst), 1)) * (goal - x[worst])
                trial = self.clip(x[worst] + np.clip(step, -reach, reach))
            scores = yield trial
            frogs.offer(trial, scores)
            taken = (scores < frogs.values[worst]) | (attempt == "anywhere")
            x[worst[taken]] = trial[taken]
            frogs.values[worst[taken]] = scores[taken]
            worst = worst[~taken]
            if not worst.size:
                return
