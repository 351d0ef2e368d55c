"""Arithmetic on graph nodes with Python's operators, so that a formula can be written as on paper."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol, TypeAlias

Rational: TypeAlias = int | Fraction


class Builder(Protocol):
    """What makes nodes: a graph, or a wrapper that also notes where they are defined."""

    pi: int

    def number(self, q: Rational) -> int: ...
    def sum(self, parts: Iterable[tuple[int, Rational]], constant: Rational = 0) -> int: ...
    def product(self, parts: Iterable[tuple[int, int]], coefficient: Rational = 1) -> int: ...
    def call(self, function: str, *arguments: int) -> int: ...
    def is_constant(self, node: int) -> bool: ...


@dataclass(frozen=True)
class Term:
    builder: Builder
    node: int

    def _term(self, node: int) -> "Term":
        return Term(self.builder, node)

    def _node_of(self, other: "Term | Rational") -> int:
        return other.node if isinstance(other, Term) else self.builder.number(other)

    @property
    def pi(self) -> "Term":
        return self._term(self.builder.pi)

    @property
    def is_constant(self) -> bool:
        return self.builder.is_constant(self.node)

    def number(self, q: Rational) -> "Term":
        return self._term(self.builder.number(q))

    def call(self, function: str, *others: "Term | Rational") -> "Term":
        """A function with this term as its first argument."""
        return self._term(self.builder.call(function, self.node, *map(self._node_of, others)))

    def __add__(self, other: "Term | Rational") -> "Term":
        return self._term(self.builder.sum([(self.node, 1), (self._node_of(other), 1)]))

    def __sub__(self, other: "Term | Rational") -> "Term":
        return self._term(self.builder.sum([(self.node, 1), (self._node_of(other), -1)]))

    def __rsub__(self, other: Rational) -> "Term":
        return self._term(self.builder.sum([(self.node, -1)], other))

    def __neg__(self) -> "Term":
        return 0 - self

    def __mul__(self, other: "Term | Rational") -> "Term":
        return self._term(self.builder.product([(self.node, 1), (self._node_of(other), 1)]))

    def __truediv__(self, other: "Term | Rational") -> "Term":
        return self._term(self.builder.product([(self.node, 1), (self._node_of(other), -1)]))

    def __rtruediv__(self, other: Rational) -> "Term":
        return self._term(self.builder.product([(self.node, -1)], other))

    def __pow__(self, exponent: int) -> "Term":
        return self._term(self.builder.product([(self.node, exponent)]))

    __radd__ = __add__
    __rmul__ = __mul__
