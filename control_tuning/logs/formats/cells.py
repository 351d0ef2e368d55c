"""What a cell of text looks like: a number, a clock time, or a missing value."""

import re
import unicodedata

_LONGEST = 79  # characters in a value; longer text would only make the patterns slow

_MISSING = re.compile(
    r"""
    | [-–—?.]+                      # nothing at all, or a placeholder
    | n/?a | n\.a\. | null | none | missing
    | bad(\ input)? | no\ data | comm\ fail | i/o\ timeout     # as historians write it
    | [-+]?(nan|inf|infinity|∞)
    | \#[a-z/0]+[!?]?               # a spreadsheet's error, such as #DIV/0!
    """,
    re.IGNORECASE | re.VERBOSE,
)
_NUMBER = re.compile(
    r"""
    (?P<sign> [-+]? ) \s*
    (?P<digits> [.,]?\d (?: [\d.,] | [ '’](?=\d{3}) )* )    # with any marks and grouping
    (?P<exponent> [eE][-+]?\d+ )?
    (?P<trailing_minus> -? ) \s*
    (?P<unit> [^\W\d_][\w/^°·]* | [°%][^\d]* | )
    """,
    re.VERBOSE,
)
_CLOCK = re.compile(
    r"""
    (?: (?P<date> .*? ) [\sT,]+ )?
    (?P<first> \d+ ) : (?P<second> \d\d ) (?: : (?P<third> \d\d ) )?
    (?P<fraction> [.,]\d+ )? \s*
    (?P<half_day> [ap]\.?m\.? )? \s*
    (?: Z|UTC|GMT )? \s*
    (?: (?P<zone_hours> [-+]\d\d ) :? (?P<zone_minutes> \d\d )? )?
    """,
    re.IGNORECASE | re.VERBOSE,
)


class BadCell(Exception):
    def __init__(self, row: int, trouble: str) -> None:
        super().__init__(row, trouble)
        self.row = row
        self.trouble = trouble  # the rest of a sentence that starts with the cell


def _plain(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-")
    cell = cell.strip()
    is_accountants_minus = cell.startswith("(") and cell.endswith(")") and cell[1].isdigit()
    return "-" + cell[1:-1] if is_accountants_minus else cell


def match_number(cell: str) -> re.Match[str] | None:
    return _NUMBER.fullmatch(_plain(cell)) if len(cell) <= _LONGEST else None


def match_clock(cell: str, added: str = "") -> re.Match[str] | None:
    return _CLOCK.fullmatch(_plain(cell) + added) if len(cell) <= _LONGEST else None


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(_plain(cell)))


def is_stamp(cell: str) -> bool:
    return ":" in cell and bool(match_clock(cell))


def is_value(cell: str) -> bool:
    return bool(match_number(cell)) or is_stamp(cell)
