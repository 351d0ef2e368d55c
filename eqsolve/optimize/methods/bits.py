"""What the genetic algorithms share: points as strings of bits, and the best string so far."""

import math

import numpy as np

from eqsolve.core.arrays import Bools, Floats
from eqsolve.optimize.methods.algorithm import Algorithm

EVEN_ODDS = np.pi / 4  # the angle of a qubit that is as likely to give 0 as 1


class Genetic(Algorithm):
    paper = {"iterations": 500}
    best: Bools = np.zeros(0, dtype=bool)  # the best string; empty until a generation is scored
    best_value = math.inf

    def evaluations(self, iterations: int) -> int:
        """The first generation counts as an iteration."""
        return self.population * max(iterations, 1)

    @property
    def genes(self) -> tuple[int, int]:
        """The shape of an array with a string for each member of the population."""
        return self.population, self.variables * self.settings["bits"]

    def decode(self, bits: Bools) -> Floats:
        length = self.settings["bits"]
        digits = bits.reshape(self.population, self.variables, length)
        if self.settings["gray"]:
            digits = np.logical_xor.accumulate(digits, axis=-1)  # Gray code to binary
        place_values = 2.0 ** np.arange(length - 1, -1, -1)
        largest = 2**length - 1
        return self.clip(self.low + self.width * (digits @ place_values) / largest)

    def keep_best(self, bits: Bools, values: Floats) -> bool:
        """True if the best string is new."""
        top = values.argmin()
        improved = self.best.size == 0 or values[top] < self.best_value
        if improved:
            self.best = bits[top].copy()
            self.best_value = values[top]
        return bool(improved)

    def observe(self, angles: Floats) -> Bools:
        """Each qubit gives 1 with the probability sin(angle)^2."""
        return self.rng.random(angles.shape) < np.sin(angles) ** 2
