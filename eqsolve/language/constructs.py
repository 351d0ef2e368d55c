"""The grammar beyond arithmetic: quantities, lists, sums, cases, integrals and fluid properties.

expression = sum ["if" condition "else" expression]
condition  = all {"or" all}
all        = comparison {"and" comparison}
factor     = power [unit | "%"] ["∠" power [unit]]
loop       = name "=" sum ".." sum
"""

import itertools

from eqsolve.language.latex import BigOperators
from eqsolve.language.tokens import RELATIONS, Token
from eqsolve.language.tree import Tree, limit_of_integral, names_in, show, walk
from eqsolve.language.units.catalogue import unit_of
from eqsolve.language.vocabulary import SERIES, bracket_ends, has_comma, opens_loop
from eqsolve.model import limits
from eqsolve.model.fluids import PROPERTIES, STATES

_STATE_SPELLINGS = {**{letter: letter for letter in STATES}, "p": "P", "Q": "x"}


def _is_plain_number(tree: Tree) -> bool:
    return names_in(tree) <= {"pi", "π", "e", "i", "j"} and all(
        part.kind != "quantity" for part in walk(tree)
    )


def _is_temperature(tree: Tree) -> bool:
    """On a scale whose zero is not absolute."""
    return tree.kind == "quantity" and bool(unit_of(tree.text).offset)


class ConstructParser(BigOperators):
    def expect(self, kind: str, example: str) -> Token:
        if self.next.kind != kind:
            raise self.unexpected(
                f"a {kind}" if kind == "name" else f"'{kind}'", f"Write it as in {example}."
            )
        return self.take()

    # Quantities

    def factor(self) -> Tree:
        first = self.next
        size = self.with_unit(first, self.power())
        if self.next.kind != "∠":
            return size
        self.take()
        is_bracketed = self.next.kind == "("
        angle = self.signed(self.power)
        if self.next.kind == "name" and self.next.text.startswith("deg"):
            raise self.place(self.next).error(f"write this angle as {show(angle)}°.")
        if angle.kind == "power" and not (is_bracketed and self.previous.kind == ")"):
            base, exponent = (show(part, ("sum", "product")) for part in angle.parts)
            raise self.two_readings(
                first, f"({show(size)}∠{base})^{exponent}", f"{show(size)}∠({base}^{exponent})"
            )
        if self.next.kind == "unit" and not unit_of(self.next.text).dimension:
            angle = self.with_unit(first, angle)
        if self.previous.kind in ("number", "name") and (
            self.next.kind in ("*", "/") or self.factor_follows()
        ):
            operator = self.take().kind if self.next.kind in ("*", "/") else "*"
            rest = operator + show(self.signed(), ("sum",))
            raise self.two_readings(
                first, f"{show(size)}∠({show(angle)}{rest})", f"({show(size)}∠{show(angle)}){rest}"
            )
        return self.with_unit(first, Tree("polar", "", (size, angle), size.place))

    def with_unit(self, first: Token, tree: Tree) -> Tree:
        if self.next.kind not in ("unit", "%"):
            return tree
        unit = self.take()
        text = "%" if unit.kind == "%" else unit.text
        is_group = self.tokens[self.at - 2].kind in (")", "]", "}") and tree.kind != "power"
        if not (is_group or _is_plain_number(tree)):
            raise self.place(unit).error(
                f"a unit follows a number, not {show(tree)}. Write {show(tree)}*1 [{text}] to multiply by it."
            )
        if unit.kind == "%" and self.factor_follows():
            raise self.place(unit).error(
                "% is a percentage. Write * to multiply, and start a comment with #."
            )
        if self.next.kind in ("^", "raised"):
            self.take()
            raise self.two_readings(first, f"{show(tree)} [{text}^2]", f"({show(tree)} [{text}])^2")
        return Tree("quantity", text, (tree,), tree.place)

    def with_own_sign(self, tree: Tree) -> Tree | None:
        """-15 [degC] is 258.15 K, and not the negative of 288.15 K."""
        if _is_temperature(tree):
            return tree._replace(parts=(Tree("sum", "-", tree.parts, tree.place),))
        if tree.kind == "product" and (first := self.with_own_sign(tree.parts[0])):
            return tree._replace(parts=(first, *tree.parts[1:]))
        return None

    def check_factor(self, before: Tree, operator: str, factor: Tree, first: Token) -> None:
        """In 1/2 [in] and 1.5*10^2 [degC], the unit may be meant for the whole number."""
        if factor.kind != "quantity" or first.kind != "number" or factor.text == "rad":
            return
        if (operator == "/" or _is_temperature(factor)) and _is_plain_number(before):
            left, number = show(before, ("sum", "product")), show(factor.parts[0])
            unit = f"[{factor.text}]"
            raise before.place.error(
                f"'{left}{operator}{number} {unit}' can be read in two ways. "
                f"Write ({left}{operator}{number}) {unit} or {left}{operator}({number} {unit})."
            )

    # Cases

    def expression(self) -> Tree:
        tree = self.sum()
        cases: list[tuple[Tree, Tree]] = []
        while self.next.kind == "if":
            if len(cases) == limits.NESTING:
                raise self.place(self.next).error(f"there are more than {limits.NESTING} cases in a row.")
            self.take()
            condition = self.condition()
            self.expect("else", "a if x < 1 else b")
            cases.append((condition, tree))
            tree = self.sum()
        for condition, value in reversed(cases):
            tree = Tree("if", "", (condition, value, tree), value.place)
        return tree

    def condition(self) -> Tree:
        alternatives = [self.conjunction()]
        while self.next.kind == "or":
            self.take()
            alternatives.append(self.conjunction())
        return _joined("or", alternatives)

    def conjunction(self) -> Tree:
        comparisons = self.comparisons()
        while self.next.kind == "and":
            self.take()
            comparisons += self.comparisons()
        return _joined("and", comparisons)

    def comparisons(self) -> list[Tree]:
        """Two for 0 < x < 1."""
        if self.next.kind == "(" and self.holds_condition():
            self.take()
            condition = self.condition()
            self.expect(")", "if((x < 1), a, b)")
            return [condition]
        sides = [self.sum()]
        relations = []
        while self.next.kind in RELATIONS:
            relations.append(self.take().kind)
            sides.append(self.sum())
        if not relations:
            raise self.unexpected("a comparison", "Write it as in if(x < 1, a, b).")
        pairs = zip(relations, itertools.pairwise(sides), strict=True)
        return [Tree("compare", relation, pair, pair[0].place) for relation, pair in pairs]

    def holds_condition(self) -> bool:
        """Whether the next bracket is a whole condition, and not the start of one side."""
        after = self.tokens[bracket_ends(self.tokens, self.at) + 1]
        return after.kind in ("and", "or", "else", ",", ")")

    def choice(self) -> Tree:
        example = "if(x < 1, a, b)"
        place = self.place(self.take())
        self.expect("(", example)
        with self.within_brackets():
            parts = [self.condition()]
            for _ in range(2):
                self.expect(",", example)
                parts.append(self.expression())
        self.expect(")", example)
        return Tree("if", "", tuple(parts), place)

    # Lists, sums and calls

    def loop(self) -> Tree:
        example = "for i = 1..10"
        name = self.expect("name", example)
        if self.next.text not in ("=", "in"):
            raise self.unexpected("'='", f"Write it as in {example}.")
        self.take()
        first = self.sum()
        self.expect("..", example)
        return Tree("loop", name.text, (first, self.sum()), self.place(name))

    def further_loops(self) -> list[Tree]:
        loops = []
        while self.next.kind in (",", "for") and (
            self.next.kind == "for" or opens_loop(self.tokens, self.at + 1)
        ):
            self.take()
            loops.append(self.loop())
        return loops

    def atom(self) -> Tree:
        token = self.next
        following = self.peek(1).kind
        if token.kind == "name" and following == "[" and token.text in self.vocabulary.indexed:
            return self.element()
        if token.kind == "name" and following in ("(", "["):
            if token.text in self.vocabulary.defined:
                return Tree("apply", self.take().text, tuple(self.bracket(several=True)), self.place(token))
            if token.text in self.vocabulary.constructs and self.opens_construct():
                return self.construct()
        if token.kind == "[" and has_comma(self.tokens, self.at):
            return Tree("list", "", tuple(self.bracket(several=True)), self.place(token))
        if token.kind == "if":
            return self.choice()
        if token.kind in ("int", "series"):
            return self.big_operator()
        return super().atom()

    def element(self) -> Tree:
        name = self.take()
        subscripts = self.bracket(several=True)
        while self.next.kind == "[" and self.previous.stop == self.next.start:  # A[i][j]
            subscripts += self.bracket(several=True)
        return Tree("index", name.text, tuple(subscripts), self.place(name))

    def opens_construct(self) -> bool:
        """cp(T2 - T1) is a product."""
        return self.next.text not in PROPERTIES or has_comma(self.tokens, self.at + 1)

    def construct(self) -> Tree:
        name = self.take()
        opening = self.at
        self.take()
        with self.within_brackets():
            if name.text in SERIES:
                tree = Tree("series", name.text, (self.expression(), *self.further_loops()), self.place(name))
                example = f"{name.text}(x[i], i = 1..3)"
            elif name.text == "integral":
                example = "integral(t^2, t, 0, x)"
                tree = self.integral(name, example)
            else:
                example = f"{name.text}(Water, T=300, P=1e5)"
                tree = self.fluid_property(name, example)
        self.expect(self.tokens[bracket_ends(self.tokens, opening)].kind, example)
        return tree

    def integral(self, name: Token, example: str) -> Tree:
        parts = [self.expression()]
        self.expect(",", example)
        variable = self.expect("name", example)
        for _ in range(2):
            self.expect(",", example)
            parts.append(limit_of_integral(self.sum()))
        return Tree("integral", variable.text, tuple(parts), self.place(name))

    def fluid_property(self, name: Token, example: str) -> Tree:
        fluid = self.expect("name", example)
        if self.next.kind == "-":
            raise self.place(self.next).error("a fluid's name has no hyphen. Write it as in R134a.")
        states: dict[str, Tree] = {}
        for _ in range(2):
            self.expect(",", example)
            keyword = self.expect("name", example)
            letter = _STATE_SPELLINGS.get(keyword.text)
            if letter is None or letter in states or self.next.kind != "=":
                raise self.place(keyword).error(
                    f"give the state by two of {', '.join(STATES)}. Write it as in {example}."
                )
            self.take()
            states[letter] = Tree("state", letter, (self.expression(),), self.place(keyword))
        parts = (Tree("fluid", fluid.text, (), self.place(fluid)), *states.values())
        return Tree("property", name.text, parts, self.place(name))


def _joined(word: str, parts: list[Tree]) -> Tree:
    return parts[0] if len(parts) == 1 else Tree("logic", word, tuple(parts), parts[0].place)
