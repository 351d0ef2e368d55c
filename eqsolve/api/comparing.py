"""`compare`: methods side by side on one system."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from eqsolve.api import steps
from eqsolve.api.solving import ALONE
from eqsolve.api.source import Source
from eqsolve.api.system import Bounds, Constants, Equations, Point, System, prepare, source_of
from eqsolve.core import jit, progress
from eqsolve.core.arrays import Floats, Seed, seeds
from eqsolve.core.errors import InputError, count, one_of, real
from eqsolve.core.parallel import Workers, mapper
from eqsolve.core.plain import strict
from eqsolve.present.blocks import Block, Notes, Table
from eqsolve.present.display import Displayed, recorded
from eqsolve.records.answers import Status, with_unit
from eqsolve.records.runs import LOCAL_METHODS, Run, Series
from eqsolve.views import comparison, working

_MOST_RUNS = 10_000


@dataclass(repr=False)
class Comparison(Displayed):
    """Methods side by side on one system.

    Attributes
    ----------
    system : System
        The equations as they were read.
    rows : list of dict
        One for each method. It describes a typical successful run, or else the best one.
    notes : list of str
        Remarks on the text and on the runs.
    """

    system: System
    rows: list[dict[str, Any]]
    notes: list[str]
    _typical: list[Run]
    _title = comparison.TITLE

    def to_dict(self) -> dict[str, Any]:
        """What ``--json`` prints."""
        status = Status.SOLVED if any(row["successes"] for row in self.rows) else Status.NOT_FOUND
        return strict(
            {
                "status": status.value,
                "variables": self.system.names,
                "constants": self.system.constants,
                "units": self.system.units,
                "rows": self.rows,
                "notes": self.notes,
            }
        )

    def _table(self) -> Table:
        return comparison.table(self.rows, [with_unit(name, self.system.units) for name in self.system.names])

    def _blocks(self) -> list[Block]:
        source = source_of(self.system)
        swarm = [steps.objective(source)] if any(run.start is None for run in self._typical) else []
        return [source.echo(), *swarm, self._table(), Notes(self.notes)]

    def _panels(self) -> dict[str, list[Any]]:
        from eqsolve.views.plots import convergence

        return {"convergence": [functools.partial(convergence.draw, self._typical)]}

    def _steps(self) -> list[Block]:
        tables = [working.iterations(source_of(self.system).labels, run) for run in self._typical]
        return [steps.jacobian(source_of(self.system)), *tables]

    def _method(self) -> str:
        return comparison.METHOD


def _attempt(
    source: Source, start: Floats | None, options: Mapping[str, Any], seconds: float, method: str, seed: int
) -> Run:
    from eqsolve.roots.single import run_alone

    progress.report(f"Running {method}")
    with jit.timing():
        return run_alone(source.tape, method, start, seed, options, seconds)


@recorded
def compare(
    equations: Equations,
    *,
    methods: Sequence[str] = ("qpso", "fsolve", "newton"),
    x0: Point | None = None,
    runs: int = 10,
    bounds: Bounds | None = None,
    constants: Constants | None = None,
    time_limit: float = 10,
    rng: Seed = 0,
    options: Mapping[str, Any] | None = None,
    workers: Workers = 1,
    complex: bool = False,
) -> Comparison:
    """Run each method alone, and judge every result by the same test.

    Parameters
    ----------
    equations, bounds, constants, rng, complex
        As in `solve`.
    methods : sequence of str, default ("qpso", "fsolve", "newton")
        "fsolve", "newton", or names from `eqsolve.optimize.METHODS`.
    x0 : dict or sequence, optional
        fsolve and Newton start once from here. Without it, both start from the same random points.
    runs : int, default 10
        Of each method.
    time_limit : float, default 10
        Seconds for each run.
    options : dict, optional
        The settings of the swarms.
    workers : int or callable, default 1
        A number of processes (-1 for all cores), or a function like `map`.

    Returns
    -------
    Comparison
    """
    names = [one_of("method", name, ALONE) for name in ([methods] if isinstance(methods, str) else methods)]
    if not names:
        raise InputError("Name at least one method to compare.")
    run_seeds = seeds(rng, count("runs", runs, most=_MOST_RUNS))
    system = prepare(equations, bounds, constants, is_complex=complex)
    source = source_of(system)
    source.require_values()
    start = source.start(x0)
    seconds = real("time_limit", time_limit, above=0, infinite=True)
    compared = []
    with mapper(workers) as spread:
        for method in names:
            once = start is not None and method in LOCAL_METHODS
            attempt = functools.partial(_attempt, source, start, options or {}, seconds, method)
            compared.append(Series(tuple(spread(attempt, run_seeds[:1] if once else run_seeds))))
    rows = [comparison.row(series, source.layout) for series in compared]
    notes = [*source.model.notes, *comparison.notes(compared, source.labels)]
    return Comparison(system, rows, notes, [series.typical for series in compared])
