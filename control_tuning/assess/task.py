"""What is asked of a controller."""

from dataclasses import dataclass

from control_tuning.assess.costs import Cost
from control_tuning.model.device import Device
from control_tuning.model.family import Family
from control_tuning.model.limits import Limit
from control_tuning.model.loop import Loop
from control_tuning.records.logs import FittedModel
from eqsolve.core.arrays import Floats


@dataclass(frozen=True)
class Task:
    """One set of gains must serve every loop: limits and cost apply to the worst case."""

    loops: tuple[Loop, ...]  # the nominal one first
    controller: str  # "pid", "pi", "pd" or "p"
    cost: Cost
    limits: tuple[Limit, ...]
    filter: float  # N in tf = kd / (kp N)
    filter_stated: bool  # by the user, and so never changed
    setpoint_weights: tuple[float, float] | None  # None leaves them to the search
    box: Floats | None = None  # a row (low, high) for each of kp, ki and kd; None leaves them free
    fit: FittedModel | None = None  # that the plant came from, if it did
    device: Device = Device()
    derivative_weight: float | None = None  # a c that is fixed while b is searched for
    families: tuple[Family, ...] = ()  # plants with ranges; `loops` has some of their members

    @property
    def nominal(self) -> Loop:
        return self.loops[0]

    @property
    def operating_control(self) -> float:
        """The input that the actuator's limits are measured from."""
        return self.fit.log.input_before if self.fit else 0.0

    @property
    def stated_limits(self) -> tuple[Limit, ...]:
        return tuple(limit for limit in self.limits if limit.stated)

    def limit(self, name: str) -> Limit | None:
        return next((limit for limit in self.limits if limit.name == name), None)

    def states(self, name: str) -> bool:
        """Whether the user gave this limit."""
        return any(limit.name == name for limit in self.stated_limits)

    def is_reachable(self, loop: Loop) -> bool:
        """Without integral action the output need not reach the setpoint, so any actuator will do."""
        return "i" not in self.controller or loop.can_hold_setpoint
