"""What a search minimises. A cost is read either from whole responses, or over a fixed horizon."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from control_tuning.model.controller import KI, PID
from control_tuning.model.loop import Loop
from control_tuning.records.figures import Response
from control_tuning.simulate import traces
from control_tuning.simulate.simulator import Outcome, Simulator
from eqsolve.core.arrays import Floats
from eqsolve.core.errors import InputError

# A loop with a steady error has infinite integrals, so that error is charged for this many time scales.
OFFSET_TIME = 20
_LATE_PART = 8  # the last eighth of a response that was cut short stands for what follows


@dataclass(frozen=True)
class Responses:
    """What a cost function of your own receives.

    Attributes
    ----------
    gains : PID
        The candidate, whose loop is stable.
    setpoint, load : Response
        Its responses to unit steps, each with the arrays `time`, `output` and `control`.
    """

    gains: PID
    setpoint: Response
    load: Response


class Trial(NamedTuple):
    """A stable controller on one loop, ready to be simulated."""

    simulator: Simulator
    row: Floats
    crossover: float

    def setpoint_step(self, share: float = 1.0) -> Outcome:
        return self.simulator.setpoint_step(self.row, self.crossover, share)

    def load_step(self) -> Outcome:
        return self.simulator.load_step(self.row, self.crossover)


class ResponseCost(ABC):
    """Follows the responses of one stable controller to their end."""

    name: str  # as it reads in a sentence
    meaning = ""  # a sentence for reports, if the name does not say it all
    sees_setpoint = True  # and so the setpoint weights

    @abstractmethod
    def of(self, trial: Trial, setpoint: Outcome | None) -> float:
        """`setpoint` is the simulator's latest run, if the caller has made it already."""


class HorizonCost(ABC):
    """A sum of terms over a fixed time. It is cheap for many controllers at once, stable or not."""

    name: str
    samples: int
    meaning = ""

    @property
    @abstractmethod
    def title(self) -> str:
        """For the table of terms."""

    @property
    @abstractmethod
    def labels(self) -> dict[str, str]:
        """For each term in order, its JSON key and its label in that table."""

    @abstractmethod
    def terms(self, loop: Loop, rows: Floats) -> Floats:
        """A row for each term, and a column for each controller."""

    @abstractmethod
    def of_response(self, response: Response, h: float) -> float:
        """The whole cost of a response that was simulated elsewhere."""


Cost: TypeAlias = ResponseCost | HorizonCost


class _Offset(NamedTuple):
    """The error that is left where a simulation ends, and the time for which it is charged."""

    size: float
    time: float


def _offset(trial: Trial, outcome: Outcome, target: float) -> _Offset:
    size = abs(outcome.final - target)
    time = OFFSET_TIME / trial.simulator.omega
    if outcome.rested:
        return _Offset(size, time)
    if not len(outcome.trace):
        return _Offset(math.inf, time)
    # Cut short: what is left is taken to last as long again.
    late = outcome.trace[-len(outcome.trace) // _LATE_PART :]
    left = float(abs(late[:, traces.OUTPUT] - outcome.final).mean())
    return _Offset(size + left, max(time, float(late[-1, traces.TIME])))


def _iae(trial: Trial, outcome: Outcome, target: float) -> float:
    offset = _offset(trial, outcome, target)
    return outcome.figures.iae + offset.size * offset.time


class SetpointIAE(ResponseCost):
    name = "the iae cost"

    def of(self, trial: Trial, setpoint: Outcome | None) -> float:
        return _iae(trial, setpoint or trial.setpoint_step(), target=1)


class SetpointISE(ResponseCost):
    name = "the ise cost"

    def of(self, trial: Trial, setpoint: Outcome | None) -> float:
        setpoint = setpoint or trial.setpoint_step()
        offset = _offset(trial, setpoint, target=1)
        return setpoint.figures.ise + offset.size * offset.time * offset.size


class SetpointITAE(ResponseCost):
    name = "the itae cost"

    def of(self, trial: Trial, setpoint: Outcome | None) -> float:
        setpoint = setpoint or trial.setpoint_step()
        offset = _offset(trial, setpoint, target=1)
        return setpoint.figures.itae + offset.size * offset.time * (offset.time / 2)


class LoadIAE(ResponseCost):
    name = "the load-iae cost"
    sees_setpoint = False

    def of(self, trial: Trial, setpoint: Outcome | None) -> float:
        simulated = _iae(trial, trial.load_step(), target=0)
        ki = float(trial.row[KI])
        # The error's own integral is exactly 1/ki, which catches a tail too slow to be simulated.
        return max(simulated, 1 / abs(ki)) if ki else simulated


class Balanced(ResponseCost):
    """The geometric mean needs no weights, whatever the units."""

    name = "the balanced cost"
    meaning = "That cost is the geometric mean of the setpoint IAE and the load IAE."
    _tracking = SetpointIAE()
    _rejection = LoadIAE()

    def of(self, trial: Trial, setpoint: Outcome | None) -> float:
        return math.sqrt(self._tracking.of(trial, setpoint) * self._rejection.of(trial, None))


class OwnCost(ResponseCost):
    name = "your cost"

    def __init__(self, function: Callable[[Responses], float]) -> None:
        self._function = function

    def of(self, trial: Trial, setpoint: Outcome | None) -> float:
        setpoint = setpoint or trial.setpoint_step()
        after_setpoint = setpoint.response()  # copied now, since the next run overwrites the trace
        after_load = trial.load_step().response()
        value = self._function(Responses(PID(*trial.row), after_setpoint, after_load))
        try:
            return float(value)
        except (TypeError, ValueError):
            raise InputError(
                f"The cost function must return one number, not {type(value).__name__}."
            ) from None


NAMED_COSTS: dict[str, ResponseCost] = {
    "balanced": Balanced(),
    "iae": SetpointIAE(),
    "ise": SetpointISE(),
    "itae": SetpointITAE(),
    "load-iae": LoadIAE(),
}
