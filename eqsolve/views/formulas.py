"""Syntax trees as LaTeX, in the subset that Matplotlib can also typeset."""

from eqsolve.language.tree import Statement, Tree
from eqsolve.model.functions import TYPED
from eqsolve.present import latex

_RELATIONS = {"<=": r"\leq", ">=": r"\geq", "!=": r"\neq"}


def _factors(parts: list[Tree]) -> str:
    if len(parts) == 1:
        return expression(parts[0])
    text, *others = (expression(part, ("sum",)) for part in parts)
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


def _call(tree: Tree) -> str:
    template = TYPED[tree.text].latex or rf"\mathrm{{{tree.text}}}\left(%s\right)"
    return template % ", ".join(expression(part) for part in tree.parts)


def expression(tree: Tree, bracket: tuple[str, ...] = ()) -> str:
    """In brackets if the tree's kind is in `bracket`."""
    kind = tree.kind
    if kind == "number":
        text = latex.number(tree.text)
        if r"\times" in text:
            kind = "product"
    elif kind == "name":
        text = latex.name(tree.text)
    else:
        text = {"sum": _sum, "product": _product, "power": _power, "call": _call}[kind](tree)
    return rf"\left({text}\right)" if kind in bracket else text


def statement(item: Statement) -> str:
    text, *others = (expression(side) for side in item.sides)
    for relation, side in zip(item.relations, others, strict=True):
        text += f" {_RELATIONS.get(relation, relation)} {side}"
    return text if others else f"{text} = 0"
