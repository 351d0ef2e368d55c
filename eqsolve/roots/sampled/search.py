"""Solves the blocks of a system in turn. Each root of one block starts a search of the next."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from eqsolve.core.arrays import Floats, Seed, generator
from eqsolve.core.clock import Deadline
from eqsolve.model.graph import NotRepresentable
from eqsolve.records import notes
from eqsolve.records.findings import Findings, Found
from eqsolve.roots.judge.judge import Judge
from eqsolve.roots.prove.blocks import find_blocks
from eqsolve.roots.prove.rewriting import definition
from eqsolve.roots.sampled.confirming import allowed_point, is_root, scales
from eqsolve.roots.sampled.scanning import scan
from eqsolve.roots.sampled.starts import descend, rounds
from eqsolve.roots.turns import NEAREST
from eqsolve.tape import boxes
from eqsolve.tape.sampled import SampledTape, Sampler

_LEAST_COST = 1e-6  # seconds for one sample
_SAME_ROOT = 1e-6  # relative
_NEARLY_ZERO = 1e-10  # of the terms
_QUIET_ROUNDS = 4  # with no new root; that is one for each view
_MOST_ROUNDS = 40
_ROUNDS_FOR_THE_FIRST = 16
_MOST_ELIMINATED = 40  # unknowns in a block
_MOST_ROOTS = 2000
_GRACE = 0.4  # seconds past the limit for confirming what has been found


class _Block(NamedTuple):
    """Some equations, less the unknowns that one of them gives outright."""

    equations: list[int]
    unknowns: list[int]
    outright: dict[int, int]  # each in terms of the unknowns that are left


class SampledJudge(Judge):
    tape: SampledTape

    def verify(self, x: Floats, box: Floats | None = None) -> Floats | None:
        tape = self.tape
        return x if tape.objective_at(x) < math.inf and is_root(tape.sampler(), x, tape.region) else None


class _Search:
    def __init__(self, tape: SampledTape, start: Floats | None, seconds: float, rng: Seed) -> None:
        self.tape = tape
        self.graph = tape.problem.graph
        self.start = start
        self.deadline = Deadline.after(seconds)
        self.rng = generator(rng)
        self.place = {unknown: j for j, unknown in enumerate(tape.problem.unknowns)}
        self.doubtful: dict[int, float] | None = None  # where a residual was zero, and no root was confirmed

    def _region(self, unknowns: list[int]) -> Floats:
        return self.tape.region[[self.place[unknown] for unknown in unknowns]]

    def _reduced(self, equations: list[int], unknowns: list[int]) -> _Block:
        """Unknowns with no range go first, so that those left can be scanned."""
        g = self.graph
        outright: dict[int, int] = {}
        by_width = sorted(unknowns, key=lambda unknown: np.isfinite(self._region([unknown])).sum())
        for unknown in (
            by_width if len(unknowns) <= _MOST_ELIMINATED and len(equations) == len(unknowns) else []
        ):
            for row in equations:
                if value := definition(g, row, {unknown}):
                    try:
                        others = g.substitute([each for each in equations if each != row], value)
                        outright = dict(
                            zip(outright, g.substitute(list(outright.values()), value), strict=True)
                        )
                    except NotRepresentable:
                        continue
                    equations = others
                    outright |= value
                    break
        return _Block(equations, [unknown for unknown in unknowns if unknown not in outright], outright)

    def blocks(self) -> Iterator[_Block]:
        problem = self.tape.problem
        found = find_blocks(self.tape)
        for rows, columns in zip(
            np.split(found.rows, found.row_start[1:-1]),
            np.split(found.unknowns, found.unknown_start[1:-1]),
            strict=True,
        ):
            yield self._reduced([problem.equations[i] for i in rows], [problem.unknowns[j] for j in columns])

    def _candidates(self, sampler: Sampler, region: Floats) -> Iterator[Floats]:
        """In rounds."""
        if self.start is not None:
            start = self.start[[self.place[unknown] for unknown in sampler.unknowns]]
            yield descend(sampler, start[None], region, self.deadline)
        cost = _LEAST_COST + sum(each.cost for each in self.graph.externals_under(sampler.equations))
        if len(region) == len(sampler.equations) == 1:
            ((low, high),) = region
            yield scan(sampler, low, high, cost, self.deadline)[:, None]
        else:
            yield from itertools.islice(rounds(sampler, region, cost, self.rng, self.deadline), _MOST_ROUNDS)

    def _roots(self, sampler: Sampler) -> list[Floats]:
        if not sampler.unknowns:
            return [] if sampler.equations else [np.empty(0)]
        region = self._region(sampler.unknowns)
        roots: list[Floats] = []
        quiet = 0
        for candidates in self._candidates(sampler, region):
            quiet += 1
            for x in candidates:
                is_known = any(
                    (np.abs(x - root) <= _SAME_ROOT * scales(root, region)).all() for root in roots
                )
                if is_known or self.deadline.later(_GRACE).passed:
                    continue
                if is_root(sampler, x, region):
                    roots.append(x)
                    quiet = 0
                elif self.doubtful is None and _is_nearly_zero(sampler, x):
                    self.doubtful = dict(zip(sampler.unknowns, x.tolist(), strict=True))
            if roots and len(sampler.equations) < len(region):
                return roots[:1]
            if quiet >= (_QUIET_ROUNDS if roots else _ROUNDS_FOR_THE_FIRST):
                break
        return roots

    def extended(self, block: _Block, known: dict[int, float]) -> Iterator[dict[int, float]]:
        sampler = Sampler(self.graph, block.equations, block.unknowns, known)
        for x in self._roots(sampler):
            (rest,) = sampler.values(list(block.outright.values()), x[None])
            names = [*block.unknowns, *block.outright]
            values = np.concatenate([x, rest])
            if boxes.contains(self._region(names), values):
                yield known | dict(zip(names, values.tolist(), strict=True))


def _is_nearly_zero(sampler: Sampler, x: Floats) -> bool:
    """Unlike a pole or a jump."""
    g = sampler.graph
    for equation in sampler.equations:
        constant, terms = g.terms(equation)
        value, *sizes = np.abs(sampler.values([equation, *(term for term, _ in terms)], x[None])[0])
        weights = np.abs([float(weight) for _, weight in terms])
        if not value <= _NEARLY_ZERO * (abs(float(constant)) + weights @ sizes):
            return False
    return True


def search_by_samples(tape: SampledTape, start: Floats | None, seconds: float, rng: Seed) -> Findings:
    search = _Search(tape, start, seconds, rng)
    partial: list[dict[int, float]] = [dict(tape.parameters)]
    remarks: list[notes.Note] = [notes.TooFewEquations()] if tape.m < tape.n else []
    try:
        for block in search.blocks():
            extended = (each for known in partial for each in search.extended(block, known))
            partial = list(itertools.islice(extended, _MOST_ROOTS))
    except KeyboardInterrupt:
        return Findings((), (*remarks, notes.Interrupted()))
    points = [np.array([known[unknown] for unknown in tape.problem.unknowns]) for known in partial]
    sampler = tape.sampler()
    allowed = (allowed_point(sampler, tape.problem.conditions, x) for x in points)
    roots = sorted((x for x in allowed if x is not None), key=lambda x: math.hypot(*x))
    if len(roots) > NEAREST and not np.isfinite(tape.region).any(axis=0).all():
        roots = roots[:NEAREST]
        remarks.append(notes.MoreRoots(NEAREST))
    if search.deadline.passed:
        remarks.append(notes.TimeLimit(seconds))
    if search.doubtful:
        remarks.append(
            notes.NearlyZero({search.place[node]: value for node, value in search.doubtful.items()})
        )
    return Findings(tuple(map(Found, roots)), tuple(remarks))
