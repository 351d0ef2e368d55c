"""Names and numbers as LaTeX, in the subset that Matplotlib can also typeset."""

import re
import unicodedata

from eqsolve.core.words import GREEK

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
