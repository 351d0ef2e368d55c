"""What the two commands share: options, output and exit statuses."""

import argparse
import io
import json
import os
import re
import shlex
import sys
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from eqsolve.core import progress
from eqsolve.core.errors import InputError, one_of, suggestion
from eqsolve.core.files import PAGES, PICTURES, check_target
from eqsolve.core.version import __version__

ANSWER, NO_ANSWER, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130
_MARK = "\0"  # cannot occur in a real argument


def text(argument: str) -> str:
    return argument.removeprefix(_MARK)


def number(argument: str) -> float:
    try:
        return float(text(argument))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text(argument)!r} is not a number such as 1.5") from None


def whole(argument: str) -> int:
    try:
        return int(text(argument))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text(argument)!r} is not a whole number") from None


def numbers(argument: str) -> list[float]:
    return [number(part) for part in argument.split(",")]


def words(argument: str) -> list[str]:
    return [part.strip() for part in text(argument).split(",")]


class Parser(argparse.ArgumentParser):
    """An argument that starts with a minus sign and is no option is input."""

    def __init__(self, prog: str, examples: str) -> None:
        super().__init__(
            prog,
            usage=argparse.SUPPRESS,
            description=examples,
            epilog="Exit status: 0 for an answer, 1 for valid input with no answer, 2 for bad input.",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        self.add_argument("--version", action="version", version=f"{prog} {__version__}")

    def add_output_options(self) -> None:
        add = self.add_argument_group("output").add_argument
        add("--json", action="store_true", help="print one JSON object and nothing else")
        add("--table", type=text, metavar="FORMAT", help="print only the table, as markdown, latex or csv")
        add("--steps", action="store_true", help="show the work, iteration by iteration")
        add("--plot", type=text, metavar="FILE", help="draw the result as .png, .svg or .pdf")
        add("--report", type=text, metavar="FILE.html", help="write one self-contained page")

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message.replace(_MARK, '')}. See {self.prog} --help.")

    def read(self, argv: Sequence[str]) -> argparse.Namespace:
        known, marked = self._option_string_actions, []
        for argument in argv:
            option = re.fullmatch(r"(--[a-zA-Z][\w-]+)(=.*)?", argument, re.DOTALL)
            if option and option[1] not in known:
                raise InputError(
                    f"Unknown option {option[1]}.{suggestion(option[1], known)} See {self.prog} --help."
                )
            plain = option or argument in known or not argument.startswith("-")
            if argument != "--":
                marked.append(argument if plain else _MARK + argument)
        return self.parse_intermixed_args(marked)


def given(arguments: argparse.Namespace, *names: str) -> dict[str, Any]:
    """The named options that were typed, so that defaults live in the Python functions alone."""
    return {name: getattr(arguments, name) for name in names if getattr(arguments, name) is not None}


def _check_outputs(arguments: argparse.Namespace) -> None:
    if arguments.json + arguments.steps + (arguments.table is not None) > 1:
        raise InputError("--json, --table and --steps each decide what is printed. Choose one.")
    if arguments.table is not None:
        one_of("table format", arguments.table, ("markdown", "latex", "csv"))
    for path, suffixes in ((arguments.plot, PICTURES), (arguments.report, PAGES)):
        if path is not None:
            check_target(path, suffixes)


def _output(result: Any, arguments: argparse.Namespace) -> str:
    """Write the files that were asked for, and return what is to be printed."""
    steps = f"\n\n{result.steps()}" if arguments.steps else ""
    if arguments.plot:
        result.plot(arguments.plot)
    if arguments.report:
        result.report(arguments.report)
    if arguments.json:
        return json.dumps(result.to_dict(), allow_nan=False)
    return result.table(arguments.table) if arguments.table else f"{result}{steps}"


def run(
    parser: Parser, job: Callable[[argparse.Namespace], tuple[Any, bool]], argv: Sequence[str] | None
) -> int:
    """`job` returns a result, and whether that result is an answer."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        typed = sys.argv[1:] if argv is None else argv
        arguments = parser.read(typed)
        _check_outputs(arguments)
        with progress.shown():
            result, answered = job(arguments)
            result._call, result._shows_steps = shlex.join([parser.prog, *typed]), arguments.steps
            output = _output(result, arguments)
        print(output, flush=True)
    except InputError as error:
        from eqsolve.present.blocks import printable

        print(f"{parser.prog}: {printable(str(error))}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print(f"{parser.prog}: interrupted.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return ANSWER if answered else NO_ANSWER
