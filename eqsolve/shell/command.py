"""What the two commands share: options, output and exit statuses."""

import argparse
import atexit
import gc
import io
import json
import os
import re
import shlex
import sys
from collections import deque
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn

from eqsolve.core import progress
from eqsolve.core.errors import InputError, one_of, suggestion
from eqsolve.core.files import PAGES, PICTURES, check_target
from eqsolve.core.version import __version__

if TYPE_CHECKING:
    from eqsolve.present.display import Displayed

# Exit statuses.
ANSWER = 0
NO_ANSWER = 1
BAD_INPUT = 2
INTERRUPTED = 130  # as shells report Ctrl-C

_OBJECTS_BETWEEN_COLLECTIONS = 50_000
# argparse takes "-x = 1" for an option. This mark, which no real argument can hold, is put before such
# input, and each of the argument types below takes it off again.
_MARK = "\0"
_LONG_OPTION = re.compile(r"(?P<name>--[a-zA-Z][\w-]+)(=.*)?", re.DOTALL)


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


class Option(NamedTuple):
    """As it was typed."""

    flag: str
    value: str | None = None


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
        add("--serve", action="store_true", help="open a live page with sliders; needs the extra app")
        add("--port", type=whole, metavar="N", help="for that page; 0 takes any free port")

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message.replace(_MARK, '')}. See {self.prog} --help.")

    def read(self, argv: Sequence[str]) -> argparse.Namespace:
        known = self._option_string_actions  # argparse has no public list of a parser's options
        marked = []
        for argument in argv:
            if argument == "--":  # the mark makes it needless
                continue
            option = _LONG_OPTION.fullmatch(argument)
            if option and option["name"] not in known:
                name = option["name"]
                raise InputError(f"Unknown option {name}.{suggestion(name, known)} See {self.prog} --help.")
            is_option = option is not None or argument in known
            if argument.startswith("-") and not is_option:
                marked.append(_MARK + argument)
            else:
                marked.append(argument)
        return self.parse_intermixed_args(marked)

    def takes_value(self, flag: str, following: str) -> bool:
        return self._option_string_actions[flag].nargs != 0

    def split(self, argv: Sequence[str]) -> tuple[list[str], list[Option]]:
        """The input and the options, with nothing converted or acted on."""
        inputs = []
        options = []
        waiting = deque(argument for argument in argv if argument != "--")
        while waiting:
            argument = waiting.popleft()
            flag, equals, value = argument.partition("=")
            if flag not in self._option_string_actions or (equals and not flag.startswith("--")):
                inputs.append(argument)
            elif equals:
                options.append(Option(flag, value))
            elif waiting and self.takes_value(flag, waiting[0]):
                options.append(Option(flag, waiting.popleft()))
            else:
                options.append(Option(flag))
        return inputs, options


def given(arguments: argparse.Namespace, *names: str) -> dict[str, Any]:
    """The named options that were typed, so that defaults live in the Python functions alone."""
    return {name: getattr(arguments, name) for name in names if getattr(arguments, name) is not None}


def _check_outputs(arguments: argparse.Namespace) -> None:
    chosen = [arguments.json, arguments.steps, arguments.table is not None]
    if chosen.count(True) > 1:
        raise InputError("--json, --table and --steps each decide what is printed. Choose one.")
    if arguments.port is not None:
        raise InputError("--port goes with --serve. Add it, or leave this out.")
    if arguments.table is not None:
        one_of("table format", arguments.table, ("markdown", "latex", "csv"))
    if arguments.plot is not None:
        check_target(arguments.plot, PICTURES)
    if arguments.report is not None:
        check_target(arguments.report, PAGES)


def _output(result: "Displayed", arguments: argparse.Namespace, command: str) -> str:
    """Write the files that were asked for, and return what is to be printed."""
    from eqsolve.present.display import record_command

    record_command(result, command, shows_steps=arguments.steps)
    # The steps come first, so that a result without any is refused before a file is written.
    steps = f"\n\n{result.steps()}" if arguments.steps else ""
    if arguments.plot:
        result.plot(arguments.plot)
    if arguments.report:
        result.report(arguments.report)
    if arguments.json:
        return json.dumps(result.to_dict(), allow_nan=False)
    return result.table(arguments.table) if arguments.table else f"{result}{steps}"


def _own_the_process() -> None:
    """Importing and compiling make many objects and little garbage, and at exit none needs collecting."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)


def run(
    parser: Parser,
    job: Callable[[argparse.Namespace], tuple[Any, bool]],
    serve: Callable[[argparse.Namespace, Sequence[str]], None],
    argv: Sequence[str] | None,
) -> int:
    """Run a command, and return its exit status. `job` returns a result, and whether that is an answer."""
    if argv is None:
        _own_the_process()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        typed = sys.argv[1:] if argv is None else argv
        arguments = parser.read(typed)
        if arguments.serve:
            serve(arguments, typed)
            return ANSWER
        _check_outputs(arguments)
        with progress.shown():
            result, answered = job(arguments)
            output = _output(result, arguments, shlex.join([parser.prog, *typed]))
        print(output, flush=True)
    except InputError as error:
        from eqsolve.present.blocks import printable

        print(f"{parser.prog}: {printable(str(error))}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print(f"{parser.prog}: interrupted.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        # Python flushes the output again when it exits, which must not fail too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return ANSWER if answered else NO_ANSWER
