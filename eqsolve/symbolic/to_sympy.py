"""Graph nodes as SymPy expressions. Objects are built directly; no text is handed to SymPy."""

from collections.abc import Mapping
from typing import Any

import sympy

from eqsolve.language.tree import BOUND_MARK
from eqsolve.model.external import External, Guarded
from eqsolve.model.fluids import FluidProperty
from eqsolve.model.functions import FUNCTIONS
from eqsolve.model.graph import Form, Graph
from eqsolve.model.integrals import Integral
from eqsolve.model.problem import IMAGINARY_UNIT, Problem
from eqsolve.records.formulas import Written
from eqsolve.records.slopes import Slope
from eqsolve.symbolic.writing import written

_LONG_DIGITS = 30  # of a number that is too long to keep exact
_SHOWN_DIGITS = 6
_LARGEST_SHOWN_DENOMINATOR = 99
_LARGEST_SHOWN_NUMERATOR = 1e7


def _external(graph: Graph, function: External, arguments: list[Any]) -> Any:
    match function:
        case Guarded(function=inner):
            return _external(graph, inner, arguments[1:])
        case Integral():
            integrand, variable, *others = to_sympy(
                graph, [function.integrand, function.variable, *function.others]
            )
            dummy = sympy.Dummy(variable.name.partition(BOUND_MARK)[0], real=True)
            ends = [
                sign * sympy.oo if sign else end
                for sign, end in zip(function.infinite, arguments, strict=False)
            ]
            values = {variable: dummy, **dict(zip(others, arguments[2:], strict=True))}
            return sympy.Integral(integrand.xreplace(values), (dummy, *ends))
        case FluidProperty():
            return sympy.Function(f"{function.name}_{function.fluid}_{''.join(function.letters)}")(*arguments)
    return getattr(sympy, function.name)(*reversed(arguments))


def _expression(graph: Graph, form: Form, built: dict[int, Any]) -> Any:
    match form.kind:
        case "number":
            return sympy.Rational(form.number)
        case "long":
            return sympy.Float(sympy.Rational(form.number), _LONG_DIGITS)
        case "name" if form.label == IMAGINARY_UNIT:
            return sympy.I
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
    if form.external:
        return _external(graph, form.external, arguments)
    if form.kind == "max" and graph.kind(form.arguments[0]) == "sign" and form.arguments[1] == graph.zero:
        (gap,) = graph.forms[form.arguments[0]].arguments
        return sympy.Piecewise((1, built[gap] > 0), (0, True))
    own_form = FUNCTIONS[form.kind].sympy
    return own_form(sympy, *arguments) if own_form else getattr(sympy, form.kind)(*arguments)


def to_sympy(graph: Graph, roots: list[int], given: Mapping[int, Any] | None = None) -> list[Any]:
    """`given` has expressions for some nodes, such as other symbols for the names."""
    built = dict(given or {})
    for node in graph.reachable(roots, known=built):
        built[node] = _expression(graph, graph.forms[node], built)
    return [built[node] for node in roots]


def _with_short_numbers(expression: Any) -> Any:
    long = (
        q
        for q in expression.atoms(sympy.Rational)
        if q.q > _LARGEST_SHOWN_DENOMINATOR or abs(q.p) > _LARGEST_SHOWN_NUMERATOR
    )
    return expression.xreplace({q: sympy.Float(q, _SHOWN_DIGITS) for q in long})


def l1_residual(problem: Problem) -> Any:
    residuals = to_sympy(problem.graph, problem.equations)
    return sympy.Add(*(sympy.Abs(residual, evaluate=False) for residual in residuals))


def written_objective(problem: Problem) -> Written:
    sizes = [written(_with_short_numbers(each)) for each in to_sympy(problem.graph, problem.equations)]
    return Written(
        " + ".join(f"|{size.plain}|" for size in sizes),
        " + ".join(rf"\left|{size.latex}\right|" for size in sizes),
    )


def jacobian_entries(problem: Problem) -> list[Slope]:
    variables = to_sympy(problem.graph, problem.unknowns)
    entries = []
    for number, equation in enumerate(to_sympy(problem.graph, problem.equations), 1):
        for variable in variables:
            slope = written(_with_short_numbers(equation.diff(variable)))
            entries.append(Slope(number, str(variable), slope.plain, written(variable).latex, slope.latex))
    return entries
