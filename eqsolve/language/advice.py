"""Notes on text that is valid but might not mean what was intended."""

import itertools
from collections import Counter

from eqsolve.language.tree import Statement, Tree, show_statement, walk
from eqsolve.model.functions import NAMES


def _opening_sign(tree: Tree) -> str:
    """The + or - that a statement was typed with first, if any. A lone + leaves no trace in the tree."""
    _, column, source = tree.place
    if source[column - 1 : column] in ("+", "-", "−"):
        return source[column - 1]
    return "+" if source[max(column - 4, 0) : column - 1].rstrip().endswith("+") else ""


def continuation_notes(statements: list[Statement]) -> list[str]:
    """A line that opens with a sign may be the rest of the line above."""
    notes = []
    for above, below in itertools.pairwise(statements):
        first = below.sides[0]
        sign = _opening_sign(first)
        if not sign or below.joint or bool(above.relations) == bool(below.relations):
            continue
        if sign == "+":
            raise first.place.error(
                "this looks like the rest of the statement before it. Write each equation on one line."
            )
        notes.append(f"{show_statement(below)} is read as an equation of its own, apart from the one before.")
    return notes


def reading_notes(
    statements: list[Statement], unknowns: list[str], used: set[str], builtin: set[str]
) -> list[str]:
    calls: dict[str, Tree] = {}
    notes: dict[str, None] = {}
    mentions: Counter[str] = Counter()
    degrees = False
    for tree in walk(*(side for statement in statements for side in statement.sides)):
        if tree.kind == "name":
            mentions[tree.text] += 1
        elif tree.kind == "product":
            degrees |= tree.text == "**/" and (tree.parts[1].text, tree.parts[2].text) == ("π", "180")
        elif tree.kind == "call":
            calls.setdefault(tree.text, tree)
            angle = tree.parts[0].text
            if tree.text in ("sin", "cos", "tan") and angle.isdigit() and 10 <= float(angle) <= 360:
                notes[f"{tree.text}({angle}) is in radians; write {angle}° for degrees."] = None
    if "log" in calls and "ln" in calls:
        raise calls["log"].place.error(
            "'log' beside 'ln' can be read in two ways. Write log10(x) for base 10, or ln(x) for base e."
        )
    if "log" in calls:
        notes["log is the natural logarithm; write log10 for base 10."] = None
    if "e" in used and "e" in builtin:
        notes["e is Euler's number; give it a value or a range to use it as your own name."] = None
    if degrees:
        notes["° is read as π/180, so angles in the result are in radians."] = None
    if "acot" in calls:
        notes["acot(x) is atan(1/x), which lies between -π/2 and π/2."] = None
    idle = {name for name in used.difference(unknowns, builtin) if mentions[name] == 1}
    for name in unknowns[:200]:
        for cut in range(1, min(len(name), 8)):
            head, tail = name[:cut], name[cut:]
            if head in NAMES and (tail in used or tail in ("x", "y", "z")):
                notes[f"{name} is read as one unknown; write {head}({tail}) for the function."] = None
            elif name.islower() and tail in used and (head in used or head == "pi"):
                notes[f"{name} is read as one unknown; write {head}*{tail} for a product."] = None
            elif name.isalpha() and (part := head if head in idle else tail) in idle:
                notes[f"{name} is read as one unknown, and {part} is unused; write * for a product."] = None
    for name in sorted(idle)[:200]:
        for cut in range(1, min(len(name), 8)):
            if name[:cut] in unknowns and name[cut:] in unknowns:
                product = f"{name[:cut]}*{name[cut:]}"
                notes[f"{name} is read as a constant that is never used; write {product} for a product."] = (
                    None
                )
    return list(notes)
