"""Closed forms and formulas, as words and tables."""

from collections.abc import Iterator

from eqsolve.core.words import listed, plural
from eqsolve.language.model import Model
from eqsolve.present import latex
from eqsolve.present.blocks import Block, Cell, Formulas, Table, shown
from eqsolve.records.answers import Root
from eqsolve.records.formulas import Branch, Rearrangement, Written

METHOD = (
    "SymPy proposed the formulas. Each was put into the equations as typed, at random values of the "
    "parameters and in high precision; one that never held was dropped. That is a check, and no proof."
)

_DIGITS = 15
_MOST_LINES = 100


def _numbered(word: str, number: int, count: int) -> tuple[str, str]:
    return (f"{word} {number}: ", rf"\mathrm{{{word}}}\ {number}{{:}}\quad ") if count > 1 else ("", "")


def exact_forms(roots: list[Root], forms: list[dict[str, Written]]) -> list[Block]:
    plain = []
    typeset = []
    for number, (root, named) in enumerate(zip(roots, forms, strict=True), 1):
        start, latex_start = _numbered("root", number, len(roots))
        for name, form in named.items():
            decimal = shown(root[name], _DIGITS)
            is_same = form.plain.replace("*", "") in (
                decimal,
                decimal.removesuffix(" + 0j"),
                decimal.replace(" 1j", " j"),
            )
            plain.append(f"{start}{name} = {form.plain}" + ("" if is_same else f" = {decimal}"))
            digits = " ".join(map(latex.number, decimal.removesuffix("j").split()))
            beside = rf" \approx {digits}" + (r"\,j" if decimal.endswith("j") else "")
            typeset.append(f"{latex_start}{latex.name(name)} = {form.latex}" + ("" if is_same else beside))
    return [Formulas("Exact forms", plain[:_MOST_LINES], typeset[:_MOST_LINES])] if plain else []


def formulas(branches: list[dict[str, Written]]) -> list[Block]:
    if not branches:
        return ["No formula was found. That is not a proof that there is none."]
    plain = []
    typeset = []
    for number, branch in enumerate(branches, 1):
        start, latex_start = _numbered("branch", number, len(branches))
        plain += [f"{start}{name} = {formula.plain}" for name, formula in branch.items()]
        typeset += [f"{latex_start}{latex.name(name)} = {formula.latex}" for name, formula in branch.items()]
    return [Formulas("Formulas, checked at random values. There may be others", plain, typeset)]


def formula_table(branches: list[dict[str, Written]]) -> Table:
    rows: list[list[Cell]] = [
        [number, name, formula.plain]
        for number, branch in enumerate(branches, 1)
        for name, formula in branch.items()
    ]
    return Table("", ["branch", "name", "formula"], rows)


def without_formula(approximate: tuple[str, ...]) -> list[str]:
    return (
        [f"No formula is sought, since only approximate values are known of {listed(approximate)}."]
        if approximate
        else []
    )


def _conditions(branch: Branch) -> Iterator[str]:
    needs = [f"{each.plain} != 0" for each in branch.divisors]
    needs += [f"{each.plain} >= 0" for each in branch.radicands]
    if needs:
        yield f"needs {', '.join(needs)}."
    if branch.fails_at:
        place = listed([f"{name} = {value:g}" for name, value in branch.fails_at.items()])
        yield f"holds only for some values: it is no allowed solution at {place}. Check it for yours."


def formula_notes(found: Rearrangement, model: Model) -> list[str]:
    subjects: dict[str, list[str]] = {}
    for number, branch in enumerate(found.branches, 1):
        for condition in _conditions(branch):
            subjects.setdefault(condition, []).append(str(number))
    notes = []
    for condition, numbers in subjects.items():
        everything = "The formula" if len(found.branches) == 1 else "Each branch"
        several = f"Each of the branches {listed(numbers)}" if len(numbers) > 1 else f"Branch {numbers[0]}"
        notes.append(f"{everything if len(numbers) == len(found.branches) else several} {condition}")
    if found.branches and found.is_periodic:
        notes.append("The equations are periodic: whole periods can be added, and are left out.")
    if found.branches and model.free and model.units:
        given = [f"{name} in {model.units[name]}" for name in model.targets if model.units.get(name)]
        result = f"It then gives {listed(given)}." if given else "So is its result."
        notes.append(f"A formula's parameters must be in SI. {result}")
    if found.was_stopped:
        notes.append("SymPy was stopped before it had finished. A longer time limit may help.")
    equations = len(set(map(id, model.equations)))
    if not found.branches and equations != len(model.names):
        notes.append(f"With {plural(equations, 'equation')}, solve for {plural(equations, 'name')}.")
    return notes
