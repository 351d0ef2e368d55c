"""Tokens -> the tree of an expression, by recursive descent. Text with two common readings is refused.

sum     = product {("+" | "-") product}
product = signed {["*" | "/"] signed}
signed  = {"+" | "-"} factor
power   = atom ["!"] [raised digits] ["°"] ["^" {"+" | "-"} power]
atom    = number | name | call | bracket | "|" sum "|" | root | fraction
"""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from eqsolve.core.errors import suggestion
from eqsolve.language.cursor import Cursor
from eqsolve.language.tokens import CLOSERS, SIGNS, STARTS_FACTOR, Line, Token
from eqsolve.language.tree import Tree, from_degrees, show
from eqsolve.language.vocabulary import Vocabulary, has_comma
from eqsolve.model import limits
from eqsolve.model.fluids import PROPERTIES
from eqsolve.model.functions import NAMES, SPELLINGS, arity

_ROOT_SIGNS = {"√": "sqrt", "∛": "cbrt"}
_TEMPERATURE_SCALES = ("C", "F", "K")
_FOREIGN_FUNCTIONS = ("lg", "tg")  # log10 and tan in some countries' books
_STANDARD_NORMAL = {"normcdf": "normcdf((x - mu)/sigma)", "norminv": "mu + sigma*norminv(p)"}
_LETTERS_IN_A_WORD = 3


def _resembles_function(name: str) -> bool:
    """Whether the name is a word, or a function in other letters. `k` and `Re_max` are neither."""
    stem = name.partition("_")[0]
    letters = [character for character in stem if character.isalpha()]
    return len(letters) >= _LETTERS_IN_A_WORD or name.lower() in (*NAMES, *_FOREIGN_FUNCTIONS)


class ExpressionParser(Cursor):
    """Each method that returns a tree reads one rule of the grammar, starting at the next token."""

    def __init__(self, line: Line, vocabulary: Vocabulary) -> None:
        super().__init__(line)
        self.vocabulary = vocabulary
        self.functions = vocabulary.builtin
        self.depth = 0
        self.in_bars = False  # if so, the next | closes an absolute value instead of opening one

    # The grammar of constructs widens these four.

    def expression(self) -> Tree:
        return self.sum()

    def factor(self) -> Tree:
        return self.power()

    def with_own_sign(self, tree: Tree) -> Tree | None:
        """The tree with a minus sign taken into it, where that differs from its negative."""
        return None

    def check_factor(self, before: Tree, operator: str, factor: Tree, first: Token) -> None:
        """`first` is the factor's first token."""

    def sum(self) -> Tree:
        place = self.place(self.next)
        signs = self.take().kind if self.next.kind in SIGNS else "+"
        is_bare = self.next.kind == "number"
        parts = [self.product()]
        if signs == "-" and is_bare and (negative := self.with_own_sign(parts[0])):
            signs = "+"
            parts = [negative]
        while self.next.kind in SIGNS:
            signs += self.take().kind
            parts.append(self.product())
        return parts[0] if signs == "+" else Tree("sum", signs, tuple(parts), place)

    def factor_follows(self) -> bool:
        return self.next.kind in STARTS_FACTOR or (self.next.kind == "|" and not self.in_bars)

    def product(self) -> Tree:
        starts = [self.next]  # the first token of each part
        parts = [self.signed()]
        operators = "*"
        while True:
            if self.next.kind in ("*", "/"):
                operators += self.take().kind
            elif self.factor_follows():
                self.refuse_number_as_factor(parts)
                if operators.endswith("/"):  # as in 1/2x
                    rest = show(self.signed(), ("sum",))
                    top, bottom = (show(part, ("sum", "product")) for part in parts[-2:])
                    raise self.two_readings(
                        starts[-2], f"({top}/{bottom})*{rest}", f"{top}/({bottom}*{rest})"
                    )
                operators += "*"
            else:
                break
            starts.append(self.next)
            parts.append(self.signed())
            self.check_factor(parts[-2], operators[-1], parts[-1], starts[-1])
        if len(parts) == 1:
            return parts[0]
        return Tree("product", operators, tuple(parts), parts[0].place)

    def refuse_number_as_factor(self, earlier: list[Tree]) -> None:
        """`2 x` is a product, but `x 2` and `1.8 x 10^-5` are mistakes."""
        if self.next.text == "10" and earlier[-1].text in ("x", "X") and earlier[0].kind == "number":
            raise earlier[-1].place.error("x is a name, not a times sign. Write 1.8e-5 or 1.8*10^-5.")
        if self.next.kind == "number":
            raise self.place(self.next).error(
                f"an operator is missing before '{self.next.text}'. Write * to multiply, or ^ for a power."
            )

    def signed(self, rule: Callable[[], Tree] | None = None) -> Tree:
        first = self.next
        # Every kind of nesting passes through here, so this check keeps Python's stack from overflowing.
        if self.depth > limits.NESTING:
            raise self.place(first).error(
                f"the expression is nested more than {limits.NESTING} deep. Give the inner parts names."
            )
        negative = False
        while self.next.kind in SIGNS:
            if self.take().kind == "-":
                negative = not negative
        is_bare = self.next.kind == "number"
        self.depth += 1
        tree = (rule or self.factor)()
        self.depth -= 1
        if not negative:
            return tree
        return (is_bare and self.with_own_sign(tree)) or Tree("sum", "-", (tree,), self.place(first))

    def power(self) -> Tree:
        first = self.next
        base = self.atom()
        if self.next.kind == "!":
            self.take()
            base = Tree("call", "factorial", (base,), base.place)
        if self.next.kind == "raised":
            base = Tree("power", "", (base, self.raised()), base.place)
        if self.next.kind == "°":
            degree_sign = self.take()
            if degree_sign.stop == self.next.start and self.next.text in _TEMPERATURE_SCALES:
                raise self.place(self.next).error("this temperature has no number. Write one as in 25°C.")
            base = from_degrees(base)
        if self.next.kind != "^":
            return base
        self.take()
        exponent = self.signed(self.power)  # a unit belongs to the whole of 10^5 [Pa]
        if self.exponent_runs_on(base, exponent):
            low = show(base, ("sum", "product"))
            high = show(exponent)
            rest = show(self.signed(), ("sum",))
            raise self.two_readings(first, f"{low}^({high}*{rest})", f"({low}^{high})*{rest}")
        return Tree("power", "", (base, exponent), base.place)

    def exponent_runs_on(self, base: Tree, exponent: Tree) -> bool:
        """Whether the next factor could be meant as part of the exponent, as in e^2x."""
        if not self.factor_follows() or self.next.kind == "number":  # `product` refuses a number
            return False
        if self.previous.kind in CLOSERS.values():  # e^(2)x
            return False
        spaced = self.previous.stop < self.next.start
        function_follows = self.next.text in self.functions
        if spaced and function_follows:  # e^x sin(x)
            return False
        is_monomial = exponent.kind == "number" and base.kind != "number" and base.text != "e"
        if not is_monomial:
            return True
        # x^2 y, x^2(y + 1) and x^2sin(y) are clear. Only x^2y is not.
        return self.next.kind == "name" and not spaced and not function_follows

    def raised(self) -> Tree:
        token = self.take()
        if not re.fullmatch(r"[-+]?\d+", token.text):
            raise self.place(token).error("this raised exponent is not a whole number. Write it after ^.")
        number = Tree("number", token.text.lstrip("+-"), (), self.place(token))
        return Tree("sum", "-", (number,), number.place) if token.text.startswith("-") else number

    def atom(self) -> Tree:
        kind = self.next.kind
        if kind == "number":
            token = self.take()
            return Tree("number", token.text, (), self.place(token))
        if kind == "name":
            return self.call() if self.next.text in self.functions else self.name()
        if kind in CLOSERS:
            return self.bracket()[0]
        if kind == "|":
            return self.bars()
        if kind in _ROOT_SIGNS:
            return self.root()
        if kind == "frac":
            place = self.place(self.take())
            return Tree("product", "*/", (self.braces(), self.braces()), place)
        raise self.unexpected("a number, a name or '('", "Add the missing term, or remove the extra symbol.")

    def bars(self) -> Tree:
        place = self.place(self.take())
        was_in_bars = self.in_bars
        self.in_bars = True
        inside = self.sum()
        self.in_bars = was_in_bars
        if self.next.kind != "|":
            raise self.unexpected(f"a '|' to close the one at column {place.column}")
        self.take()
        return Tree("call", "abs", (inside,), place)

    def braces(self) -> Tree:
        if self.next.kind != "{":
            raise self.unexpected("'{', as in \\frac{1}{2}")
        return self.bracket()[0]

    @contextmanager
    def within_brackets(self) -> Iterator[None]:
        was_in_bars = self.in_bars
        self.in_bars = False
        yield
        self.in_bars = was_in_bars

    def bracket(self, several: bool = False) -> list[Tree]:
        """The expression in a pair of brackets; with `several`, all those that commas separate there."""
        closer = CLOSERS[self.take().kind]
        with self.within_brackets():
            parts = [self.expression()]
            while several and self.next.kind == ",":
                self.take()
                parts.append(self.expression())
        if self.next.kind != closer:
            raise self.unexpected(f"an operator or '{closer}'")
        self.take()
        return parts

    def root(self) -> Tree:
        sign = self.take()
        place = self.place(sign)
        name = _ROOT_SIGNS[sign.kind]
        if sign.text == r"\sqrt" and self.next.kind == "[":  # \sqrt[n]{x} is x^(1/n)
            (index,) = self.bracket()
            exponent = Tree("product", "*/", (Tree("number", "1", (), place), index), place)
            return Tree("power", "", (self.braces(), exponent), place)
        if self.next.kind in CLOSERS:
            return Tree("call", name, tuple(self.bracket()), place)
        inside = self.signed()
        if self.factor_follows() and self.next.kind not in _ROOT_SIGNS:  # √2x, but not √2√x
            under = show(inside)
            rest = show(self.signed(), ("sum",))
            raise self.two_readings(sign, f"{name}({under})*{rest}", f"{name}({under}*{rest})")
        return Tree("call", name, (inside,), place)

    def name(self) -> Tree:
        token = self.take()
        if self.next.kind in ("(", "[") and token.text != "pi":
            self.refuse_unknown_call(token)
        return Tree("name", token.text, (), self.place(token))

    def refuse_unknown_call(self, token: Token) -> None:
        """A name before a bracket multiplies it, as in `k(x + 1)`, unless it looks like a call or index."""
        name = token.text
        place = self.place(token)
        inside = self.peek(1)
        lone_argument = self.peek(2).kind in (")", "]", ",")
        if name == "in" and name not in self.vocabulary.plain:
            raise place.error("'in' is not supported. Write a range as 0 <= x <= 1.")
        is_word = _resembles_function(name) and name not in self.vocabulary.plain
        if lone_argument and inside.text.isdigit() and not is_word:
            raise place.error(
                f"'{name}' is followed by {inside.text} in brackets. "
                f"Write {name}{inside.text} for an unknown, or {name}*{inside.text} to multiply."
            )
        looks_like_call = lone_argument or _resembles_function(name)
        if name in self.vocabulary.plain or not looks_like_call:
            return
        hint = " Write 1/density(...)." if name == "volume" else suggestion(name, [*SPELLINGS, *PROPERTIES])
        raise place.error(
            f"'{name}' is not a known function.{hint} To multiply, write {name}*(...); "
            f"to define it, add a line such as {name}(x) = x^2."
        )

    def call(self) -> Tree:
        token = self.take()
        name = self.functions[token.text]
        place = self.place(token)
        exponent = self.exponent_of_function(name)
        if exponent and exponent.kind != "number":  # sin^(-1)(x)
            raise self.two_readings(token, "the inverse function (such as asin(x))", f"1/{name}(x)")
        least, most = arity(name)
        if name in _STANDARD_NORMAL and self.next.kind in CLOSERS and has_comma(self.tokens, self.at):
            raise place.error(f"{name} takes one argument. Write {_STANDARD_NORMAL[name]}.")
        parts = self.bracket(several=most > 1) if self.next.kind in CLOSERS else [self.bare_argument(token)]
        if not least <= len(parts) <= most:
            wanted = f"at least {least}" if most > least else str(least)
            example = "order, x" if name.startswith("bessel") else "a, b"
            raise place.error(f"{name} takes {wanted} arguments: {name}({example}).")
        if name == "pow":
            tree = Tree("power", "", tuple(parts), place)
        else:
            tree = Tree("call", name, tuple(parts), place)
        return Tree("power", "", (tree, exponent), place) if exponent else tree

    def exponent_of_function(self, function: str) -> Tree | None:
        """The 2 in `sin^2 x`, if there is one."""
        if self.next.kind == "raised":
            return self.raised()
        if self.next.kind != "^":
            return None
        self.take()
        if self.next.kind in CLOSERS:
            return self.bracket()[0]
        if self.next.kind != "number":
            raise self.unexpected(
                "a plain power", f"Write {function}^2(x), 1/{function}(x), or an inverse as in asin(x)."
            )
        return self.atom()

    def bare_argument(self, function: Token) -> Tree:
        """The argument in `sin 2x`. It ends with its first name."""
        name = function.text
        if not self.factor_follows():
            raise self.place(function).error(
                f"'{name}' is a function. Write {name}(x), or choose another name."
            )
        parts = [self.signed()]
        while self.next.kind == "name" and self.next.text not in self.functions and parts[-1].kind != "name":
            parts.append(self.signed())
        tree = parts[0]
        if len(parts) > 1:
            tree = Tree("product", "*" * len(parts), tuple(parts), tree.place)
        # `sin x/2` and `sin x y` are unclear, while `sin x cos y` is not.
        if self.next.kind == "/" or (self.factor_follows() and self.next.text not in self.functions):
            operator = self.take().kind if self.next.kind == "/" else "*"
            inside = show(tree)
            rest = operator + show(self.signed(), ("sum",))
            raise self.two_readings(function, f"{name}({inside}){rest}", f"{name}({inside}{rest})")
        return tree
