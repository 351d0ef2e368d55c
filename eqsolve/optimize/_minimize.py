"""`minimize`, with SciPy's conventions."""

import inspect
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from eqsolve.core.arrays import Floats, Seed
from eqsolve.core.errors import InputError, one_of
from eqsolve.core.parallel import Workers, mapper
from eqsolve.optimize.driver import METHODS, Optimizer
from eqsolve.optimize.settings import read_box


def minimize(
    fun: Callable[..., Any],
    bounds: Any,
    *,
    method: str = "qpso-delta",
    max_evals: int | None = None,
    vectorized: bool = False,
    workers: Workers = 1,
    callback: Callable[..., Any] | None = None,
    rng: Seed = None,
    options: Mapping[str, Any] | None = None,
) -> Any:
    """Minimise `fun` over a box, and return SciPy's OptimizeResult with a `history`.

    bounds: a Bounds object, or one (low, high) pair for each variable.
    max_evals: the most points to evaluate; by default 5,000 for each variable. `nfev` counts points.
    vectorized: `fun` takes an array of shape (variables, points) and returns one value for each point.
    workers: a number of processes (-1 for all cores), or a map-like callable.
    callback: called after each iteration. It stops the run by returning True or raising StopIteration.
    options: the method's settings; {"settings": "paper"} chooses those of its paper.
    """
    from scipy.optimize import OptimizeResult

    if not callable(fun) or not (callback is None or callable(callback)):
        raise InputError("fun and callback must be functions.")
    optimizer = Optimizer(bounds, method=method, max_evals=max_evals, rng=rng, options=options)
    if vectorized and workers != 1:
        warnings.warn("workers overrides vectorized: each call gets a single point.", stacklevel=2)
        fun, vectorized = _OneColumn(fun), False
    wants_result = callback is not None and _takes_result(callback)
    with mapper(workers) as spread:
        while not optimizer.done:
            points = optimizer.ask()
            optimizer.tell(fun(points.T) if vectorized else spread(fun, list(points)))
            if callback is None or not (optimizer.done or optimizer._algorithm.iteration > optimizer.nit):
                continue
            state = OptimizeResult(
                x=optimizer.x.copy(), fun=optimizer.fun, nfev=optimizer.nfev, nit=optimizer.nit
            )
            try:
                stop = callback(intermediate_result=state) if wants_result else callback(state.x)
            except StopIteration:
                stop = True
            if isinstance(stop, bool | np.bool_) and stop:
                result = optimizer.result()
                result.update(success=False, status=99, message="The callback stopped the run.")
                return result
    return optimizer.result()


def _takes_result(callback: Callable[..., Any]) -> bool:
    try:
        return "intermediate_result" in inspect.signature(callback).parameters
    except ValueError:  # a built-in without a signature
        return False


@dataclass
class _OneColumn:
    fun: Callable[..., Any]

    def __call__(self, x: Floats) -> Any:
        return self.fun(x[:, None])


@dataclass
class _WithArguments:
    fun: Callable[..., Any]
    args: tuple[Any, ...]

    def __call__(self, x: Floats) -> Any:
        return self.fun(x, *self.args)


def scipy_method(method: str = "qpso-delta") -> Callable[..., Any]:
    """One of our methods in the form that `scipy.optimize.minimize(method=...)` takes.

    SciPy's `options` hold the method's settings, and may hold max_evals, rng, workers and vectorized.
    """
    one_of("method", method, METHODS)

    def run(fun: Callable[..., Any], x0: Floats, args: tuple[Any, ...] = (), **options: Any) -> Any:
        if options.pop("constraints", None):
            raise InputError(
                f"{method} keeps bounds only. Add the constraints to the objective as a penalty."
            )
        for unused in ("jac", "hess", "hessp", "tol"):
            if options.pop(unused, None) is not None:
                warnings.warn(f"{method} does not use {unused}.", stacklevel=3)
        for scipy_name, name in (("maxiter", "iterations"), ("maxfev", "max_evals")):
            if scipy_name in options:
                options[name] = options.pop(scipy_name)
        box = read_box(options.pop("bounds", None), size=len(x0))
        names = ("max_evals", "rng", "workers", "vectorized", "callback")
        own = {name: options.pop(name) for name in names if name in options}
        return minimize(_WithArguments(fun, args), box.T, method=method, options={"x0": x0, **options}, **own)

    return run
