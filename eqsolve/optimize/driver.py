"""The one driver: it keeps the budget, the best point and the history for every algorithm."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from eqsolve.core.arrays import Floats, Seed, generator
from eqsolve.core.errors import InputError, count, one_of
from eqsolve.optimize.methods.algorithm import Algorithm
from eqsolve.optimize.methods.bqpso import BQPSO
from eqsolve.optimize.methods.mqpapso import MQPAPSO
from eqsolve.optimize.methods.nqga import NQGA
from eqsolve.optimize.methods.pso import PSO
from eqsolve.optimize.methods.qga import QGA
from eqsolve.optimize.methods.qpso import QPSO
from eqsolve.optimize.methods.qpso_delta import QPSODelta
from eqsolve.optimize.methods.sfla import SFLA
from eqsolve.optimize.methods.sga import SGA
from eqsolve.optimize.methods.som_qpso import SobolLeader, SobolWorst
from eqsolve.optimize.settings import read_box, read_settings

ALGORITHMS: dict[str, type[Algorithm]] = {
    "qpso-delta": QPSODelta,
    "pso": PSO,
    "qpso": QPSO,
    "bqpso": BQPSO,
    "som-qpso1": SobolLeader,
    "som-qpso2": SobolWorst,
    "mqpapso": MQPAPSO,
    "nqga": NQGA,
    "qga": QGA,
    "sga": SGA,
    "sfla": SFLA,
}
METHODS = tuple(ALGORITHMS)
_EVALUATIONS_PER_VARIABLE = 5000


class Optimizer:
    """An optimiser that you drive: `ask()` for points, `tell()` their values, until `done`.

    The arguments are those of `minimize`. `x`, `fun`, `nfev` and `nit` hold the state so far.
    """

    def __init__(
        self,
        bounds: Any,
        *,
        method: str = "qpso-delta",
        max_evals: int | None = None,
        rng: Seed = None,
        options: Mapping[str, Any] | None = None,
    ) -> None:
        box = read_box(bounds)
        kind = ALGORITHMS[one_of("method", method, METHODS)]
        self._settings = settings = read_settings(kind, options, box)
        self._algorithm = kind(box, settings, generator(rng))
        # Some encodings cannot hold a given point, so x0 is evaluated on its own first.
        self._first = None if settings["x0"] is None else settings["x0"][None]
        budgets = [] if max_evals is None else [count("max_evals", max_evals)]
        if settings["iterations"] is not None:
            budgets.append(self._algorithm.evaluations(settings["iterations"]) + (self._first is not None))
        self._budget = min(budgets, default=_EVALUATIONS_PER_VARIABLE * box.shape[1])
        self._search = self._algorithm.search()
        self._batch = next(self._search)
        self._asked = 0
        self._history: list[tuple[int, int, float, Floats]] = []
        self._reason = ""
        self.x: Floats = self._batch[0].copy()
        self.fun = math.inf
        self.nfev = self.nit = 0

    @property
    def done(self) -> bool:
        return bool(self._reason)

    def ask(self) -> Floats:
        """The next points, one in each row. Asking again before `tell` gives the same points."""
        if self.done:
            raise InputError("The run is over. Check `done` before `ask`, and read `result()`.")
        points = self._waiting()[: self._budget - self.nfev].copy()
        self._asked = len(points)
        return points

    def _waiting(self) -> Floats:
        return self._batch if self._first is None else self._first

    def tell(self, values: Any) -> None:
        """Give one value for each point of the last `ask`. NaN marks a point that failed."""
        scores = self._scores(values)
        self._asked = 0
        self.nfev += len(scores)
        self.nit = self._algorithm.iteration
        best = scores.argmin()
        if scores[best] < self.fun:
            self.x, self.fun = self._waiting()[best].copy(), float(scores[best])
        if self._history and self._history[-1][0] == self.nit:
            self._history.pop()
        self._history.append((self.nit, self.nfev, self.fun, self.x))
        target, iterations = self._settings["target"], self._settings["iterations"]
        if target is not None and self.fun <= target:
            self._reason = "The target value was reached."
        elif self.nfev >= self._budget:
            self._reason = "The evaluation budget is spent."
        elif self._first is not None:
            self._first = None
        else:
            self._algorithm.progress = self.nfev / self._budget
            self._batch = self._search.send(scores)
            if iterations is not None and self._algorithm.iteration > iterations:
                self._reason = "The last iteration is done."

    def _scores(self, values: Any) -> Floats:
        if not self._asked:
            raise InputError("There are no points to score. Call `ask` before `tell`.")
        try:
            given = np.asarray(values)
            if given.dtype.kind in "cSU" or (given.dtype.kind == "O" and None in given):
                raise TypeError
            scores = given.astype(float).ravel()
        except (TypeError, ValueError):
            raise InputError("The objective must give one real number for each point.") from None
        if len(scores) != self._asked:
            raise InputError(f"{self._asked} points need {self._asked} values, one each; got {len(scores)}.")
        return np.fmin(scores, np.inf)

    def result(self) -> Any:
        """The best point so far, as SciPy's OptimizeResult."""
        from scipy.optimize import OptimizeResult

        found = self.fun < math.inf
        return OptimizeResult(
            x=self.x.copy(),
            fun=self.fun,
            success=found and self.done,
            status=2 if not found else 0 if self.done else 1,
            message=(self._reason or "The run is not over.") if found else "No point had a finite value.",
            nfev=self.nfev,
            nit=self.nit,
            history=history(self),
        )


def history(optimizer: Optimizer) -> dict[str, Any]:
    """The best value and point after each iteration, with the evaluations spent."""
    rows = optimizer._history
    return {key: np.array([row[i] for row in rows]) for i, key in enumerate(("nit", "nfev", "fun", "x"))}


def drive(optimizer: Optimizer, score: Callable[[Floats], Any]) -> Optimizer:
    """Run to the end on a function of points in rows. Unlike `minimize`, this does not import SciPy."""
    while not optimizer.done:
        optimizer.tell(score(optimizer.ask()))
    return optimizer
