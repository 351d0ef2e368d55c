"""Graph nodes as SymPy expressions. Objects are built directly; no text is handed to SymPy."""

from typing import Any

import sympy

from eqsolve.model.functions import FUNCTIONS
from eqsolve.model.graph import Form, Graph
from eqsolve.model.problem import Problem
from eqsolve.records.slopes import Slope

_LONG_DIGITS = 30  # of a number that is too long to keep exact
_SHOWN_DIGITS = 6
_LARGEST_SHOWN_DENOMINATOR = 99
_LARGEST_SHOWN_NUMERATOR = 1e7


def _expression(form: Form, built: dict[int, Any]) -> Any:
    match form.kind:
        case "number":
            return sympy.Rational(form.number)
        case "long":
            return sympy.Float(sympy.Rational(form.number), _LONG_DIGITS)
        case "name":
            return sympy.Symbol(form.label, real=True)
        case "pi":
            return sympy.pi
        case "sum":
            terms = (sympy.Rational(q) * built[child] for child, q in form.pairs)
            return sympy.Add(sympy.Rational(form.number), *terms)
        case "product":
            return sympy.Mul(*(built[child] ** k for child, k in form.pairs))
    arguments = [built[child] for child in form.arguments]
    own_form = FUNCTIONS[form.kind].sympy
    return own_form(sympy, *arguments) if own_form else getattr(sympy, form.kind)(*arguments)


def to_sympy(graph: Graph, roots: list[int]) -> list[Any]:
    built: dict[int, Any] = {}
    for node in graph.reachable(roots):
        built[node] = _expression(graph.forms[node], built)
    return [built[node] for node in roots]


def _with_short_numbers(expression: Any) -> Any:
    long = (
        q
        for q in expression.atoms(sympy.Rational)
        if q.q > _LARGEST_SHOWN_DENOMINATOR or abs(q.p) > _LARGEST_SHOWN_NUMERATOR
    )
    return expression.xreplace({q: sympy.Float(q, _SHOWN_DIGITS) for q in long})


def jacobian_entries(problem: Problem) -> list[Slope]:
    variables = to_sympy(problem.graph, problem.unknowns)
    entries = []
    for number, equation in enumerate(to_sympy(problem.graph, problem.equations), 1):
        for variable in variables:
            slope = _with_short_numbers(equation.diff(variable))
            plain = sympy.sstr(slope, full_prec=False).replace("**", "^")
            entries.append(Slope(number, str(variable), plain, sympy.latex(variable), sympy.latex(slope)))
    return entries
