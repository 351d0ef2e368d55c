"""`tune` and `evaluate`."""

from collections.abc import Mapping, Sequence
from typing import Any, Never

from control_tuning.api.checking import read_settings, read_task
from control_tuning.api.devices import read_gains
from control_tuning.api.keywords import CostChoice, Keywords, Numbers, Ranges, refuse_unknown
from control_tuning.api.result import Tuning
from control_tuning.assess.advice import judge
from control_tuning.design.choice import design
from control_tuning.model.controller import PID
from eqsolve.core.arrays import Seed
from eqsolve.core.errors import InputError
from eqsolve.present.display import recorded


@recorded
def tune(
    plant: Any = None,
    *,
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
    polish: bool = True,
    rng: Seed = 0,
    options: Mapping[str, Any] | None = None,
    **unknown: Never,
) -> Tuning:
    """Find PID gains that are stable and within the limits, at the least cost.

    A limit that you state is never relaxed. A default one is, with a note, if no gains can meet it;
    `math.inf` lifts it. For every keyword that describes the loop, None means the default.

    Parameters
    ----------
    plant : str, (num, den), python-control system or Fit
        A transfer function in s or z, such as "exp(-2s)/(10s+1)", or matrices; its coefficients; or a model.
        A constant with a range, as in "1.6 <= K <= 2.4; K/(s+1)^3", is uncertain.
    also : list of plants, optional
        Further plants on which the same gains must work. Limits and cost apply to the worst case.
    form : str, optional
        The controller whose own law is tuned, and whose names `settings` has: parallel (the default),
        standard, series, band, simulink, siemens, rockwell, arduino, simple-pid, marlin, klipper, esphome
        or wpilib.
    span : (measurement, output), optional
        The two spans, for a form that works in percent.
    derivative_on : {"error", "measurement"}, optional
        "measurement" makes c = 0, so that a setpoint step gives no kick.
    preset : {"servo"}, optional
        A ready-made experiment in place of a plant. Other keywords override its settings.
    controller : {"pid", "pi", "pd", "p"}
        The terms that the controller has.
    cost : {"balanced", "iae", "ise", "itae", "load-iae", "weighted"} or callable
        What is minimised. "balanced" is the geometric mean of the setpoint IAE and the load IAE. A function
        of your own receives `Responses` and returns a number.
    delay : float, optional
        Dead time to add to the plant, in seconds.
    sample_time : float, optional
        Of a digital loop, in seconds.
    limit : float or (low, high), optional
        The actuator's range, measured from the operating point.
    anti_windup : bool, optional
        Whether the integral stops at that limit. On by default, except in the preset.
    step : float, optional
        The size of the setpoint step, which matters with `limit`. 1 by default.
    filter : float, optional
        N in tf = kd / (kp N). 10 by default, unless your limits need another; "weighted" has no filter.
    setpoint_weights : bool or (b, c), optional
        True tunes b and c too, and a pair fixes them. Both are 1 by default.
    ms, mt : float, optional
        Upper limits on the peaks of the sensitivity (1.6 by default) and the complementary sensitivity.
    overshoot : float, optional
        An upper limit in percent. 10 by default with the cost "balanced".
    settling : float, optional
        An upper limit on the time to stay within 2%, in seconds.
    rise_time : float, optional
        An upper limit on the time from 10 to 90%, in seconds.
    load_peak : float, optional
        An upper limit on the output after a unit load step.
    max_control : float, optional
        An upper limit on the control signal after the setpoint step.
    bandwidth : float, optional
        An upper limit on the gain crossover, in rad/s. By default it is derived from the plant.
    noise_gain : float, optional
        An upper limit on the controller's gain at high frequency.
    phase_margin, gain_margin : float, optional
        Lower limits: in degrees, and as a ratio in both directions.
    weights : four floats, optional
        w1 to w4 of the cost "weighted", which has no default limits.
    box : three pairs (low, high), optional
        The ranges of kp, ki and kd for that cost.
    horizon : float, optional
        The length of its step response, in seconds.
    penalty : {"falls", "all"}, optional
        Whether w4 charges the falls of the output (the default), or all its changes.
    method : str
        The optimiser: one of `eqsolve.optimize.METHODS`.
    polish : bool
        Whether a local search follows it.
    rng : int or numpy.random.Generator
        The seed.
    options : dict, optional
        The optimiser's settings, as in `eqsolve.optimize.minimize`.

    Returns
    -------
    Tuning
        Check `feasible` before you use `gains`.

    Raises
    ------
    InputError
        If the plant or a keyword cannot be used, or a keyword is unknown.

    Examples
    --------
    >>> tune("exp(-2s)/(10s+1)", controller="pi", ms=1.4).feasible
    True
    """
    refuse_unknown(unknown)
    task = read_task(plant, Keywords.among(locals()))
    settings = read_settings(method, polish, options, rng)
    return Tuning(task, design(task, settings), plant)


@recorded
def evaluate(
    plant: Any = None,
    gains: PID | Sequence[float | str] | Mapping[str, Any] | None = None,
    *,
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
    setpoint_weights: None = None,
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
    **unknown: Never,
) -> Tuning:
    """Judge your own gains by the measures of `tune`.

    Parameters
    ----------
    plant : str, (num, den), python-control system or Fit
        As in `tune`.
    gains : PID, sequence or dict
        The parallel gains; or with `form`, that form's settings, in order or by name.
    preset, controller, cost, delay, sample_time, limit, anti_windup, step
        The loop and its cost, as in `tune`.
    also, form, span, derivative_on
        Further plants and the controller's law, as in `tune`.
    ms, mt, bandwidth, noise_gain, phase_margin, gain_margin : float, optional
        Limits in frequency, as in `tune`.
    overshoot, settling, rise_time, load_peak, max_control : float, optional
        Limits in time, as in `tune`.
    weights, box, horizon, penalty
        For the cost "weighted", as in `tune`.
    filter : float, optional
        N, for settings of a form that do not give their filter.
    setpoint_weights : None
        This is for tuning. Put b and c in `gains`.

    Returns
    -------
    Tuning
        Its `feasible` refers to the limits that you state; the defaults of `tune` do not apply.

    Raises
    ------
    InputError
        If the plant, the gains or a keyword cannot be used, or a keyword is unknown.

    Examples
    --------
    >>> evaluate("exp(-2s)/(10s+1)", PID(kp=10)).stable
    False
    """
    if gains is None or not (form or isinstance(gains, PID)):
        raise InputError(
            "Give the gains as control_tuning.PID(kp, ki, kd, tf), or as the settings of a form."
        )
    if setpoint_weights is not None or (filter is not None and isinstance(gains, PID)):
        name = "filter" if setpoint_weights is None else "setpoint_weights"
        raise InputError(f"{name} is for tuning. Put tf, b and c in the gains themselves.")
    refuse_unknown(unknown)
    task = read_task(plant, Keywords.among(locals()))
    return Tuning(task, judge(task, read_gains(task, gains)), plant)
