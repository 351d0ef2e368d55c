"""What a search needs of a problem, made once. A sweep uses it for every value."""

import functools
from collections.abc import Sequence

from eqsolve.core.arrays import Floats
from eqsolve.model.problem import Problem
from eqsolve.roots.descent import DENSE
from eqsolve.roots.judge.judge import Judge
from eqsolve.roots.judge.polish import Polisher
from eqsolve.roots.prove.blocks import find_blocks
from eqsolve.roots.prove.large import certify_large
from eqsolve.roots.prove.prover import Prover
from eqsolve.roots.prove.recasting import recast
from eqsolve.roots.prove.rewriting import consequences
from eqsolve.tape.tape import Tape


class Setup:
    """`tape` holds the recast equations, and `original` those that were typed."""

    def __init__(self, problem: Problem) -> None:
        # The search proves only the simple roots of polynomials, so their multiplicity is known to be 1.
        self.is_polynomial = problem.is_polynomial
        self.problem = recast(problem, keeps_exponents=self.is_polynomial)
        self.tape = Tape(self.problem)
        self.original = self.tape if self.problem.equations == problem.equations else Tape(problem)
        self.judge = Judge(self.tape)
        self.polisher = Polisher(self.tape)
        blocks = find_blocks(self.tape)
        self.prover = Prover(self.tape, blocks) if blocks.largest <= DENSE else None

    @functools.cached_property
    def strong(self) -> Tape:
        """The tape with the consequences of the equations. It costs more to make and to run."""
        extra = consequences(self.problem)
        return Tape(self.problem, extra) if extra else self.tape

    @functools.cached_property
    def periodic(self) -> bool:
        g = self.problem.graph
        varying = (node for node in g.reachable(self.problem.equations) if not g.is_constant(node))
        return any(entry and (entry.periodic or entry.oscillates) for entry in map(g.function, varying))

    def set_parameters(self, values: Sequence[float]) -> None:
        for tape in {self.tape, self.original, self.strong}:
            tape.set_parameters(values)
        if self.prover:
            self.prover.restart(self.strong)

    def certify(self, box: Floats) -> Floats | None:
        return self.prover.certify(box) if self.prover else certify_large(self.tape, box)
