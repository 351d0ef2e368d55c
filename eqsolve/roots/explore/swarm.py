"""Swarm search on the L1 residual, over views of the region that widen in turn."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.core.clock import Deadline
from eqsolve.optimize.driver import Optimizer
from eqsolve.tape.tape import Tape

# (reach, grain): how far a view extends along an unbounded axis, and the size above which it is
# logarithmic. The first view is linear.
_VIEWS = ((4.0, 0.0), (100.0, 1.0), (1e8, 1e-8), (1e30, 1e-30))
VIEWS = len(_VIEWS)


class View:
    """A finite box of search coordinates, laid over the region."""

    def __init__(self, region: Floats, number: int) -> None:
        reach, grain = _VIEWS[number % VIEWS]
        self.region = region
        self.anchor = np.clip(0.0, *region.T)
        unit = np.maximum(1, np.abs(self.anchor))[:, None]
        with np.errstate(over="ignore"):
            ends = np.where(
                np.isfinite(region), region - self.anchor[:, None], np.sign(region) * reach * unit
            )
        ends = np.clip(ends, -1e270, 1e270)
        self.grain = grain * np.clip(np.abs(ends).max(axis=1), 1e-270, 1) if grain else None
        self.bounds = ends if self.grain is None else np.arcsinh(ends / self.grain[:, None])

    def points(self, coordinates: Floats) -> Floats:
        offsets = coordinates if self.grain is None else self.grain * np.sinh(coordinates)
        return np.minimum(np.maximum(self.anchor + offsets, self.region[:, 0]), self.region[:, 1])

    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        return self.points(rng.uniform(self.bounds[:, 0], self.bounds[:, 1], (count, len(self.bounds))))


def fly(
    tape: Tape,
    view: View,
    method: str,
    rng: np.random.Generator,
    options: Mapping[str, Any],
    deadline: Deadline,
) -> Optimizer:
    """One run of a swarm. Its `x` is in the view's coordinates."""
    optimizer = Optimizer(view.bounds, method=method, rng=rng, options=options)
    while not optimizer.done and (optimizer.nfev == 0 or not deadline.passed):
        optimizer.tell(tape.objective(view.points(optimizer.ask())))
    return optimizer
