"""Candidates for the roots of several equations, by damped Newton steps from many starts at once."""

from collections.abc import Iterator

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.core.clock import Deadline
from eqsolve.roots.explore.swarm import View
from eqsolve.roots.sampled.confirming import scales
from eqsolve.tape import boxes
from eqsolve.tape.rounding import TINY
from eqsolve.tape.sampled import Sampler

_STARTS = (8, 64)  # the least and the most in a round
_ROUND_SECONDS = 0.3  # by the functions' stated costs
_SAMPLES_FOR_A_START = 6  # many lie where a property is undefined
_USUAL_STEPS = 12
_MOST_STEPS = 40
_HALVINGS = 8
_ARRIVED = 1e-13  # a relative step
_NEARLY_ARRIVED = 1e-7
_MOST_ENTRIES = 4e6  # of the Jacobians that are held at once


def _step(inverses: Floats, residuals: Floats) -> Floats:
    return -(inverses @ residuals[..., None])[..., 0]


def descend(sampler: Sampler, starts: Floats, region: Floats, deadline: Deadline) -> Floats:
    """The points at which the steps died out."""
    x = boxes.clipped(starts, region)
    arrived = []
    for _ in range(_MOST_STEPS):
        if not len(x) or deadline.passed:
            break
        residuals, jacobians, sizes = sampler.linear(x)
        scale = scales(x, region)
        rows = 1 / (sizes + np.abs(jacobians * scale[:, None]).sum(axis=2) + TINY)
        scaled = np.nan_to_num(rows[..., None] * jacobians * scale[:, None], posinf=0, neginf=0)
        inverses = np.linalg.pinv(scaled) * rows[:, None]
        steps = _step(inverses, residuals)
        lengths = np.linalg.norm(steps, axis=1)
        is_stuck = lengths > _ARRIVED
        moved = x.copy()
        for damping in 0.5 ** np.arange(_HALVINGS):
            (trying,) = np.nonzero(is_stuck & ((lengths > _NEARLY_ARRIVED) | (damping == 1)))
            trials = boxes.clipped(x[trying] + damping * steps[trying] * scale[trying], region)
            following = np.linalg.norm(_step(inverses[trying], sampler.residuals(trials)), axis=1)
            is_better = following < lengths[trying] * (1 - damping / 4)
            moved[trying[is_better]] = trials[is_better]
            is_stuck[trying[is_better]] = False
        has_moved = (lengths > _ARRIVED) & ~is_stuck
        arrived += list(x[~has_moved & (lengths <= _NEARLY_ARRIVED)])
        x = moved[has_moved]
    return np.reshape(arrived, (-1, len(region)))


def rounds(
    sampler: Sampler, region: Floats, cost: float, rng: np.random.Generator, deadline: Deadline
) -> Iterator[Floats]:
    """The candidates of one round after another, each over another view of the region."""
    n = len(region)
    count = int(np.clip(_ROUND_SECONDS / (cost * _USUAL_STEPS * (2 + 2 * min(n, 2))), *_STARTS))
    count = max(1, min(count, int(_MOST_ENTRIES / n**2)))
    number = 0
    while not deadline.passed:
        points = View(region, number).sample(rng, _SAMPLES_FOR_A_START * count)
        points[1::2] = points[1::2, :1] if number % 2 == 0 and n > 3 else points[1::2]  # alike, as on a grid
        points = boxes.clipped(points, region)
        defined = points[np.isfinite(sampler.residuals(points)).all(axis=1)]
        yield descend(sampler, defined[:count], region, deadline)
        number += 1
