"""Decides whether a point that could not be proved is near a root."""

import functools

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.core.clock import NEVER, Deadline, OutOfTime
from eqsolve.roots.descent import DENSE
from eqsolve.roots.judge import tails
from eqsolve.roots.judge.exact import exact_root
from eqsolve.roots.judge.limit import PRECISIONS, Limit, TooFine
from eqsolve.roots.judge.newton import Newton
from eqsolve.tape import boxes
from eqsolve.tape.tape import Tape

_EXACT_REACHES = (1e-13, 1e-7)  # relative distances within which a simple number is tried
_NEAR_ZERO = 1e-100
_NEIGHBOURS = (1, -1, 2, -2)  # floats to either side
_SIX_DIGITS = 1e-6  # of the largest value
_FOUR_DIGITS = 1e-4  # of each value
_LOST_IN_ROUNDING = 1e-11  # a value this small against the terms around it cannot have four digits


class Judge:
    """Past the `deadline` it accepts nothing that needs high precision."""

    def __init__(self, tape: Tape, deadline: Deadline = NEVER) -> None:
        self.tape = tape
        self.deadline = deadline
        self._limit = functools.cache(functools.partial(Limit, tape))

    def verify(self, x: Floats, box: Floats | None = None) -> Floats | None:
        """A root near `x`, if there is one. `box` is where it is expected."""
        if not np.isfinite(x).all():
            return None
        nearby = [boxes.around(x, reach * np.abs(x) + _NEAR_ZERO) for reach in _EXACT_REACHES]
        for trial in nearby if box is None else [box]:
            exact = exact_root(self.tape, trial)
            if exact and exact.allowed is not None:
                return exact.point if exact.allowed else None
        return self.limit_from(x)

    def _converge(self, x: Floats) -> Floats | None:
        for bits in PRECISIONS:
            try:
                self.deadline.check()
                return self._limit(bits)(x, self.deadline)
            except TooFine:
                continue
            except OutOfTime:
                break
        return None

    def limit_from(self, x: Floats) -> Floats | None:
        """The root that Newton's method in high precision reaches from `x`, if the conditions allow it."""
        root = self._converge(x)
        if root is None:
            return None
        root = boxes.clipped(root, self.tape.region)
        if self.tape.objective_at(root, ranges=False) < np.inf or self.tape.n > DENSE:
            return root
        # On the edge of the domain, the nearest floats may lie just outside it.
        trials = root + np.vstack([k * np.diag(np.spacing(root)) for k in _NEIGHBOURS])
        return next(iter(trials[self.tape.objective(trials, ranges=False) < np.inf]), root)

    def along_tail(self, x: Floats, deadline: Deadline) -> Floats | None:
        """A root that lies beyond `x` where floating point shows the equations as flat."""
        try:
            end = tails.follow_tail(Newton(self.tape, tails.BITS), x, deadline)
        except OutOfTime:
            return None
        return None if end is None else self.verify(end)

    def is_near(self, x: Floats, root: Floats) -> bool:
        """Whether `x` has the root to about six digits.

        A zero is measured against its range, or against 1. So is a value that floating point cannot tell
        from zero in these equations, such as x in exp(x) + 1e-34 = 1.
        """
        as_zero = np.minimum(1, boxes.widths(self.tape.region / 2))
        is_lost = np.abs(root) <= _LOST_IN_ROUNDING * self._leverage(root)
        size = np.where(is_lost, np.maximum(as_zero, np.abs(root)), np.abs(root))
        allowed = np.minimum(_SIX_DIGITS * size.max(), _FOUR_DIGITS * size)
        return bool((np.abs(x - root) <= allowed).all())

    def _leverage(self, root: Floats) -> Floats:
        """The change in each unknown that matches the terms of the equation that feels it most, up to 1."""
        tape = self.tape
        slopes = np.abs(tape.slopes(root))
        changes = np.nan_to_num(tape.slots.size[tape.rows] / slopes, nan=np.inf, posinf=np.inf)
        leverage = np.ones(tape.n)
        np.minimum.at(leverage, tape.program.columns, changes)
        return leverage
