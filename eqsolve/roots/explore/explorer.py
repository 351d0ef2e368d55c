"""Looks for roots, by QPSO and Newton, where the proof has not reached or could not decide."""

import functools
from collections.abc import Iterator

import numpy as np

from eqsolve.core.arrays import Floats, Seed, generator
from eqsolve.core.clock import Deadline
from eqsolve.roots.descent import DENSE, descend
from eqsolve.roots.explore.swarm import VIEWS, View, fly
from eqsolve.roots.judge.ledger import Ledger

_STARTS = 24
_MOST_CLUSTERS = 300
_MOST_TAILS = 3
_FLAT_WIDTH = 1e-4  # relative; an undecided box this wide is flat, not merely a multiple root
_TAIL_START = 1e-3
_MOST_TAIL_UNKNOWNS = 4
_UNIFORM_STARTS = (1.0, -1.0, 0.0, 0.1, -0.1, 10.0)


def clusters(boxes: Floats) -> Iterator[Floats]:
    """The hulls of groups of neighbouring boxes, nearest zero first."""
    boxes = boxes[np.isfinite(boxes).all(axis=(1, 2))]
    boxes = boxes[np.argsort(np.abs(boxes).max(axis=(1, 2)), kind="stable")]
    for _ in range(_MOST_CLUSTERS):
        if not len(boxes):
            return
        hull, boxes = boxes[0], boxes[1:]
        while len(boxes):
            reach = 2 * (hull[:, 1] - hull[:, 0]) + 1e-13 * np.abs(hull[:, 0]) + 1e-60
            near = ((boxes[..., 0] <= hull[:, 1] + reach) & (boxes[..., 1] >= hull[:, 0] - reach)).all(axis=1)
            if not near.any():
                break
            group, boxes = np.concatenate([boxes[near], hull[None]]), boxes[~near]
            hull = np.column_stack([group[..., 0].min(axis=0), group[..., 1].max(axis=0)])
        yield hull


class Explorer:
    def __init__(self, ledger: Ledger, seed: Seed) -> None:
        self.ledger, self.tape, self.seed = ledger, ledger.tape, seed
        self.rounds = 0
        self.doubtful = 0  # points that went to the judge, which is slow
        self.tried: set[bytes] = set()

    @functools.cached_property
    def rng(self) -> np.random.Generator:
        return generator(self.seed)

    def follow(self, starts: Floats, deadline: Deadline) -> None:
        """Run Newton from each start, and hand what it finds to the ledger."""
        ledger, (points, misfit) = self.ledger, descend(self.tape, starts, deadline)
        judged = 0
        order = np.lexsort((misfit, np.abs(points).max(axis=1) > 1e8))  # far points are often asymptotes
        for x in points[order[misfit[order] < 1e-7]]:
            key = x.astype(np.float32).tobytes()
            if key in self.tried or ledger.knows(x, 1e-9) or deadline.passed or ledger.try_proof(x):
                continue
            # Where many have been doubtful, the judge gets only an occasional one.
            if judged < 2 and (self.doubtful < 12 or self.rounds % 16 == 0) and not ledger.knows(x, 1e-5):
                self.tried.add(key)
                judged, self.doubtful = judged + 1, self.doubtful + 1
                root = ledger.judge.verify(x)
                self.doubtful += 2 * (root is None)
                ledger.add_checked(root)

    def explore(self, waiting: Floats, deadline: Deadline) -> None:
        """One round over the boxes that are still waiting."""
        tape, rng, number = self.tape, self.rng, self.rounds
        self.rounds += 1
        hull = np.column_stack([waiting[..., 0].min(axis=0), waiting[..., 1].max(axis=0)])
        view = View(np.clip(hull, tape.region[:, :1], tape.region[:, 1:]), number)
        if max(tape.shape) > DENSE:  # a swarm is lost in so many dimensions
            uniform = np.clip(np.full((1, tape.n), _UNIFORM_STARTS[number % 6]), *tape.region.T)
            return self.follow(uniform if number < 6 else View(tape.region, 0).sample(rng, 1), deadline)
        swarm = fly(
            tape, view, "qpso", rng, {"population": 30, "iterations": 20 + 20 * (number % 5 == 4)}, deadline
        )
        count = max(2, min(_STARTS, 200_000 // tape.n**3))
        boxes = waiting[rng.integers(len(waiting), size=count)].reshape(-1, 2)
        in_boxes = View(boxes, number % VIEWS).sample(rng, 1).reshape(count, -1)
        plain = np.outer([0, 1] if number == 0 else [], np.ones(tape.n))  # these give tidy samples
        starts = np.vstack([plain, view.points(swarm.x), view.sample(rng, count), in_boxes])
        self.follow(np.clip(starts, *tape.region.T), deadline)

    def examine(self, undecided: Floats, deadline: Deadline) -> None:
        """Boxes too small to split hold multiple roots, roots on a kink or an edge, poles, or nothing."""
        ledger, judge, misses = self.ledger, self.ledger.judge, 0
        for hull in clusters(undecided):
            if deadline.passed or misses > 20:
                return
            middle, width, before = hull.mean(axis=1), hull[:, 1] - hull[:, 0], len(ledger.roots)
            if (width > 0.05 * np.maximum(np.abs(middle), 1e-3)).any():
                self.follow(np.vstack([middle, View(hull, 0).sample(self.rng, 4)]), deadline)
            else:
                reach = width + 1e-15 * np.abs(middle) + 1e-280
                ledger.add_checked(judge.verify(middle, np.column_stack([middle - reach, middle + reach])))
                # Two roots that floating point cannot tell apart are reached from opposite sides.
                for side in (
                    (-1, 1) if self.tape.n <= 3 and (width > 1e-12 * np.abs(middle) + 1e-60).any() else ()
                ):
                    ledger.add_checked(judge.limit_from(middle + side * width))
            misses += len(ledger.roots) == before

    def follow_tails(self, boxes: Floats, deadline: Deadline) -> None:
        """Where floating point shows the equations as flat, high precision may still find a root."""
        if self.tape.n > _MOST_TAIL_UNKNOWNS or self.tape.m != self.tape.n:
            return
        nearest = np.clip(0.0, boxes[..., 0], boxes[..., 1])
        is_wide = (boxes[..., 1] - boxes[..., 0] > _FLAT_WIDTH * np.abs(nearest)).any(axis=1)
        starts = nearest[is_wide & (np.abs(nearest).max(axis=1) > _TAIL_START)]
        starts = starts[np.argsort(np.abs(starts).max(axis=1), kind="stable")]
        _, firsts = np.unique(np.sign(starts), axis=0, return_index=True)  # the nearest in each direction
        for start in starts[np.sort(firsts)[:_MOST_TAILS]]:
            if not deadline.passed:
                self.ledger.add_checked(self.ledger.judge.along_tail(start, deadline))
