"""Everything that is reported about one controller, at full accuracy."""

import math
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from control_tuning.assess.costs import HorizonCost, ResponseCost, Trial
from control_tuning.assess.smaller_steps import worst_step
from control_tuning.assess.task import Task
from control_tuning.frequency.margins import margins
from control_tuning.frequency.nyquist import Nyquist, shortest_sample_time
from control_tuning.frequency.stability import is_stable
from control_tuning.model import controller
from control_tuning.model.controller import PID, as_row, noise_gains
from control_tuning.model.discrete import PRECISION_LOST, DiscretePlant
from control_tuning.model.loop import Loop
from control_tuning.model.process import Process
from control_tuning.records import notes
from control_tuning.records.figures import Assessment, Figures, Response, WorstCase
from control_tuning.simulate.simulator import LONG, REPORT, SEARCH, Accuracy, Outcome, Simulator
from eqsolve.core.errors import InputError

# How far a discrete plant's rounding may move the Nyquist curve, as a share of its distance from -1.
_UNDECIDED = 0.5  # at 1, rounding alone could carry the curve across
_NOTICEABLE = 1e-3

Accuracies: TypeAlias = tuple[Accuracy, ...]  # the first that reaches the end of the responses is used
_FULL = (REPORT, LONG)
_ROUGH = (SEARCH._replace(step=0.03, rows=30_000), LONG)


class _Simulated(NamedTuple):
    trial: Trial
    setpoint: Outcome
    load: Outcome  # its trace is overwritten by the setpoint's,
    load_response: Response  # so this is a copy


def _precision_notes(nyquist: Nyquist, stable: bool) -> tuple[notes.Note, ...]:
    """What the plant's rounding means for a loop. Refuses one that only seems stable."""
    process = nyquist.process
    if not isinstance(process.plant, DiscretePlant):
        return ()
    control = controller.response(nyquist.gains, process.derivative(nyquist.omega))
    distance = np.abs(1 + nyquist.worst(nyquist.omega, nyquist.loop))
    doubt = float((process.plant.doubt(nyquist.omega, control) / distance).max())
    if doubt > _UNDECIDED and stable:
        raise InputError(PRECISION_LOST)
    if doubt > _UNDECIDED:
        return (notes.PrecisionLost(),)
    if doubt >= _NOTICEABLE:
        return (notes.PrecisionReduced(doubt),)
    return ()


def _check_sample_time(process: Process, gains: PID) -> None:
    if not process.h:
        return
    shortest = shortest_sample_time(process, gains)
    if process.h < shortest:
        # Twice the least, so that rounding to one digit cannot take the advice below it.
        raise InputError(
            f"Sampling every {process.h:g} s is too fast to judge beside this loop's slowest mode: rounding "
            "would decide its stability. Leave out sample_time (--sample-time), since so fast a loop acts as "
            f"a continuous one; or make it {2 * shortest:.1g} s or more."
        )


def _in_frequency(loop: Loop, gains: PID) -> Assessment:
    _check_sample_time(loop.process, gains)
    nyquist = Nyquist(loop.process, gains)
    stable = is_stable(nyquist)
    noise_gain = float(noise_gains(as_row(gains)[None], loop.process.h)[0])
    figures = Figures(noise_gain=noise_gain, **margins(nyquist, stable)._asdict())
    return Assessment(stable=stable, figures=figures, notes=_precision_notes(nyquist, stable), loop=loop)


def _simulate(
    loop: Loop, gains: PID, bandwidth: float, reachable: bool, accuracies: Accuracies
) -> _Simulated:
    """At the finest accuracy that reaches the end of both responses."""
    for accuracy in accuracies:
        trial = Trial(Simulator(loop, accuracy), as_row(gains), bandwidth)
        load = trial.load_step()
        load_response = load.response()
        setpoint = trial.setpoint_step()
        if load.rested and (setpoint.rested or not reachable):
            break
    return _Simulated(trial, setpoint, load, load_response)


def _with_step_figures(figures: Figures, simulated: _Simulated) -> Figures:
    """A response that has not come to rest gives no figures. One with a steady error has an infinite IAE."""
    load = simulated.load
    setpoint = simulated.setpoint
    if load.rested:
        load_iae = load.figures.iae if load.final == 0 else math.inf
        figures = replace(figures, load_iae=load_iae, load_peak=load.figures.peak_output)
    if not setpoint.rested:
        return figures
    trial = simulated.trial
    return replace(
        figures,
        overshoot=setpoint.figures.overshoot,
        rise_time=setpoint.figures.rise_time,
        settling_time=setpoint.figures.settling_time,
        iae=setpoint.figures.iae if setpoint.final == 1 else math.inf,
        steady_state_error=1 - setpoint.final,
        peak_control=trial.simulator.peak_control(trial.row, setpoint),
        undershoot=setpoint.figures.undershoot,
    )


def _trouble(loop: Loop, reachable: bool, simulated: _Simulated) -> notes.Note | None:
    """Why the responses do not end as they should, if they do not."""
    if not reachable:
        return notes.OutOfReach(loop.step, loop.steady_control)
    if simulated.load.rested and simulated.setpoint.rested:
        return None
    if simulated.load.rested and loop.saturates:  # only the setpoint step meets the limits
        return notes.NeverRests()
    return notes.TooSlowToSimulate()


def _with_responses(
    found: Assessment, task: Task, loop: Loop, gains: PID, accuracies: Accuracies
) -> Assessment:
    reachable = task.is_reachable(loop)
    simulated = _simulate(loop, gains, found.figures.bandwidth, reachable, accuracies)
    setpoint_response = simulated.setpoint.response(loop.step)
    figures = _with_step_figures(found.figures, simulated)
    trouble = _trouble(loop, reachable, simulated)
    if trouble is None and isinstance(task.cost, ResponseCost):
        figures = replace(figures, cost=task.cost.of(simulated.trial, simulated.setpoint))
    smaller_steps_count = task.limit("overshoot") and loop.saturates and not math.isnan(figures.overshoot)
    return replace(
        found,
        settles=not isinstance(trouble, notes.OutOfReach | notes.NeverRests),
        figures=figures,
        setpoint=setpoint_response,
        load=simulated.load_response,
        worst_step=worst_step(simulated.trial) if smaller_steps_count else None,
        notes=(*found.notes, trouble) if trouble else found.notes,
    )


def _with_terms(found: Assessment, cost: HorizonCost, loop: Loop, gains: PID) -> Assessment:
    values = cost.terms(loop, as_row(gains)[None])[:, 0]
    terms = dict(zip(cost.labels, values.tolist(), strict=True))
    return replace(found, terms=terms, figures=replace(found.figures, cost=float(values.sum())))


def assess_loop(task: Task, loop: Loop, gains: PID, roughly: bool = False) -> Assessment:
    """Stability and the figures in frequency are never rough."""
    with np.errstate(all="ignore"):
        found = _in_frequency(loop, gains)
        if found.stable:
            found = _with_responses(found, task, loop, gains, _ROUGH if roughly else _FULL)
        if isinstance(task.cost, HorizonCost):
            found = _with_terms(found, task.cost, loop, gains)
    return found


def assess(task: Task, gains: PID) -> WorstCase:
    """On the task's loops alone. `worst_case` searches the ranges too."""
    return WorstCase(gains, tuple(assess_loop(task, loop, gains) for loop in task.loops))
