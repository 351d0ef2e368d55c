"""Bode and Nyquist diagrams of the open loop."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from control_tuning.frequency.nyquist import Nyquist
from control_tuning.model.controller import PID
from control_tuning.model.process import Process
from control_tuning.model.scales import working_frequency
from control_tuning.records.figures import WorstCase
from eqsolve.core.arrays import Floats
from eqsolve.present.figures import COLOURS, GUIDE, finish, literal

# The Bode diagram's range, in multiples of the crossover.
_REACH = 100  # downward; and upward as far as a phase crossover is followed
_PAST_PHASE_CROSSOVER = 3
_WITHOUT_PHASE_CROSSOVER = 30
_USUAL_PHASE = -135  # degrees at the crossover; whole turns are added to come near it
_LOWEST_PHASE = -400
_PHASE_ROOM = 20
# Dead time makes an endless spiral; its late turns are left out unless they come near -1.
_LATE_PHASE = 16  # radians
_NEAR_GAIN = 0.5
_OFF_SCALE = 30  # larger gains are left out, so that no line comes back from infinity
_CIRCLE = np.exp(np.linspace(0, 2j * np.pi, 200))
_FAINT = {"color": COLOURS[0], "alpha": 0.3, "linewidth": 0.8}
_LABEL_LENGTH = 28


def _decibels(omega: Floats, loop: Any) -> Floats:
    return 20 * np.log10(np.abs(loop))


class Diagrams:
    """Of the least robust loop, with any others drawn faintly. Curves are computed when they are drawn."""

    def __init__(self, gains: PID, case: WorstCase) -> None:
        found = case.worst_in("ms")
        assert found.loop
        process = found.loop.process
        self._process = process
        self._others = [other.loop.process for other in case.loops if other.loop and other is not found]
        self._gains = gains
        self._stable = found.stable
        self._figures = found.figures
        crossover = found.figures.crossover
        turn = found.figures.phase_crossover
        self._centre = crossover if crossover > 0 else working_frequency(process.plant)
        self._low = self._centre / _REACH
        if 0 < turn < _REACH * self._centre:
            self._high = _PAST_PHASE_CROSSOVER * max(turn, self._centre)
        else:
            self._high = _WITHOUT_PHASE_CROSSOVER * self._centre

    def _curve_of(self, process: Process) -> tuple[Floats, Any]:
        """The frequencies and L, as far as the phase is followed."""
        nyquist = Nyquist(process, self._gains)
        sharp = nyquist.omega < nyquist.blurred
        return nyquist.omega[sharp], nyquist.loop[sharp]

    @cached_property
    def _curve(self) -> tuple[Floats, Any]:
        return self._curve_of(self._process)

    @cached_property
    def _other_curves(self) -> list[tuple[Floats, Any]]:
        return list(map(self._curve_of, self._others))

    def _degrees(self, omega: Floats, loop: Any) -> Floats:
        degrees = np.degrees(np.unwrap(np.angle(loop)))
        return degrees - 360 * np.round((np.interp(self._centre, omega, degrees) - _USUAL_PHASE) / 360)

    def _on_scale(self, omega: Floats, loop: Any) -> Any:
        telling = (omega * self._process.plant.delay < _LATE_PHASE) | (np.abs(loop) > _NEAR_GAIN)
        loop = loop[: np.flatnonzero(telling).max(initial=0) + 1]
        return np.where(np.abs(loop) < _OFF_SCALE, loop, np.nan)

    def _draw_others(self, values_of: Callable[[Floats, Any], Floats], ax: Any) -> None:
        for omega, loop in self._other_curves:
            inside = (omega > self._low) & (omega < self._high)
            ax.semilogx(omega[inside], values_of(omega, loop)[inside], **_FAINT)

    def gain(self, ax: Any) -> None:
        self._draw_others(_decibels, ax)
        decibels = _decibels(*self._curve)
        self._draw_bode(decibels, 0, ax)
        margin = self._figures.gain_margin
        place = self._figures.phase_crossover
        if self._shows_margin_at(place):
            label = f"gain margin {margin:.3g} ({20 * math.log10(margin):.1f} dB)"
            self._draw_margin(decibels, 0, place, label, ax)
        finish(ax, self._titled("Open-loop gain"), "frequency, rad/s", "gain, dB")

    def phase(self, ax: Any) -> None:
        self._draw_others(self._degrees, ax)
        degrees = self._degrees(*self._curve)
        drawn = self._draw_bode(degrees, -180, ax)
        place = self._figures.crossover
        if self._shows_margin_at(place):
            self._draw_margin(degrees, -180, place, f"phase margin {self._figures.phase_margin:.1f}°", ax)
        bottom, top = ax.get_ylim()
        ax.set_ylim(max(bottom, _LOWEST_PHASE), min(top, drawn.max(initial=-180) + _PHASE_ROOM))
        finish(ax, self._titled("Open-loop phase"), "frequency, rad/s", "phase, degrees")

    def nyquist(self, ax: Any) -> None:
        for other in (self._on_scale(*curve) for curve in self._other_curves):
            ax.plot(other.real, other.imag, **_FAINT)
        loop = self._on_scale(*self._curve)
        ax.plot(loop.real, loop.imag, color=COLOURS[0], linewidth=1.3, label="open loop")
        ax.plot(_CIRCLE.real, _CIRCLE.imag, **GUIDE)
        if self._stable:
            ms = self._figures.ms
            label = f"Ms = {ms:.3g}"
            ax.plot(_CIRCLE.real / ms - 1, _CIRCLE.imag / ms, color=COLOURS[1], linewidth=1.2, label=label)
        ax.plot(-1, 0, "+", color="black", markersize=9)
        ax.set(xlim=(-3.4, 2.6), ylim=(-2.1, 1.3), aspect="equal")  # both circles, and room for the legend
        finish(ax, self._titled("Nyquist diagram"), "real part", "imaginary part", legend=False)
        ax.legend(fontsize=8, loc="upper right")

    def _titled(self, title: str) -> str:
        if self._others:
            title += f", bold for {literal(self._process.plant.label, _LABEL_LENGTH)}"
        return title if self._stable else f"{title} (closed loop unstable)"

    def _draw_bode(self, values: Floats, critical: float, ax: Any) -> Floats:
        """Returns the values that are in range."""
        omega, _ = self._curve
        inside = (omega > self._low) & (omega < self._high)
        ax.semilogx(omega[inside], values[inside], color=COLOURS[0])
        ax.axhline(critical, **GUIDE)
        return values[inside]

    def _shows_margin_at(self, place: float) -> bool:
        return self._stable and self._low < place < self._high

    def _draw_margin(self, values: Floats, critical: float, place: float, label: str, ax: Any) -> None:
        omega, _ = self._curve
        reached = np.interp(place, omega, values)
        ax.plot([place, place], [critical, reached], color=COLOURS[1], linewidth=2.5, label=label)
