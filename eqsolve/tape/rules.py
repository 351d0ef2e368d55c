"""The table of functions as arrays that kernels can read, indexed by opcode."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from eqsolve.model.entries import BISECTION, Function, Shape, Span
from eqsolve.model.functions import FUNCTIONS
from eqsolve.tape.program import OPCODES, POWI

RISING = int(Shape.RISING)
FALLING = int(Shape.FALLING)
VALLEY = int(Shape.VALLEY)
OWN_RULE = int(Shape.OWN_RULE)
BALL = int(Shape.BALL)
NO_INVERSE, BY_BISECTION = -1, -2


def _column(read: Callable[[Function], Any], arithmetic: Any) -> Any:
    """`arithmetic` is the entry for the opcodes that are not functions."""
    return np.array([read(FUNCTIONS[name]) if name in FUNCTIONS else arithmetic for name in OPCODES])


def _inverse(entry: Function) -> int:
    if entry.inverse is None:
        return NO_INVERSE
    return BY_BISECTION if entry.inverse == BISECTION else OPCODES[entry.inverse]


def _ends(span: Span) -> tuple[float, float]:
    return float(span.low), float(span.high)


SHAPE = _column(lambda entry: int(entry.shape), int(Shape.UNKNOWN))
SHAPE[POWI] = OWN_RULE
INVERSE = _column(_inverse, NO_INVERSE)
DOMAIN = _column(lambda entry: _ends(entry.domain), _ends(Span()))
DOMAIN_IS_OPEN = _column(lambda entry: entry.domain.open, False)
IMAGE = _column(lambda entry: _ends(entry.image), _ends(Span()))
EXACT = _column(lambda entry: entry.exact or (math.nan, math.nan), (math.nan, math.nan))  # argument, value
JUMPS = _column(lambda entry: entry.jumps, False)
