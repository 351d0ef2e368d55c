"""Li, Xu and Guan, "Quantum-Inspired Particle Swarm Optimization Algorithm Encoded by Probability Amplitudes
of Multi-Qubits".

A particle has about log2(D) angles, so it can stand for almost no point of the box but those near its centre.
"""

import math

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.optimize.methods.algorithm import Algorithm, Bests, Search, wrap


class MQPAPSO(Algorithm):
    recommended = {"population": 50, "step": 0.05 * math.pi, "greedy": False}
    paper = {"iterations": 100}

    @property
    def qubits(self) -> int:
        """ceil(log2(variables)) + 1."""
        return (self.variables - 1).bit_length() + 1

    def evaluations(self, iterations: int) -> int:
        return self.population * (self.qubits * iterations + 1)

    def decode(self, angles: Floats) -> Floats:
        """The Kronecker product of the qubits, the first being the most significant."""
        pairs = np.stack([np.cos(angles), np.sin(angles)], axis=-1)
        amplitudes = np.ones((self.population, 1))
        for j in range(self.qubits):
            amplitudes = (amplitudes[:, :, None] * pairs[:, None, j]).reshape(self.population, -1)
        return self.from_amplitudes(amplitudes[:, : self.variables])

    def search(self) -> Search:
        angles = self.rng.uniform(0, 2 * np.pi, (self.population, self.qubits))
        values = yield self.decode(angles)
        bests = Bests(angles, values)
        while True:
            self.iteration += 1
            for j in range(self.qubits):
                before = angles[:, j].copy()
                r1, r2 = self.rng.random((2, self.population))
                own = r1 * np.sign(wrap(bests.states[:, j] - before))
                social = r2 * np.sign(wrap(bests.leader[j] - before))
                angles[:, j] = (before + self.settings["step"] * (own + social)) % (2 * np.pi)
                values = yield self.decode(angles)
                failed = values >= bests.values
                bests.remember(angles, values)
                if self.settings["greedy"]:
                    angles[failed, j] = before[failed]
            bests.offer(bests.states, bests.values)
