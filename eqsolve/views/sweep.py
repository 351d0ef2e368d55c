"""A sweep as words and a table."""

import itertools

from eqsolve.core.words import plural
from eqsolve.present.blocks import Cell, Table
from eqsolve.records.answers import Answer
from eqsolve.views import solution
from eqsolve.views.solution import yes_or_no

TITLE = "Roots as a constant varies"

_DIGITS = 10
_MOST_CHANGES = 10


def verdict(parameter: str, answers: list[Answer]) -> str:
    complete = sum(answer.complete for answer in answers)
    values = plural(len(answers), "value")
    return f"{values} of {parameter}; at {complete:,} the list of roots is proved complete."


def table(parameter: str, values: list[float], answers: list[Answer]) -> Table:
    first = answers[0]
    columns = solution.Columns(answers, apart=True)
    labels = columns.labels
    rows: list[list[Cell]] = []
    for value, answer in zip(values, answers, strict=True):
        complete = yes_or_no(answer.complete)
        for root in answer.roots:
            rows.append([value, *columns.cells(root), yes_or_no(root.proven), complete])
        if not answer.roots:
            blanks = [None for _ in labels]
            rows.append([value, *blanks, answer.status.value, complete])
    return Table("", [first.label(parameter), *labels, "proven", "complete"], rows, _DIGITS)


def notes(parameter: str, values: list[float], answers: list[Answer]) -> list[str]:
    counts = [len(answer.roots) for answer in answers]
    changes = [
        f"The roots found go from {before} to {after} between {parameter} = {a:.6g} and {b:.6g}."
        for (a, before), (b, after) in itertools.pairwise(zip(values, counts, strict=True))
        if before != after
    ]
    found = changes[:_MOST_CHANGES]
    if not all(answer.complete for answer in answers):
        found.append(
            "Where the list is not complete, a root is multiple, a function has only approximate values, "
            "or a range for each unknown would help."
        )
    return found


def method(parameter: str) -> str:
    afresh = f"Each value of {parameter} is solved afresh, so no branch depends on a guess."
    return f"{afresh} {solution.method('auto')}"
