"""Decides whether `&` and LaTeX's wide spaces part two statements, or only lay one out.

`x &= 1` is aligned, and `x > 0 & y > 0` is two statements. A mark parts statements when it stands
between two operands and there is a relation on each side of it.
"""

from eqsolve.language.tokens import RELATIONS, STARTS_FACTOR, Place, Token

_MARKS = ("&", "gap")
_SEPARATORS = (";", ",", "and")
_ENDS_OPERAND = ("number", "name", "raised", "°", ")", "]", "}", "|")
_STARTS_OPERAND = (*STARTS_FACTOR, "|")
_SIGNS = ("+", "-")


def _merged(tokens: list[Token]) -> list[Token]:
    """A run of marks becomes one, which is `&` if any of them is."""
    merged: list[Token] = []
    for token in tokens:
        if not (token.kind in _MARKS and merged and merged[-1].kind in _MARKS):
            merged.append(token)
        elif token.kind == "&":
            merged[-1] = token
    return merged


def _relation_follows(tokens: list[Token]) -> list[bool]:
    """For each token, whether a relation comes before the next place where a statement could start."""
    answers: list[bool] = []
    follows = False
    following = "end"
    for token in reversed(tokens):
        answers.append(follows)
        if token.kind in RELATIONS:
            follows = True
        elif token.kind in _SEPARATORS or (token.kind in _MARKS and following in _STARTS_OPERAND):
            follows = False
        following = token.kind
    return answers[::-1]


def settle_marks(tokens: list[Token], line: int, source: str) -> list[Token]:
    """The tokens of a line, with each mark dropped or turned into `and`."""
    if not any(token.kind in _MARKS for token in tokens):
        return tokens
    tokens = _merged(tokens)
    relation_follows = _relation_follows(tokens)
    kept: list[Token] = []
    relation_precedes = False
    for index, token in enumerate(tokens):
        if token.kind in _MARKS:
            following = tokens[index + 1].kind
            if not kept or kept[-1].kind not in _ENDS_OPERAND or following not in (*_STARTS_OPERAND, *_SIGNS):
                continue
            if not (relation_precedes and relation_follows[index]):
                if token.kind == "&" and following not in _SIGNS:
                    raise Place(line, token.start + 1, source).error(
                        "this '&' does not stand between two relations. Write each in full, "
                        "as in x > 0 & y > 0; or write * to multiply."
                    )
                continue
            token = token._replace(kind="and")
        if token.kind in (*RELATIONS, *_SEPARATORS):
            relation_precedes = token.kind in RELATIONS
        kept.append(token)
    return kept
