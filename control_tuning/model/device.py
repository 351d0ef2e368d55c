"""The controller that is to run the gains: a form, with the choices that the form leaves open."""

import math
from dataclasses import dataclass

import numpy as np

from control_tuning.model.controller import KD, KI, KP, PID, TF, B, C, as_row
from control_tuning.model.forms import PARALLEL, Form
from eqsolve.core.arrays import Floats

_DOUBLE_ZERO = 1e-9  # a discriminant this far below zero is rounding


@dataclass(frozen=True)
class Device:
    """A form's own gains are the parallel ones, except in the series form: K, K/Ti and K Td."""

    form: Form = PARALLEL
    h: float = 0.0
    span_ratio: float = 1.0  # the measurement's span over the output's
    has_spans: bool = False  # without them, the plant is in percent already

    @property
    def fixed_filter(self) -> float | None:
        return self.form.filter_time(self.h) if self.form.filter_time else None

    def filtered(self, own: Floats, ratio: float) -> Floats:
        """Rows of own gains with the filter that they have at N = `ratio`."""
        rows = own.copy()
        if self.fixed_filter is not None:
            rows[:, TF] = np.where(rows[:, KD] == 0, 0.0, self.fixed_filter)
        elif ratio < math.inf:
            kp = np.abs(rows[:, KP])
            np.divide(np.abs(rows[:, KD]), kp * ratio, out=rows[:, TF], where=kp != 0)
        return rows

    def in_parallel(self, own: Floats) -> Floats:
        if not self.form.is_series:
            return own
        gain, integral, derivative, tf = own[:, :B].T
        td = np.divide(derivative, gain, out=np.zeros(len(own)), where=gain != 0)
        rows = own.copy()
        rows[:, KP] = gain + integral * (td - tf)
        rows[:, KD] = derivative - rows[:, KP] * tf
        # With its derivative on the measurement, the setpoint passes through K (1 + 1/(Ti s)) alone.
        np.divide(gain, rows[:, KP], out=rows[:, B], where=(rows[:, C] == 0) & (rows[:, KP] != 0))
        return rows

    def own_gains(self, gains: PID, ratio: float) -> Floats | None:
        """The inverse of `in_parallel`, for one controller. None if it has no series form."""
        row = as_row(gains)
        if not self.form.is_series:
            return row
        # The numerator is K Td s^2 + K (1 + Td/Ti) s + K/Ti, and either of its zeros could be the one at Td.
        derivative = gains.kd + gains.kp * gains.tf
        middle = gains.kp + gains.ki * gains.tf
        discriminant = middle**2 - 4 * derivative * gains.ki
        if discriminant < -_DOUBLE_ZERO * middle**2:
            return None
        if gains.tf and ratio < math.inf:
            gain = derivative / (gains.tf * ratio)
        else:
            gain = (middle + math.copysign(math.sqrt(max(discriminant, 0.0)), middle)) / 2
        row[[KP, KI, KD, B]] = gain, gains.ki, derivative, 1.0
        return row
