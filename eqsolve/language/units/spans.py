"""Finds the runs of tokens that are shaped and placed like a unit. Nothing is looked up here."""

from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from eqsolve.core.errors import InputError
from eqsolve.language.tokens import CLOSERS, RELATIONS, SEPARATORS, Line, Place, Token
from eqsolve.language.units.spelling import LONGEST, Spelling, spell

_CLOSING = tuple(CLOSERS.values())
_IN_A_UNIT = ("name", "number", "raised", "°", "%", "*", "/", "^", "-", "(", ")", "{", "}")
_IN_A_NUMBER = ("number", "raised", "*", "/", "^", "-", "+", "{", "}")
_ENDS_A_NUMBER = ("number", "raised", "}")
_BOUNDARIES = (*RELATIONS, *SEPARATORS, "±", "for", "if", "else", "or", "end")
_ANGLE_TOKENS = 3  # ∠, a sign and a number
_SCALES = ("C", "F", "K", "R")
_PLAIN_SPELLINGS = {"{": "(", "}": ")"}


class Style(Enum):
    ASKED = auto()  # v = ? [km/h]
    SCALE = auto()  # 25°C
    BRACKETED = auto()  # 5 [m]
    AFTER_GROUP = auto()  # (a + b) [m]
    AFTER_NAME = auto()  # a [m], which is never a unit
    BARE = auto()  # h = 5 m, or h < 5 m
    LOOSE = auto()  # m*g*h = 5 J, or 25° C
    GLUED = auto()  # h = 5m, which is never a unit


class Span(NamedTuple):
    line: Line
    first: int
    stop: int
    style: Style

    @property
    def tokens(self) -> list[Token]:
        return self.line.tokens[self.first : self.stop]

    @property
    def names(self) -> set[str]:
        return {token.text for token in self.tokens if token.kind == "name"}

    @property
    def place(self) -> Place:
        return Place(self.line.number, self.line.tokens[self.first].start + 1, self.line.source)

    @property
    def number(self) -> str:
        """The number before it, for messages."""
        before = self.line.tokens[self.first - 1]
        start = _number_starts(self.line.tokens, self.first)
        if start is not None and _is_numeric(self.line.tokens, self.first - 1):
            return f"({self.line.source[self.line.tokens[start].start : before.stop]})"
        return before.text if before.kind == "number" else "1"

    @property
    def text(self) -> str:
        tokens = self.tokens
        if tokens and tokens[0].kind == "[":
            tokens = tokens[1:-1]
        text = ""
        for before, token in zip([None, *tokens], tokens, strict=False):
            is_spaced = before and before.stop < token.start and before.kind != "°"
            text += " " if is_spaced else ""
            text += _plain(token)
        return text

    def spelling(self) -> Spelling | None:
        try:
            return spell(self.text)
        except InputError:
            return None


def _plain(token: Token) -> str:
    if token.kind == "raised":
        return f"^({token.text})"
    if token.kind in ("name", "number"):
        return token.text
    if token.text in ("·", "⋅", r"\cdot"):
        return "·"
    return _PLAIN_SPELLINGS.get(token.kind, token.kind)


def _unit_ends(tokens: list[Token], first: int) -> int:
    """The index after the tokens from `first` on that a unit could hold."""
    depth = 0
    at = first
    while tokens[at].kind in _IN_A_UNIT and at - first <= LONGEST:
        depth += (tokens[at].kind in CLOSERS) - (tokens[at].kind in _CLOSING)
        if depth < 0:
            break
        at += 1
    return at


def _group_before(tokens: list[Token], at: int) -> int:
    """The index of the bracket that the one before `at` closes."""
    depth = 0
    for index in range(at - 1, -1, -1):
        depth += (tokens[index].kind in _CLOSING) - (tokens[index].kind in CLOSERS)
        if depth == 0:
            return index
    return 0


def _style_after(tokens: list[Token], at: int) -> Style | None:
    """Of a square bracket at `at`."""
    before = tokens[at - 1]
    is_imaginary = before.text in ("i", "j") and at > 1 and tokens[at - 2].kind == "number"
    if before.kind in ("number", "raised", "°") or before.text == "pi" or is_imaginary:
        return Style.BRACKETED
    if before.kind == "name":
        return Style.AFTER_NAME if before.stop < tokens[at].start else None
    if before.kind not in _CLOSING:
        return None
    opening = _group_before(tokens, at)
    kinds = {token.kind for token in tokens[opening:at]}
    is_index = opening > 0 and tokens[opening - 1].kind == "name" and before.kind == "]"
    if is_index:
        return Style.AFTER_NAME if before.stop < tokens[at].start else None
    if "name" not in kinds or (before.kind == "]" and "," in kinds):
        return Style.BRACKETED
    return Style.AFTER_GROUP if before.kind != "]" else None


def _is_numeric(tokens: list[Token], at: int) -> bool:
    """Whether a token that is no digit belongs to a complex number, as in 4j and 10∠30°."""
    token = tokens[at]
    before = tokens[max(at - 1, 0)]
    if token.kind == "°":
        return any(each.kind == "∠" for each in tokens[max(at - _ANGLE_TOKENS, 0) : at])
    return token.kind == "∠" or (
        token.text in ("i", "j") and before.kind == "number" and before.stop == token.start
    )


def _number_starts(tokens: list[Token], at: int) -> int | None:
    """The index of the first token of the number, or list of numbers, that ends before `at`."""
    ends_complex = _is_numeric(tokens, at - 1) and tokens[at - 1].kind != "∠"
    if tokens[at - 1].kind not in (*_ENDS_A_NUMBER, ")", "]") and not ends_complex:
        return None
    while at:
        if tokens[at - 1].kind in (")", "]"):
            opening = _group_before(tokens, at)
            if any(tokens[k].kind == "name" and not _is_numeric(tokens, k) for k in range(opening, at)):
                return None
            at = opening
        elif tokens[at - 1].kind in _IN_A_NUMBER or _is_numeric(tokens, at - 1):
            at -= 1
        else:
            break
    return at


def _is_defined_by(tokens: list[Token], equals: int) -> bool:
    """Whether a name, perhaps with an index, stands alone before this = sign."""
    name = _group_before(tokens, equals) - 1 if tokens[equals - 1].kind == "]" else equals - 1
    return name >= 0 and tokens[name].kind == "name" and (name == 0 or tokens[name - 1].kind in SEPARATORS)


def _bare(line: Line, at: int) -> Span | None:
    """The unit in a side that is only a number and a unit."""
    tokens = line.tokens
    start = _number_starts(tokens, at)
    if start is None:
        return None
    before = tokens[start - 1].kind if start else ";"
    if before not in (*_BOUNDARIES, "[", "("):
        return None
    stop = _unit_ends(tokens, at)
    after = tokens[stop].kind
    if after not in (*_BOUNDARIES, *_CLOSING) or (before in CLOSERS and after != ",") or after == "=":
        return None
    if before == "=":
        is_firm = _is_defined_by(tokens, start - 1)
    else:
        is_firm = before in (*RELATIONS, "±", "[") or after in RELATIONS
    if tokens[at - 1].stop == tokens[at].start and tokens[at].kind != "%":
        return Span(line, at, stop, Style.GLUED) if is_firm else None
    return Span(line, at, stop, Style.BARE if is_firm else Style.LOOSE)


def _asked(line: Line, at: int) -> Span:
    tokens = line.tokens
    if tokens[at].kind != "[":
        return Span(line, at, _unit_ends(tokens, at), Style.ASKED)
    closing = next(index for index in range(at, len(tokens)) if tokens[index].kind == "]")
    return Span(line, at, closing + 1, Style.ASKED)


def _opens_rate(tokens: list[Token], at: int) -> bool:
    """As in 2 1/s, 2 /s and 5 %/yr."""
    slash = at + (tokens[at].text in ("1", "%"))
    is_tight = tokens[slash].kind == "/" and tokens[slash].stop == tokens[slash + 1].start
    return is_tight and (tokens[at].kind == "%" or tokens[at - 1].stop < tokens[at].start)


def _span_at(line: Line, at: int) -> Span | None:
    tokens = line.tokens
    token = tokens[at]
    if tokens[at - 1].kind == "?":
        return _asked(line, at)
    if token.kind == "[":
        stop = _unit_ends(tokens, at + 1)
        style = _style_after(tokens, at) if tokens[stop].kind == "]" else None
        return style and Span(line, at, stop + 1, style)
    if token.kind == "°" and tokens[at + 1].text in _SCALES:
        style = Style.SCALE if token.stop == tokens[at + 1].start else Style.LOOSE
        whole = _bare(line, at)  # as in 5 °C/min
        is_compound = whole is not None and whole.spelling() is not None and style is Style.SCALE
        return Span(line, at, whole.stop if whole and is_compound else at + 2, style)
    if _is_numeric(tokens, at) and tokens[at + 1].kind == "name":  # in 4j ohm, the unit starts later
        return None
    return _bare(line, at) if token.kind == "name" or _opens_rate(tokens, at) else None


def find_spans(line: Line) -> Iterator[Span]:
    at = 1
    while at < len(line.tokens):
        span = _span_at(line, at)
        if span and (span.style is Style.ASKED or span.spelling()):
            yield span
            at = max(span.stop, at + 1)
        else:
            at += 1
