"""Kennedy and Eberhart, "Particle Swarm Optimization"."""

import numpy as np

from eqsolve.optimize.methods.algorithm import Algorithm, Bests, Search


class PSO(Algorithm):
    recommended = {"population": 30, "w": 0.7298, "w_end": None, "c1": 1.49618, "c2": 1.49618}
    # As the baseline of Du, Duan, Liao and Li.
    paper = {"iterations": 100, "w": 0.5, "c1": 2.0, "c2": 2.0}

    def search(self) -> Search:
        x, velocity = self.scatter(), np.zeros(self.shape)
        bests = Bests(x, (yield x))
        while True:
            self.iteration += 1
            r1, r2 = self.rng.random((2, *self.shape))
            pull = self.settings["c1"] * r1 * (bests.states - x) + self.settings["c2"] * r2 * (
                bests.leader - x
            )
            velocity = np.clip(self.scheduled("w") * velocity + pull, -self.width / 2, self.width / 2)
            free = x + velocity
            x = self.clip(free)
            velocity[x != free] *= -0.5  # stopping dead instead leaves swarms stuck on a wall
            bests.update(x, (yield x))
