"""Text -> tokens. Unicode, MATLAB and LaTeX spellings all come out as plain ones."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from eqsolve.core.errors import InputError
from eqsolve.core.words import GREEK
from eqsolve.model import limits
from eqsolve.model.functions import NAMES

# How much of a long line an error shows.
_SHOWN_BEFORE = 60
_SHOWN_AFTER = 40


class Place(NamedTuple):
    line: int  # zero for a value that a program gave; `source` then says which
    column: int  # from 1, as editors count
    source: str  # the text of the line

    @property
    def offset(self) -> int:
        """The index in `source`."""
        return self.column - 1

    def error(self, message: str) -> InputError:
        """The error, with an excerpt of the line and a pointer to this place."""
        if not self.line:
            return InputError(f"{self.source}: {message}")
        start = max(0, self.offset - _SHOWN_BEFORE)
        stop = self.offset + 1 + _SHOWN_AFTER
        excerpt = "".join(c if c.isprintable() else " " for c in self.source[start:stop])
        text = f"line {self.line}, column {self.column}: {message}"
        if excerpt.strip():
            indent = " " * (self.offset - start)
            text += f"\n  {excerpt}\n  {indent}^"
        return InputError(text)


class Token(NamedTuple):
    kind: str  # "number", "name", "raised", "unit", "gap", "end", or the operator or keyword itself
    text: str
    start: int
    stop: int


class Line(NamedTuple):
    number: int
    source: str
    tokens: list[Token]  # the last is of the kind "end"


CLOSERS = {"(": ")", "[": "]", "{": "}"}
RELATIONS = ("=", "<", "<=", ">", ">=", "!=")
SEPARATORS = (";", ",", "and")
SIGNS = ("+", "-")
STARTS_FACTOR = ("number", "name", "(", "[", "{", "√", "∛", "frac", "int", "series")
_CLOSING = tuple(CLOSERS.values())
_LESS = ("<", "<=")
_GREATER = (">", ">=")

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"
_LOWERED = str.maketrans(_RAISED, "0123456789+-")
# What Python counts as part of a word, less digits of every kind, fractions, _, π and the º typed for °.
_LETTER = rf"[^\W\d_π{_RAISED}₀-₉¼-¾⅐-⅞º]"
_SUBSCRIPT = r"(?:_\{(?:\\(?:text|mathrm)\{\w+\}|\w+)\})?"  # an optional _{max} or _{\text{max}}
_COMMAND_ENDS = r"(?![a-zA-Z])"  # so that \left is not found in \leftarrow
# One named group for each sort of token. The first that matches wins, and the last matches any character.
_PATTERN = re.compile(
    rf"""
    (?P<skip>                                       # what has no meaning:
        [\s\u200b-\u200f\u2060\ufeff]+              #   spaces, including invisible ones
        | \\[,;:!\ ]                                #   LaTeX's thin spaces
        | \\left\s*\\\{{(?=\s*\\begin)              #   the brace before a system of equations
        | \\(?:left|right)\.                        #   and its invisible partner
        | \\(?:left|right|[bB]igg?[lr]?|displaystyle|limits|nonumber|notag){_COMMAND_ENDS}
    )
    | (?P<gap>                                      # layout that may part two statements:
        \$ | \\[()\[\]]                             #   the start or end of mathematics
        | \\q?quad{_COMMAND_ENDS}                   #   a wide space
        | \\begin\{{(?:array|alignat\*?|alignedat)\}}\s*\{{[a-z|\d\ ]*\}}  # an environment with its columns
        | \\(?:begin|end)\{{[a-z*]+\}}              #   any other environment
    )
    | (?P<row>                                      # LaTeX's line break, perhaps with a height such as [2pt]
        \\\\ (?:\[\s*-?[\d.]+\s*(?:pt|em|ex|mm|cm)\s*\])?
    )
    | (?P<conjunction>                              # ways to write "and"
        \\(?:text|mathrm)\{{\s*and\s*\}} | \\& | \\(?:land|wedge){_COMMAND_ENDS} | ∧
    )
    | (?P<number>
        (?:[0-9]+(?:\.(?![*/^]|\.(?![*/^]))[0-9]*)? # the dots in 2.*x and 2..9 are not the number's
        | \.[0-9]+)
        (?:[eE][-+−]?[0-9]+)?
    )
    | (?P<name> {_LETTER} (?:{_LETTER}|[0-9₀-₉]|_(?!\{{))* {_SUBSCRIPT})
    | (?P<raised> [{_RAISED}]+)
    | (?P<degree> \^\s*\\circ | \^\s*\{{\s*\\circ\s*\}})
    | \\(?:mathrm|operatorname|text|mathit)\{{ (?P<upright>{_LETTER}\w*) \}}  # a name in another font
    | (?P<big> \\(?:int|sum|prod){_COMMAND_ENDS})
    | (?P<command> \\[a-zA-Z]+ (?:_[a-zA-Z0-9]+)? {_SUBSCRIPT})               # any other LaTeX command
    | (?P<symbol>                                   # longer operators come before their first characters
        \.\*\* | \*\* | \.[*/^] | \.\.\.? | \+/[-−] | [<>=!~]= | \\[\\{{}}%] | .
    )
    """,
    re.VERBOSE,
)
# Each kind of operator, and the ways to write it, separated by spaces.
_SPELLINGS = {
    "^": "^ ** .^ .** ˆ",
    "*": r"* .* × · ⋅ ∙ • ∗ \cdot \times",
    "/": r"/ ./ ÷ ⁄ ∕ \div",
    "-": "- − – — ‐ ‑",
    "=": "= == ＝",
    "<=": r"<= ≤ ⩽ \le \leq \leqslant",
    ">=": r">= ≥ ⩾ \ge \geq \geqslant",
    "!=": r"!= ~= ≠ \ne \neq",
    "<": r"< \lt",
    ">": r"> \gt",
    "and": "and",
    "°": r"° º \degree",
    "√": r"√ \sqrt",
    "|": r"| \lvert \rvert \vert",
    "{": r"{ \{",
    "}": r"} \}",
    "frac": r"\frac \dfrac \tfrac",
    "±": r"± +/- +/− \pm",
    "∠": r"∠ \angle",
    "%": r"% \%",
    "..": ".. ... …",
    "int": r"\int ∫",
    "series": r"\sum \prod",
    **{word: word for word in ("for", "if", "else", "or")},
    **{symbol: symbol for symbol in "+()[],;&∛?!"},
}
_OPERATORS = {spelling: kind for kind, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_SPECIAL_NAMES = {"π": "pi", "∞": "inf", r"\infty": "inf"}
_PROGRAM_WORDS = re.compile("import|from|def|class|return|while|elif|not|with|assert|where")
_SCALE_SIGNS = {"℃": "C", "℉": "F"}
_LAYOUT = {"gap": "gap", "row": ";", "conjunction": "and"}
_LINE_END = re.compile(r"\r*\n|[\r\v\f\x1c-\x1e\x85\u2028\u2029]")
# What Python makes of \times or \frac in a string that is not raw.
_SWALLOWED_BACKSLASH = re.compile(r"\t(?:imes|heta|frac\{|ext\{|anh?\s*[({\\])|\frac\{|\var(?:phi|eps|theta)")
_HINTS = {
    "\ufffd": "The file has a byte here that its encoding lacks. Save it as UTF-8.",
    ":": "Write a loop as in for i = 1..10, after the statement that it repeats.",
    ".": "Write equations, not program code: sin(x), not np.sin(x).",
    "'": "Derivatives and quoted text are not supported; write algebraic equations.",
}


def same_direction(relation: str, other: str) -> bool:
    """Whether the two can form a range, as in 0 < x <= 1."""
    return (relation in _LESS and other in _LESS) or (relation in _GREATER and other in _GREATER)


def _name(text: str) -> str:
    """One spelling for each name: x₁ becomes x1, and T_{max} becomes T_max."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text)
    return re.sub(r"\\text|\\mathrm|[{}]", "", text) if "{" in text else text


def _classify(group: str, text: str, place: Place) -> tuple[str, str]:
    """The kind and the plain text of what a group of the pattern matched, if it is no operator."""
    if group == "number":
        return group, text.replace("−", "-")
    if group in ("name", "upright"):
        if _PROGRAM_WORDS.fullmatch(text):
            raise place.error(f"'{text}' is not part of an equation. Write only mathematics, as in x^2 = 2.")
        return "name", _name(text)
    if group == "raised":
        return group, text.translate(_LOWERED)
    if group in _LAYOUT:
        return _LAYOUT[group], text
    if group == "degree":
        return "°", "°"
    if text in _SPECIAL_NAMES:
        return "name", _SPECIAL_NAMES[text]
    if group == "command":
        name = _name(text[1:])
        stem = name.partition("_")[0]
        if stem in NAMES or GREEK.fullmatch(stem):
            return "name", name
        raise place.error(f"the LaTeX command '{text}' is not supported. Write it in plain symbols.")
    hint = _HINTS.get(text, "Write only mathematics, as in x^2 + 2x = 3; program code is never run.")
    raise place.error(f"{text!r} cannot be used in an equation. {hint}")


class _Brackets:
    """Checks that the brackets of one line pair up."""

    def __init__(self, line: int, source: str) -> None:
        self.line = line
        self.source = source
        self.unclosed: list[Token] = []

    def error(self, token: Token, message: str) -> InputError:
        return Place(self.line, token.start + 1, self.source).error(message)

    def open(self, token: Token) -> None:
        self.unclosed.append(token)
        if len(self.unclosed) > limits.NESTING:
            raise self.error(
                token, f"brackets are nested more than {limits.NESTING} deep. Give the inner parts names."
            )

    def close(self, token: Token) -> None:
        if not self.unclosed:
            raise self.error(
                token, f"this '{token.kind}' closes nothing. Remove it, or add the opening bracket."
            )
        opener = self.unclosed.pop()
        if CLOSERS[opener.kind] != token.kind:
            raise self.error(
                token,
                f"this '{token.kind}' does not match the '{opener.kind}' at column {opener.start + 1}. "
                f"Write '{CLOSERS[opener.kind]}'.",
            )

    def finish(self) -> None:
        if self.unclosed:
            last = self.unclosed[-1]
            raise self.error(
                last,
                f"this '{last.kind}' is never closed. "
                f"Add the missing '{CLOSERS[last.kind]}' on the same line.",
            )


def _refuse_stray_solve(line: int, source: str, tokens: list[Token]) -> None:
    for token, following in zip(tokens, [*tokens[1:], None], strict=True):
        if token.text == "solve" and not (following and following.kind == "for"):
            raise Place(line, token.start + 1, source).error(
                "'solve' is not part of an equation. Leave it out, or write solve for x to get a formula."
            )


def _tokens(line: int, source: str) -> list[Token]:
    tokens: list[Token] = []
    brackets = _Brackets(line, source)
    before_comment = source.partition("#")[0]
    for match in _PATTERN.finditer(before_comment):
        group = match.lastgroup or ""
        if group == "skip":
            continue
        text = match[group]
        start, stop = match.span()
        if text in _SCALE_SIGNS:
            tokens += [Token("°", "°", start, start), Token("name", _SCALE_SIGNS[text], start, stop)]
            continue
        if text == "_" and tokens and tokens[-1].kind in ("int", "series"):
            kind = text
        elif text in _OPERATORS:
            kind = _OPERATORS[text]
        else:
            kind, text = _classify(group, text, Place(line, start + 1, source))
        token = Token(kind, text, start, stop)
        tokens.append(token)
        if kind in CLOSERS:
            brackets.open(token)
        elif kind in _CLOSING:
            brackets.close(token)
    brackets.finish()
    if "solve" in before_comment and tokens:
        _refuse_stray_solve(line, source, tokens)
    return tokens


def line_starts(text: str) -> list[int]:
    return [0, *(end.end() for end in _LINE_END.finditer(text))]


def tokenize(text: str) -> Iterator[Line]:
    """Each line that holds any tokens."""
    if len(text) > limits.TEXT_LENGTH:
        raise InputError(f"The text has {len(text):,} characters; the limit is {limits.TEXT_LENGTH:,}.")
    if swallowed := _SWALLOWED_BACKSLASH.search(text):
        lines_before = _LINE_END.split(text[: swallowed.start()])
        raise Place(line=len(lines_before), column=len(lines_before[-1]) + 1, source="").error(
            "a LaTeX command has lost its backslash. In Python, write LaTeX in a raw string: r'...'."
        )
    for line, source in enumerate(_LINE_END.split(text), 1):
        if tokens := _tokens(line, source):
            end = tokens[-1].stop
            yield Line(line, source, [*tokens, Token("end", "", end, end)])
