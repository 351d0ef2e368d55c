"""What the user should know about a tuning beyond its figures."""

import math
from collections.abc import Iterator

from control_tuning.assess.assessment import Assessment
from control_tuning.assess.task import Task
from control_tuning.model.limits import Limit
from control_tuning.model.plant import Plant

_SECOND_LOOP = "An unstable plant with a zero at s = 0, such as a pendulum on a cart, may need a second loop."
_FRAGILE = 2.0  # Ms
_MORE_OVERSHOOT = 0.5  # percentage points
_TOLERATED = 0.01  # any sampling at all breaks a limit that binds, so this share of excess passes
_SLOW_SAMPLING = 0.3  # crossover times sample time; the hold then costs about 9 degrees


def _cancellation(plant: Plant, integral: bool) -> str | None:
    poles, zeros = plant.in_s(plant.poles), plant.in_s(plant.zeros)
    for pole in poles[poles.real >= -1e-9 * abs(poles)]:
        if (abs(zeros - pole) <= 1e-6 * abs(pole)).any():
            place = f"{pole.real + 0:.4g}" if not pole.imag else f"{pole:.4g}"
            return (
                f"A zero cancels the plant's pole at s = {place}, so no controller can make that mode stable."
            )
    if plant.integrators < 0 and integral:
        return (
            "The plant's zero at s = 0 cancels the controller's integrator, "
            "so u can drift without bound while the output looks steady. "
            + ("Try the controller pd." if not plant.growth else _SECOND_LOOP)
            + " If a dead time was meant, write it as in exp(-3s)." * (not (plant.delay or plant.growth))
        )
    return None


def _why_no_loop(plant: Plant, controller: str) -> str:
    if reason := _cancellation(plant, "i" in controller):
        return reason
    hint = "" if controller == "pid" else " Try the controller pid."
    if plant.integrators < 0 and plant.growth:
        hint = " " + _SECOND_LOOP
    return (
        f"The search found no {controller.upper()} controller that makes this plant stable. "
        f"That is not a proof.{hint}"
    )


def sampling_warning(found: Assessment, h: float) -> str | None:
    bandwidth = found.figures["bandwidth"]
    if not _SLOW_SAMPLING < bandwidth * h < math.inf:
        return None
    return (
        f"The sample time {h:g} s is slow for this loop: the hold alone costs "
        f"{math.degrees(bandwidth * h / 2):.0f} degrees of phase at the crossover. "
        f"{0.15 / bandwidth:.2g} s or less would hardly matter."
    )


def broken_by_sampling(sampled: Assessment, limits: list[Limit], h: float) -> str | None:
    """A warning, if a loop breaks at this sample time any limit that it met as it was tuned."""
    faults = [
        f"{limit} (it reaches {sampled.figure(limit):.3g}{limit.kind.unit})"
        for limit in limits
        if not limit.excess(sampled.figure(limit)) <= _TOLERATED
    ]
    if not faults:
        return None
    return (
        f"Sampled every {h:g} s, the loop breaks the limit {' and the limit '.join(faults)}. "
        "Sample faster, or tune with that sample_time."
    )


def filter_note(default: float, used: float) -> str:
    price = " A larger N passes more noise to the actuator." if used > default else ""
    return (
        f"The default derivative filter N = {default:g} is relaxed to {used:g}: with N = {default:g}, the "
        f"search found no gains within your limits.{price} State --filter to fix N."
    )


def _smaller_step(task: Task, found: Assessment) -> Iterator[str]:
    worst = found.worst_step
    if worst and worst.overshoot > found.figures["overshoot"] + _MORE_OVERSHOOT:
        where = f"after a step of {worst.share * task.step:.3g}" if worst.share else "without saturation"
        yield (
            f"Smaller steps overshoot more than this step of {task.step:g}: {worst.overshoot:.3g}% {where}. "
            "A limit on overshoot applies to them all."
        )


def _walls(task: Task, found: Assessment) -> Iterator[str]:
    assert task.experiment and found.gains
    walls = []
    for name, (low, high) in zip(("kp", "ki", "kd"), task.experiment.box.tolist(), strict=True):
        value = getattr(found.gains, name)
        if (
            name[1] in task.controller
            and low < high
            and min(value - low, high - value) <= 1e-3 * (high - low)
        ):
            walls.append(f"{name} = {value:.4g} in [{low:g}, {high:g}]")
    if walls:
        yield (
            f"The best point lies on the wall of the search box ({'; '.join(walls)}), "
            "so the box shapes the answer."
        )
    if "i" in task.controller and abs(found.gains.ki) <= 1e-3 * abs(task.experiment.box[1]).max():
        yield (
            "ki is zero or nearly so: J does not reward integral action, "
            "and a steady load will leave a steady error."
        )


def notes_on(task: Task, found: Assessment, limits: list[Limit], searched: bool) -> Iterator[str]:
    plant = task.process.plant
    if found.gains is None:
        yield _why_no_loop(plant, task.controller)
    elif not found.stable and (reason := _cancellation(plant, bool(found.gains.ki))):
        yield reason
    if found.gains is None or not found.stable:
        return
    if task.saturates and task.fit and (start := task.fit.input_before):
        low, high = task.actuator[:2]
        yield (
            f"The limit is measured from the operating point. From the log's input of {start:g}, u runs from "
            f"{start + low:g} to {start + high:g}."
            + f" For an actuator that runs from {low:g} to {high:g}, give {low - start:g},{high - start:g}."
            * (low <= start <= high)
        )
    missed = [limit for limit in limits if found.settles and not found.meets(limit)]
    for limit in missed:
        figure = f"{found.figure(limit):.4g}{limit.kind.unit}"
        yield f"The limit {limit} is not met: {'the best reached' if searched else 'the figure'} is {figure}."
    yield from _smaller_step(task, found)
    if searched and task.setpoint_weights and any(limit.name == "overshoot" for limit in missed):
        yield "Setpoint weights (--setpoint-weights) can remove overshoot."
    if searched and task.experiment:
        yield from _walls(task, found)
    if found.figures["ms"] > _FRAGILE:
        yield (
            f"Ms is above {_FRAGILE:g}, "
            "so a modest error in the model could make this loop ring or go unstable."
        )
    if abs(found.figures["steady_state_error"]) > 0 and searched and not task.experiment:
        yield (
            "Without integral action a steady error remains. "
            "The cost charges it for 20 of the plant's time scales."
        )
    if (
        searched
        and not plant.corners.size
        and any(limit.name == "bandwidth" and not limit.stated for limit in limits)
    ):
        yield (
            "This plant has no time scale of its own, so the default bandwidth is 1 rad/s. "
            "State the one you want."
        )
    if not plant.dt and (warning := sampling_warning(found, task.process.h)):
        yield warning
