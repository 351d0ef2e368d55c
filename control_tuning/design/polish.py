"""A local search that needs only a ranking, so it can follow a ridge of limits to its end.

It is the evolution strategy of Hansen and Ostermeier, "Completely Derandomized Self-Adaptation in Evolution
Strategies", in its simplest form: the step's covariance is learnt from the best samples and from their path.
"""

from collections.abc import Callable

import numpy as np

from eqsolve.core.arrays import Floats

_SAMPLES = 20
_WEIGHTS = np.log(6.5 / np.arange(1, 7))
_WEIGHTS /= _WEIGHTS.sum()
_MEMORY = 0.6


def polish(
    score: Callable[[Floats], Floats],
    start: Floats,
    spread: Floats,
    bounds: Floats,
    rng: np.random.Generator,
    *,
    rounds: int = 90,
    shrink: float = 2e-3,
    target: float = -np.inf,
) -> tuple[Floats, float]:
    """The best point met, and its score. The search ends once its steps are `shrink` times `spread`."""
    best, least = start, float(score(start[None])[0])
    unit, divisor = np.eye(len(start)), np.where(spread > 0, spread, 1)
    mean, shape, path = start, unit, np.zeros(len(start))
    for _ in range(rounds):
        if least <= target or shape.trace() < shrink**2:
            break
        half = rng.standard_normal((_SAMPLES // 2, len(start))) @ np.linalg.cholesky(shape).T
        steps = np.concatenate([half, -half])
        free = mean + steps * spread
        points = np.minimum(np.maximum(free, bounds[:, 0]), bounds[:, 1])
        scores = score(points)
        order = np.argsort(scores, kind="stable")[: len(_WEIGHTS)]
        if scores[order[0]] < least:
            best, least = points[order[0]], float(scores[order[0]])
        chosen = np.where(free == points, steps, (points - mean) / divisor)[order]
        move = _WEIGHTS @ chosen
        mean, path = mean + move * spread, 0.6 * path + 1.6 * move
        shape = _MEMORY * shape + 0.3 * (chosen.T * _WEIGHTS) @ chosen + 0.1 * path[:, None] * path
        shape += 1e-13 * shape.trace() * unit
    return best, least
