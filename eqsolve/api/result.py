"""What `solve` returns."""

import functools
from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from eqsolve.api.system import System
from eqsolve.core.words import plural
from eqsolve.present.blocks import Block, Cell, Figure, Notes, Table, shown, strict
from eqsolve.present.display import Displayed

if TYPE_CHECKING:
    from eqsolve.roots.single import Run


class Status(StrEnum):
    SOLVED = "solved"
    NO_ROOT = "no-root"  # proved, for the region
    NOT_FOUND = "not-found"


@dataclass(frozen=True)
class Root:
    """`proven` means that interval arithmetic showed exactly one root within `enclosure`."""

    values: dict[str, float]
    residual: float
    proven: bool = False
    enclosure: dict[str, tuple[float, float]] | None = None

    def __getitem__(self, name: Any) -> float:
        return self.values[str(name)]

    def to_dict(self) -> dict[str, Any]:
        return strict(vars(self))


@dataclass(frozen=True)
class BestFit:
    """The least-squares point of a system with no root found. It is not a root."""

    values: dict[str, float]
    residual: float


@dataclass(repr=False)
class SolveResult(Displayed):
    """`complete` means that `region` was proved to hold no root outside the enclosures of `roots`."""

    system: System
    roots: list[Root]
    complete: bool
    region: dict[str, tuple[float, float]]
    best_fit: BestFit | None
    notes: list[str]
    method: str
    _run: "Run | None" = None
    _start: list[float] | None = None
    _shortfall: str = ""  # that there are too few equations, which is said before all else
    _title = "The roots of a system of equations"

    @property
    def status(self) -> Status:
        return Status.SOLVED if self.roots else Status.NO_ROOT if self.complete else Status.NOT_FOUND

    @property
    def variables(self) -> list[str]:
        return self.system.names

    @property
    def constants(self) -> dict[str, Any]:
        return self.system.constants

    def to_dict(self) -> dict[str, Any]:
        return strict(
            {
                "status": self.status.value,
                "variables": self.variables,
                "constants": self.constants,
                "roots": [vars(root) for root in self.roots],
                "complete": self.complete,
                "region": self.region,
                "best_fit": self.best_fit and vars(self.best_fit),
                "notes": self.notes,
                "equations": self.system._as_read(),
                "method": self.method,
            }
        )

    def _verdict(self) -> str:
        if self._shortfall:
            if len(self.roots) == 1:
                return f"{self._shortfall} One solution is shown, and there may be infinitely many."
            return f"{self._shortfall} {self._outcome()}"
        return self._outcome()

    def _outcome(self) -> str:
        unbounded = all(ends == (-float("inf"), float("inf")) for ends in self.region.values())
        where = "among the real numbers" if unbounded else "within the ranges"
        if self.status == Status.NO_ROOT:
            return f"No root. Proved: there is none {where}."
        if self.status == Status.NOT_FOUND:
            return "No root was found. That is not a proof that there is none."
        count, proven = len(self.roots), sum(root.proven for root in self.roots)
        if self.complete:
            return f"{plural(count, 'root')}, proven. Proved too: there is no other {where}."
        how = "proven" if proven == count else f"{proven} proven" if proven else "not proven"
        return f"{plural(count, 'root')}, {how}. It is not proved that there is no other."

    def _table(self, upright: bool = False) -> Table:
        columns: list[list[Cell]] = [
            [*root.values.values(), Figure(shown(root.residual, 2)), "yes" if root.proven else "no"]
            for root in self.roots
        ]
        labels = [*self.variables, "L1 residual", "proven"]
        if upright:
            header = ["", *(f"root {number}" for number in range(1, len(columns) + 1))]
            return Table("", header, list(zip(labels, *columns, strict=True)), 15)
        return Table("", ["root", *labels], [[number, *row] for number, row in enumerate(columns, 1)], 15)

    def _blocks(self) -> list[Block]:
        blocks: list[Block] = [self.system._echo(), self._verdict()]
        if self.roots:
            blocks.append(self._table(upright=len(self.variables) > max(4, len(self.roots))))
        if self.best_fit:
            rows: list[tuple[Cell, Cell]] = [
                *self.best_fit.values.items(),
                ("L1 residual", self.best_fit.residual),
            ]
            blocks.append(Table("Best fit by least squares (not a root)", ["name", "value"], rows, 8))
        return [*blocks, Notes([note.removeprefix(self._shortfall).lstrip() for note in self.notes])]

    def _panels(self) -> dict[str, list[Any]]:
        from eqsolve.views import plots

        view = {1: plots.curve, 2: plots.contours}.get(len(self.variables), plots.profiles)
        panels: dict[str, list[Any]] = {"roots": [functools.partial(view, self)]}
        return panels | (
            {"convergence": [functools.partial(plots.convergence, [self._run])]} if self._run else {}
        )

    def _steps(self) -> list[Block]:
        from eqsolve.views import working

        system, start = self.system, self._start
        if self._run:
            return [working.jacobian(system)] * (self.method == "newton") + [
                working.iterations(system, self._run)
            ]
        if start is None and self.roots:
            start = working.rough_start(system, list(self.roots[0].values.values()))
        origin = (
            "your start"
            if self._start
            else "a rough value of the first root"
            if start
            else "a swarm's best point"
        )
        return [
            "The search itself works on boxes. To show the last stage, "
            f"Newton's method is run from {origin}.",
            *working.demonstration(system, start),
        ]

    def _method(self) -> str:
        if self.method != "auto":
            return (
                f"{self.method} ran alone. "
                "Its last point counts as a root if it is within about six digits of one."
            )
        return (
            "Interval arithmetic with outward rounding discards the parts of the region that hold no root, "
            "and an interval Newton test proves each root unique in a tiny box. Where that does not "
            "finish, Newton's method looks for roots from random starts and from the best point "
            "of a quantum-behaved particle swarm."
        )
