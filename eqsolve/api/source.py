"""The user's equations, bounds and constants, with the model that they give."""

import threading
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.core.errors import InputError, real
from eqsolve.language.grammar import read
from eqsolve.language.statements import Model, build_model
from eqsolve.language.tree import Statement
from eqsolve.model.graph import NotRepresentable
from eqsolve.present.blocks import Formulas
from eqsolve.views.reading import echo

if TYPE_CHECKING:
    from eqsolve.tape.tape import Tape

_MOST_NAMES_SHOWN = 20


def statements_of(equations: Any) -> list[Statement]:
    if isinstance(equations, str):
        return read(equations)
    if isinstance(equations, bytes | Mapping):
        raise InputError("Give the equations as a string, or as a list of strings or SymPy expressions.")
    is_several = isinstance(equations, Iterable) or hasattr(equations, "shape")  # a SymPy matrix has a shape
    items = list(equations) if is_several else [equations]
    if all(isinstance(item, str) for item in items):
        return read("\n".join(items))
    from eqsolve.symbolic.from_sympy import statement_of

    symbols = tuple(str(symbol) for item in items for symbol in getattr(item, "free_symbols", ()))
    lines = [item if isinstance(item, str) else "" for item in items]  # so that line numbers count all items
    others = [(line, item) for line, item in enumerate(items, 1) if not isinstance(item, str)]
    return read("\n".join(lines), symbols) + [statement_of(item, line) for line, item in others]


def by_name(what: str, mapping: Mapping[Any, Any] | None) -> dict[str, Any]:
    if mapping is None:
        return {}
    if not isinstance(mapping, Mapping):
        raise InputError(f"{what} must be a dict keyed by name, not {type(mapping).__name__}.")
    return {str(name): value for name, value in mapping.items()}


def _kept_exact(what: str, value: Any) -> Any:
    """A SymPy number such as pi/2 as a formula. It is told by its attributes, to spare importing SymPy."""
    if not hasattr(value, "free_symbols") or value.is_Float or value.is_Rational:
        return value
    if np.isinf(real(what, value, infinite=True)):
        return value
    from eqsolve.symbolic.from_sympy import formula_of

    return formula_of(what, value)


def _exact_pair(name: str, pair: Any) -> Any:
    try:
        low, high = pair
    except (TypeError, ValueError):
        raise InputError(f"bounds[{name!r}] must be a pair (low, high), not {pair!r}.") from None
    return _kept_exact(f"A bound of {name}", low), _kept_exact(f"A bound of {name}", high)


def _model(
    statements: list[Statement],
    bounds: dict[str, Any],
    constants: dict[str, Any],
    parameter: str | None = None,
) -> Model:
    exact_bounds = {name: _exact_pair(name, pair) for name, pair in bounds.items()}
    exact_constants = {name: _kept_exact(f"The constant {name}", value) for name, value in constants.items()}
    return build_model(statements, exact_bounds, exact_constants, parameter)


class Source:
    """In a sweep, one constant stays a name in `model`, and `swept` has its value for one result."""

    def __init__(
        self,
        statements: list[Statement],
        bounds: dict[str, Any],
        constants: dict[str, Any],
        model: Model,
        swept: dict[str, float],
    ) -> None:
        self.statements = statements
        self.bounds = bounds
        self.constants = constants
        self.model = model
        self.swept = swept
        self.names = model.names
        self._per_thread = threading.local()

    @classmethod
    def build(
        cls,
        statements: list[Statement],
        bounds: dict[str, Any],
        constants: dict[str, Any],
        parameter: str | None,
    ) -> "Source":
        return cls(statements, bounds, constants, _model(statements, bounds, constants, parameter), {})

    def __reduce__(self) -> tuple[Any, ...]:
        return Source, (self.statements, self.bounds, self.constants, self.model, self.swept)

    def at(self, parameter: str, value: float) -> "Source":
        return Source(self.statements, self.bounds, self.constants, self.model, {parameter: value})

    @cached_property
    def fixed(self) -> Model:
        """The model with a swept constant's value put in."""
        return _model(self.statements, self.bounds, self.constants | self.swept) if self.swept else self.model

    @property
    def tape(self) -> "Tape":
        """A tape holds work space, so each thread has its own."""
        if not hasattr(self._per_thread, "tape"):
            from eqsolve.tape.tape import Tape

            self._per_thread.tape = Tape(self.fixed.problem)
        return self._per_thread.tape

    def constant_values(self) -> dict[str, Any]:
        g = self.model.problem.graph
        nodes = self.model.constants
        try:
            values = {g.name(name): g.number(Fraction(repr(value))) for name, value in self.swept.items()}
            nodes = dict(zip(nodes, g.substitute(list(nodes.values()), values), strict=True))
        except NotRepresentable:  # a constant is undefined at this value of the sweep
            return {name: g.estimates[node] for name, node in nodes.items()} | self.swept
        return {name: g.estimates[node] for name, node in nodes.items()}

    def echo(self) -> Formulas:
        return echo(self.model.statements, self.bounds)

    def point(self, x: Any, what: str = "The point") -> Floats:
        wanted = f"{what} needs one number for each of {', '.join(self.names[:_MOST_NAMES_SHOWN])}"
        if isinstance(x, Mapping):
            given = by_name(what, x)
            if given.keys() != set(self.names):
                raise InputError(f"{wanted}, but has {', '.join(list(given)[:_MOST_NAMES_SHOWN]) or 'none'}.")
            x = [given[name] for name in self.names]
        try:
            return np.array(x, dtype=float).reshape(len(self.names))
        except (TypeError, ValueError):
            raise InputError(f"{wanted}.") from None

    def start(self, x0: Any) -> Floats | None:
        return None if x0 is None else np.array([real("x0", value) for value in self.point(x0, "x0")])
