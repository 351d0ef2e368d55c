"""The command `eqsolve`."""

import argparse
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import eqsolve
from eqsolve.core.errors import InputError, count, real
from eqsolve.core.files import decode, read_bytes
from eqsolve.model import limits
from eqsolve.shell import command
from eqsolve.shell.command import given, number, text, whole, words

_EXAMPLES = """\
examples:
  eqsolve "x^2 + y^2 = 4" "x*y = 1"               every real root, with proofs
  eqsolve "tan(2t) = 1" "0 < t < 6"               within a range
  eqsolve -f reactor.txt                          equations from a file
  eqsolve "cos(x) = x" --compare --x0 "x=1"       QPSO beside fsolve and Newton
  eqsolve "x^3 - x = k" --sweep "k=-1:1:41" --plot branches.png
  eqsolve "x*e^x = 3" --steps --report work.html  show the work

Finds the real roots of a nonlinear system, with no initial guess."""


def _assignments(argument: str) -> dict[str, float] | list[float]:
    parts = [part.rpartition("=") for part in words(argument)]
    if not any(name for name, _, _ in parts):
        return command.numbers(argument)
    if not all(name for name, _, _ in parts):
        raise argparse.ArgumentTypeError('write each value with its name, as in "x=1.5,y=-3"')
    return {name.strip(): number(value) for name, _, value in parts}


def _sweep(argument: str) -> dict[str, list[float]]:
    name, _, values = text(argument).partition("=")
    parts = values.split(":")
    if not values or len(parts) not in (1, 3):
        raise argparse.ArgumentTypeError(
            'write name=first:last:count, as in "k=0:2:41", or a list as in "k=1,2,5"'
        )
    if len(parts) == 1:
        return {name.strip(): command.numbers(values)}
    try:
        first, last = (Fraction(repr(real("each end", number(part)))) for part in parts[:2])
        steps = count("the count", whole(parts[2]), least=2, most=limits.SWEEP_VALUES) - 1
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error).rstrip(".")) from None
    return {name.strip(): [float(first + (last - first) * k / steps) for k in range(steps + 1)]}


def _parser() -> command.Parser:
    parser = command.Parser("eqsolve", _EXAMPLES)
    add = parser.add_argument_group("the problem").add_argument
    add("statements", nargs="*", type=text, metavar="STATEMENT", help="an equation, a constant or a range")
    add("-f", "--file", type=text, action="append", help="read statements from a file; - is standard input")
    add("--sweep", type=_sweep, metavar='"k=0:2:41"', help="vary a constant: first:last:count, or a,b,c")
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


def _source(arguments: argparse.Namespace) -> str:
    texts = [decode(read_bytes(path, 4 * limits.TEXT_LENGTH), path) for path in arguments.file or ()]
    return "\n".join([*(item.removesuffix("\n") for item in texts), *arguments.statements])


def _job(arguments: argparse.Namespace) -> tuple[Any, bool]:
    source, methods = _source(arguments), arguments.method
    common = given(arguments, "time_limit", "rng", "x0")
    if arguments.sweep:
        if arguments.compare or arguments.steps or given(arguments, "x0", "method", "runs", "settings"):
            raise InputError(
                "--sweep uses the method auto, without --compare, --x0, --runs, --settings or --steps."
            )
        swept = eqsolve.sweep(source, arguments.sweep, **common, **given(arguments, "workers"))
        return swept, any(result.roots for result in swept.results)
    if arguments.settings:
        common["options"] = {"settings": arguments.settings}
    if arguments.compare:
        if methods:
            common["methods"] = (
                methods if len(methods) > 1 else list(dict.fromkeys([*methods, "fsolve", "newton"]))
            )
        comparison = eqsolve.compare(source, **common, **given(arguments, "runs", "workers"))
        return comparison, any(row["successes"] for row in comparison.rows)
    if given(arguments, "runs", "workers") or len(methods or ()) > 1:
        raise InputError(
            "--runs, --workers and a list of methods go with --compare. Add it, or leave them out."
        )
    result = eqsolve.solve(source, method=methods[0] if methods else "auto", **common)
    return result, bool(result.roots)


def main(argv: Sequence[str] | None = None) -> int:
    return command.run(_parser(), _job, argv)
