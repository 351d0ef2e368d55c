"""The command `eqsolve`."""

import argparse
from collections.abc import Sequence
from typing import Any

from eqsolve.calls import call_for
from eqsolve.core.files import decode, read_bytes
from eqsolve.flags import make_parser
from eqsolve.model import limits
from eqsolve.shell import command

_MOST_BYTES = 4 * limits.TEXT_LENGTH  # no encoding takes more than four bytes for a character


def _source(arguments: argparse.Namespace) -> str:
    """The files and the statements as one text."""
    texts = [decode(read_bytes(path, _MOST_BYTES), path) for path in arguments.file or ()]
    lines = [content.removesuffix("\n") for content in texts]
    return "\n".join(lines + arguments.statements)


def _job(arguments: argparse.Namespace) -> tuple[Any, bool]:
    call = call_for(_source(arguments), arguments)
    result = call.run()
    return result, call.is_answer(result)


def _serve(arguments: argparse.Namespace, argv: Sequence[str]) -> None:
    from eqsolve.page.tool import TOOL
    from eqsolve.shell.web.launch import launch

    launch(TOOL, _source(arguments), argv, arguments.port)


def main(argv: Sequence[str] | None = None) -> int:
    return command.run(make_parser(), _job, _serve, argv)
