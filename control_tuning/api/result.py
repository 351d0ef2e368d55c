"""What `tune` and `evaluate` return."""

import dataclasses
import functools
import math
import warnings
from functools import cached_property
from typing import Any

import numpy as np

from control_tuning.assess.advice import broken_by_sampling, sampling_warning
from control_tuning.assess.assessment import Assessment, assess
from control_tuning.assess.task import Task
from control_tuning.exchange import export, systems
from control_tuning.model.limits import Limit
from control_tuning.model.process import Process
from control_tuning.views.summary import figure_table, method_text, search_table, summary
from eqsolve.core.errors import InputError, real
from eqsolve.core.files import FileName, check_target, write_whole
from eqsolve.present.blocks import Block, Table, strict
from eqsolve.present.display import Displayed

_BINDING = 0.01


class Tuning(Displayed):
    """A controller on a plant, with its figures. Every key of `to_dict()` is also an attribute.

    A figure that does not apply is NaN, as are the step figures of an unstable loop. `gains` is None if
    `tune` found no stable loop. `setpoint` and `load` hold the simulated responses.
    """

    _title = "A PID control loop"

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
        self.method: str | None = search["method"] if search else None
        self.evaluations: int = search["evaluations"] if search else 0
        self.notes = [*notes, *found.notes]
        self.fit = task.fit
        self.notes += task.fit._caution(found.figures["crossover"]) if task.fit and found.stable else []
        vars(self).update(found.figures)

    def to_dict(self) -> dict[str, Any]:
        names = ("terms", "limits", "binding", "sample_time", "method", "evaluations", "notes")
        return strict(
            {
                "gains": self.gains and dataclasses.asdict(self.gains),
                "stable": self.stable,
                "feasible": self.feasible,
                **self._found.figures,
                "fit": self.fit and self.fit.to_dict(),
                "plant": str(self._task.process.plant),
                **{name: getattr(self, name) for name in names},
            }
        )

    def _blocks(self) -> list[Block]:
        return [*(self.fit._blocks() if self.fit else ()), *summary(self)]

    def _table(self) -> Table:
        gains = vars(self.gains).items() if self.gains else ()
        stable = ["stable", "yes" if self.stable else "no", ""]
        return Table(
            "",
            ["figure", "value", "unit"],
            [*([*pair, ""] for pair in gains), stable, *figure_table(self).rows],
            6,
        )

    def _panels(self) -> dict[str, list[Any]]:
        from control_tuning.views import plots

        panels = plots.step_panels({"": self}) | plots.loop_panels(self)
        if self._search and self.stable and np.isfinite(self._search["fun"]).any():
            curves = {
                str(self.method): [
                    self._search
                    | ({"final": self._found.figures["cost"]} if self._search["polished"] else {})
                ]
            }
            panels["convergence"] = [functools.partial(plots.convergence, curves, self._task.cost_name)]
        return panels | plots.fit_panels(self.fit)

    def _steps(self) -> list[Block]:
        return [search_table(self._search, self._task.cost_name)] if self._search else super()._steps()

    def _method(self) -> str:
        return method_text(self._task, self.method)

    def _gains(self) -> Any:
        if self.gains is None:
            raise InputError("No stable loop was found, so there is no controller.")
        return self.gains

    def _digital(self, sample_time: float | None) -> tuple[float, list[str]]:
        """A sample time at which the loop has been checked to be stable, and any warnings."""
        gains, process = self._gains(), self._task.process
        if sample_time is None and not process.h:
            raise InputError("A digital controller needs a sample time. Give sample_time (--sample-time).")
        h = process.h if sample_time is None else real("sample_time", sample_time, above=1e-30, most=1e30)
        found = self._found
        if h != process.h:
            found = assess(
                dataclasses.replace(self._task, process=Process(process.plant, h), experiment=None), gains
            )
        if not found.stable:
            raise InputError(
                f"Sampled every {h:g} s, this loop is unstable. Sample faster, or tune with that sample_time."
            )
        remarks = [remark] if (remark := sampling_warning(found, h)) and not process.plant.dt else []
        if h == process.h:
            return h, remarks
        met = [limit for limit in self._limits if self._found.meets(limit)]
        if broken := broken_by_sampling(found, met, h):
            remarks.append(broken)
        if self._found.settles and not found.settles:
            remarks += found.notes
        if remarks:
            warnings.warn(f"{' '.join(remarks)} Ms is then {found.figures['ms']:.3g}.", stacklevel=3)
        return h, remarks

    def discrete(self, sample_time: float | None = None) -> Any:
        """The feedback controller at a sample time, as a python-control system."""
        return systems.controller(self._gains(), self._digital(sample_time)[0])

    def export(self, path: FileName, sample_time: float | None = None) -> None:
        """Write the controller as self-contained source: C for a name in .c or .h, Python for .py."""
        language = export.LANGUAGES[check_target(path, tuple(export.LANGUAGES))]
        h, remarks = self._digital(sample_time)
        remarks.insert(0, f"Plant: {self._task.process.plant}")
        write_whole(path, export.source(language, self._gains(), h, self._task.actuator, remarks))

    @cached_property
    def pade_order(self) -> int:
        """The order of the Pade approximation in `plant` and `closed_loop`; 0 without dead time."""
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
        return systems.closed_loop(self._task.process, self.pade_order, self._gains(), self.stable)
