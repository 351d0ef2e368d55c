"""`solve`."""

from collections.abc import Mapping
from typing import Any

from eqsolve.api.algebra import with_exact_forms, with_formulas, without_numbers
from eqsolve.api.result import SolveResult, assemble
from eqsolve.api.system import Bounds, Constants, Equations, Point, prepare, source_of
from eqsolve.core.arrays import Seed, generator, seeds
from eqsolve.core.clock import Deadline
from eqsolve.core.errors import InputError, one_of, real
from eqsolve.optimize.driver import METHODS
from eqsolve.present.display import recorded
from eqsolve.records.findings import Findings, Found
from eqsolve.records.notes import Note, RanAlone, TooFewEquations
from eqsolve.records.runs import LOCAL_METHODS, Run

ALONE = (*METHODS, *LOCAL_METHODS)


def _findings_of(run: Run, too_few_equations: bool) -> Findings:
    roots = () if run.failure else (Found(run.x),)
    notes: tuple[Note, ...] = (TooFewEquations(), RanAlone(run)) if too_few_equations else (RanAlone(run),)
    return Findings(roots, notes)


@recorded
def solve(
    equations: Equations,
    *,
    bounds: Bounds | None = None,
    constants: Constants | None = None,
    method: str = "auto",
    x0: Point | None = None,
    time_limit: float = 10,
    rng: Seed = 0,
    options: Mapping[str, Any] | None = None,
    complex: bool = False,
    exact: bool = False,
) -> SolveResult:
    """Find the roots of a system, and prove what can be proved.

    Parameters
    ----------
    equations : str, list of str or SymPy expressions, or System
        Statements in the equation language.
    bounds : dict, optional
        ``{"x": (low, high)}``, ends included. An unknown with no range takes all the reals.
        An end is a Pint quantity, or a number in the unknown's unit.
    constants : dict, optional
        Values for names: numbers, lists or Pint quantities. They override those in the text.
    method : str, default "auto"
        Or "fsolve", "newton" or an optimiser's name, to run that method alone and unpolished.
    x0 : dict or sequence, optional
        A start, by name or in the order of the variables. "auto" needs none.
    time_limit : float, default 10
        Seconds, after which what was found is returned.
    rng : int, Generator or None, default 0
        The seed of the random numbers.
    options : dict, optional
        The settings of an optimiser that runs alone, as in `eqsolve.optimize.minimize`.
    complex : bool, default False
        Make every unknown complex.
    exact : bool, default False
        Also seek a closed form for each value, as `Root.exact`.

    Returns
    -------
    SolveResult

    Raises
    ------
    InputError
        If the input cannot be used. The message names the place and the fix.

    Examples
    --------
    >>> result = solve("x^2 + y^2 = 5; x*y = 2; 0 < x < y")
    >>> result.roots[0].values, result.complete
    ({'x': 1.0, 'y': 2.0}, True)
    """
    one_of("method", method, ("auto", *ALONE))
    seconds = real("time_limit", time_limit, above=0, infinite=True)
    if options and method not in METHODS:
        raise InputError(f"The method {method} has no settings. Name a swarm, such as the method qpso.")
    random = generator(rng)
    if exact and method != "auto":
        raise InputError(f"Exact forms need the method auto, not {method}. Leave one of the two out.")
    system = prepare(equations, bounds, constants, is_complex=complex)
    source = source_of(system)
    deadline = Deadline.after(seconds)
    if source.model.free and method == "auto":
        return with_formulas(without_numbers(system), deadline)
    source.require_values()
    start = source.start(x0)
    # Numba is imported only once the input is known to be good.
    from eqsolve.roots.routes import find
    from eqsolve.roots.single import run_alone

    if method != "auto":
        tape = source.tape
        (seed,) = seeds(random, 1)
        run = run_alone(tape, method, start, seed, options or {}, seconds)
        return assemble(system, tape, _findings_of(run, tape.m < tape.n), method)
    result = assemble(system, *find(source.model.problem, start, seconds, random), start=start)
    if exact:
        result = with_exact_forms(result, deadline)
    return with_formulas(result, deadline) if source.model.targets else result
