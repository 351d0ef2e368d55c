"""SymPy expressions as text: for people, and for SymPy to read back."""

import builtins
import keyword
from typing import Any

import sympy
from sympy.printing.str import StrPrinter

from eqsolve.present import latex
from eqsolve.records.formulas import Written


class _ForPeople(StrPrinter):
    """In the equation language, where it has a word for the thing."""

    def _print_ImaginaryUnit(self, _: Any) -> str:
        return "j"

    def _print_Exp1(self, _: Any) -> str:
        return "exp(1)"

    def _print_log(self, call: Any) -> str:
        return f"ln({self._print(call.args[0])})"


class _ForSympy(StrPrinter):
    """SymPy would read a bare E, I, N or gamma as its own."""

    def _print_Symbol(self, symbol: Any) -> str:
        name = symbol.name
        is_taken = hasattr(sympy, name) or hasattr(builtins, name) or keyword.iskeyword(name)
        return name if name.isidentifier() and not is_taken else f"Symbol({name!r})"


def _with_odd_roots(product: Any) -> Any:
    """In the equation language x^(1/3) is the real root, for which SymPy needs sign(x) |x|^(1/3)."""
    for power in product.args:
        base, exponent = power.as_base_exp()
        is_odd = exponent.is_Rational and exponent.p % 2 and exponent.q % 2
        if is_odd and isinstance(base, sympy.Abs) and sympy.sign(*base.args) in product.args:
            others = (each for each in product.args if each not in (power, sympy.sign(*base.args)))
            return sympy.Mul(*others, base.args[0] ** exponent)
    return product


def written(expression: Any) -> Written:
    expression = expression.replace(lambda part: part.is_Mul, _with_odd_roots)
    plain = _ForPeople({"full_prec": False}).doprint(expression).replace("**", "^")
    names = {symbol: latex.name(symbol.name) for symbol in expression.free_symbols if "(" not in symbol.name}
    return Written(plain, sympy.latex(expression, symbol_names=names, imaginary_unit="j", ln_notation=True))


def readable(expression: Any) -> str:
    return _ForSympy().doprint(expression)
