"""Coded notes and failures, in words."""

import math
from typing import assert_never

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.core.words import listed, plural
from eqsolve.language.model import Model
from eqsolve.records import notes
from eqsolve.records.notes import Note
from eqsolve.records.runs import NEWTON_STEPS, Failure, Run

_MOST_COORDINATES = 6
_CLEARED_DIGITS = 3
_BELOW = 1 - 1e-9  # so that rounding in the division cannot round up

REASONS = {
    Failure.LEFT_THE_DOMAIN: "left the domain, or overflowed",
    Failure.SINGULAR: "met a singular Jacobian",
    Failure.TOO_MANY_STEPS: f"no convergence in {NEWTON_STEPS} steps",
    Failure.NOT_SQUARE: "needs as many equations as unknowns",
    Failure.TOO_LARGE_FOR_THE_TIME: "needs a longer time limit for so many unknowns",
    Failure.TOO_MANY_EVALUATIONS: "too many evaluations",
    Failure.NO_PROGRESS: "stopped making progress",
    Failure.OUT_OF_TIME: "ran out of time",
    Failure.UNDEFINED: "ended where the equations are undefined",
    Failure.ROOT_OUTSIDE: "reached a root outside the ranges",
    Failure.OUTSIDE: "ended outside the ranges, away from any root",
    Failure.TOO_FEW_DIGITS: "near a root, but short of six digits",
    Failure.NO_ROOT: "ended away from any allowed root",
}


def with_failure(text: str, run: Run) -> str:
    return f"{text} ({REASONS[run.failure]})" if run.failure else text


def named_point(names: list[str], x: Floats) -> str:
    return listed([f"{name} = {value + 0.0:.6g}" for name, value in zip(names, x.tolist(), strict=True)])


def shortfall(model: Model) -> str:
    return (
        f"There are fewer equations than unknowns: {plural(len(model.equations), 'equation')} for "
        f"{len(model.parts):,} unknowns ({listed(model.parts)})."
    )


def _likely_targets(model: Model) -> str:
    return listed(model.names[: len(set(map(id, model.equations)))], _MOST_COORDINATES)


def _place(point: tuple[float, ...]) -> str:
    return f"({', '.join(f'{value:.6g}' for value in point[:_MOST_COORDINATES])})"


def _rounded_down(value: float) -> str:
    unit = 10.0 ** (math.floor(math.log10(value)) + 1 - _CLEARED_DIGITS)
    return f"{math.floor(value * _BELOW / unit) * unit:.{_CLEARED_DIGITS}g}"


def _unproven(note: notes.Unproven) -> str:
    needs = "a simple root that rounding does not blur, away from kinks and the edge of the domain"
    if note.spare_equations:
        needs += ", and no spare equations"
    return f"A root that is not proven was checked exactly or in high precision. A proof needs {needs}."


def _crowded(note: notes.Crowded) -> str:
    sentences = ["The search stopped at its limit on roots and undecided places; there may be more."]
    if note.undecided_at:
        sentences.append(f"Rounding hides the answer near {_place(note.undecided_at)}.")
    return " ".join([*sentences, "Narrow the ranges."])


def _open_ended(note: notes.OpenEnded) -> str:
    advice = (
        "Not all of the real numbers could be settled. "
        "A range for each unknown, as in 0 < x < 10, would help."
    )
    if note.cleared is None:
        return advice
    missing = "no other root" if note.has_roots else "no root"
    size = _rounded_down(note.cleared)
    return f"Proved: there is {missing} with every unknown between -{size} and {size}. {advice}"


def _ran_alone(run: Run, names: list[str]) -> str:
    if run.failure is None:
        return f"{run.method} ran alone, so nothing is polished or proved."
    reason = REASONS[run.failure]
    outcome = f"{reason}: {named_point(names, run.x)}" if run.is_outside else f"failed: {reason}"
    return f"{run.method} {outcome}. The method auto needs no guess."


def worded(note: Note, model: Model) -> str:
    match note:
        case notes.TooFewEquations():
            advice = "The system is underdetermined. Check the spelling of the names and units."
            return f"{shortfall(model)} {advice} For a formula, add: solve for {_likely_targets(model)}"
        case notes.MoreRoots(listed=count):
            return (
                f"There are more roots, perhaps infinitely many; the {count} found nearest zero are listed."
            )
        case notes.Continuum():
            return (
                "The solutions are not isolated: there appear to be infinitely many, "
                "and one sample of them is listed."
            )
        case notes.Unproven():
            return _unproven(note)
        case notes.Unpolished():
            return (
                "Some roots could not be polished in the time. "
                "They have only the digits that their enclosures settle."
            )
        case notes.Interrupted():
            return "The search was interrupted; this is what it had found."
        case notes.TimeLimit(seconds=seconds):
            return (
                f"The time limit of {seconds:g} s was reached. "
                "Narrower ranges or a longer limit may finish the proof."
            )
        case notes.FirstRootOnly(most_unknowns=most):
            return (
                f"With over {most} coupled unknowns, the search stops at the first root. "
                "Give x0 to look for another."
            )
        case notes.Crowded():
            return _crowded(note)
        case notes.OpenEnded():
            return _open_ended(note)
        case notes.HiddenByRounding(undecided_at=point):
            place = _place(point)
            return f"The search is finished, except where rounding hides the answer, such as near {place}."
        case notes.DoubtfulPoint():
            return "The search is finished, except for a point that could be neither confirmed nor ruled out."
        case notes.FitIsNoRoot():
            return "The best fit is not confirmed as a root. A hole or an asymptote also has small residuals."
        case notes.JustOutside(unknown=unknown, value=value, end=end):
            return (
                f"A root lies just outside the range, at {model.parts[unknown]} = {value!r}. The end {end!r} "
                "is taken exactly as typed: widen the range, or write the end exactly, as in pi or sqrt(2)."
            )
        case notes.NoIntervalRule(functions=functions):
            return (
                f"Nothing is proved, since only approximate values are known of {listed(functions)}. "
                "The search is most thorough with a range for each unknown."
            )
        case notes.NearlyZero(values=values):
            place = named_point([model.parts[j] for j in values], np.array(list(values.values())))
            return f"A residual is zero within its error near {place}, but no root was confirmed there."
        case notes.FirstOrderFails(roots=roots):
            return (
                f"The uncertainty of root {listed(list(map(str, roots)))} is a poor guide, or has no value: "
                "it is of first order, and the root is near a fold or bends sharply. Sweep the inputs."
            )
        case notes.NotReal(count=count):
            return f"Only real roots are listed. --complex finds {count:,} that are not real."
        case notes.OnlyHoles():
            return "Cancelling would give a solution, but it lies in a hole: the text divides by zero there."
        case notes.NoClosedForm(was_stopped=was_stopped):
            reason = (
                "before the search for one was stopped"
                if was_stopped
                else "that is short and could be checked"
            )
            return f"For some values, no closed form was found {reason}."
        case notes.RanAlone(run=run):
            return _ran_alone(run, model.parts)
        case _:
            assert_never(note)


def in_words(coded: tuple[Note, ...], model: Model) -> list[str]:
    """Warnings against misreading the answer come first, then the notes on the text, then the rest."""
    first = [note for note in coded if isinstance(note, notes.TooFewEquations | notes.FitIsNoRoot)]
    last = [note for note in coded if not isinstance(note, notes.TooFewEquations | notes.FitIsNoRoot)]
    return [*(worded(note, model) for note in first), *model.notes, *(worded(note, model) for note in last)]
