"""The options of the command `eqsolve`."""

import argparse
import re
from fractions import Fraction
from typing import Any

from eqsolve.core.errors import InputError, count, real
from eqsolve.model import limits
from eqsolve.shell import command
from eqsolve.shell.command import number, text, whole, words

_UNIT_AT_THE_END = re.compile(r"(?P<values>[-+.,:\deE ]*[\d.]) *(?P<unit>[\[%°].*| [^\W\d].*)")
_EXAMPLES = """\
examples:
  eqsolve "x^2 + y^2 = 4" "x*y = 1"               every real root, with proofs
  eqsolve "tan(2t) = 1" "0 < t < 6"               within a range
  eqsolve "m = 2 kg; F = 9 lbf; F = m*a"          with units, checked
  eqsolve "s^3 + 2s + 5 = 0" --complex --exact    complex roots, and closed forms
  eqsolve "f = 1/(2pi*R*C); solve for R"          a formula
  eqsolve -f reactor.txt                          equations from a file
  eqsolve "cos(x) = x" --compare --x0 "x=1"       QPSO beside fsolve and Newton
  eqsolve "x^3 - x = k" --sweep "k=-1:1:41" --plot branches.png
  eqsolve "x*e^x = 3" --steps --report work.html  show the work
  eqsolve "k = 0.2" "x^3 - x = k" --serve         a live page, with a slider for k

Finds the roots of a nonlinear system, with no initial guess."""


def _real_or_complex(typed: str) -> complex:
    """A float, unless it ends in j or i."""
    if not typed.rstrip().endswith(("j", "i")):
        return number(typed)
    try:
        return complex(typed.replace(" ", "").replace("i", "j"))
    except ValueError:
        raise argparse.ArgumentTypeError("write a complex number as in 3+4j") from None


def _assignments(argument: str) -> dict[str, complex] | list[complex]:
    """Read `x=1,y=2`, or `1,2`."""
    parts = [part.rpartition("=") for part in words(argument)]
    names = [name for name, _, _ in parts]
    if not any(names):
        return [_real_or_complex(value) for _, _, value in parts]
    if not all(names):
        raise argparse.ArgumentTypeError('write each value with its name, as in "x=1.5,y=-3"')
    return {name.strip(): _real_or_complex(value) for name, _, value in parts}


def _swept_values(argument: str) -> dict[str, list[Any]]:
    name, _, rest = text(argument).partition("=")
    with_unit = _UNIT_AT_THE_END.fullmatch(rest.strip())
    values, unit = (with_unit["values"], with_unit["unit"]) if with_unit else (rest, "")
    match values.split(":"):
        case [listed] if listed:
            numbers = command.numbers(listed.strip())
        case [first, last, how_many]:
            numbers = _evenly_spaced(first, last, how_many.strip())
        case _:
            raise argparse.ArgumentTypeError(
                'write name=first:last:count, as in "k=0:2:41" or "L=1:5:9 [m]", or a list as in "k=1,2,5"'
            )
    return {name.strip(): _in_unit(numbers, unit) if unit else numbers}


def _in_unit(numbers: list[float], typed: str) -> list[Any]:
    from eqsolve.language.given import Measured
    from eqsolve.language.units.catalogue import unit_of

    try:
        unit = unit_of(typed.strip("[] "))
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error).rstrip(".")) from None
    return [Measured(value, unit) for value in numbers]


def _evenly_spaced(first: str, last: str, how_many: str) -> list[float]:
    """The values are worked out in exact decimals, so that 0:1:11 has 0.3 and not 0.30000000000000004."""
    try:
        start = _exact_end(first)
        stop = _exact_end(last)
        steps = count("the count", whole(how_many), least=2, most=limits.SWEEP_VALUES) - 1
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error).rstrip(".")) from None
    return [float(start + (stop - start) * k / steps) for k in range(steps + 1)]


def _exact_end(typed: str) -> Fraction:
    value = real("each end", number(typed))
    return Fraction(repr(value))


def make_parser() -> command.Parser:
    parser = command.Parser("eqsolve", _EXAMPLES)
    add = parser.add_argument_group("the problem").add_argument
    add("statements", nargs="*", type=text, metavar="STATEMENT", help="an equation, a constant or a range")
    add("-f", "--file", type=text, action="append", help="read statements from a file; - is standard input")
    add(
        "--sweep",
        type=_swept_values,
        metavar='"k=0:2:41"',
        help="vary a constant: first:last:count, or a,b,c; then any unit, as in [mm]",
    )
    add("--complex", action="store_true", help="make every unknown complex")
    add("--exact", action="store_true", help="also give closed forms, such as sqrt(2)")
    add = parser.add_argument_group("the method").add_argument
    add(
        "--method", type=words, help="auto (the default); or qpso, fsolve, newton, bqpso, ... to run it alone"
    )
    add("--compare", action="store_true", help="qpso, fsolve and newton side by side, or --method a,b,c")
    add("--x0", type=_assignments, metavar='"x=1,y=2"', help="a start for fsolve and newton")
    add("--runs", type=whole, metavar="N", help="runs of each method in --compare (10)")
    add("--settings", type=text, metavar="paper", help="give a swarm the settings of its paper")
    add("--time-limit", type=number, metavar="SECONDS", help="then give what was found (10)")
    add("--seed", type=whole, dest="rng", metavar="N", help="for the random numbers (0)")
    add("--workers", type=whole, metavar="N", help="processes for --compare and --sweep (1)")
    parser.add_output_options()
    return parser
