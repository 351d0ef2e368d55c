"""Our loop as python-control systems. Dead time becomes a Pade approximation here, and nowhere else.

A digital system is a transfer function where its coefficients in z can hold it, and otherwise in state
space. Every system is given its time base, so that python-control's default has no say.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from control_tuning.frequency.nyquist import Nyquist
from control_tuning.model.controller import PID, polynomials, response
from control_tuning.model.plant import StateSpace
from control_tuning.model.process import Process
from control_tuning.model.scales import working_frequency
from eqsolve.core.arrays import Floats
from eqsolve.core.errors import InputError

_TOLERANCE = 1e-5  # on a transfer function's frequency response
_NEGLIGIBLE = 1e-2  # below this share of its usual size, a response is held to an absolute tolerance
_MOST_FREQUENCIES = 500
_MOST_POLES = 300  # that are found to check a transfer function
_MOST_DELAY_STATES = 5000


class _Fraction(NamedTuple):
    num: Floats
    den: Floats

    def matches(self, angles: Floats, wanted: Any, usual: float) -> bool:
        """Whether these polynomials in z give the wanted response at these angles of the unit circle."""
        z = np.exp(1j * angles)
        with np.errstate(all="ignore"):
            error = np.abs(np.polyval(self.num, z) / np.polyval(self.den, z) - wanted)
            return not (error > _TOLERANCE * np.maximum(np.abs(wanted), _NEGLIGIBLE * usual)).any()


def _transfer_function(fraction: _Fraction, h: float) -> Any:
    import control

    return control.tf(fraction.num, fraction.den, h)


def _state_space(system: StateSpace, h: float) -> Any:
    import control

    return control.ss(system.a, system.b[:, None], system.c[None], system.d, h)


def _plant_fraction(process: Process, pade_order: int) -> _Fraction:
    import control

    model = process.plant
    if not process.h:
        num, den = control.pade(model.delay, pade_order) if pade_order else ([1.0], [1.0])
        return _Fraction(np.polymul(model.num, num), np.polymul(model.den, den))
    num, den = model.num, model.den
    if not model.dt:
        sampled = control.tf(_state_space(process.sampled, process.h))
        num, den = sampled.num[0][0], sampled.den[0][0]
    return _Fraction(num, np.append(den, np.zeros(process.lag)))


def _plant_states(process: Process) -> StateSpace:
    """The sampled plant, with a state for each sample of dead time."""
    system = process.sampled
    if not process.lag:
        return system
    if process.lag > _MOST_DELAY_STATES:
        raise InputError(
            "python-control cannot hold this system: a transfer function would lose its poles, and state "
            f"space would need {process.lag:,} states for the dead time. Use a longer sample time."
        )
    order = len(system.b)
    a = np.eye(order + process.lag, k=1)
    a[:order, : order + 1] = np.column_stack([system.a, system.b])
    b = np.zeros(len(a))
    b[-1] = 1.0
    c = np.concatenate([system.c, [system.d], np.zeros(process.lag - 1)])
    return StateSpace(a, b, c, 0.0)


def plant(process: Process, pade_order: int) -> Any:
    fraction = _plant_fraction(process, pade_order)
    if process.h:
        working = min(working_frequency(process.plant), 1 / process.h)
        slowest = process.plant.corners.min(initial=working)
        omega = np.geomspace(slowest / 30, 3 / process.h, _MOST_FREQUENCIES)
        with np.errstate(all="ignore"):
            wanted = process.response(omega)
        usual = float(np.median(np.abs(wanted[omega <= working])))
        if not fraction.matches(omega * process.h, wanted, usual):
            return _state_space(_plant_states(process), process.h)
    return _transfer_function(fraction, process.h)


def _in_z(polynomial: Floats, order: int, h: float) -> Floats:
    """z^order times the polynomial at s = (1 - 1/z)/h."""
    delayed = Polynomial(polynomial[::-1])(Polynomial([1 / h, -1 / h])).coef
    return np.append(delayed, np.zeros(order + 1 - len(delayed)))


def _paths(gains: PID, h: float) -> list[Floats]:
    """The numerators from -y and from r, and their common denominator."""
    paths = [polynomials(gains)[0], *polynomials(gains, reference=True)]
    order = max(map(len, paths)) - 1
    return [_in_z(path, order, h) for path in paths] if h else paths


def _controller_states(gains: PID, h: float, reference: bool = False) -> StateSpace:
    """The path from -y, or else from r, to u. The states are the integral and the derivative's filter."""
    b, c = (gains.b, gains.c) if reference else (1.0, 1.0)
    rate = gains.kd / (gains.tf + h)
    share = h / (gains.tf + h)
    used = np.array([gains.ki, gains.kd]) != 0
    return StateSpace(
        a=np.diag(np.array([1.0, 1 - share])[used]),
        b=np.array([h, c * share])[used],
        c=np.array([gains.ki, -rate])[used],
        d=b * gains.kp + gains.ki * h + c * rate,
    )


def controller(gains: PID, h: float) -> Any:
    num, _, den = _paths(gains, h)
    fraction = _Fraction(num, den)
    if h and num.any():
        corners = np.abs(np.roots(np.polymul(*polynomials(gains))))
        slowest = corners[corners > 0].min(initial=1 / h)
        angles = np.geomspace(slowest * h / 10, 3, _MOST_FREQUENCIES)
        wanted = response(gains, -np.expm1(-1j * angles) / h)
        if not fraction.matches(angles, wanted, abs(gains.kp)):
            return _state_space(_controller_states(gains, h), h)
    return _transfer_function(fraction, h)


def _closed_states(process: Process, gains: PID) -> StateSpace:
    from scipy.linalg import block_diag

    model = _plant_states(process)
    feedback = _controller_states(gains, process.h)
    reference = _controller_states(gains, process.h, reference=True)
    # u and y as functions of all the states and of r. Each may depend on the other within the sample.
    return_difference = 1 + feedback.d * model.d
    u = np.concatenate([-feedback.d * model.c, feedback.c, [reference.d]]) / return_difference
    y = np.concatenate([model.c, np.zeros(len(feedback.c) + 1)]) + model.d * u
    driven = np.vstack([np.outer(model.b, u), -np.outer(feedback.b, y)])
    driven[len(model.b) :, -1] += reference.b
    return StateSpace(block_diag(model.a, feedback.a) + driven[:, :-1], driven[:, -1], y[:-1], y[-1])


def _holds_loop(fraction: _Fraction, process: Process, gains: PID, stable: bool) -> bool:
    nyquist = Nyquist(process, gains)
    stride = 1 + len(nyquist.omega) // _MOST_FREQUENCIES
    omega = nyquist.omega[::stride]
    s = process.derivative(omega)
    reference = response(PID(gains.b * gains.kp, gains.ki, gains.c * gains.kd, gains.tf), s)
    with np.errstate(all="ignore"):
        wanted = reference * process.response(omega) / (1 + nyquist.loop[::stride])
    if not fraction.matches(omega * process.h, wanted, min(np.abs(wanted).max(), 1.0)):
        return False
    if stable and len(fraction.den) <= _MOST_POLES:
        return bool((np.abs(np.roots(fraction.den)) < 1).all())
    return True


def closed_loop(process: Process, pade_order: int, gains: PID, stable: bool) -> Any:
    num, reference, den = _paths(gains, process.h)
    top, bottom = _plant_fraction(process, pade_order)
    characteristic = np.polyadd(np.polymul(den, bottom), np.polymul(num, top)).astype(float)
    fraction = _Fraction(np.polymul(reference, top).astype(float), characteristic)
    if process.h and not _holds_loop(fraction, process, gains, stable):
        return _state_space(_closed_states(process, gains), process.h)
    return _transfer_function(fraction, process.h)
