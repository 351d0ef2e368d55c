"""Decides whether a point that could not be proved is near a root, and gives roots their last digits."""

import operator
from functools import cache, cached_property, partial

import numpy as np

from eqsolve.arrays import Floats
from eqsolve.roots.descent import DENSE
from eqsolve.roots.exact import exact_root
from eqsolve.roots.limit import Limit
from eqsolve.tape.precise import Evaluator, Undefined
from eqsolve.tape.tape import Tape


class Judge:
    def __init__(self, tape: Tape) -> None:
        self.tape, problem = tape, tape.problem
        self._evaluator = cache(partial(Evaluator, problem.graph, problem.equations, problem.unknowns))

    @cached_property
    def _limit(self) -> Limit:
        return Limit(self.tape)

    def refine(self, x: Floats, box: Floats) -> Floats:
        """The nearest floats to the simple root in `box`."""
        tape = self.tape
        if tape.n > DENSE:
            return x
        ends = box.tolist()
        may_be_zero = [low <= 0 <= high for low, high in ends]
        # A tight box shows that rounding does little harm here, so a few more digits are enough.
        evaluate = self._evaluator(128 if all(high - low < 1e-10 * abs(low) for low, high in ends) else 1200)
        point = [evaluate.mp.mpf(0 if zero else v) for v, zero in zip(x.tolist(), may_be_zero, strict=True)]
        try:
            inverse = np.linalg.inv(tape.jacobian(x))
            for _ in range(5):
                step = (inverse @ list(map(float, evaluate(point, tape.parameters)))).tolist()
                point = list(map(operator.sub, point, step))
                refined = list(map(float, point))
                moving = [j for j, v in enumerate(refined) if not abs(step[j]) <= 1e-12 * abs(v)]
                if not moving:
                    break
        except (Undefined, np.linalg.LinAlgError):
            return x
        for j in moving:
            refined[j] = 0.0 if may_be_zero[j] else refined[j]
        inside = all(low <= v <= high for v, (low, high) in zip(refined, ends, strict=True))
        return np.array(refined) if inside else x

    def verify(self, x: Floats, box: Floats | None = None) -> Floats | None:
        """A root near `x`, if there is one. `box` is where it is expected."""
        if not np.isfinite(x).all():
            return None
        reaches = (width * np.abs(x) + 1e-100 for width in (1e-13, 1e-7))
        for trial in (np.column_stack([x - r, x + r]) for r in reaches) if box is None else [box]:
            exact = exact_root(self.tape, trial)
            if exact and exact.allowed is not None:
                return np.array(exact.point) if exact.allowed else None
        return self.limit_from(x)

    def limit_from(self, x: Floats) -> Floats | None:
        """The root that Newton's method in high precision reaches from `x`, if the conditions allow it."""
        root = self._limit(x)
        if root is None:
            return None
        root = np.clip(root, *self.tape.region.T)
        if self.tape.objective(root[None], ranges=False)[0] < np.inf or self.tape.n > DENSE:
            return root
        # On the edge of the domain, the nearest floats may lie just outside it.
        trials = root + np.vstack([k * np.diag(np.spacing(root)) for k in (1, -1, 2, -2)])
        return next(iter(trials[self.tape.objective(trials, ranges=False) < np.inf]), root)


def is_near(x: Floats, root: Floats, region: Floats) -> bool:
    """Whether `x` has the root to about six digits. A zero is measured against its range, or against 1."""
    size = np.where(root == 0, np.minimum(1, region[:, 1] / 2 - region[:, 0] / 2), np.abs(root))
    return bool((np.abs(x - root) <= np.minimum(1e-6 * size.max(), 1e-4 * size)).all())
