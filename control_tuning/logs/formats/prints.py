"""Lines that name each value: serial prints such as `PWM: 100, RPM: 23`, and JSON lines."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence

from control_tuning.logs.formats.rows import SAMPLE, Row
from control_tuning.logs.formats.table import spread

_LONGEST_LINE = 2000
_STAMP = re.compile(r"\s*\[?(?P<clock>(?:[-\d]{10}[ T])?\d\d?:\d\d:\d\d(?:[.,]\d+)?)\]?\s*(?:->|>)?")
# The time since a board started, as kernels and firmware print it. ESP-IDF's is in milliseconds.
_UPTIME = re.compile(r"\s*(?:\[\s*(?P<uptime>\d+(?:[.,]\d+)?\s?(?:[mµun]?s)?)\s*\]|[IWD] \((?P<ms>\d+)\))")
_PAIR = re.compile(
    r"""
    (?<![\w])(?P<label> \w?@\d? | [^\W\d] [\w ]{0,40}? (?: \s?[(\[] [^)\]]{1,12} [)\]] )? ) "? \s* [:=] \s*
    (?: "(?P<quoted> [^"]* )"
      | (?P<number> [-+−]? (?: \d+ (?: [.,]\d+ )? | \.\d+ ) (?: [eE][-+]?\d+ )? (?![:\d])
                  | (?i:nan|null|inf|on|off|true|false|high|low)\b )
        (?: \s? (?P<unit> [^\W\d]{1,12} (?:/\w+)? | % | °\s?[CF]? ) (?= \s*(?:[,;|}]|$) | \s+[^\s:=(\[] ) )? )
    """,
    re.VERBOSE,
)
_UNIT_FIELD = re.compile(r"(.+?)[_ ]?units?", re.IGNORECASE)
_CLOCK_NAME = "clock"


def _stamp(line: str) -> tuple[dict[str, str], str]:
    """The time that starts a line, under its name; and the rest of the line."""
    if clock := _STAMP.match(line):
        return {_CLOCK_NAME: clock["clock"]}, line[clock.end() :]
    if uptime := _UPTIME.match(line):
        return {_CLOCK_NAME: uptime["uptime"] or f"{uptime['ms']} ms"}, line[uptime.end() :]
    return {}, line


def _pairs(line: str) -> dict[str, str]:
    """A unit stays with its value, as it would in a table."""
    found, rest = _stamp(line[:_LONGEST_LINE])
    for pair in _PAIR.finditer(rest):
        value = pair["quoted"] or f"{pair['number'] or ''} {pair['unit'] or ''}"
        found[pair["label"].strip()] = value.strip()
    return found


def _with_units(names: list[str], lines: Sequence[str]) -> list[str]:
    """A field such as "t_unit": "min" gives the unit of t."""
    fields = {name: value for line in lines for name, value in _pairs(line).items()}
    units = {found[1]: value for name, value in fields.items() if (found := _UNIT_FIELD.fullmatch(name))}
    return [f"{name} ({units[name]})" if name in units else name for name in names]


def _common_names(records: Sequence[dict[str, str]]) -> list[str]:
    """The labels that most lines have. None, if that is only the clock."""
    counts = Counter(itertools.chain.from_iterable(records))
    names = [name for name, count in counts.items() if 2 * count > len(records)]
    return names if set(names) - {_CLOCK_NAME} else []


def _on_one_line(lines: list[str]) -> list[str]:
    """Where each value has a line of its own, a sample's values move to its first line."""
    joined = [""] * len(lines)
    first = 0
    seen: set[str] = set()
    for index, line in enumerate(lines):
        labels = _pairs(line).keys() - {_CLOCK_NAME}
        if labels & seen or not seen:
            first = index
            seen = set()
        if labels:
            joined[first] += f", {_stamp(line)[1]}" if seen else line
            seen |= labels
    return joined


def labelled_rows(lines: list[str]) -> list[Row] | None:
    """A row for each line, under a header that comes first. None if most lines have no labels."""
    middle = [_pairs(line).keys() - {_CLOCK_NAME} for line in lines[len(lines) // 2 :][:SAMPLE]]
    if 2 * sum(len(labels) == 1 for labels in middle) > len(middle) and len(set().union(*middle)) > 1:
        lines = _on_one_line(lines)
    sample = spread([line for line in lines if line.strip()], SAMPLE)
    names = _common_names([_pairs(line) for line in sample])
    if not names:
        return None
    rows = [_with_units(names, sample)]
    has_begun = False
    for line in lines:
        pairs = _pairs(line)
        if 2 * len(pairs.keys() & set(names)) > len(names):
            rows.append([pairs.get(name, "") for name in names])
            has_begun = True
        else:
            rows.append(["#" if has_begun and line.strip() else ""])
    return rows


def without_arrows(line: str) -> str:
    """The Arduino IDE parts its time stamp from the line with an arrow."""
    stamp = _STAMP.match(line) if " -> " in line else None
    if not stamp:
        return line
    rest = line[stamp.end() :].strip()
    separator = next((mark for mark in "\t;|," if mark in rest), " ")
    is_header = not any(character.isdigit() for character in rest[:2])
    return f"{_CLOCK_NAME if is_header else stamp['clock']}{separator}{rest}"
