"""Dimensions, units, and the usual name of each dimension's coherent SI unit."""

import functools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeAlias

from eqsolve.language.units.spelling import spell
from eqsolve.model.algebra import Rational
from eqsolve.model.graph import Graph

Dimension: TypeAlias = Mapping[str, Rational]  # the exponent of each base unit, with no zeros

BASE_UNITS = ("kg", "m", "s", "A", "K", "mol", "cd")
TEMPERATURE: Dimension = {"K": 1}
_DERIVED_UNITS = {
    "N": "kg*m/s^2",
    "Pa": "N/m^2",
    "J": "N*m",
    "W": "J/s",
    "C": "A*s",
    "V": "W/A",
    "ohm": "V/A",
    "S": "1/ohm",
    "F": "C/V",
    "Wb": "V*s",
    "H": "Wb/A",
    "T": "Wb/m^2",
}
_COMPOUND_NAMES = (
    *("N/m", "Pa*s", "Pa/m", "N*m^2", "J/kg", "J/K", "J/(kg*K)", "J/mol", "J/(mol*K)", "J*s"),
    *("W/m", "W/m^2", "W/m^3", "W/K", "K/W", "W/(m*K)", "W/(m^2*K)", "m^2*K/W", "W/(m^2*K^4)"),
    *("V/m", "V/K", "A/V^2", "F/m", "H/m", "ohm*m", "S/m", "1/Pa"),
)


def combined(parts: Iterable[tuple[Dimension, Rational]]) -> dict[str, Rational]:
    """The product of some dimensions, each to a power."""
    total: dict[str, Rational] = {}
    for dimension, power in parts:
        for base, exponent in dimension.items():
            total[base] = total.get(base, 0) + exponent * power
    return {base: q.numerator if q.denominator == 1 else q for base, q in total.items() if q}


def is_coherent(symbol: str) -> bool:
    return symbol in BASE_UNITS or symbol in _DERIVED_UNITS


@functools.cache
def coherent(text: str) -> Dimension:
    """The dimension of a unit that is written in SI's own units, with no prefixes."""
    if text in BASE_UNITS:
        return {text: 1}
    factors = spell(_DERIVED_UNITS.get(text, text)).factors
    return combined((coherent(symbol), power) for symbol, power in factors)


def _powers(pairs: list[tuple[str, Rational]]) -> list[str]:
    return [base if q == 1 else f"{base}^{q}" if q.denominator == 1 else f"{base}^({q})" for base, q in pairs]


def si_name(dimension: Dimension) -> str:
    """Empty for a plain number."""
    for name in (*_DERIVED_UNITS, *_COMPOUND_NAMES):
        if coherent(name) == dimension:
            return name
    pairs = [(base, dimension[base]) for base in BASE_UNITS if base in dimension]
    above = _powers([(base, q) for base, q in pairs if q > 0])
    below = _powers([(base, -q) for base, q in pairs if q < 0])
    if not below:
        return "*".join(above)
    divisor = below[0] if len(below) == 1 else f"({'*'.join(below)})"
    return f"{'*'.join(above) or 1}/{divisor}"


@dataclass(frozen=True)
class Unit:
    """A number in this unit is `scale * number + offset` in coherent SI. The scale is exact."""

    text: str
    dimension: Dimension = field(default_factory=dict)
    factors: tuple[tuple[Fraction, Fraction], ...] = ()  # of the scale: each a base and its exponent
    pi: Fraction = Fraction(0)  # the exponent of π in the scale
    offset: Fraction = Fraction(0)

    @property
    def is_coherent(self) -> bool:
        return not (self.factors or self.pi or self.offset)

    def scale(self, g: Graph) -> int:
        powers = [(g.number(base), exponent) for base, exponent in self.factors]
        if self.pi:
            powers.append((g.pi, self.pi))
        return g.product((g.call("pow", base, g.number(exponent)), 1) for base, exponent in powers)

    def to_si(self, g: Graph, number: int) -> int:
        return g.sum([(g.product([(number, 1), (self.scale(g), 1)]), 1)], self.offset)

    def from_si(self, g: Graph, value: int) -> int:
        return g.product([(g.sum([(value, 1)], -self.offset), 1), (self.scale(g), -1)])
