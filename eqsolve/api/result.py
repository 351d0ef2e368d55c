"""What `solve` returns."""

import functools
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from eqsolve.api import steps
from eqsolve.api.system import System, source_of
from eqsolve.api.uncertainty import with_uncertainty
from eqsolve.core.arrays import Floats
from eqsolve.core.plain import strict
from eqsolve.language.tree import show_statement
from eqsolve.present.blocks import Block, Table
from eqsolve.present.display import Displayed
from eqsolve.records.answers import Answer, BestFit, Region, Root, Status
from eqsolve.records.findings import Findings, Found
from eqsolve.records.notes import FitIsNoRoot, Note, RanAlone, TooFewEquations
from eqsolve.records.runs import Run
from eqsolve.views import notes as wording
from eqsolve.views import solution, working

if TYPE_CHECKING:
    from eqsolve.tape.tape import Tape

_LOOKS_LIKE_A_ROOT = 1e-9  # residual
_SORTING_DIGITS = 12  # values that agree so far are equal, so that the next unknown decides the order


@dataclass(repr=False)
class SolveResult(Displayed):
    """The roots of a system, and what was proved.

    Attributes
    ----------
    system : System
        The equations as they were read.
    roots : list of Root
        Sorted by their values.
    complete : bool
        `region` was proved to hold no root outside the enclosures of `roots`.
    region : dict
        The range (low, high) of each unknown.
    best_fit : BestFit or None
        The least-squares point, if no root was found.
    notes : list of str
        Remarks on the text and on the search.
    method : str
        The method that was asked for.
    """

    system: System
    roots: list[Root]
    complete: bool
    region: Region
    best_fit: BestFit | None
    notes: list[str]
    method: str
    _coded: tuple[Note, ...] = field(default=(), compare=False)
    _start: Floats | None = field(default=None, compare=False)
    _title = solution.TITLE

    @property
    def status(self) -> Status:
        """Whether roots were found, proved absent, or neither."""
        return answer_of(self).status

    @property
    def variables(self) -> list[str]:
        """The names of the unknowns."""
        return self.system.names

    @property
    def constants(self) -> dict[str, Any]:
        """The value of each constant."""
        return self.system.constants

    @property
    def units(self) -> dict[str, str]:
        """The unit of each unknown and constant, or "" for a plain number. Empty if the text has none."""
        return self.system.units

    def to_dict(self) -> dict[str, Any]:
        """What ``--json`` prints."""
        fit = self.best_fit
        statements = source_of(self.system).model.statements
        return {
            "status": self.status.value,
            "variables": list(self.variables),
            "constants": strict(self.constants),
            "units": self.units,
            "roots": [root.to_dict() for root in self.roots],
            "complete": self.complete,
            "region": strict(self.region),
            "best_fit": strict({"values": fit.values, "residual": fit.residual}) if fit else None,
            "notes": list(self.notes),
            "equations": [show_statement(statement) for statement in statements],
            "method": self.method,
        }

    @property
    def _run(self) -> Run | None:
        return next((note.run for note in self._coded if isinstance(note, RanAlone)), None)

    def _table(self) -> Table:
        return solution.table(answer_of(self))

    def _blocks(self) -> list[Block]:
        source = source_of(self.system)
        too_few = any(isinstance(note, TooFewEquations) for note in self._coded)
        shortfall = wording.shortfall(source.model) if too_few else ""
        return [source.echo(), *solution.blocks(answer_of(self), self.notes, shortfall)]

    def _panels(self) -> dict[str, list[Any]]:
        from eqsolve.views.plots import convergence, roots
        from eqsolve.views.plots.scene import Scene

        source = source_of(self.system)
        scene = Scene(answer_of(self), source.tape, source.model.equations)
        panels: dict[str, list[Any]] = {"roots": [functools.partial(roots.draw, scene)]}
        if self._run:
            panels["convergence"] = [functools.partial(convergence.draw, [self._run])]
        return panels

    def _steps(self) -> list[Block]:
        source = source_of(self.system)
        if self._run is None:
            return steps.demonstration(source, self._start, self.roots)
        table = working.iterations(source.labels, self._run)
        return [steps.jacobian(source), table] if self.method == "newton" else [table]

    def _method(self) -> str:
        return solution.method(self.method, source_of(self.system).model.problem.has_externals)


def answer_of(result: SolveResult) -> Answer:
    return Answer(
        result.variables, result.roots, result.complete, result.region, result.best_fit, result.units
    )


def coded_notes(result: SolveResult) -> tuple[Note, ...]:
    return result._coded


class _Naming:
    """Turns arrays into values by name."""

    def __init__(self, names: list[str], tape: "Tape") -> None:
        self.names = names
        self.tape = tape

    def values(self, x: Floats) -> dict[str, float]:
        return dict(zip(self.names, (x + 0.0).tolist(), strict=True))  # adding zero turns -0.0 into 0.0

    def ranges(self, box: Floats) -> Region:
        return {name: (low, high) for name, (low, high) in zip(self.names, box.tolist(), strict=True)}

    def residual(self, x: Floats) -> float:
        return sum(map(abs, self.tape.residuals(x).tolist()))

    def root(self, found: Found) -> Root:
        enclosure = None if found.box is None else self.ranges(found.box)
        return Root(self.values(found.x), self.residual(found.x), found.proven, enclosure)

    def best_fit(self, x: Floats | None) -> BestFit | None:
        if x is None or not np.isfinite(x).all():
            return None
        return BestFit(self.values(x), self.residual(x))


def _order(root: Root) -> list[float]:
    return [float(f"{value:.{_SORTING_DIGITS}e}") for value in root.values.values()]


def assemble(
    system: System, tape: "Tape", findings: Findings, method: str = "auto", start: Floats | None = None
) -> SolveResult:
    """`tape` holds the equations as typed."""
    naming = _Naming(system.names, tape)
    roots = sorted(map(naming.root, findings.roots), key=_order)
    best_fit = naming.best_fit(findings.best_fit)
    coded = findings.notes
    if best_fit and best_fit.residual < _LOOKS_LIKE_A_ROOT and not findings.complete:
        coded = (*coded, FitIsNoRoot())
    source = source_of(system)
    if source.model.spreads:
        roots, doubts = with_uncertainty(source, roots)
        coded = (*coded, *doubts)
    notes = wording.in_words(coded, source.model)
    region = naming.ranges(tape.region)
    return SolveResult(system, roots, findings.complete, region, best_fit, notes, method, coded, start)
