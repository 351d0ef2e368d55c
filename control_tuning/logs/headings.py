"""What a column's heading says about its role and its unit of time."""

import re
from enum import Enum, auto


class Role(Enum):
    SETPOINT = auto()
    TIME = auto()
    INPUT = auto()
    OUTPUT = auto()
    COUNTER = auto()
    UNKNOWN = auto()


SECONDS = {"us": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}
_UNIT_WORDS = {
    "us": "us|µs|μs|micros|microseconds?",
    "ms": "ms|msec|millis|milliseconds?",
    "s": "s|secs?|seconds?",
    "min": "mins?|minutes?",
    "h": "h|hrs?|hours?",
    "d": "d|days?",
}
# The first role with a word in the heading wins, so "target temperature" is a setpoint.
_ROLE_WORDS = {
    Role.SETPOINT: r"sp|set ?point|ref|reference|target",
    Role.TIME: r"^t$|^t (?!\d)|time|time ?stamp|date ?time|zeit|temps|tiempo|tempo"
    r"|elapsed|seconds|secs?|millis|minutes|hours",
    Role.INPUT: r"u|in|input|mv|op|co|q|heater|pwm|duty|valve|power|control(ler)?|drive|command",
    Role.OUTPUT: r"y|out|output|pv|temp|temperature|speed|rpm|level|position|response|measured|measurement",
    Role.COUNTER: r"index|idx|row|sample|n|no|id|k",
}
_CAPITAL_T = re.compile(r"T(\b|\d|_)")


def words(heading: str) -> str:
    """In lower case, with one space between words and numbers."""
    return " ".join(re.findall(r"[^\W\d_]+|\d+", heading.lower()))


def without_unit(heading: str) -> str:
    """The words before any bracket."""
    return words(re.sub(r"[(\[].*", "", heading))


def _has_word(text: str, pattern: str) -> bool:
    return bool(re.search(rf"\b({pattern})\b", text))


def time_unit(heading: str) -> str | None:
    return next((unit for unit, pattern in _UNIT_WORDS.items() if _has_word(words(heading), pattern)), None)


def role(heading: str) -> Role:
    if _CAPITAL_T.match(heading) and not time_unit(heading):
        return Role.UNKNOWN  # T is as often a temperature as a time
    name = without_unit(heading)
    return next((role for role, pattern in _ROLE_WORDS.items() if _has_word(name, pattern)), Role.UNKNOWN)
