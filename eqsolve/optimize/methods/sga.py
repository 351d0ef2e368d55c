"""The simple genetic algorithm of Li and Li: elitism, roulette, one-point crossover, bit flips."""

import numpy as np

from eqsolve.core.arrays import Bools, Floats, Ints
from eqsolve.optimize.methods.algorithm import Search
from eqsolve.optimize.methods.bits import Genetic

_HUGE = 1e300  # values are cut to this size, so that their differences do not overflow
_LEAST_WEIGHT = 1e-12  # keeps the wheel from being empty when all values are equal


class SGA(Genetic):
    recommended = {"population": 30, "bits": 20, "gray": False, "crossover": 0.8, "mutation": 0.01}

    def _roulette(self, values: Floats) -> Ints:
        """Draw the parents, each with a chance in proportion to its lead over the worst."""
        finite = np.isfinite(values)
        values = np.clip(values, -_HUGE, _HUGE)
        worst = values[finite].max(initial=-_HUGE)
        weights = np.where(finite, worst - values, 0) + _LEAST_WEIGHT
        wheel = np.cumsum(weights)
        spins = self.rng.random(self.population) * wheel[-1]
        return np.minimum(np.searchsorted(wheel, spins), self.population - 1)

    def _crossed(self, bits: Bools) -> Bools:
        """Neighbours may swap their tails, in place. An odd one out stays as it is."""
        pairs = self.population // 2
        length = bits.shape[1]
        chance, place = self.rng.random((2, pairs, 1))
        in_tail = np.arange(length) > np.floor(place * (length - 1))
        swap = in_tail & (chance < self.settings["crossover"])
        first = bits[0 : 2 * pairs : 2]
        second = bits[1 : 2 * pairs : 2]
        first[swap], second[swap] = second[swap], first[swap]
        return bits

    def search(self) -> Search:
        bits = self.rng.random(self.genes) < 0.5
        while True:
            self.iteration += 1
            values = yield self.decode(bits)
            if not self.keep_best(bits, values):
                worst = values.argmax()
                bits[worst] = self.best
                values[worst] = self.best_value
            parents = bits[self._roulette(values)]
            bits = self._crossed(parents)
            bits ^= self.rng.random(self.genes) < self.settings["mutation"]
