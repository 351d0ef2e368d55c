"""Text -> tokens. Unicode, MATLAB and LaTeX spellings all come out as plain ones."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from eqsolve.core.errors import InputError
from eqsolve.core.words import GREEK
from eqsolve.model import limits
from eqsolve.model.functions import NAMES


class Place(NamedTuple):
    line: int
    column: int
    source: str

    def error(self, message: str) -> InputError:
        start = max(0, self.column - 61)
        excerpt = "".join(c if c.isprintable() else " " for c in self.source[start : self.column + 40])
        pointer = f"\n  {excerpt}\n  {' ' * (self.column - 1 - start)}^" if excerpt.strip() else ""
        return InputError(f"line {self.line}, column {self.column}: {message}{pointer}")


class Token(NamedTuple):
    kind: str  # "number", "name", "raised", "and", "gap", "end", or the operator itself
    text: str
    start: int
    stop: int


CLOSERS = {"(": ")", "[": "]", "{": "}"}
RELATIONS = ("=", "<", "<=", ">", ">=", "!=")
STARTS_FACTOR = ("number", "name", "(", "[", "{", "√", "∛", "frac")
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"
_LETTER = rf"[^\W\d_π{_RAISED}₀-₉¼-¾⅐-⅞º]"
_SUBSCRIPT = r"(?:_\{(?:\\(?:text|mathrm)\{\w+\}|\w+)\})?"
_PATTERN = re.compile(
    rf"""(?P<skip>[\s\u200b-\u200f\u2060\ufeff]+|\\[,;:!\ ]|\\left\s*\\\{{(?=\s*\\begin)|\\(?:left|right)\.
        |\\(?:left|right|[bB]igg?[lr]?|displaystyle|nonumber|notag)(?![a-zA-Z]))
    |(?P<gap>\$|\\[()\[\]]|\\q?quad(?![a-zA-Z])
        |\\begin\{{(?:array|alignat\*?|alignedat)\}}\s*\{{[a-z|\d\ ]*\}}|\\(?:begin|end)\{{[a-z*]+\}})
    |(?P<row>\\\\(?:\[\s*-?[\d.]+\s*(?:pt|em|ex|mm|cm)\s*\])?)
    |(?P<conjunction>\\(?:text|mathrm)\{{\s*and\s*\}}|\\&|\\(?:land|wedge)(?![a-zA-Z])|∧)
    |(?P<number>(?:[0-9]+(?:\.(?![*/^])[0-9]*)?|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)
    |(?P<name>{_LETTER}(?:{_LETTER}|[0-9₀-₉]|_(?!\{{))*{_SUBSCRIPT})
    |(?P<raised>[{_RAISED}]+)
    |(?P<degree>\^\s*\\circ|\^\s*\{{\s*\\circ\s*\}})
    |\\(?:mathrm|operatorname|text|mathit)\{{(?P<upright>{_LETTER}\w*)\}}
    |(?P<command>\\[a-zA-Z]+(?:_[a-zA-Z0-9]+)?{_SUBSCRIPT})
    |(?P<symbol>\.\*\*|\*\*|\.[*/^]|[<>=!~]=|\\[\\{{}}]|.)""",
    re.VERBOSE,
)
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
    **{symbol: symbol for symbol in "+()[],;&∛"},
}
_OPERATORS = {spelling: kind for kind, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_SPECIAL_NAMES = {"π": "pi", "∞": "inf", r"\infty": "inf"}
_WORDS = re.compile("import|from|def|class|return|for|while|if|elif|else|or|not|with|assert|solve|where")
_LAYOUT = {"gap": "gap", "row": ";", "conjunction": "and"}
_LINE_END = re.compile(r"\r*\n|[\r\v\f\x1c-\x1e\x85\u2028\u2029]")
# What Python makes of \times or \frac in a string that is not raw.
_SWALLOWED_BACKSLASH = re.compile(r"\t(?:imes|heta|frac\{|ext\{|anh?\s*[({\\])|\frac\{|\var(?:phi|eps|theta)")
_HINTS = {
    "\ufffd": "The file has a byte here that its encoding lacks. Save it as UTF-8.",
    "%": "Write a percentage as a decimal (0.05), and start a comment with #.",
    "!": "Factorials are not supported.",
    ".": "Write equations, not program code: sin(x), not np.sin(x).",
    "'": "Derivatives and quoted text are not supported; write algebraic equations.",
    "±": "Write the two signs as separate problems, or square both sides.",
}


def _name(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text)
    return re.sub(r"\\text|\\mathrm|[{}]", "", text) if "{" in text else text


def _classify(group: str, text: str, place: Place) -> tuple[str, str]:
    if group == "number":
        return group, text.replace("−", "-")
    if group in ("name", "upright"):
        if _WORDS.fullmatch(text):
            raise place.error(f"'{text}' is not part of an equation. Write only mathematics, as in x^2 = 2.")
        return "name", _name(text)
    if group == "raised":
        return group, text.translate(str.maketrans(_RAISED, "0123456789+-"))
    if group in _LAYOUT:
        return _LAYOUT[group], text
    if group == "degree":
        return "°", "°"
    if text in _OPERATORS:
        return _OPERATORS[text], text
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


def _tokens(line: int, source: str) -> list[Token]:
    tokens: list[Token] = []
    opened: list[Token] = []
    for match in _PATTERN.finditer(source.partition("#")[0]):
        group = match.lastgroup or ""
        if group == "skip":
            continue
        text, (start, stop) = match[group], match.span()
        if text in _OPERATORS:
            kind = _OPERATORS[text]
        else:
            kind, text = _classify(group, text, Place(line, start + 1, source))
        token = Token(kind, text, start, stop)
        tokens.append(token)
        if kind in CLOSERS:
            opened.append(token)
            if len(opened) > limits.NESTING:
                raise Place(line, start + 1, source).error(
                    f"brackets are nested more than {limits.NESTING} deep. Give the inner parts names."
                )
        elif kind in ")]}":
            place = Place(line, start + 1, source)
            if not opened:
                raise place.error(f"this '{kind}' closes nothing. Remove it, or add the opening bracket.")
            opener = opened.pop()
            if CLOSERS[opener.kind] != kind:
                raise place.error(
                    f"this '{kind}' does not match the '{opener.kind}' at column {opener.start + 1}. "
                    f"Write '{CLOSERS[opener.kind]}'."
                )
    if opened:
        kind = opened[-1].kind
        raise Place(line, opened[-1].start + 1, source).error(
            f"this '{kind}' is never closed. Add the missing '{CLOSERS[kind]}' on the same line."
        )
    return tokens


def tokenize(text: str) -> Iterator[tuple[int, str, list[Token]]]:
    """The number, text and tokens of each line that holds any."""
    if len(text) > limits.TEXT_LENGTH:
        raise InputError(f"The text has {len(text):,} characters; the limit is {limits.TEXT_LENGTH:,}.")
    if swallowed := _SWALLOWED_BACKSLASH.search(text):
        before = _LINE_END.split(text[: swallowed.start()])
        raise Place(len(before), len(before[-1]) + 1, "").error(
            "a LaTeX command has lost its backslash. In Python, write LaTeX in a raw string: r'...'."
        )
    for line, source in enumerate(_LINE_END.split(text), 1):
        if tokens := _tokens(line, source):
            yield line, source, [*tokens, Token("end", "", tokens[-1].stop, tokens[-1].stop)]
