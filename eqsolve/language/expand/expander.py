"""Expands trees.

A list is defined whole, as z is by z = [1, 2]. A family is a name that only stands with subscripts, as T does
in T[i] = ...; it too can be used whole, in a sum, a range, a question, or beside a list.
"""

import itertools
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from eqsolve.language.expand.counting import Constants, quickly
from eqsolve.language.expand.definitions import take_functions
from eqsolve.language.expand.values import (
    Subscripts,
    Value,
    each,
    element_name,
    elements,
    named_like,
    shape_of,
    whole_number,
)
from eqsolve.language.tokens import Place
from eqsolve.language.tree import BOUND_MARK, Statement, Tree, names_in, show, walk
from eqsolve.language.vocabulary import Vocabulary
from eqsolve.model import limits

_LEAVES = ("number", "infinity", "ask", "fluid")


class Argument(NamedTuple):
    value: Value
    size: int = 1


class Scope(NamedTuple):
    names: Mapping[str, Argument] = {}  # of loops, integrals and a function's parameters
    whole: bool = False  # a family's bare name stands for all its members
    repeats: int = 1  # how often the loops around it run


def size_of(*trees: Tree) -> int:
    return sum(1 for _ in walk(*trees))


class Expander:
    def __init__(
        self, statements: list[Statement], vocabulary: Vocabulary, given: Mapping[str, Any], swept: set[str]
    ) -> None:
        self.functions, self.statements, self.notes = take_functions(statements)
        self.indexed = vocabulary.indexed
        self.constants = Constants(self._definition, given, swept)
        self.definitions: dict[str, Statement] = {}
        for statement in self.statements:
            left, right = statement.sides[0], statement.sides[-1]
            if statement.relations == ("=",) and right.kind != "ask" and not statement.loops:
                self.definitions.setdefault(show(left).replace(" ", ""), statement)
        self.possible_lists = vocabulary.lists
        self.mentioned = {tree.text for statement in statements for tree in walk(*statement.sides)}
        self.given_lengths = {name: len(value) for name, value in given.items() if isinstance(value, list)}
        self.right_sides: dict[str, Value | None] = {}  # None while it is being expanded
        self.uses: dict[str, dict[Subscripts, Place]] = {}
        self.used_whole: dict[str, tuple[int, Place]] = {}  # with the number of members then known
        self.used_alone: dict[str, Place] = {}
        self.spent = 0
        self.integrals = itertools.count()

    # Names

    def right_side(self, name: str) -> Value | None:
        if name in self.definitions and name not in self.right_sides:
            self.right_sides[name] = None
            statement = self.definitions[name]
            self.right_sides[name] = self.value(statement.sides[1], Scope(whole=name in self.possible_lists))
        return self.right_sides.get(name)

    def _definition(self, name: str) -> Tree | None:
        """Of a plain name, or of an element."""
        stem = name.partition("[")[0]
        whole = self.right_side(stem) if stem in self.possible_lists else None
        if stem != name and isinstance(whole, list):
            return next((tree for at, tree in elements(whole) if element_name(stem, at) == name), None)
        value = self.right_side(name)
        return None if isinstance(value, list) or (value and value.kind == "uncertain") else value

    def list_named(self, name: str, place: Place) -> Value | None:
        if name in self.given_lengths:
            return named_like([Tree("number", "0", (), place)] * self.given_lengths[name], name, place)
        value = self.right_side(name) if name in self.possible_lists else None
        return named_like(value, name, place) if isinstance(value, list) else None

    def _family(self, name: str, place: Place) -> Value:
        members = sorted(self.uses[name])
        self.used_whole.setdefault(name, (len(members), place))
        return [Tree("name", element_name(name, subscripts), (), place) for subscripts in members]

    def _name(self, tree: Tree, scope: Scope) -> Value:
        name = tree.text
        if name in scope.names:
            self._spend(scope.names[name].size, tree)
            return scope.names[name].value
        if name not in self.indexed:
            return tree
        value = self.list_named(name, tree.place)
        if value is None and scope.whole and name in self.uses:
            value = self._family(name, tree.place)
        if value is None:
            self.used_alone.setdefault(name, tree.place)
            return tree
        self._spend(len(value), tree)
        return value

    def _whole(self, tree: Tree, scope: Scope) -> int:
        def value_of(name: str) -> Tree | None:
            value = scope.names[name].value if name in scope.names else None
            return None if isinstance(value, list) else value

        quick = quickly(tree, value_of)
        return self.constants.whole(self._single(tree, scope), tree) if quick is None else quick

    def _single(self, tree: Tree, scope: Scope) -> Tree:
        value = self.value(tree, scope)
        if isinstance(value, list):
            raise tree.place.error(f"{show(tree)} is a list, where one value is needed. Give it an index.")
        return value

    def _element(self, tree: Tree, scope: Scope) -> Tree:
        subscripts = tuple(self._whole(part, scope) for part in tree.parts)
        if tree.text in scope.names:  # a function's parameter
            found = dict(elements(self._name(tree, scope))).get(subscripts)
            if found is None:
                raise tree.place.error(
                    f"{element_name(tree.text, subscripts)} is not in this argument. Check it."
                )
            return found
        self.uses.setdefault(tree.text, {}).setdefault(subscripts, tree.place)
        return Tree("name", element_name(tree.text, subscripts), (), tree.place)

    # Constructs

    def _too_long(self, tree: Tree) -> Exception:
        return tree.place.error(
            f"written out, the text would have over {limits.EXPANSION:,} numbers, names and operations. "
            "Use shorter loops, or give repeated parts names."
        )

    def _spend(self, size: int, tree: Tree) -> None:
        self.spent += size
        if self.spent > limits.EXPANSION:
            raise self._too_long(tree)

    def scopes(self, loops: tuple[Tree, ...], scope: Scope, size: int) -> Iterator[Scope]:
        """One for each turn of the loops, around something of this size."""
        if not loops:
            yield scope
            return
        loop = loops[0]
        first, last = (self._whole(end, scope) for end in loop.parts)
        if last < first - 1:
            raise loop.place.error(f"this loop runs from {first} down to {last}. Put the lower end first.")
        repeats = scope.repeats * (last - first + 1)
        if repeats * size > limits.EXPANSION:
            raise self._too_long(loop)
        for value in range(first, last + 1):
            self._spend(1, loop)
            names = {**scope.names, loop.text: Argument(whole_number(value, loop.place))}
            yield from self.scopes(loops[1:], Scope(names, scope.whole, repeats), size)

    def _series(self, tree: Tree, scope: Scope) -> Value:
        term, *loops = tree.parts
        if loops:
            terms = [self.value(term, inner) for inner in self.scopes(tuple(loops), scope, size_of(term))]
        else:
            value = self.value(term, scope._replace(whole=True))
            if not isinstance(value, list):
                raise tree.place.error(
                    f"{show(term)} is no list. Write {tree.text}(x[i], i = 1..3), "
                    f"or {tree.text}*(...) to multiply."
                )
            terms = [element for _, element in elements(value)]
        kind, sign, empty = ("sum", "+", 0) if tree.text == "sum" else ("product", "*", 1)
        if len(terms) < 2:
            return terms[0] if terms else whole_number(empty, tree.place)
        return each(lambda parts: Tree(kind, sign * len(parts), parts, tree.place), terms, tree.place)

    def _apply(self, tree: Tree, scope: Scope) -> Value:
        function = self.functions[tree.text]
        if len(tree.parts) != len(function.parameters):
            raise tree.place.error(f"this call does not match {show(function.heading)}. Give each argument.")
        names = {}
        for parameter, part in zip(function.parameters, tree.parts, strict=True):
            before = self.spent
            names[parameter] = Argument(self.value(part, scope), self.spent - before)
        return self.value(function.body, scope._replace(names=names))

    def _integral(self, tree: Tree, scope: Scope) -> Value:
        variable = f"{tree.text}{BOUND_MARK}{next(self.integrals)}"
        integrand, *ends = tree.parts
        names = {**scope.names, tree.text: Argument(Tree("bound", variable, (), tree.place))}
        parts = [
            self.value(integrand, scope._replace(names=names)),
            *(self.value(end, scope) for end in ends),
        ]
        return each(lambda parts: Tree("integral", variable, parts, tree.place), parts, tree.place)

    def _taken_branch(self, tree: Tree, scope: Scope) -> Tree | None:
        """A case on a loop's index is decided here, since the other branch may have an index out of range."""
        condition, yes, no = tree.parts
        if names_in(condition).isdisjoint(scope.names):
            return None
        expanded = self.value(condition, scope)
        if isinstance(expanded, list) or any(part.kind == "bound" for part in walk(expanded)):
            return None
        depends_on_indices_alone = not names_in(expanded) or any(
            part.kind == "index" for part in walk(yes, no)
        )
        truth = self.constants.truth(expanded) if depends_on_indices_alone else None
        return None if truth is None else yes if truth else no

    def _list(self, tree: Tree, scope: Scope) -> Value:
        items = [self.value(part, scope) for part in tree.parts]
        if len(set(map(shape_of, items))) > 1:
            raise tree.place.error("the rows of this list differ in length. Give each as many values.")
        return items

    def value(self, tree: Tree, scope: Scope) -> Value:
        self._spend(1, tree)
        match tree.kind:
            case "name":
                return self._name(tree, scope)
            case "index":
                return self._element(tree, scope)
            case "series":
                return self._series(tree, scope)
            case "apply":
                return self._apply(tree, scope)
            case "integral":
                return self._integral(tree, scope)
            case "list":
                return self._list(tree, scope)
            case "if" if branch := self._taken_branch(tree, scope):
                return self.value(branch, scope)
        if tree.kind in _LEAVES:
            return tree
        values = [self.value(part, scope) for part in tree.parts]

        def combine(parts: tuple[Tree, ...]) -> Tree:
            self._spend(any(isinstance(value, list) for value in values) * len(parts), tree)
            return Tree(tree.kind, tree.text, parts, tree.place)

        return each(combine, values, tree.place)
