"""A call of the public functions as a Python program. The user's text appears only in string literals."""

import functools
from typing import Any

from eqsolve.language.given import Measured

_INDENT = "    "


def _written(value: Any) -> str:
    if isinstance(value, Measured):
        return f"pint.Quantity({value.number!r}, {value.unit.text!r})"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key!r}: {_written(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_written, value)) + "]"
    return 'float("inf")' if value == float("inf") else repr(value)


def script_for(call: functools.partial[Any]) -> str:
    text, *others = call.args
    arguments = ["equations", *map(_written, others)]
    arguments += [f"{name}={_written(value)}" for name, value in call.keywords.items()]
    needs_pint = any("pint.Quantity(" in argument for argument in arguments)
    lines = [
        *(["import pint", ""] if needs_pint else []),
        "import eqsolve",
        "",
        "equations = [",
        *(f"{_INDENT}{line!r}," for line in text.split("\n")),
        "]",
        f"result = eqsolve.{call.func.__name__}({', '.join(arguments)})",
        "print(result)",
    ]
    return "\n".join(lines) + "\n"
