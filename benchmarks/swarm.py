"""How many roots a swarm finds, beside random starts, in equal time and with no help from the proof.

python benchmarks/swarm.py [FILE.json] [part of a name ...]

Every way proposes starts for the same damped Newton's method. Systems with fewer than 8 roots are left out.
"""

import functools
import sys

import numpy as np
from shared import systems

from eqsolve.api.system import prepare, source_of
from eqsolve.core import jit
from eqsolve.core.clock import Deadline
from eqsolve.roots.descent import descend
from eqsolve.roots.explore.swarm import View, fly, scout

SECONDS = 0.2
SEEDS = range(3)
FEWEST_ROOTS = 8
STARTS = 24


def at_random(tape, view, rng, deadline, known):
    return view.sample(rng, STARTS)


def by_swarm(tape, view, rng, deadline, known):
    swarm = fly(tape, view, "qpso", rng, {"population": 30, "iterations": 20}, deadline)
    return view.points(swarm.x[None])


def by_scouts(tape, view, rng, deadline, known, *, count, iterations):
    return scout(tape, view, rng, known, count, iterations)


WAYS = {
    "random starts": at_random,
    "QPSO's best point": by_swarm,
    "the same, with repulsion": functools.partial(by_scouts, count=1, iterations=20),
    "24 points of a short QPSO with repulsion": functools.partial(by_scouts, count=STARTS, iterations=2),
}


def roots_found(way, tape, roots, seed):
    rng = np.random.default_rng(seed)
    deadline = Deadline.after(SECONDS)
    is_found = np.zeros(len(roots), bool)
    rounds = 0
    while not deadline.passed:
        points, _ = descend(tape, way(tape, View(tape.region, rounds), rng, deadline, roots[is_found]))
        is_found |= np.isclose(points[:, None], roots, rtol=1e-6, atol=1e-8).all(axis=2).any(axis=0)
        rounds += 1
    return is_found.sum()


def main(words):
    print(f"| system | roots | {' | '.join(WAYS)} |\n" + "|---" * (len(WAYS) + 2) + "|")
    shares = []
    for case in systems(words):
        if len(case["roots"]) >= FEWEST_ROOTS:
            system = prepare(case["equations"], case["bounds"], None)
            roots = np.array(case["roots"])[:, [case["variables"].index(name) for name in system.names]]
            tape = source_of(system).tape
            found = [
                np.mean([roots_found(way, tape, roots, seed) for seed in SEEDS]) for way in WAYS.values()
            ]
            shares.append(np.array(found) / len(roots))
            print(f"| {case['name']} | {len(roots)} | {' | '.join(f'{count:.0f}' for count in found)} |")
    means = " | ".join(f"{share:.0%}" for share in np.mean(shares, axis=0))
    print(f"| mean share over {len(shares)} systems | | {means} |")


if __name__ == "__main__":
    with jit.timing(), np.errstate(all="ignore"):
        main(sys.argv[1:])
