"""`compare`: methods side by side on one system."""

import functools
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from eqsolve.api.solving import ALONE, point_text
from eqsolve.api.system import System, prepare
from eqsolve.core import progress
from eqsolve.core.arrays import Floats, Seed, seeds
from eqsolve.core.errors import InputError, count, one_of, real
from eqsolve.core.parallel import Workers, mapper
from eqsolve.core.words import plural
from eqsolve.present.blocks import Block, Cell, Figure, Notes, Table, shown, strict
from eqsolve.present.display import Displayed, recorded

if TYPE_CHECKING:
    from eqsolve.roots.single import Run


@dataclass(repr=False)
class Comparison(Displayed):
    """`rows` has a dict for each method. It describes a typical successful run, or else the best one."""

    system: System
    rows: list[dict[str, Any]]
    notes: list[str]
    _typical: "list[Run]"
    _title = "Methods for a system of equations, compared"

    def to_dict(self) -> dict[str, Any]:
        status = "solved" if any(row["successes"] for row in self.rows) else "not-found"
        system = {"variables": self.system.names, "constants": self.system.constants}
        return strict({"status": status, **system, "rows": self.rows, "notes": self.notes})

    def _table(self) -> Table:
        def point(values: dict[str, float] | None, digits: int) -> Cell:
            figures = [shown(value, digits) for value in (values or {}).values()]
            return f"({', '.join(figures[:4])}{', ...' * (len(figures) > 4)})" if values else "swarm"

        header = [
            "method",
            "start",
            "solution",
            "L1 residual",
            "iterations",
            "evaluations",
            "ms",
            "successes",
        ]
        rows = [
            [
                row["method"],
                point(row["start"], 3),
                point(row["solution"], 10) if row["successes"] else row["reason"],
                Figure(shown(row["residual"], 2)),
                row["iterations"],
                row["evaluations"],
                1000 * row["seconds"],
                f"{row['successes']} of {row['runs']}",
            ]
            for row in self.rows
        ]
        return Table(
            f"Points are ({', '.join(self.system.names[:4])}{', ...' * (len(self.system.names) > 4)})",
            header,
            rows,
            3,
        )

    def _blocks(self) -> list[Block]:
        return [self.system._echo(), self._table(), Notes(self.notes)]

    def _panels(self) -> dict[str, list[Any]]:
        from eqsolve.views import plots

        return {"convergence": [functools.partial(plots.convergence, self._typical)]}

    def _steps(self) -> list[Block]:
        from eqsolve.views import working

        return [
            working.jacobian(self.system),
            *(working.iterations(self.system, run) for run in self._typical),
        ]

    def _method(self) -> str:
        return (
            "Each method ran alone, with no polish. A swarm minimises the sum of the absolute residuals "
            "and needs no start. fsolve is Powell's hybrid method from SciPy. "
            "Newton's method takes full steps with the exact Jacobian."
        )


def _attempt(
    system: System, start: Floats | None, options: Any, seconds: float, job: tuple[str, int]
) -> "Run":
    from eqsolve.roots.judge.judge import Judge
    from eqsolve.roots.single import run_alone
    from eqsolve.tape.tape import Tape

    progress.report(f"Running {job[0]}")
    # A tape holds work space, so runs on threads cannot share one.
    return run_alone(Judge(Tape(system._model.problem)), job[0], start, job[1], options, seconds)


def _typical(runs: "list[Run]") -> "Run":
    good = [run for run in runs if not run.reason]
    if not good:
        return min(runs, key=lambda run: (not run.is_outside, run.residual))
    middle = statistics.median_low(run.residual for run in good)
    return next(run for run in good if run.residual == middle)


@recorded
def compare(
    equations: Any,
    *,
    methods: Sequence[str] = ("qpso", "fsolve", "newton"),
    x0: Any = None,
    runs: int = 10,
    bounds: Mapping[Any, Any] | None = None,
    constants: Mapping[Any, Any] | None = None,
    time_limit: float = 10,
    rng: Seed = 0,
    options: Mapping[str, Any] | None = None,
    workers: Workers = 1,
) -> Comparison:
    """Run each method alone, `runs` times, and judge every result by the same test.

    fsolve and Newton start once from `x0`, or else from the same random points. `time_limit` is for each
    run, and `options` are the swarms' settings. The other arguments are those of `solve`.
    """
    names = [one_of("method", name, ALONE) for name in ([methods] if isinstance(methods, str) else methods)]
    if not names:
        raise InputError("Name at least one method to compare.")
    run_seeds = seeds(rng, count("runs", runs, most=10_000))
    system = prepare(equations, bounds, constants)
    start = system._start(x0)
    attempt = functools.partial(
        _attempt, system, start, options or {}, real("time_limit", time_limit, above=0, infinite=True)
    )
    rows, typical, notes = [], [], []
    with mapper(workers) as spread:
        for method in names:
            once = start is not None and method in ("fsolve", "newton")
            results = spread(attempt, [(method, seed) for seed in run_seeds[: 1 if once else None]])
            run = _typical(results)
            typical.append(run)
            if strays := [result for result in results if result.is_outside]:
                notes.append(
                    f"{method} reached a root outside the ranges in {len(strays)} of "
                    f"{plural(len(results), 'run')}: {point_text(system, strays[0].x)}."
                )
            rows.append(
                {
                    "method": method,
                    "start": None
                    if run.start is None
                    else dict(zip(system.names, run.start.tolist(), strict=True)),
                    "solution": None if run.reason else dict(zip(system.names, run.x.tolist(), strict=True)),
                    "residual": run.residual,
                    "iterations": run.iterations,
                    "evaluations": run.evaluations,
                    "seconds": run.seconds,
                    "successes": sum(not result.reason for result in results),
                    "runs": len(results),
                    "reason": run.reason or None,
                    "outside": sum(result.is_outside for result in results),
                }
            )
    note = (
        "A run succeeds if it ends within about six digits of a checked root inside the ranges. "
        "Each row shows the successful run of median residual. fsolve does not report its iterations."
    )
    return Comparison(system, rows, [*system._model.notes, *notes, note], typical)
