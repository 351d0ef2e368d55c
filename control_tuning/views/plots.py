"""Pictures of a loop: responses, Bode and Nyquist diagrams, the search, and a fit."""

import functools
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from control_tuning.frequency.nyquist import Nyquist
from control_tuning.model.scales import working_frequency
from eqsolve.present.figures import COLOURS, GUIDE, Panel, finish, literal

if TYPE_CHECKING:
    from control_tuning.api.identifying import Fit
    from control_tuning.api.result import Tuning


def _duration(tuning: "Tuning", which: str) -> float:
    """Long enough to see the response come to rest."""
    response = getattr(tuning, which)
    error = np.abs(response.output - response.output[-1])
    moving = response.time[error > 0.02 * error.max()].max(initial=0)
    longest = 200 / working_frequency(tuning._task.process.plant) if tuning._task.experiment else math.inf
    return float(min(1.4 * moving + 3 * tuning._task.process.plant.delay or response.time[-1], longest))


def _response(tunings: Mapping[str, "Tuning"], which: str, signal: str, ax: Any) -> None:
    shown = {name: tuning for name, tuning in tunings.items() if tuning.stable}
    task, durations = (
        next(iter(shown.values()))._task,
        [_duration(tuning, which) for tuning in shown.values()],
    )
    end, curves = min(max(durations), 2 * float(np.median(durations))), []
    for k, (name, tuning) in enumerate(tunings.items()):
        if not tuning.stable:
            ax.plot([], [], linestyle="none", label=f"{name}: unstable")
            continue
        response = getattr(tuning, which)
        inside = response.time < end
        time = np.concatenate([[0], response.time[inside], [end]])
        values = getattr(response, signal)
        values = np.concatenate([[0], values[inside], [np.interp(end, response.time, values)]])
        held = "steps-post" if task.process.h and signal == "control" else "default"
        ax.plot(
            time,
            values,
            color=COLOURS[k % len(COLOURS)],
            drawstyle=held,
            linewidth=1.3 + (1.3 * (len(shown) - 1 - k) if len(shown) <= 3 else 0),
            label=name or None,
        )
        curves.append(np.interp(np.linspace(0.02, 1, 200) * end, time, values))
    title = f"{'Output' if signal == 'output' else 'Control signal'} after a {which} step"
    if signal == "output":
        ax.axhline(task.step * (which == "setpoint"), label="setpoint", **GUIDE)
    elif which == "setpoint" and task.saturates:
        for k, limit in enumerate(limit for limit in task.actuator[:2] if math.isfinite(limit)):
            ax.axhline(limit, label=None if k else "actuator's limits", **GUIDE)
    elif which == "setpoint" and np.abs(ax.get_ylim()).max() > 4 * (size := np.abs(curves).max()) > 0:
        ax.set_ylim(
            np.clip(ax.get_ylim(), min(np.min(curves), 0) - 0.2 * size, max(np.max(curves), 0) + 0.5 * size)
        )
        title += " (kick off scale)"
    ax.set_xlim(-0.01 * end, end)
    finish(ax, title, "time, s", "y" if signal == "output" else "u")


def _open_loop(tuning: "Tuning") -> tuple[Any, Any]:
    nyquist = Nyquist(tuning._task.process, tuning._gains())
    return nyquist.omega[nyquist.omega < nyquist.blurred], nyquist.loop[nyquist.omega < nyquist.blurred]


def _bode(tuning: "Tuning", part: str, ax: Any) -> None:
    figures, (omega, loop) = tuning._found.figures, _open_loop(tuning)
    crossover, turn = figures["crossover"], figures["phase_crossover"]
    centre = crossover if crossover > 0 else working_frequency(tuning._task.process.plant)
    top = 3 * max(turn, centre) if 0 < turn < 100 * centre else 30 * centre
    phase = np.degrees(np.unwrap(np.angle(loop)))
    phase -= 360 * np.round((np.interp(centre, omega, phase) + 135) / 360)
    inside = (omega > centre / 100) & (omega < top)
    curve = 20 * np.log10(np.abs(loop)) if part == "gain" else phase
    level, place = (0, turn) if part == "gain" else (-180, crossover)
    ax.semilogx(omega[inside], curve[inside], color=COLOURS[0])
    ax.axhline(level, **GUIDE)
    if tuning.stable and centre / 100 < place < top:
        margin = figures["gain_margin"]
        label = (
            f"gain margin {margin:.3g} ({20 * math.log10(margin):.1f} dB)"
            if part == "gain"
            else f"phase margin {figures['phase_margin']:.1f}°"
        )
        ax.plot(
            [place, place],
            [level, np.interp(place, omega, curve)],
            color=COLOURS[1],
            linewidth=2.5,
            label=label,
        )
    if part == "phase":
        ax.set_ylim(max(ax.get_ylim()[0], -400), min(ax.get_ylim()[1], curve[inside].max(initial=-180) + 20))
    unstable = "" if tuning.stable else " (closed loop unstable)"
    finish(
        ax,
        f"Open-loop {part}{unstable}",
        "frequency, rad/s",
        "gain, dB" if part == "gain" else "phase, degrees",
    )


def _nyquist(tuning: "Tuning", ax: Any) -> None:
    (omega, loop), ms = _open_loop(tuning), tuning._found.figures["ms"]
    # Dead time makes an endless spiral; its late turns are left out unless they come near -1.
    telling = (omega * tuning._task.process.plant.delay < 16) | (np.abs(loop) > 0.5)
    loop = loop[: np.flatnonzero(telling).max(initial=0) + 1]
    loop = np.where(np.abs(loop) < 30, loop, np.nan)  # no line back from infinity
    circle = np.exp(np.linspace(0, 2j * np.pi, 200))
    ax.plot(loop.real, loop.imag, color=COLOURS[0], linewidth=1.3, label="open loop")
    ax.plot(circle.real, circle.imag, **GUIDE)
    if tuning.stable:
        ax.plot(
            circle.real / ms - 1, circle.imag / ms, color=COLOURS[1], linewidth=1.2, label=f"Ms = {ms:.3g}"
        )
    ax.plot(-1, 0, "+", color="black", markersize=9)
    ax.set(xlim=(-3.4, 2.6), ylim=(-2.1, 1.3), aspect="equal")
    finish(
        ax,
        "Nyquist diagram" + " (closed loop unstable)" * (not tuning.stable),
        "real part",
        "imaginary part",
        legend=False,
    )
    ax.legend(fontsize=8, loc="upper right")


def convergence(curves: Mapping[str, list[dict[str, Any]]], cost: str, ax: Any) -> None:
    """The median over the runs, within their range."""
    for k, (name, runs) in enumerate(curves.items()):
        length, colour = min(len(run["fun"]) for run in runs), COLOURS[k % len(COLOURS)]
        spent, costs = runs[0]["nfev"][:length], np.array([run["fun"][:length] for run in runs])
        ax.plot(
            spent,
            np.median(costs, axis=0),
            color=colour,
            drawstyle="steps-post",
            label=name + f", median of {len(runs)}" * (len(runs) > 1),
        )
        if len(runs) > 1:
            ax.fill_between(
                spent,
                costs.min(axis=0),
                costs.max(axis=0),
                color=colour,
                alpha=0.13,
                step="post",
                linewidth=0,
            )
        if len(curves) == 1 and "final" in runs[0]:
            ax.axhline(runs[0]["final"], label="after the polish", **GUIDE)
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.set_xscale("log" if length > 30 else "linear")
    finish(ax, "The swarm's best cost so far", "evaluations", cost)


def _fitted(fit: "Fit", ax: Any) -> None:
    ax.plot(
        fit.time,
        fit.output,
        ".",
        color="0.6",
        markersize=3,
        label="measured",
        rasterized=len(fit.time) > 2000,
    )
    ax.plot(fit.time, fit.fitted, color=COLOURS[0], label=f"{fit.model} model, RMSE {fit.rmse:.3g}")
    finish(ax, "The log and the fitted model", "time, s", literal(fit.columns[2], 30))


def _logged_input(fit: "Fit", ax: Any) -> None:
    record = fit._record
    ax.plot(
        np.append(0, record.time),
        np.append(record.input_before, record.input),
        color=COLOURS[1],
        drawstyle="steps-post",
    )
    finish(ax, "The logged input", "time, s", literal(fit.columns[1], 30))


def _nothing(ax: Any) -> None:
    ax.text(0.5, 0.5, "No stable loop was found.", ha="center", transform=ax.transAxes)
    ax.set_axis_off()


def fit_panels(fit: "Fit | None") -> dict[str, list[Panel]]:
    return {"fit": [functools.partial(_fitted, fit), functools.partial(_logged_input, fit)]} if fit else {}


def step_panels(tunings: Mapping[str, "Tuning"]) -> dict[str, list[Panel]]:
    if not any(tuning.stable for tuning in tunings.values()):
        return {} if any(tuning.gains for tuning in tunings.values()) else {"step": [_nothing]}
    pairs = [(which, signal) for signal in ("output", "control") for which in ("setpoint", "load")]
    return {"step": [functools.partial(_response, tunings, *pair) for pair in pairs]}


def loop_panels(tuning: "Tuning") -> dict[str, list[Panel]]:
    if tuning.gains is None:
        return {}
    bode: list[Panel] = [functools.partial(_bode, tuning, part) for part in ("gain", "phase")]
    return {"bode": bode, "nyquist": [functools.partial(_nyquist, tuning)]}
