"""Pant, Thangaraj and Singh, "Sobol Mutated Quantum Particle Swarm Optimization".

The paper's mutant is a point near the origin, whatever the box and the swarm. The box-aware form is ours: it
adds the same quasi-random number to one coordinate of the leader.
"""

import warnings

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.optimize.methods.algorithm import Bests, Search
from eqsolve.optimize.methods.qpso_delta import DeltaWell


class SobolLeader(DeltaWell):
    """SOM-QPSO1: a mutant can replace the leader."""

    recommended = DeltaWell.recommended | {"box_aware": True}
    paper = DeltaWell.paper | {"box_aware": False}
    replaces_worst = False

    def evaluations(self, iterations: int) -> int:
        return self.shape[0] * (2 * iterations + 1)

    def mutants(self, sobol: Floats, leader: Floats) -> Floats:
        pairs = np.clip(sobol, 1e-12, 1 - 1e-12)
        numbers = pairs[:, ::2] + pairs[:, 1::2] / np.log(pairs[:, ::2])
        if not self.settings["box_aware"]:
            return self.clip(numbers)
        count, size = self.shape
        rows, (place, side) = np.arange(count), self.rng.random((2, count))
        chosen, points = (place * size).astype(int), np.tile(leader, (count, 1))
        points[rows, chosen] += np.copysign(0.1 * self.width[chosen], side - 0.5) * numbers[rows, chosen]
        return self.clip(points)

    def search(self) -> Search:
        from scipy.stats import qmc

        x = self.scatter()
        bests = Bests(x, (yield x))
        sequence = qmc.Sobol(2 * self.shape[1], rng=self.rng)
        while True:
            self.iteration += 1
            x = self.swarm_move(x, bests)
            bests.update(x, (yield x))
            with warnings.catch_warnings(action="ignore", category=UserWarning):  # not a power of two
                mutants = self.mutants(sequence.random(len(x)), bests.leader)
            values = yield mutants
            bests.offer(mutants, values)
            for i in np.flatnonzero(values < bests.values.max()) if self.replaces_worst else ():
                worst = bests.values.argmax()
                if values[i] < bests.values[worst]:
                    x[worst], bests.states[worst], bests.values[worst] = mutants[i], mutants[i], values[i]


class SobolWorst(SobolLeader):
    """SOM-QPSO2: a mutant can also replace the particle with the worst personal best."""

    replaces_worst = True
