"""Tokens -> statements. Their sides are read by `expressions` and `constructs`.

line      = statement {(";" | "," | "and") statement}
statement = expression {relation expression} {("for" | ",") loop}
          | name "=" ("?" [unit] | expression "±" expression) {("for" | ",") loop}
          | ("complex" | "solve" "for") name {"," name}
"""

import re

from eqsolve.language.constructs import ConstructParser
from eqsolve.language.tokens import CLOSERS, RELATIONS, SEPARATORS, Line, same_direction
from eqsolve.language.tree import Statement, Tree, names_in, show, walk
from eqsolve.language.units.catalogue import as_difference, unit_of
from eqsolve.language.vocabulary import Vocabulary
from eqsolve.model.functions import NAMES

_LABEL_TOKENS = 3  # "(", a number and ")"
_WIDE_SPACE = re.compile(r"\t|\s\s|quad|\$")


class _StatementParser(ConstructParser):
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
        first = self.next
        if first.text == "solve" or (first.text == "complex" and self.vocabulary.has_declarations):
            return self.declaration()
        left = self.expression()
        heading = self.vocabulary.defined.get(first.text)
        if heading and (heading.line, heading.offset) == (self.line, first.start):
            left = left._replace(kind="define")
        if self.next.kind == "=" and self.peek(1).kind == "?":
            statement = self.question(left)
        else:
            statement = self.with_uncertainty(self.relation(left))
        return statement._replace(joint=joint, loops=tuple(self.further_loops()))

    def declaration(self) -> Statement:
        keyword = self.take()
        word = keyword.text
        if word == "solve":
            word += f" {self.take().text}"
        names = []
        while True:
            name = self.next
            if name.kind != "name":
                raise self.unexpected("a name", f"Write it as in {word} x, y.")
            names.append(self.element() if self.peek(1).kind == "[" else self.name())
            is_listed = self.next.kind in (",", "and") and self.peek(1).kind == "name"
            if not (is_listed and self.peek(2).kind in (*SEPARATORS, "end", "[")):
                return Statement((Tree("declare", word, tuple(names), self.place(keyword)),), ())
            self.take()

    def question(self, left: Tree) -> Statement:
        self.take()
        mark = self.take()
        if left.kind not in ("name", "index"):
            raise left.place.error(f"only a name can be asked for. Write y = {show(left)}; y = ? [unit].")
        return Statement((left, Tree("ask", self.take().text, (), self.place(mark))), ("=",))

    def with_uncertainty(self, statement: Statement) -> Statement:
        """A definition that goes on with ±, or whose right side is `3 +- 0.2`."""
        left, right = statement.sides[0], statement.sides[-1]
        if statement.relations != ("=",) or left.kind not in ("name", "index"):
            return statement
        if self.next.kind == "±":
            self.take()
            return statement._replace(sides=(left, _uncertain(right, self.sum())))
        if right.kind == "sum" and right.text in ("++", "-+") and not names_in(right):
            value, negated = right.parts
            offset = negated.place.offset
            is_spaced = re.fullmatch(r"\s\+-\s", self.source[offset - 2 : offset + 2])
            is_unbracketed = self.previous.kind not in CLOSERS.values()
            if is_spaced and is_unbracketed and negated.kind == "sum" and negated.text == "-":
                value = Tree("sum", "-", (value,), right.place) if right.text == "-+" else value
                return statement._replace(sides=(left, _uncertain(value, *negated.parts)))
        return statement

    def relation(self, left: Tree) -> Statement:
        sides = [left]
        relations: list[str] = []
        while self.next.kind in RELATIONS:
            token = self.take()
            if relations and not same_direction(relations[0], token.kind):
                raise self.place(token).error(
                    f"'{token.kind}' cannot follow '{relations[-1]}' in one statement. "
                    "Write each equation on its own line, and a range as 0 < x < 1."
                )
            relations.append(token.kind)
            sides.append(self.expression())
        if len(relations) > 1:
            self.refuse_run_on(sides)
        elif relations:
            self.refuse_label()
        return Statement(tuple(sides), tuple(relations))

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


def _uncertain(value: Tree, spread: Tree) -> Tree:
    """In 5 ± 0.1 [m] the unit is the value's too. After ±, a degree is a difference."""
    if spread.kind == "quantity" and spread.text == "%" and value.kind == "quantity":
        if value.text == "%" or unit_of(value.text).offset:
            raise spread.place.error(
                f"{show(spread)} of {show(value)} can be read in two ways. "
                "Write the uncertainty itself, as in 0.5 ± 0.02 or 20 ± 1 [degC]."
            )
    elif spread.kind == "quantity" and spread.text != "%":
        if all(part.kind != "quantity" for part in walk(value)):
            value = Tree("quantity", spread.text, (value,), value.place)
        spread = spread._replace(text=as_difference(unit_of(spread.text)).text)
    elif spread.kind != "quantity" and value.kind == "quantity" and not names_in(spread):
        raise spread.place.error(f"this uncertainty has no unit. Write {show(spread)} [{value.text}].")
    return Tree("uncertain", "", (value, spread), value.place)


def parse(lines: list[Line], vocabulary: Vocabulary) -> list[Statement]:
    return [statement for line in lines for statement in _StatementParser(line, vocabulary).statements()]
