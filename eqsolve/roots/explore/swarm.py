"""Swarm search on the L1 residual, over views of the region that widen in turn."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.core.clock import Deadline
from eqsolve.optimize.driver import Optimizer
from eqsolve.tape import boxes
from eqsolve.tape.rounding import TINY
from eqsolve.tape.tape import Tape

_REPULSION = 0.1  # its radius, as a share of the view
_MOST_REPELLING = 200
_FEWEST_SCOUTS = 12
_WIDEST = 1e270  # leaves room to divide by a grain


class _Scale(NamedTuple):
    reach: float  # how far a view extends along an unbounded axis
    grain: float | None  # the size above which it is logarithmic; with none it is linear


_SCALES = (_Scale(4.0, None), _Scale(100.0, 1.0), _Scale(1e8, 1e-8), _Scale(1e30, 1e-30))
VIEWS = len(_SCALES)


class View:
    """A finite box of search coordinates, laid over the region around its point nearest zero."""

    def __init__(self, region: Floats, number: int) -> None:
        scale = _SCALES[number % VIEWS]
        self.region = region
        self.anchor = boxes.clipped(0.0, region)
        unit = np.maximum(1, np.abs(self.anchor))[:, None]
        with np.errstate(over="ignore"):
            bounded = region - self.anchor[:, None]
            unbounded = np.sign(region) * scale.reach * unit
        ends = np.clip(np.where(np.isfinite(region), bounded, unbounded), -_WIDEST, _WIDEST)
        self.grain: Floats | None = None
        self.bounds = ends
        if scale.grain is not None:
            self.grain = grain = scale.grain * np.clip(np.abs(ends).max(axis=1), 1 / _WIDEST, 1)
            self.bounds = np.arcsinh(ends / grain[:, None])

    def points(self, coordinates: Floats) -> Floats:
        offsets = coordinates if self.grain is None else self.grain * np.sinh(coordinates)
        return boxes.clipped(self.anchor + offsets, self.region)

    def repulsion(self, coordinates: Floats, roots: Floats) -> Floats:
        """A factor of 1 or more. Near a root it grows faster than the residual falls."""
        offsets = roots - self.anchor
        places = offsets if self.grain is None else np.arcsinh(offsets / self.grain)
        gaps = (coordinates[:, None] - places) / (boxes.widths(self.bounds) + TINY)
        nearest = np.square(gaps).sum(axis=2).min(axis=1, initial=np.inf)
        return 1 + _REPULSION**2 / (nearest + TINY)

    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        shape = (count, len(self.bounds))
        return self.points(rng.uniform(boxes.lows(self.bounds), boxes.highs(self.bounds), shape))


def fly(
    tape: Tape,
    view: View,
    method: str,
    rng: np.random.Generator,
    options: Mapping[str, Any],
    deadline: Deadline,
) -> Optimizer:
    """One run of a swarm, of one iteration at least. Its `x` is in the view's coordinates."""
    optimizer = Optimizer(view.bounds, method=method, rng=rng, options=options)
    while not optimizer.done and (optimizer.nfev == 0 or not deadline.passed):
        optimizer.tell(tape.objective(view.points(optimizer.ask())))
    return optimizer


def scout(
    tape: Tape, view: View, rng: np.random.Generator, known: Floats, count: int, iterations: int
) -> Floats:
    """The best points that QPSO meets while the known roots repel it. A short run leaves them far apart."""
    options = {"population": max(count, _FEWEST_SCOUTS), "iterations": iterations}
    optimizer = Optimizer(view.bounds, method="qpso", rng=rng, options=options)
    if len(known) > _MOST_REPELLING:
        known = rng.choice(known, _MOST_REPELLING, replace=False)
    met = []
    scores = []
    while not optimizer.done:
        coordinates = optimizer.ask()
        met.append(view.points(coordinates))
        scores.append(tape.objective(met[-1]) * view.repulsion(coordinates, known))
        optimizer.tell(scores[-1])
    return np.concatenate(met)[np.argsort(np.concatenate(scores))[:count]]
