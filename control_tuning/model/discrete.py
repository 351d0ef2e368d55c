"""A discrete plant, held in powers of w = z - 1.

Fast sampling crowds the poles near z = 1, where rounded coefficients in z cannot tell them apart.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import polynomial as poly

from control_tuning.model.exact import exact, precise_roots
from control_tuning.model.plant import Plant, StateSpace
from control_tuning.model.polynomials import polynomial_text
from eqsolve.core.arrays import Floats

_FAST = 0.3  # a root this far from z = 1 acts on a slow loop as dead time does
_PRINTED = 5e-12  # the rounding of a printed coefficient
_FAITHFUL = 1e-6  # the relative error that this may cause in the printed plant
_AT_ORIGIN = 1e-9  # a root this near z = 0 is a sample of dead time, and has no equivalent in s

PRECISION_REMEDY = (
    "Give the continuous plant with sample_time, or sample it in state space, "
    "as in control.c2d(control.ss(plant), h)."
)
PRECISION_LOST = (
    "The discrete plant has lost its precision: its poles crowd so near z = 1 that its rounded "
    f"coefficients no longer determine it, and no verdict on stability is safe. {PRECISION_REMEDY}"
)


class _Section(NamedTuple):
    """One factor of the denominator, as a link in a chain of states."""

    factor: Floats
    first_state: int
    unit: Fraction  # the size of its roots
    gain: Fraction  # of the chain up to its end


def _factors(points: Any) -> list[Floats]:
    """Real factors of first and second order with these roots, the fastest first."""
    upper = sorted(points[points.imag >= 0], key=abs, reverse=True)
    factors = []
    for root in upper:
        coefficients = [1, -2 * root.real, abs(root) ** 2] if root.imag else [1, -root.real]
        factors.append(np.array(coefficients))
    return factors


def _factors_text(points: Any) -> list[str]:
    ordinary = points[(points != 0) & (points != -1)]
    texts = [polynomial_text(factor, "(z - 1)") for factor in _factors(ordinary)]
    for place, base in ((0, "(z - 1)"), (-1, "z")):
        if count := int((points == place).sum()):
            texts.append(base if count == 1 else f"{base}^{count}")
    return texts


@dataclass(frozen=True, eq=False, kw_only=True)
class DiscretePlant(Plant):
    """`poles`, `zeros` and the points of `at` are values of w. `num` and `den` are in z, for display only."""

    top: Any  # the numerator in w, exactly
    bottom: Any
    top_error: Floats  # how far rounding may have moved each coefficient before the plant reached us
    bottom_error: Floats

    def _check_sizes(self) -> None:
        """Tiny coefficients are in the nature of fast sampling, so only the time scales are limited."""

    def _ratio_text(self) -> str:
        if self._printable_in_z():
            return super()._ratio_text()
        top = "*".join([f"{self.num[0] / self.den[0]:.12g}", *_factors_text(self.zeros)])
        bottom = "*".join(_factors_text(self.poles)) or "1"
        return f"{top}/({bottom})"

    def _printable_in_z(self) -> bool:
        """Whether rounded coefficients in z still give the response at the slowest corner."""
        slowest = min(self.corners[0] * self.dt, 1.0)
        for in_z, points in ((self.num, self.zeros), (self.den, self.poles)):
            size = abs(in_z[0]) * np.prod(np.maximum(np.abs(points), slowest))
            if _PRINTED * np.abs(in_z).sum() > _FAITHFUL * size:
                return False
        return True

    @cached_property
    def poles(self) -> Any:
        return precise_roots(self.bottom)

    @cached_property
    def zeros(self) -> Any:
        return precise_roots(self.top)

    def in_s(self, points: Any) -> Any:
        points = points[np.abs(1 + points) > _AT_ORIGIN]
        logarithms = np.log(1 + points)
        near = np.abs(points) < _FAST  # where forming 1 + w rounds the decay away
        logarithms.real[near] = np.log1p(2 * points.real[near] + np.abs(points[near]) ** 2) / 2
        return logarithms / self.dt

    def doubt(self, omega: Floats, controller: Any) -> Floats:
        """How far the rounding of the given numbers may move 1 + L, at these values of the controller."""
        w = np.expm1(1j * omega * self.dt)
        error = np.polyval(self.bottom_error, np.abs(w))
        error = error + np.polyval(self.top_error, np.abs(w)) * np.abs(controller)
        for pole in self.poles:
            # The bound counts each pole far from z = 1, as of a dead time, at its greatest distance.
            distance = np.abs(w - pole) if abs(pole) < _FAST else np.abs(w) + abs(pole)
            error = error / distance
        return error

    @cached_property
    def realisation(self) -> StateSpace:
        """A chain of sections, one for each factor of the denominator. The output taps all of them."""
        step, sections = self._chain()
        c = np.zeros(len(step))
        rest = self.top[::-1]
        for section in reversed(sections):  # dividing by each factor leaves that section's taps
            rest, remainder = poly.polydiv(rest, exact(section.factor[::-1]))
            for power, value in enumerate(remainder):
                c[section.first_state + power] = value * section.unit**power / section.gain
        return StateSpace(a=np.eye(len(step)) + step[:, 1:], b=step[:, 0].copy(), c=c, d=float(rest[0]))

    def _chain(self) -> tuple[Floats, list[_Section]]:
        """How far each state moves in a sample. Column 0 is the input, and column k + 1 is state k."""
        order = len(self.poles)
        step = np.zeros((order, order + 1))
        sections = []
        source = 0  # the column that feeds the next section
        first = 0
        gain = Fraction(1)
        for factor in _factors(self.poles):
            degree = len(factor) - 1
            size = abs(factor[-1]) ** (1 / degree) or self.corners[0] * self.dt  # an integrator has none
            last = first + degree - 1
            step[last, source] = size
            step[last, last + 1] = -factor[1]
            if degree == 2:
                step[first, last + 1] = size
                step[last, first + 1] = -size
            gain *= Fraction(size) ** degree
            sections.append(_Section(factor, first, Fraction(size), gain))
            source = first + 1
            first += degree
        return step, sections

    def continuous(self) -> Plant | None:
        """A continuous plant that acts alike far below the sampling rate, if there is one."""
        slow_zeros = self.zeros[np.abs(self.zeros) < _FAST]
        slow_poles = self.poles[np.abs(self.poles) < _FAST]
        if len(slow_zeros) > len(slow_poles):
            return None
        # The dead time, in samples, that stands for the hold and for the fast roots.
        samples = (len(slow_poles) - len(slow_zeros)) / 2
        samples += (1 / self.zeros[np.abs(self.zeros) >= _FAST]).real.sum()
        samples -= (1 / self.poles[np.abs(self.poles) >= _FAST]).real.sum()
        num = np.atleast_1d(np.poly(self.in_s(slow_zeros)).real)
        den = np.atleast_1d(np.poly(self.in_s(slow_poles)).real)
        gain = self.low_gain * np.trim_zeros(den)[-1] / np.trim_zeros(num)[-1]
        return Plant(gain * num, den, self.delay + max(samples, 0.0) * self.dt)
