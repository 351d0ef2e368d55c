"""The text of a unit -> its symbols and their exponents. The text is matched, and never evaluated.

product = run {("*" | "/") run}
run     = factor {(" " | "-" | "·") factor}      so J/kg K and kJ/kg-K have K below the line
factor  = (symbol | "1" | "(" product ")") [exponent]
"""

import re
from fractions import Fraction
from typing import NamedTuple

from eqsolve.core.errors import InputError

LONGEST = 100  # characters
_LARGEST_EXPONENT = 30

_SYMBOL = re.compile(r"%|Δ?°[CFKR]?(?!\w)|[^\W\d]\w*")
_GLUED_EXPONENT = re.compile(r"(?<=[^\W\d_])[234]$")  # m2
_EXPONENT = re.compile(
    r"""\^\((?P<bracketed>[-+]?\d+(?:\.\d+|/[1-9]\d*)?)\)
    | \^(?P<bare>[-+]?\d+(?:\.\d+)?)
    | (?P<negative>-[1-4])                          # s-1
    """,
    re.VERBOSE,
)
# Textbooks run the units below the line together, and drop the 1 of 1/s.
_HABITS = (
    (r"^/", "1/"),
    (r"\bdeg ([CF])\b", r"deg\1"),
    (r"(/\(?(?:m|cm|ft|g|kg|lbm?|k?mol)[23]?)(?=K4?\b)", r"\1 "),  # W/mK, kJ/kgK
    (r"(\^\d|\^\(\d\))(?=[^\W\d])", r"\1 "),  # W/m^2K
    (r"(?<=[\w)])(?<!Δ)(?=°)", " "),  # kJ/kg°C
)
_TIGHT_JOINTS = (" ", "-", "·")


class Spelling(NamedTuple):
    text: str  # with every operator written out
    factors: tuple[tuple[str, Fraction], ...]

    @property
    def symbols(self) -> set[str]:
        return {symbol for symbol, _ in self.factors}

    def raised(self, exponent: Fraction) -> tuple[tuple[str, Fraction], ...]:
        return tuple((symbol, power * exponent) for symbol, power in self.factors)


class _Reader:
    def __init__(self, text: str) -> None:
        self.text = text
        self.at = 0

    def error(self) -> InputError:
        return InputError(f"'{self.text}' is not written as a unit. Write one as in [W/(m^2*K)].")

    def takes(self, *marks: str) -> str:
        mark = self.text[self.at : self.at + 1]
        if mark not in marks:
            return ""
        self.at += 1
        return mark

    def product(self) -> Spelling:
        text, factors = self.run()
        while operator := self.takes("*", "/"):
            run = self.run(bracket=operator == "/")
            text += operator + run.text
            factors += run.raised(Fraction(1 if operator == "*" else -1))
        return Spelling(text, factors)

    def run(self, bracket: bool = False) -> Spelling:
        parts = [self.factor()]
        while self.takes(*_TIGHT_JOINTS):
            parts.append(self.factor())
        text = "*".join(part.text for part in parts)
        factors = tuple(factor for part in parts for factor in part.factors)
        return Spelling(f"({text})" if bracket and len(parts) > 1 else text, factors)

    def base(self) -> Spelling:
        if self.takes("("):
            inner = self.product()
            if not self.takes(")"):
                raise self.error()
            return Spelling(f"({inner.text})", inner.factors)
        if self.text.startswith("1/", self.at):
            self.at += 1
            return Spelling("1", ())
        symbol = _SYMBOL.match(self.text, self.at)
        if not symbol:
            raise self.error()
        self.at = symbol.end()
        if glued := _GLUED_EXPONENT.search(symbol[0]):
            stem = symbol[0][:-1]
            return Spelling(f"{stem}^{glued[0]}", ((stem, Fraction(glued[0])),))
        return Spelling(symbol[0], ((symbol[0], Fraction(1)),))

    def factor(self) -> Spelling:
        base = self.base()
        typed = _EXPONENT.match(self.text, self.at)
        if not typed:
            return base
        self.at = typed.end()
        exponent = Fraction(typed[typed.lastgroup or 0])
        shown = exponent if exponent.denominator == 1 else f"({exponent})"
        is_raised_already = "^" in base.text and not base.text.startswith("(")
        factors = base.raised(exponent)
        if is_raised_already or any(abs(power) > _LARGEST_EXPONENT for _, power in factors):
            raise self.error()
        return Spelling(f"{base.text}^{shown}", factors)


def spell(text: str) -> Spelling:
    if text in ("", "-", "1"):
        return Spelling("", ())
    if len(text) > LONGEST:
        raise InputError(f"this unit has more than {LONGEST} characters. Shorten it.")
    text = re.sub(r" ?([*/^·]) ?", r"\1", text).replace("( ", "(").replace(" )", ")")
    for habit, meaning in _HABITS:
        text = re.sub(habit, meaning, text)
    reader = _Reader(text)
    spelling = reader.product()
    if reader.at < len(reader.text):
        raise reader.error()
    return spelling
