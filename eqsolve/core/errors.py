"""The error for bad input, and the checks that both packages make on arguments."""

import difflib
import math
import numbers
from collections.abc import Iterable

_LEAST_LIKENESS = 0.7  # of a suggestion, on difflib's scale from 0 to 1


class InputError(ValueError):
    """The input cannot be used. The message names the place and the fix."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """' Did you mean ...?' for a near miss, else nothing."""
    close = difflib.get_close_matches(word.lower(), list(known), n=1, cutoff=_LEAST_LIKENESS)
    return f" Did you mean {close[0]}?" if close else ""


def one_of(what: str, value: object, known: Iterable[str]) -> str:
    """`value`, if it is one of the known names."""
    names = list(known)
    if not isinstance(value, str) or value not in names:
        raise InputError(
            f"Unknown {what} {value!r}.{suggestion(str(value), names)} Choose from: {', '.join(names)}."
        )
    return value


def real(
    what: str,
    value: object,
    *,
    above: float = -math.inf,
    least: float = -math.inf,
    most: float = math.inf,
    infinite: bool = False,
) -> float:
    """`value` as a float within the given limits; infinity only where `infinite` allows it."""
    try:
        if isinstance(value, str | bytes | bool):  # `float` would accept these
            raise TypeError
        number = float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} must be a number, not {value!r}.") from None
    if math.isnan(number) or (math.isinf(number) and not infinite):
        raise InputError(f"{what} must be a finite number, not {number}.")
    rounded_to_zero = number == 0 and bool(value)  # as a tiny Fraction or Decimal is
    if rounded_to_zero:
        raise InputError(f"{what} is too small for floating point: {value}. Choose other units.")
    if above > -math.inf and number <= above:
        raise InputError(f"{what} must be greater than {above:g}, not {number:g}.")
    if number < least:
        raise InputError(f"{what} must be at least {least:g}, not {number:g}.")
    if number > most:
        raise InputError(f"{what} must be at most {most:g}, not {number:g}.")
    return number


def count(what: str, value: object, *, least: int = 1, most: float = math.inf) -> int:
    """`value` as an int within the given limits. A whole float, such as 1e6, will do."""
    whole = isinstance(value, numbers.Integral) or (isinstance(value, float) and value.is_integer())
    if not whole:
        raise InputError(f"{what} must be a whole number, not {value!r}.")
    return int(real(what, value, least=least, most=most))
