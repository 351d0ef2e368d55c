"""What `tune` and `evaluate` return."""

import warnings
from functools import cached_property
from typing import Any

from control_tuning.api.fit import Fit
from control_tuning.api.keywords import checked_sample_time
from control_tuning.assess.costs import HorizonCost
from control_tuning.assess.resampling import Sampling, check_sampling
from control_tuning.assess.task import Task
from control_tuning.exchange import crosscheck, export, systems
from control_tuning.model.controller import PID
from control_tuning.records.figures import Figures, Response, by_name
from control_tuning.records.verdict import Verdict
from control_tuning.views import devices, plants, summary
from control_tuning.views.notes import worded
from eqsolve.core.errors import InputError
from eqsolve.core.files import FileName, check_target, write_whole
from eqsolve.present.blocks import Block, Table
from eqsolve.present.display import Displayed


class Tuning(Figures, Displayed):
    """A controller on a plant, with its figures. Every key of `to_dict()` is also an attribute.

    A figure that does not apply is NaN, as are the step figures of an unstable loop. With several plants,
    each figure is the worst case, and the responses and systems are those of the first.

    Attributes
    ----------
    gains : PID or None
        None if `tune` found no stable loop.
    form, settings : str, and dict or None
        The controller's form, and the gains under its own names.
    plants : list of dict
        For each plant: `plant`, its uncertain `constants`, `stable`, `feasible`, `binding` and its figures.
    stable, feasible : bool
        A feasible loop is stable, reaches the setpoint within the actuator's range, and meets `limits`.
    cost : float
        What the search minimises.
    ms, mt : float
        The peaks of the sensitivity and of the complementary sensitivity.
    phase_margin, crossover : float
        The least margin in degrees, and its frequency in rad/s.
    gain_margin, gain_margin_low, phase_crossover : float
        The ratios by which the gain may grow and to which it may fall, and the frequency of the former.
    delay_margin : float
        The dead time that may be added, in seconds.
    bandwidth, roll_off : float
        The highest frequencies at which the loop's gain is 1, and a half.
    noise_gain : float
        The controller's gain at the highest frequency.
    overshoot, rise_time, settling_time : float
        After a setpoint step: in percent; from 10 to 90%; to within 2%.
    undershoot, load_peak : float
        How far the output moves the wrong way, in percent; and its largest size after a unit load step.
    iae, load_iae : float
        The integral of the absolute error, after a unit step of the setpoint and of the load.
    steady_state_error, peak_control : float
        As a share of the setpoint step; and the largest control signal after that step.
    terms : dict or None
        The terms of the cost "weighted".
    limits : dict
        The limits that apply, after any relaxing.
    binding : list of str
        The limits that the search stopped at.
    setpoint, load : Response or None
        The simulated responses of a stable loop.
    sample_time : float or None
        None for a continuous loop.
    method : str or None
        The optimiser; None for gains that were given.
    evaluations : int
        The number of candidates that the search scored.
    fit : Fit or None
        The fitted model that the plant came from.
    notes : list of str
        What you should know beyond the figures.
    """

    _title = "A PID control loop"
    __setattr__ = object.__setattr__  # unlike the record of its figures, a result is not frozen

    def __init__(self, task: Task, verdict: Verdict, plant_given: Any) -> None:
        found = verdict.found
        super().__init__(**by_name(found.figures))
        self._task = task
        self._verdict = verdict
        self._process = task.nominal.process
        self.gains: PID | None = found.gains
        self.stable: bool = found.stable
        self.feasible: bool = verdict.feasible
        self.form: str = task.device.form.name
        self.settings: dict[str, float | str] | None = devices.settings(task, verdict)
        self.plants: list[dict[str, Any]] = plants.as_dicts(verdict)
        self.terms: dict[str, float] | None = found.worst_in("cost").terms
        self.limits: dict[str, float] = {limit.name: limit.value for limit in verdict.limits}
        self.binding: list[str] = [limit.name for limit in verdict.limits if verdict.binds(limit)]
        self.setpoint: Response | None = found.nominal.setpoint
        self.load: Response | None = found.nominal.load
        self.sample_time: float | None = self._process.h or None
        self.method: str | None = verdict.search.method if verdict.search else None
        self.evaluations: int = verdict.search.evaluations if verdict.search else 0
        self.fit: Fit | None = plant_given if isinstance(plant_given, Fit) else None
        self.notes: list[str] = worded(verdict.notes)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return summary.as_dict(self._task, self._verdict)

    def discrete(self, sample_time: float | None = None) -> Any:
        """The feedback controller at a sample time, as a python-control system.

        The loop is checked at that sample time: instability is an error, and a broken limit a warning.
        """
        return systems.controller(self._existing_gains(), self._checked_sampling(sample_time).h)

    def export(self, path: FileName, sample_time: float | None = None) -> None:
        """Write the controller as self-contained source: C for a name in .c or .h, Python for .py.

        The sample time is checked as in `discrete`.
        """
        language = export.LANGUAGES[check_target(path, tuple(export.LANGUAGES))]
        sampling = self._checked_sampling(sample_time)
        remarks = [f"Plant: {self._process.plant}", *worded(sampling.notes)]
        actuator = self._task.nominal.actuator
        if actuator.is_limited and self._task.device.form.anti_windup:
            raise InputError(
                f"The exported code does not have the anti-windup of the form {self.form}. "
                "Use that form's settings, or tune with --derivative-on in place of --form."
            )
        write_whole(path, export.source(language, self._existing_gains(), sampling.h, actuator, remarks))

    @cached_property
    def pade_order(self) -> int:
        """The order of the Pade approximation in `plant` and `closed_loop`; 0 without dead time."""
        return systems.pade_order(self._process, self.bandwidth)

    @cached_property
    def plant(self) -> Any:
        """The plant as a python-control system; sampled, if the loop is digital."""
        return systems.plant(self._process, self.pade_order)

    @cached_property
    def controller(self) -> Any:
        """The feedback controller C as a python-control system."""
        return systems.controller(self._existing_gains(), self._process.h)

    @cached_property
    def closed_loop(self) -> Any:
        """From setpoint to output as a python-control system, without the actuator's limits."""
        return systems.closed_loop(self._process, self.pade_order, self._existing_gains(), self.stable)

    def _existing_gains(self) -> PID:
        if self.gains is None:
            raise InputError("No stable loop was found, so there is no controller.")
        return self.gains

    def _checked_sampling(self, sample_time: float | None) -> Sampling:
        gains = self._existing_gains()
        h = self._process.h if sample_time is None else checked_sample_time(sample_time)
        if not h:
            raise InputError("A digital controller needs a sample time. Give sample_time (--sample-time).")
        sampling = check_sampling(self._task, self._verdict, gains, h)
        if sampling.notes and h != self._process.h:  # at its own sample time, `notes` has said it all
            warnings.warn(f"{' '.join(worded(sampling.notes))} Ms is then {sampling.ms:.3g}.", stacklevel=3)
        return sampling

    def _blocks(self) -> list[Block]:
        return summary.blocks(self._task, self._verdict, self._checked_cost)

    @cached_property
    def _checked_cost(self) -> float | None:
        """A cost over a horizon, from python-control's own simulation."""
        cost = self._task.cost
        loop = self._verdict.found.worst_in("cost").loop
        if not (isinstance(cost, HorizonCost) and self.gains and self.stable and loop):
            return None
        response = crosscheck.step_response(loop, self.gains, cost.samples)
        return response and cost.of_response(response, loop.process.h)

    def _table(self) -> Table:
        return summary.table(self._task, self._verdict)

    def _panels(self) -> dict[str, list[Any]]:
        from control_tuning.views import plots

        return plots.tuning_panels(self._task, self._verdict)

    def _steps(self) -> list[Block]:
        if self._verdict.search is None:
            return super()._steps()
        return [summary.search_table(self._verdict.search, self._task.cost)]

    def _method(self) -> str:
        return summary.method_text(self._task.cost, self.method)


def verdict_of(tuning: Tuning) -> Verdict:
    """The record behind a result, with its coded notes."""
    return tuning._verdict


def cautions_of(tuning: Tuning) -> list[str]:
    return summary.cautions(tuning._task, tuning._verdict)
