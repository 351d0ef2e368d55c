"""Syntax trees as LaTeX, in the subset that Matplotlib can also typeset."""

from eqsolve.language.tree import Statement, Tree
from eqsolve.present.latex import name, number

_RELATIONS = {"<=": r"\leq", ">=": r"\geq", "!=": r"\neq"}


def _factors(parts: list[Tree]) -> str:
    if len(parts) == 1:
        return expression(parts[0])
    pieces = [expression(part, ("sum",)) for part in parts]
    return "".join(
        (r" \cdot " if p[0] in "0123456789." else r"\,") * (i > 0) + p for i, p in enumerate(pieces)
    )


def expression(tree: Tree, bracket: tuple[str, ...] = ()) -> str:
    kind, text, parts, _ = tree
    if kind == "number":
        out = number(text)
        kind = "product" if "times" in out else kind
    elif kind == "name":
        out = name(text)
    elif kind == "sum":
        terms = (f" {sign} {expression(part, ('sum',))}" for sign, part in zip(text, parts, strict=True))
        out = "".join(terms).removeprefix(" + ")
    elif kind == "product":
        top, bottom = ([part for sign, part in zip(text, parts, strict=True) if sign == op] for op in "*/")
        out = rf"\frac{{{_factors(top)}}}{{{_factors(bottom)}}}" if bottom else _factors(top)
    elif kind == "power":
        out = f"{expression(parts[0], ('sum', 'product', 'power'))}^{{{expression(parts[1])}}}"
    else:
        inside = ", ".join(expression(part) for part in parts)
        shapes = {
            "sqrt": rf"\sqrt{{{inside}}}",
            "cbrt": rf"\sqrt[3]{{{inside}}}",
            "abs": rf"\left|{inside}\right|",
        }
        function = rf"\log_{{{text[3:]}}}" if text in ("log10", "log2") else rf"\mathrm{{{text}}}"
        out = shapes.get(text, rf"{function}\left({inside}\right)")
    return rf"\left({out}\right)" if kind in bracket else out


def statement(item: Statement) -> str:
    first, *rest = (expression(side) for side in item.sides)
    others = (
        f" {_RELATIONS.get(sign, sign)} {side}" for sign, side in zip(item.relations, rest, strict=True)
    )
    return first + ("".join(others) or " = 0")
