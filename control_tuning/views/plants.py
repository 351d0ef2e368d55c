"""One controller on each of several plants."""

from typing import Any

from control_tuning.model.limits import TOLERANCE
from control_tuning.records.figures import Assessment, by_name
from control_tuning.records.verdict import Verdict
from eqsolve.present.blocks import Block, Cell, Table

_FIGURES = {
    "Ms": "ms",
    "PM deg": "phase_margin",
    "overshoot %": "overshoot",
    "settling s": "settling_time",
    "cost": "cost",
}


def _binding(verdict: Verdict, found: Assessment) -> list[str]:
    return [
        limit.name
        for limit in verdict.limits
        if verdict.binds(limit) and verdict.found.worst_for(limit) is found
    ]


def _is_feasible(verdict: Verdict, found: Assessment) -> bool:
    return (
        found.stable and found.settles and all(found.excess(limit) <= TOLERANCE for limit in verdict.limits)
    )


def as_dicts(verdict: Verdict) -> list[dict[str, Any]]:
    return [
        {
            "plant": str(found.plant),
            "constants": dict(found.plant.constants),
            "stable": found.stable,
            "feasible": _is_feasible(verdict, found),
            "binding": _binding(verdict, found),
            **by_name(found.figures),
        }
        for found in verdict.found.loops
        if found.loop
    ]


def _row(verdict: Verdict, found: Assessment) -> list[Cell]:
    if not found.stable:
        return [found.plant.label, *[None] * len(_FIGURES), "UNSTABLE"]
    state = [f"{name} binds" for name in _binding(verdict, found)]
    if not _is_feasible(verdict, found):
        state.append("NOT within the limits")
    if verdict.found.stable and found is verdict.found.worst_in("cost"):
        state.append("costliest")
    return [
        found.plant.label,
        *(getattr(found.figures, name) for name in _FIGURES.values()),
        ", ".join(state),
    ]


def blocks(verdict: Verdict) -> list[Block]:
    loops = verdict.found.loops
    if len(loops) == 1:
        return []
    return [Table("Plants", ["plant", *_FIGURES, "state"], [_row(verdict, found) for found in loops])]
