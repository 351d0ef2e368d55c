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
        return (self.shape[1] - 1).bit_length() + 1

    def evaluations(self, iterations: int) -> int:
        return self.shape[0] * (self.qubits * iterations + 1)

    def decode(self, angles: Floats) -> Floats:
        """The Kronecker product of the qubits, the first being the most significant."""
        pairs, amplitudes = np.stack([np.cos(angles), np.sin(angles)], axis=-1), np.ones((len(angles), 1))
        for j in range(self.qubits):
            amplitudes = (amplitudes[:, :, None] * pairs[:, None, j]).reshape(len(angles), -1)
        return self.from_amplitudes(amplitudes[:, : self.shape[1]])

    def search(self) -> Search:
        angles = self.rng.uniform(0, 2 * np.pi, (self.shape[0], self.qubits))
        bests = Bests(angles, (yield self.decode(angles)))
        while True:
            self.iteration += 1
            for j in range(self.qubits):
                (r1, r2), before = self.rng.random((2, len(angles))), angles[:, j].copy()
                pull = r1 * np.sign(wrap(bests.states[:, j] - before)) + r2 * np.sign(
                    wrap(bests.leader[j] - before)
                )
                angles[:, j] = (before + self.settings["step"] * pull) % (2 * np.pi)
                values = yield self.decode(angles)
                failed = values >= bests.values
                bests.remember(angles, values)
                if self.settings["greedy"]:
                    angles[failed, j] = before[failed]
            bests.offer(bests.states, bests.values)
