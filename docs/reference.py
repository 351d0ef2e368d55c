"""Writes the API reference from the docstrings of the public names.

python docs/reference.py > docs/reference.md
"""

import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from types import ModuleType
from typing import Any

from docstring_parser import Docstring, DocstringParam, DocstringStyle, parse

import control_tuning
import eqsolve
import eqsolve.optimize

MODULES = (eqsolve, eqsolve.optimize, control_tuning)
SHARED_METHODS = ("plot", "report", "steps", "table")
OPENING = """\
# Python reference

<!-- Written by reference.py from the docstrings. Edit those, not this page. -->

Every public name, as `help()` describes it. [Using Python](api.md) has examples."""


def _prose(text: str | None) -> str:
    return " ".join((text or "").replace("``", "`").split())


def _cell(text: str | None) -> str:
    return _prose(text).replace("|", r"\|")


def _docstring(thing: Any) -> Docstring:
    return parse(inspect.getdoc(thing) or "", DocstringStyle.NUMPYDOC)


def _signature(name: str, function: Any) -> str:
    signature = inspect.signature(function)
    parameters = [
        each.replace(annotation=each.empty) for each in signature.parameters.values() if each.name != "self"
    ]
    return f"`{name}{inspect.Signature(parameters)}`"


def _row(entry: DocstringParam) -> str:
    names = ", ".join(f"`{name}`" for name in entry.arg_name.split(", "))
    return f"| {names} | {_cell(entry.type_name)} | {_cell(entry.description)} |"


def _table(heading: str, rows: list[str]) -> Iterator[str]:
    if rows:
        yield "\n".join([f"| {heading} | Type | Meaning |", "|---|---|---|", *rows])


def _outcomes(docstring: Docstring) -> Iterator[str]:
    if returned := docstring.returns:
        yield f"Returns `{returned.type_name}`. {_prose(returned.description)}".strip()
    for raised in docstring.raises:
        yield f"Raises `{raised.type_name}`. {_prose(raised.description)}"


def _described(thing: Any) -> Iterator[str]:
    """The paragraphs and tables of one docstring."""
    docstring = _docstring(thing)
    yield from map(_prose, re.split(r"\n\n+", docstring.description or ""))
    for kind, heading in (("param", "Argument"), ("attribute", "Attribute")):
        yield from _table(heading, [_row(each) for each in docstring.params if each.args[0] == kind])
    yield from _outcomes(docstring)


def _own_members(owner: type) -> Iterator[tuple[str, Any]]:
    """Its properties and methods, less those of built-in types and those that all results share."""
    packages = [module.__name__ for module in MODULES]
    for base in owner.__mro__:
        if base.__module__.partition(".")[0] in packages:
            for name, member in vars(base).items():
                is_member = inspect.isfunction(member) or isinstance(member, property | cached_property)
                if is_member and not name.startswith("_") and name not in SHARED_METHODS:
                    yield name, getattr(owner, name)


def _members(owner: type) -> Iterator[str]:
    items = []
    for name, member in sorted(dict(_own_members(owner)).items()):
        title = _signature(name, member) if inspect.isfunction(member) else f"`{name}`"
        docstring = _docstring(member)
        sentences = [docstring.description]
        sentences += [f"`{each.arg_name}`: {each.description}" for each in docstring.params]
        sentences += _outcomes(docstring)
        items.append(f"- {title}: {_prose(' '.join(filter(None, sentences)))}")
    if items:
        yield "\n".join(items)


def _entries(module: ModuleType) -> Iterator[str]:
    public = {name: getattr(module, name) for name in sorted(module.__all__)}
    for name, thing in public.items():
        if inspect.isfunction(thing):
            yield from (f"### {module.__name__}.{name}", _signature(name, thing), *_described(thing))
    for name, thing in public.items():
        if inspect.isclass(thing):
            yield from (f"### {module.__name__}.{name}", *_described(thing), *_members(thing))
        elif isinstance(thing, tuple):
            yield from (f"### {module.__name__}.{name}", ", ".join(f"`{each}`" for each in thing))


def page() -> str:
    parts = [OPENING]
    for module in MODULES:
        parts += [f"## {module.__name__}", _prose(module.__doc__), *_entries(module)]
    parts.append("## Methods of every result")
    for name in SHARED_METHODS:
        method = getattr(eqsolve.SolveResult, name)
        parts += [f"### {name}", _signature(name, method), *_described(method)]
    return "\n\n".join(filter(None, parts))


if __name__ == "__main__":
    print(page())
