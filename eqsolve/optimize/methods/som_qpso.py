"""Pant, Thangaraj and Singh, "Sobol Mutated Quantum Particle Swarm Optimization".

The paper's mutant is a point near the origin, whatever the box and the swarm. The box-aware form is not in
the paper: it adds the same quasi-random number to one coordinate of the leader.
"""

import warnings

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.optimize.methods.algorithm import Bests, Search
from eqsolve.optimize.methods.qpso_delta import DeltaWell

_MARGIN = 1e-12  # keeps a Sobol number from 0 and 1, where 1 / ln fails
_REACH = 0.1  # the scale of a box-aware mutation, as a share of the box


class SobolLeader(DeltaWell):
    """SOM-QPSO1: a mutant can replace the leader."""

    recommended = DeltaWell.recommended | {"box_aware": True}
    paper = DeltaWell.paper | {"box_aware": False}
    replaces_worst = False

    def evaluations(self, iterations: int) -> int:
        return self.population * (2 * iterations + 1)

    def mutants(self, sobol: Floats, leader: Floats) -> Floats:
        """A mutant for each particle. `sobol` holds two numbers for each of its coordinates."""
        pairs = np.clip(sobol, _MARGIN, 1 - _MARGIN)
        s1 = pairs[:, 0::2]
        s2 = pairs[:, 1::2]
        numbers = s1 + s2 / np.log(s1)
        if not self.settings["box_aware"]:
            return self.clip(numbers)
        place, side = self.rng.random((2, self.population))
        rows = np.arange(self.population)
        chosen = (place * self.variables).astype(int)
        signed_reach = np.copysign(_REACH * self.width[chosen], side - 0.5)
        points = np.tile(leader, (self.population, 1))
        points[rows, chosen] += signed_reach * numbers[rows, chosen]
        return self.clip(points)

    def search(self) -> Search:
        from scipy.stats import qmc

        x = self.scatter()
        values = yield x
        bests = Bests(x, values)
        sequence = qmc.Sobol(2 * self.variables, rng=self.rng)
        while True:
            self.iteration += 1
            x = self.swarm_move(x, bests)
            values = yield x
            bests.update(x, values)
            # SciPy warns when the number of points is not a power of two.
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                mutants = self.mutants(sequence.random(self.population), bests.leader)
            values = yield mutants
            bests.offer(mutants, values)
            if self.replaces_worst:
                _replace_worst(x, bests, mutants, values)


class SobolWorst(SobolLeader):
    """SOM-QPSO2: a mutant can also replace the particle with the worst personal best."""

    replaces_worst = True


def _replace_worst(x: Floats, bests: Bests, mutants: Floats, values: Floats) -> None:
    """Each mutant in turn takes the place of the particle with the worst personal best, if it is better."""
    for i in np.flatnonzero(values < bests.values.max()):
        worst = bests.values.argmax()
        if values[i] < bests.values[worst]:
            x[worst] = mutants[i]
            bests.states[worst] = mutants[i]
            bests.values[worst] = values[i]
