"""Decides which spans are units in a text that has units, and turns each into one token."""

import functools
from collections import Counter
from collections.abc import Mapping

from eqsolve.core.errors import InputError
from eqsolve.language.tokens import Line, Token
from eqsolve.language.units.catalogue import COMMON, is_familiar, may_stand_bare, unit_of
from eqsolve.language.units.spans import Span, Style, find_spans
from eqsolve.language.units.spelling import spell
from eqsolve.language.units.unit import Unit
from eqsolve.language.vocabulary import value_names

_PREFIXES = {"p": "e-12", "n": "e-9", "u": "e-6", "μ": "e-6", "m": "e-3", "k": "e3", "M": "e6", "G": "e9"}
_MOST_NOTES = 3
_UNBRACKETED = (Style.BARE, Style.LOOSE, Style.GLUED)


def _is_unit(span: Span) -> bool:
    if span.style in _UNBRACKETED and not all(map(may_stand_bare, spell(span.text).symbols)):
        return False
    try:
        unit_of(span.text)
    except InputError:
        return False
    return True


def _token(span: Span) -> Token:
    try:
        unit = unit_of(span.text)
    except InputError as error:
        raise span.place.error(str(error)) from None
    tokens = span.tokens or [span.line.tokens[span.first - 1]]
    return Token("unit", unit.text, tokens[0].start, tokens[-1].stop)


def _advice(span: Span) -> str | None:
    number, text = span.number, span.text
    typed = span.line.source[span.line.tokens[span.first - 1].start : span.tokens[-1].stop]
    fixes = []
    if span.style is Style.GLUED and text in _PREFIXES and "e" not in number.lower():
        fixes.append(f"{number}{_PREFIXES[text]} for a prefix")
    if spell(text).symbols and spell(text).symbols <= COMMON:
        # A question makes a text one with units, whatever its count of unknowns.
        question = "" if span.style is Style.GLUED else f", with a question such as x = ? [{text}]"
        fixes.append(f"{number} [{text}] for a unit{question}")
    return f"{typed} is read as the product {number}*{text}. Write {', or '.join(fixes)}." if fixes else None


class Units:
    """The places in a text that could be units. `given` names are the user's own, wherever they stand.

    Each comes with the unit of its value or bounds; else with its value, or None if it is an unknown.
    """

    def __init__(self, lines: list[Line], given: Mapping[str, object]) -> None:
        self.lines = lines
        self.given = given
        spans = [span for line in lines for span in find_spans(line)]
        self.asked = [span for span in spans if span.style is Style.ASKED]
        self.possible = [span for span in spans if span.style is not Style.ASKED]

    @functools.cached_property
    def _real(self) -> list[Span]:
        return [span for span in self.possible if span.style is not Style.GLUED and _is_unit(span)]

    def _names_outside(self, spans: list[Span]) -> set[str]:
        mentions = Counter(token.text for line in self.lines for token in value_names(line))
        for span in (*spans, *self.asked):
            mentions.subtract(token.text for token in span.tokens if token.kind == "name")
        return {*self.given, *+mentions}

    @functools.cached_property
    def _own(self) -> set[str]:
        return self._names_outside(self._real)

    def _has_stray(self, span: Span) -> bool:
        return not span.names <= self._own

    @property
    def are_needed(self) -> bool:
        """Whether the text makes no sense without units."""
        has_scale = any(span.style is Style.SCALE for span in self.possible)
        is_asked = any(unit_of(_token(span).text).dimension for span in self.asked)
        is_given = any(isinstance(value, Unit) and value.dimension for value in self.given.values())
        return has_scale or is_asked or is_given or any(map(self._is_overridden, self.possible))

    def _is_overridden(self, span: Span) -> bool:
        """Where a program gives L a value, L = 5 [mm] must not turn into an equation for mm."""
        name, equals, _ = [None, None, None, *span.line.tokens[max(span.first - 3, 0) : span.first]][-3:]
        if not (name and equals and equals.kind == "=" and self.given.get(name.text) is not None):
            return False
        is_clear = span.style is Style.BRACKETED or (span.style is Style.BARE and len(span.text) > 1)
        return is_clear and spell(span.text).symbols <= COMMON and self._has_stray(span)

    @property
    def are_possible(self) -> bool:
        return any(span.style is Style.BRACKETED for span in self._real)

    @property
    def are_shaped(self) -> bool:
        """Whether something stands just as a unit would, whatever the other names."""
        return any(span.style in (Style.BRACKETED, Style.BARE) for span in self._real)

    @property
    def are_likely(self) -> bool:
        """Whether some unit would be an unknown that stands nowhere else."""
        return any(
            self._has_stray(span)
            and (span.style not in _UNBRACKETED or all(map(is_familiar, spell(span.text).symbols)))
            for span in self._real
        )

    def _is_taken(self, span: Span) -> bool:
        number, text = span.number, span.text
        if span.style in (Style.SCALE, Style.BRACKETED):
            return True
        if span.style is Style.AFTER_NAME and self._has_stray(span):
            raise span.place.error(
                f"a unit follows a number, not a name. Write *1 [{text}] to multiply by it, "
                f"or x = ? [{text}] to get x in it."
            )
        if span.style is Style.BARE and not self._has_stray(span):
            raise span.place.error(
                f"'{text}' is a unit, and also your own name. "
                f"Write {number} [{text}] for the unit, or {number}*{text} for the product."
            )
        return self._has_stray(span)

    def _misspelt(self) -> list[Span]:
        """Those that are no known unit, and have a name that stands nowhere else."""
        others = [span for span in self.possible if span.style in (Style.BRACKETED, Style.BARE, Style.SCALE)]
        own = self._names_outside(list({id(span): span for span in (*others, *self._real)}.values()))
        return [
            span
            for span in others
            if not (_is_unit(span) or span.names <= own)
            and (span.style is not Style.BARE or all(map(may_stand_bare, span.names)))
        ]

    def taken(self) -> list[Span]:
        """The units of a text that has them. Misspelt ones are among them, and are refused when marked."""
        return [*self._misspelt(), *filter(self._is_taken, self._real)]

    def marked(self, taken: list[Span]) -> list[Line]:
        tokens = {line.number: line.tokens for line in self.lines}
        replacements = [(span, _token(span)) for span in (*taken, *self.asked)]
        for number in {span.line.number for span, _ in replacements}:
            tokens[number] = list(tokens[number])
        for span, token in sorted(replacements, key=lambda pair: -pair[0].first):
            tokens[span.line.number][span.first : span.stop] = [token]
        return [line._replace(tokens=tokens[line.number]) for line in self.lines]

    def notes(self, taken: list[Span]) -> list[str]:
        """On what looks like a unit or a prefix, and was read as a product."""
        is_taken = {id(span) for span in taken}
        left = (
            span
            for span in self.possible
            if span.style in (Style.BRACKETED, Style.BARE, Style.GLUED) and id(span) not in is_taken
        )
        return list(dict.fromkeys(filter(None, map(_advice, left))))[:_MOST_NOTES]
