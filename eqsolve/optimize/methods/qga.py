"""After Han and Kim, "Quantum-Inspired Evolutionary Algorithm for a Class of Combinatorial Optimization".

Li and Li use it as a baseline without giving its rotation table, so the rule here is not in the paper:
a string that is worse than the best turns each qubit towards the best string's bit.
"""

import math

import numpy as np

from eqsolve.optimize.methods.algorithm import Search
from eqsolve.optimize.methods.bits import EVEN_ODDS, Genetic


class QGA(Genetic):
    recommended = {"population": 30, "bits": 20, "gray": False, "step": 0.02 * math.pi, "mutation": 0.01}

    def search(self) -> Search:
        angles = np.full(self.genes, EVEN_ODDS)
        while True:
            self.iteration += 1
            bits = self.observe(angles)
            values = yield self.decode(bits)
            self.keep_best(bits, values)
            is_worse = (values > self.best_value)[:, None]
            towards_best = np.where(is_worse, self.best.astype(int) - bits, 0)
            # The chance of a 1 is sin(angle)^2, whose slope is sin(2 angle).
            towards_one = np.where(np.sin(2 * angles) < 0, -1, 1)
            angles = angles + self.settings["step"] * towards_best * towards_one
            mutated = self.rng.random(self.genes) < self.settings["mutation"]
            angles = np.where(mutated, np.pi / 2 - angles, angles)  # swaps the chances of 0 and 1
