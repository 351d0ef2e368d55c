"""Which names of a text are constants, and which are unknowns."""

import heapq
import re

from eqsolve.language.tree import INFINITY, Statement, names_in

BUILTIN = ("π", "pi", "e")


def natural_order(name: str) -> list[int | str]:
    """A sorting key that puts x2 before x10."""
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d{1,18})", name)]


def names_of(statements: list[Statement]) -> set[str]:
    return names_in(*(side for statement in statements for side in statement.sides))


def defined_name(statement: Statement) -> str | None:
    left = statement.sides[0]
    return left.text if statement.relations == ("=",) and left.kind == "name" else None


def definitions(equations: list[Statement], known: set[str], unknown: set[str]) -> dict[str, int]:
    """For each constant, the index of the equation that defines it, in an order that can be evaluated."""
    missing: dict[int, set[str]] = {}  # for each definition, the names that it still waits for
    waiting: dict[str, list[int]] = {}
    for index, statement in enumerate(equations):
        name = defined_name(statement)
        if name and name not in unknown:
            missing[index] = names_in(statement.sides[1]) - known
            for needed in missing[index]:
                waiting.setdefault(needed, []).append(index)
    ready = [index for index, names in missing.items() if not names]
    found: dict[str, int] = {}
    while ready:
        index = heapq.heappop(ready)  # of two definitions of a name, the earlier wins
        name = equations[index].sides[0].text
        if name in found:
            continue
        found[name] = index
        for other in waiting.get(name, ()):
            missing[other].discard(name)
            if not missing[other]:
                heapq.heappush(ready, other)
    return found


def valued_names(statements: list[Statement], given: set[str]) -> set[str]:
    """The names that would be constants if there were no ranges."""
    known = {*given, *BUILTIN, *INFINITY}
    return known | definitions(statements, known, set()).keys()


def ranged_names(inequalities: list[Statement]) -> set[str]:
    """Names that stand alone between or beside plain numbers: these are unknowns, whatever else is said."""
    found = set()
    for statement in inequalities:
        bare = {side.text for side in statement.sides if side.kind == "name"}
        named = names_in(*statement.sides) - set(INFINITY)
        # With no other name in sight, as in 0 < e < 1, the range is for e, or else for pi.
        own = named - set(BUILTIN) or named - {"pi", "π"} or named - {"π"}
        if len(own) == 1:
            found |= own & bare
    return found


def taken_builtins(equations: list[Statement], unknown: set[str]) -> set[str]:
    """Those of pi and e that the user defines, and so means as names of their own."""
    needs_more_unknowns = len(equations) > len(names_of(equations) - set(BUILTIN))
    defined = {defined_name(statement) for statement in equations}
    builtin = set(BUILTIN)
    for name in ("pi", "e"):
        is_defined = name in defined and (
            needs_more_unknowns or name in definitions(equations, builtin - {name}, unknown)
        )
        if is_defined or name in unknown:
            builtin.remove(name)
    return set(BUILTIN) - builtin
