"""What the genetic algorithms share: points as strings of bits, and the best string so far."""

import math
from typing import Any

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.optimize.methods.algorithm import Algorithm


class Genetic(Algorithm):
    paper = {"iterations": 500}
    best: Any = None
    least = math.inf

    def evaluations(self, iterations: int) -> int:
        """The first generation counts as an iteration."""
        return self.shape[0] * max(iterations, 1)

    @property
    def genes(self) -> tuple[int, int]:
        return self.shape[0], self.shape[1] * self.settings["bits"]

    def decode(self, bits: Any) -> Floats:
        length = self.settings["bits"]
        groups = bits.reshape(*self.shape, length)
        if self.settings["gray"]:
            groups = np.logical_xor.accumulate(groups, axis=-1)
        return self.clip(
            self.low + self.width * (groups @ 2.0 ** np.arange(length - 1, -1, -1)) / (2**length - 1)
        )

    def keep_best(self, bits: Any, values: Floats) -> bool:
        """True if the best string is new."""
        top = values.argmin()
        improved = self.best is None or values[top] < self.least
        if improved:
            self.best, self.least = bits[top].copy(), values[top]
        return bool(improved)

    def observe(self, angles: Floats) -> Any:
        return self.rng.random(angles.shape) < np.sin(angles) ** 2
