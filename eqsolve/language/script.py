"""A text, and the choice between its readings.

The plain reading wins whenever it works and leaves no more unknowns than equations. Only otherwise is 5 [m]
a length, 4j an imaginary number, or J0(2x) a Bessel function.
"""

import contextlib
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple, Protocol, TypeVar

from eqsolve.core.errors import InputError
from eqsolve.language.grammar import parse
from eqsolve.language.imaginary.letters import imaginary_letter, with_unit_last
from eqsolve.language.separators import settle_marks
from eqsolve.language.tokens import Line, tokenize
from eqsolve.language.tree import Statement
from eqsolve.language.units.marking import Units
from eqsolve.language.units.spans import Span
from eqsolve.language.vocabulary import Vocabulary, declares_complex, survey

_TOO_DEEP = "The functions and definitions are nested too deeply. Give the inner parts names."


class Reading(NamedTuple):
    statements: list[Statement]
    vocabulary: Vocabulary
    notes: list[str]
    letter: str | None = None  # that may stand for the imaginary unit
    has_polar: bool = False


class Counted(Protocol):
    @property
    def spare_unknowns(self) -> int:
        """How many more unknowns there are than equations."""


M = TypeVar("M", bound=Counted)


class Script:
    """`others` are statements that came as SymPy objects."""

    def __init__(self, text: str, others: Iterable[Statement] = ()) -> None:
        self.lines = [settle_marks(line) for line in tokenize(text)]
        self.others = list(others)
        self.has_polar = any(symbol in text for symbol in ("∠", r"\angle")) and self._has("∠")

    def _has(self, kind: str) -> bool:
        return any(token.kind == kind for line in self.lines for token in line.tokens)

    def _with(self, units: Units, taken: list[Span], build: Callable[[Reading], M]) -> M:
        """The best reading that has these units. It gives contested names to the user first."""
        lines = units.marked(taken)
        models = []
        errors = []
        for yielding in (True, False):
            vocabulary = survey(lines, units.given, yielding)
            try:
                statements = [*parse(lines, vocabulary), *self.others]
                models.append(
                    build(Reading(statements, vocabulary, units.notes(taken), has_polar=self.has_polar))
                )
            except InputError as error:
                errors.append(error)
            except RecursionError:
                errors.append(InputError(_TOO_DEEP))
            if not vocabulary.is_contested or (models and models[-1].spare_unknowns <= 0):
                break
        if not models:
            raise errors[0]
        return min(models, key=lambda model: max(model.spare_unknowns, 0))

    def choose(
        self, build: Callable[[Reading], M], given: Mapping[str, object], is_complex: bool = False
    ) -> M:
        """What `build` makes of the reading that wins. The `given` names are the user's own."""
        is_complex = is_complex or self.has_polar or declares_complex(self.lines)
        letter = imaginary_letter(self.lines, is_complex)
        if letter is None or letter in given:
            return self._with_or_without_units(self.lines, build, given, prefers_units=self.has_polar)
        with contextlib.suppress(InputError):
            plain = self._with_or_without_units(self.lines, build, given)
            if plain.spare_unknowns <= 0:
                return plain
        lines = [with_unit_last(line) for line in self.lines] if letter == "j" else self.lines
        return self._with_or_without_units(
            lines, lambda reading: build(reading._replace(letter=letter)), given, prefers_units=True
        )

    def _with_or_without_units(
        self,
        lines: list[Line],
        build: Callable[[Reading], M],
        given: Mapping[str, object],
        prefers_units: bool = False,
    ) -> M:
        """Beside complex values, V = 120 V is never taken for an equation that makes V zero."""
        symbols = {name: None for statement in self.others for name in statement.symbols}
        units = Units(lines, {**symbols, **given})
        if units.are_needed or (prefers_units and units.are_shaped):
            return self._with(units, units.taken(), build)
        try:
            plain = self._with(units, [], build)
        except InputError:
            if not (units.are_likely or units.are_possible):
                raise
            return self._with(units, units.taken(), build)
        if plain.spare_unknowns > 0 and units.are_likely:
            return self._with(units, units.taken(), build)
        return plain


def read(text: str, known_names: tuple[str, ...] = ()) -> list[Statement]:
    """The plain reading of a text. `known_names` are certainly not functions."""
    lines = Script(text).lines
    return parse(Units(lines, {}).marked([]), survey(lines, dict.fromkeys(known_names), yielding=True))
