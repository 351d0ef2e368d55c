"""Sun, Feng and Xu, "Particle Swarm Optimization with Particles Having Quantum Behavior"."""

import numpy as np

from eqsolve.arrays import Floats
from eqsolve.optimize.algorithm import Algorithm, Bests, Search


class DeltaWell(Algorithm):
    recommended = {"population": 20, "beta": 1.0, "beta_end": 0.5}
    paper = {"iterations": 1000}

    def move(self, x: Floats, own: Floats, leader: Floats, beta: float, mean: Floats | None) -> Floats:
        """Sample around an attractor. The spread is the distance to `mean`, or else to the attractor."""
        r1, r2, r3, side = 1 - self.rng.random((4, *x.shape))
        attractor = leader + r1 / (r1 + r2) * (own - leader)
        spread = beta * ((attractor if mean is None else mean) - x) * np.log(r3)
        return self.clip(attractor + np.copysign(spread, side - 0.5))

    def swarm_move(self, x: Floats, bests: Bests) -> Floats:
        return self.move(x, bests.states, bests.leader, self.scheduled("beta"), bests.states.mean(axis=0))

    def search(self) -> Search:
        x = self.scatter()
        bests = Bests(x, (yield x))
        while True:
            self.iteration += 1
            x = self.swarm_move(x, bests)
            bests.update(x, (yield x))
