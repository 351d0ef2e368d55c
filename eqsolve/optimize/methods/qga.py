"""After Han and Kim, "Quantum-Inspired Evolutionary Algorithm for a Class of Combinatorial Optimization".

Li and Li use it as a baseline without giving its rotation table, so the table is ours.
"""

import math

import numpy as np

from eqsolve.optimize.methods.algorithm import Search
from eqsolve.optimize.methods.bits import Genetic


class QGA(Genetic):
    recommended = {"population": 30, "bits": 20, "gray": False, "step": 0.02 * math.pi, "mutation": 0.01}

    def search(self) -> Search:
        angles = np.full(self.genes, np.pi / 4)
        while True:
            self.iteration += 1
            bits = self.observe(angles)
            values = yield self.decode(bits)
            self.keep_best(bits, values)
            towards = (self.best.astype(int) - bits) * (values > self.least)[:, None]
            angles = angles + self.settings["step"] * towards * np.where(np.sin(2 * angles) < 0, -1, 1)
            angles = np.where(
                self.rng.random(self.genes) < self.settings["mutation"], np.pi / 2 - angles, angles
            )
