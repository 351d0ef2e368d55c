"""`minimize`, with SciPy's conventions."""

import inspect
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from eqsolve.core.arrays import Floats, Seed
from eqsolve.core.errors import InputError, one_of
from eqsolve.core.parallel import Workers, mapper
from eqsolve.optimize.driver import METHODS, Optimizer, iteration_is_over
from eqsolve.optimize.settings import read_box

if TYPE_CHECKING:
    from scipy.optimize import Bounds, OptimizeResult

_STOPPED_BY_CALLBACK = 99  # SciPy's status for it
_SCIPY_NAMES = {"maxiter": "iterations", "maxfev": "max_evals"}
_KEYWORDS_OF_MINIMIZE = ("max_evals", "rng", "workers", "vectorized", "callback")


def minimize(
    fun: Callable[[Floats], ArrayLike],
    bounds: "Bounds | ArrayLike",
    *,
    method: str = "qpso-delta",
    max_evals: int | None = None,
    vectorized: bool = False,
    workers: Workers = 1,
    callback: Callable[..., object] | None = None,
    rng: Seed = None,
    options: Mapping[str, object] | None = None,
) -> "OptimizeResult":
    """Minimise a function over a box.

    Parameters
    ----------
    fun : callable
        Takes a point and returns a real number. NaN ranks as the worst value.
    bounds : scipy.optimize.Bounds or sequence of (low, high)
        Finite limits for each variable. No point outside them is evaluated.
    method : str
        One of `METHODS`.
    max_evals : int, optional
        The most points to evaluate. By default 5,000 for each variable, or as many as the option
        ``iterations`` needs.
    vectorized : bool
        If true, `fun` takes an array of shape (variables, points) and returns one value for each point.
    workers : int or callable
        A number of processes (-1 for all cores), or a map-like callable. It does not change the result.
    callback : callable, optional
        Called after each iteration, as ``callback(x)`` or ``callback(intermediate_result)``. It stops the
        run by returning True or raising StopIteration.
    rng : int or numpy.random.Generator, optional
        The seed. Without one, each run differs.
    options : dict, optional
        The method's settings; ``{"settings": "paper"}`` chooses those of its paper. Every method takes
        ``iterations``, ``target``, ``x0`` and ``init_bounds``.

    Returns
    -------
    scipy.optimize.OptimizeResult
        As from `Optimizer.result`, but with ``status`` 99 if the callback stopped the run.

    Raises
    ------
    InputError
        If an argument or option cannot be used, or `fun` does not give one real number for each point.

    Examples
    --------
    >>> result = minimize(lambda x: (x[0] - 1) ** 2, [(-5, 5)], rng=0)
    >>> round(float(result.x[0]), 6)
    1.0
    """
    if not callable(fun) or not (callback is None or callable(callback)):
        raise InputError("fun and callback must be functions.")
    optimizer = Optimizer(bounds, method=method, max_evals=max_evals, rng=rng, options=options)
    if vectorized and workers != 1:
        warnings.warn("workers overrides vectorized: each call gets a single point.", stacklevel=2)
        fun = _OneColumn(fun)
        vectorized = False
    wants_result = callback is not None and _takes_result(callback)
    with mapper(workers) as spread:
        while not optimizer.done:
            points = optimizer.ask()
            optimizer.tell(fun(points.T) if vectorized else spread(fun, list(points)))
            if callback is None or not iteration_is_over(optimizer):
                continue
            if _asks_to_stop(callback, optimizer, wants_result):
                result = optimizer.result()
                result.update(
                    success=False, status=_STOPPED_BY_CALLBACK, message="The callback stopped the run."
                )
                return result
    return optimizer.result()


def _asks_to_stop(callback: Callable[..., object], optimizer: Optimizer, wants_result: bool) -> bool:
    from scipy.optimize import OptimizeResult

    state = OptimizeResult(x=optimizer.x.copy(), fun=optimizer.fun, nfev=optimizer.nfev, nit=optimizer.nit)
    try:
        answer = callback(intermediate_result=state) if wants_result else callback(state.x)
    except StopIteration:
        return True
    # A callback may return something by the way, such as a count of bytes written. Only True stops the run.
    return isinstance(answer, bool | np.bool_) and bool(answer)


def _takes_result(callback: Callable[..., Any]) -> bool:
    try:
        return "intermediate_result" in inspect.signature(callback).parameters
    except ValueError:  # a built-in without a signature
        return False


# These two are classes, as a closure cannot be pickled for a worker process.
@dataclass
class _OneColumn:
    fun: Callable[[Floats], ArrayLike]

    def __call__(self, x: Floats) -> ArrayLike:
        return self.fun(x[:, None])


@dataclass
class _WithArguments:
    fun: Callable[..., ArrayLike]
    args: tuple[object, ...]

    def __call__(self, x: Floats) -> ArrayLike:
        return self.fun(x, *self.args)


def scipy_method(method: str = "qpso-delta") -> Callable[..., "OptimizeResult"]:
    """A method in the form that ``scipy.optimize.minimize(method=...)`` takes.

    Parameters
    ----------
    method : str
        One of `METHODS`.

    Returns
    -------
    callable
        It needs SciPy's ``bounds``, and refuses ``constraints``. SciPy's ``options`` hold the method's
        settings, and may hold ``max_evals`` (or ``maxfev``), ``maxiter``, ``rng``, ``workers`` and
        ``vectorized``.

    Raises
    ------
    InputError
        If the method is unknown.
    """
    one_of("method", method, METHODS)

    def run(
        fun: Callable[..., ArrayLike], x0: Floats, args: tuple[object, ...] = (), **options: Any
    ) -> "OptimizeResult":
        if options.pop("constraints", None):
            raise InputError(
                f"{method} keeps bounds only. Add the constraints to the objective as a penalty."
            )
        for unused in ("jac", "hess", "hessp", "tol"):
            if options.pop(unused, None) is not None:
                warnings.warn(f"{method} does not use {unused}.", stacklevel=3)
        for scipy_name, name in _SCIPY_NAMES.items():
            if scipy_name in options:
                options[name] = options.pop(scipy_name)
        box = read_box(options.pop("bounds", None), size=len(x0))
        keywords = {name: options.pop(name) for name in _KEYWORDS_OF_MINIMIZE if name in options}
        settings = {"x0": x0, **options}
        return minimize(_WithArguments(fun, args), box.T, method=method, options=settings, **keywords)

    return run
