"""The simple genetic algorithm of Li and Li: elitism, roulette, one-point crossover, bit flips."""

from typing import Any

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.optimize.methods.algorithm import Search
from eqsolve.optimize.methods.bits import Genetic


class SGA(Genetic):
    recommended = {"population": 30, "bits": 20, "gray": False, "crossover": 0.8, "mutation": 0.01}

    def _roulette(self, values: Floats) -> Any:
        finite, values = np.isfinite(values), np.clip(values, -1e300, 1e300)
        weights = np.where(finite, values[finite].max(initial=-1e300) - values, 0) + 1e-12
        wheel = np.cumsum(weights)
        return np.minimum(np.searchsorted(wheel, self.rng.random(len(values)) * wheel[-1]), len(values) - 1)

    def _crossed(self, bits: Any) -> Any:
        pairs, length = len(bits) // 2, bits.shape[1]
        chance, place = self.rng.random((2, pairs, 1))
        swap = (np.arange(length) > np.floor(place * (length - 1))) & (chance < self.settings["crossover"])
        first, second = bits[: 2 * pairs : 2], bits[1 : 2 * pairs : 2]
        first[:], second[:] = np.where(swap, second, first), np.where(swap, first, second)
        return bits

    def search(self) -> Search:
        bits = self.rng.random(self.genes) < 0.5
        while True:
            self.iteration += 1
            values = yield self.decode(bits)
            if not self.keep_best(bits, values):
                worst = values.argmax()
                bits[worst], values[worst] = self.best, self.least
            bits = self._crossed(bits[self._roulette(values)])
            bits ^= self.rng.random(self.genes) < self.settings["mutation"]
