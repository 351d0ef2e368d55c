"""The user's equations, bounds and constants, with the model that they give."""

import dataclasses
import threading
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from eqsolve.api.given import Given, by_name, in_unit
from eqsolve.core.arrays import Floats
from eqsolve.core.errors import InputError, real
from eqsolve.core.words import listed
from eqsolve.language.model import Model, Request, parts_of
from eqsolve.language.script import Script
from eqsolve.language.statements import build_model
from eqsolve.model.graph import NotRepresentable
from eqsolve.present.blocks import Formulas
from eqsolve.records.answers import with_unit
from eqsolve.records.layout import Layout
from eqsolve.views.reading import echo

if TYPE_CHECKING:
    from eqsolve.roots.sensitivity import Sensitivity
    from eqsolve.tape.tape import Tape

_MOST_NAMES_SHOWN = 20


def script_of(equations: Any) -> Script:
    if isinstance(equations, str):
        return Script(equations)
    if isinstance(equations, bytes | Mapping):
        raise InputError("Give the equations as a string, or as a list of strings or SymPy expressions.")
    is_several = isinstance(equations, Iterable) or hasattr(equations, "shape")  # a SymPy matrix has a shape
    items = list(equations) if is_several else [equations]
    if all(isinstance(item, str) for item in items):
        return Script("\n".join(items))
    from eqsolve.symbolic.from_sympy import statement_of

    lines = [item if isinstance(item, str) else "" for item in items]  # so that line numbers count all items
    others = [(line, item) for line, item in enumerate(items, 1) if not isinstance(item, str)]
    return Script("\n".join(lines), [statement_of(item, line) for line, item in others])


def _model(script: Script, request: Request) -> Model:
    return script.choose(lambda reading: build_model(reading, request), request.names, request.is_complex)


class Source:
    """In a sweep, one constant stays a name in `model`, and `swept` has its value for one result."""

    def __init__(self, script: Script, given: Given, model: Model, swept: dict[str, float]) -> None:
        self.script = script
        self.given = given
        self.model = model
        self.swept = swept
        self.names = model.names
        self.layout = Layout(model.names, model.complex_names)
        self._per_thread = threading.local()

    @classmethod
    def build(cls, script: Script, given: Given) -> "Source":
        return cls(script, given, _model(script, given.request()), {})

    def __reduce__(self) -> tuple[Any, ...]:
        return Source, (self.script, self.given, self.model, self.swept)

    def at(self, parameter: str, value: float) -> "Source":
        return Source(self.script, self.given, self.model, {parameter: value})

    @cached_property
    def fixed(self) -> Model:
        """The model with a swept constant's value put in."""
        return _model(self.script, self.given.at(self.swept).request()) if self.swept else self.model

    @property
    def sensitivity(self) -> "Sensitivity":
        if not hasattr(self._per_thread, "sensitivity"):
            from eqsolve.roots.sensitivity import Sensitivity

            model = _model(self.script, dataclasses.replace(self.given.request(), perturbed=True))
            self._per_thread.sensitivity = Sensitivity(model.problem, list(model.spreads.values()))
        return self._per_thread.sensitivity

    def require_values(self) -> None:
        if self.model.free:
            raise InputError(f"This needs numbers. Give a value to {listed(self.model.free)}.")

    @property
    def is_polynomial(self) -> bool:
        return (self.model.problem.analytic or self.model.problem).is_polynomial

    @property
    def tape(self) -> "Tape":
        """A tape holds work space, so each thread has its own."""
        self.require_values()
        if not hasattr(self._per_thread, "tape"):
            from eqsolve.tape.sampled import tape_for

            self._per_thread.tape = tape_for(self.fixed.problem)
        return self._per_thread.tape

    def _values(self, nodes: dict[str, int]) -> dict[str, Any]:
        g = self.model.problem.graph
        try:
            values = {g.name(name): g.number(Fraction(repr(value))) for name, value in self.swept.items()}
            nodes = dict(zip(nodes, g.substitute(list(nodes.values()), values), strict=True))
        except NotRepresentable:  # a constant is undefined at this value of the sweep
            return {name: self.swept.get(name, g.estimates[node]) for name, node in nodes.items()}
        return {name: g.estimates[node] for name, node in nodes.items()}

    def constant_values(self) -> dict[str, Any]:
        values = self._values(self.model.constants)
        for name, part in self._values(self.model.imaginary).items():
            values[name] = None if None in (values[name], part) else complex(values[name], part)
        return values

    @property
    def labels(self) -> list[str]:
        """Of the real unknowns."""
        model = self.model
        return [
            with_unit(part, {part: model.units.get(name, "")})
            for name in self.names
            for part in parts_of(name, name in model.complex_names)
        ]

    def echo(self) -> Formulas:
        return echo(self.model.statements, self.given.request().bounds, self.model.units)

    def point(self, x: Any, what: str = "The point") -> Floats:
        wanted = f"{what} needs one number for each of {', '.join(self.names[:_MOST_NAMES_SHOWN])}"
        if isinstance(x, Mapping):
            given = by_name(what, x)
            if given.keys() != set(self.names):
                raise InputError(f"{wanted}, but has {', '.join(list(given)[:_MOST_NAMES_SHOWN]) or 'none'}.")
            x = [given[name] for name in self.names]
        if isinstance(x, list | tuple) and len(x) == len(self.names):
            x = [
                in_unit(what, value, self.model.units.get(name, ""))
                for name, value in zip(self.names, x, strict=True)
            ]
        try:
            return self.layout.split(np.array(x, dtype=self.layout.dtype).reshape(len(self.names)))
        except (TypeError, ValueError):
            raise InputError(f"{wanted}.") from None

    def start(self, x0: Any) -> Floats | None:
        return None if x0 is None else np.array([real("x0", value) for value in self.point(x0, "x0")])
