"""To and from SymPy. Objects are built directly; no text is handed to SymPy."""

from typing import Any

import sympy

from eqsolve.core.errors import InputError
from eqsolve.language.tokens import Place
from eqsolve.language.tree import Statement, Tree
from eqsolve.model import limits
from eqsolve.model.functions import NAMES
from eqsolve.model.graph import Graph

_FUNCTIONS = {
    "abs": sympy.Abs,
    "min": sympy.Min,
    "max": sympy.Max,
    "pow": sympy.Pow,
    "oddpow": lambda x, p: sympy.sign(x) * sympy.Abs(x) ** p,
}


def to_sympy(graph: Graph, roots: list[int]) -> list[Any]:
    built: dict[int, Any] = {}
    for node in graph.reachable(roots):
        kind, *form = graph.nodes[node]
        if kind == "number":
            built[node] = sympy.Rational(form[0])
        elif kind == "long":
            built[node] = sympy.Float(sympy.Rational(form[0]), 30)
        elif kind == "name":
            built[node] = sympy.Symbol(form[0], real=True)
        elif kind == "pi":
            built[node] = sympy.pi
        elif kind == "sum":
            terms = (sympy.Rational(q) * built[child] for child, q in form[1])
            built[node] = sympy.Add(sympy.Rational(form[0]), *terms)
        elif kind == "product":
            built[node] = sympy.Mul(*(built[child] ** k for child, k in form[0]))
        else:
            function = _FUNCTIONS.get(kind) or getattr(sympy, kind)
            built[node] = function(*(built[child] for child in form))
    return [built[node] for node in roots]


def _digits(number: Any) -> str:
    """A SymPy Float as the decimal that it prints as. One that came from a float prints as that did."""
    return repr(float(number)) if sympy.Float(float(number)) == number else str(number)


def _tree(expression: Any, place: Place, depth: int = 0) -> Tree:
    if depth > limits.NESTING:
        raise place.error(f"the expression is nested more than {limits.NESTING} deep.")
    if expression.is_Symbol:
        if expression.name == "π":
            raise place.error("a symbol cannot be called π. Use sympy.pi, or another name.")
        return Tree("name", expression.name, (), place)
    if expression is sympy.pi:
        return Tree("name", "π", (), place)
    if expression is sympy.E:
        return Tree("call", "exp", (Tree("number", "1", (), place),), place)
    if expression.is_Rational or expression.is_Float:
        if expression < 0:
            return Tree("sum", "-", (_tree(-expression, place),), place)
        if expression.is_Float:
            return Tree("number", _digits(expression), (), place)
        if max(expression.p, expression.q) >= 10**limits.DIGITS:
            raise place.error(f"a number has more than {limits.DIGITS} digits. Shorten it.")
        top, bottom = (Tree("number", str(part), (), place) for part in (expression.p, expression.q))
        return top if expression.q == 1 else Tree("product", "*/", (top, bottom), place)
    name = type(expression).__name__.lower()
    kinds = {"add": ("sum", "+"), "mul": ("product", "*"), "pow": ("power", "")}
    if name not in kinds and (name not in NAMES or isinstance(expression, sympy.core.function.AppliedUndef)):
        raise place.error(f"SymPy's {type(expression).__name__} is not supported; use real functions only.")
    parts = tuple(_tree(part, place, depth + 1) for part in expression.args)
    if name in kinds:
        return Tree(kinds[name][0], kinds[name][1] * len(parts), parts, place)
    return Tree("call", "ln" if name == "log" else NAMES[name], parts, place)


def constant_tree(expression: Any) -> Tree:
    return _tree(expression, Place(1, 1, ""))


def from_sympy(item: Any, line: int) -> Statement:
    place = Place(line, 1, "")
    symbols = tuple(str(symbol) for symbol in getattr(item, "free_symbols", ()))
    if isinstance(item, sympy.core.relational.Relational):
        relation = "=" if item.rel_op == "==" else item.rel_op
        return Statement((_tree(item.lhs, place), _tree(item.rhs, place)), (relation,), symbols=symbols)
    if isinstance(item, sympy.Expr):
        return Statement((_tree(item, place),), (), symbols=symbols)
    raise InputError(
        f"Equation {line} is of type {type(item).__name__}. Give text, a SymPy expression or sympy.Eq(a, b)."
    )
