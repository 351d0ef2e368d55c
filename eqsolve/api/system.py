"""`parse`, and the system that it returns."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, SupportsFloat, TypeAlias, Union

import numpy as np

from eqsolve.api.given import Given, by_name
from eqsolve.api.source import Source, script_of
from eqsolve.core.arrays import Floats
from eqsolve.language.units.unit import Unit

# SymPy has no type that covers both its expressions and its relations, so an item may be any object.
Equations: TypeAlias = Union[str, Iterable[Any], "System", Any]
Bounds: TypeAlias = Mapping[Any, Sequence[SupportsFloat | None]]
Constants: TypeAlias = Mapping[Any, SupportsFloat | complex | Iterable[SupportsFloat | complex]]
Point: TypeAlias = Mapping[Any, complex] | Sequence[complex] | Floats


class System:
    """A system of equations, as `parse` returns it. Threads can share one.

    A point is a sequence in the order of `names`, or a dict keyed by name. A complex unknown counts as its
    real and its imaginary part in `variables` and `jacobian`, and so does a complex equation in `equations`
    and `residuals`.

    Attributes
    ----------
    names : list of str
        The unknowns, in natural order.
    """

    def __init__(self, source: Source) -> None:
        self._source = source
        self.names: list[str] = source.names

    def __reduce__(self) -> tuple[Any, ...]:
        return System, (self._source,)

    def __repr__(self) -> str:
        source = self._source
        arguments = [repr(source.echo().plain)]
        if source.given.bounds:
            arguments.append(f"bounds={source.given.bounds!r}")
        if source.given.constants:
            arguments.append(f"constants={source.given.constants!r}")
        if source.given.is_complex:
            arguments.append("complex=True")
        return f"eqsolve.parse({', '.join(arguments)})"

    def _sympy(self, nodes: list[int]) -> list[Any]:
        from eqsolve.symbolic.to_sympy import to_sympy

        return to_sympy(self._source.fixed.problem.graph, nodes)

    @cached_property
    def constants(self) -> dict[str, Any]:
        """The value of each constant."""
        return self._source.constant_values()

    @property
    def units(self) -> dict[str, str]:
        """The unit of each unknown and constant, or "" for a plain number. Empty if the text has none."""
        return dict(self._source.model.units)

    @cached_property
    def equations(self) -> list[Any]:
        """SymPy expressions that are zero at a root: each left side less its right side."""
        return self._sympy(self._source.fixed.problem.equations)

    @cached_property
    def variables(self) -> list[Any]:
        """The unknowns as real SymPy symbols. `names` has them as strings."""
        return self._sympy(self._source.fixed.problem.unknowns)

    @cached_property
    def objective_expression(self) -> Any:
        """What the swarms minimise, as a SymPy expression. It equals `objective` wherever that is finite."""
        from eqsolve.symbolic.to_sympy import l1_residual

        return l1_residual(self._source.fixed.problem)

    def residuals(self, x: Point) -> Floats:
        """Each left side less its right side; NaN where the text is undefined."""
        tape = self._source.tape
        point = self._source.point(x)
        residuals = tape.residuals(point)
        in_hole = np.isfinite(residuals).all() and tape.objective_at(point, ranges=False) == math.inf
        return np.full_like(residuals, np.nan) if in_hole else residuals

    def jacobian(self, x: Point) -> Floats:
        """The exact partial derivatives, with a row for each equation."""
        return self._source.tape.jacobian(self._source.point(x))

    def objective(self, x: Point) -> Any:
        """The sum of |residuals|; infinite where undefined. An array (variables, points) gives an array."""
        tape = self._source.tape
        if isinstance(x, np.ndarray) and x.ndim == 2 and len(x) == len(self.names):
            return tape.objective(self._source.layout.split(x.T), ranges=False)
        return tape.objective_at(self._source.point(x), ranges=False)


def source_of(system: System) -> Source:
    return system._source


def prepare(
    equations: Equations,
    bounds: Bounds | None,
    constants: Constants | None,
    swept: Mapping[str, Unit | None] | None = None,
    is_complex: bool = False,
) -> System:
    """Further bounds and constants override those of a `System`."""
    given = Given(
        by_name("bounds", bounds), by_name("constants", constants), dict(swept or {}), bool(is_complex)
    )
    if not isinstance(equations, System):
        return System(Source.build(script_of(equations), given))
    old = source_of(equations)
    if (
        bounds is None
        and constants is None
        and swept is None
        and not old.swept
        and old.given.is_complex >= given.is_complex
    ):
        return equations
    earlier = old.given.at(old.swept)
    merged = Given(
        earlier.bounds | given.bounds,
        earlier.constants | given.constants,
        given.swept,
        earlier.is_complex or given.is_complex,
    )
    return System(Source.build(old.script, merged))


def parse(
    equations: Equations,
    *,
    bounds: Bounds | None = None,
    constants: Constants | None = None,
    complex: bool = False,
) -> System:
    """Read equations without solving them.

    Parameters
    ----------
    equations : str, or list of str or SymPy expressions
        Statements in the equation language.
    bounds : dict, optional
        ``{"x": (low, high)}``, ends included. None or infinity leaves an end open.
        An end is a Pint quantity, or a number in the unknown's unit.
    constants : dict, optional
        Values for names: numbers, lists or Pint quantities. They override those in the text.
    complex : bool, default False
        Make every unknown complex.

    Returns
    -------
    System
        It can be given to `solve`, `compare` and `sweep`.

    Raises
    ------
    InputError
        If the input cannot be read. The message names the place and the fix.
    """
    return prepare(equations, bounds, constants, is_complex=complex)
