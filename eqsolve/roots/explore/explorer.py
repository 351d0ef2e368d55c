"""Looks for roots, by QPSO and Newton, where the proof has not reached."""

import functools

import numpy as np

from eqsolve.core.arrays import Floats, Seed, generator
from eqsolve.core.clock import Deadline
from eqsolve.roots.descent import DENSE, descend
from eqsolve.roots.explore.swarm import View, fly, scout
from eqsolve.roots.judge.ledger import Ledger
from eqsolve.tape import boxes

_MOST_STARTS = 24
_FEWEST_STARTS = 2
_WORK_FOR_STARTS = 200_000  # a Newton step costs about the cube of the number of unknowns
_UNIFORM_STARTS = (1.0, -1.0, 0.0, 0.1, -0.1, 10.0)
_TIDY_STARTS = (0.0, 1.0)  # on a continuum these give samples that are easy to read
_SCOUTING_ITERATIONS = 2  # more would gather the swarm at one root
_LONG_FLIGHT = {"population": 30, "iterations": 40}
_LONG_FLIGHT_EVERY = 5  # rounds
_FAR = 1e8  # points beyond this are often asymptotes, and go last
_PROMISING = 1e-7  # misfit
_SAME_ROOT = 1e-9  # relative distance
_SAME_MULTIPLE_ROOT = 1e-5
# The judge is slow, so it is rationed: a refusal costs more patience than a root.
_MOST_JUDGED_AT_ONCE = 2
_ALWAYS_JUDGED = 3  # unknowns
_NEARBY = 1e-3  # relative, or absolute below 1
_PATIENCE = 12
_COST_OF_A_ROOT = 1
_COST_OF_A_REFUSAL = 3
_SECOND_CHANCE_EVERY = 16  # rounds


class Explorer:
    def __init__(self, ledger: Ledger, seed: Seed) -> None:
        self.ledger = ledger
        self.tape = ledger.tape
        self.seed = seed
        self.rounds = 0
        self.patience = _PATIENCE
        self.judged: set[bytes] = set()

    @functools.cached_property
    def rng(self) -> np.random.Generator:
        """Most searches need none, and making one takes as long as a small proof."""
        return generator(self.seed)

    def renew_patience(self) -> None:
        self.patience = _PATIENCE

    def follow(self, starts: Floats, deadline: Deadline) -> None:
        """Run Newton from each start, and hand what it finds to the ledger."""
        ledger = self.ledger
        points, misfits = descend(self.tape, starts, deadline)
        order = np.lexsort((misfits, np.abs(points).max(axis=1) > _FAR))
        judged_now = 0
        for x in points[order[misfits[order] < _PROMISING]]:
            key = x.astype(np.float32).tobytes()
            if key in self.judged or ledger.knows(x, _SAME_ROOT) or deadline.passed or ledger.try_proof(x):
                continue
            is_patient = self.patience > 0 or self.rounds % _SECOND_CHANCE_EVERY == 0
            if is_patient and judged_now < _MOST_JUDGED_AT_ONCE and self._is_worth_judging(x):
                self.judged.add(key)
                judged_now += 1
                root = ledger.judge.verify(x)
                self.patience -= _COST_OF_A_REFUSAL if root is None else _COST_OF_A_ROOT
                ledger.add_checked(root)

    def _is_worth_judging(self, x: Floats) -> bool:
        """A residual that fell from a huge start looks promising, even far from any root."""
        if self.ledger.knows(x, _SAME_MULTIPLE_ROOT):
            return False
        if self.tape.n <= _ALWAYS_JUDGED:
            return True
        residuals = self.tape.enclose(boxes.around(x, _NEARBY * np.maximum(np.abs(x), 1))).residuals
        return not boxes.clipped(0.0, residuals).any()

    def explore(self, waiting: Floats, deadline: Deadline) -> None:
        """One round over the boxes that are still waiting."""
        number = self.rounds
        self.rounds += 1
        if max(self.tape.shape) > DENSE:  # a swarm is lost in so many dimensions
            self.follow(self._single_start(number), deadline)
        else:
            self.follow(self._starts(number, waiting, deadline), deadline)

    def _single_start(self, number: int) -> Floats:
        if number < len(_UNIFORM_STARTS):
            return np.full((1, self.tape.n), _UNIFORM_STARTS[number])
        return View(self.tape.region, 0).sample(self.rng, 1)

    def _starts(self, number: int, waiting: Floats, deadline: Deadline) -> Floats:
        """The swarm's points, random points among the waiting boxes, and points in some of them."""
        tape = self.tape
        rng = self.rng
        view = View(boxes.clipped(boxes.hull(waiting).T, tape.region).T, number)
        count = max(_FEWEST_STARTS, min(_MOST_STARTS, _WORK_FOR_STARTS // tape.n**3))
        if self.rounds % _LONG_FLIGHT_EVERY == 0:
            from_swarm = view.points(fly(tape, view, "qpso", rng, _LONG_FLIGHT, deadline).x)
        else:
            known = np.reshape([root.x for root in self.ledger.roots], (-1, tape.n))
            from_swarm = scout(tape, view, rng, known, count, _SCOUTING_ITERATIONS)
        chosen = waiting[rng.integers(len(waiting), size=count)]
        in_boxes = View(chosen.reshape(-1, 2), number).sample(rng, 1).reshape(count, tape.n)
        levels = _TIDY_STARTS if number == 0 else _UNIFORM_STARTS if number == 1 else ()
        uniform = np.outer(levels, np.ones(tape.n))
        return np.vstack([uniform, from_swarm, view.sample(rng, count), in_boxes])
