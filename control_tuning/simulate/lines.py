"""A signal over one time step as a straight line, and the linear maps between such lines.

Plant, dead time and controller each turn a line into a curve. Its projection back onto a line keeps its
area, so derivative kicks and stiff modes do no harm.
"""

import math
from typing import NamedTuple

import numpy as np

from control_tuning.model.plant import StateSpace
from eqsolve.core.arrays import Floats
from eqsolve.core.jit import helper

_GAUSS = 0.5 / math.sqrt(3)  # the two points of Gauss's rule lie this far from the middle


class Line(NamedTuple):
    """mean + slope t, as t runs from -1 to 1 over the step."""

    mean: float
    slope: float


class Map(NamedTuple):
    """The matrix [[a, b], [c, d]], which acts on (mean, slope)."""

    a: float
    b: float
    c: float
    d: float


@helper
def apply(m: Map, x: Line) -> Line:
    return Line(m.a * x.mean + m.b * x.slope, m.c * x.mean + m.d * x.slope)


@helper
def add_applied(total: Line, m: Map, x: Line) -> Line:
    """total + m x"""
    return Line(total.mean + m.a * x.mean + m.b * x.slope, total.slope + m.c * x.mean + m.d * x.slope)


@helper
def product(m: Map, n: Map) -> Map:
    return Map(m.a * n.a + m.b * n.c, m.a * n.b + m.b * n.d, m.c * n.a + m.d * n.c, m.c * n.b + m.d * n.d)


@helper
def identity_plus_product(m: Map, n: Map) -> Map:
    return Map(
        1 + m.a * n.a + m.b * n.c, m.a * n.b + m.b * n.d, m.c * n.a + m.d * n.c, 1 + m.c * n.b + m.d * n.d
    )


@helper
def solve(m: Map, x: Line) -> Line:
    """The line that m turns into x."""
    scale = 1 / (m.a * m.d - m.b * m.c)
    return Line((m.d * x.mean - m.b * x.slope) * scale, (m.a * x.slope - m.c * x.mean) * scale)


@helper
def joined(first: Line, second: Line) -> Line:
    """The projection of two lines in a row onto one of twice the length."""
    slope = 0.75 * (second.mean - first.mean) + (first.slope + second.slope) / 4
    return Line((first.mean + second.mean) / 2, slope)


@helper
def shifted(start: float, end: float, shift: float) -> Map:
    """The projection of a line, read `shift` steps on, that acts only from `start` to `end` of the step."""
    a = b = c = d = 0.0
    weight = (end - start) / 2
    for offset in (-_GAUSS, _GAUSS):
        place = start + (end - start) * (0.5 + offset)
        here = 2 * place - 1
        there = 2 * (place + shift) - 1
        a += weight
        b += weight * there
        c += 3 * weight * here  # t^2 has the mean 1/3
        d += 3 * weight * here * there
    return Map(a, b, c, d)


def step_maps(system: StateSpace, steps: Floats) -> Floats:
    """For each step size, the matrix that takes (state, input line) to (next state, output line)."""
    from scipy.linalg import expm

    n = len(system.b)
    size = np.abs(system.c).max(initial=0) or 1.0  # taken out of c, to keep the exponential well scaled
    # The state is extended by the input, its slope, and the output's first and second integrals.
    value, slope, area, second_area = range(n, n + 4)
    flow = np.zeros((len(steps), n + 4, n + 4))
    flow[:, :n, :n] = steps[:, None, None] * system.a
    flow[:, :n, value] = steps[:, None] * system.b
    flow[:, value, slope] = 2
    flow[:, area, :n] = system.c / size
    flow[:, second_area, area] = 1
    ends = expm(flow)[:, :, : n + 2]
    ends[:, :, slope] -= ends[:, :, value]  # the input starts at its mean less its slope
    maps = ends[:, : n + 2].copy()
    maps[:, value] = size * ends[:, area]
    maps[:, slope] = 3 * size * (ends[:, area] - 2 * ends[:, second_area])
    maps[:, n:, n:] += system.d * np.eye(2)
    return maps
