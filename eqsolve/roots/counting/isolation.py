"""The roots of a polynomial in one variable with no multiple root, each in a ball of its own."""

from collections.abc import Callable
from typing import Any

from eqsolve.core.clock import Deadline, OutOfTime, working_time
from eqsolve.model import balls
from eqsolve.model.balls import Ball
from eqsolve.roots.counting.ratios import OutOfReach

_PRECISIONS = (128, 256, 512, 1024, 2048, 4096)  # bits
_GROWTH = 4  # of the time from one precision to the next; a step cannot be interrupted
_NEWTON_STEPS = 12


class Isolated:
    """`coefficients` gives balls at the working precision, lowest power first."""

    def __init__(self, coefficients: Callable[[], list[Ball]], most_bits: int, deadline: Deadline) -> None:
        self.coefficients = coefficients
        self.deadline = deadline
        for bits in (bits for bits in _PRECISIONS if bits <= most_bits):
            started = working_time()
            with balls.precision(bits):
                self.balls = self._isolated(bits)
            if self.balls:
                self.bits = bits
                return
            if deadline.later(-_GROWTH * (working_time() - started)).passed:
                raise OutOfTime
        raise OutOfReach

    def _polynomial(self) -> Any:
        from flint import acb_poly

        coefficients = self.coefficients()
        if coefficients[-1].contains(0):
            raise OutOfReach
        return acb_poly(coefficients)

    def _isolated(self, bits: int) -> list[Ball]:
        try:
            return self._polynomial().roots(maxprec=bits)
        except ValueError:
            return []

    def _meets_another(self, index: int, ball: Ball) -> bool:
        return any(ball.overlaps(other) for at, other in enumerate(self.balls) if at != index)

    def narrowed(self, index: int, bits: int) -> Ball:
        """A ball around one root. Some root lies within degree times |p/p'| of any point."""
        from flint import acb, arb

        self.deadline.check()
        with balls.precision(bits + self.bits):
            p = self._polynomial()
            slope = p.derivative()
            z = self.balls[index].mid()
            for _ in range(_NEWTON_STEPS):
                step = p(z) / slope(z)
                if step.contains(0):
                    break
                z = (z - step).mid()
            reach = arb(0, (p.degree() * abs(p(z) / slope(z))).upper())
            ball = z + acb(reach, reach)
        if not ball.is_finite() or self._meets_another(index, ball):
            raise OutOfReach
        return ball

    def is_real(self, index: int) -> bool:
        """For real coefficients. Then the mirror image of a root is a root too."""
        ball = self.narrowed(index, self.bits)
        if not ball.imag.contains(0):
            return False
        if self._meets_another(index, ball.conjugate(exact=True)):
            raise OutOfReach
        return True
