"""The bounds and constants that a program gives, in the forms that the language takes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from eqsolve.core.errors import InputError, real
from eqsolve.language.given import Measured, given_value
from eqsolve.language.model import Request
from eqsolve.language.units.catalogue import unit_of, unit_of_quantity
from eqsolve.language.units.unit import Unit
from eqsolve.model.graph import Graph


def by_name(what: str, mapping: Mapping[Any, Any] | None) -> dict[str, Any]:
    if mapping is None:
        return {}
    if not isinstance(mapping, Mapping):
        raise InputError(f"{what} must be a dict keyed by name, not {type(mapping).__name__}.")
    return {str(name): value for name, value in mapping.items()}


def measured(what: str, value: Any) -> Any:
    """A Pint quantity as a `Measured`. It is told by its attributes, to spare importing Pint."""
    if not hasattr(value, "unit_items"):
        return value
    try:
        return Measured(value.magnitude, unit_of_quantity(value))
    except InputError as error:
        raise InputError(f"{what} cannot be used: {error}") from None


def in_unit(what: str, value: Any, text: str) -> Any:
    """A quantity as a float in the unit with this text. A plain number is taken to be in it already."""
    value = measured(what, value)
    if not isinstance(value, Measured):
        return value
    unit = unit_of(text)
    if unit.dimension != value.unit.dimension:
        raise InputError(f"{what} is in {value.unit.text}, where {text or 'a plain number'} is needed.")
    g = Graph()
    return g.estimates[unit.from_si(g, given_value(g, what, value))]


def _kept_exact(what: str, value: Any) -> Any:
    """A SymPy number such as pi/2 becomes a formula. It too is told by its attributes."""
    value = measured(what, value)
    if isinstance(value, Measured):
        if not isinstance(value.number, complex):
            real(what, value.number, infinite=True)
        return Measured(_kept_exact(what, value.number), value.unit, value.shown)
    if not hasattr(value, "free_symbols") or value.is_Float or value.is_Rational:
        return value
    if np.isinf(real(what, value, infinite=True)):
        return value
    from eqsolve.symbolic.from_sympy import formula_of

    return formula_of(what, value)


def _constant(name: str, value: Any) -> Any:
    what = f"The constant {name}"
    is_array = getattr(getattr(value, "magnitude", value), "ndim", 0) == 1 and len(value) > 1
    if is_array or (isinstance(value, list | tuple) and value):
        return [_kept_exact(what, item) for item in value]
    return _kept_exact(what, value)


def _pair(name: str, pair: Any) -> Any:
    try:
        low, high = pair
    except (TypeError, ValueError):
        raise InputError(f"bounds[{name!r}] must be a pair (low, high), not {pair!r}.") from None
    return _kept_exact(f"A bound of {name}", low), _kept_exact(f"A bound of {name}", high)


@dataclass(frozen=True)
class Given:
    """As the program gave them. `swept` has the unit of a swept constant's values, if they have one."""

    bounds: dict[str, Any]
    constants: dict[str, Any]
    swept: dict[str, Unit | None]
    is_complex: bool = False

    def at(self, values: Mapping[str, float]) -> "Given":
        """With values for the swept constants."""
        fixed = {
            name: Measured(value, unit, shown=True) if (unit := self.swept[name]) else value
            for name, value in values.items()
        }
        return Given(self.bounds, self.constants | fixed, {} if values else self.swept, self.is_complex)

    def request(self) -> Request:
        bounds = {name: _pair(name, pair) for name, pair in self.bounds.items()}
        constants = {name: _constant(name, value) for name, value in self.constants.items()}
        return Request(bounds, constants, self.swept, self.is_complex)
