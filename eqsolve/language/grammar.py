"""Tokens -> syntax trees, by recursive descent. Text with two common readings is refused.

statement = sum {relation sum}
sum       = product {("+" | "-") product}
product   = signed {["*" | "/"] signed}
signed    = {"+" | "-"} power
power     = atom {raised digits | "°"} ["^" signed]
atom      = number | name | call | bracket | "|" sum "|" | root | fraction
"""

import re

from eqsolve.core.errors import InputError, suggestion
from eqsolve.language.separators import settle_marks
from eqsolve.language.tokens import CLOSERS, RELATIONS, STARTS_FACTOR, Place, Token, tokenize
from eqsolve.language.tree import Statement, Tree, names_in, show, walk
from eqsolve.model import limits
from eqsolve.model.functions import NAMES, arity

_LABEL_TOKENS = 3
_WIDE_SPACE = re.compile(r"\t|\s\s|quad|\$")


class _Parser:
    def __init__(self, line: int, source: str, tokens: list[Token], plain_names: set[str]) -> None:
        self.line, self.source, self.tokens, self.plain_names = line, source, tokens, plain_names
        self.at = 0
        self.next = tokens[0]
        self.depth = 0
        self.in_bars = False

    def take(self) -> Token:
        token = self.next
        self.at = min(self.at + 1, len(self.tokens) - 1)
        self.next = self.tokens[self.at]
        return token

    def place(self, token: Token) -> Place:
        return Place(self.line, token.start + 1, self.source)

    def typed_since(self, token: Token) -> str:
        return self.source[token.start : self.tokens[self.at - 1].stop]

    def two_readings(self, first: Token, one: str, other: str) -> InputError:
        return self.place(first).error(
            f"'{self.typed_since(first)}' can be read in two ways. Write {one} or {other}."
        )

    def unexpected(self, wanted: str, fix: str = "") -> InputError:
        self.refuse_decimal_comma()
        found = "the line ends" if self.next.kind == "end" else f"found '{self.next.text}'"
        return self.place(self.next).error(f"expected {wanted}, but {found}. {fix}".rstrip())

    def refuse_decimal_comma(self) -> None:
        if self.next.kind != "," or self.at == 0:
            return
        before, after = self.tokens[self.at - 1], self.tokens[self.at + 1]
        if before.kind == after.kind == "number" and before.stop + 1 == after.start:
            grouped = f", or {before.text}{after.text} if it groups thousands" * (len(after.text) == 3)
            raise self.place(before).error(
                f"'{before.text},{after.text}' has a comma in a number. "
                f"Write {before.text}.{after.text}{grouped}; put ';' between two statements."
            )

    def statements(self) -> list[Statement]:
        found = []
        joint = ""
        while self.next.kind != "end":
            if self.next.kind != ";":
                found.append(self.statement(joint))
            self.refuse_decimal_comma()
            if self.next.kind not in (";", ",", "and", "end"):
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
            if relations and (token.kind[0] != relations[0][0] or token.kind[0] in "=!"):
                raise self.place(token).error(
                    f"'{token.kind}' cannot follow '{relations[-1]}' in one statement. "
                    "Write each equation on its own line, and a range as 0 < x < 1."
                )
            relations.append(token.kind)
            sides.append(self.sum())
        if len(sides) > 2:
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
            if tree.kind == "product" and [part.kind for part in tree.parts[-2:]] == ["number", "name"]:
                number, name = tree.parts[-2:]
                between = self.source[number.place.column - 1 + len(number.text) : name.place.column - 1]
                if between and "*" not in between and tree.text[-1] == "*":
                    raise name.place.error(
                        f"'{number.text} {name.text}' can be read in two ways. "
                        f"Put ; between two conditions, or write {number.text}*{name.text}."
                    )

    def refuse_label(self) -> None:
        """`x + y = 3   (2)` has the number of the equation, not a factor."""
        if self.at < _LABEL_TOKENS + 1:
            return
        before, opener, number, closer = self.tokens[self.at - _LABEL_TOKENS - 1 : self.at]
        is_label = opener.kind == "(" and number.kind == "number" and closer.kind == ")"
        space = self.source[before.stop : opener.start]
        is_factor = before.kind in ("number", "name", ")", "]", "}") and before.text not in NAMES
        if is_label and is_factor and _WIDE_SPACE.search(space):
            raise self.place(opener).error(
                f"'({number.text})' looks like the number of an equation. "
                f"Put # before it, or write *{number.text} to multiply."
            )

    def sum(self) -> Tree:
        place = self.place(self.next)
        signs = [self.take().kind if self.next.kind in ("+", "-") else "+"]
        parts = [self.product()]
        while self.next.kind in ("+", "-"):
            signs.append(self.take().kind)
            parts.append(self.product())
        return parts[0] if signs == ["+"] else Tree("sum", "".join(signs), tuple(parts), place)

    def factor_follows(self) -> bool:
        return self.next.kind in STARTS_FACTOR or (self.next.kind == "|" and not self.in_bars)

    def product(self) -> Tree:
        starts, operators, parts = [self.next], ["*"], [self.signed()]
        while True:
            if self.next.kind in ("*", "/"):
                operators.append(self.take().kind)
            elif not self.factor_follows():
                break
            elif self.next.text == "10" and parts[-1].text in ("x", "X") and parts[0].kind == "number":
                raise parts[-1].place.error("x is a name, not a times sign. Write 1.8e-5 or 1.8*10^-5.")
            elif self.next.kind == "number":
                raise self.place(self.next).error(
                    f"an operator is missing before '{self.next.text}'. Write * to multiply, "
                    "or ^ for a power."
                )
            elif operators[-1] == "/":
                rest = show(self.signed(), ("sum",))
                top, bottom = (show(part, ("sum", "product")) for part in parts[-2:])
                raise self.two_readings(starts[-2], f"({top}/{bottom})*{rest}", f"{top}/({bottom}*{rest})")
            else:
                operators.append("*")
            starts.append(self.next)
            parts.append(self.signed())
        if len(parts) == 1:
            return parts[0]
        return Tree("product", "".join(operators), tuple(parts), parts[0].place)

    def signed(self) -> Tree:
        first, negative = self.next, False
        self.depth += 1
        if self.depth > limits.NESTING + 1:
            raise self.place(first).error(
                f"the expression is nested more than {limits.NESTING} deep. Give the inner parts names."
            )
        while self.next.kind in ("+", "-"):
            negative ^= self.take().kind == "-"
        tree = self.power()
        self.depth -= 1
        return Tree("sum", "-", (tree,), self.place(first)) if negative else tree

    def power(self) -> Tree:
        first = self.next
        base = self.atom()
        place = base.place
        if self.next.kind == "raised":
            base = Tree("power", "", (base, self.raised()), place)
        if self.next.kind == "°":
            if self.take().stop == self.next.start and self.next.text in ("C", "F", "K"):
                raise self.place(self.next).error("° is for angles. Write a temperature without its unit.")
            parts = (base, Tree("name", "π", (), place), Tree("number", "180", (), place))
            base = Tree("product", "**/", parts, place)
        if self.next.kind != "^":
            return base
        self.take()
        exponent = self.signed()
        if self.next.kind != "number" and self.factor_follows() and self.exponent_runs_on(base, exponent):
            low, high, rest = show(base, ("sum", "product")), show(exponent), show(self.signed(), ("sum",))
            raise self.two_readings(first, f"{low}^({high}*{rest})", f"({low}^{high})*{rest}")
        return Tree("power", "", (base, exponent), place)

    def exponent_runs_on(self, base: Tree, exponent: Tree) -> bool:
        """Whether the next factor could be meant as part of the exponent, as in e^2x."""
        last = self.tokens[self.at - 1]
        if last.kind in CLOSERS.values():
            return False
        spaced = last.stop < self.next.start
        if spaced and self.next.text in NAMES:
            return False
        plain_power = exponent.kind == "number" and base.kind != "number" and base.text != "e"
        return not (plain_power and (spaced or self.next.kind != "name" or self.next.text in NAMES))

    def raised(self) -> Tree:
        token = self.take()
        if not re.fullmatch(r"[-+]?\d+", token.text):
            raise self.place(token).error("this raised exponent is not a whole number. Write it after ^.")
        number = Tree("number", token.text.lstrip("+-"), (), self.place(token))
        return Tree("sum", "-", (number,), number.place) if token.text[0] == "-" else number

    def atom(self) -> Tree:
        kind = self.next.kind
        if kind == "number":
            token = self.take()
            return Tree("number", token.text, (), self.place(token))
        if kind == "name":
            return self.call() if self.next.text in NAMES else self.name()
        if kind in CLOSERS:
            return self.bracket()[0]
        if kind == "|":
            place = self.place(self.take())
            outer, self.in_bars = self.in_bars, True
            inside = self.sum()
            self.in_bars = outer
            if self.next.kind != "|":
                raise self.unexpected(f"a '|' to close the one at column {place.column}")
            self.take()
            return Tree("call", "abs", (inside,), place)
        if kind in ("√", "∛"):
            return self.root()
        if kind == "frac":
            place = self.place(self.take())
            return Tree("product", "*/", (self.braces(), self.braces()), place)
        raise self.unexpected("a number, a name or '('", "Add the missing term, or remove the extra symbol.")

    def braces(self) -> Tree:
        if self.next.kind != "{":
            raise self.unexpected("'{', as in \\frac{1}{2}")
        return self.bracket()[0]

    def bracket(self, several: bool = False) -> list[Tree]:
        closer = CLOSERS[self.take().kind]
        outer, self.in_bars = self.in_bars, False
        parts = [self.sum()]
        while several and self.next.kind == ",":
            self.take()
            parts.append(self.sum())
        if self.next.kind != closer:
            raise self.unexpected(f"an operator or '{closer}'")
        self.take()
        self.in_bars = outer
        return parts

    def root(self) -> Tree:
        sign = self.take()
        place, name = self.place(sign), "sqrt" if sign.kind == "√" else "cbrt"
        if sign.text == r"\sqrt" and self.next.kind == "[":
            index = self.bracket()[0]
            exponent = Tree("product", "*/", (Tree("number", "1", (), place), index), place)
            return Tree("power", "", (self.braces(), exponent), place)
        if self.next.kind in CLOSERS:
            return Tree("call", name, (self.bracket()[0],), place)
        inside = self.signed()
        if self.factor_follows() and self.next.kind not in ("√", "∛"):
            under, rest = show(inside), show(self.signed(), ("sum",))
            raise self.two_readings(sign, f"{name}({under})*{rest}", f"{name}({under}*{rest})")
        return Tree("call", name, (inside,), place)

    def name(self) -> Tree:
        token = self.take()
        name, place = token.text, self.place(token)
        if self.next.kind in ("(", "["):
            inside = self.tokens[self.at + 1]
            alone = self.tokens[self.at + 2].kind in (")", "]", ",")
            if name == "in" and name not in self.plain_names:
                raise place.error("'in' is not supported. Write a range as 0 <= x <= 1.")
            if alone and inside.text.isdigit() and name != "pi":
                raise place.error(
                    f"'{name}' is followed by {inside.text} in brackets. "
                    f"Write {name}{inside.text} for an unknown, or {name}*{inside.text} to multiply."
                )
            word = sum(map(str.isalpha, name.partition("_")[0])) > 2 or name.lower() in (*NAMES, "lg", "tg")
            if name not in self.plain_names and name != "pi" and (word or alone):
                hint = suggestion(name, NAMES)
                defined = alone and self.at == 1 and self.tokens[min(4, len(self.tokens) - 1)].kind == "="
                if defined and not hint:
                    raise place.error(
                        f"'{name}' is not a known function, and functions cannot be defined. Write the "
                        f"equation itself, as in x^3 - 2x = 5; or {name}*(...) to multiply."
                    )
                raise place.error(f"'{name}' is not a known function.{hint} To multiply, write {name}*(...).")
        return Tree("name", name, (), place)

    def call(self) -> Tree:
        token = self.take()
        name, place = NAMES[token.text], self.place(token)
        exponent = None
        if self.next.kind == "raised":
            exponent = self.raised()
        elif self.next.kind == "^":
            self.take()
            exponent = self.bracket()[0] if self.next.kind in CLOSERS else self.plain_number(name)
        if exponent and exponent.kind != "number":
            raise self.two_readings(token, "the inverse function (such as asin(x))", f"1/{name}(x)")
        least, most = arity(name)
        parts = self.bracket(several=most > 1) if self.next.kind in CLOSERS else [self.bare_argument(token)]
        if not least <= len(parts) <= most:
            raise place.error(f"{name} takes {'at least ' * (most > least)}{least} arguments: {name}(a, b).")
        tree = (
            Tree("power", "", tuple(parts), place)
            if name == "pow"
            else Tree("call", name, tuple(parts), place)
        )
        return Tree("power", "", (tree, exponent), place) if exponent else tree

    def plain_number(self, function: str) -> Tree:
        if self.next.kind != "number":
            raise self.unexpected(
                "a plain power", f"Write {function}^2(x), 1/{function}(x), or an inverse as in asin(x)."
            )
        return self.atom()

    def bare_argument(self, function: Token) -> Tree:
        """The argument in 'sin 2x'."""
        if not self.factor_follows():
            raise self.place(function).error(
                f"'{function.text}' is a function. Write {function.text}(x), or choose another name."
            )
        parts = [self.signed()]
        while self.next.kind == "name" and self.next.text not in NAMES and parts[-1].kind != "name":
            parts.append(self.signed())
        tree = (
            parts[0] if len(parts) == 1 else Tree("product", "*" * len(parts), tuple(parts), parts[0].place)
        )
        if self.next.kind == "/" or (self.factor_follows() and self.next.text not in NAMES):
            operator = self.take().kind if self.next.kind == "/" else "*"
            name, inside, rest = function.text, show(tree), operator + show(self.signed(), ("sum",))
            raise self.two_readings(function, f"{name}({inside}){rest}", f"{name}({inside}{rest})")
        return tree


def read(text: str, known_names: tuple[str, ...] = ()) -> list[Statement]:
    """The statements of a text. `known_names` are names that are certainly not functions."""
    lines = [(line, source, settle_marks(tokens, line, source)) for line, source, tokens in tokenize(text)]
    plain_names = set(known_names)
    for _, _, tokens in lines:
        pairs = zip(tokens, tokens[1:], strict=False)
        plain_names.update(a.text for a, b in pairs if a.kind == "name" and b.kind not in ("(", "["))
    return [
        statement
        for line, source, tokens in lines
        for statement in _Parser(line, source, tokens, plain_names).statements()
    ]
