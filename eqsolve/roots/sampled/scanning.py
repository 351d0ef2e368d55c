"""Candidates for the roots of one equation in one unknown, from samples all along its range."""

import numpy as np

from eqsolve.core.arrays import Bools, Floats
from eqsolve.core.clock import Deadline
from eqsolve.tape.sampled import Sampler

_FIRST_SAMPLES = 65
_MOST_SAMPLES = 20_000
_USUAL_SAMPLES = (200, 1000)  # the least and the most, before the count of crossings is trusted
_SAMPLING_SECONDS = 0.2  # by the functions' stated costs, so that every machine takes the same samples
_OPEN_REACH = 50.0  # of the even samples along an unbounded side
_DECADES = (-12, 12)
_MOST_ROUNDS = 70
_MOST_CELLS = 2000  # that are halved in one round
_FINEST = 4e-16  # relative width of a cell with a crossing
_FINEST_SEARCH = 1e-10  # and of one that only might hide a root
_NOISE = 1e-12  # of the equation's terms
_STEP = 4  # a cell whose slope is so many times that of both its neighbours may hold a jump
_DIP = 4  # a dip that is this many times as high as it is deep does not reach zero


def _first_samples(low: float, high: float) -> Floats:
    """Evenly spaced ones, and two for each power of ten from the point nearest zero."""
    anchor = min(max(0.0, low), high)
    reach = _OPEN_REACH * max(1, abs(anchor))
    first = low if np.isfinite(low) else anchor - reach
    last = high if np.isfinite(high) else anchor + reach
    shares = np.linspace(0, 1, _FIRST_SAMPLES)
    least, most = _DECADES
    offsets = np.logspace(least, most, 2 * (most - least) + 1)
    if np.isfinite([low, high]).all():
        offsets = offsets * 10.0**-most * (high / 2 - low / 2)
    is_wide = last - first > abs(anchor)
    spread = [anchor - offsets, anchor + offsets] if is_wide else []
    return np.unique(
        np.clip(np.concatenate([first * (1 - shares) + last * shares, [anchor], *spread]), low, high)
    )


class _Curve:
    def __init__(self, sampler: Sampler) -> None:
        self.sampler = sampler
        (self.equation,) = sampler.equations
        self.constant, self.terms = sampler.graph.terms(self.equation)
        g = sampler.graph
        products = (g.forms[node] for node in g.reachable(sampler.equations) if g.kind(node) == "product")
        self.divisors = list({factor for form in products for factor, k in form.pairs if k < 0})
        self.x = self.y = self.noise = np.empty(0)
        self.divisor_signs = np.empty((0, len(self.divisors)))

    def add(self, x: Floats) -> None:
        own = [self.equation, *(term for term, _ in self.terms)]
        values, divisors = np.hsplit(self.sampler.values([*own, *self.divisors], x[:, None]), [len(own)])
        values[~np.isfinite(values)] = np.nan
        weights = np.array([abs(float(weight)) for _, weight in self.terms])
        noise = _NOISE * (np.abs(values[:, 1:]) @ weights + abs(float(self.constant)))
        self.x, order = np.unique(np.concatenate([self.x, x]), return_index=True)
        self.y = np.concatenate([self.y, values[:, 0]])[order]
        self.noise = np.concatenate([self.noise, noise])[order]
        self.divisor_signs = np.concatenate([self.divisor_signs, np.sign(divisors)])[order]

    def halve(self, cells: Bools) -> None:
        self.add((self.x[:-1] / 2 + self.x[1:] / 2)[cells])

    @property
    def is_level(self) -> Bools:
        """For each sample, whether it is zero but for noise."""
        return np.abs(self.y) <= self.noise

    @property
    def crossings(self) -> Bools:
        signs = np.sign(self.y)
        return (signs[:-1] * signs[1:] < 0) & ~(self.is_level[:-1] & self.is_level[1:])

    def _is_wider(self, share: float) -> Bools:
        sizes = np.maximum(np.abs(self.x[:-1]), np.abs(self.x[1:]))
        return np.diff(self.x) > share * sizes

    def _dips(self) -> Bools:
        """The cells beside a sample that is nearer zero than its neighbours."""
        height = np.pad(np.abs(self.y), 1, mode="edge")
        before, here, after = height[:-2], height[1:-1], height[2:]
        is_dip = (
            (here <= np.fmin(before, after))
            & (here < _DIP * (np.fmax(before, after) - here))
            & ~self.is_level
        )
        return is_dip[:-1] | is_dip[1:]

    def _steps(self) -> Bools:
        change = np.abs(np.diff(self.y))
        slope = np.pad(change / np.diff(self.x), 1, constant_values=np.inf)
        is_steep = slope[1:-1] > _STEP * np.fmax(slope[:-2], slope[2:])
        return is_steep & (change > self.noise[1:] / _FINEST_SEARCH**0.5)

    def unsettled(self) -> Bools:
        is_edge = np.diff(np.isnan(self.y))
        has_pole = (self.divisor_signs[:-1] * self.divisor_signs[1:] < 0).any(axis=1)
        leaves_zero = np.diff(self.is_level) & (self.x[:-1] != 0) & (self.x[1:] != 0)
        might_hide = (is_edge | has_pole | self._dips() | self._steps() | leaves_zero) & self._is_wider(
            _FINEST_SEARCH
        )
        return might_hide | ((self.crossings | is_edge) & self._is_wider(_FINEST))

    def candidates(self) -> Floats:
        """The best of each run of level samples, and the better end of each crossing."""
        height = np.abs(self.y)
        (cells,) = np.nonzero(self.crossings)
        chosen = list(np.where(height[cells] <= height[cells + 1], cells, cells + 1))
        (level,) = np.nonzero(self.is_level)
        for run in np.split(level, np.flatnonzero(np.diff(level) > 1) + 1) if len(level) else []:
            best = run[height[run] == height[run].min()]
            chosen.append(min(best, key=lambda at: len(repr(float(self.x[at])))))
        return self.x[sorted(set(chosen))]


def scan(sampler: Sampler, low: float, high: float, cost: float, deadline: Deadline) -> Floats:
    """`cost` is the seconds for one sample. The samples are doubled until no new crossing shows."""
    curve = _Curve(sampler)
    curve.add(_first_samples(low, high))
    enough = np.clip(_SAMPLING_SECONDS / cost, *_USUAL_SAMPLES)
    most = _MOST_SAMPLES if np.isfinite([low, high]).all() else enough
    found = -1
    while 1 < len(curve.x) < most and not deadline.passed:
        if len(curve.x) >= enough and curve.crossings.sum() == found:
            break
        found = int(curve.crossings.sum())
        curve.halve(np.ones(len(curve.x) - 1, dtype=bool))
    for _ in range(_MOST_ROUNDS if len(curve.x) > 1 else 0):
        cells = curve.unsettled()
        if not cells.any() or deadline.passed:
            break
        curve.halve(cells & (np.cumsum(cells) <= _MOST_CELLS))
    return curve.candidates()
