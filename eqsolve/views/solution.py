"""The answer of `solve` as words and tables."""

import math

from eqsolve.core.words import plural
from eqsolve.present.blocks import Block, Cell, Figure, Notes, Table, shown
from eqsolve.records.answers import Answer, BestFit, Root, Status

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
    unbounded = all(ends == (-math.inf, math.inf) for ends in answer.region.values())
    where = "among the real numbers" if unbounded else "within the ranges"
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


def labels(answer: Answer, is_uncertain: bool) -> list[str]:
    """Of `cells`."""
    if not is_uncertain:
        return [answer.label(name) for name in answer.variables]
    return [label for name in answer.variables for label in (answer.label(name), f"sigma({name})")]


def cells(root: Root) -> list[Cell]:
    if root.sigma is None:
        return list(root.values.values())
    sigmas = (Figure(shown(sigma, _SIGMA_DIGITS)) for sigma in root.sigma.values())
    return [cell for pair in zip(root.values.values(), sigmas, strict=True) for cell in pair]


def table(answer: Answer, upright: bool = False) -> Table:
    """A row for each root, or a column if it is `upright`."""
    lines: list[list[Cell]] = [
        [*cells(root), Figure(shown(root.residual, _RESIDUAL_DIGITS)), yes_or_no(root.proven)]
        for root in answer.roots
    ]
    names = [*labels(answer, any(root.sigma for root in answer.roots)), "L1 residual", "proven"]
    if upright:
        header = ["", *(f"root {number}" for number in range(1, len(lines) + 1))]
        return Table("", header, list(zip(names, *lines, strict=True)), _ROOT_DIGITS)
    rows = [[number, *line] for number, line in enumerate(lines, 1)]
    return Table("", ["root", *names], rows, _ROOT_DIGITS)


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
        found.append(
            table(answer, upright=len(cells(answer.roots[0])) > max(_MOST_COLUMNS, len(answer.roots)))
        )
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
        "of a quantum-behaved particle swarm."
    )
