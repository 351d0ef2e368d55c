"""`identify`, and the fitted model that it returns."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from control_tuning.exchange.reading import typeset
from control_tuning.logs.fitting import FORMS, Estimate, Fitter, Form
from control_tuning.logs.formats.table import read_table
from control_tuning.logs.record import Record, read_record
from eqsolve.core.arrays import Floats
from eqsolve.core.errors import one_of
from eqsolve.present.blocks import Block, Cell, Formulas, Notes, Table, strict
from eqsolve.present.display import Displayed, recorded

_CONFIDENCE = 0.95


def _lags(form: Form, total: float, shape: float) -> Floats:
    """The time constants; for an oscillatory model, 1 / (natural frequency) twice."""
    if form is not Form.SECOND_ORDER:
        return np.array([] if form is Form.INTEGRATOR else [total])
    if shape > 0.25:
        return np.full(2, total * math.sqrt(shape))
    return total * (1 + np.array([1, -1]) * math.sqrt(1 - 4 * shape)) / 2


class Fit(Displayed):
    """A model fitted to a log. `tune` accepts it. Every key of `to_dict()` is also an attribute.

    `uncertainty` holds the half-widths of 95% intervals. `time`, `output` and `fitted` hold the curves.
    """

    _title = "A model fitted to a test"

    def __init__(self, record: Record, estimate: Estimate, step: float) -> None:
        from scipy.special import stdtrit

        form, (total, shape, self.delay, self.gain, self.baseline) = estimate.form, estimate.values.tolist()
        self._record, self._step, self.rmse, self.fitted = record, step, estimate.rmse, estimate.fitted
        self.time, self.output = (part[~np.isnan(record.output)] for part in (record.time, record.output))
        self.model = "integrating" if form.integrating else "fopdt" if form is Form.FIRST_ORDER else "sopdt"
        lags = _lags(form, total, shape)
        self.time_constants: list[float] = lags.tolist()
        self.damping = 0.5 / math.sqrt(shape) if shape > 0.25 else None
        self.input_before, self.columns = record.input_before, record.names
        slopes = np.array(
            [
                lags / (total or 1) if total else np.ones(len(lags)),
                (_lags(form, total, shape + 1e-7) - lags) / 1e-7,
            ]
        )
        variances = [
            *estimate.covariance.diagonal()[2:],
            *(slopes * (estimate.covariance[:2, :2] @ slopes)).sum(axis=0),
        ]
        reach = stdtrit(max(estimate.independent - len(form.value) - 2, 1), (1 + _CONFIDENCE) / 2)
        delay, gain, baseline, *rest = (reach * np.sqrt(np.abs(variances))).tolist()
        self.uncertainty: dict[str, Any] = {
            "gain": gain,
            "time_constants": rest,
            "delay": delay,
            "baseline": baseline,
        }
        factors = ["s"] * form.integrating + [f"({lag:.7g}*s + 1)" for lag in lags if lag > 1e-6 * step]
        if self.damping:
            factors = [f"({shape * total**2:.7g}*s^2 + {total:.7g}*s + 1)"]
        bottom = factors[0] if len(factors) == 1 else f"({'*'.join(factors)})"
        self.plant = f"{self.gain:.7g}{f'*exp(-{self.delay:.7g}*s)' * (self.delay > 1e-6 * step)}/{bottom}"
        self.responds = abs(self.gain) > gain or np.ptp(self.fitted) > 3 * self.rmse
        self.notes = [*record.notes, *self._warnings(total, estimate.independent)]

    def _warnings(self, total: float, independent: float) -> Iterator[str]:
        record, swing = self._record, float(np.ptp(self.fitted))
        after = record.time[-1] - record.time[record.input != record.input_before][0]
        needed = self.delay + 3 * max(total, self.time_constants[0] / self.damping if self.damping else 0)
        if not self.responds:
            yield (
                "The log is too noisy, or the output does not follow this input: "
                "even the gain's sign is in doubt."
            )
            return
        if self.model == "integrating":
            yield (
                "The model is an integrator. If the output would level off in time, "
                "the test is too short to show it."
            )
        elif after < needed:
            yield (
                f"The test is too short to fix the gain and time constant well: it ends {after:.3g} s after "
                f"the input first moves, and the model needs {needed:.3g} s to settle."
            )
        elif total < self._step:
            yield "The output settles within a sample, so the log is too coarse to fix the time constant."
        doubts = [self.uncertainty["gain"] / abs(self.gain)]
        if self.model == "fopdt":
            doubts.append(self.uncertainty["time_constants"][0] / self.time_constants[0])
        if 10 * independent < len(self.fitted) and self.rmse > 0.03 * swing:
            yield (
                "The model misses the data in a pattern: a disturbance, a nonlinearity or a wrong form. "
                "Look at the plot."
            )
        elif self.rmse > 0.15 * swing or (max(doubts) > 0.25 and after >= needed):
            yield "The log is too noisy to fix the model well. Repeat the test with a larger step."

    def _caution(self, crossover: float) -> list[str]:
        """A note for a loop that is faster than the log can vouch for."""
        blur = self._step + self.uncertainty["delay"]
        if not crossover * blur > 0.5:
            return []
        return [
            f"The loop crosses over at {crossover:.3g} rad/s, but the log fixes the dead time only to about "
            f"{blur:.2g} s. A bandwidth of {0.3 / blur:.2g} (--bandwidth) is safer."
        ]

    def to_dict(self) -> dict[str, Any]:
        keys = (
            "model",
            "gain",
            "time_constants",
            "damping",
            "delay",
            "baseline",
            "rmse",
            "uncertainty",
            "plant",
        )
        return strict(
            {key: getattr(self, key) for key in (*keys, "responds", "input_before", "columns", "notes")}
        )

    def _table(self) -> Table:
        errors, label = self.uncertainty, "1 / natural frequency, s" if self.damping else "time constant, s"
        lags = list(zip(self.time_constants, errors["time_constants"], strict=True))[
            : 1 if self.damping else 2
        ]
        rows: list[tuple[Cell, ...]] = [
            ("gain", self.gain, errors["gain"]),
            *((label, *pair) for pair in lags),
        ]
        rows += [("damping", self.damping, None)] if self.damping else []
        rows += [
            ("dead time, s", self.delay, errors["delay"]),
            ("baseline", self.baseline, errors["baseline"]),
        ]
        return Table("", ["parameter", "value", "uncertainty (95%)"], [*rows, ("RMSE", self.rmse, None)])

    def _blocks(self) -> list[Block]:
        formula = Formulas(
            f"Fitted model ({self.model})", [f"G(s) = {self.plant}"], [f"G(s) = {typeset(self.plant)}"]
        )
        return [formula, self._table(), Notes(self.notes)]

    def _panels(self) -> dict[str, list[Any]]:
        from control_tuning.views.plots import fit_panels

        return fit_panels(self)

    def _method(self) -> str:
        return (
            "Gain, time constants, dead time and baseline are fitted by least squares to the model's exact "
            "response, with the input held between rows. "
            "The intervals allow for residuals that are correlated."
        )


@recorded
def identify(
    path: Any,
    *,
    columns: Any = None,
    model: str = "auto",
    input_before: float | None = None,
    time_unit: str | None = None,
) -> Fit:
    """Fit a model with dead time to a logged test. The input may be any sequence; it is held between rows.

    path: a text or xlsx file, a data frame, or arrays (time, input, output).
    columns: the time, input and output, by name or by number (from 1, or from 0 if 0 is among them).
    model: "fopdt", "sopdt", "integrating", or "auto" for the simplest that the data supports.
    input_before: the steady input before the log began.
    time_unit: "us", "ms", "s", "min", "h" or "d", where the header does not say. Results are in seconds.
    """
    forms = FORMS[one_of("model", model, FORMS)]
    with np.errstate(all="ignore"):
        record = read_record(read_table(path), columns, input_before, time_unit)
        fitter = Fitter(record)
        return Fit(record, fitter.simplest(forms), fitter.step)
