"""The syntax tree, which keeps an expression as it was typed, and its echo in plain text."""

from collections.abc import Iterator
from typing import NamedTuple

from eqsolve.language.tokens import Place

INFINITY = ("inf", "Inf", "oo", "infinity")
LETTERS = ("i", "j")  # that can be the imaginary unit
BOUND_MARK = "#"  # parts the typed name of a bound variable from what makes it unique
_LOOSER_THAN_FACTOR = ("sum", "product", "quantity", "polar", "imaginary")


class Tree(NamedTuple):
    # kind       text
    # number     its digits
    # name       the name
    # sum        a sign, + or -, for each part
    # product    an operator, * or /, for each part
    # power      nothing; the parts are base and exponent
    # call       the function
    # quantity   the unit; the part is the number
    # if         nothing; the parts are a condition and the two values
    # compare    the relation
    # logic      "and" or "or"
    # integral   the variable; the parts are the integrand and the limits
    # infinity   its sign, as a limit of an integral
    # property   such as "enthalpy"; the parts are a fluid, and two states with their letters
    # ask        the unit, as the right side of x = ? [m]
    # uncertain  nothing; the parts are the value and its uncertainty
    # polar      nothing; the parts are a size and an angle
    # imaginary  i or j; the part is the number before it. Only the echo has these
    # declare    "complex" or "solve for"; the parts are names
    # bound      a unique name for the variable of an integral; expansion makes these
    # Expansion removes the rest:
    # list       nothing
    # index      the name; the parts are subscripts
    # apply      the user's function
    # define     the same, as the left side of its definition
    # series     "sum" or "prod"; the parts are the term and any loops
    # loop       its variable; the parts are the first and the last value
    kind: str
    text: str
    parts: tuple["Tree", ...]
    place: Place


class Statement(NamedTuple):
    sides: tuple[Tree, ...]
    relations: tuple[str, ...]
    joint: str = ""  # "," or "and", if that ties it to the statement before
    symbols: tuple[str, ...] = ()  # the names that came as SymPy symbols, and so are the user's own
    loops: tuple[Tree, ...] = ()

    @property
    def is_equation(self) -> bool:
        return self.relations in ((), ("=",))


def about(name: str, tree: Tree, relation: str = "=") -> Statement:
    return Statement((Tree("name", name, (), tree.place), tree), (relation,))


def from_degrees(angle: Tree) -> Tree:
    """The tree of angle*π/180."""
    pi = Tree("name", "π", (), angle.place)
    half_turn = Tree("number", "180", (), angle.place)
    return Tree("product", "**/", (angle, pi, half_turn), angle.place)


def is_from_degrees(tree: Tree) -> bool:
    if tree.kind != "product" or tree.text != "**/":
        return False
    _, factor, divisor = tree.parts
    return factor.text == "π" and divisor.text == "180"


def limit_of_integral(tree: Tree) -> Tree:
    typed = show(tree)
    if typed.removeprefix("-") not in INFINITY:
        return tree
    return Tree("infinity", "-" if typed.startswith("-") else "+", (), tree.place)


def walk(*trees: Tree) -> Iterator[Tree]:
    """Every node, each before its parts, from left to right."""
    stack = list(reversed(trees))
    while stack:
        tree = stack.pop()
        yield tree
        stack.extend(reversed(tree.parts))


def names_in(*trees: Tree) -> set[str]:
    return {tree.text for tree in walk(*trees) if tree.kind == "name"}


def _listed(trees: tuple[Tree, ...]) -> str:
    return ", ".join(map(show, trees))


def _quantity(tree: Tree) -> str:
    (number,) = tree.parts
    is_signed_number = number.kind == "sum" and number.text == "-" and number.parts[0].kind == "number"
    text = show(number, () if is_signed_number else ("sum", "product", "name", "index", "quantity"))
    return f"{text}%" if tree.text == "%" else f"{text} [{tree.text or '-'}]"


def _construct(tree: Tree) -> str:
    text, parts = tree.text, tree.parts
    match tree.kind:
        case "quantity":
            return _quantity(tree)
        case "call" | "apply" | "define" | "series" | "property":
            return f"{text}({_listed(parts)})"
        case "if":
            return f"if({_listed(parts)})"
        case "compare" | "logic":
            return f" {text} ".join(show(part, ("logic",)) for part in parts)
        case "integral":
            return f"integral({show(parts[0])}, {text.partition(BOUND_MARK)[0]}, {_listed(parts[1:])})"
        case "infinity":
            return f"{text}inf".lstrip("+")
        case "imaginary":
            return show(parts[0]) + text
        case "polar":
            return "∠".join(show(part, ("sum", "product", "polar")) for part in parts)
        case "declare":
            return f"{text} {_listed(parts)}"
        case "state":
            return f"{text}={show(parts[0])}"
        case "ask":
            return f"? [{text}]" if text else "?"
        case "uncertain":
            return " ± ".join(map(show, parts))
        case "list" | "index":
            return f"{text}[{_listed(parts)}]"
        case "loop":
            return f"{text} = {'..'.join(map(show, parts))}"
    return text.partition(BOUND_MARK)[0] if tree.kind == "bound" else text


def show(tree: Tree, bracket: tuple[str, ...] = ()) -> str:
    """Plain text with every operator spelt out, in brackets if the tree's kind is in `bracket`."""
    if tree.kind == "sum":
        terms = [show(part, ("sum",)) for part in tree.parts]
        text = "".join(f" {sign} {term}" for sign, term in zip(tree.text, terms, strict=True))
        text = text.removeprefix(" + ") if tree.text.startswith("+") else "-" + text.removeprefix(" - ")
    elif tree.kind == "product":
        first, *others = tree.parts
        factors = [show(first, ("sum", "product")), *(show(part, _LOOSER_THAN_FACTOR) for part in others)]
        text = "".join(operator + factor for operator, factor in zip(tree.text, factors, strict=True))
        text = text[1:]  # the first factor's operator is not written
    elif tree.kind == "power":
        text = "^".join(show(part, (*_LOOSER_THAN_FACTOR, "power")) for part in tree.parts)
    else:
        text = _construct(tree)
    return f"({text})" if tree.kind in bracket else text


def show_statement(statement: Statement) -> str:
    first, *rest = (show(side) for side in statement.sides)
    if statement.sides[0].kind == "declare":
        return first
    pairs = zip(statement.relations, rest, strict=True)
    text = first + ("".join(f" {relation} {side}" for relation, side in pairs) or " = 0")
    return f"{text} for {_listed(statement.loops)}" if statement.loops else text
