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


def written(expression: Any) -> Written:
    plain = _ForPeople({"full_prec": False}).doprint(expression).replace("**", "^")
    names = {symbol: latex.name(symbol.name) for symbol in expression.free_symbols if "(" not in symbol.name}
    return Written(plain, sympy.latex(expression, symbol_names=names, imaginary_unit="j", ln_notation=True))


def readable(expression: Any) -> str:
    return _ForSympy().doprint(expression)
