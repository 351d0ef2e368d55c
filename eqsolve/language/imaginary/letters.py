"""Whether i or j could be the imaginary unit, and the engineer's j4 for 4j."""

import re
from collections.abc import Iterator

from eqsolve.language.tokens import SIGNS, Line, Token
from eqsolve.language.tree import LETTERS, Tree

_UNIT_FIRST = re.compile(r"j(\d+)")


def _evidence(tokens: list[Token]) -> Iterator[str]:
    for at, token in enumerate(tokens[1:], 1):
        before = tokens[at - 1]
        if token.text in LETTERS and before.kind == "number" and before.stop == token.start:
            yield token.text
        elif _UNIT_FIRST.fullmatch(token.text) and before.kind in SIGNS and tokens[at - 2].kind == "number":
            yield "j"


def imaginary_letter(lines: list[Line], is_complex: bool) -> str | None:
    """It takes a number such as 4j or 3 + j4 to show one, unless the text is complex anyway."""
    letters = {letter for line in lines for letter in _evidence(line.tokens)}
    if is_complex and not letters:
        names = {token.text for line in lines for token in line.tokens}
        letters = (
            {"j"} if any(name == "j" or _UNIT_FIRST.fullmatch(name) for name in names) else names & {"i"}
        )
    loops = any(token.kind == ".." for line in lines for token in line.tokens)
    if len(letters) > 1 and loops:  # 2i may be twice a loop's index
        return "j"
    return letters.pop() if len(letters) == 1 else None


def with_unit_last(line: Line) -> Line:
    """j4 and j0.5 become (4j) and (0.5j)."""
    tokens: list[Token] = []
    waiting = line.tokens[::-1]
    while waiting:
        token = waiting.pop()
        digits = _UNIT_FIRST.fullmatch(token.text) if token.kind == "name" else None
        if not digits or waiting[-1].kind == "=" and (not tokens or tokens[-1].kind in (";", ",")):
            tokens.append(token)
            continue
        number = token._replace(kind="number", text=digits[1])
        if waiting[-1].kind == "number" and waiting[-1].start == token.stop:
            decimals = waiting.pop()
            number = number._replace(text=number.text + decimals.text, stop=decimals.stop)
        unit = Token("name", "j", number.stop, number.stop)
        tokens += [token._replace(kind="(", text="("), number, unit, unit._replace(kind=")", text=")")]
    return line._replace(tokens=tokens)


def as_imaginary(tree: Tree, letter: str) -> Tree:
    """For the echo, where 4*j becomes 4j. That shows the reading, and reads the same again."""
    parts = [as_imaginary(part, letter) for part in tree.parts]
    if tree.kind != "product":
        return tree._replace(parts=tuple(parts))
    factors: list[tuple[str, Tree]] = []
    for operator, part in zip(tree.text, parts, strict=True):
        is_unit = operator == "*" and part.kind == "name" and part.text == letter
        if is_unit and factors and factors[-1][0] == "*" and factors[-1][1].kind == "number":
            _, number = factors.pop()
            part = Tree("imaginary", letter, (number,), number.place)
        factors.append((operator, part))
    operators, kept = zip(*factors, strict=True)
    return kept[0] if len(kept) == 1 else Tree("product", "".join(operators), kept, tree.place)
