"""Names and numbers as LaTeX, in the subset that Matplotlib can also typeset."""

import re
import unicodedata

from eqsolve.core.words import GREEK

GREEK_LETTER = re.compile("[α-ωΑ-Ω]")
# The other capitals look like Latin letters, and LaTeX has no commands for them.
_CAPITAL_GREEK = ("Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega")
_SUBSCRIPTED = re.compile(r"(?P<stem>[^\W\d_]+)(?:_(?P<word>\w+)|(?P<digits>[0-9]+))")  # T_max or x1
_ELEMENT = re.compile(r"(?P<stem>\w+)\[(?P<subscripts>[-0-9,]+)\]")


def _spelt(letter: str) -> str:
    """α as alpha, and Δ as Delta."""
    description = unicodedata.name(letter, "?")  # such as GREEK SMALL LETTER ALPHA
    word = description.split()[-1].replace("LAMDA", "LAMBDA")
    return word.title() if letter.isupper() else word.lower()


def _word(word: str) -> str:
    is_small_greek = GREEK.fullmatch(word) and word.islower() and not word.startswith("var")
    if is_small_greek or word in _CAPITAL_GREEK:
        return f"\\{word} "
    safe = re.sub(r"\W", "?", word).replace("_", r"\_")
    return safe if len(word) == 1 or word.isdigit() else rf"\mathrm{{{safe}}}"


def with_subscript(base: str, subscript: str) -> str:
    return f"{{{base}}}_{{{subscript}}}"


def name(text: str) -> str:
    if text == "inf":
        return r"\infty "
    if element := _ELEMENT.fullmatch(text):
        return with_subscript(name(element["stem"]), element["subscripts"])
    if GREEK_LETTER.fullmatch(text):
        text = _spelt(text)
    parts = _SUBSCRIPTED.fullmatch(text)
    if not parts:
        return _word(text)
    stem = _word(parts["stem"])
    subscript = _word(parts["word"] or parts["digits"])
    return f"{stem}_{{{subscript}}}"


def number(text: str) -> str:
    digits, _, exponent = text.lower().partition("e")
    return rf"{digits} \times 10^{{{int(exponent)}}}" if exponent else digits
