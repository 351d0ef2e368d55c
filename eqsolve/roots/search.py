"""The method `auto`."""

import numpy as np

from eqsolve.arrays import Floats
from eqsolve.jit import working_time
from eqsolve.language.problem import Problem
from eqsolve.roots.descent import descend
from eqsolve.roots.findings import Findings, Found
from eqsolve.roots.judge import Judge
from eqsolve.roots.swarm import VIEWS, View, fly
from eqsolve.tape.tape import Tape


class Search:
    def __init__(self, problem: Problem) -> None:
        self.tape = Tape(problem)

    def run(self, start: Floats | None, seconds: float, rng: np.random.Generator) -> Findings:
        deadline, judge = working_time() + seconds, Judge(self.tape)
        for number in range(2 * VIEWS):
            view = View(self.tape.region, number)
            swarm = fly(self.tape, view, "qpso", rng, {"iterations": 100}, deadline)
            points, misfit = descend(self.tape, view.points(swarm.x)[None])
            if misfit[0] < 1e-6 and (root := judge.verify(points[0])) is not None:
                return Findings([Found(root)])
        return Findings()
