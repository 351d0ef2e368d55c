"""Eusuff, Lansey and Pasha, "Shuffled Frog-Leaping Algorithm", a baseline of Li, Xu and Guan.

The groups leap together, so that their trial points form one batch.
"""

import numpy as np

from eqsolve.optimize.methods.algorithm import Algorithm, Bests, Search


class SFLA(Algorithm):
    recommended = {"population": 50, "groups": 10, "leaps": None, "max_step": 0.025}
    paper = {"iterations": 100}

    @property
    def groups(self) -> int:
        return min(self.settings["groups"], self.shape[0])

    @property
    def leaps(self) -> int:
        return self.settings["leaps"] or self.shape[0] // self.groups

    def evaluations(self, iterations: int) -> int:
        return self.shape[0] + 3 * self.groups * self.leaps * iterations

    def search(self) -> Search:
        x = self.scatter()
        frogs, reach = Bests(x, (yield x)), self.settings["max_step"] * self.width
        x, values, groups = frogs.states, frogs.values, np.arange(self.groups)
        seats = np.arange(-(-len(x) // self.groups))[:, None] * self.groups + groups
        seats = np.where(seats < len(x), seats, groups)  # a short group lists its first frog twice
        while True:
            self.iteration += 1
            members = np.argsort(values, kind="stable")[seats]
            for _ in range(self.leaps):
                best, worst = (
                    members[pick(values[members], axis=0), groups] for pick in (np.argmin, np.argmax)
                )
                for attempt in ("group's best", "leader", "anywhere"):
                    if attempt == "anywhere":
                        trial = self.rng.uniform(self.low, self.high, x[worst].shape)
                    else:
                        pull = (frogs.leader if attempt == "leader" else x[best]) - x[worst]
                        trial = self.clip(
                            x[worst] + np.clip(self.rng.random((len(worst), 1)) * pull, -reach, reach)
                        )
                    scores = yield trial
                    frogs.offer(trial, scores)
                    taken = (scores < values[worst]) | (attempt == "anywhere")
                    x[worst[taken]], values[worst[taken]] = trial[taken], scores[taken]
                    worst = worst[~taken]
                    if not worst.size:
                        break
