"""A plant in state space: matrices typed as in MATLAB or Python, and their transfer function."""

import re
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from control_tuning.exchange import precision
from control_tuning.exchange.spelling import spelt_out
from control_tuning.model.plant import MAX_ORDER, Plant
from eqsolve.core.errors import InputError

Layout: TypeAlias = dict[str, list[list[str]]]  # for each matrix, the names that its entries were given

_EXAMPLE = "as in A = [0 1; -3 -2]; B = [0; 1]; C = [1 0]; D = 0"
_START = re.compile(r"(?:^|(?<=[;,\n]))\s*([ABCD])\s*=\s*(?=\[)")
_COMMENT = re.compile(r"#.*")
_UNIT = re.compile(r"(?<=\d)\s*\[[^\[\]]*\]")
_S = re.compile(r"(?<![^\W\d])s\b")  # alone, or as in 2s
_SEVERAL_ENTRIES = re.compile(r"\bA\s*=\s*\[\s*(\[[^\]]*\]\s*[,;\]]|[^\[\]]*[;,\n]|[-+.\d]+\s+[.\d])")
_BUILDS_SYSTEM = re.compile(r"\bss\s*\(")
_TRANSPOSED = re.compile(r"\.?['’]|\.T\b|\^T\b")
_BETWEEN_ROWS = re.compile(r"\]\s*[,;]?\s*\[")
_OPERATORS = "+-−*/^"


class Typed(NamedTuple):
    text: str  # with a definition for each entry, in place of the matrices
    layout: Layout


def _parted(text: str, is_mark: Callable[[str, int], bool]) -> list[str]:
    """Cut at the marks that stand outside all brackets."""
    parts = [""]
    depth = 0
    for at, character in enumerate(text):
        depth += (character in "([{") - (character in ")]}")
        if depth == 0 and is_mark(text, at):
            parts.append("")
        else:
            parts[-1] += character
    return [part.strip() for part in parts if part.strip()]


def _parts_entries(row: str, at: int) -> bool:
    """As in MATLAB, `1 -2` is two entries, and `1 - 2` is one."""
    before = row[:at].rstrip()
    after = row[at:].lstrip()
    if not (row[at].isspace() and before and after):
        return row[at] == ","
    is_sign = after[0] in "+-−" and not after[1:2].isspace()
    return before[-1] not in _OPERATORS and (is_sign or after[0] not in _OPERATORS)


def _entries(inside: str) -> list[list[str]]:
    inside = inside.strip()
    if inside.startswith("["):  # a list of rows
        inside = _BETWEEN_ROWS.sub(";", inside.rstrip(", \n")[1:-1])
    rows = _parted(inside, lambda text, at: text[at] in ";\n")
    return [_parted(row, _parts_entries) for row in rows]


def _closing(text: str, opening: int, name: str) -> int:
    depth = 0
    for at in range(opening, len(text)):
        depth += (text[at] == "[") - (text[at] == "]")
        if depth == 0:
            return at
    raise InputError(f"The matrix {name} is never closed. End it with ], {_EXAMPLE}.")


def _checked(name: str, entries: list[list[str]]) -> list[list[str]]:
    lengths = sorted({len(row) for row in entries})
    if len(lengths) != 1:
        fault = f"has rows of {lengths[0]} and of {lengths[-1]} entries" if lengths else "is empty"
        raise InputError(f"The matrix {name} {fault}. Part entries with commas, and rows with semicolons.")
    if max(len(entries), *lengths) > MAX_ORDER:
        raise InputError(f"The matrix {name} is beyond the limit of {MAX_ORDER} states. Reduce the model.")
    return entries


def _definitions(name: str, entries: list[list[str]]) -> Iterator[list[tuple[str, str]]]:
    for i, row in enumerate(entries, 1):
        yield [(f"{name}_row{i}_column{j}", entry) for j, entry in enumerate(row, 1)]


def _is_state_space(text: str) -> bool:
    """Square brackets around one entry may be ordinary ones, as in A = [2]; A/(s+1)."""
    if _SEVERAL_ENTRIES.search(text):
        return True
    last = re.split("[;\n]", text.strip("; \n"))[-1]
    has_all = all(re.search(rf"\b{start}", text) for start in (r"A\s*=\s*\[", r"B\s*=", r"C\s*="))
    return has_all and "=" in last and not _S.search(_UNIT.sub("", spelt_out(text)))


def typed_matrices(text: str) -> Typed | None:
    text = _COMMENT.sub("", text)
    if not _is_state_space(text):
        return None
    layout: Layout = {}
    lines = []
    while found := _START.search(text):
        name = found[1]
        if name in layout:
            raise InputError(f"The matrix {name} is given twice. Keep one.")
        end = _closing(text, found.end(), name)
        entries = _checked(name, _entries(text[found.end() + 1 : end]))
        if mark := _TRANSPOSED.match(text, end + 1):
            entries = [list(column) for column in zip(*entries, strict=True)]
        rows = list(_definitions(name, entries))
        layout[name] = [[label for label, _ in row] for row in rows]
        lines += [f"{label} = {entry}" for row in rows for label, entry in row]
        text = text[: found.start()] + text[mark.end() if mark else end + 1 :].lstrip(" ;,")
    if "A" not in layout:
        return None
    if _BUILDS_SYSTEM.search(text):
        raise InputError(f"Give the matrices alone, {_EXAMPLE}, and leave out the line with ss.")
    return Typed("\n".join([text.rstrip(" ;,"), *lines]), layout)


def _shaped(name: str, matrix: Any, shape: tuple[int, int]) -> Any:
    """A row will do for a column: with one input and one output it can mean nothing else."""
    if shape not in (matrix.shape, matrix.shape[::-1]):
        raise InputError(
            f"{name} is {matrix.shape[0]} by {matrix.shape[1]}, but must be {shape[0]} by {shape[1]}: "
            f"A is square, and the plant has one input and one output, {_EXAMPLE}."
        )
    return matrix.reshape(shape)


def from_layout(layout: Layout, value_of: Callable[[str], Fraction | None]) -> Plant:
    """A matrix with one entry may be a plain constant, and D may be left out."""
    order = len(layout["A"])
    shapes = {"A": (order, order), "B": (order, 1), "C": (1, order), "D": (1, 1)}
    matrices = []
    for name, shape in shapes.items():
        rows = [[value_of(label) for label in row] for row in layout.get(name, [[name]])]
        if rows == [[None]] and name != "D":
            raise InputError(f"The matrix {name} is missing. Give it, {_EXAMPLE}.")
        matrix = np.array([[value or Fraction(0) for value in row] for row in rows], dtype=object)
        matrices.append(_shaped(name, matrix, shape))
    return continuous_plant(*matrices)


def _unless_cancelled(value: Fraction, size_of_terms: Fraction) -> Fraction:
    """What cancels to rounding level is a structural zero, such as an integrator in other coordinates."""
    return value if abs(value) > precision.STRUCTURAL * size_of_terms else Fraction(0)


def continuous_plant(a: Any, b: Any, c: Any, d: Any) -> Plant:
    """Faddeev and LeVerrier's recursion, done exactly to keep hidden modes and add no false zeros."""
    identity = np.eye(len(a), dtype=object)
    num = [d.item()]
    den = [Fraction(1)]
    adjugate = identity
    for k in range(1, len(a) + 1):
        product = a @ adjugate
        coefficient = -product.trace() / k
        den.append(_unless_cancelled(coefficient, (abs(a) * abs(adjugate.T)).sum()))
        through = _unless_cancelled((c @ adjugate @ b).item(), (abs(c) @ abs(adjugate) @ abs(b)).item())
        num.append(through + d.item() * den[-1])
        adjugate = product + coefficient * identity
    top, bottom = (np.trim_zeros(np.array(list(map(float, part))), "f") for part in (num, den))
    return Plant(top, bottom)
