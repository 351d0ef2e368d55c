"""Text -> statements. The sums in them are read by `expressions`.

line      = statement {(";" | "," | "and") statement}
statement = sum {relation sum}
"""

import itertools
import re

from eqsolve.language.expressions import ExpressionParser
from eqsolve.language.separators import settle_marks
from eqsolve.language.tokens import RELATIONS, SEPARATORS, Line, same_direction, tokenize
from eqsolve.language.tree import Statement, Tree, names_in, walk
from eqsolve.model.functions import NAMES

_LABEL_TOKENS = 3  # "(", a number and ")"
_WIDE_SPACE = re.compile(r"\t|\s\s|quad|\$")


class _StatementParser(ExpressionParser):
    def statements(self) -> list[Statement]:
        found = []
        joint = ""
        while self.next.kind != "end":
            if self.next.kind != ";":
                found.append(self.statement(joint))
            self.refuse_decimal_comma()
            if self.next.kind not in (*SEPARATORS, "end"):
                raise self.unexpected("an operator")
            separator = self.take().kind
            if separator == "," and self.next.kind == "and":
                self.take()
            joint = "" if separator == ";" else separator
        return found

    def statement(self, joint: str) -> Statement:
        sides = [self.sum()]
        relations: list[str] = []
        while self.next.kind in RELATIONS:
            token = self.take()
            if relations and not same_direction(relations[0], token.kind):
                raise self.place(token).error(
                    f"'{token.kind}' cannot follow '{relations[-1]}' in one statement. "
                    "Write each equation on its own line, and a range as 0 < x < 1."
                )
            relations.append(token.kind)
            sides.append(self.sum())
        if len(relations) > 1:
            self.refuse_run_on(sides)
        elif relations:
            self.refuse_label()
        return Statement(tuple(sides), tuple(relations), joint)

    def refuse_run_on(self, sides: list[Tree]) -> None:
        """`x > 1 y > 1` is not a range for 1*y."""
        first, middle, last = sides[:3]
        if first.kind != "name" or first.text in ("pi", "e") or names_in(last):
            return
        for tree in walk(middle):
            if tree.kind != "product" or not tree.text.endswith("*"):
                continue
            number, name = tree.parts[-2:]
            if number.kind != "number" or name.kind != "name":
                continue
            between = self.source[number.place.offset + len(number.text) : name.place.offset]
            if between and "*" not in between:
                raise name.place.error(
                    f"'{number.text} {name.text}' can be read in two ways. "
                    f"Put ; between two conditions, or write {number.text}*{name.text}."
                )

    def refuse_label(self) -> None:
        """`x + y = 3   (2)` has the number of the equation, not a factor."""
        label_start = self.at - _LABEL_TOKENS
        if label_start < 1:
            return
        before = self.tokens[label_start - 1]
        opener, number, closer = self.tokens[label_start : self.at]
        is_label = opener.kind == "(" and number.kind == "number" and closer.kind == ")"
        follows_factor = before.kind in ("number", "name", ")", "]", "}") and before.text not in NAMES
        space = self.source[before.stop : opener.start]
        if is_label and follows_factor and _WIDE_SPACE.search(space):
            raise self.place(opener).error(
                f"'({number.text})' looks like the number of an equation. "
                f"Put # before it, or write *{number.text} to multiply."
            )


def _names_without_brackets(lines: list[Line]) -> set[str]:
    """A name that stands anywhere with no bracket after it is not meant as a function."""
    return {
        token.text
        for line in lines
        for token, following in itertools.pairwise(line.tokens)
        if token.kind == "name" and following.kind not in ("(", "[")
    }


def read(text: str, known_names: tuple[str, ...] = ()) -> list[Statement]:
    """The statements of a text. `known_names` are names that are certainly not functions."""
    lines = [settle_marks(line) for line in tokenize(text)]
    plain_names = _names_without_brackets(lines).union(known_names)
    return [statement for line in lines for statement in _StatementParser(line, plain_names).statements()]
