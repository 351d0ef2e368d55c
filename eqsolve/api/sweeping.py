"""`sweep`: all roots as one constant varies."""

import functools
import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, SupportsFloat

import numpy as np

from eqsolve.api.given import in_unit, measured
from eqsolve.api.result import SolveResult, answer_of, assemble
from eqsolve.api.solving import solve
from eqsolve.api.system import Bounds, Constants, Equations, System, prepare, source_of
from eqsolve.core import progress
from eqsolve.core.arrays import Seed, seeds
from eqsolve.core.errors import InputError, real
from eqsolve.core.parallel import Workers, mapper
from eqsolve.core.plain import strict
from eqsolve.language.given import Measured
from eqsolve.language.units.unit import Unit
from eqsolve.model.limits import SWEEP_VALUES
from eqsolve.model.problem import Problem
from eqsolve.present.blocks import Block, Notes, Table
from eqsolve.present.display import Displayed, recorded
from eqsolve.records.answers import Answer
from eqsolve.views import sweep as view

_CHUNKS = 16  # for several workers; each chunk sets the problem up once
_MOST_PANELS = 6


@dataclass(repr=False)
class Sweep(Displayed):
    """The roots for each value of one constant.

    Attributes
    ----------
    parameter : str
        The constant that varies.
    values : list of float
        Its values.
    results : list of SolveResult
        One for each value. ``sweep[i]`` is ``results[i]``.
    notes : list of str
        Remarks on the text, and where the number of roots changes.
    """

    parameter: str
    values: list[float]
    results: list[SolveResult]
    notes: list[str]
    _system: System
    _title = view.TITLE

    def __getitem__(self, index: int) -> SolveResult:
        return self.results[index]

    def __len__(self) -> int:
        return len(self.results)

    @property
    def variables(self) -> list[str]:
        """The names of the unknowns."""
        return self._system.names

    @property
    def units(self) -> dict[str, str]:
        """As in `SolveResult`. The parameter's unit is that of its values."""
        return self._system.units

    def to_dict(self) -> dict[str, Any]:
        """What ``--json`` prints."""
        return {
            "parameter": self.parameter,
            "values": strict(self.values),
            "variables": list(self.variables),
            "units": self.units,
            "notes": list(self.notes),
            "results": [result.to_dict() for result in self.results],
        }

    def _answers(self) -> list[Answer]:
        return [answer_of(result) for result in self.results]

    def _table(self) -> Table:
        return view.table(self.parameter, self.values, self._answers())

    def _blocks(self) -> list[Block]:
        verdict = view.verdict(self.parameter, self._answers())
        return [source_of(self._system).echo(), verdict, self._table(), Notes(self.notes)]

    def _panels(self) -> dict[str, list[Any]]:
        from eqsolve.views.plots import plane
        from eqsolve.views.plots.branches import Diagram

        answers = self._answers()
        if names := answers[0].complex_names[:_MOST_PANELS]:
            return {
                "branches": [
                    functools.partial(plane.locus, self.parameter, self.values, answers, name)
                    for name in names
                ]
            }
        with np.errstate(all="ignore"):
            diagram = Diagram(self.parameter, self.values, self._answers(), source_of(self._system).tape)
        shown = range(min(len(self.variables), _MOST_PANELS))
        return {"branches": [functools.partial(diagram.draw, j) for j in shown]}

    def _method(self) -> str:
        return view.method(self.parameter)


class _Job(NamedTuple):
    value: float
    seed: int


def _changes_the_reading(problem: Problem) -> bool:
    """Whether the constant is in a range or an exponent: x^k is defined for x < 0 only if k is whole."""
    if problem.switches or problem.approximate or problem.analytic:
        return True
    g = problem.graph
    conditions = [condition.node for condition in problem.conditions]
    forms = (g.forms[node] for node in g.reachable(problem.equations + conditions))
    exponents = [form.arguments[-1] for form in forms if form.kind == "pow"]
    ranges = [condition.node for condition in problem.conditions if not condition.domain]
    return not set(problem.parameters).isdisjoint(g.reachable(exponents + ranges))


def _read_and_solve(system: System, name: str, seconds: float, job: _Job) -> SolveResult:
    here = System(source_of(system).at(name, job.value))
    try:
        return solve(here, time_limit=seconds, rng=job.seed)
    except InputError as error:  # such as a division by zero at this value alone
        region = dict.fromkeys(system.names, (-math.inf, math.inf))
        message, _, _ = str(error).partition("\n")
        return SolveResult(here, [], False, region, None, [message], "auto")


def _solve_chunk(system: System, name: str, seconds: float, jobs: list[_Job]) -> list[SolveResult]:
    from eqsolve.roots.preparation import Setup
    from eqsolve.roots.search import search

    source = source_of(system)
    setup = None if _changes_the_reading(source.model.problem) else Setup(source.model.problem)
    results = []
    for job in jobs:
        progress.report(f"{name} = {job.value:g}")
        if setup is None:
            results.append(_read_and_solve(system, name, seconds, job))
            continue
        setup.set_parameters([job.value])
        findings = search(setup, None, seconds, job.seed)
        if findings.interrupted:
            raise KeyboardInterrupt
        if source.is_polynomial and not findings.complete:  # exact algebra needs the value itself
            results.append(_read_and_solve(system, name, seconds, job))
        else:
            results.append(assemble(System(source.at(name, job.value)), setup.original, findings))
    return results


def _name_and_values(values: Any) -> tuple[str, list[Any]]:
    try:
        ((key, given),) = values.items()
        listed = list(itertools.islice(given, SWEEP_VALUES + 1))
    except (AttributeError, TypeError, ValueError):
        raise InputError('Give one constant and its values, as in {"k": [0, 0.5, 1]}.') from None
    if not 0 < len(listed) <= SWEEP_VALUES:
        raise InputError(f"A sweep takes from 1 to {SWEEP_VALUES:,} values.")
    return str(key), listed


def _numbers_and_unit(name: str, values: list[Any]) -> tuple[list[float], Unit | None]:
    """Quantities are all put in the unit of the first."""
    what = f"A value of {name}"
    quantities = [measured(what, value) for value in values]
    are_measured = [isinstance(value, Measured) for value in quantities]
    if not any(are_measured):
        return [real(what, value) for value in values], None
    if not all(are_measured):
        raise InputError(f"Only some values of {name} have a unit. Give each one, or none.")
    unit = quantities[0].unit
    numbers = [each.number if each.unit == unit else in_unit(what, each, unit.text) for each in quantities]
    return [real(what, number) for number in numbers], unit


@recorded
def sweep(
    equations: Equations,
    values: Mapping[Any, Iterable[SupportsFloat]],
    *,
    bounds: Bounds | None = None,
    constants: Constants | None = None,
    time_limit: float = 2,
    rng: Seed = 0,
    workers: Workers = 1,
    complex: bool = False,
) -> Sweep:
    """Find all roots for each value of one constant.

    Parameters
    ----------
    equations, bounds, constants, rng, complex
        As in `solve`.
    values : dict
        The constant and its values, as in ``{"k": [0, 0.5, 1]}``. They may be Pint quantities.
    time_limit : float, default 2
        Seconds for each value.
    workers : int or callable, default 1
        A number of processes (-1 for all cores), or a function like `map`.

    Returns
    -------
    Sweep
    """
    name, listed = _name_and_values(values)
    seconds = real("time_limit", time_limit, above=0, infinite=True)
    numbers, unit = _numbers_and_unit(name, listed)
    system = prepare(equations, bounds, constants, {name: unit}, complex)
    source_of(system).require_values()
    jobs = list(map(_Job, numbers, seeds(rng, len(numbers))))
    size = len(jobs) if workers == 1 else math.ceil(len(jobs) / _CHUNKS)
    chunks = [jobs[first : first + size] for first in range(0, len(jobs), size)]
    with mapper(workers) as spread:
        solved = spread(functools.partial(_solve_chunk, system, name, seconds), chunks)
    results = list(itertools.chain.from_iterable(solved))
    reading_notes = source_of(results[0].system).model.notes
    notes = view.notes(name, numbers, [answer_of(result) for result in results])
    return Sweep(name, numbers, results, [*reading_notes, *notes], system)
