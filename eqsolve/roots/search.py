"""The method `auto`: the turns of proof and exploration, and then a closer look at what they left."""

import contextlib
import dataclasses

import numpy as np

from eqsolve.core.arrays import Floats, Seed
from eqsolve.core.clock import Deadline
from eqsolve.model.graph import NotRepresentable
from eqsolve.model.problem import Problem
from eqsolve.records.findings import Findings, Found
from eqsolve.records.notes import JustOutside
from eqsolve.roots.conclusion import conclude
from eqsolve.roots.explore.beyond import slivers
from eqsolve.roots.explore.fitting import best_fit
from eqsolve.roots.explore.leftovers import examine, follow_tails
from eqsolve.roots.preparation import Setup
from eqsolve.roots.prove.prover import Prover
from eqsolve.roots.prove.recasting import with_zero_slopes
from eqsolve.roots.turns import FAR, PLAIN_EFFORT, Stop, Turns
from eqsolve.tape import boxes
from eqsolve.tape.tape import Tape

_UNFINISHED_JUDGING = 0.5  # seconds for the undecided boxes of a search that did not finish
_TAIL_SHARE = 0.2  # of the time limit
_MOST_TOUCHING = 6  # unknowns
FIT_SECONDS = 0.5
_LATE_FIT_SECONDS = 0.25  # once the time is up


def _glance(problem: Problem, deadline: Deadline, rng: Seed) -> list[Found]:
    """The roots that a short search shows."""
    if deadline.passed:
        return []
    turns = Turns(Setup(problem), deadline, rng)
    if prover := turns.setup.prover:
        turns.advance(prover, PLAIN_EFFORT)
        examine(turns.explorer, prover.undecided_boxes(), deadline)
    return turns.ledger.roots


def _judge_undecided(turns: Turns, prover: Prover, stop: Stop) -> None:
    deadline = turns.last_call
    if stop is not Stop.FINISHED:
        deadline = min(deadline, Deadline.after(_UNFINISHED_JUDGING))
    undecided = prover.undecided_boxes()
    if stop is Stop.OPEN_ENDED:  # the far boxes are given up, and judging one takes seconds
        undecided = undecided[boxes.extents(undecided) < FAR]
    examine(turns.explorer, undecided, deadline)


def _look_further(turns: Turns, prover: Prover, seconds: float, rng: Seed) -> None:
    """For roots that floating point hides: far out in a tail, or where a sum only touches zero."""
    ledger = turns.ledger
    if ledger.continuum:
        return
    deadline = min(turns.last_call, Deadline.after(_TAIL_SHARE * seconds))
    follow_tails(ledger, prover.undecided_boxes() if ledger.roots else prover.unsettled(), deadline)
    problem = turns.setup.problem
    if turns.tape.m == 1 < turns.tape.n <= _MOST_TOUCHING and not problem.parameters:
        with contextlib.suppress(NotRepresentable):
            for root in _glance(with_zero_slopes(problem), turns.deadline, rng):
                ledger.add_checked(root.x)


def _fit(turns: Turns, stop: Stop) -> Floats | None:
    """The best fit. Least squares can reach a root that all else missed, so it is tried as one."""
    deadline = min(Deadline.after(FIT_SECONDS), turns.last_call.later(_LATE_FIT_SECONDS))
    x = best_fit(turns.setup.original, turns.explorer.rng, deadline)
    if x is not None and not turns.is_closed(stop):
        turns.explorer.renew_patience()
        turns.explorer.follow(x[None], turns.last_call)
    return None if turns.ledger.roots else x


def _marked(setup: Setup, root: Found) -> Found:
    """A sum of squares is proved term by term, but as typed it is flat at its root."""
    if not setup.is_polynomial or setup.original is setup.tape or root.box is None:
        return root
    slopes = setup.original.enclose(root.box).slopes
    sloping = () if slopes is None else setup.original.rows[boxes.clipped(0.0, slopes) != 0]
    return root._replace(may_be_multiple=len(set(sloping)) < setup.original.m)


def just_outside(tape: Tape, deadline: Deadline, rng: Seed) -> list[JustOutside]:
    found = []
    for sliver in slivers(tape):
        if roots := _glance(sliver.problem, deadline, rng):
            found.append(JustOutside(sliver.unknown, float(roots[0].x[sliver.unknown]), sliver.end))
    return found


def search(setup: Setup, start: Floats | None, seconds: float, rng: Seed, fits: bool = True) -> Findings:
    """In a sweep, which has parameters, no time is spent on a best fit or beyond the ranges.

    Unless it `fits`, a best fit is sought only as one more way to a root.
    """
    turns = Turns(setup, Deadline.after(seconds), rng)
    prover = setup.prover
    fit = None
    outside = []
    with np.errstate(all="ignore"):
        try:
            stop = turns.run(start, seconds)
            turns.ledger.polish_the_rest()
            if prover and not turns.is_closed(stop):
                _judge_undecided(turns, prover, stop)
                _look_further(turns, prover, seconds, rng)
            if not setup.problem.parameters:
                needs_fit = not turns.ledger.roots and (fits or not turns.is_closed(stop))
                fit = _fit(turns, stop) if needs_fit else None
                outside = just_outside(turns.tape, turns.deadline, rng)
        except KeyboardInterrupt:
            stop = Stop.INTERRUPTED
        findings = conclude(turns, stop, seconds)
        roots = tuple(_marked(setup, root) for root in findings.roots)
    return dataclasses.replace(findings, roots=roots, best_fit=fit, notes=(*findings.notes, *outside))
