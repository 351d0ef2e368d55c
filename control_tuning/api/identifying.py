"""`identify`: a model from a logged test."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from control_tuning.api.fit import Fit
from control_tuning.api.keywords import Numbers, numbers
from control_tuning.logs.formats.sources import read_table
from control_tuning.logs.headings import SECONDS
from control_tuning.logs.identification import FORMS
from control_tuning.logs.refitting import fit_table
from control_tuning.logs.samples import Request
from control_tuning.model.controller import PID
from eqsolve.core.errors import InputError, one_of, real
from eqsolve.present.display import recorded


def _step(value: Any) -> tuple[float, float]:
    given = np.array(value, dtype=object).ravel().tolist()
    size, moment = numbers("input_step", [*given, 0] if len(given) == 1 else given, (2,), "a size and a time")
    if size == 0 or moment < 0:
        raise InputError("input_step needs a size that is not zero, and a time that is not negative.")
    return float(size), float(moment)


def _window(value: Any) -> tuple[float, float]:
    start, end = numbers("window", value, (2,), "a pair (start, end)", infinite=True).tolist()
    return start, real("The end of the window", end, above=start, infinite=True)


def _gains(value: Any) -> PID:
    if isinstance(value, PID):
        return value
    given = np.array(value, dtype=object).ravel().tolist()
    if not 1 <= len(given) <= 3:
        raise InputError("logged_gains must be kp, ki and kd.")
    return PID(*given)


@recorded
def identify(
    path: Any,
    *,
    columns: str | Sequence[str | int] | Mapping[str, str | int] | None = None,
    model: str = "auto",
    input_before: float | None = None,
    time_unit: str | None = None,
    interval: float | None = None,
    input_step: float | Numbers | None = None,
    window: Numbers | None = None,
    logged_gains: PID | Numbers | None = None,
) -> Fit:
    """Fit a model with dead time to a logged test. The input may be any sequence; it is held between rows.

    Parameters
    ----------
    path : str, path, data frame, dict or arrays
        A text, xlsx or mat file, named columns, or arrays (time, input, output).
    columns : str, sequence or dict, optional
        The time, input and output, by name or by number (from 1, or from 0 if 0 is among them). A dict
        gives any of "time", "input", "output" and "setpoint". The rest are guessed.
    model : {"auto", "fopdt", "sopdt", "integrating"}
        "auto" takes the simplest that the data supports.
    input_before : float, optional
        The steady input before the log began. By default it is the first one logged, or 0 if the input
        never changes.
    time_unit : {"ns", "us", "ms", "s", "min", "h", "d"}, optional
        The unit of the times, where the header does not say. Results are in seconds.
    interval : float, optional
        The seconds between rows, where there is no time column.
    input_step : float or (size, time), optional
        The step that was made, where there is no input column. At the first row by default.
    window : (start, end), optional
        The part to use, in seconds from the first row.
    logged_gains : PID or (kp, ki, kd), optional
        The controller that ran, for a log of setpoint and output alone.

    Returns
    -------
    Fit
        The model, which `tune` accepts as a plant.

    Raises
    ------
    InputError
        If the log cannot be read, or can be read in two ways. The message names the place and the fix.
    """
    forms = FORMS[one_of("model", model, FORMS)]
    if input_step is not None and logged_gains is not None:
        raise InputError("input_step and logged_gains each give the input. Keep one.")
    if interval is not None and time_unit is not None:
        raise InputError("interval is in seconds, so leave out time_unit.")
    stands_in = any(value is not None for value in (interval, input_step, logged_gains))
    is_in_order = isinstance(path, tuple) and len(path) == 3 and not stands_in
    request = Request(
        columns=(1, 2, 3) if is_in_order and columns is None else columns,
        input_before=None if input_before is None else real("input_before", input_before),
        time_unit=None if time_unit is None else one_of("time_unit", time_unit, SECONDS),
        interval=None if interval is None else real("interval", interval, above=0),
        input_step=None if input_step is None else _step(input_step),
        window=None if window is None else _window(window),
        logged_gains=None if logged_gains is None else _gains(logged_gains),
    )
    try:
        with np.errstate(all="ignore"):
            return Fit(fit_table(read_table(path), request, forms))
    except MemoryError:
        raise InputError("The log does not fit in memory. Keep one test, or every tenth row.") from None
