"""Syntax trees as LaTeX, in the subset that Matplotlib can also typeset."""

import re
import unicodedata

from eqsolve.language.tokens import GREEK
from eqsolve.language.tree import Statement, Tree

_RELATIONS = {"<=": r"\leq", ">=": r"\geq", "!=": r"\neq"}
_CAPITAL_GREEK = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"


def _spelt(letter: re.Match[str]) -> str:
    word = unicodedata.name(letter[0], "?").split()[-1].replace("LAMDA", "LAMBDA").lower()
    return word.title() if letter[0].isupper() else word


def _word(word: str) -> str:
    if GREEK.fullmatch(word) and (
        (word.islower() and not word.startswith("var")) or word in _CAPITAL_GREEK.split()
    ):
        return f"\\{word} "
    safe = re.sub(r"\W", "?", word).replace("_", r"\_")
    return safe if len(word) == 1 or word.isdigit() else rf"\mathrm{{{safe}}}"


def name(text: str) -> str:
    text = re.sub("[α-ωΑ-Ω]", _spelt, text) if len(text) == 1 and text != "π" else text
    if text in ("π", "inf"):
        return r"\pi " if text == "π" else r"\infty "
    parts = re.fullmatch(r"([^\W\d_]+)(?:_(\w+)|([0-9]+))", text)
    return f"{_word(parts[1])}_{{{_word(parts[2] or parts[3])}}}" if parts else _word(text)


def number(text: str) -> str:
    digits, _, exponent = text.lower().partition("e")
    return rf"{digits} \times 10^{{{int(exponent)}}}" if exponent else digits


def _factors(parts: list[Tree]) -> str:
    if len(parts) == 1:
        return expression(parts[0])
    pieces = [expression(part, ("sum",)) for part in parts]
    return "".join(
        (r" \cdot " if p[0] in "0123456789." else r"\,") * (i > 0) + p for i, p in enumerate(pieces)
    )


def expression(tree: Tree, bracket: tuple[str, ...] = ()) -> str:
    kind, text, parts, _ = tree
    if kind == "number":
        out = number(text)
        kind = "product" if "times" in out else kind
    elif kind == "name":
        out = name(text)
    elif kind == "sum":
        terms = (f" {sign} {expression(part, ('sum',))}" for sign, part in zip(text, parts, strict=True))
        out = "".join(terms).removeprefix(" + ")
    elif kind == "product":
        top, bottom = ([part for sign, part in zip(text, parts, strict=True) if sign == op] for op in "*/")
        out = rf"\frac{{{_factors(top)}}}{{{_factors(bottom)}}}" if bottom else _factors(top)
    elif kind == "power":
        out = f"{expression(parts[0], ('sum', 'product', 'power'))}^{{{expression(parts[1])}}}"
    else:
        inside = ", ".join(expression(part) for part in parts)
        shapes = {
            "sqrt": rf"\sqrt{{{inside}}}",
            "cbrt": rf"\sqrt[3]{{{inside}}}",
            "abs": rf"\left|{inside}\right|",
        }
        function = rf"\log_{{{text[3:]}}}" if text in ("log10", "log2") else rf"\mathrm{{{text}}}"
        out = shapes.get(text, rf"{function}\left({inside}\right)")
    return rf"\left({out}\right)" if kind in bracket else out


def statement(item: Statement) -> str:
    first, *rest = (expression(side) for side in item.sides)
    others = (
        f" {_RELATIONS.get(sign, sign)} {side}" for sign, side in zip(item.relations, rest, strict=True)
    )
    return first + ("".join(others) or " = 0")
