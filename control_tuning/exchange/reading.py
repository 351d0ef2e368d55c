"""Text, coefficient lists, python-control systems and fitted models -> Family."""

import dataclasses
from typing import Any

import numpy as np

from control_tuning.exchange import precision
from control_tuning.exchange.matrices import continuous_plant
from control_tuning.exchange.ratios import EXAMPLE
from control_tuning.exchange.text import from_text
from control_tuning.model.exact import exact
from control_tuning.model.family import Family
from control_tuning.model.plant import MAX_ORDER, Plant
from eqsolve.core.arrays import Floats
from eqsolve.core.errors import InputError, real
from eqsolve.model.graph import NotRepresentable


def _coefficients(values: Any) -> Floats:
    items = np.array(values, dtype=object).ravel()
    return np.trim_zeros(np.array([real("A coefficient of the plant", value) for value in items]), "f")


def _from_control(system: Any) -> Plant:
    import control

    if not isinstance(system, control.TransferFunction | control.StateSpace):
        raise InputError(
            f"A {type(system).__name__} cannot be tuned. Give a TransferFunction or a StateSpace."
        )
    if not system.issiso():
        raise InputError("The plant is multi-input or multi-output. Choose one loop, as in plant[0, 0].")
    if system.dt is True:
        raise InputError(
            "The discrete plant has no sample time. Give it one, as in control.tf(num, den, 0.1)."
        )
    dt = float(system.dt or 0)
    if isinstance(system, control.TransferFunction):
        num = _coefficients(system.num[0][0])
        den = _coefficients(system.den[0][0])
        return precision.from_coefficients(num, den, dt) if dt else Plant(num, den)
    matrices = (system.A, system.B, system.C, system.D)
    if system.nstates > MAX_ORDER or not all(np.isfinite(part).all() for part in matrices):
        raise InputError(f"The plant's matrices must be finite, with at most {MAX_ORDER} states.")
    if dt:
        return precision.from_matrices(system.A, system.B, system.C, system.D.item(), dt)
    return continuous_plant(*map(exact, matrices))


def _from_any(plant: Any) -> Plant:
    if isinstance(plant, Plant):
        return plant
    if isinstance(plant, tuple | list) and len(plant) == 2:
        num, den = plant
        return Plant(_coefficients(num), _coefficients(den))
    if hasattr(plant, "ninputs"):  # tells a python-control system without importing that slow package
        return _from_control(plant)
    raise InputError(
        f"Give the plant as text, {EXAMPLE}; as (num, den) lists; or as a python-control system."
    )


def read_family(plant: Any, delay: float | None = None, sample_time: float | None = None) -> Family:
    """`delay` is added to any dead time that the plant already has. `sample_time` is for a text in z."""
    plant = getattr(plant, "plant", plant)  # a result stands for its plant
    try:
        found = from_text(plant, sample_time) if isinstance(plant, str) else Family(_from_any(plant))
    except (OverflowError, NotRepresentable):
        raise InputError(
            "The plant's numbers are beyond the range of floating point. Choose other units."
        ) from None
    added = 0.0 if delay is None else real("delay", delay)
    if added == 0:
        return found
    # A negative delay is passed on alone, so that it is refused even where the plant's own would cover it.
    total = added + found.nominal.delay if added > 0 else added
    nominal = dataclasses.replace(found.nominal, delay=total, text="")
    return dataclasses.replace(found, nominal=nominal, added_delay=added)
