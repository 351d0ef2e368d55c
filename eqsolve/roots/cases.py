"""A problem with `if` as several without: one for each way that its comparisons can fall.

Each case is smooth and has its own conditions, so a jump between two cases is never taken for a root.
"""

import dataclasses
import itertools

import numpy as np

from eqsolve.model.graph import NotRepresentable
from eqsolve.model.precise import sign_of
from eqsolve.model.problem import Condition, Problem, gap_of, holds
from eqsolve.records import notes
from eqsolve.records.findings import Findings, Found
from eqsolve.tape import boxes

MOST_CASES = 64


def _case(problem: Problem, switch: int, is_on: bool) -> Problem | None:
    """None if this case can have no root."""
    g = problem.graph
    gap = gap_of(g, switch)
    if g.is_constant(gap) and is_on != (sign_of(g, gap) > 0):
        return None
    stated = Condition(gap, ">") if is_on else Condition(g.difference(g.zero, gap), ">=")
    value = {switch: g.one if is_on else g.zero}
    conditions = []
    for condition, node in zip(
        problem.conditions, g.substitute([each.node for each in problem.conditions], value), strict=True
    ):
        exact = g.rational(node)
        if exact is None:
            conditions.append(condition._replace(node=node))
        elif not holds(exact, condition.relation):
            return None
    switches = [node for node in g.substitute(list(problem.switches), value) if g.rational(node) is None]
    equations = g.substitute(problem.equations, value)
    conditions += [] if g.is_constant(gap) else [stated]
    return dataclasses.replace(
        problem, equations=equations, conditions=conditions, switches=tuple(switches), analytic=None
    )


def split(problem: Problem) -> list[Problem]:
    """The problem itself, if it has too many cases. It can be searched as it is, less well."""
    done: list[Problem] = []
    waiting = [problem]
    while waiting:
        if len(done) + len(waiting) > MOST_CASES:
            return [problem]
        current = waiting.pop()
        live = set(current.graph.reachable(current.nodes)).intersection(current.switches)
        if not live:
            done.append(dataclasses.replace(current, switches=()))
            continue
        try:
            cases = [_case(current, min(live), is_on) for is_on in (True, False)]
        except NotRepresentable:
            return [problem]
        waiting += [case for case in cases if case]
    return done


def _apart(roots: list[Found], others: list[Found]) -> bool:
    """Whether no enclosure of one case meets a root of another."""
    return not any(
        boxes.overlapping(*(boxes.around(root.x) if root.box is None else root.box for root in pair))
        for pair in itertools.product(roots, others)
    )


def merged(parts: list[Findings]) -> Findings:
    roots: list[Found] = []
    are_apart = True
    for part in parts:
        are_apart = are_apart and _apart(roots, list(part.roots))
        roots += [root._replace(multiplicity=None) for root in part.roots]  # another case may meet it there
    if not are_apart:
        roots = [Found(x) for x in np.unique([root.x for root in roots], axis=0)]
    remarks = {
        type(note): note for part in parts for note in part.notes if not isinstance(note, notes.NotReal)
    }
    if notes.OpenEnded in remarks:  # what one case has cleared says nothing of the others
        remarks[notes.OpenEnded] = notes.OpenEnded(None, bool(roots))
    complete = are_apart and all(part.complete for part in parts)
    return Findings(tuple(roots), tuple(remarks.values()), complete)
