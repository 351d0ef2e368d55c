"""`identify`: a model from a logged test."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from control_tuning.api.fit import Fit
from control_tuning.logs.identification import FORMS, fit_model
from control_tuning.logs.reading import read_log, read_table
from eqsolve.core.errors import one_of
from eqsolve.present.display import recorded


@recorded
def identify(
    path: Any,
    *,
    columns: str | Sequence[str | int] | None = None,
    model: str = "auto",
    input_before: float | None = None,
    time_unit: str | None = None,
) -> Fit:
    """Fit a model with dead time to a logged test. The input may be any sequence; it is held between rows.

    Parameters
    ----------
    path : str, path, data frame, dict or arrays
        A text or xlsx file, named columns, or arrays (time, input, output).
    columns : str or sequence, optional
        The time, input and output, by name or by number (from 1, or from 0 if 0 is among them). By default
        they are guessed.
    model : {"auto", "fopdt", "sopdt", "integrating"}
        "auto" takes the simplest that the data supports.
    input_before : float, optional
        The steady input before the log began. By default it is the first one logged, or 0 if the input
        never changes.
    time_unit : {"us", "ms", "s", "min", "h", "d"}, optional
        The unit of the times, where the header does not say. Results are in seconds.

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
    with np.errstate(all="ignore"):
        log = read_log(read_table(path), columns, input_before, time_unit)
        return Fit(fit_model(log, forms))
