"""What `identify` returns."""

import dataclasses
from typing import Any

from control_tuning.records.logs import FittedModel
from control_tuning.views import fit as view
from eqsolve.core.arrays import Floats
from eqsolve.present.blocks import Block, Table
from eqsolve.present.display import Displayed


class Fit(Displayed):
    """A model fitted to a log. `tune` accepts it. Every key of `to_dict()` is also an attribute.

    Attributes
    ----------
    model : str
        "fopdt", "sopdt" or "integrating".
    plant : str
        The model as a transfer function in s.
    gain, delay, baseline : float
        The dead time is in seconds. The baseline is the output before the input moved.
    time_constants : list of float
        In seconds. For an oscillatory model, 1 / (natural frequency) twice.
    damping : float or None
        Of an oscillatory model.
    uncertainty : dict
        The half-widths of 95% intervals for `gain`, `time_constants`, `delay` and `baseline`.
    rmse : float
        The root mean square of the residuals.
    responds : bool
        False if even the gain's sign is in doubt.
    input_before : float
        The steady input before the log began.
    columns : list of str
        The names of the time, the input and the output.
    time_unit : str
        The unit that the log's times were taken to be in.
    time, output, fitted : ndarray
        The measured curve, and the model's.
    notes : list of str
        Every choice that was made in reading the log, and any doubts about the fit.
    """

    _title = "A model fitted to a test"

    def __init__(self, record: FittedModel) -> None:
        self._record = record
        self.model: str = record.model
        self.plant: str = record.plant
        self.gain: float = record.gain
        self.delay: float = record.delay
        self.baseline: float = record.baseline
        self.time_constants: list[float] = list(record.time_constants)
        self.damping: float | None = record.damping
        self.uncertainty: dict[str, Any] = dataclasses.asdict(record.uncertainty)
        self.rmse: float = record.rmse
        self.responds: bool = record.responds
        self.input_before: float = record.log.input_before
        self.columns: list[str] = list(record.log.names)
        self.time_unit: str = record.log.time_unit
        self.time: Floats = record.time
        self.output: Floats = record.output
        self.fitted: Floats = record.fitted
        self.notes: list[str] = view.notes(record)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints under "fit"."""
        return view.as_dict(self._record)

    def _table(self) -> Table:
        return view.table(self._record)

    def _blocks(self) -> list[Block]:
        return view.blocks(self._record)

    def _panels(self) -> dict[str, list[Any]]:
        from control_tuning.views import plots

        return plots.fit_panels(self._record)

    def _method(self) -> str:
        return view.METHOD


def record_of(fit: Fit) -> FittedModel:
    return fit._record
