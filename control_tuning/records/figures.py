"""What is measured of one controller: its figures and responses on each loop, and the worst case."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import NamedTuple

from control_tuning.model.controller import PID
from control_tuning.model.limits import TOLERANCE, Limit
from control_tuning.model.loop import Loop
from control_tuning.model.plant import Plant
from control_tuning.records.notes import Note
from eqsolve.core.arrays import Floats


class Response(NamedTuple):
    """A simulated step response, from the operating point: the arrays `time`, `output` and `control`."""

    time: Floats
    output: Floats
    control: Floats


class WorstStep(NamedTuple):
    """The setpoint step, up to the stated one, after which a saturating loop overshoots most."""

    overshoot: float
    share: float  # of the stated step


@dataclass(frozen=True, eq=False, repr=False)
class Figures:
    """A figure that does not apply is NaN. The names are also the JSON keys."""

    cost: float = math.nan
    ms: float = math.nan  # peak sensitivity
    mt: float = math.nan  # peak complementary sensitivity
    phase_margin: float = math.nan  # degrees; the least over all crossovers
    gain_margin: float = math.nan  # the gain may grow by this ratio
    gain_margin_low: float = math.nan  # or fall to this ratio
    delay_margin: float = math.nan  # seconds
    crossover: float = math.nan  # rad/s; where the phase margin is
    phase_crossover: float = math.nan  # where the gain margin is
    bandwidth: float = math.nan  # the highest crossover
    roll_off: float = math.nan  # the highest frequency at which the loop's gain is a half
    noise_gain: float = math.nan  # the controller's gain at the highest frequency
    overshoot: float = math.nan  # percent
    rise_time: float = math.nan  # seconds, from 10 to 90%
    settling_time: float = math.nan  # seconds, to within 2%
    iae: float = math.nan  # after a unit setpoint step
    load_iae: float = math.nan  # after a unit load step
    steady_state_error: float = math.nan  # as a share of the step
    peak_control: float = math.nan  # after the stated setpoint step
    undershoot: float = math.nan  # percent
    load_peak: float = math.nan  # the largest output after a unit load step


LEAST_IS_WORST = ("phase_margin", "gain_margin", "delay_margin")
FREQUENCY_OF = {"crossover": "phase_margin", "phase_crossover": "gain_margin"}


def by_name(figures: Figures) -> dict[str, float]:
    return {field.name: getattr(figures, field.name) for field in fields(Figures)}


@dataclass(frozen=True)
class Assessment:
    """One controller on one loop."""

    stable: bool = False
    settles: bool = False  # False if the actuator's limits keep the output from the setpoint
    figures: Figures = Figures()
    terms: dict[str, float] | None = None  # of a cost that is a sum
    setpoint: Response | None = None
    load: Response | None = None
    worst_step: WorstStep | None = None  # if the actuator has limits, and the overshoot has one
    notes: tuple[Note, ...] = ()
    loop: Loop | None = None

    @property
    def plant(self) -> Plant:
        assert self.loop
        return self.loop.plant

    def badness(self, name: str) -> float:
        """A figure, turned so that more is worse. One that is missing is worst."""
        value = getattr(self.figures, name)
        if math.isnan(value):
            return math.inf
        if name == "steady_state_error":
            return abs(value)
        return -value if name in LEAST_IS_WORST else value

    def excess(self, limit: Limit) -> float:
        excess = limit.excess(self.figure(limit))
        return excess if self.stable and not math.isnan(excess) else math.inf

    def figure(self, limit: Limit) -> float:
        """The figure that this limit applies to."""
        figures = self.figures
        if limit.name == "gain_margin":  # in whichever direction is nearer
            downward = 1 / figures.gain_margin_low if figures.gain_margin_low else math.inf
            return min(figures.gain_margin, downward)
        if limit.name == "overshoot" and self.worst_step:
            return self.worst_step.overshoot
        return getattr(figures, limit.kind.figure)


def _greatest(values: Iterable[float]) -> float:
    """A figure that is missing on any loop is missing in the worst case."""
    listed = list(values)
    return math.nan if any(map(math.isnan, listed)) else max(listed)


@dataclass(frozen=True)
class WorstCase:
    """One controller on every loop of a task. With the defaults, it says that none was found."""

    gains: PID | None = None
    loops: tuple[Assessment, ...] = (Assessment(),)

    @property
    def nominal(self) -> Assessment:
        return self.loops[0]

    @property
    def stable(self) -> bool:
        return all(loop.stable for loop in self.loops)

    @property
    def settles(self) -> bool:
        return all(loop.settles for loop in self.loops)

    def worst_in(self, name: str) -> Assessment:
        """The loop on which a figure is worst. An unstable loop is worst in all."""
        return max(self.loops, key=lambda loop: (not loop.stable, loop.badness(FREQUENCY_OF.get(name, name))))

    def worst_for(self, limit: Limit) -> Assessment:
        return max(self.loops, key=lambda loop: loop.excess(limit))

    @property
    def figures(self) -> Figures:
        """Each figure at its worst."""
        names = [field.name for field in fields(Figures)]
        return Figures(**{name: getattr(self.worst_in(name).figures, name) for name in names})

    @property
    def cost(self) -> float:
        return _greatest(loop.figures.cost for loop in self.loops)

    def figure(self, limit: Limit) -> float:
        """The worst value of the figure that this limit applies to."""
        figures = [loop.figure(limit) for loop in self.loops]
        if limit.kind.is_floor:
            return -_greatest(-figure for figure in figures)
        return _greatest(figures)

    def excess(self, limit: Limit) -> float:
        """Above zero if the limit is broken."""
        return limit.excess(self.figure(limit))

    def meets(self, limit: Limit) -> bool:
        return self.stable and self.excess(limit) <= TOLERANCE

    def meets_all(self, limits: Iterable[Limit]) -> bool:
        return all(self.meets(limit) for limit in limits)
