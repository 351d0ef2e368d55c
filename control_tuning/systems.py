"""Our loop as python-control systems. Dead time becomes a Pade approximation here, and nowhere else."""

from typing import Any

import numpy as np
from numpy.polynomial import Polynomial

from control_tuning.controller import PID, polynomials
from control_tuning.process import Process
from eqsolve.arrays import Floats


def plant(process: Process, pade_order: int) -> Any:
    import control

    model = process.plant
    if not process.h:
        rational = control.tf(model.num, model.den)
        return rational * control.tf(*control.pade(model.delay, pade_order)) if pade_order else rational
    a, b, c, d = process.sampled
    sampled = (
        control.tf(model.num, model.den, model.dt)
        if model.dt
        else control.tf(control.ss(a, b[:, None], c, d, process.h))
    )
    return sampled * control.tf([1], np.eye(1, process.lag + 1)[0], process.h)


def _in_z(polynomial: Floats, order: int, h: float) -> Floats:
    """z^order times the polynomial at s = (1 - 1/z)/h."""
    delayed = Polynomial(polynomial[::-1])(Polynomial([1 / h, -1 / h])).coef
    return np.append(delayed, np.zeros(order + 1 - len(delayed)))


def _paths(gains: PID, h: float) -> list[Floats]:
    """The numerators from -y and from r, and their common denominator."""
    paths = [polynomials(gains)[0], *polynomials(gains, reference=True)]
    order = max(map(len, paths)) - 1
    return [_in_z(path, order, h) for path in paths] if h else paths


def controller(gains: PID, h: float) -> Any:
    import control

    num, _, den = _paths(gains, h)
    return control.tf(num, den, h)


def closed_loop(system: Any, gains: PID, h: float) -> Any:
    import control

    num, reference, den = _paths(gains, h)
    top, bottom = system.num[0][0], system.den[0][0]
    return control.tf(
        np.polymul(reference, top), np.polyadd(np.polymul(den, bottom), np.polymul(num, top)), h
    )
