r"""LaTeX's \int, \sum and \prod."""

from eqsolve.language.expressions import ExpressionParser
from eqsolve.language.tokens import CLOSERS, RELATIONS, SEPARATORS, Token
from eqsolve.language.tree import Tree, limit_of_integral
from eqsolve.language.vocabulary import bracket_ends

_INTEGRAL = r"\int_0^1 t^2 dt"
_SERIES = r"\sum_{i=1}^{3} x[i]"
_STOPS = (*RELATIONS, *SEPARATORS, *CLOSERS.values(), "end")


class BigOperators(ExpressionParser):
    def big_operator(self) -> Tree:
        operator = self.take()
        return self._integral(operator) if operator.kind == "int" else self._series(operator)

    def _skip(self, kind: str, example: str) -> None:
        if self.next.kind != kind:
            raise self.unexpected(f"'{kind}'", f"Write it as in {example}.")
        self.take()

    def _limit(self, example: str) -> Tree:
        if self.next.kind in ("{", "("):
            return self.bracket()[0]
        if self.next.kind not in ("number", "name"):
            raise self.unexpected("a limit", f"Write it as in {example}.")
        token = self.take()
        return Tree(token.kind, token.text, (), self.place(token))

    def _series(self, operator: Token) -> Tree:
        for kind in ("_", "{"):
            self._skip(kind, _SERIES)
        name = self.next
        for kind in ("name", "="):
            self._skip(kind, _SERIES)
        first = self.sum()
        for kind in ("}", "^"):
            self._skip(kind, _SERIES)
        loop = Tree("loop", name.text, (first, self._limit(_SERIES)), self.place(name))
        return Tree(
            "series", "sum" if operator.text == r"\sum" else "prod", (self.product(), loop), loop.place
        )

    def _differential(self, operator: Token) -> range:
        """The indices of the dt that closes this integral, and not one inside it or after it."""
        tokens = self.tokens
        found: list[range] = []
        inner = 0  # the integrals that were opened since, and are not yet closed
        at = self.at
        while tokens[at].kind not in _STOPS:
            token = tokens[at]
            is_apart = token.text == "d" and tokens[at + 1].kind == "name"
            is_joined = token.kind == "name" and token.text.startswith("d") and len(token.text) > 1
            if token.kind == "int":
                if found:
                    break
                inner += 1
            elif is_apart or is_joined:
                if inner:
                    inner -= 1
                else:
                    found.append(range(at, at + 1 + is_apart))
                at += is_apart
            at = bracket_ends(tokens, at) + 1 if token.kind in CLOSERS else at + 1
        if len(found) != 1:
            raise self.place(operator).error(
                f"an integral needs one differential, at its end. "
                f"Write {_INTEGRAL}, or integral(t^2, t, 0, 1)."
            )
        return found[0]

    def _integral(self, operator: Token) -> Tree:
        self._skip("_", _INTEGRAL)
        low = self._limit(_INTEGRAL)
        self._skip("^", _INTEGRAL)
        high = self._limit(_INTEGRAL)
        differential = self._differential(operator)
        variable = self.tokens[differential[-1]].text
        if len(differential) == 1:
            variable = variable.removeprefix("d")
        # The parser has no rule for this kind of token, so the integrand stops before it.
        self.tokens = [
            token._replace(kind="differential") if at in differential else token
            for at, token in enumerate(self.tokens)
        ]
        self.next = self.tokens[self.at]
        integrand = Tree("number", "1", (), low.place) if self.at in differential else self.sum()
        for _ in differential:
            self._skip("differential", _INTEGRAL)
        parts = (integrand, limit_of_integral(low), limit_of_integral(high))
        return Tree("integral", variable, parts, self.place(operator))
