"""Our loop as python-control systems. Dead time becomes a Pade approximation here, and nowhere else.

A digital system is a transfer function where its coefficients in z can hold it, and otherwise in state
space. Every system is given its time base, so that python-control's default has no say.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from control_tuning.frequency.nyquist import Nyquist
from control_tuning.model.controller import PID, Ratio, polynomials, response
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
_TOP_ANGLE = 3  # responses are compared up to this omega h, just short of pi
_BELOW_PLANT = 30  # and from this factor below the plant's slowest corner,
_BELOW_CONTROLLER = 10  # or this one below the controller's
_LEAST_PADE_ORDER = 6
_MOST_PADE_ORDER = 20


class _Paths(NamedTuple):
    """The controller's two numerators over one denominator."""

    feedback: Floats  # from -y
    reference: Floats  # from r
    den: Floats


def pade_order(process: Process, bandwidth: float) -> int:
    """One more for each radian of dead time at the bandwidth. A digital loop needs no approximation."""
    if process.h or not process.plant.delay:
        return 0
    phase = process.plant.delay * bandwidth if bandwidth < math.inf else 0.0
    return min(_LEAST_PADE_ORDER + math.ceil(phase), _MOST_PADE_ORDER)


def _matches(ratio: Ratio, angles: Floats, wanted: Any, usual: float) -> bool:
    """Whether polynomials in z give the wanted response at these angles of the unit circle."""
    z = np.exp(1j * angles)
    with np.errstate(all="ignore"):
        error = np.abs(np.polyval(ratio.num, z) / np.polyval(ratio.den, z) - wanted)
        return not (error > _TOLERANCE * np.maximum(np.abs(wanted), _NEGLIGIBLE * usual)).any()


def _transfer_function(ratio: Ratio, h: float) -> Any:
    import control

    return control.tf(ratio.num, ratio.den, h)


def _state_space(system: StateSpace, h: float) -> Any:
    import control

    return control.ss(system.a, system.b[:, None], system.c[None], system.d, h)


def _plant_ratio(process: Process, pade_order: int) -> Ratio:
    import control

    model = process.plant
    if not process.h:
        if not pade_order:
            return Ratio(model.num, model.den)
        num, den = control.pade(model.delay, pade_order)
        return Ratio(np.polymul(model.num, num), np.polymul(model.den, den))
    num = model.num
    den = model.den
    if not model.dt:
        sampled = control.tf(_state_space(process.sampled, process.h))
        num = sampled.num[0][0]
        den = sampled.den[0][0]
    return Ratio(num, np.append(den, np.zeros(process.lag)))  # a factor z for each sample of dead time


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
    a = np.eye(order + process.lag, k=1)  # the input enters at the last state, and moves up by one a sample
    a[:order, : order + 1] = np.column_stack([system.a, system.b])
    b = np.zeros(len(a))
    b[-1] = 1.0
    c = np.concatenate([system.c, [system.d], np.zeros(process.lag - 1)])
    return StateSpace(a, b, c, 0.0)


def plant(process: Process, pade_order: int) -> Any:
    ratio = _plant_ratio(process, pade_order)
    if process.h:
        working = min(working_frequency(process.plant), 1 / process.h)
        slowest = process.plant.corners.min(initial=working)
        omega = np.geomspace(slowest / _BELOW_PLANT, _TOP_ANGLE / process.h, _MOST_FREQUENCIES)
        with np.errstate(all="ignore"):
            wanted = process.response(omega)
        usual = float(np.median(np.abs(wanted[omega <= working])))
        if not _matches(ratio, omega * process.h, wanted, usual):
            return _state_space(_plant_states(process), process.h)
    return _transfer_function(ratio, process.h)


def _in_z(polynomial: Floats, order: int, h: float) -> Floats:
    """z^order times the polynomial at s = (1 - 1/z)/h."""
    delayed = Polynomial(polynomial[::-1])(Polynomial([1 / h, -1 / h])).coef
    return np.append(delayed, np.zeros(order + 1 - len(delayed)))


def _paths(gains: PID, h: float) -> _Paths:
    reference = polynomials(gains, reference=True)
    in_s = _Paths(polynomials(gains).num, reference.num, reference.den)
    if not h:
        return in_s
    order = max(map(len, in_s)) - 1
    return _Paths(*(_in_z(polynomial, order, h) for polynomial in in_s))


def _controller_states(gains: PID, h: float, reference: bool = False) -> StateSpace:
    """The path from -y, or else from r, to u. The states are the integral and the derivative's filter."""
    b = gains.b if reference else 1.0
    c = gains.c if reference else 1.0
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
    paths = _paths(gains, h)
    ratio = Ratio(paths.feedback, paths.den)
    if h and ratio.num.any():
        corners = np.abs(np.roots(np.polymul(*polynomials(gains))))
        slowest = corners[corners > 0].min(initial=1 / h)
        angles = np.geomspace(slowest * h / _BELOW_CONTROLLER, _TOP_ANGLE, _MOST_FREQUENCIES)
        wanted = response(gains, -np.expm1(-1j * angles) / h)
        if not _matches(ratio, angles, wanted, abs(gains.kp)):
            return _state_space(_controller_states(gains, h), h)
    return _transfer_function(ratio, h)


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


def _holds_loop(ratio: Ratio, process: Process, gains: PID, stable: bool) -> bool:
    """Whether polynomials in z keep the closed loop's response, and its stability."""
    nyquist = Nyquist(process, gains)
    stride = 1 + len(nyquist.omega) // _MOST_FREQUENCIES
    omega = nyquist.omega[::stride]
    s = process.derivative(omega)
    reference = response(PID(gains.b * gains.kp, gains.ki, gains.c * gains.kd, gains.tf), s)
    with np.errstate(all="ignore"):
        wanted = reference * process.response(omega) / (1 + nyquist.loop[::stride])
    if not _matches(ratio, omega * process.h, wanted, min(np.abs(wanted).max(), 1.0)):
        return False
    if stable and len(ratio.den) <= _MOST_POLES:
        return bool((np.abs(np.roots(ratio.den)) < 1).all())
    return True


def closed_loop(process: Process, pade_order: int, gains: PID, stable: bool) -> Any:
    paths = _paths(gains, process.h)
    model = _plant_ratio(process, pade_order)
    num = np.polymul(paths.reference, model.num)
    den = np.polyadd(np.polymul(paths.den, model.den), np.polymul(paths.feedback, model.num))
    ratio = Ratio(num.astype(float), den.astype(float))
    if process.h and not _holds_loop(ratio, process, gains, stable):
        return _state_space(_closed_states(process, gains), process.h)
    return _transfer_function(ratio, process.h)
