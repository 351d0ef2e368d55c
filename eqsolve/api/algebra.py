"""Adds closed forms and formulas to a result. SymPy is loaded only here, and its loading is not timed."""

import dataclasses
import math
from typing import Any

import numpy as np

from eqsolve.api.result import SolveResult, coded_notes
from eqsolve.api.source import Source
from eqsolve.api.system import System, source_of
from eqsolve.core import clock
from eqsolve.core.clock import Deadline
from eqsolve.language.model import parts_of
from eqsolve.records.answers import Root
from eqsolve.records.notes import Interrupted, NoClosedForm
from eqsolve.views import algebra, notes

_LEAST_SECONDS = 0.5  # for SymPy, where the search has used up the time limit


def without_numbers(system: System) -> SolveResult:
    region = dict.fromkeys(system.names, (-math.inf, math.inf))
    return SolveResult(system, [], False, region, None, list(source_of(system).model.notes), "auto")


def with_formulas(result: SolveResult, deadline: Deadline) -> SolveResult:
    model = source_of(result.system).model
    problem = model.problem
    if problem.approximate or Interrupted() in coded_notes(result):
        return dataclasses.replace(
            result, notes=[*result.notes, *algebra.without_formula(problem.approximate)]
        )
    with clock.stopped():
        from eqsolve.symbolic.formulas import rearranged

    deadline = max(deadline, Deadline.after(_LEAST_SECONDS))
    found = rearranged(problem.analytic or problem, problem.analytic is not None, deadline)
    formulas = [{name: _joined(branch.formulas, name) for name in model.targets} for branch in found.branches]
    return dataclasses.replace(
        result, formulas=formulas, notes=[*result.notes, *algebra.formula_notes(found, model)]
    )


def _joined(forms: dict[str, Any], name: str) -> Any:
    """A name's form, from those of its two parts if it has none of its own."""
    if name in forms:
        return forms[name]
    from eqsolve.symbolic.exact import from_parts

    return from_parts(*(forms[part] for part in parts_of(name, is_complex=True)))


def _minimal_polynomials(
    source: Source, roots: list[Root], deadline: Deadline
) -> list[tuple[list[int] | None, ...]]:
    """For each root, those of its unknowns, if exact algebra has the same root in its enclosure."""
    from eqsolve.roots.counting.count import count
    from eqsolve.tape import boxes

    counted = count(source.model.problem, deadline, with_polynomials=True)
    found = []
    for root in roots:
        box = _box(source, root)
        same = (
            [each for each in counted.roots if each.box is not None and boxes.overlapping(each.box, box)]
            if counted
            else []
        )
        found.append(same[0].polynomials if len(same) == 1 else ())
    return found


def _ends(root: Root) -> dict[str, Any]:
    return dict(root.enclosure or {name: (value, value) for name, value in root.values.items()})


def _box(source: Source, root: Root) -> Any:
    ends = _ends(root)
    return np.column_stack([source.point([pair[end] for pair in ends.values()]) for end in (0, 1)])


def with_exact_forms(result: SolveResult, deadline: Deadline) -> SolveResult:
    source = source_of(result.system)
    model = source.model
    problem = model.problem
    if not result.roots:
        return result
    with clock.stopped():
        from eqsolve.symbolic.exact import ExactForms, Target, exact_forms

    deadline = max(deadline, Deadline.after(_LEAST_SECONDS))
    labels = model.names if problem.analytic else model.parts
    found = ExactForms([], was_stopped=Interrupted() in coded_notes(result))
    if not (problem.approximate or found.was_stopped):
        targets = []
        for root, polynomials in zip(
            result.roots, _minimal_polynomials(source, result.roots, deadline), strict=True
        ):
            values = list(root.values.values()) if problem.analytic else source.point(root.values).tolist()
            ends = list(_ends(root).values()) if problem.analytic else _box(source, root).tolist()
            rows = zip(values, ends, polynomials or [None] * len(values), strict=True)
            targets.append(
                [Target(value, tuple(pair) if root.proven else None, each) for value, pair, each in rows]
            )
        found = exact_forms(problem.analytic or problem, problem.analytic is not None, targets, deadline)
    missing = [[None] * len(labels)] * (len(result.roots) - len(found.forms))
    roots = [
        dataclasses.replace(
            root, exact={name: _joined(dict(zip(labels, forms, strict=True)), name) for name in model.names}
        )
        for root, forms in zip(result.roots, [*found.forms, *missing], strict=True)
    ]
    has_all = all(form is not None for root in roots for form in (root.exact or {}).values())
    remarks = [] if has_all else [notes.worded(NoClosedForm(found.was_stopped), model)]
    return dataclasses.replace(result, roots=roots, notes=[*result.notes, *remarks])
