"""Checks on the bounds and options given to an optimiser."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.core.errors import InputError, count, one_of, real
from eqsolve.optimize.methods.algorithm import Algorithm


class _Range(NamedTuple):
    least: int
    most: float


_COMMON: dict[str, Any] = {"iterations": None, "target": None, "x0": None, "init_bounds": None}
_LARGEST = 1e6  # far beyond any useful setting
_COUNTS = {
    "population": _Range(2, _LARGEST),
    "iterations": _Range(0, 1e12),
    "bits": _Range(2, 52),  # a float holds no more
    "groups": _Range(1, _LARGEST),
    "leaps": _Range(1, _LARGEST),
}
_PROBABILITIES = ("mutation", "crossover", "scouts")


def read_box(bounds: Any, what: str = "bounds", size: int | None = None) -> Floats:
    """The rows `low` and `high`, from SciPy's Bounds or from (low, high) pairs.

    Given `size`, the number of variables, a single pair serves for them all.
    """
    try:
        if hasattr(bounds, "lb"):
            box = np.array(np.broadcast_arrays(np.atleast_1d(bounds.lb), bounds.ub), dtype=float)
        else:
            box = np.array(list(bounds), dtype=float).T
        if box.ndim != 2 or len(box) != 2 or not box.size:
            raise ValueError
        variables = size or box.shape[1]
        box = np.broadcast_to(box, (2, variables)).copy()
    except (TypeError, ValueError):
        raise InputError(
            f"{what} must be a Bounds object, or one (low, high) pair for each variable."
        ) from None
    for index, (low, high) in enumerate(box.T.tolist()):
        if not (math.isfinite(high - low) and low <= high):
            raise InputError(f"{what}[{index}] is ({low}, {high}). Give finite ends, the lower one first.")
    return box


def _start_box(value: Any, box: Floats) -> Floats:
    low, high = box
    start = read_box(value, "init_bounds", len(low))
    start_low, start_high = start
    if (start_low < low).any() or (start_high > high).any():
        raise InputError("init_bounds must lie inside bounds.")
    return start


def _start_point(value: Any, box: Floats) -> Floats:
    low, high = box
    point = np.array([real("The option x0", entry) for entry in np.ravel(value)])
    if len(point) != len(low):
        raise InputError(f"x0 has {len(point)} values, but there are {len(low)} variables.")
    return np.clip(point, low, high)


def _checked(name: str, value: Any, default: Any, box: Floats) -> Any:
    what = f"The option {name}"
    may_be_unset = default is None or name.endswith("_end")  # a schedule with no end is a constant
    if value is None and may_be_unset:
        return None
    if name == "init_bounds":
        return _start_box(value, box)
    if name == "x0":
        return _start_point(value, box)
    if name in _COUNTS:
        return count(what, value, least=_COUNTS[name].least, most=_COUNTS[name].most)
    if isinstance(default, bool):
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"{what} must be True or False, not {value!r}.")
        return bool(value)
    if name == "qdpso_lambda":
        return real(what, value, above=0)
    if name == "target":
        return real(what, value, infinite=True)
    return real(what, value, least=0, most=1 if name in _PROBABILITIES else _LARGEST)


def read_settings(
    algorithm: type[Algorithm], options: Mapping[str, Any] | None, box: Floats
) -> dict[str, Any]:
    """Every setting of a method: the recommended ones, then the paper's if chosen, then those given."""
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
