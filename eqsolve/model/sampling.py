"""Graph nodes evaluated in floating point, at many points at once. An undefined value is NaN."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from eqsolve.model.functions import FUNCTIONS
from eqsolve.model.graph import Form, Graph

_LESS_ONE: dict[str, Callable[[Any], Any]] = {
    "exp": np.expm1,
    "cos": lambda u: -2 * np.sin(u / 2) ** 2,
    "cosh": lambda u: 2 * np.sinh(u / 2) ** 2,
}


@functools.cache
def _for_arrays(name: str) -> Callable[..., Any]:
    entry = FUNCTIONS[name]
    if entry.array:
        return entry.array
    for spelling in (name, *entry.also):
        if hasattr(np, spelling):
            return getattr(np, spelling)
    import scipy.special

    return getattr(scipy.special, name)


def _sum(graph: Graph, form: Form, known: Mapping[int, Any]) -> Any:
    """exp(u) - 1 and 1 - cos(u) are taken whole, or an integrand would be noise near u = 0."""
    total: Any = 0.0
    constant = form.number
    for child, weight in form.pairs:
        inner = graph.forms[child]
        if weight == -constant and inner.kind in _LESS_ONE and inner.arguments[0] in known:
            total = total + float(weight) * _LESS_ONE[inner.kind](known[inner.arguments[0]])
            constant = 0
        else:
            total = total + float(weight) * known[child]
    return total + float(constant)


def _value(graph: Graph, form: Form, known: Mapping[int, Any]) -> Any:
    if form.kind == "sum":
        return _sum(graph, form, known)
    if form.kind == "product":
        return functools.reduce(np.multiply, (known[child] ** k for child, k in form.pairs))
    arguments = [known[child] for child in form.arguments]
    if form.external:
        return form.external.values(graph, np.broadcast_arrays(*arguments))
    return _for_arrays(form.kind)(*arguments)


def sample(graph: Graph, roots: Sequence[int], given: Mapping[int, Any]) -> dict[int, Any]:
    """The value of every node under the roots. `given` has those of the names, and perhaps of more."""
    known: dict[int, Any] = dict(given)
    with np.errstate(all="ignore"):
        for node in graph.reachable(roots, known=known):
            estimate = graph.estimates[node]
            known[node] = (
                _value(graph, graph.forms[node], known) if estimate is None else np.float64(estimate)
            )
    return known
