"""A measured log, the model that is fitted to it, and the notes on both."""

from dataclasses import dataclass
from typing import NamedTuple

from control_tuning.records.notes import Note
from eqsolve.core.arrays import Floats


class Columns(NamedTuple):
    """A text for each role."""

    time: str
    input: str
    output: str


@dataclass(frozen=True)
class Log:
    time: Floats  # in seconds from the first row
    input: Floats
    output: Floats  # NaN where it was not measured
    input_before: float
    names: Columns
    notes: tuple[Note, ...]
    time_unit: str = "s"  # in the source
    is_at_rest: bool = False  # as the user says; otherwise the fit decides


@dataclass(frozen=True)
class Uncertainty:
    """The half-widths of 95% intervals."""

    gain: float
    time_constants: list[float]
    delay: float
    baseline: float


@dataclass(frozen=True)
class FittedModel:
    log: Log
    interval: float  # the usual time between rows
    model: str  # "fopdt", "sopdt" or "integrating"
    gain: float
    time_constants: list[float]  # for an oscillatory model, 1 / (natural frequency) twice
    damping: float | None  # of an oscillatory model
    delay: float
    baseline: float
    uncertainty: Uncertainty
    plant: str  # the model as a user would type it
    time: Floats  # of the rows that have an output
    output: Floats
    fitted: Floats
    rmse: float
    responds: bool  # whether the output follows the input at all
    variants: tuple[str, ...] = ()  # other plants that the log allows
    notes: tuple[Note, ...] = ()


# Reading


@dataclass(frozen=True)
class ColumnsTaken(Note):
    labels: Columns


@dataclass(frozen=True)
class LinesLeftOut(Note):
    count: int
    first_line: int


@dataclass(frozen=True)
class TimeUnitTaken(Note):
    unit: str
    duration: float  # seconds


@dataclass(frozen=True)
class MayBeMilliseconds(Note):
    step: float


@dataclass(frozen=True)
class TimeUnitOverridden(Note):
    stated: str
    in_log: str


class MayBeRowNumbers(Note):
    """The times are 0, 1, 2 and so on, under no heading."""


@dataclass(frozen=True)
class RowsThinned(Note):
    stride: int


@dataclass(frozen=True)
class SpareNames(Note):
    names: int
    columns: int


@dataclass(frozen=True)
class GlitchesSetAside(Note):
    rows: int
    first_line: int


class InputIsSetpoint(Note):
    """By its heading."""


@dataclass(frozen=True)
class MayBeSwapped(Note):
    """Columns called Input and Output both move all the time. They are numbered from 1."""

    input: int
    output: int


class SetpointStill(Note):
    """A closed loop began at its setpoint, which never moved."""


class ControlRebuilt(Note):
    """The input is computed from the logged gains."""


@dataclass(frozen=True)
class ValuesMissing(Note):
    rows: int
    first_line: int


class CoarseClock(Note):
    """Many rows share a time stamp."""


@dataclass(frozen=True)
class StepAssumed(Note):
    """The input never changes, so it is taken to have stepped from zero to this level."""

    level: float


@dataclass(frozen=True)
class AnotherInput(Note):
    label: str


# Fitting


class NoResponse(Note):
    """Even the gain's sign is in doubt."""


@dataclass(frozen=True)
class Saturated(Note):
    """So many readings are at the sensor's limit, and are set aside."""

    rows: int
    limit: float


class NotAtRest(Note):
    """The state at the start, and the input before it, are fitted too."""


class MayLevelOff(Note):
    """An integrator may be a lag that the test is too short to show."""


@dataclass(frozen=True)
class TooShort(Note):
    duration: float  # from the input's first move
    needed: float


class TooCoarse(Note):
    """Hardly a reading falls within the rise."""


class PatternMissed(Note):
    """The residuals are large and correlated."""


class TooNoisy(Note):
    """The parameters are poorly fixed."""
