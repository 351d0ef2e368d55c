"""Checks on the bounds and options given to an optimiser."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.core.errors import InputError, count, one_of, real
from eqsolve.optimize.methods.algorithm import Algorithm

_COMMON: dict[str, Any] = {"iterations": None, "target": None, "x0": None, "init_bounds": None}
_COUNTS = {
    "population": (2, 1e6),
    "iterations": (0, 1e12),
    "bits": (2, 52),
    "groups": (1, 1e6),
    "leaps": (1, 1e6),
}
_PROBABILITIES = ("mutation", "crossover", "scouts")


def read_box(bounds: Any, what: str = "bounds", size: int | None = None) -> Floats:
    """The rows `low` and `high`, from SciPy's Bounds or from (low, high) pairs."""
    try:
        if hasattr(bounds, "lb"):
            box = np.array(np.broadcast_arrays(np.atleast_1d(bounds.lb), bounds.ub), dtype=float)
        else:
            box = np.array(list(bounds), dtype=float).T
        if box.ndim != 2 or len(box) != 2 or not box.size:
            raise ValueError
        box = np.broadcast_to(box, (2, size or box.shape[1])).copy()
    except (TypeError, ValueError):
        raise InputError(
            f"{what} must be a Bounds object, or one (low, high) pair for each variable."
        ) from None
    for index, (low, high) in enumerate(box.T.tolist()):
        if not (math.isfinite(high - low) and low <= high):
            raise InputError(f"{what}[{index}] is ({low}, {high}). Give finite ends, the lower one first.")
    return box


def _checked(name: str, value: Any, default: Any, box: Floats) -> Any:
    what = f"The option {name}"
    if value is None and (default is None or name.endswith("_end")):
        return None
    if name == "init_bounds":
        start = read_box(value, name, box.shape[1])
        if (start[0] < box[0]).any() or (start[1] > box[1]).any():
            raise InputError("init_bounds must lie inside bounds.")
        return start
    if name == "x0":
        point = np.array([real(what, entry) for entry in np.ravel(value)])
        if point.shape != box[0].shape:
            raise InputError(f"x0 has {point.size} values, but there are {box.shape[1]} variables.")
        return np.clip(point, *box)
    if name in _COUNTS:
        return count(what, value, least=_COUNTS[name][0], most=_COUNTS[name][1])
    if isinstance(default, bool):
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"{what} must be True or False, not {value!r}.")
        return bool(value)
    if name == "qdpso_lambda":
        return real(what, value, above=0)
    if name == "target":
        return real(what, value, infinite=True)
    return real(what, value, least=0, most=1 if name in _PROBABILITIES else 1e6)


def read_settings(
    algorithm: type[Algorithm], options: Mapping[str, Any] | None, box: Floats
) -> dict[str, Any]:
    if options is not None and not isinstance(options, Mapping):
        raise InputError(f"options must be a dict, not {type(options).__name__}.")
    given = dict(options or {})
    chosen = one_of("settings", given.pop("settings", "recommended"), ("recommended", "paper"))
    defaults = _COMMON | algorithm.recommended
    settings = defaults | (algorithm.paper if chosen == "paper" else {})
    for name, value in given.items():
        one_of("option", name, [*defaults, "settings"])
        settings[name] = _checked(name, value, defaults[name], box)
    return settings
