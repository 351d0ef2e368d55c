"""What goes into the reading of a text, and what comes out."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from eqsolve.language.given import Measured
from eqsolve.language.tree import Statement
from eqsolve.language.units.unit import Unit
from eqsolve.model.problem import Problem


@dataclass(frozen=True)
class Request:
    """What a program adds to a text."""

    bounds: Mapping[str, Any] = field(default_factory=dict)
    constants: Mapping[str, Any] = field(default_factory=dict)  # they override the text's own
    swept: Mapping[str, Unit | None] = field(default_factory=dict)  # constants that stay names in the graph
    perturbed: bool = False  # the deviation of each uncertain input is a parameter, after the swept ones

    @property
    def names(self) -> dict[str, Any]:
        """Each with the unit of its value or bounds; else with its value, or None if it is an unknown."""
        units = {
            name: end.unit for name, pair in self.bounds.items() for end in pair if isinstance(end, Measured)
        }
        values = {
            name: each.unit if isinstance(each, Measured) else each for name, each in self.constants.items()
        }
        swept = {name: unit or 0 for name, unit in self.swept.items()}
        return {**dict.fromkeys(self.bounds), **units, **values, **swept}


@dataclass(frozen=True)
class Model:
    """A problem with the names and statements that it came from. Each name's node is in its unit."""

    problem: Problem
    names: list[str]
    constants: dict[str, int]
    statements: list[Statement]  # as typed
    equations: list[Statement]  # expanded: one for each residual
    notes: list[str]
    units: dict[str, str] = field(default_factory=dict)  # empty if the text has none
    spreads: dict[str, int] = field(default_factory=dict)  # the uncertainty of each input, in SI

    @property
    def spare_unknowns(self) -> int:
        return len(self.names) - len(self.equations)
