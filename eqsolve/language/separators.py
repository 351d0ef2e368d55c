"""Decides whether `&` and LaTeX's wide spaces part two statements, or only lay one out.

`x &= 1` is aligned, and `x > 0 & y > 0` is two statements. A mark parts statements when it stands
between two operands and there is a relation on each side of it.
"""

from eqsolve.language.tokens import RELATIONS, SEPARATORS, SIGNS, STARTS_FACTOR, Line, Place, Token

_MARKS = ("&", "gap")
_ENDS_OPERAND = ("number", "name", "raised", "°", "%", "!", ")", "]", "}", "|")
_STARTS_OPERAND = (*STARTS_FACTOR, "|")


def _merged(tokens: list[Token]) -> list[Token]:
    """A run of marks becomes one, which is `&` if any of them is."""
    merged: list[Token] = []
    for token in tokens:
        continues_run = token.kind in _MARKS and merged and merged[-1].kind in _MARKS
        if not continues_run:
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
        elif token.kind in SEPARATORS or (token.kind in _MARKS and following in _STARTS_OPERAND):
            follows = False
        following = token.kind
    return answers[::-1]


def settle_marks(line: Line) -> Line:
    """The line, with each mark dropped or turned into `and`."""
    if not any(token.kind in _MARKS for token in line.tokens):
        return line
    tokens = _merged(line.tokens)
    relation_follows = _relation_follows(tokens)
    kept: list[Token] = []
    relation_precedes = False
    for index, token in enumerate(tokens):
        if token.kind in _MARKS:
            following = tokens[index + 1].kind
            after_operand = bool(kept) and kept[-1].kind in _ENDS_OPERAND
            before_operand = following in _STARTS_OPERAND or following in SIGNS
            between_relations = relation_precedes and relation_follows[index]
            if after_operand and before_operand and between_relations:
                token = token._replace(kind="and")
            elif token.kind == "&" and after_operand and following in _STARTS_OPERAND:
                # Dropping it would multiply the two operands.
                raise Place(line.number, token.start + 1, line.source).error(
                    "this '&' does not stand between two relations. Write each in full, "
                    "as in x > 0 & y > 0; or write * to multiply."
                )
            else:
                continue
        if token.kind in RELATIONS:
            relation_precedes = True
        elif token.kind in SEPARATORS:
            relation_precedes = False
        kept.append(token)
    return line._replace(tokens=kept)
