"""Polynomials in floating point, highest power first: their roots, and their text."""

import math
from typing import Any

import numpy as np

from eqsolve.core.arrays import Floats


def natural_frequency(polynomial: Floats) -> float:
    """The geometric mean of the sizes of the non-zero roots."""
    (places,) = polynomial.nonzero()
    if len(places) < 2:
        return 1.0
    first = places[0]
    last = places[-1]
    log_product = math.log(abs(polynomial[last])) - math.log(abs(polynomial[first]))
    return math.exp(log_product / (last - first))


def roots(polynomial: Floats) -> Any:
    """Found in units of the natural frequency, which keeps them accurate on any time scale."""
    shift = round(math.log2(natural_frequency(polynomial)))  # a power of two scales without rounding
    scaled = np.ldexp(polynomial, -shift * np.arange(len(polynomial)))
    return np.roots(scaled).astype(complex) * 2.0**shift


def _term_text(size: float, variable: str, power: int) -> str:
    if power == 0:
        return f"{size:.12g}"
    raised = variable if power == 1 else f"{variable}^{power}"
    return raised if size == 1 else f"{size:.12g}*{raised}"


def polynomial_text(coefficients: Floats, variable: str) -> str:
    """In brackets, unless it is a lone number or power."""
    degree = len(coefficients) - 1
    terms = []
    for place, value in enumerate(coefficients.tolist()):
        if value:
            sign = "-" if value < 0 else "+"
            terms.append(f"{sign} {_term_text(abs(value), variable, degree - place)}")
    text = " ".join(terms).removeprefix("+ ")
    is_lone = len(terms) == 1 and " " not in text and "*" not in text
    return text if is_lone else f"({text})"
