"""A page's state as a command line, and back. So the page takes the same options as the command."""

import re
import shlex
from collections.abc import Iterable, Sequence

from eqsolve.core.errors import InputError
from eqsolve.shell.command import Option
from eqsolve.shell.web.tool import State, Tool

# The keys that are not the names of options.
TEXT = "text"
MORE = "more"  # the options that have no control, as in a shell
LOG = "log"  # the digest of an upload
LOG_NAME = "log-name"
SWITCHED_ON = "on"  # for an option that takes no value

_TAKEN_AT_LAUNCH = ("-f", "--file", "--data", "--serve", "--port")
_NOT_ON_A_PAGE = {
    **dict.fromkeys(("-f", "--file"), "Paste the text into the editor"),
    "--data": "Drop the log on the page",
    **dict.fromkeys(("--plot", "--report", "--export", "--json", "--table"), "Use its downloads"),
    **dict.fromkeys(("--workers", "--serve", "--port"), "Leave it out"),
    **dict.fromkeys(("-h", "--help", "--version"), "Use it in a terminal"),
}
_NEEDS_NO_QUOTES = re.compile(r"[\w@%+=:,./-]+", re.ASCII)
_SPECIAL_IN_DOUBLE_QUOTES = re.compile(r'["$`\\!]')
_LIKE_AN_OPTION = re.compile(r"--|-\w$")


def _quoted(word: str) -> str:
    """Double quotes work in every shell, so they are used where they are safe."""
    if _NEEDS_NO_QUOTES.fullmatch(word):
        return word
    return shlex.quote(word) if _SPECIAL_IN_DOUBLE_QUOTES.search(word) else f'"{word}"'


def _as_typed(options: Iterable[Option]) -> list[str]:
    return [word for option in options for word in option if word is not None]


def _refuse_those_not_on_a_page(options: Iterable[Option]) -> None:
    for option in options:
        if advice := _NOT_ON_A_PAGE.get(option.flag):
            raise InputError(f"{option.flag} does not go with the live page. {advice}.")


def from_command(tool: Tool, text: str, argv: Sequence[str]) -> dict[str, str]:
    _, typed = tool.parser.split(argv)
    options = [option for option in typed if option.flag not in _TAKEN_AT_LAUNCH]
    _refuse_those_not_on_a_page(options)
    state = {TEXT: text}
    others = []
    for option in options:
        name = option.flag.removeprefix("--")
        if name in tool.controls:
            state[name] = SWITCHED_ON if option.value is None else option.value
        else:
            others.append(option)
    state[MORE] = " ".join(map(_quoted, _as_typed(others)))
    return {key: value for key, value in state.items() if value}


def options_of(tool: Tool, state: State) -> list[Option]:
    """The controls come last, and so override the same option typed under `MORE`."""
    parser = tool.parser
    try:
        words = shlex.split(state.get(MORE, ""))
    except ValueError:
        raise InputError("The further options have a quotation mark that is never closed.") from None
    strays, options = parser.split(words)
    _refuse_those_not_on_a_page(options)
    if strays:
        parser.read(words)  # which names a misspelt option
        raise InputError(f"{strays[0]!r} is no option. Write further options as in --seed 3.")
    for name in tool.controls:
        if value := state.get(name, "").strip():
            flag = f"--{name}"
            options.append(Option(flag, value if parser.takes_value(flag, value) else None))
    return options


def as_argv(options: Iterable[Option]) -> list[str]:
    """Each value is tied to its flag, so that none can pass for an option."""
    return [flag if value is None else f"{flag}={value}" for flag, value in options]


def command_line(program: str, text: str, options: Iterable[Option]) -> str:
    lines = (line.partition("#")[0].strip() for line in text.splitlines())
    inputs = [f" {line}" if _LIKE_AN_OPTION.match(line) else line for line in lines if line]
    return " ".join(map(_quoted, [program, *inputs, *_as_typed(options)]))
