"""The method `auto`: the proof and the swarm take turns, and the outcome is put into words."""

import contextlib
import functools
import math
from collections.abc import Sequence
from enum import Enum, auto

import numpy as np

from eqsolve.core import progress
from eqsolve.core.arrays import Floats, Seed
from eqsolve.core.clock import Deadline
from eqsolve.core.words import plural
from eqsolve.model.graph import NotRepresentable
from eqsolve.model.problem import Problem
from eqsolve.records.findings import Findings, Found, NearMiss
from eqsolve.roots.beyond import slivers
from eqsolve.roots.descent import DENSE
from eqsolve.roots.explore.explorer import Explorer
from eqsolve.roots.explore.fitting import best_fit
from eqsolve.roots.judge.judge import Judge
from eqsolve.roots.judge.ledger import Ledger
from eqsolve.roots.judge.polish import Polisher
from eqsolve.roots.prove.large import certify_large
from eqsolve.roots.prove.prover import Prover
from eqsolve.roots.prove.recasting import recast, with_zero_slopes
from eqsolve.roots.prove.rewriting import consequences
from eqsolve.roots.prove.workspace import find_blocks
from eqsolve.tape.tape import Tape

# Work is counted in interval operations, so that a search that stops early stops at the same place anywhere.
_PLAIN_EFFORT = 1.5e5  # before algebra and shaving are worth their cost
_SLICE = 1e6
_OPEN_ENDED_SLICE = 3e5
_OPEN_ENDED_ROUNDS = 3.2  # for each second of the time limit
_OPEN_ENDED_SHARE = 0.12  # of the time limit, on a machine too slow for those rounds
_TAIL_SHARE = 0.2  # of the time limit
_MOST_ROOTS = 10_000
_MOST_UNDECIDED = 20_000
_NEAREST = 20
_MOST_TOUCHING = 6  # unknowns
_FAR = 1e100  # boxes that reach beyond this make a search open-ended
_GRACE = 0.3  # seconds past the limit for judging what has been found
_FIT_SECONDS = 0.25
_OPEN_ENDED_JUDGING = 0.5  # seconds for the undecided boxes of a search that did not finish


class Stop(Enum):
    FINISHED = auto()
    TIME = auto()
    INTERRUPTED = auto()
    OPEN_ENDED = auto()  # the region is unbounded, and its far parts do not clear
    CONTINUUM = auto()
    CROWDED = auto()
    LARGE = auto()


def _distance(boxes: Floats) -> float:
    """How far, in every unknown at once, one can go from zero without meeting a box."""
    return float(np.maximum(np.maximum(boxes[..., 0], -boxes[..., 1]), 0).max(axis=1).min(initial=math.inf))


class Search:
    def __init__(self, problem: Problem) -> None:
        self.problem = recast(problem)
        self.tape = Tape(self.problem)
        self.original = self.tape if self.problem.equations == problem.equations else Tape(problem)
        self.judge = Judge(self.tape)
        self.polisher = Polisher(self.tape)
        blocks = find_blocks(self.tape)
        self.prover = Prover(self.tape, blocks) if blocks.largest <= DENSE else None

    @functools.cached_property
    def strong(self) -> Tape:
        extra = consequences(self.problem)
        return Tape(self.problem, extra) if extra else self.tape

    @functools.cached_property
    def periodic(self) -> bool:
        g = self.problem.graph
        nodes = g.reachable(self.problem.equations)
        return any(g.nodes[node][0] in ("sin", "cos", "tan") and g.estimates[node] is None for node in nodes)

    def set_parameters(self, values: Sequence[float]) -> None:
        for tape in {self.tape, self.original, self.strong}:
            tape.set_parameters(values)
        if self.prover:
            self.prover.restart(self.strong)

    def _advance(self, prover: Prover, effort: float) -> None:
        goal = prover.effort + effort
        while not prover.finished and prover.effort < goal and not self.deadline.passed:
            prover.advance(goal - prover.effort)
            while prover.unique:
                self.ledger.add_unique(prover.unique[0])
                prover.unique.popleft()
            if prover.outward and len(self.ledger.roots) > 20 * _NEAREST:
                return

    def _open_ended(self, prover: Prover) -> bool:
        return prover.outward and not np.abs(prover.unsettled()).max(initial=0) < _FAR

    def _prove(self, prover: Prover, seconds: float) -> Stop:
        ledger, explorer = self.ledger, self.explorer
        self._advance(prover, _PLAIN_EFFORT)
        if not prover.finished or prover.undecided:
            prover.use(self.strong, shaves=self.tape.n if 2 < self.tape.n <= 30 else 0)
            self._advance(prover, _OPEN_ENDED_SLICE)
        patience = max(4, _OPEN_ENDED_ROUNDS * min(seconds, 100))
        early = Deadline.after(_OPEN_ENDED_SHARE * min(seconds, 100))
        while not prover.finished:
            progress.report(
                f"{plural(len(ledger.roots), 'root')} so far; {prover.pool.counts[0]:,} boxes to go"
            )
            explorer.explore(prover.waiting, self.deadline)
            open_ended = self._open_ended(prover)
            if self.deadline.passed:
                return Stop.TIME
            if ledger.continuum and (explorer.rounds >= 4 or self.tape.m < self.tape.n):
                return Stop.CONTINUUM
            if open_ended and (explorer.rounds >= patience or early.passed or self._has_nearest(prover)):
                return Stop.OPEN_ENDED
            if len(ledger.roots) >= _MOST_ROOTS or (
                len(prover.undecided) >= _MOST_UNDECIDED and explorer.rounds >= patience
            ):
                return Stop.CROWDED
            if len(prover.undecided) < _MOST_UNDECIDED:
                self._advance(
                    prover, _OPEN_ENDED_SLICE if open_ended else _SLICE * (1 + 2 * (explorer.rounds > 8))
                )
        if prover.undecided and np.abs(prover.undecided).max() > _FAR:
            explorer.explore(self.tape.region[None], self.deadline)
        return Stop.FINISHED

    def _has_nearest(self, prover: Prover) -> bool:
        if not self.periodic:
            return False
        sizes = np.abs([root.x for root in self.ledger.roots]).reshape(-1, self.tape.n).max(axis=1)
        return len(sizes) > 20 * _NEAREST or (sizes < _distance(prover.unsettled())).sum() > 2 * _NEAREST

    def _work(self, start: Floats | None, seconds: float) -> Stop:
        ledger, explorer, tape = self.ledger, self.explorer, self.tape
        if start is not None:
            explorer.follow(np.clip(start, *tape.region.T)[None], self.deadline)
        if max(tape.shape) > DENSE:
            while (
                not ledger.roots and explorer.rounds < (6 if self.prover else 30) and not self.deadline.passed
            ):
                explorer.explore(tape.region[None], self.judge.deadline)
        return self._prove(self.prover, seconds) if self.prover else Stop.LARGE

    def _begin(self, deadline: Deadline, rng: Seed) -> None:
        self.deadline = deadline
        self.judge.deadline = deadline.later(_GRACE)
        certify = self.prover.certify if self.prover else functools.partial(certify_large, self.tape)
        self.ledger = Ledger(self.judge, self.polisher, certify)
        self.explorer = Explorer(self.ledger, rng)

    def _judge_leftovers(self, prover: Prover, stop: Stop) -> None:
        deadline = self.judge.deadline
        if stop is not Stop.FINISHED:
            deadline = min(deadline, Deadline.after(_OPEN_ENDED_JUDGING))
        boxes = np.array(prover.undecided)
        if stop is Stop.OPEN_ENDED:  # the far boxes are given up, and judging one takes seconds
            boxes = boxes[np.abs(boxes).max(axis=(1, 2)) < _FAR]
        self.explorer.examine(boxes, deadline)

    def _look_further(self, prover: Prover, seconds: float, rng: Seed) -> None:
        """For roots that floating point hides: far out in a tail, or where a sum only touches zero."""
        ledger = self.ledger
        deadline = min(self.judge.deadline, Deadline.after(_TAIL_SHARE * seconds))
        if ledger.continuum:
            return
        boxes = np.reshape(prover.undecided, (-1, self.tape.n, 2)) if ledger.roots else prover.unsettled()
        if len(boxes):
            self.explorer.follow_tails(boxes, deadline)
        if self.tape.m == 1 < self.tape.n <= _MOST_TOUCHING and not self.problem.parameters:
            with contextlib.suppress(NotRepresentable):
                for root in _glance(with_zero_slopes(self.problem), self.deadline, rng):
                    ledger.add_checked(root.x)

    def _fit(self, closed: bool) -> Floats | None:
        """The best fit. Least squares can reach a root that all else missed, so it is tried as one."""
        deadline = min(Deadline.after(2 * _FIT_SECONDS), self.judge.deadline.later(_FIT_SECONDS))
        x = best_fit(self.original, self.explorer.rng, deadline)
        if x is not None and not closed:
            self.explorer.doubtful = 0
            self.explorer.follow(x[None], self.judge.deadline)
        return None if self.ledger.roots else x

    def _near_misses(self, rng: Seed) -> list[NearMiss]:
        misses = []
        for sliver in slivers(self.tape):
            for root in _glance(sliver.problem, self.deadline, rng)[:1]:
                misses.append(NearMiss(sliver.unknown, float(root.x[sliver.unknown]), sliver.end))
        return misses

    def _is_closed(self, stop: Stop) -> bool:
        prover = self.prover
        return stop is Stop.FINISHED and prover is not None and not prover.undecided and not self.ledger.doubt

    def run(self, start: Floats | None, seconds: float, rng: Seed, fit: bool = True) -> Findings:
        self._begin(Deadline.after(seconds), rng)
        prover, ledger = self.prover, self.ledger
        findings = Findings()
        with np.errstate(all="ignore"):
            try:
                stop = self._work(start, seconds)
                if prover and prover.undecided:
                    self._judge_leftovers(prover, stop)
                if prover and not self._is_closed(stop):
                    self._look_further(prover, seconds, rng)
                if fit and not ledger.roots:
                    findings.best_fit = self._fit(self._is_closed(stop))
                if not self.problem.parameters:
                    findings.just_outside = self._near_misses(rng)
            except KeyboardInterrupt:
                stop = Stop.INTERRUPTED
        if stop is Stop.FINISHED and not self._is_closed(stop) and self.judge.deadline.passed:
            stop = Stop.TIME
        findings.roots, findings.interrupted = list(ledger.roots), stop is Stop.INTERRUPTED
        findings.complete = self._is_closed(stop) and all(root.box is not None for root in ledger.roots)
        if not findings.complete:
            findings.too_few_equations = self.tape.m < self.tape.n
            self._explain(findings, stop, seconds)
        if any(root.rough for root in findings.roots):
            findings.notes.append(
                "Some roots could not be polished in the time. They have only the digits that their "
                "enclosures settle."
            )
        return findings

    def _explain(self, findings: Findings, stop: Stop, seconds: float) -> None:
        (m, n), prover, ledger, say = self.tape.shape, self.prover, self.ledger, findings.notes.append
        open_ended = prover is not None and stop is not Stop.INTERRUPTED and self._open_ended(prover)
        settled = _distance(prover.unsettled()) if prover and open_ended and not ledger.doubt else 0.0
        if open_ended and self.periodic and len(findings.roots) > _NEAREST:
            findings.roots.sort(key=lambda root: math.hypot(*root.x))
            settled = min(settled, *(float(np.abs(root.x).max()) for root in findings.roots[_NEAREST:]))
            del findings.roots[_NEAREST:]
            say(
                "There are more roots, perhaps infinitely many; "
                f"the {_NEAREST} found nearest zero are listed."
            )
        if ledger.continuum:
            # Far out along a continuum, rounding hides that a point has neighbours.
            near = [root for root in findings.roots if root.box is not None or np.abs(root.x).max() < 1e15]
            findings.roots = near or findings.roots[:1]
            say(
                "The solutions are not isolated: there appear to be infinitely many, "
                "and one sample of them is listed."
            )
        elif any(root.box is None for root in findings.roots):
            say(
                "A root that is not proven was checked exactly or in high precision. A proof needs a "
                "simple root that rounding does not blur, "
                f"away from kinks and the edge of the domain{', and no spare equations' * (m > n)}."
            )
        if stop is Stop.INTERRUPTED:
            say("The search was interrupted; this is what it had found.")
        elif stop is Stop.TIME:
            say(
                f"The time limit of {seconds:g} s was reached. "
                "Narrower ranges or a longer limit may finish the proof."
            )
        elif stop is Stop.LARGE:
            say(
                f"With over {DENSE} coupled unknowns, the search stops at the first root. "
                "Give x0 to look for another."
            )
        elif stop is Stop.CROWDED and not open_ended:
            trouble = (
                f" Rounding hides the answer near ({_place(prover)})." if prover and prover.undecided else ""
            )
            say(
                "The search stopped at its limit on roots and undecided places; there may be more."
                f"{trouble} Narrow the ranges."
            )
        if ledger.continuum:
            return
        if open_ended:
            within = ""
            if 0 < settled < math.inf:
                other, size = " other" * bool(findings.roots), _rounded_down(settled)
                within = f"Proved: there is no{other} root with every unknown between -{size} and {size}. "
            say(
                f"{within}Not all of the real numbers could be settled. A range for each unknown, "
                "as in 0 < x < 10, would help."
            )
        elif stop is Stop.FINISHED and prover and prover.undecided:
            say(
                "The search is finished, except where rounding hides the answer, "
                f"such as near ({_place(prover)})."
            )
        elif stop is Stop.FINISHED and not findings.roots:
            say("The search is finished, except for a point that could be neither confirmed nor ruled out.")


def _glance(problem: Problem, deadline: Deadline, rng: Seed) -> list[Found]:
    """The roots that a short search shows."""
    if deadline.passed:
        return []
    search = Search(problem)
    search._begin(deadline, rng)
    if prover := search.prover:
        search._advance(prover, _PLAIN_EFFORT)
        if prover.undecided:
            search.explorer.examine(np.array(prover.undecided), deadline)
    return search.ledger.roots


def _place(prover: Prover) -> str:
    return ", ".join(f"{value:.6g}" for value in prover.undecided[0].mean(axis=1)[:6])


def _rounded_down(value: float) -> str:
    unit = 10.0 ** (math.floor(math.log10(value)) - 2)
    return f"{math.floor(value * (1 - 1e-9) / unit) * unit:.3g}"
