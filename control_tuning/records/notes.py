"""What the user should know about a tuning beyond its figures. `views.notes` puts each into words."""

from dataclasses import dataclass
from typing import NamedTuple

from control_tuning.model.limits import Limit


@dataclass(frozen=True)
class Note:
    """A fact, without its wording. Only a kind with fields needs the decorator, which is slow to apply."""


# Why a loop is unstable


@dataclass(frozen=True)
class PoleCancelled(Note):
    """A zero of the plant hides one of its poles that is not stable."""

    pole: complex


@dataclass(frozen=True)
class IntegratorCancelled(Note):
    """The plant's zero at s = 0 hides the controller's integrator."""

    plant_is_unstable: bool
    has_dead_time: bool


@dataclass(frozen=True)
class NoStableLoop(Note):
    controller: str
    may_need_second_loop: bool


# What the search changed


@dataclass(frozen=True)
class Relaxed(Note):
    """A default limit gave way to a new value, a little beyond the least figure that was reached."""

    limit: Limit
    value: float
    reached: float
    under: tuple[Limit, ...]  # the limits that were kept meanwhile
    weights_may_help: bool


@dataclass(frozen=True)
class Dropped(Note):
    """No loop came near this default limit."""

    limit: Limit


@dataclass(frozen=True)
class Conceded(Note):
    """The final answer missed a default limit, which was then moved to its figure."""

    limit: Limit
    value: float


class DefaultsSetAside(Note):
    """The stated limits cannot be met even alone."""


@dataclass(frozen=True)
class FilterRelaxed(Note):
    default: float
    used: float


class DerivativeUnused(Note):
    """The best controller has no derivative, though it was allowed one."""


class GainUnbounded(Note):
    """A gain ran to the edge of the search."""


class Wall(NamedTuple):
    gain: str
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class OnWalls(Note):
    """The answer lies on the border of the box that was searched."""

    walls: tuple[Wall, ...]


@dataclass(frozen=True)
class IntegralUnrewarded(Note):
    cost_name: str


class NoTimeScale(Note):
    """The plant gives no ground for the default bandwidth."""


# What the loop does


@dataclass(frozen=True)
class NotMet(Note):
    limit: Limit
    reached: float
    searched: bool


class WeightsMayHelp(Note):
    """The overshoot limit is missed, and the setpoint weights were fixed."""


@dataclass(frozen=True)
class SmallerStepsOvershoot(Note):
    step: float
    overshoot: float
    share: float  # of the step; zero stands for no saturation at all


@dataclass(frozen=True)
class Fragile(Note):
    ms_above: float


@dataclass(frozen=True)
class SteadyError(Note):
    charged_time_scales: float


@dataclass(frozen=True)
class OutOfReach(Note):
    """The actuator cannot hold the setpoint."""

    step: float
    control: float


class NeverRests(Note):
    """The loop is stable for small signals only."""


class TooSlowToSimulate(Note):
    """The response outlasts the longest trace."""


@dataclass(frozen=True)
class Kick(Note):
    """The derivative acts on the setpoint's step."""

    peak: float
    without: float  # the first value of u with the derivative on the measurement


@dataclass(frozen=True)
class SlowIntegral(Note):
    """On an integrating plant, the limit on overshoot has all but removed the integral."""

    ti: float


# The form


@dataclass(frozen=True)
class ReversedAction(Note):
    how: str


@dataclass(frozen=True)
class SampleTimeUnknown(Note):
    form: str


@dataclass(frozen=True)
class IntegralBeyondRange(Note):
    form: str
    reached: float
    allowed: float


@dataclass(frozen=True)
class OnOffBeyond(Note):
    form: str
    error: float


class NoDelayInLoop(Note):
    """A discrete plant's output depends on the input of the same sample."""


# Several plants


@dataclass(frozen=True)
class ReadAsDifference(Note):
    name: str
    value: float


@dataclass(frozen=True)
class OnPlant(Note):
    """A note on another plant than the first."""

    plant: str
    note: Note


@dataclass(frozen=True)
class UnstableOn(Note):
    plant: str


class NoCommonLoop(Note):
    """No gains were found that make all the plants stable."""


class OppositeGains(Note):
    """The plants need integral action of opposite signs."""


class RangesSearched(Note):
    """The worst case comes from a search of the ranges."""


# Sampling and rounding


@dataclass(frozen=True)
class SlowSampling(Note):
    h: float
    degrees_lost: float
    harmless_h: float


@dataclass(frozen=True)
class BrokenBySampling(Note):
    h: float
    faults: tuple[NotMet, ...]


class PrecisionLost(Note):
    """Rounding in the discrete plant alone could decide stability."""


@dataclass(frozen=True)
class PrecisionReduced(Note):
    share: float  # by which the figures may be off


# A plant that was fitted to a log


@dataclass(frozen=True)
class LimitsFromOperatingPoint(Note):
    logged_input: float
    low: float
    high: float


class VariantsServed(Note):
    """The further plants are other models that the log allows."""


class TimeUnitInDoubt(Note):
    """The log's times were taken as seconds, and look like milliseconds."""


@dataclass(frozen=True)
class FasterThanLog(Note):
    crossover: float
    delay_doubt: float  # seconds
    safer_bandwidth: float


# Comparisons


class RulesCompared(Note):
    """The rows are classical rules."""


@dataclass(frozen=True)
class OptimisersCompared(Note):
    runs: int
    polished: bool
