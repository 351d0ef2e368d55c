"""Kennedy and Eberhart, "Particle Swarm Optimization"."""

import numpy as np

from eqsolve.optimize.methods.algorithm import Algorithm, Bests, Search

# The share of its speed with which a particle leaves a wall. Stopping dead would leave swarms stuck there.
_REBOUND = 0.5


class PSO(Algorithm):
    # Clerc and Kennedy's constriction coefficients.
    recommended = {"population": 30, "w": 0.7298, "w_end": None, "c1": 1.49618, "c2": 1.49618}
    # As the baseline of Du, Duan, Liao and Li.
    paper = {"iterations": 100, "w": 0.5, "c1": 2.0, "c2": 2.0}

    def search(self) -> Search:
        x = self.scatter()
        velocity = np.zeros(self.shape)
        top_speed = self.width / 2
        values = yield x
        bests = Bests(x, values)
        while True:
            self.iteration += 1
            r1, r2 = self.rng.random((2, *self.shape))
            own = self.settings["c1"] * r1 * (bests.states - x)
            social = self.settings["c2"] * r2 * (bests.leader - x)
            velocity = np.clip(self.scheduled("w") * velocity + (own + social), -top_speed, top_speed)
            unbounded = x + velocity
            x = self.clip(unbounded)
            velocity[x != unbounded] *= -_REBOUND
            values = yield x
            bests.update(x, values)
