"""`solve`."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from eqsolve.api.result import BestFit, Root, SolveResult
from eqsolve.api.system import System, prepare
from eqsolve.core.arrays import Floats, Seed, generator, seeds
from eqsolve.core.errors import InputError, one_of, real
from eqsolve.core.words import plural
from eqsolve.optimize.driver import METHODS
from eqsolve.present.display import recorded

if TYPE_CHECKING:
    from eqsolve.records.findings import Findings
    from eqsolve.tape.tape import Tape

ALONE = (*METHODS, "fsolve", "newton")
_MOST_LISTED = 20


@recorded
def solve(
    equations: Any,
    *,
    bounds: Mapping[Any, Any] | None = None,
    constants: Mapping[Any, Any] | None = None,
    method: str = "auto",
    x0: Any = None,
    time_limit: float = 10,
    rng: Seed = 0,
    options: Mapping[str, Any] | None = None,
) -> SolveResult:
    """Find the real roots of a system, and prove what can be proved.

    equations: a string of lines, or a list of strings or SymPy expressions.
    bounds: {"x": (low, high)}, ends included. An unknown with no range takes all the reals.
    constants: values for names; they override those in the text.
    method: "auto", or "fsolve", "newton" or an optimiser's name to run that method alone, unpolished.
    x0: a start, as a dict or in the order of the variables. "auto" needs none.
    options: the settings of an optimiser that runs alone, as in `minimize`.
    """
    one_of("method", method, ("auto", *ALONE))
    seconds = real("time_limit", time_limit, above=0, infinite=True)
    if options and method not in METHODS:
        raise InputError(f"The method {method} has no settings. Name a swarm, such as the method qpso.")
    random = generator(rng)
    system = prepare(equations, bounds, constants)
    start = system._start(x0)
    # Numba is imported only once the input is known to be good.
    from eqsolve.records.findings import Findings, Found
    from eqsolve.roots.judge.judge import Judge
    from eqsolve.roots.search import Search
    from eqsolve.roots.single import run_alone

    if method == "auto":
        search = Search(system._model.problem)
        result = assemble(system, search.original, search.run(start, seconds, random), method)
        result._start = None if start is None else start.tolist()
        return result
    run = run_alone(Judge(system._tape), method, start, seeds(random, 1)[0], options or {}, seconds)
    note = f"{method} ran alone, so nothing is polished or proved."
    if run.is_outside:
        note = f"{method} {run.reason}: {point_text(system, run.x)}. The method auto needs no guess."
    elif run.reason:
        note = f"{method} failed: {run.reason}. The method auto needs no guess."
    findings = Findings([] if run.reason else [Found(run.x)], notes=[note])
    findings.too_few_equations = system._tape.m < system._tape.n
    result = assemble(system, system._tape, findings, method)
    result._run = run
    return result


def point_text(system: System, x: Floats) -> str:
    pairs = [f"{name} = {value + 0.0:.6g}" for name, value in zip(system.names, x.tolist(), strict=True)]
    return _listed(pairs)


def _listed(items: list[str]) -> str:
    more = f" and {len(items) - _MOST_LISTED:,} more" if len(items) > _MOST_LISTED else ""
    return ", ".join(items[:_MOST_LISTED]) + more


def _shortfall(system: System) -> str:
    equations = plural(len(system._model.equations), "equation")
    return (
        f"There are fewer equations than unknowns: {equations} for {len(system.names):,} unknowns "
        f"({_listed(system.names)})."
    )


def assemble(system: System, tape: "Tape", findings: "Findings", method: str) -> SolveResult:
    def named(values: Any) -> dict[str, Any]:
        return dict(zip(system.names, values, strict=True))

    def residual(x: Any) -> float:
        return sum(map(abs, tape.residuals(x).tolist()))

    roots = [
        Root(
            named((found.x + 0.0).tolist()),
            residual(found.x),
            found.box is not None,
            None if found.box is None else named(map(tuple, found.box.tolist())),
        )
        for found in findings.roots
    ]
    roots.sort(key=lambda root: [float(f"{value:.12e}") for value in root.values.values()])
    fit = findings.best_fit
    best_fit = (
        None if fit is None or not np.isfinite(fit).all() else BestFit(named(fit.tolist()), residual(fit))
    )
    region = named(map(tuple, tape.region.tolist()))
    notes = [*system._model.notes, *findings.notes]
    if best_fit and best_fit.residual < 1e-9 and not findings.complete:
        notes.insert(
            0, "The best fit is not confirmed as a root. A hole or an asymptote also has small residuals."
        )
    for unknown, value, end in findings.just_outside:
        notes.append(
            f"A root lies just outside the range, at {system.names[unknown]} = {value!r}. The end {end!r} is "
            "taken exactly as typed: widen the range, or write the end exactly, as in pi or sqrt(2)."
        )
    result = SolveResult(system, roots, findings.complete, region, best_fit, notes, method)
    if findings.too_few_equations:
        result._shortfall = _shortfall(system)
        advice = "The system is underdetermined. Check the names' spelling, and leave out units."
        notes.insert(0, f"{result._shortfall} {advice}")
    return result
