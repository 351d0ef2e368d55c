"""`compare`: our gains beside the classical rules, or optimisers beside each other."""

from collections.abc import Mapping, Sequence
from typing import Any, Never

from control_tuning.api.checking import read_settings, read_task
from control_tuning.api.keywords import CostChoice, Keywords, Numbers, Ranges, refuse_unknown
from control_tuning.api.result import Tuning
from control_tuning.assess.costs import HorizonCost
from control_tuning.assess.task import Task
from control_tuning.design.contest import against_rules, among_optimisers
from control_tuning.records.verdict import Contest
from control_tuning.views import comparison as view
from control_tuning.views.notes import worded
from eqsolve.core.arrays import Seed, seeds
from eqsolve.core.errors import InputError, count
from eqsolve.core.parallel import Workers
from eqsolve.core.plain import strict
from eqsolve.present.blocks import Block, Table
from eqsolve.present.display import Displayed, recorded

_OPTIMISERS = ("pso", "qpso", "bqpso")
_MOST_RUNS = 1000


class Comparison(Displayed):
    """Several tunings of one loop.

    Attributes
    ----------
    rows : list of dict
        One for each rule or optimiser, with `method`, the keys of `Tuning.to_dict()`, and the `reason` if
        it gave no gains. Optimisers also have `median_cost`, `worst_cost`, `runs` and `seconds`.
    tunings : dict of Tuning
        The result of each that gave gains; for an optimiser, that of its best run.
    notes : list of str
        What you should know beyond the figures.
    """

    _title = "PID tunings, compared"

    def __init__(self, task: Task, contest: Contest, plant_given: Any) -> None:
        self._task = task
        self._contest = contest
        self.rows: list[dict[str, Any]] = [view.as_row(task, entry) for entry in contest.entries]
        self.tunings: dict[str, Tuning] = {
            name: Tuning(task, verdict, plant_given) for name, verdict in contest.with_gains.items()
        }
        self.notes: list[str] = worded(contest.notes)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return strict({"plant": str(self._task.nominal.plant), "rows": self.rows, "notes": self.notes})

    def _table(self) -> Table:
        return view.table(self._contest)

    def _blocks(self) -> list[Block]:
        return view.blocks(self._task, self._contest)

    def _panels(self) -> dict[str, list[Any]]:
        from control_tuning.views import plots

        return plots.comparison_panels(self._task, self._contest)

    def _steps(self) -> list[Block]:
        return view.steps(self._task, self._contest)

    def _method(self) -> str:
        return view.method_text(self._task, self._contest)


def contest_of(comparison: Comparison) -> Contest:
    """The record behind a result, with every run's history."""
    return comparison._contest


def _method_names(methods: str | Sequence[str] | None) -> list[str]:
    if methods is None:
        return list(_OPTIMISERS)
    names = [methods] if isinstance(methods, str) else list(methods)
    if not names:
        raise InputError("Name at least one method to compare.")
    return names


@recorded
def compare(
    plant: Any = None,
    *,
    methods: str | Sequence[str] | None = None,
    runs: int = 10,
    workers: Workers = 1,
    preset: str | None = None,
    also: Sequence[Any] | str | None = None,
    form: str | None = None,
    span: Numbers | None = None,
    derivative_on: str | None = None,
    controller: str | None = "pid",
    cost: CostChoice | None = "balanced",
    delay: float | None = None,
    sample_time: float | None = None,
    limit: float | Numbers | None = None,
    anti_windup: bool | None = None,
    step: float | None = None,
    filter: float | None = None,
    setpoint_weights: bool | Numbers | None = None,
    ms: float | None = None,
    mt: float | None = None,
    overshoot: float | None = None,
    settling: float | None = None,
    rise_time: float | None = None,
    load_peak: float | None = None,
    max_control: float | None = None,
    bandwidth: float | None = None,
    noise_gain: float | None = None,
    phase_margin: float | None = None,
    gain_margin: float | None = None,
    weights: Numbers | None = None,
    box: Ranges | None = None,
    horizon: float | None = None,
    penalty: str | None = None,
    method: str = "bqpso",
    polish: bool | None = None,
    rng: Seed = 0,
    options: Mapping[str, Any] | None = None,
    **unknown: Never,
) -> Comparison:
    """Set our gains beside those of the classical rules, or optimisers beside each other.

    Optimisers are compared if `methods` is given or the cost is "weighted".

    Parameters
    ----------
    plant : str, (num, den), python-control system or Fit
        As in `tune`.
    methods : sequence of str, optional
        The optimisers to compare. For the cost "weighted", pso, qpso and bqpso by default.
    runs : int
        Of each optimiser.
    workers : int or callable
        The number of processes for those runs, or a function like `map`.
    preset, controller, cost, delay, sample_time, limit, anti_windup, step, filter, setpoint_weights
        The loop and its cost, as in `tune`.
    also, form, span, derivative_on
        Further plants and the controller's law, as in `tune`.
    ms, mt, bandwidth, noise_gain, phase_margin, gain_margin : float, optional
        Limits in frequency, as in `tune`.
    overshoot, settling, rise_time, load_peak, max_control : float, optional
        Limits in time, as in `tune`.
    weights, box, horizon, penalty
        For the cost "weighted", as in `tune`.
    method : str
        The optimiser that finds our gains, to set beside the rules.
    polish : bool, optional
        By default our gains are polished, and the runs of compared optimisers are not.
    rng, options
        As in `tune`.

    Returns
    -------
    Comparison
        Its first row is our tuning, or the first optimiser.

    Raises
    ------
    InputError
        If the plant or a keyword cannot be used, or a keyword is unknown.
    """
    refuse_unknown(unknown)
    task = read_task(plant, Keywords.among(locals()))
    if methods is None and not isinstance(task.cost, HorizonCost):
        settings = read_settings(method, polish is not False, options, rng)
        return Comparison(task, against_rules(task, settings), plant)
    rivals = [read_settings(name, bool(polish), options, rng) for name in _method_names(methods)]
    run_seeds = seeds(rng, count("runs", runs, most=_MOST_RUNS))
    return Comparison(task, among_optimisers(task, rivals, run_seeds, workers), plant)
