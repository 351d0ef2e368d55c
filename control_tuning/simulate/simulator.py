"""Setpoint and load responses of a task's loop, from whichever simulator suits it."""

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from control_tuning.assess.task import Task
from control_tuning.model.discrete import DiscretePlant
from control_tuning.model.plant import Plant
from control_tuning.model.process import Process
from control_tuning.model.scales import working_frequency
from control_tuning.simulate import sampled, traces
from control_tuning.simulate.stepping import Stepper
from control_tuning.simulate.traces import Response
from eqsolve.core.arrays import Floats

_FREE = (-math.inf, math.inf, False)
UNSATURATED = 0.0  # as a share of the setpoint step: the loop without the actuator's limits


class Accuracy(NamedTuple):
    step: float  # the first time step, in units of the loop's time scale
    delay_steps: int  # the most steps in the dead time
    tolerance: float
    rows: int
    finest_sample: float  # below this share of the time scale, a digital loop is simulated as continuous


SEARCH = Accuracy(0.1, 64, 3e-3, 10_000, 0.01)
REPORT = Accuracy(2e-4, 2048, 2e-5, 1_000_000, 0.0)
LONG = Accuracy(0.02, 256, 1e-3, 2_000_000, 2e-4)  # for loops that ring too long for REPORT


class Outcome(NamedTuple):
    figures: Floats  # indexed by the names in `traces`
    final: float
    rested: bool
    trace: Floats  # valid until the next run

    def response(self, scale: float = 1.0) -> Response:
        trace = self.trace
        return Response(trace[:, traces.TIME].copy(), *(scale * trace[:, [traces.OUTPUT, traces.CONTROL]].T))


def _as_continuous(process: Process) -> Plant | None:
    """A stand-in for a very fast-sampled plant. So short a hold acts as half a sample of dead time."""
    plant = process.plant
    if isinstance(plant, DiscretePlant):
        return plant.continuous()
    return dataclasses.replace(plant, delay=plant.delay + process.h / 2)


class Simulator:
    def __init__(self, task: Task, accuracy: Accuracy) -> None:
        plant, h = task.process.plant, task.process.h
        self.omega = working_frequency(plant)
        if 0 < h * self.omega < accuracy.finest_sample and (smooth := _as_continuous(task.process)):
            plant = smooth
            task = dataclasses.replace(task, process=Process(plant))
        elif plant.dt:
            accuracy = accuracy._replace(rows=max(accuracy.rows, 100_000))
        self.task, self.accuracy, self.plant = task, accuracy, plant
        self.trace = np.empty((accuracy.rows, 5))
        self.stepper = Stepper(plant, self.omega, accuracy.delay_steps, accuracy.tolerance, accuracy.rows)
        self.fine: dict[float, Process] = {}

    def final_output(self, gains: list[float], load: bool) -> float:
        kp, ki, _, _, b, _ = gains
        gain, integrators = self.plant.low_gain, self.plant.integrators
        if ki or integrators < 0:
            return float(bool(ki) and not load)
        closed = 1 / kp if integrators else gain / (1 + gain * kp)
        return closed if load else b if integrators else closed * kp * b

    def _sampled(
        self,
        process: Process,
        row: Floats,
        signal: tuple[float, float, float],
        crossover: float,
        actuator: tuple[float, float, bool],
    ) -> int:
        hidden_lag = len(self.plant.den) if self.plant.dt else 0  # its states may be dead time
        stop = (
            0.03 * self.accuracy.tolerance,
            2 * (process.lag + hidden_lag) + 10 + int(min(2 / crossover / process.h, 1e9)),
        )
        ends = (*signal, (0.0 if self.plant.integrators else signal[2] / self.plant.low_gain) - signal[1])
        return sampled.simulate(
            process.packed, process.lag, process.h, row, actuator, ends, stop, self.stepper.work, self.trace
        )

    def run(self, row: Floats, crossover: float, load: bool, share: float = 1.0) -> Outcome:
        """The response of a stable loop to a unit step of setpoint or load.

        Only the former saturates, and it does so as this `share` of the task's step would.
        """
        process, final = self.task.process, self.final_output(row.tolist(), load)
        signal = (float(not load), float(load), final)
        crossover = crossover if 0 < crossover < math.inf else self.omega
        saturates = self.task.saturates and not load and share != UNSATURATED
        low, high, anti_windup = self.task.unit_actuator
        actuator = (low / share, high / share, anti_windup) if saturates else _FREE
        if not process.h and saturates:
            # A continuous loop that saturates is simulated as a digital one with a very short sample time.
            step = max(0.2 * self.accuracy.step, 1e-3) / max(crossover, self.omega / 4)
            h = self.stepper.at_most(max(step, self.plant.delay / 50_000))
            process = self.fine.get(h) or self.fine.setdefault(h, Process(self.plant, h))
        if process.h:
            count = self._sampled(process, row, signal, crossover, actuator)
        else:
            step = self.accuracy.step / max(crossover, self.omega)
            if self.accuracy is REPORT:
                step = min(step, 0.05 / self.plant.corners.max(initial=crossover), 0.05 * row[3] or math.inf)
            count = self.stepper.run(row, signal, float(crossover), float(step), self.trace)
        figures = np.empty(7)
        traces.measure(self.trace, abs(count), final, figures)
        return Outcome(figures, final, count > 0, self.trace[: abs(count)])
