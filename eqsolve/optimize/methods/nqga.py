"""Li and Li, "A Novel Quantum Genetic Algorithm for Continuous Function Optimization".

The paper's set-up lists a mutation rate, but its algorithm has no mutation, and adding one ruins the results.
"""

import math

import numpy as np

from eqsolve.optimize.methods.algorithm import Search
from eqsolve.optimize.methods.bits import Genetic


class NQGA(Genetic):
    recommended = {
        "population": 30,
        "bits": 20,
        "gray": True,
        "h": 0.01,
        "step": 0.01 * math.pi,
        "epsilon": 0.01 * math.pi,
    }

    def search(self) -> Search:
        count, epsilon = self.shape[0], self.settings["epsilon"]
        angles = np.full(self.genes, np.pi / 4)
        rates = (np.arange(1, count + 1)[:, None] / count + self.settings["h"]) * self.settings["step"]
        while True:
            self.iteration += 1
            bits = self.observe(angles)
            self.keep_best(bits, (yield self.decode(bits)))
            angles = np.clip(angles + (self.best - np.sin(angles) ** 2) * rates, epsilon, np.pi / 2 - epsilon)
