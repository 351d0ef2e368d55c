"""Setpoint and load responses of a loop, from whichever kernel suits it."""

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from control_tuning.model.controller import TF
from control_tuning.model.discrete import DiscretePlant
from control_tuning.model.loop import UNLIMITED, Actuator, Loop
from control_tuning.model.plant import Plant
from control_tuning.model.process import Process
from control_tuning.model.scales import working_frequency
from control_tuning.records.figures import Response
from control_tuning.simulate import sampled, traces
from control_tuning.simulate.stepping import Stepper
from control_tuning.simulate.traces import Signals, StepFigures
from eqsolve.core.arrays import Floats

UNSATURATED = 0.0  # as a share of the setpoint step: the loop without the actuator's limits
_DISCRETE_ROWS = 100_000  # at least, since a discrete plant cannot take longer steps
_FASTEST_SHARE = 0.05  # of the fastest time constant: the first step, where that is to be resolved
# A digital loop rests once its error has stayed small for two dead times and all of the following.
_RESTING_ERROR = 0.03  # small is this share of the tolerance
_RESTING_SAMPLES = 10
_RESTING_PHASE = 2  # radians at the crossover,
_MOST_RESTING_SAMPLES = 1e9  # as long as that fits in an integer
# A continuous loop that saturates is simulated as a digital one with a very short sample time.
_FINE_SHARE = 0.2  # of the accuracy's step,
_FINEST = 1e-3  # but no less than this, in units of the loop's time scale
_MOST_DELAY_SAMPLES = 50_000


class Accuracy(NamedTuple):
    step: float  # the first time step, in units of the loop's time scale
    delay_steps: int  # the most steps in the dead time
    tolerance: float
    rows: int
    finest_sample: float  # below this share of the time scale, a digital loop is simulated as continuous
    resolves_fastest: bool = False  # whether the first step also resolves the fastest mode


SEARCH = Accuracy(step=0.1, delay_steps=64, tolerance=3e-3, rows=10_000, finest_sample=0.01)
# For a search that has missed a sharp peak, as a derivative's kick makes after a dead time.
CLOSE_SEARCH = Accuracy(step=0.01, delay_steps=256, tolerance=3e-4, rows=50_000, finest_sample=0.01)
REPORT = Accuracy(
    step=2e-4, delay_steps=2048, tolerance=2e-5, rows=1_000_000, finest_sample=0.0, resolves_fastest=True
)
# For loops that ring too long for REPORT.
LONG = Accuracy(step=0.02, delay_steps=256, tolerance=1e-3, rows=2_000_000, finest_sample=2e-4)


class Outcome(NamedTuple):
    figures: StepFigures
    final: float  # the output's final value
    rested: bool
    trace: Floats  # valid until the next run

    def response(self, scale: float = 1.0) -> Response:
        return Response(
            time=self.trace[:, traces.TIME].copy(),
            output=scale * self.trace[:, traces.OUTPUT],
            control=scale * self.trace[:, traces.CONTROL],
        )


def _as_continuous(process: Process) -> Plant | None:
    """A stand-in for a very fast-sampled plant. So short a hold acts as half a sample of dead time."""
    plant = process.plant
    if isinstance(plant, DiscretePlant):
        return plant.continuous()
    return dataclasses.replace(plant, delay=plant.delay + process.h / 2)


class Simulator:
    """Simulates stable controllers on one loop. Each comes as a row of gains, with its crossover."""

    def __init__(self, loop: Loop, accuracy: Accuracy) -> None:
        self.loop = loop
        self.omega = working_frequency(loop.plant)
        process = loop.process
        is_very_fast = 0 < process.h * self.omega < accuracy.finest_sample
        if is_very_fast and (smooth := _as_continuous(process)):
            process = Process(smooth)
        rows = max(accuracy.rows, _DISCRETE_ROWS) if process.plant.dt else accuracy.rows
        self._process = process
        self._plant = process.plant
        self._accuracy = accuracy
        self._trace = np.empty((rows, traces.COLUMNS))
        self._work = np.empty((2, len(self._plant.den)))
        self._stepper = Stepper(self._plant, self.omega, accuracy.delay_steps, accuracy.tolerance, rows)
        self._finely_sampled: dict[float, Process] = {}

    def setpoint_step(self, row: Floats, crossover: float, share: float = 1.0) -> Outcome:
        """The response to a unit step, which saturates as this `share` of the loop's step would."""
        actuator = UNLIMITED
        if self.loop.saturates and share != UNSATURATED:
            actuator = self.loop.unit_actuator.divided_by(share)
        return self._run(row, crossover, self._signals(row, setpoint=1.0, load=0.0), actuator)

    def peak_control(self, row: Floats, setpoint: Outcome) -> float:
        """After the stated step. A trace has only means over its steps, which blunt the first instant."""
        loop = self.loop
        simulated = setpoint.figures.peak_control * abs(loop.step)
        if self._process.h:
            return simulated
        kp, _, kd, tf, b, c = row.tolist()
        lag = tf + loop.process.h
        rate = kd / lag if lag else math.copysign(math.inf, kd) if kd else 0.0
        first = kp * b + (c * rate if c else 0.0)
        through = 0.0 if loop.plant.delay else self._plant.realisation.d
        if through and math.isfinite(first):
            first /= 1 + through * (kp + rate)
        return max(simulated, abs(min(max(first * loop.step, loop.actuator.low), loop.actuator.high)))

    def load_step(self, row: Floats, crossover: float) -> Outcome:
        """The response to a unit step at the plant's input, without the actuator's limits."""
        return self._run(row, crossover, self._signals(row, setpoint=0.0, load=1.0), UNLIMITED)

    def _signals(self, row: Floats, setpoint: float, load: float) -> Signals:
        """One of `setpoint` and `load` is 1, and the other 0."""
        kp, ki, _, _, b, _ = row.tolist()
        gain = self._plant.low_gain
        integrators = self._plant.integrators
        if ki:
            output = setpoint
        elif integrators < 0:  # the plant passes nothing steady
            output = 0.0
        elif integrators:  # the plant's input must end at zero
            output = b * setpoint + load / kp
        elif setpoint:
            output = gain / (1 + gain * kp) * kp * b
        else:
            output = gain / (1 + gain * kp)
        plant_input = 0.0 if integrators else output / gain
        return Signals(setpoint, load, output, plant_input - load)

    def _run(self, row: Floats, crossover: float, signals: Signals, actuator: Actuator) -> Outcome:
        crossover = float(crossover if 0 < crossover < math.inf else self.omega)
        if self._process.h:
            rows, rested = self._sampled(self._process, row, crossover, signals, actuator)
        elif actuator is not UNLIMITED:
            rows, rested = self._sampled(self._fine_process(crossover), row, crossover, signals, actuator)
        else:
            step = self._first_step(row, crossover)
            rows, rested = self._stepper.run(row, signals, crossover, step, self._trace)
        trace = self._trace[:rows]
        return Outcome(traces.measure(trace, signals.final_output), signals.final_output, rested, trace)

    def _first_step(self, row: Floats, crossover: float) -> float:
        step = self._accuracy.step / max(crossover, self.omega)
        if self._accuracy.resolves_fastest:
            step = min(step, _FASTEST_SHARE / self._plant.corners.max(initial=crossover))
            if row[TF]:
                step = min(step, _FASTEST_SHARE * row[TF])
        return step

    def _fine_process(self, crossover: float) -> Process:
        speed = max(crossover, self.omega / 4)  # a sluggish loop must still follow its plant
        step = max(_FINE_SHARE * self._accuracy.step, _FINEST) / speed
        h = self._stepper.at_most(max(step, self._plant.delay / _MOST_DELAY_SAMPLES))
        if h not in self._finely_sampled:
            self._finely_sampled[h] = Process(self._plant, h)
        return self._finely_sampled[h]

    def _sampled(
        self, process: Process, row: Floats, crossover: float, signals: Signals, actuator: Actuator
    ) -> tuple[int, bool]:
        hidden_lag = len(self._plant.den) if self._plant.dt else 0  # its states may be dead time
        swing = int(min(_RESTING_PHASE / crossover / process.h, _MOST_RESTING_SAMPLES))
        resting_samples = 2 * (process.lag + hidden_lag) + _RESTING_SAMPLES + swing
        return sampled.simulate(
            process.packed,
            process.lag,
            process.h,
            row,
            (actuator.low, actuator.high, actuator.anti_windup),
            tuple(signals),
            _RESTING_ERROR * self._accuracy.tolerance,
            resting_samples,
            self._work,
            self._trace,
        )
