"""Li and Li, "A Novel Quantum Genetic Algorithm for Continuous Function Optimization".

The paper's set-up lists a mutation rate, but its algorithm has no mutation, and adding one ruins the results.
"""

import math

import numpy as np

from eqsolve.optimize.methods.algorithm import Search
from eqsolve.optimize.methods.bits import EVEN_ODDS, Genetic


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
        epsilon = self.settings["epsilon"]  # keeps every bit from becoming certain
        angles = np.full(self.genes, EVEN_ODDS)
        # Each member turns at a rate of its own, from slow for the first to fast for the last.
        ranks = np.arange(1, self.population + 1)[:, None]
        rates = (ranks / self.population + self.settings["h"]) * self.settings["step"]
        while True:
            self.iteration += 1
            bits = self.observe(angles)
            values = yield self.decode(bits)
            self.keep_best(bits, values)
            chance_of_one = np.sin(angles) ** 2
            turn = (self.best - chance_of_one) * rates
            angles = np.clip(angles + turn, epsilon, np.pi / 2 - epsilon)
