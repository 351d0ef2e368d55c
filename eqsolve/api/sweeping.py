"""`sweep`: all roots as one constant varies."""

import functools
import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from eqsolve.api.result import SolveResult
from eqsolve.api.solving import assemble, solve
from eqsolve.api.system import System, prepare
from eqsolve.core import progress
from eqsolve.core.arrays import Seed, seeds
from eqsolve.core.errors import InputError, real
from eqsolve.core.parallel import Workers, mapper
from eqsolve.core.words import plural
from eqsolve.model.limits import SWEEP_VALUES
from eqsolve.model.problem import Problem
from eqsolve.present.blocks import Block, Cell, Notes, Table, strict
from eqsolve.present.display import Displayed, recorded

_CHUNKS = 16


@dataclass(repr=False)
class Sweep(Displayed):
    """`results[i]`, which is also `sweep[i]`, is the result for `values[i]`."""

    parameter: str
    values: list[float]
    results: list[SolveResult]
    notes: list[str]
    _system: System
    _title = "Roots as a constant varies"

    def __getitem__(self, index: int) -> SolveResult:
        return self.results[index]

    def __len__(self) -> int:
        return len(self.results)

    @property
    def variables(self) -> list[str]:
        return self._system.names

    def to_dict(self) -> dict[str, Any]:
        head = {
            "parameter": self.parameter,
            "values": self.values,
            "variables": self.variables,
            "notes": self.notes,
        }
        return strict(head) | {"results": [result.to_dict() for result in self.results]}

    def _table(self) -> Table:
        rows: list[list[Cell]] = []
        for value, result in zip(self.values, self.results, strict=True):
            complete = "yes" if result.complete else "no"
            rows += [
                [value, *root.values.values(), "yes" if root.proven else "no", complete]
                for root in result.roots
            ]
            rows += (
                []
                if result.roots
                else [[value, *[None] * len(self.variables), result.status.value, complete]]
            )
        return Table("", [self.parameter, *self.variables, "proven", "complete"], rows, 10)

    def _blocks(self) -> list[Block]:
        complete = sum(result.complete for result in self.results)
        verdict = (
            f"{plural(len(self), 'value')} of {self.parameter}; "
            f"at {complete:,} the list of roots is proved complete."
        )
        return [self._system._echo(), verdict, self._table(), Notes(self.notes)]

    def _panels(self) -> dict[str, list[Any]]:
        from eqsolve.views.branches import Diagram

        with np.errstate(all="ignore"):
            diagram = Diagram(self)
        return {"branches": [functools.partial(diagram.draw, j) for j in range(min(len(self.variables), 6))]}

    def _method(self) -> str:
        return (
            f"Each value of {self.parameter} is solved afresh, so no branch depends on a guess. "
            f"{self[0]._method()}"
        )


def _needs_numbers(problem: Problem) -> bool:
    """Whether the constant changes how the text is read: x^k is defined for x < 0 only if k is whole."""
    g = problem.graph
    conditions = [condition.node for condition in problem.conditions]
    exponents = [
        g.nodes[node][2] for node in g.reachable(problem.equations + conditions) if g.nodes[node][0] == "pow"
    ]
    ranges = [condition.node for condition in problem.conditions if not condition.domain]
    return bool(set(problem.parameters) & set(g.reachable(exponents + ranges)))


def _by_solving(system: System, name: str, seconds: float, value: float, seed: int) -> SolveResult:
    try:
        return solve(system, constants={name: value}, time_limit=seconds, rng=seed)
    except InputError as error:  # such as a division by zero at this value alone
        region = dict.fromkeys(system.names, (-np.inf, np.inf))
        return SolveResult(
            system._with({name: value}), [], False, region, None, [str(error).partition("\n")[0]], "auto"
        )


def _chunk(system: System, name: str, seconds: float, jobs: list[tuple[float, int]]) -> list[SolveResult]:
    from eqsolve.roots.search import Search

    problem, results = system._model.problem, []
    search = None if _needs_numbers(problem) else Search(problem)
    for value, seed in jobs:
        progress.report(f"{name} = {value:g}")
        if search is None:
            results.append(_by_solving(system, name, seconds, value, seed))
            continue
        search.set_parameters([value])
        findings = search.run(None, seconds, seed, fit=False)
        if findings.interrupted:
            raise KeyboardInterrupt
        results.append(assemble(system._with({name: value}), search.original, findings, "auto"))
    return results


def _changes(name: str, values: list[float], results: list[SolveResult]) -> Iterator[str]:
    for (a, one), (b, other) in itertools.pairwise(zip(values, results, strict=True)):
        if len(one.roots) != len(other.roots):
            yield (
                f"The roots found go from {len(one.roots)} to {len(other.roots)} between {name} = {a:.6g} "
                f"and {b:.6g}."
            )


@recorded
def sweep(
    equations: Any,
    values: Mapping[Any, Any],
    *,
    bounds: Mapping[Any, Any] | None = None,
    constants: Mapping[Any, Any] | None = None,
    time_limit: float = 2,
    rng: Seed = 0,
    workers: Workers = 1,
) -> Sweep:
    """Find all roots for each value of one constant, given as {"k": values}. The text is parsed once.

    `time_limit` is for each value. The other arguments are those of `solve`.
    """
    try:
        ((key, given),) = values.items()
        listed = list(itertools.islice(given, SWEEP_VALUES + 1))
    except (AttributeError, TypeError, ValueError):
        raise InputError('Give one constant and its values, as in {"k": [0, 0.5, 1]}.') from None
    if not 0 < len(listed) <= SWEEP_VALUES:
        raise InputError(f"A sweep takes from 1 to {SWEEP_VALUES:,} values.")
    name, seconds = str(key), real("time_limit", time_limit, above=0, infinite=True)
    numbers = [real(f"A value of {name}", value) for value in listed]
    system, jobs = (
        prepare(equations, bounds, constants, name),
        list(zip(numbers, seeds(rng, len(numbers)), strict=True)),
    )
    size = len(jobs) if workers == 1 else -(-len(jobs) // _CHUNKS)
    with mapper(workers) as spread:
        chunks = spread(
            functools.partial(_chunk, system, name, seconds),
            [jobs[i : i + size] for i in range(0, len(jobs), size)],
        )
    results = list(itertools.chain.from_iterable(chunks))
    notes = [
        *next(iter(results)).system._model.notes,
        *itertools.islice(_changes(name, numbers, results), 10),
    ]
    if not all(result.complete for result in results):
        notes.append(
            "Where the list is not complete, a root is multiple, or a range for each unknown would help."
        )
    return Sweep(name, numbers, results, notes, system)
