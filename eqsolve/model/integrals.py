"""Definite integrals, by adaptive Gauss quadrature.

A search needs thousands of integrals at once, each with its own kinks. SciPy's adaptive rules take them one
at a time or share one subdivision, so here all the panels of all the integrals are kept in one array.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from eqsolve.core.arrays import Bools, Floats, Ints
from eqsolve.model.graph import Graph
from eqsolve.model.sampling import sample

ACCURACY = 1e-9  # of the integral of the integrand's size; a less accurate integral has no value
_GOAL = 1e-13
_NODES = 21
_MOST_HALVINGS = 100
_PATIENCE = 12  # halvings; an integral whose error has not fallen by the next factor in so many diverges
_PROGRESS = 8
_MOST_PANELS = 400  # of one integral, in one round
_BATCH = 256  # integrals
_DECADES = 10.0 ** np.arange(-12, 13)
_DECADES_BELOW = 1e-3  # on a finite range, cuts go down to this share of 1 or of the range's reach
_ELEMENTARY_COST = 2e-4  # seconds
_USUAL_SAMPLES = 100

_GAUSS, _WEIGHTS = legendre.leggauss(_NODES)
_POINTS = np.concatenate([[0], (_GAUSS + 1) / 2, [1]])  # in a panel: its edges, and the nodes between
_TO_SERIES = np.linalg.inv(legendre.legvander(_GAUSS, _NODES - 1)).T
_TO_EDGES = _TO_SERIES @ legendre.legvander([-1, 1], _NODES - 1).T
_ROUNDING = 50 * np.finfo(float).eps

Integrand = Callable[[Floats, Ints], Floats]  # of t, with a row for each panel, and each panel's integral


class _Panels(NamedTuple):
    """Each is the part from u to u + du of the piece from t = start to stop, where u runs from 0 to 1."""

    owner: Ints
    start: Floats
    stop: Floats
    u: Floats
    du: Floats

    def halved(self, chosen: Bools) -> "_Panels":
        twice = np.repeat(np.flatnonzero(chosen), 2)
        du = self.du[twice] / 2
        u = self.u[twice] + du * (np.arange(len(twice)) % 2)
        return _Panels(self.owner[twice], self.start[twice], self.stop[twice], u, du)


def _pieces(low: Floats, high: Floats) -> _Panels:
    """Cuts at zero and at the powers of ten keep a peak near zero from being lost in a wide range."""
    reach = np.maximum(np.abs(low), np.abs(high))
    least = np.where(np.isinf(reach), 0, _DECADES_BELOW * np.minimum(reach, 1))
    cuts = np.concatenate([-_DECADES[::-1], [0], _DECADES])
    is_wanted = (np.abs(cuts) >= least[:, None]) | (cuts == 0)
    is_inside = (low[:, None] < cuts) & (cuts < high[:, None])
    marks = np.column_stack([low, np.where(is_wanted & is_inside, cuts, np.nan), high])
    owners, _ = np.nonzero(~np.isnan(marks))
    marks = marks[~np.isnan(marks)]
    kept = (owners[:-1] == owners[1:]) & (marks[:-1] < marks[1:])
    count = int(kept.sum())
    return _Panels(owners[:-1][kept], marks[:-1][kept], marks[1:][kept], np.zeros(count), np.ones(count))


def _places(panels: _Panels) -> tuple[Floats, Floats]:
    """t and dt/du. The points crowd at the ends of a piece, which makes 1/sqrt(t) smooth."""
    u = panels.u[:, None] + panels.du[:, None] * _POINTS
    start, stop = panels.start[:, None], panels.stop[:, None]
    share = u**2 * (3 - 2 * u)
    rest = (1 - u) ** 2 * (1 + 2 * u)
    pace = 6 * u * (1 - u)
    t = np.where(u < 0.5, start + (stop - start) * share, stop - (stop - start) * rest)
    is_tail = np.isinf(start) | np.isinf(stop)
    finite_end = np.where(np.isinf(stop), start, stop)
    return (
        np.where(is_tail, finite_end / share, t),
        pace * np.where(is_tail, np.abs(finite_end) / share**2, stop - start),
    )


def _estimates(integrand: Integrand, panels: _Panels) -> tuple[Floats, Floats, Floats]:
    """For each panel: the integral, that of the integrand's size, and the error."""
    t, pace = _places(panels)
    heights = integrand(t, panels.owner) * pace
    inner = heights[:, 1:-1]
    series = np.abs(inner @ _TO_SERIES)
    # A jump between an edge and the nearest node shows only at that edge.
    is_joint = np.column_stack([panels.u > 0, panels.u + panels.du < 1])
    surprise = np.abs(inner @ _TO_EDGES - heights[:, [0, -1]])
    at_edges = np.where(is_joint & np.isfinite(surprise), surprise, 0).sum(axis=1) * _POINTS[1]
    size = np.abs(inner) @ _WEIGHTS / 2
    error = np.maximum(series[:, -2:].sum(axis=1) + at_edges - _ROUNDING * size, 0)
    return panels.du * (inner @ _WEIGHTS) / 2, panels.du * size, panels.du * error


def _integrate(integrand: Integrand, low: Floats, high: Floats) -> Floats:
    """Each integral keeps its best round, since rounding beside a singular end spoils the later ones."""
    count = len(low)
    panels = _pieces(low, high)
    settled = np.zeros((3, count))
    best = np.where(low == high, 0.0, np.nan)
    least_error = np.full(count, ACCURACY)
    earlier = np.full(count, np.inf)
    for halvings in range(_MOST_HALVINGS):
        if not len(panels.owner):
            break
        estimates = _estimates(integrand, panels)
        total, size, error = settled + [np.bincount(panels.owner, each, count) for each in estimates]
        waiting = np.bincount(panels.owner, minlength=count)
        relative = np.where(error == 0, 0, error / size)
        is_better = (waiting > 0) & (relative <= least_error)
        best[is_better] = total[is_better]
        least_error[is_better] = relative[is_better]
        goes_on = (relative > _GOAL) & (waiting <= _MOST_PANELS)
        if halvings % _PATIENCE == 0 and halvings:
            goes_on &= error < earlier / _PROGRESS
            earlier = error
        is_rough = estimates[-1] > (_GOAL * size / _MOST_PANELS)[panels.owner]
        settled += [np.bincount(panels.owner[~is_rough], each[~is_rough], count) for each in estimates]
        panels = panels.halved(is_rough & goes_on[panels.owner])
    return best


@dataclass(frozen=True)
class Integral:
    """Its arguments are the two limits, and then a value for each of the other names in the integrand.

    A limit with a sign in `infinite` is that infinity, whatever its argument.
    """

    integrand: int
    variable: int
    others: tuple[int, ...]
    infinite: tuple[int, int]
    inner_cost: float
    name = "integral"

    @property
    def cost(self) -> float:
        return _ELEMENTARY_COST + _USUAL_SAMPLES * self.inner_cost

    def _batch(self, graph: Graph, arguments: list[Floats]) -> Floats:
        limits, others = arguments[:2], arguments[2:]
        first, last = (
            np.full_like(limit, sign * np.inf) if sign else np.where(np.isfinite(limit), limit, np.nan)
            for limit, sign in zip(limits, self.infinite, strict=True)
        )

        def integrand(t: Floats, owner: Ints) -> Floats:
            given = {name: value[owner, None] for name, value in zip(self.others, others, strict=True)}
            return sample(graph, [self.integrand], {**given, self.variable: t})[self.integrand]

        sizes = _integrate(integrand, np.minimum(first, last), np.maximum(first, last))
        return np.where(first <= last, sizes, -sizes)

    def values(self, graph: Graph, arguments: Sequence[Floats]) -> Floats:
        flat = np.array([np.ravel(argument) for argument in arguments], dtype=float)
        found = np.empty(flat.shape[1])
        with np.errstate(all="ignore"):
            for first in range(0, len(found), _BATCH):
                found[first : first + _BATCH] = self._batch(graph, list(flat[:, first : first + _BATCH]))
        return found.reshape(np.shape(arguments[0]))

    def failure(self, arguments: Sequence[float]) -> str:
        return "has no value: it diverges, is undefined between its limits, or swings too often"
