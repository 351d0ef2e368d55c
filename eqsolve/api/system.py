"""`parse`, and the system that it returns."""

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
from eqsolve.language.tree import Statement, show_statement
from eqsolve.model.graph import NotRepresentable
from eqsolve.present import latex
from eqsolve.present.blocks import Formulas
from eqsolve.views import formulas

if TYPE_CHECKING:
    from eqsolve.tape.tape import Tape

_ECHOED = 40


class System:
    """A system of equations. Points are sequences in the order of `variables`, or dicts keyed by name."""

    def __init__(self, model: Model, source: tuple[Any, ...], swept: dict[str, float] | None = None) -> None:
        self._model = model
        self._source = source  # the arguments of `build_model`
        self._swept = swept or {}  # the value of a constant that stays a name in the model
        self._per_thread = threading.local()
        self.names = model.names

    def _with(self, swept: dict[str, float]) -> "System":
        return System(self._model, self._source, swept)

    @cached_property
    def _fixed(self) -> Model:
        """The model with a swept constant's value put in."""
        statements, bounds, constants = self._source
        return build_model(statements, bounds, constants | self._swept) if self._swept else self._model

    @cached_property
    def constants(self) -> dict[str, Any]:
        g, nodes = self._model.problem.graph, self._model.constants
        try:
            values = {g.name(name): g.number(Fraction(repr(value))) for name, value in self._swept.items()}
            return {
                name: g.estimates[node]
                for name, node in zip(nodes, g.substitute(list(nodes.values()), values), strict=True)
            }
        except NotRepresentable:
            return {name: g.estimates[node] for name, node in nodes.items()} | self._swept

    def __reduce__(self) -> tuple[Any, ...]:
        return System, (self._model, self._source, self._swept)

    def _sympy(self, nodes: list[int]) -> list[Any]:
        from eqsolve.symbolic.conversion import to_sympy

        return to_sympy(self._fixed.problem.graph, nodes)

    @cached_property
    def equations(self) -> list[Any]:
        """SymPy expressions that are zero at a root: each left side less its right side."""
        return self._sympy(self._fixed.problem.equations)

    @cached_property
    def variables(self) -> list[Any]:
        """The unknowns as real SymPy symbols. `names` has them as strings."""
        return self._sympy(self._fixed.problem.unknowns)

    @property
    def _tape(self) -> "Tape":
        """A tape holds work space, so each thread has its own."""
        if not hasattr(self._per_thread, "tape"):
            from eqsolve.tape.tape import Tape

            self._per_thread.tape = Tape(self._fixed.problem)
        return self._per_thread.tape

    def _point(self, x: Any, what: str = "The point") -> Floats:
        wanted = f"{what} needs one number for each of {', '.join(self.names[:20])}"
        if isinstance(x, Mapping):
            given = {str(name): value for name, value in x.items()}
            if given.keys() != set(self.names):
                raise InputError(f"{wanted}, but has {', '.join(list(given)[:20]) or 'none'}.")
            x = [given[name] for name in self.names]
        try:
            return np.array(x, dtype=float).reshape(len(self.names))
        except (TypeError, ValueError):
            raise InputError(f"{wanted}.") from None

    def _start(self, x0: Any) -> Floats | None:
        return None if x0 is None else np.array([real("x0", value) for value in self._point(x0, "x0")])

    def residuals(self, x: Any) -> Floats:
        """Each left side less its right side; NaN where the text is undefined."""
        point = self._point(x)
        f = self._tape.residuals(point)
        in_hole = np.isfinite(f).all() and self.objective(point) == np.inf
        return np.full_like(f, np.nan) if in_hole else f

    def jacobian(self, x: Any) -> Floats:
        """The exact partial derivatives, with a row for each equation."""
        return self._tape.jacobian(self._point(x))

    def objective(self, x: Any) -> Any:
        """The sum of |residuals|; infinite where undefined. An array (variables, points) gives an array."""
        if isinstance(x, np.ndarray) and x.ndim == 2 and len(x) == len(self.names):
            return self._tape.objective(x.T, ranges=False)
        return float(self._tape.objective(self._point(x)[None], ranges=False)[0])

    def _as_read(self) -> list[str]:
        return [show_statement(item) for item in self._model.statements]

    def _echo(self) -> Formulas:
        statements = self._model.statements
        plain = [show_statement(item) for item in statements[:_ECHOED]]
        typeset = [formulas.statement(item) for item in statements[:_ECHOED]]
        if len(statements) > _ECHOED:
            plain.append(f"... and {len(statements) - _ECHOED:,} more")
            typeset.append(r"\ldots")
        for name, (low, high) in list(self._source[1].items())[:_ECHOED]:
            ends = [
                f"{float(default if end is None else end):.15g}"
                for end, default in ((low, "-inf"), (high, "inf"))
            ]
            plain.append(f" <= {name} <= ".join(ends))
            between = rf" \leq {latex.name(str(name))} \leq "
            typeset.append(between.join(end.replace("inf", r"\infty") for end in ends))
        return Formulas("Read as", plain, typeset)

    def __repr__(self) -> str:
        given = "".join(
            f", {name}={value!r}"
            for name, value in zip(("bounds", "constants"), self._source[1:], strict=True)
            if value
        )
        return f"eqsolve.parse({self._echo().plain!r}{given})"


def statements_of(equations: Any) -> list[Statement]:
    if isinstance(equations, str):
        return read(equations)
    if isinstance(equations, bytes | Mapping):
        raise InputError("Give the equations as a string, or as a list of strings or SymPy expressions.")
    items = list(equations) if isinstance(equations, Iterable) or hasattr(equations, "shape") else [equations]
    if all(isinstance(item, str) for item in items):
        return read("\n".join(items))
    from eqsolve.symbolic.conversion import from_sympy

    symbols = tuple(str(symbol) for item in items for symbol in getattr(item, "free_symbols", ()))
    typed = read("\n".join(item if isinstance(item, str) else "" for item in items), symbols)
    return typed + [from_sympy(item, line) for line, item in enumerate(items, 1) if not isinstance(item, str)]


def prepare(equations: Any, bounds: Any, constants: Any, parameter: str | None = None) -> System:
    if isinstance(equations, System):
        if bounds is None and constants is None and parameter is None and not equations._swept:
            return equations
        statements, own_bounds, own_constants = equations._source
        bounds, constants = _merged(own_bounds, bounds), _merged(own_constants | equations._swept, constants)
    else:
        statements = statements_of(equations)
    model = build_model(statements, bounds, constants, parameter)
    return System(model, (statements, dict(bounds or {}), dict(constants or {})))


def _merged(own: dict[Any, Any], given: Any) -> Any:
    return own if given is None else {**own, **given} if isinstance(given, Mapping) else given


def parse(
    equations: Any, *, bounds: Mapping[Any, Any] | None = None, constants: Mapping[Any, Any] | None = None
) -> System:
    """Read equations without solving them. `solve`, `compare` and `sweep` also accept the result."""
    return prepare(equations, bounds, constants)
