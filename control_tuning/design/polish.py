"""A local search that needs only a ranking, so it can follow a ridge of limits to its end.

It is the evolution strategy of Hansen and Ostermeier, "Completely Derandomized Self-Adaptation in Evolution
Strategies", in its simplest form: the step's covariance is learnt from the best samples and from their path.
"""

from collections.abc import Callable

import numpy as np

from eqsolve.core.arrays import Floats

_SAMPLES = 20  # in each round, as mirrored pairs
_PARENTS = 6  # the best of them, which set the next mean
_WEIGHTS = np.log((_PARENTS + 0.5) / np.arange(1, _PARENTS + 1))  # the strategy's usual ones
_WEIGHTS /= _WEIGHTS.sum()
# The path is a fading sum of the mean's moves. Its gain keeps it about as long as one step.
_PATH_MEMORY = 0.6
_PATH_GAIN = 1.6
# The new covariance is a blend of three, whose shares add up to 1.
_FROM_LAST = 0.6
_FROM_PARENTS = 0.3
_FROM_PATH = 0.1
_JITTER = 1e-13  # keeps the covariance positive definite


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
    best = start
    least = float(score(start[None])[0])
    low, high = bounds.T
    divisor = np.where(spread > 0, spread, 1)
    identity = np.eye(len(start))
    mean = start
    covariance = identity  # of the steps, in units of `spread`
    path = np.zeros(len(start))
    for _ in range(rounds):
        if least <= target or covariance.trace() < shrink**2:
            break
        half = rng.standard_normal((_SAMPLES // 2, len(start))) @ np.linalg.cholesky(covariance).T
        steps = np.concatenate([half, -half])
        free = mean + steps * spread
        points = np.minimum(np.maximum(free, low), high)
        scores = score(points)
        order = np.argsort(scores, kind="stable")[:_PARENTS]
        if scores[order[0]] < least:
            best = points[order[0]]
            least = float(scores[order[0]])

        taken = np.where(free == points, steps, (points - mean) / divisor)  # shorter where a bound cut in
        parents = taken[order]
        move = _WEIGHTS @ parents
        mean = mean + move * spread
        path = _PATH_MEMORY * path + _PATH_GAIN * move
        covariance = (
            _FROM_LAST * covariance
            + _FROM_PARENTS * (parents.T * _WEIGHTS) @ parents
            + _FROM_PATH * path[:, None] * path
        )
        covariance += _JITTER * covariance.trace() * identity
    return best, least
