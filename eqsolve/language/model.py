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
    is_complex: bool = False  # every unknown is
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

    complex_names: frozenset[str] = frozenset()  # each of these unknowns is two of the problem's
    imaginary: dict[str, int] = field(default_factory=dict)  # the imaginary part of each complex constant
    targets: list[str] = field(default_factory=list)  # of `solve for`
    free: list[str] = field(default_factory=list)  # the parameters of a formula; the problem has them last

    @property
    def parts(self) -> list[str]:
        """The names of the problem's real unknowns."""
        return [part for name in self.names for part in parts_of(name, name in self.complex_names)]

    @property
    def spare_unknowns(self) -> int:
        """Counted both as they were typed, and in real parts."""
        as_typed = len(self.names) - len(set(map(id, self.equations)))
        return max(as_typed, len(self.problem.unknowns) - len(self.problem.equations))


def parts_of(name: str, is_complex: bool) -> list[str]:
    return [f"re({name})", f"im({name})"] if is_complex else [name]
