"""Syntax trees as LaTeX, in the subset that Matplotlib can also typeset."""

import re

from eqsolve.language.tree import BOUND_MARK, Statement, Tree
from eqsolve.model.functions import TYPED
from eqsolve.present import latex

_RELATIONS = {"<=": r"\leq", ">=": r"\geq", "!=": r"\neq"}
_AS_LOOSE_AS_A_PRODUCT = ("quantity", "series", "integral", "polar", "imaginary")
_IN_UNITS = {
    **{"degC": r"{}^\circ C", "degF": r"{}^\circ F", "deg": r"{}^\circ", "°": r"{}^\circ ", "%": r"\%"},
    **{"delta_": r"\Delta ", "Δ": r"\Delta ", "ohm": r"\Omega ", "Ω": r"\Omega ", "μ": r"\mu "},
    **{"*": r"\,", "_": r"\_"},
}
_SPECIAL_IN_UNITS = re.compile("|".join(rf"{re.escape(text)}(?!ree)" for text in _IN_UNITS))


def _factors(parts: list[Tree]) -> str:
    if len(parts) == 1:
        return expression(parts[0])
    # A factor after a unit or an operator would seem to belong to it.
    bracketed = [("sum", "product") if part.kind in _AS_LOOSE_AS_A_PRODUCT else ("sum",) for part in parts]
    text, *others = map(expression, parts, bracketed)
    for factor in others:
        starts_with_digit = factor[0] in "0123456789."
        text += rf" \cdot {factor}" if starts_with_digit else rf"\,{factor}"
    return text


def _sum(tree: Tree) -> str:
    terms = (
        f" {sign} {expression(part, ('sum',))}" for sign, part in zip(tree.text, tree.parts, strict=True)
    )
    return "".join(terms).removeprefix(" + ")


def _product(tree: Tree) -> str:
    top = [part for operator, part in zip(tree.text, tree.parts, strict=True) if operator == "*"]
    bottom = [part for operator, part in zip(tree.text, tree.parts, strict=True) if operator == "/"]
    return rf"\frac{{{_factors(top)}}}{{{_factors(bottom)}}}" if bottom else _factors(top)


def _power(tree: Tree) -> str:
    base, exponent = tree.parts
    return f"{expression(base, ('sum', 'product', 'power'))}^{{{expression(exponent)}}}"


def _listed(trees: tuple[Tree, ...]) -> str:
    return ", ".join(map(expression, trees))


def _called(name: str, arguments: str) -> str:
    return rf"{name}\left({arguments}\right)"


def _call(tree: Tree) -> str:
    template = TYPED[tree.text].latex or _called(rf"\mathrm{{{tree.text}}}", "%s")
    return template % (
        tuple(map(expression, tree.parts)) if template.count("%s") > 1 else _listed(tree.parts)
    )


def unit(text: str) -> str:
    """With the space that parts it from its number."""
    raised = re.sub(r"\^(?:\(([^()]*)\)|(-?\d+))", lambda power: f"^{{{power[1] or power[2]}}}", text)
    return rf"\,\mathrm{{{_SPECIAL_IN_UNITS.sub(lambda found: _IN_UNITS[found[0]], raised)}}}" if text else ""


def _series(tree: Tree) -> str:
    term, *loops = tree.parts
    signs = []
    for loop in loops:
        first, last = map(expression, loop.parts)
        signs.append(rf"\{tree.text}_{{{latex.name(loop.text)} = {first}}}^{{{last}}}")
    return " ".join([*(signs or [f"\\{tree.text}"]), expression(term, ("sum",))])


def _integral(tree: Tree) -> str:
    integrand, low, high = tree.parts
    variable = latex.name(tree.text.partition(BOUND_MARK)[0])
    sign = rf"\int_{{{expression(low)}}}^{{{expression(high)}}}"
    return rf"{sign} {expression(integrand, ('sum',))}\,\mathrm{{d}}{variable}"


def _words(text: str) -> str:
    return rf"\;\mathrm{{{text}}}\;"


def _construct(tree: Tree) -> str:
    text, parts = tree.text, tree.parts
    match tree.kind:
        case "quantity":
            is_signed = parts[0].text == "-"
            return expression(parts[0], () if is_signed else ("sum",)) + unit(text)
        case "apply" | "define" | "property":
            return _called(latex.name(text), _listed(parts))
        case "if":
            condition, yes, no = map(expression, parts)
            return _called("", f"{yes}{_words('if')}{condition}{_words('else')}{no}")
        case "compare":
            return f" {_RELATIONS.get(text, text)} ".join(map(expression, parts))
        case "logic":
            return _words(text).join(expression(part, ("logic",)) for part in parts)
        case "infinity":
            return rf"{text}\infty ".lstrip("+")
        case "imaginary":
            return rf"{expression(parts[0])}\,{text}"
        case "polar":
            return r" \angle ".join(expression(part, ("sum",)) for part in parts)
        case "declare":
            return _words(text.replace(" ", r"\ ")) + _listed(parts)
        case "state":
            return f"{text} = {expression(parts[0])}"
        case "ask":
            return rf"\,?{unit(text)}"
        case "uncertain":
            return r" \pm ".join(map(expression, parts))
        case "list":
            return rf"\left[{_listed(parts)}\right]"
        case "index":
            return latex.with_subscript(latex.name(text), _listed(parts))
        case "loop":
            return f"{latex.name(text)} = " + r", \ldots, ".join(map(expression, parts))
    return latex.name(text.partition(BOUND_MARK)[0])


_WRITERS = {
    "sum": _sum,
    "product": _product,
    "power": _power,
    "call": _call,
    "series": _series,
    "integral": _integral,
}


def expression(tree: Tree, bracket: tuple[str, ...] = ()) -> str:
    """In brackets if the tree's kind is in `bracket`."""
    kind = tree.kind
    if kind == "number":
        text = latex.number(tree.text)
        if r"\times" in text:
            kind = "product"
    else:
        text = _WRITERS.get(kind, _construct)(tree)
    if kind in _AS_LOOSE_AS_A_PRODUCT:
        kind = "product"
    return rf"\left({text}\right)" if kind in bracket else text


def statement(item: Statement) -> str:
    text, *others = (expression(side) for side in item.sides)
    for relation, side in zip(item.relations, others, strict=True):
        text += f" {_RELATIONS.get(relation, relation)} {side}"
    if not others and item.sides[0].kind != "declare":
        text += " = 0"
    return rf"{text} \quad{_words('for')}{_listed(item.loops)}" if item.loops else text
