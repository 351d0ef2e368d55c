"""The habits of control textbooks, rewritten in the equation language: G(s) = ..., and Ts for T s."""

import re
from collections import Counter
from itertools import pairwise

from eqsolve.language.tokens import RELATIONS, Line, Place, Token, tokenize
from eqsolve.model.functions import NAMES

# The G(s) of "G(s) = ..." at the start of a statement. The group is all but the (s).
_HEADING = re.compile(r"((?:^|[;,\n])\s*[^\W\d]\w*)\([sz]\)(?=\s*=)")


def _is_product(token: Token, source: str, defined: set[str]) -> bool:
    if token.kind != "name" or token.text in defined or token.text in NAMES:
        return False
    return source[token.stop - 1] == "s" and token.text[:-1] in defined


def _refuse_shadowed_product(lines: list[Line], defined: set[str]) -> None:
    """With a sample time Ts and an otherwise unused T, the Ts in 1/(Ts+1) may well mean T s."""
    mentions = Counter(token.text for line in lines for token in line.tokens if token.kind == "name")
    for line in lines:
        for token, following in pairwise(line.tokens):
            stem = token.text.removesuffix("s")
            is_used = token.text in defined and following.kind not in RELATIONS
            hides_product = stem != token.text and stem in defined
            if is_used and hides_product and mentions[stem] == 1:
                raise Place(line.number, token.start + 1, line.source).error(
                    f"'{token.text}' can be read in two ways, and {stem} is unused. "
                    f"Write {stem}*s, or remove the line that defines {stem}."
                )


def spelt_out(text: str) -> str:
    """Ts gains a space and no operator, so it binds as T s does, and the language refuses 1/Ts as unclear."""
    text = _HEADING.sub(r"\1   ", text)  # spaces keep the columns in messages right
    lines = list(tokenize(text))
    defined = {
        name.text
        for line in lines
        for name, following in pairwise(line.tokens)
        if name.kind == "name" and following.kind in RELATIONS
    }
    _refuse_shadowed_product(lines, defined)
    count = lines[-1].number if lines else 0
    sources = [""] * count  # empty lines stay, for the line numbers in messages
    for number, source, tokens in lines:
        for token in reversed(tokens):
            if _is_product(token, source, defined):
                source = f"{source[: token.stop - 1]} {source[token.stop - 1 :]}"
        sources[number - 1] = source
    return "\n".join(sources)
