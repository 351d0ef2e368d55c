"""Which notes a tuning deserves. Limits and robustness are judged in the worst case."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from control_tuning.assess.costs import OFFSET_TIME, ResponseCost
from control_tuning.assess.device_advice import on_device, on_law
from control_tuning.assess.ranges import worst_case
from control_tuning.assess.task import Task
from control_tuning.model.controller import KI, PID
from control_tuning.model.forms import Meaning
from control_tuning.model.limits import Limit
from control_tuning.model.loop import Loop
from control_tuning.model.plant import Plant
from control_tuning.model.process import Process
from control_tuning.records import notes
from control_tuning.records.figures import Assessment, WorstCase
from control_tuning.records.logs import MayBeMilliseconds
from control_tuning.records.notes import Note
from control_tuning.records.verdict import Verdict
from eqsolve.core.arrays import Floats

_ON_BORDER = 1e-9  # a pole with less damping than this is not stable
_CANCELS = 1e-6  # the relative distance at which a zero cancels a pole
_FRAGILE = 2.0  # Ms
_MORE_OVERSHOOT = 0.5  # percentage points
_AT_WALL = 1e-3  # of a gain's range
_SLOW_SAMPLING = 0.3  # crossover times sample time; the hold then costs about 9 degrees
_HARMLESS_SAMPLING = 0.15
_DOUBTFUL_PHASE = 0.5  # radians at the crossover that the log leaves open
_SAFER_PHASE = 0.3


def _cancellation(plant: Plant, integral: bool) -> Note | None:
    poles = plant.in_s(plant.poles)
    zeros = plant.in_s(plant.zeros)
    for pole in poles[poles.real >= -_ON_BORDER * abs(poles)]:
        if (abs(zeros - pole) <= _CANCELS * abs(pole)).any():
            return notes.PoleCancelled(complex(pole))
    if plant.integrators < 0 and integral:
        return notes.IntegratorCancelled(plant_is_unstable=plant.growth > 0, has_dead_time=plant.delay > 0)
    return None


def _why_no_loop(plant: Plant, controller: str) -> Note:
    if reason := _cancellation(plant, "i" in controller):
        return reason
    return notes.NoStableLoop(controller, may_need_second_loop=plant.integrators < 0 and plant.growth > 0)


def slow_sampling(process: Process, bandwidth: float) -> Iterator[Note]:
    """A plant that came discrete leaves the user no choice, and gets no note."""
    phase = bandwidth * process.h
    if not process.plant.dt and _SLOW_SAMPLING < phase < math.inf:
        yield notes.SlowSampling(process.h, math.degrees(phase / 2), _HARMLESS_SAMPLING / bandwidth)


def without_delay(task: Task) -> list[Note]:
    return [notes.NoDelayInLoop()] if any(loop.process.answers_at_once for loop in task.loops) else []


def _smaller_step(loop: Loop, found: Assessment) -> Iterator[Note]:
    worst = found.worst_step
    if worst and worst.overshoot > found.figures.overshoot + _MORE_OVERSHOOT:
        yield notes.SmallerStepsOvershoot(loop.step, worst.overshoot, worst.share)


def _on_box(task: Task, box: Floats, gains: PID) -> Iterator[Note]:
    walls = []
    for letter, value, (low, high) in zip("pid", (gains.kp, gains.ki, gains.kd), box.tolist(), strict=True):
        is_free = letter in task.controller and low < high
        if is_free and min(value - low, high - value) <= _AT_WALL * (high - low):
            walls.append(notes.Wall(f"k{letter}", value, low, high))
    if walls:
        yield notes.OnWalls(tuple(walls))
    if "i" in task.controller and abs(gains.ki) <= _AT_WALL * np.abs(box[KI]).max():
        yield notes.IntegralUnrewarded(task.cost.name)


def _on_stable_loop(
    task: Task, found: WorstCase, gains: PID, limits: Sequence[Limit], searched: bool
) -> Iterator[Note]:
    loop = task.nominal
    figures = found.figures
    if loop.saturates and task.fit and task.fit.log.input_before:
        yield notes.LimitsFromOperatingPoint(task.fit.log.input_before, loop.actuator.low, loop.actuator.high)
    missed = [limit for limit in limits if found.settles and not found.meets(limit)]
    for limit in missed:
        yield notes.NotMet(limit, found.figure(limit), searched)
    yield from _smaller_step(loop, found.nominal)
    weights_could_be_free = task.setpoint_weights is not None and task.device.form.has(Meaning.B)
    if searched and weights_could_be_free and any(limit.name == "overshoot" for limit in missed):
        yield notes.WeightsMayHelp()
    if searched and task.box is not None:
        yield from _on_box(task, task.box, gains)
    if figures.ms > _FRAGILE:
        yield notes.Fragile(_FRAGILE)
    if searched and isinstance(task.cost, ResponseCost) and abs(figures.steady_state_error) > 0:
        yield notes.SteadyError(OFFSET_TIME)
    default_bandwidth = any(limit.name == "bandwidth" and not limit.stated for limit in limits)
    if searched and default_bandwidth and not loop.plant.corners.size:
        yield notes.NoTimeScale()
    yield from slow_sampling(loop.process, figures.bandwidth)
    if searched:
        yield from on_law(task, found, gains, limits)
    yield from on_device(task, found, gains)


def _why_no_common_loop(task: Task) -> Note:
    plants = [loop.plant for loop in task.loops]
    for plant in plants:
        if reason := _cancellation(plant, "i" in task.controller):
            return notes.OnPlant(plant.label, reason)
    if "i" in task.controller and len({plant.direction for plant in plants}) > 1:
        return notes.OppositeGains()
    return notes.NoCommonLoop()


def advice_on(task: Task, found: WorstCase, limits: Sequence[Limit], searched: bool) -> list[Note]:
    if found.gains is None and len(task.loops) > 1:
        return [_why_no_common_loop(task)]
    if found.gains is None:
        return [_why_no_loop(task.nominal.plant, task.controller)]
    if found.stable:
        return list(_on_stable_loop(task, found, found.gains, limits, searched))
    plant = found.worst_in("ms").plant
    listed: list[Note] = [notes.UnstableOn(plant.label)] if len(found.loops) > 1 else []
    reason = _cancellation(plant, integral=bool(found.gains.ki))
    return [*listed, reason] if reason else listed


def notes_of_loops(found: WorstCase) -> list[Note]:
    """One of each kind, from the first loop that has it."""
    by_kind: dict[type, Note] = {type(note): note for note in found.nominal.notes}
    for other in found.loops[1:]:
        for note in other.notes:
            by_kind.setdefault(type(note), notes.OnPlant(other.plant.label, note))
    return list(by_kind.values())


def cautions(task: Task, found: WorstCase) -> list[Note]:
    """How far the figures can be trusted. These notes come last."""
    listed = [*notes_of_loops(found), *without_delay(task)]
    differences = {name: value for loop in task.loops for name, value in loop.plant.differences.items()}
    listed += [notes.ReadAsDifference(name, value) for name, value in differences.items()]
    if task.families and found.stable:
        listed.append(notes.RangesSearched())
    if task.fit and task.fit.variants and found.gains:
        listed.append(notes.VariantsServed())
    if task.fit and any(isinstance(note, MayBeMilliseconds) for note in task.fit.notes):
        listed.insert(0, notes.TimeUnitInDoubt())
    if task.fit and found.stable:
        crossover = found.nominal.figures.crossover
        doubt = task.fit.interval + task.fit.uncertainty.delay
        if crossover * doubt > _DOUBTFUL_PHASE and doubt < task.fit.time[-1]:
            listed.append(notes.FasterThanLog(crossover, doubt, _SAFER_PHASE / doubt))
    return listed


def judge(task: Task, gains: PID) -> Verdict:
    """The verdict on gains that were not searched for. Only the stated limits apply to them."""
    found = worst_case(task, gains, task.stated_limits)
    advice = advice_on(task, found, task.stated_limits, searched=False)
    return Verdict(found, task.stated_limits, (*advice, *cautions(task, found)))
