"""The message for dimensions that disagree, with the likeliest cause."""

import re
from collections.abc import Iterator

from eqsolve.core.errors import InputError
from eqsolve.core.words import listed
from eqsolve.language.tree import Tree, names_in, show, walk
from eqsolve.language.units.dimensions import Mismatch
from eqsolve.language.units.spelling import spell
from eqsolve.language.units.unit import BASE_UNITS, Dimension, coherent, combined, si_name

ASKED = "the unit asked for is of another kind"

_LONGEST_QUOTE = 50
_MOST_NAMES = 5
_TIMES_AFTER_SLASH = re.compile(r"(?P<above>[^/()]+)/(?P<below>[^/()]+\*[^/()]+)")
_LOOK_ALIKES = {"C": ("coulombs", "degC"), "F": ("farads", "degF")}


def _quoted(tree: Tree) -> str:
    text = show(tree)
    return text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 3] + "..."


def _known_part(dimension: Dimension) -> Dimension:
    return {base: power for base, power in dimension.items() if base in BASE_UNITS}


def _has(dimension: Dimension) -> str:
    name = si_name(_known_part(dimension))
    return f"is in {name}" if name else "is a plain number"


def _traps(ratio: Dimension, units: list[str]) -> Iterator[str]:
    """Ways of writing a unit that could account for the ratio of the two dimensions."""
    for text in units:
        symbols = spell(text).symbols
        for symbol in sorted(symbols & _LOOK_ALIKES.keys()):
            meaning, degrees = _LOOK_ALIKES[symbol]
            if "A" in ratio and "K" in ratio or len(symbols) > 1 and "A" in ratio:
                yield f"[{symbol}] is {meaning}; write [{degrees}] for a temperature."
        if typed := _TIMES_AFTER_SLASH.fullmatch(text):
            yield f"[{text}] divides by one factor only; write [{typed['above']}/({typed['below']})]."
        if "lb" in symbols and ratio in (coherent("m/s^2"), coherent("s^2/m")):
            yield "[lb] is a mass; write [lbf] for a force."


def _cause(mismatch: Mismatch, units: list[str], plain_constants: set[str]) -> str:
    ratio = _known_part(combined([(mismatch.found, 1), (mismatch.wanted, -1)]))
    trees = [mismatch.tree, *([mismatch.other] if mismatch.other else [])]
    if trap := next(_traps(ratio, units), None):
        return trap
    for tree, needed in zip(trees, (mismatch.wanted, mismatch.found), strict=False):
        is_number = not names_in(tree) and all(
            part.kind not in ("quantity", "property") for part in walk(tree)
        )
        if is_number and si_name(_known_part(needed)):
            return f"Give {_quoted(tree)} a unit, such as [{si_name(_known_part(needed))}]."
    fixes = []
    if suspects := sorted(names_in(*trees) & plain_constants):
        verb = "has" if len(suspects) == 1 else "have"
        fixes.append(f"Does a constant lack its unit? {listed(suspects, _MOST_NAMES)} {verb} none.")
    if mismatch.reason == ASKED:
        return " ".join([*fixes, f"Ask for a unit such as [{si_name(_known_part(mismatch.found)) or '%'}]."])
    empirical = "in an empirical one, divide each value by the unit that it expects, as in T/(1 [K])."
    return " ".join([*fixes, f"Check the formula; {empirical}"])


def mismatch_error(mismatch: Mismatch, units: list[str], plain_constants: set[str]) -> InputError:
    """`units` are all those in the text. `plain_constants` are defined as plain numbers."""
    found = f"{_quoted(mismatch.tree)} {_has(mismatch.found)}"
    if mismatch.other:
        problem = f"{_quoted(mismatch.other)} {_has(mismatch.wanted)}, but {found}"
    else:
        wanted = si_name(mismatch.wanted)
        problem = f"{found}, but {mismatch.reason}" + (f" ({wanted})" if wanted else "")
    cause = _cause(mismatch, units, plain_constants)
    return mismatch.tree.place.error(f"the dimensions differ: {problem}. {cause}")
