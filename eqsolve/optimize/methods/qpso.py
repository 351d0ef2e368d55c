"""The phase-encoded swarm of Zhang and Sui.

"Quantum-behaved Particle Swarm Optimization Algorithm for Solving Nonlinear Equations", equation 11.
Its equation 15 defines the same increment again, but can travel only a small, fixed angle in all.
"""

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.optimize.methods.algorithm import Algorithm, Bests, Search, wrap


class QPSO(Algorithm):
    """Angles have the shape (particle, angle of a qubit, coordinate)."""

    recommended = {"population": 50, "w": 0.5, "c1": 1.5, "c2": 1.5, "mutation": 0.0}
    paper = {"iterations": 500, "c1": 2.0, "c2": 2.0, "mutation": 0.05}
    chains = 2  # the points that one particle stands for

    def evaluations(self, iterations: int) -> int:
        return self.chains * super().evaluations(iterations)

    def first_angles(self) -> Floats:
        return self.rng.uniform(0, 2 * np.pi, self.shape)[:, None]

    def amplitudes(self, angles: Floats) -> Floats:
        return np.concatenate([np.cos(angles[:, 0]), np.sin(angles[:, 0])])

    def mutate(self, angles: Floats) -> None:
        """Flip half the qubits of a particle: flipping all would only swap its points."""
        mutated = self.rng.random(self.population) < self.settings["mutation"]
        half = (self.variables + 1) // 2
        for particle in mutated.nonzero()[0].tolist():
            for j in self.rng.permutation(self.variables)[:half].tolist():
                angles[particle, :, j] = np.pi / 2 - angles[particle, :, j]

    def particle_values(self, values: Floats) -> Floats:
        """A particle is as good as the best of its points."""
        return values.reshape(self.chains, -1).min(axis=0)

    def search(self) -> Search:
        angles = self.first_angles()
        turn = np.zeros_like(angles)
        # The pulls of the personal best and of the leader are stacked, so that one NumPy call serves both.
        guides = np.empty((2, *angles.shape))
        strengths = np.reshape([self.settings["c1"], self.settings["c2"]], (2, 1, 1, 1))
        values = yield self.from_amplitudes(self.amplitudes(angles))
        bests = Bests(angles, self.particle_values(values))
        while True:
            self.iteration += 1
            guides[0] = bests.states
            guides[1] = bests.leader
            own, social = strengths * self.rng.random(guides.shape) * wrap(guides - angles)
            turn = self.settings["w"] * turn + own + social
            angles = wrap(angles + turn)
            self.mutate(angles)
            values = yield self.from_amplitudes(self.amplitudes(angles))
            bests.update(angles, self.particle_values(values))
