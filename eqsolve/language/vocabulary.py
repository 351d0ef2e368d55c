"""What the names of a text are, as far as its tokens show: functions, lists, or plain values."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from eqsolve.language.tokens import CLOSERS, SEPARATORS, SIGNS, Line, Token
from eqsolve.model.fluids import PROPERTIES
from eqsolve.model.functions import NAMES, SPELLINGS

SERIES = ("sum", "prod")
_CONSTRUCTS = (*SERIES, "integral")
_OPENERS = ("(", "[")
_CLOSING = tuple(CLOSERS.values())
_SHORT_NAMES = (
    "J0",
    "J1",
    "Γ",
    "re",
    "im",
    "Re",
    "Im",
)  # too short to look like a call, so J0(2x) can be a product
_NEVER_DEFINED = (*NAMES, "pi", "in")


class Heading(NamedTuple):
    """The f(x, y) that opens a definition."""

    line: int
    offset: int
    name: str
    uses_parameter: bool


@dataclass(frozen=True)
class Vocabulary:
    plain: set[str]  # certainly not functions
    builtin: dict[str, str] = field(default_factory=lambda: NAMES)  # the table's name for each spelling
    constructs: frozenset[str] = frozenset()  # those of sum, integral, enthalpy and the like that are free
    defined: dict[str, Heading] = field(default_factory=dict)
    indexed: frozenset[str] = frozenset()
    lists: frozenset[str] = frozenset()  # the indexed names whose definition may be a list
    has_declarations: bool = False  # complex z
    is_contested: bool = False  # some name could be the user's or ours


def bracket_ends(tokens: list[Token], opening: int) -> int:
    """The index of the bracket that closes the one at `opening`."""
    depth = 0
    for at in range(opening, len(tokens)):
        depth += (tokens[at].kind in CLOSERS) - (tokens[at].kind in _CLOSING)
        if depth == 0:
            break
    return at


def _outermost(tokens: list[Token], first: int) -> Iterator[Token]:
    """The tokens from `first` to the end of its bracket or line, less those in inner brackets."""
    at = first
    while tokens[at].kind not in (*_CLOSING, "end"):
        yield tokens[at]
        at = bracket_ends(tokens, at) + 1 if tokens[at].kind in CLOSERS else at + 1


def has_comma(tokens: list[Token], opening: int) -> bool:
    return any(token.kind == "," for token in _outermost(tokens, opening + 1))


def opens_loop(tokens: list[Token], at: int) -> bool:
    """As `i = 1..3` does."""
    if tokens[at].kind != "name" or tokens[at + 1].text not in ("=", "in"):
        return False
    for token in _outermost(tokens, at + 2):
        if token.kind in ("..", "for", *SEPARATORS):
            return token.kind == ".."
    return False


def _statement_starts(tokens: list[Token]) -> Iterator[int]:
    at = 0
    is_first = True
    while tokens[at].kind != "end":
        if is_first:
            yield at
        is_first = tokens[at].kind in SEPARATORS
        at = bracket_ends(tokens, at) + 1 if tokens[at].kind in CLOSERS else at + 1


def _rest_of_statement(tokens: list[Token], first: int) -> list[Token]:
    last = next((token for token in _outermost(tokens, first) if token.kind in SEPARATORS), tokens[-1])
    return tokens[first : tokens.index(last, first) + 1]


def _labels(tokens: list[Token]) -> set[Token]:
    """The Water, T and P of density(Water, T=300, P=1e5)."""
    labels = set()
    for at, token in enumerate(tokens):
        if token.text in PROPERTIES and tokens[at + 1].kind == "(":
            inside = list(_outermost(tokens, at + 2))
            keywords = [name for name, sign in zip(inside, inside[1:], strict=False) if sign.kind == "="]
            labels.update([inside[0], *keywords] if keywords else [])
    return labels


def value_names(line: Line) -> Iterator[Token]:
    """The names that are no mere labels."""
    labels = _labels(line.tokens)
    return (token for token in line.tokens if token.kind == "name" and token not in labels)


def _plain_names(lines: list[Line]) -> set[str]:
    """A name that stands anywhere with no bracket after it is not meant as a function."""
    plain = set()
    for line in lines:
        labels = _labels(line.tokens)
        for token, following in zip(line.tokens, line.tokens[1:], strict=False):
            if token.kind == "name" and following.kind not in _OPENERS and not (labels and token in labels):
                plain.add(token.text)
    return plain


def _headings(line: Line) -> Iterator[Heading]:
    tokens = line.tokens
    for at in _statement_starts(tokens):
        if tokens[at].kind != "name" or tokens[at + 1].kind != "(":
            continue
        closing = bracket_ends(tokens, at + 1)
        parameters, commas = tokens[at + 2 : closing : 2], tokens[at + 3 : closing : 2]
        has_only_names = {token.kind for token in parameters} == {"name"} and len(commas) < len(parameters)
        if has_only_names and all(token.kind == "," for token in commas) and tokens[closing + 1].kind == "=":
            body = {token.text for token in _rest_of_statement(tokens, closing + 2)}
            uses_parameter = any(token.text in body for token in parameters)
            yield Heading(line.number, tokens[at].start, tokens[at].text, uses_parameter)


def _loop_names(lines: list[Line]) -> set[str]:
    looping = (line.tokens for line in lines if any(token.kind in ("..", "_") for token in line.tokens))
    return {
        tokens[at].text
        for tokens in looping
        for at in range(1, len(tokens) - 1)
        if (tokens[at - 1].kind in (",", "for") and opens_loop(tokens, at))
        or (at > 2 and tokens[at - 3].kind == "series" and tokens[at].kind == "name")  # \sum_{i
    }


def _indexed_names(lines: list[Line]) -> set[str]:
    """Those with a bracket that no product could have: [2], [i, j], or one that holds a loop's name."""
    loops = _loop_names(lines)
    found = set()
    for _, _, tokens in lines:
        for at in range(len(tokens) - 1):
            if tokens[at].kind != "name" or tokens[at + 1].kind != "[" or tokens[at].text in found:
                continue
            inside = tokens[at + 2 : bracket_ends(tokens, at + 1)]
            is_whole_number = len(inside) == 1 and inside[0].text.isdigit()
            if is_whole_number or has_comma(tokens, at + 1) or any(token.text in loops for token in inside):
                found.add(tokens[at].text)
    return found - {*SERIES, "pi", "in"}


def _list_names(lines: list[Line], given: set[str]) -> set[str]:
    """Those that are defined with a list in sight."""
    lists = set(given)
    mentions: dict[str, set[str]] = {}
    for _, _, tokens in lines:
        for at in _statement_starts(tokens):
            if tokens[at].kind != "name" or tokens[at + 1].kind != "=":
                continue
            body = _rest_of_statement(tokens, at + 1)
            for index, (before, token) in enumerate(zip(body, body[1:], strict=False), at + 2):
                if token.kind == "[" and before.kind != "name" and has_comma(tokens, index):
                    lists.add(tokens[at].text)
                elif before.kind == "name" and token.kind != "[":
                    mentions.setdefault(before.text, set()).add(tokens[at].text)
    waiting = list(lists)
    while waiting:
        new = mentions.pop(waiting.pop(), set()) - lists
        lists |= new
        waiting += new
    return lists


def _may_be_products(lines: list[Line]) -> set[str]:
    """J0 in J0(2x), unless it also stands as in J0(x)."""
    calls = [
        (tokens[at].text, tokens[at + 3].kind in (*_CLOSING, ",") and tokens[at + 2].kind not in SIGNS)
        for _, _, tokens in lines
        for at in range(len(tokens) - 3)
        if tokens[at].text in _SHORT_NAMES
    ]
    return {name for name, _ in calls} - {name for name, is_lone in calls if is_lone}


def declares_complex(lines: list[Line]) -> bool:
    """Whether the word stands only as in `complex z`. Anywhere else, it is the user's own name."""
    uses = [
        (at == 0 or tokens[at - 1].kind in SEPARATORS)
        and tokens[at + 1].kind == "name"
        and tokens[at + 2].kind in (*SEPARATORS, "end")
        for _, _, tokens in lines
        for at, token in enumerate(tokens)
        if token.text == "complex"
    ]
    return bool(uses) and all(uses)


def survey(lines: list[Line], given: Mapping[str, object], yielding: bool) -> Vocabulary:
    """`given` names are the user's. Where a name could be theirs or ours, `yielding` makes it theirs."""
    plain = _plain_names(lines).union(given)
    given_lists = {name for name, value in given.items() if isinstance(value, list)}
    mentions = Counter(token.text for line in lines for token in line.tokens)
    headings: dict[str, Heading] = {}
    for heading in (heading for line in lines if "(" in mentions for heading in _headings(line)):
        if heading.name not in plain and heading.name not in _NEVER_DEFINED:
            headings.setdefault(heading.name, heading)
    ours = headings.keys() & {*SPELLINGS, *_CONSTRUCTS}  # J0(x) = 0 is an equation
    redefined = {name for name in ours if headings[name].uses_parameter and mentions[name] > 1}
    products = _may_be_products(lines) - plain if mentions.keys() & _SHORT_NAMES else set()
    for name in ours - redefined if yielding else ours:
        del headings[name]
    has_brackets = "[" in mentions or given_lists
    lists = _list_names(lines, given_lists) if has_brackets else set()
    indexed = (_indexed_names(lines) | lists if has_brackets else set()) - headings.keys()
    taken = plain | headings.keys() | indexed | (products if yielding else set())
    return Vocabulary(
        plain=plain,
        builtin={spelling: name for spelling, name in SPELLINGS.items() if spelling not in taken} | NAMES,
        constructs=frozenset({*_CONSTRUCTS, *PROPERTIES} - taken),
        defined=headings,
        indexed=frozenset(indexed - NAMES.keys()),
        lists=frozenset(lists),
        has_declarations="complex" in mentions and "complex" not in given and declares_complex(lines),
        is_contested=bool(redefined or products),
    )
