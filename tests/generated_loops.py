"""Seeded loops that are hard to judge, and a check that shares no code with control_tuning.

The check takes stability from the closed loop's eigenvalues, and the margins from a dense frequency grid.
"""

import dataclasses
import math
from typing import NamedTuple

import control
import numpy as np
from coded_notes import notes_of
from scipy.optimize import brentq, minimize_scalar

from control_tuning import PID, InputError, evaluate, tune
from control_tuning.records.notes import PrecisionLost, PrecisionReduced

TOLERANCE = 2e-3
BORDER = 1e-6  # a loop whose poles are this near the border, for their size, has no clear verdict
PADE_ORDER = 12
LOWEST = 1e-11  # frequency
HIGHEST_PEAK = 0.81  # the search counts a peak of |L| above 0.8 as a crossover


class Loop(NamedTuple):
    plant: control.StateSpace  # sampled, if the loop is digital
    delay: float
    roots: np.ndarray  # the continuous plant's poles and zeros
    gains: PID

    def response(self, omega):
        omega = np.atleast_1d(omega)
        h = self.plant.dt
        identity = np.eye(self.plant.nstates)
        if h:
            s = -np.expm1(-1j * omega * h) / h
            pencil = np.expm1(1j * omega * h)[:, None, None] * identity - (self.plant.A - identity)
        else:
            s = 1j * omega
            pencil = s[:, None, None] * identity - self.plant.A
        plant = (self.plant.C @ np.linalg.solve(pencil, self.plant.B[None] + 0j))[:, 0, 0]
        law = self.gains.kp + self.gains.ki / s + self.gains.kd * s / (self.gains.tf * s + 1)
        return law * plant * np.exp(-1j * omega * self.delay)

    def grid(self):
        top = math.pi / self.plant.dt if self.plant.dt else 1e3 * np.abs(self.roots).max()
        parts = [np.geomspace(LOWEST, top, 6000)]
        offsets = np.sinh(np.linspace(-9, 9, 1200))
        parts += [root.imag + abs(root.real) * offsets for root in self.roots if root.imag > 0]
        omega = np.unique(np.concatenate(parts))
        return omega[(omega >= LOWEST) & (omega <= top)]

    def growth(self):
        """The greatest real part of a closed-loop pole, as a share of that pole's size."""
        kp, ki, kd, tf, _, _ = dataclasses.astuple(self.gains)
        h = self.plant.dt
        law = control.ss([], [], [], kp, h)
        if ki:
            law += control.ss(1, h, ki, ki * h, h) if h else control.ss(0, 1, ki, 0, 0)
        if kd and h:
            law += control.ss(tf / (tf + h), h / (tf + h), -kd / (tf + h), kd / (tf + h), h)
        elif kd:
            law += control.ss(-1 / tf, 1 / tf, -kd / tf, kd / tf, 0)
        if self.delay and h:
            lag = round(self.delay / h)
            law *= control.ss(np.eye(lag, k=-1), np.eye(lag, 1), np.eye(1, lag, lag - 1), 0, h)
        elif self.delay:
            pade = control.ss(control.tf(*control.pade(1, PADE_ORDER), 0))
            law *= control.ss(pade.A / self.delay, pade.B / self.delay, pade.C, pade.D, 0)
        closed = control.feedback(law * self.plant).A
        if not h:
            poles = np.linalg.eigvals(closed)
            return (poles.real / np.abs(poles)).max()
        steps = np.linalg.eigvals(closed - np.eye(len(closed)))
        return (steps.real / np.abs(steps) + np.abs(steps) / 2).max()


def _greatest(function, omega, values):
    k = int(np.clip(values.argmax(), 1, len(omega) - 2))
    between = minimize_scalar(
        lambda share: -function(omega[k - 1] + share * (omega[k + 1] - omega[k - 1]))[0], bounds=(0, 1)
    )
    return max(values.max(), -between.fun)


def _crossings(function, omega, values):
    (changes,) = np.nonzero(values[:-1] * values[1:] < 0)
    return np.array([brentq(lambda w: function(w)[0], omega[k], omega[k + 1], xtol=1e-18) for k in changes])


def reference_figures(loop):
    """The frequency figures of a stable loop."""
    at = loop.response
    omega = loop.grid()
    curve = at(omega)
    crossovers = _crossings(lambda w: np.abs(at(w)) - 1, omega, np.abs(curve) - 1)
    phases = np.angle(-at(crossovers))
    figures = {
        "ms": _greatest(lambda w: 1 / np.abs(1 + at(w)), omega, 1 / np.abs(1 + curve)),
        "mt": _greatest(lambda w: 1 / np.abs(1 + 1 / at(w)), omega, 1 / np.abs(1 + 1 / curve)),
        "bandwidth": crossovers.max(initial=0),
        "phase_margin": np.degrees(np.abs(phases)).min(initial=math.inf),
        "delay_margin": (phases % (2 * np.pi) / crossovers).min(initial=math.inf),
    }
    telling = np.where((np.abs(curve) > 0.01) & (np.abs(curve) < 2), curve.imag, 0)
    factors = -1 / at(_crossings(lambda w: at(w).imag, omega, telling)).real
    if not loop.gains.ki and loop.roots.all():  # the curve starts on the real axis
        factors = np.append(factors, -1 / curve[0].real)
    if (margin := factors[factors > 1].min(initial=math.inf)) < 50:
        figures["gain_margin"] = margin
    return figures


def _spread(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def _pair(frequency, damping):
    root = frequency * complex(-damping, math.sqrt(1 - damping**2))
    return [root, root.conjugate()]


def _plant(rng, zeros, poles):
    """In companion form, or in other coordinates."""
    sizes = [np.prod([abs(root) for root in part if root]) for part in (poles, zeros)]
    plant = control.ss(control.tf(sizes[0] / sizes[1] * np.poly(zeros).real, np.poly(poles).real, 0))
    if len(poles) > 4 or rng.random() < 0.7:
        return plant
    return control.similarity_transform(plant, np.linalg.qr(rng.normal(size=(len(poles), len(poles))))[0])


def _gains(rng, frequency):
    derivative = _spread(rng, 0.1, 2) / frequency if rng.random() < 0.6 else 0
    integral = _spread(rng, 0.03, 0.5) * frequency if rng.random() < 0.7 else 0
    return PID(1, integral, derivative, derivative / 10)


def _scaled(loop, factor):
    gains = loop.gains
    return loop._replace(gains=PID(factor * gains.kp, factor * gains.ki, factor * gains.kd, gains.tf))


def fast_sampled(rng):
    """Up to order 10, with repeated poles, integrators, unstable poles and dead time."""
    poles = [-_spread(rng, 0.3, 5) for _ in range(rng.integers(1, 4))]
    poles += [poles[0]] * rng.integers(0, 4)
    if rng.random() < 0.4:
        poles += _pair(_spread(rng, 0.5, 20), _spread(rng, 0.003, 0.7))
    unstable = _spread(rng, 0.02, 0.2)
    extras = [[], [], [0], [0, 0], [unstable]]
    poles += extras[rng.integers(len(extras))]
    zeros = [rng.choice([-1, 1]) * _spread(rng, 1, 10)] if len(poles) > 1 and rng.random() < 0.3 else []
    h = _spread(rng, 1e-6, 1e-2)
    delay = h * rng.integers(1, 100) if rng.random() < 0.4 else 0.0
    frequency = _spread(rng, 0.1, 1.5)
    plant = control.c2d(_plant(rng, zeros, poles), h)
    loop = Loop(plant, delay, np.array(poles + zeros, dtype=complex), _gains(rng, frequency))
    return _scaled(loop, 1 / abs(loop.response(frequency)[0]))


def resonant(rng):
    """One or two lightly damped modes, with a peak of |L| that lies just above or just below 1."""
    poles = [-_spread(rng, 0.5, 2)]
    if rng.random() < 0.5:
        poles.append(0)
    zeros = []
    for _ in range(rng.integers(1, 3)):
        frequency = _spread(rng, 3, 40)
        poles += _pair(frequency, _spread(rng, 1e-4, 0.05))
        if rng.random() < 0.7:
            zeros += _pair(frequency * rng.uniform(0.6, 1.2), _spread(rng, 1e-4, 0.05))
    plant = _plant(rng, zeros, poles)
    delay = 0.01 * rng.integers(1, 20) if rng.random() < 0.4 else 0.0
    if rng.random() < 0.3:
        plant = control.c2d(plant, 0.01 / rng.integers(1, 4))
    loop = Loop(plant, delay, np.array(poles + zeros, dtype=complex), _gains(rng, 1))
    mode = max(poles, key=lambda pole: pole.imag)
    peak = np.abs(loop.response(mode.imag + mode.real * np.linspace(-2, 2, 2001))).max()
    return _scaled(loop, (1 + rng.choice([-1, 1, 1]) * _spread(rng, 3e-4, 0.1)) / peak)


class Verdict(NamedTuple):
    outcome: str
    faults: list[str]


def _judged(loop, result):
    growth = loop.growth()
    if abs(growth) < BORDER:
        return Verdict("on the border", [])
    if result.stable != (growth < 0):
        return Verdict("wrong", [f"stable is {result.stable}, but the growth is {growth:.3g}"])
    if not result.stable:
        return Verdict("unstable", [])
    faults = [
        f"{name} is {getattr(result, name):.6g}, not {value:.6g}"
        for name, value in reference_figures(loop).items()
        if not math.isclose(getattr(result, name), value, rel_tol=TOLERANCE)
    ]
    frequency = result.bandwidth / 2 or 0.1
    h = loop.plant.dt
    point = np.exp(1j * frequency * h) if h else 1j * frequency
    wanted = 1 / (1 + 1 / loop.response(frequency)[0])
    if not abs(result.closed_loop(point) - wanted) <= TOLERANCE * max(abs(wanted), 0.01):
        faults.append(f"closed_loop gives {result.closed_loop(point):.6g}, not {wanted:.6g}")
    return Verdict("wrong" if faults else "stable", faults)


def _evaluated(loop):
    return _judged(loop, evaluate(loop.plant, loop.gains, delay=loop.delay))


def check_fast_sampled(seed):
    return _evaluated(fast_sampled(np.random.default_rng(seed)))


def check_resonant(seed):
    return _evaluated(resonant(np.random.default_rng(seed)))


def check_in_z(seed):
    """A plant that comes as polynomials in z is judged rightly, or else its loss of precision is named."""
    loop = fast_sampled(np.random.default_rng(seed))
    try:
        result = evaluate(control.tf(loop.plant), loop.gains, delay=loop.delay)
    except InputError as error:
        return Verdict("refused", []) if "precision" in str(error) else Verdict("wrong", [str(error)])
    if not notes_of(result, PrecisionLost | PrecisionReduced):
        return _judged(loop, result)
    if result.stable and loop.growth() > BORDER:
        return Verdict("wrong", ["an unstable loop is called stable, with a note"])
    return Verdict("noted", [])


def check_tuned(seed):
    """A tuning reports its true figures, and keeps each resonance above its bandwidth well below 1."""
    loop = resonant(np.random.default_rng(seed))
    bandwidth = loop.roots.imag[loop.roots.imag > 0].min() / 2
    result = tune(loop.plant, delay=loop.delay, bandwidth=bandwidth)
    if not result.feasible:
        return Verdict("limits not met", [])
    loop = loop._replace(gains=result.gains)
    omega = loop.grid()
    gain = np.abs(loop.response(omega[omega > bandwidth]))
    peak = gain[1:-1][(gain[1:-1] > gain[:-2]) & (gain[1:-1] > gain[2:])].max(initial=0)
    if peak > HIGHEST_PEAK:
        return Verdict("wrong", [f"a peak of |L| reaches {peak:.4g}"])
    return _judged(loop, result)
