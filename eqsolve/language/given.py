"""Numbers that a program hands over as constants or as the ends of ranges. Exact ones stay exact."""

import math
import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from eqsolve.core.errors import InputError, real
from eqsolve.language.lowering import Lowering
from eqsolve.model import limits
from eqsolve.model.graph import NotRepresentable

# Just short of the tie with the next float, which could round either way.
_NEARLY_HALF = Fraction(1, 2) - Fraction(1, 2**40)


def _is_symbolic(value: Any) -> bool:
    """A SymPy expression such as pi/2. It is told by its attributes, so that SymPy need not be imported."""
    return hasattr(value, "free_symbols") and not value.is_Float


def is_exact(value: object) -> bool:
    return isinstance(value, numbers.Rational | Decimal) or _is_symbolic(value)


def given_value(lowering: Lowering, what: str, value: Any) -> int:
    """The node of a number. A float is read as the decimal that it prints as."""
    number = real(what, value)
    try:
        if isinstance(value, numbers.Rational):
            return lowering.graph.number(Fraction(int(value.numerator), int(value.denominator)))
        if _is_symbolic(value):
            from eqsolve.symbolic.conversion import constant_tree

            return Lowering(lowering.graph, {"π": lowering.graph.pi}).lower(constant_tree(value))
        return lowering.graph.number(Fraction(value if isinstance(value, Decimal) else repr(number)))
    except NotRepresentable as reason:
        raise InputError(f"{what} {reason}.") from None
    except InputError as error:
        raise InputError(f"{what} cannot be used: {str(error).partition(': ')[2]}") from None


def float_end(value: Any, outward: int) -> Fraction:
    """The farthest number, in the direction of the sign `outward`, that still rounds to a float."""
    number = value if isinstance(value, np.float16 | np.float32) else np.float64(value)
    if not 2 * limits.SMALLEST < abs(float(number)) < limits.LARGEST / 2:
        return Fraction(repr(float(number)))
    neighbour = np.nextafter(number, type(number)(outward * math.inf))
    exact = Fraction(float(number))
    return exact + _NEARLY_HALF * (Fraction(float(neighbour)) - exact)
