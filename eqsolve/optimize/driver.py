"""The one driver: it keeps the budget, the best point and the history for every algorithm."""

import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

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

if TYPE_CHECKING:
    from scipy.optimize import Bounds, OptimizeResult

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

# The `status` of a result.
_FINISHED = 0
_NOT_OVER = 1
_NO_FINITE_VALUE = 2


class _Milestone(NamedTuple):
    """The state after an iteration. The names are the keys of a result's `history`."""

    nit: int
    nfev: int
    fun: float
    x: Floats


class Optimizer:
    """An optimiser that you drive: `ask` for points and `tell` their values, until `done`.

    Parameters
    ----------
    bounds : scipy.optimize.Bounds or sequence of (low, high)
        Finite limits for each variable.
    method : str
        One of `METHODS`.
    max_evals : int, optional
        The most points to ask for, as in `minimize`.
    rng : int or numpy.random.Generator, optional
        The seed. Without one, each run differs.
    options : dict, optional
        The method's settings, as in `minimize`.

    Attributes
    ----------
    x : numpy.ndarray
        The best point so far.
    fun : float
        Its value; infinity until a finite value is told.
    nfev : int
        The number of values told.
    nit : int
        The iteration that the last values belonged to.

    Raises
    ------
    InputError
        If an argument or option cannot be used.

    Examples
    --------
    >>> optimizer = Optimizer([(0, 100)], max_evals=200, rng=0)
    >>> while not optimizer.done:
    ...     optimizer.tell([(heat - 70) ** 2 for (heat,) in optimizer.ask()])
    >>> optimizer.result().nfev
    200
    """

    def __init__(
        self,
        bounds: "Bounds | ArrayLike",
        *,
        method: str = "qpso-delta",
        max_evals: int | None = None,
        rng: Seed = None,
        options: Mapping[str, object] | None = None,
    ) -> None:
        box = read_box(bounds)
        kind = ALGORITHMS[one_of("method", method, METHODS)]
        settings = read_settings(kind, options, box)
        self._algorithm = kind(box, settings, generator(rng))
        self._target: float | None = settings["target"]
        self._iterations: int | None = settings["iterations"]
        # Some encodings cannot hold a given point, so x0 is evaluated first, as a batch of its own.
        self._x0_batch = None if settings["x0"] is None else settings["x0"][None]
        self._budget = self._most_evaluations(max_evals)
        self._search = self._algorithm.search()
        self._batch = next(self._search)
        self._asked = 0  # how many points await their values
        self._history: list[_Milestone] = []
        self._reason_to_stop = ""
        self.x: Floats = self._batch[0].copy()
        self.fun = math.inf
        self.nfev = 0
        self.nit = 0

    def _most_evaluations(self, max_evals: int | None) -> int:
        budgets = []
        if max_evals is not None:
            budgets.append(count("max_evals", max_evals))
        if self._iterations is not None:
            for_x0 = 0 if self._x0_batch is None else 1
            budgets.append(self._algorithm.evaluations(self._iterations) + for_x0)
        return min(budgets, default=_EVALUATIONS_PER_VARIABLE * self._algorithm.variables)

    @property
    def done(self) -> bool:
        """Whether the target is reached, or the evaluations or iterations are spent."""
        return bool(self._reason_to_stop)

    def ask(self) -> Floats:
        """The next points to evaluate. Asking again before `tell` gives the same points.

        Returns
        -------
        numpy.ndarray
            One point in each row. The number of rows can change from call to call.

        Raises
        ------
        InputError
            If the run is over.
        """
        if self.done:
            raise InputError("The run is over. Check `done` before `ask`, and read `result()`.")
        points = self._waiting()[: self._budget - self.nfev].copy()
        self._asked = len(points)
        return points

    def _waiting(self) -> Floats:
        return self._batch if self._x0_batch is None else self._x0_batch

    def tell(self, values: ArrayLike) -> None:
        """Give the values of the points of the last `ask`.

        Parameters
        ----------
        values : array_like
            One real number for each point, in order. NaN marks a point that failed.

        Raises
        ------
        InputError
            If no points were asked for, or there is not one real number for each.
        """
        scores = self._scores(values)
        self._asked = 0
        self._record(scores)
        if self._target is not None and self.fun <= self._target:
            self._reason_to_stop = "The target value was reached."
        elif self.nfev >= self._budget:
            self._reason_to_stop = "The evaluation budget is spent."
        elif self._x0_batch is not None:
            self._x0_batch = None
        else:
            self._algorithm.progress = self.nfev / self._budget
            self._batch = self._search.send(scores)
            if self._iterations is not None and self._algorithm.iteration > self._iterations:
                self._reason_to_stop = "The last iteration is done."

    def _scores(self, values: ArrayLike) -> Floats:
        if not self._asked:
            raise InputError("There are no points to score. Call `ask` before `tell`.")
        scores = _real_numbers(values)
        if scores is None:
            raise InputError("The objective must give one real number for each point.")
        if len(scores) != self._asked:
            raise InputError(f"{self._asked} points need {self._asked} values, one each; got {len(scores)}.")
        return np.fmin(scores, np.inf)  # turns NaN into infinity

    def _record(self, scores: Floats) -> None:
        self.nfev += len(scores)
        self.nit = self._algorithm.iteration
        best = scores.argmin()
        if scores[best] < self.fun:
            self.x = self._waiting()[best].copy()
            self.fun = float(scores[best])
        if self._history and self._history[-1].nit == self.nit:
            self._history.pop()  # an iteration of several batches keeps only its last state
        self._history.append(_Milestone(self.nit, self.nfev, self.fun, self.x))

    def result(self) -> "OptimizeResult":
        """The best point so far. It can be read before the run is over.

        Returns
        -------
        scipy.optimize.OptimizeResult
            With ``x``, ``fun``, ``success``, ``status``, ``message``, ``nfev``, ``nit`` and ``history``.
            ``status`` is 0 for a finished run, 1 for one that is not over, and 2 if no point had a finite
            value. ``history`` is a dict of the arrays ``nit``, ``nfev``, ``fun`` and ``x``, with a row for
            each iteration.
        """
        from scipy.optimize import OptimizeResult

        if self.fun == math.inf:
            status = _NO_FINITE_VALUE
            message = "No point had a finite value."
        elif self.done:
            status = _FINISHED
            message = self._reason_to_stop
        else:
            status = _NOT_OVER
            message = "The run is not over."
        return OptimizeResult(
            x=self.x.copy(),
            fun=self.fun,
            success=status == _FINISHED,
            status=status,
            message=message,
            nfev=self.nfev,
            nit=self.nit,
            history=history(self),
        )


def _real_numbers(values: ArrayLike) -> Floats | None:
    """The values as a flat array, or None if any is not a real number."""
    try:
        given = np.asarray(values)
        # NumPy would drop an imaginary part, read text as a number, and turn None into NaN.
        is_complex_or_text = given.dtype.kind in ("c", "S", "U")
        if is_complex_or_text or (given.dtype.kind == "O" and None in given):
            return None
        return given.astype(float).ravel()
    except (TypeError, ValueError):
        return None


# What follows is for the toolkit's own use. As methods, they would be part of the public class.


def history(optimizer: Optimizer) -> dict[str, Any]:
    """The best value and point after each iteration, with the evaluations spent."""
    return {key: np.array([getattr(row, key) for row in optimizer._history]) for key in _Milestone._fields}


def iteration_is_over(optimizer: Optimizer) -> bool:
    """Whether the last `tell` completed an iteration. Some methods ask several times in each."""
    return optimizer.done or optimizer._algorithm.iteration > optimizer.nit


def drive(optimizer: Optimizer, score: Callable[[Floats], ArrayLike]) -> Optimizer:
    """Run to the end on a function of points in rows. Unlike `minimize`, this does not import SciPy."""
    while not optimizer.done:
        optimizer.tell(score(optimizer.ask()))
    return optimizer
