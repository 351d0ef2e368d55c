"""Takes questions (v = ? [km/h]) and uncertainties (k = 3 ± 0.2) out of expanded statements."""

from typing import NamedTuple

from eqsolve.language.tree import Statement, Tree, show


class Annotated(NamedTuple):
    statements: list[Statement]
    asked: dict[str, Tree]
    spreads: dict[str, Tree]  # each input's standard uncertainty
    uncertain_values: dict[str, Tree]


def _spread(name: Tree, spread: Tree) -> Tree:
    is_relative = spread.kind == "quantity" and spread.text == "%"
    size = Tree("call", "abs", (name,), spread.place)
    return Tree("product", "**", (size, spread), spread.place) if is_relative else spread


def take_annotations(statements: list[Statement]) -> Annotated:
    found = Annotated([], {}, {}, {})
    for statement in statements:
        left, right = statement.sides[0], statement.sides[-1]
        if right.kind in ("ask", "uncertain") and left.kind != "name":
            raise right.place.error(f"{show(left)} is no name. Give it one first, as in y = {show(left)}.")
        if right.kind == "ask":
            earlier = found.asked.setdefault(left.text, right)
            if earlier.text != right.text:
                raise right.place.error(
                    f"{left.text} is already asked for as {show(earlier)}. "
                    f"For a second unit, add y = {left.text}; y = {show(right)}."
                )
        elif right.kind == "uncertain":
            value, spread = right.parts
            if left.text in found.spreads:
                raise right.place.error(f"{left.text} already has an uncertainty. Keep one definition.")
            found.spreads[left.text] = _spread(left, spread)
            found.uncertain_values[left.text] = value
            found.statements.append(statement._replace(sides=(left, value)))
        else:
            found.statements.append(statement)
    return found
