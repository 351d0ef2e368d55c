"""What `solve` returns."""

import functools
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from eqsolve.api import steps
from eqsolve.api.source import Source
from eqsolve.api.system import System, source_of
from eqsolve.api.uncertainty import with_uncertainty
from eqsolve.core.arrays import Floats
from eqsolve.core.plain import strict
from eqsolve.language.tree import show_statement
from eqsolve.present.blocks import Block, Notes, Table
from eqsolve.present.display import Displayed
from eqsolve.records.answers import Answer, BestFit, Region, Root, Status
from eqsolve.records.findings import Findings, Found
from eqsolve.records.formulas import Written
from eqsolve.records.notes import FitIsNoRoot, Note, NotReal, RanAlone, TooFewEquations
from eqsolve.records.runs import Run
from eqsolve.views import algebra, solution, working
from eqsolve.views import notes as wording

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
    formulas : list of dict
        With ``solve for``, one for each branch: a SymPy expression for each name.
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
    formulas: list[dict[str, Any]] = field(default_factory=list)
    _title = solution.TITLE

    @property
    def status(self) -> Status:
        """Whether roots were found, proved absent, or neither."""
        return (
            Status.SOLVED if self.formulas and source_of(self.system).model.free else answer_of(self).status
        )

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
            "formulas": [_readable(branch) for branch in self.formulas],
        }

    @property
    def _run(self) -> Run | None:
        return next((note.run for note in self._coded if isinstance(note, RanAlone)), None)

    def _written(self, expressions: dict[str, Any]) -> dict[str, Written]:
        from eqsolve.symbolic.writing import written

        return {name: written(each) for name, each in expressions.items() if each is not None}

    def _forms(self) -> list[dict[str, Written]]:
        return [self._written(root.exact) if root.exact else {} for root in self.roots]

    def _table(self) -> Table:
        if source_of(self.system).model.free:
            return algebra.formula_table(list(map(self._written, self.formulas)))
        return solution.export(answer_of(self), self._forms())

    def _blocks(self) -> list[Block]:
        source = source_of(self.system)
        formulas = algebra.formulas(list(map(self._written, self.formulas))) if source.model.targets else []
        if source.model.free:
            return [source.echo(), *formulas, Notes(self.notes)]
        too_few = any(isinstance(note, TooFewEquations) for note in self._coded)
        shortfall = wording.shortfall(source.model) if too_few else ""
        *numbers, notes = solution.blocks(answer_of(self), self.notes, shortfall)
        return [source.echo(), *numbers, *algebra.exact_forms(self.roots, self._forms()), *formulas, notes]

    def _panels(self) -> dict[str, list[Any]]:
        from eqsolve.views.plots import convergence, plane, roots
        from eqsolve.views.plots.scene import Scene

        source = source_of(self.system)
        answer = answer_of(self)
        if source.model.free:
            return {}
        if answer.complex_names:
            picture = functools.partial(plane.draw, answer)
        else:
            picture = functools.partial(roots.draw, Scene(answer, source.tape, source.model.equations))
        panels: dict[str, list[Any]] = {"roots": [picture]}
        if self._run:
            panels["convergence"] = [functools.partial(convergence.draw, [self._run])]
        return panels

    def _steps(self) -> list[Block]:
        source = source_of(self.system)
        if self._run is None:
            return steps.demonstration(source, self._start, self.roots)
        table = working.iterations(source.labels, self._run)
        if self.method == "fsolve":
            return [table]
        return [steps.jacobian(source) if self.method == "newton" else steps.objective(source), table]

    def _method(self) -> str:
        if source_of(self.system).model.free:
            return algebra.METHOD
        return solution.method(self.method, source_of(self.system).model.problem.has_externals)


def _readable(formulas: dict[str, Any]) -> dict[str, str]:
    from eqsolve.symbolic.writing import readable

    return {name: readable(formula) for name, formula in formulas.items()}


def answer_of(result: SolveResult) -> Answer:
    is_restricted = not all(
        condition.domain for condition in source_of(result.system).model.problem.conditions
    )
    return Answer(
        result.variables,
        result.roots,
        result.complete,
        result.region,
        result.best_fit,
        result.units,
        is_restricted,
    )


def coded_notes(result: SolveResult) -> tuple[Note, ...]:
    return result._coded


class _Naming:
    """Turns arrays into values by name."""

    def __init__(self, source: Source, tape: "Tape") -> None:
        self.source = source
        self.tape = tape
        self.values = source.layout.named
        self.ranges = source.layout.ranges

    def residual(self, x: Floats) -> float:
        return sum(map(abs, self.tape.residuals(x).tolist()))

    def root(self, found: Found) -> Root:
        enclosure = None if found.box is None else self.ranges(found.box)
        is_simple = found.proven and not found.may_be_multiple and self.source.is_polynomial
        multiplicity = found.multiplicity or (1 if is_simple else None)
        model = self.source.model
        if model.complex_names and model.problem.analytic is None:  # it would be that of the two real parts
            multiplicity = None
        return Root(
            self.values(found.x), self.residual(found.x), found.proven, enclosure, multiplicity=multiplicity
        )

    def best_fit(self, x: Floats | None) -> BestFit | None:
        if x is None or not np.isfinite(x).all():
            return None
        return BestFit(self.values(x), self.residual(x))


def _order(root: Root) -> list[float]:
    parts = (part for value in root.values.values() for part in (value.real, value.imag))
    return [float(f"{part:.{_SORTING_DIGITS}e}") if part else 0.0 for part in parts]


def assemble(
    system: System, tape: "Tape", findings: Findings, method: str = "auto", start: Floats | None = None
) -> SolveResult:
    """`tape` holds the equations as typed."""
    source = source_of(system)
    naming = _Naming(source, tape)
    roots = sorted(map(naming.root, findings.roots), key=_order)
    best_fit = naming.best_fit(findings.best_fit)
    is_real = not (source.model.complex_names or source.model.imaginary)
    coded = tuple(note for note in findings.notes if is_real or not isinstance(note, NotReal))
    if best_fit and best_fit.residual < _LOOKS_LIKE_A_ROOT:
        coded = (*coded, FitIsNoRoot())
    if source.model.spreads:
        roots, doubts = with_uncertainty(source, roots)
        coded = (*coded, *doubts)
    notes = wording.in_words(coded, source.model)
    region = naming.ranges(tape.region)
    return SolveResult(system, roots, findings.complete, region, best_fit, notes, method, coded, start)
