"""Whether a point is a root, judged by floats alone.

A small residual is not enough: an asymptote has one too. The residuals must also grow, clear of the
functions' own error, as soon as the point is moved.
"""

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.model.integrals import ACCURACY
from eqsolve.model.problem import Condition
from eqsolve.tape import boxes
from eqsolve.tape.rounding import TINY
from eqsolve.tape.sampled import Sampler

_SMALL_RESIDUAL = 1e-7  # of the size of the terms
_PROBES = (
    1e-4,
    1e-6,
    1e-2,
)  # relative moves; the others are for a root with a close neighbour, and a flat one
_WITHIN_ERROR = (1e-12, 1e-10, 2e-8)  # relative
_MOST_AXES = 100
_GROWTH = 1e3
_CLEAR = 10  # times the error
_BLUR = 1e-3  # the most that the error may move a root, relative to its size
_SIZE_OF_ZERO = 1e-3  # of 1, or of a narrower range


def scales(x: Floats, region: Floats) -> Floats:
    return np.maximum(np.abs(x), _SIZE_OF_ZERO * np.minimum(1, boxes.widths(region)) + TINY)


def _crosses(sampler: Sampler, x: Floats, scale: Floats, residual: float, size: float) -> bool:
    """A curve that only touches zero counts if it does so exactly."""
    for probe in _PROBES:
        for step in (probe * np.abs(x), probe * scale):
            sides = sampler.residuals(np.array([x - step, x + step]))[:, 0]
            sides = sides[np.isfinite(sides)]
            grows = (
                len(sides) and (np.abs(sides) > max(_GROWTH * abs(residual), _CLEAR * ACCURACY * size)).all()
            )
            if grows and (residual == 0 or len(sides) == 1 or (sides[0] > 0) != (sides[1] > 0)):
                return True
    return False


def _nearby(x: Floats) -> Floats:
    """The point, and then points ever further from it within its error, along each axis."""
    axes = np.diag(np.abs(x))[:_MOST_AXES]
    return np.vstack([x, *(x + sign * share * axes for share in _WITHIN_ERROR for sign in (1, -1))])


def allowed_point(sampler: Sampler, conditions: list[Condition], x: Floats) -> Floats | None:
    """The root, moved within its error to where the conditions hold. None if they exclude it.

    A condition that changes sign within that error is taken as zero there. So is the argument of a jump.
    """
    jumps = [Condition(form.arguments[0], "!=") for form in sampler.graph.jumps_under(sampler.equations)]
    points = _nearby(x)
    values = sampler.values([each.node for each in (*conditions, *jumps)], points)
    is_tied = (np.fmin.reduce(values) <= 0) & (np.fmax.reduce(values) >= 0)
    if any(tied and each.relation != ">=" for each, tied in zip(conditions, is_tied, strict=False)):
        return None
    if is_tied[len(conditions) :].any():
        is_on_the_jump = (values[0, len(conditions) :] == 0) | ~is_tied[len(conditions) :]
        if not is_on_the_jump.all() or sampler.residuals(x[None]).any():
            return None
    return next(iter(points[sampler.allowed(conditions, points)]), None)


def is_root(sampler: Sampler, x: Floats, region: Floats) -> bool:
    (residuals,), (jacobian,), (sizes,) = sampler.linear(x[None])
    if not (np.abs(residuals) <= _SMALL_RESIDUAL * sizes).all():
        return False
    scale = scales(x, region)
    if jacobian.shape == (1, 1):
        return _crosses(sampler, x, scale, residuals[0], sizes[0])
    scaled = jacobian * scale / (sizes[:, None] + np.abs(jacobian) @ scale[:, None] + TINY)
    if not np.isfinite(scaled).all() or np.linalg.svd(scaled, compute_uv=False)[-1] * _BLUR < ACCURACY:
        return False
    steps = np.diag(_PROBES[0] * scale)
    around = np.nan_to_num(np.abs(sampler.residuals(np.vstack([x - steps, x + steps]))))
    return bool((around.max(axis=0) >= _GROWTH * np.abs(residuals)).all())
