"""What `tune` and `evaluate` return."""

import dataclasses
import math
from functools import cached_property
from typing import Any

from control_tuning import systems
from control_tuning.assessment import Assessment
from control_tuning.limits import Limit
from control_tuning.summary import summary
from control_tuning.task import Task
from eqsolve.errors import InputError
from eqsolve.present.blocks import Block, strict
from eqsolve.present.display import Displayed

_BINDING = 0.01


class Tuning(Displayed):
    """A controller on a plant, with its figures. Every key of `to_dict()` is also an attribute.

    A figure that does not apply is NaN, as are the step figures of an unstable loop. `gains` is None if `tune`
    found no stable loop. `setpoint` and `load` hold the simulated responses.
    """

    def __init__(
        self,
        task: Task,
        found: Assessment,
        limits: list[Limit],
        notes: list[str],
        search: dict[str, Any] | None = None,
    ) -> None:
        self._task, self._found, self._limits, self._search = task, found, limits, search
        self.gains, self.stable, self.terms = found.gains, found.stable, found.terms
        self.setpoint, self.load = found.setpoint, found.load
        self.feasible = found.stable and found.settles and all(found.meets(limit) for limit in limits)
        self.limits = {limit.name: limit.value for limit in limits}
        self.binding = [
            limit.name
            for limit in limits
            if search and found.meets(limit) and limit.excess(found.figure(limit)) > -_BINDING
        ]
        self.sample_time = task.process.h or None
        self.method, self.evaluations = (search["method"], search["evaluations"]) if search else (None, 0)
        self.notes = [*notes, *found.notes]
        vars(self).update(found.figures)

    def to_dict(self) -> dict[str, Any]:
        names = ("terms", "limits", "binding", "sample_time", "method", "evaluations", "notes")
        return strict(
            {
                "gains": self.gains and dataclasses.asdict(self.gains),
                "stable": self.stable,
                "feasible": self.feasible,
                **self._found.figures,
                "plant": str(self._task.process.plant),
                **{name: getattr(self, name) for name in names},
            }
        )

    def _blocks(self) -> list[Block]:
        return summary(self)

    def _gains(self) -> Any:
        if self.gains is None:
            raise InputError("No stable loop was found, so there is no controller.")
        return self.gains

    @cached_property
    def pade_order(self) -> int:
        """The order of the Pade approximation of the dead time in `plant` and `closed_loop`; 0 if there is none."""
        process, bandwidth = self._task.process, self._found.figures["bandwidth"]
        phase = process.plant.delay * bandwidth if bandwidth < math.inf else 0.0
        return min(6 + math.ceil(phase), 20) if process.plant.delay and not process.h else 0

    @cached_property
    def plant(self) -> Any:
        """The plant as a python-control system; sampled, if the loop is digital."""
        return systems.plant(self._task.process, self.pade_order)

    @cached_property
    def controller(self) -> Any:
        """The feedback controller C as a python-control system."""
        return systems.controller(self._gains(), self._task.process.h)

    @cached_property
    def closed_loop(self) -> Any:
        """From setpoint to output as a python-control system, without the actuator's limits."""
        return systems.closed_loop(self.plant, self._gains(), self._task.process.h)
