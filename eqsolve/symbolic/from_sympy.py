"""SymPy expressions as syntax trees."""

from typing import Any

import sympy

from eqsolve.core.errors import InputError
from eqsolve.language.given import Formula, unusable
from eqsolve.language.tokens import Place
from eqsolve.language.tree import Statement, Tree
from eqsolve.model import limits
from eqsolve.model.functions import SPELLINGS


def _digits(number: Any) -> str:
    """A SymPy Float as the decimal that it prints as. One that came from a float prints as that did."""
    return repr(float(number)) if sympy.Float(float(number)) == number else str(number)


def _number(number: Any, place: Place) -> Tree:
    if number < 0:
        return Tree("sum", "-", (_number(-number, place),), place)
    if number.is_Float:
        return Tree("number", _digits(number), (), place)
    if max(number.p, number.q) >= 10**limits.DIGITS:
        raise place.error(f"a number has more than {limits.DIGITS} digits. Shorten it.")
    top = Tree("number", str(number.p), (), place)
    bottom = Tree("number", str(number.q), (), place)
    return top if number.q == 1 else Tree("product", "*/", (top, bottom), place)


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
        return _number(expression, place)
    name = type(expression).__name__.lower()
    is_function = name in SPELLINGS and not isinstance(expression, sympy.core.function.AppliedUndef)
    if not (is_function or name in ("add", "mul")):
        raise place.error(f"SymPy's {type(expression).__name__} is not supported; use real functions only.")
    parts = tuple(_tree(part, place, depth + 1) for part in expression.args)
    if name == "lambertw" and len(parts) > 1:
        raise place.error("only the principal branch of LambertW is supported. Solve w*exp(w) = x instead.")
    match name:
        case "add":
            return Tree("sum", "+" * len(parts), parts, place)
        case "mul":
            return Tree("product", "*" * len(parts), parts, place)
        case "pow":
            return Tree("power", "", parts, place)
    return Tree("call", "ln" if name == "log" else SPELLINGS[name], parts, place)


def formula_of(what: str, number: Any) -> Formula:
    """An exact number such as sympy.pi/2."""
    try:
        return Formula(_tree(number, Place(1, 1, "")), number)
    except InputError as error:
        raise unusable(what, error) from None


def statement_of(item: Any, line: int) -> Statement:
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
