"""The method `auto`: the proof and the swarm take turns, and the outcome is put into words."""

import functools
import math
from collections.abc import Sequence
from enum import Enum, auto

import numpy as np

from eqsolve import progress
from eqsolve.arrays import Floats, Seed
from eqsolve.jit import working_time
from eqsolve.language.problem import Problem
from eqsolve.present.blocks import plural
from eqsolve.roots.descent import DENSE
from eqsolve.roots.explorer import Explorer
from eqsolve.roots.findings import Findings
from eqsolve.roots.fitting import best_fit
from eqsolve.roots.judge import Judge
from eqsolve.roots.large import certify_large
from eqsolve.roots.ledger import Ledger
from eqsolve.roots.prover import Prover
from eqsolve.roots.rewriting import consequences, without_nonzero_factors
from eqsolve.roots.workspace import find_blocks
from eqsolve.tape.tape import Tape

# Work is counted in interval operations, so that a search that stops early stops at the same place anywhere.
_PLAIN_EFFORT = 1.5e5  # before algebra and shaving are worth their cost
_SLICE = 1e6
_OPEN_ENDED_SLICE = 3e5
_OPEN_ENDED_ROUNDS = 3.2  # for each second of the time limit
_OPEN_ENDED_SHARE = 0.12  # of the time limit, on a machine too slow for those rounds
_MOST_ROOTS = 10_000
_MOST_UNDECIDED = 20_000
_NEAREST = 20
_FAR = 1e100  # boxes that reach beyond this make a search open-ended
_GRACE = 0.5  # seconds past the limit for judging what has been found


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
        self.problem = without_nonzero_factors(problem)
        self.tape = Tape(self.problem)
        self.original = self.tape if self.problem.equations == problem.equations else Tape(problem)
        self.judge = Judge(self.tape)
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
        while not prover.finished and prover.effort < goal and working_time() < self.deadline:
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
        early = working_time() + _OPEN_ENDED_SHARE * min(seconds, 100)
        while not prover.finished:
            progress.report(
                f"{plural(len(ledger.roots), 'root')} so far; {prover.pool.counts[0]:,} boxes to go"
            )
            explorer.explore(prover.waiting, self.deadline)
            open_ended = self._open_ended(prover)
            if working_time() >= self.deadline:
                return Stop.TIME
            if ledger.continuum and (explorer.rounds >= 4 or self.tape.m < self.tape.n):
                return Stop.CONTINUUM
            if open_ended and (
                explorer.rounds >= patience or working_time() > early or self._has_nearest(prover)
            ):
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
                not ledger.roots
                and explorer.rounds < (6 if self.prover else 30)
                and working_time() < self.deadline
            ):
                explorer.explore(tape.region[None], math.inf)
        return self._prove(self.prover, seconds) if self.prover else Stop.LARGE

    def run(self, start: Floats | None, seconds: float, rng: Seed, fit: bool = True) -> Findings:
        prover, self.deadline = self.prover, working_time() + seconds
        self.ledger = ledger = Ledger(
            self.judge, prover.certify if prover else functools.partial(certify_large, self.tape)
        )
        self.explorer, findings = Explorer(ledger, rng), Findings()
        with np.errstate(all="ignore"):
            try:
                stop = self._work(start, seconds)
                if prover and prover.undecided:
                    limit = self.deadline if stop is Stop.FINISHED else min(self.deadline, working_time())
                    boxes = np.array(prover.undecided)
                    if stop is Stop.OPEN_ENDED:  # the far boxes are given up, and judging one takes seconds
                        boxes = boxes[np.abs(boxes).max(axis=(1, 2)) < _FAR]
                    self.explorer.examine(boxes, limit + _GRACE)
                if fit and not ledger.roots:
                    findings.best_fit = best_fit(self.original, self.explorer.rng, _GRACE)
            except KeyboardInterrupt:
                stop = Stop.INTERRUPTED
        findings.roots, findings.interrupted = list(ledger.roots), stop is Stop.INTERRUPTED
        closed = stop is Stop.FINISHED and prover is not None and not prover.undecided and not ledger.doubt
        findings.complete = closed and all(root.box is not None for root in ledger.roots)
        if not findings.complete:
            self._explain(findings, stop, seconds)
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
        if m < n:
            say(
                f"The system is underdetermined: {plural(m, 'equation')} for {plural(n, 'unknown')}. "
                "Check the names' spelling, and leave out units."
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
                "simple root, "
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


def _place(prover: Prover) -> str:
    return ", ".join(f"{value:.6g}" for value in prover.undecided[0].mean(axis=1)[:6])


def _rounded_down(value: float) -> str:
    unit = 10.0 ** (math.floor(math.log10(value)) - 2)
    return f"{math.floor(value * (1 - 1e-9) / unit) * unit:.3g}"
