"""Notes on text that is valid but might not mean what was intended."""

import itertools
from collections import Counter
from collections.abc import Iterator, Mapping

from eqsolve.language.tree import LETTERS, Statement, Tree, is_from_degrees, show_statement, walk
from eqsolve.model.functions import NAMES

_SIGN_REACH = 3  # characters: a + and up to two spaces
_LIKELY_DEGREES = (10, 360)  # a whole angle in this range is seldom meant as radians
_USUAL_UNKNOWNS = ("x", "y", "z")
# These two keep the search for joined names short in a large system.
_MOST_NAMES = 200
_LONGEST_HEAD = 7  # characters


def _opening_sign(tree: Tree) -> str:
    """The + or - that a statement was typed with first, if any. A lone + leaves no trace in the tree."""
    source = tree.place.source
    start = tree.place.offset
    if source.startswith(("+", "-", "−"), start):
        return source[start]
    just_before = source[max(start - _SIGN_REACH, 0) : start]
    return "+" if just_before.rstrip().endswith("+") else ""


def continuation_notes(statements: list[Statement]) -> list[str]:
    """A line that opens with a sign may be the rest of the line above."""
    notes = []
    for above, below in itertools.pairwise(statements):
        first = below.sides[0]
        sign = _opening_sign(first)
        # The two halves of a broken equation have one relation between them.
        could_be_halves = bool(above.relations) != bool(below.relations)
        if not sign or below.joint or not could_be_halves:
            continue
        if sign == "+":
            raise first.place.error(
                "this looks like the rest of the statement before it. Write each equation on one line."
            )
        notes.append(f"{show_statement(below)} is read as an equation of its own, apart from the one before.")
    return notes


def override_notes(given: Mapping[str, object], definitions: Mapping[str, Statement]) -> Iterator[str]:
    """A plain number that replaces 30° is in radians, and one that replaces 5% is a fraction."""
    for name in given.keys() & definitions.keys():
        typed = definitions[name].sides[1]
        if hasattr(given[name], "unit"):
            continue
        if is_from_degrees(typed):
            yield f"The values given for {name} are in radians. Add the unit [deg] for degrees."
        elif typed.kind == "quantity" and typed.text == "%":
            yield f"The values given for {name} are fractions. Add the unit [%] for percentages."


def reading_notes(
    statements: list[Statement],
    unknowns: list[str],
    used: set[str],
    builtin: set[str],
    angles_are_clear: bool,
) -> list[str]:
    """Notes on functions, constants and names that could have been meant in another way.

    `used` holds every name in the equations, and `builtin` those of π, pi and e that keep their meaning.
    """
    trees = list(walk(*(side for statement in statements for side in statement.sides)))
    calls = [tree for tree in trees if tree.kind == "call"]
    calls += [Tree("call", "∠", tree.parts[1:], tree.place) for tree in trees if tree.kind == "polar"]
    notes = [*_radian_notes(calls, statements), *_logarithm_notes(calls)]
    if "e" in used and "e" in builtin:
        notes.append("e is Euler's number; give it a value or a range to use it as your own name.")
    if not angles_are_clear and any(is_from_degrees(tree) for tree in trees if tree.kind == "product"):
        notes.append("° is read as π/180, so angles in the result are in radians; x = ? [deg] gives degrees.")
    if any(call.text == "acot" for call in calls):
        notes.append("acot(x) is atan(1/x), which lies between -π/2 and π/2.")
    mentions = Counter(tree.text for tree in trees if tree.kind == "name")
    constants = used.difference(unknowns, builtin)
    unused = {name for name in constants if mentions[name] == 1}  # named only where they are defined
    notes += _imaginary_notes(statements, unknowns, used, builtin)
    notes += _joined_unknown_notes(unknowns, used, unused)
    notes += _joined_constant_notes(unused, set(unknowns))
    return list(dict.fromkeys(notes))  # each once, in order


def _imaginary_notes(
    statements: list[Statement], unknowns: list[str], used: set[str], builtin: set[str]
) -> Iterator[str]:
    has_spare = len(used - builtin) > sum(statement.is_equation for statement in statements)
    for letter in LETTERS:
        is_suggestive = letter == "j" or "z" in unknowns  # i is as often a current or a rate
        if letter in unknowns and has_spare and is_suggestive:
            yield f"{letter} is read as an unknown; write 1{letter} for the imaginary unit."
        for name in unknowns[:_MOST_NAMES] if letter in builtin else ():
            if len(name) == 2 and name.startswith(letter) and name[1].isalpha():
                yield f"{name} is read as one unknown; write {letter}*{name[1]} for a product."


def _radian_notes(calls: list[Tree], statements: list[Statement]) -> Iterator[str]:
    least, most = _LIKELY_DEGREES
    values = {each.sides[0].text: each.sides[-1].text for each in statements if each.relations == ("=",)}
    for call in calls:
        typed = call.parts[0].text
        angle = values.get(typed, "") if call.parts[0].kind == "name" else typed
        if call.text in ("sin", "cos", "tan", "∠") and angle.isdigit() and least <= float(angle) <= most:
            yield f"{call.text}({typed}) is in radians; write {angle}° for degrees."


def _logarithm_notes(calls: list[Tree]) -> list[str]:
    logs = [call for call in calls if call.text == "log"]
    if not logs:
        return []
    if any(call.text == "ln" for call in calls):
        raise logs[0].place.error(
            "'log' beside 'ln' can be read in two ways. Write log10(x) for base 10, or ln(x) for base e."
        )
    return ["log is the natural logarithm; write log10 for base 10."]


def _cuts(name: str) -> Iterator[tuple[str, str]]:
    """The ways to cut a name into a head and a tail: sinx gives s|inx, si|nx and sin|x."""
    for length in range(1, min(len(name), _LONGEST_HEAD + 1)):
        yield name[:length], name[length:]


def _joined_unknown_notes(unknowns: list[str], used: set[str], unused: set[str]) -> Iterator[str]:
    """An unknown such as sinx or ax may be two names with no bracket or * between them."""
    for name in unknowns[:_MOST_NAMES]:
        for head, tail in _cuts(name):
            if head in NAMES and (tail in used or tail in _USUAL_UNKNOWNS):
                yield f"{name} is read as one unknown; write {head}({tail}) for the function."
            elif name.islower() and tail in used and (head in used or head == "pi"):
                yield f"{name} is read as one unknown; write {head}*{tail} for a product."
            elif name.isalpha() and (head in unused or tail in unused):
                part = head if head in unused else tail
                yield f"{name} is read as one unknown, and {part} is unused; write * for a product."


def _joined_constant_notes(unused: set[str], unknowns: set[str]) -> Iterator[str]:
    """`xy = 2` defines a constant. If nothing uses it, and x and y are unknowns, x*y = 2 was likely meant."""
    for name in sorted(unused)[:_MOST_NAMES]:
        for head, tail in _cuts(name):
            if head in unknowns and tail in unknowns:
                yield f"{name} is read as a constant that is never used; write {head}*{tail} for a product."
