"""What a column's heading says about its role and its unit of time."""

import re
from enum import Enum, auto


class Role(Enum):
    SETPOINT = auto()
    TIME = auto()
    INPUT = auto()
    OUTPUT = auto()
    DERIVED = auto()  # computed from other columns
    COUNTER = auto()
    UNKNOWN = auto()


SECONDS = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}
_SECOND = r"s+e[ckg]\w*"  # second, Sekunde, segundo and their short forms
_UNIT_WORDS = {
    "ns": rf"ns|nanos|(n|nano ?){_SECOND}|нс",
    "us": rf"us|µs|μs|micros|(u|µ|μ|mi[ck]ro ?){_SECOND}|мкс|微秒",
    "ms": rf"ms|mil+is|(m|mil+i) ?{_SECOND}|мс|毫秒",
    "s": r"s|secs?|se[kg]|se[ckg][ou]nd\w*|с|сек|秒",
    "min": r"mins?|minut\w*|мин|分钟",
    "h": r"h|hrs?|hours?|horas?|heures?|stunden?|std|ч",
    "d": r"d|days?|d[ií]as|tage|jours",
}
# The first role with a word in the heading wins, so "target temperature" is a setpoint.
_ROLE_WORDS = {
    Role.SETPOINT: r"sp|set ?point|ref|reference|target|soll\w*|consign[ae]|referencia",
    Role.TIME: r"^t$|^t (?!\d)|^ts$|time|time ?stamp|date ?time|clock|uptime|^x value$|^\w+ x data$"
    r"|zeit|temps|tiempo|tempo|tijd|czas|время|时间"
    r"|elapsed|(mil+i|micro)?seconds|secs?|millis|micros|^ms$|minutes|hours",
    Role.DERIVED: r"err|error|residual|model|predicted|prediction|simulated",
    Role.INPUT: r"u|in|input|mv|op|co|cv|q|dac|heater|pwm|duty|valve|power|control(ler)?|drive|command"
    r"|relay|entrada|potencia|entr[ée]e|puissance|commande|eingang|stell(gr\w+|wert|grad)|leistung",
    Role.OUTPUT: r"y|out|output|pv|adc|temp|temperat\w+|speed|rpm|level|position|response|measured"
    r"|measurement|velocity|velocidade?|vitesse|drehzahl|salida|sortie|mesure|ausgang"
    r"|istwert|regelgr\w+",
    Role.COUNTER: r"index|idx|row|sample|n|no|id|k|iteration|sequence|muestra",
}
_INNER_CAPITAL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=^t)(?=[A-Z][a-z])")  # as in timeMs, but not in mS
_JOINED_UNIT = re.compile(r"\b(time|timestamp|elapsed)(ms|us|ns|millis|micros)\b")
_MEASURED = re.compile(r"\b(temp|temperature)$")  # so a heater's temperature is no input
_TICKS = re.compile(r"[(\[]\s*[x*×]?\s*(?!1\s*[^\d.,\s])[\d.,]+\s*[^\W\d]+\s*[)\]]")
_CAPITAL_T = re.compile(r"T(\b|\d|_)")


def words(heading: str) -> str:
    """In lower case, with one space between words and numbers."""
    parted = " ".join(re.findall(r"[^\W\d_]+|\d+", _INNER_CAPITAL.sub(" ", heading).lower()))
    return _JOINED_UNIT.sub(r"\1 \2", parted)


def without_unit(heading: str) -> str:
    """The words before any bracket."""
    return words(re.sub(r"[(\[].*", "", heading))


def _has_word(text: str, pattern: str) -> bool:
    return bool(re.search(rf"\b({pattern})\b", text))


def time_unit(heading: str) -> str | None:
    return next((unit for unit, pattern in _UNIT_WORDS.items() if _has_word(words(heading), pattern)), None)


def counts_ticks(heading: str) -> bool:
    """As Time (10 ms) does."""
    return bool(_TICKS.search(heading))


def role(heading: str) -> Role:
    name = without_unit(heading)
    if heading.endswith("@"):  # a heater's power, as Marlin reports it
        return Role.INPUT
    if _CAPITAL_T.match(heading) and not time_unit(heading):  # T is as often a temperature as a time
        roles = (role for role in (Role.SETPOINT, Role.DERIVED) if _has_word(name, _ROLE_WORDS[role]))
        return next(roles, Role.UNKNOWN)
    found = next((role for role, pattern in _ROLE_WORDS.items() if _has_word(name, pattern)), Role.UNKNOWN)
    return Role.OUTPUT if found is Role.INPUT and _MEASURED.search(name) else found


def are_arduinos(input: str, output: str) -> bool:
    """In Arduino's PID library, Input is the measurement and Output drives the plant."""
    return [without_unit(heading).split()[-1:] for heading in (input, output)] == [["input"], ["output"]]
