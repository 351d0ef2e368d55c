"""The answer of `solve` as words and tables."""

import math

from eqsolve.core.words import plural
from eqsolve.language.model import parts_of
from eqsolve.present.blocks import Block, Cell, Figure, Notes, Table, shown
from eqsolve.records.answers import Answer, BestFit, Number, Root, Status, with_unit
from eqsolve.records.formulas import Written

TITLE = "The roots of a system of equations"

_ROOT_DIGITS = 15
_FIT_DIGITS = 8
_RESIDUAL_DIGITS = 2
_SIGMA_DIGITS = 3
_MOST_SHARE_COLUMNS = 8
_MOST_COLUMNS = 4  # of unknowns, before the table is turned upright


def yes_or_no(truth: bool) -> str:
    return "yes" if truth else "no"


def _outcome(answer: Answer) -> str:
    numbers = "complex" if answer.complex_names else "real"
    where = "within the ranges" if answer.is_restricted else f"among the {numbers} numbers"
    if answer.status == Status.NO_ROOT:
        return f"No root. Proved: there is none {where}."
    if answer.status == Status.NOT_FOUND:
        return "No root was found. That is not a proof that there is none."
    roots = plural(len(answer.roots), "root")
    if answer.complete:
        return f"{roots}, proven. Proved too: there is no other {where}."
    proven = sum(root.proven for root in answer.roots)
    how = {len(answer.roots): "proven", 0: "not proven"}.get(proven, f"{proven} proven")
    return f"{roots}, {how}. It is not proved that there is no other."


def _verdict(answer: Answer, shortfall: str) -> str:
    if not shortfall:
        return _outcome(answer)
    if len(answer.roots) == 1:
        return f"{shortfall} One solution is shown, and there may be infinitely many."
    return f"{shortfall} {_outcome(answer)}"


class Columns:
    """How the values of a root are set out. A complex one is set `apart` in two cells, for other programs."""

    def __init__(self, answers: list[Answer], apart: bool) -> None:
        roots = [root for answer in answers for root in answer.roots]
        self.answer = answers[0]
        self.apart = set(self.answer.complex_names) if apart else set()
        self.has_sigmas = any(root.sigma for root in roots)
        self.has_multiples = any((root.multiplicity or 1) > 1 for root in roots)

    @property
    def labels(self) -> list[str]:
        found = []
        for name in self.answer.variables:
            for part in parts_of(name, name in self.apart):
                found.append(with_unit(part, {part: self.answer.units.get(name, "")}))
                found += [f"sigma({part})"] if self.has_sigmas else []
        return [*found, "multiplicity"] if self.has_multiples else found

    def _parts(self, name: str, value: Number) -> list[Number]:
        return [value.real, value.imag] if name in self.apart else [value]

    def cells(self, root: Root) -> list[Cell]:
        found: list[Cell] = []
        for name, value in root.values.items():
            sigmas = self._parts(name, root.sigma[name] if root.sigma else math.nan)
            for part, sigma in zip(self._parts(name, value), sigmas, strict=True):
                found += [part, Figure(shown(sigma, _SIGMA_DIGITS))] if self.has_sigmas else [part]
        return [*found, root.multiplicity] if self.has_multiples else found


def _lines(answer: Answer, columns: Columns) -> tuple[list[str], list[list[Cell]]]:
    lines: list[list[Cell]] = [
        [*columns.cells(root), Figure(shown(root.residual, _RESIDUAL_DIGITS)), yes_or_no(root.proven)]
        for root in answer.roots
    ]
    return [*columns.labels, "L1 residual", "proven"], lines


def export(answer: Answer, forms: list[dict[str, Written]]) -> Table:
    """The main table: a row for each root, with any exact forms at its end."""
    labels, lines = _lines(answer, Columns([answer], apart=True))
    exact = answer.variables if any(forms) else []
    rows = [
        [number, *line, *(form[name].plain if name in form else None for name in exact)]
        for number, (line, form) in enumerate(zip(lines, forms, strict=True), 1)
    ]
    return Table("", ["root", *labels, *(f"exact {name}" for name in exact)], rows, _ROOT_DIGITS)


def _table(answer: Answer) -> Table:
    """A row for each root, or a column if there are many unknowns."""
    columns = Columns([answer], apart=False)
    labels, lines = _lines(answer, columns)
    width = len(columns.labels) + len(answer.complex_names)
    if width > max(_MOST_COLUMNS, len(lines)):
        header = ["", *(f"root {number}" for number in range(1, len(lines) + 1))]
        return Table("", header, list(zip(labels, *lines, strict=True)), _ROOT_DIGITS)
    return Table(
        "", ["root", *labels], [[number, *line] for number, line in enumerate(lines, 1)], _ROOT_DIGITS
    )


def _shares_table(answer: Answer) -> Table:
    """A row for each input, and a column for each unknown that they move."""
    columns = [
        (f"{name}, root {number}" if len(answer.roots) > 1 else name, shares)
        for number, root in enumerate(answer.roots, 1)
        for name, shares in (root.shares or {}).items()
        if any(shares.values()) and name not in shares
    ][:_MOST_SHARE_COLUMNS]
    inputs = columns[0][1] if columns else {}
    rows = [[each, *(Figure(f"{100 * shares[each]:.1f}") for _, shares in columns)] for each in inputs]
    return Table(
        "Each input's share of the variance, in %", ["input", *(label for label, _ in columns)], rows
    )


def _fit_table(answer: Answer, fit: BestFit) -> Table:
    rows = [
        *((answer.label(name), value) for name, value in fit.values.items()),
        ("L1 residual", fit.residual),
    ]
    return Table("Best fit by least squares (not a root)", ["name", "value"], rows, _FIT_DIGITS)


def blocks(answer: Answer, notes: list[str], shortfall: str) -> list[Block]:
    """A `shortfall` of equations is said before all else, and not again in the notes."""
    found: list[Block] = [_verdict(answer, shortfall)]
    if answer.roots:
        found.append(_table(answer))
    if (shares := _shares_table(answer)).rows:
        found.append(shares)
    if answer.best_fit:
        found.append(_fit_table(answer, answer.best_fit))
    return [*found, Notes([note.removeprefix(shortfall).lstrip() for note in notes])]


def method(name: str, by_samples: bool = False) -> str:
    if name != "auto":
        return f"{name} ran alone. Its last point counts as a root if it is within about six digits of one."
    if by_samples:
        return (
            "Integrals and fluid properties have only approximate values, so nothing is proved. One unknown "
            "is scanned along its range; several are followed by Newton's method from many starts."
        )
    return (
        "Interval arithmetic with outward rounding discards the parts of the region that hold no root, "
        "and an interval Newton test proves each root unique in a tiny box. Where that does not "
        "finish, Newton's method looks for roots from random starts and from the best point "
        "of a quantum-behaved particle swarm. Small polynomial systems are also counted by exact algebra."
    )
