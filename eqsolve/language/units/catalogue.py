"""The meaning of a unit's text. Pint is asked about one symbol at a time, and only beyond coherent SI."""

import dataclasses
import functools
import re
from fractions import Fraction
from typing import Any

from eqsolve.core.errors import InputError, suggestion
from eqsolve.core.words import GREEK
from eqsolve.language.units.spelling import spell
from eqsolve.language.units.unit import BASE_UNITS, Unit, coherent, combined, is_coherent

_PINT_BASES = dict(
    zip(("kilogram", "meter", "second", "ampere", "kelvin", "mole", "candela"), BASE_UNITS, strict=True)
)
_PLAIN_BASES = ("radian", "count", "bit")  # Pint gives these no dimension
_DEGREE = Unit("deg", factors=((Fraction(1, 180), Fraction(1)),), pi=Fraction(1))
_WITHOUT_PINT = {
    "%": Unit("%", factors=((Fraction(1, 100), Fraction(1)),)),
    "deg": _DEGREE,
    "°": _DEGREE,
    "rad": Unit("rad"),
}
# What engineers mean by symbols that Pint lacks, or reads otherwise: its cfm is a centifermi.
_AS_ENGINEERS_WRITE = {
    **{"Nm": "N*m", "kNm": "kN*m", "Nmm": "N*mm", "Ns": "N*s", "Pas": "Pa*s", "mPas": "mPa*s"},
    **{"As": "A*s", "mAs": "mA*s", "Vs": "V*s", "Ws": "W*s", "Js": "J*s", "Ohm": "ohm", "kOhm": "kohm"},
    **{"cfm": "ft^3/min", "cfs": "ft^3/s", "gpm": "gal/min", "lpm": "L/min", "kmh": "km/h", "fps": "ft/s"},
    **{"lbm": "lb", "lbmol": "lb*mol/g", "psia": "psi", "bara": "bar", "psf": "lbf/ft^2", "Torr": "torr"},
    **{"mil": "thou", "mils": "thou", "rev": "turn", "RPM": "rpm", "kVAr": "kW", "VAr": "W"},
    **{"R": "degR", "°R": "degR", "°K": "K", "degK": "K", "°C": "degC", "°F": "degF"},
    **{"Δ°C": "delta_degC", "Δ°F": "delta_degF", "G": "dT*mm/m", "gauss": "dT*mm/m"},
}
_GAUGE = "is a gauge pressure. Add the atmosphere, as in 30 [psi] + 1 [atm]."
_REFUSED = {"psig": _GAUGE, "barg": _GAUGE, "kPag": _GAUGE}
_LETTERS = "msgKNJWVALlFHCThMSΩÅ%°"  # the symbols of one letter that are units even with no brackets
_RARE_LETTERS = "tdacuPRG"
_PREFIXABLE = "m g s A K mol N Pa J W Wh V ohm Ω F H Hz L l bar cal eV"
_UNPREFIXED = (
    "in ft yd mi lb lbf lbm psi ksi kip atm Btu hp gal gpm cfm rpm mph min h hr day deg degC degF rad"
)
COMMON = frozenset(
    [prefix + symbol for symbol in _PREFIXABLE.split() for prefix in ("", *"kmMcμuGnp")] + _UNPREFIXED.split()
)
_ALSO_FAMILIAR = (
    "sec hour days year yr mile inch foot feet lbs kips oz slug ton kgf cP cSt cc dm hPa mmHg torr ppm kph "
    "ohms watt volt amp amps gram knot acre mAh Ah kVA VA mT mC μC nC BTU"
)
_LETTERS_IN_A_NAME = 5
_PI_EXPONENTS = (0, 1, -1, 2, -2)
_REMEMBERED = 1000


@functools.cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry(non_int_type=Fraction)


def _unknown(symbol: str) -> InputError:
    same_letters = sorted(known for known in COMMON if known.lower() == symbol.lower())
    hint = f" Did you mean {' or '.join(same_letters)}?" if same_letters else suggestion(symbol, COMMON)
    return InputError(f"'{symbol}' is not a known unit.{hint} Write one such as kg, kPa, degC or ft.")


def _without_pi(scale: Fraction) -> tuple[Fraction, int]:
    """Pint has π to 50 digits. Taking out the right power of it leaves a short fraction."""
    pi, _ = _registry().get_base_units("pi")
    tries = [(scale / pi**exponent, exponent) for exponent in _PI_EXPONENTS]
    return min(tries, key=lambda pair: pair[0].numerator * pair[0].denominator)


def _from_pint(symbol: str) -> Unit:
    import pint

    registry = _registry()
    try:
        name = registry.get_name(symbol)
        scale, bases = registry.get_base_units(name, check_nonmult=False)
        zero = registry.Quantity(Fraction(0), name).to_base_units().magnitude
    except (pint.PintError, KeyError):
        raise _unknown(symbol) from None
    except (TypeError, AttributeError):  # a logarithm cannot be taken of a fraction
        raise InputError(f"'{symbol}' is a logarithmic unit. Write the ratio, as in 10^(G/20).") from None
    powers = {
        base: power for base, power in registry.Quantity(1, bases).unit_items() if base not in _PLAIN_BASES
    }
    if not powers.keys() <= _PINT_BASES.keys() or any(power % 1 for power in powers.values()):
        raise InputError(f"'{symbol}' has no equal in SI. Write the value in an SI unit.")
    factor, pi = _without_pi(Fraction(str(scale)))
    dimension = {_PINT_BASES[base]: int(power) for base, power in powers.items()}
    factors = () if factor == 1 else ((factor, Fraction(1)),)
    return Unit(symbol, dimension, factors, Fraction(pi), Fraction(zero))


def _symbol(symbol: str) -> Unit:
    if is_coherent(symbol):
        return Unit(symbol, coherent(symbol))
    if symbol in _WITHOUT_PINT:
        return _WITHOUT_PINT[symbol]
    if symbol in _AS_ENGINEERS_WRITE:
        return unit_of(_AS_ENGINEERS_WRITE[symbol])
    if symbol in _REFUSED:
        raise InputError(f"'{symbol}' {_REFUSED[symbol]}")
    is_rare_letter = len(symbol) == 1 and symbol not in _LETTERS + _RARE_LETTERS  # Pint's k is Boltzmann's
    if is_rare_letter or symbol in ("pi", "dimensionless") or not re.fullmatch(r"[^\W_]\w*", symbol):
        raise _unknown(symbol)
    return _from_pint(symbol)


@functools.lru_cache(_REMEMBERED)
def unit_of(text: str) -> Unit:
    """Only a lone degree has an offset: in a compound unit it is a difference."""
    spelling = spell(text)
    parts = [(_symbol(symbol), power) for symbol, power in spelling.factors]
    if [power for _, power in parts] == [1]:
        ((only, _),) = parts
        return dataclasses.replace(only, text=spelling.text)
    return Unit(
        spelling.text,
        combined((unit.dimension, power) for unit, power in parts),
        tuple((base, exponent * power) for unit, power in parts for base, exponent in unit.factors),
        sum((unit.pi * power for unit, power in parts), start=Fraction(0)),
    )


def as_difference(unit: Unit) -> Unit:
    if not unit.offset:
        return unit
    return unit_of("delta_degF" if unit.offset == unit_of("degF").offset else "delta_degC")


def may_stand_bare(symbol: str) -> bool:
    """In `x = 2 t`, t is not taken for a tonne."""
    return len(symbol) > 1 or symbol in _LETTERS


def is_familiar(symbol: str) -> bool:
    """Pint also knows nu as a nanodalton and Ta as a terayear, which says nothing about a text."""
    is_spelt_out = len(symbol) >= _LETTERS_IN_A_NAME and not GREEK.fullmatch(symbol)
    return is_spelt_out or symbol in (*COMMON, *_LETTERS, *_AS_ENGINEERS_WRITE, *_ALSO_FAMILIAR.split())


def unit_of_quantity(quantity: Any) -> Unit:
    """Of a Pint quantity from any registry. It keeps Pint's short spelling where that means the same here."""
    in_full = "*".join(
        f"{name}^({Fraction(power).limit_denominator()})" for name, power in quantity.unit_items()
    )
    unit = unit_of(in_full)
    try:
        short = unit_of(f"{quantity.units:~C}".replace("**", "^"))
    except InputError:
        return unit
    is_same = sorted(short.factors) == sorted(unit.factors) and short.dimension == unit.dimension
    return short if is_same and (short.pi, short.offset) == (unit.pi, unit.offset) else unit
