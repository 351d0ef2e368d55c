"""Setpoint and load responses of a task's loop: the choice of simulator, time step and horizon."""

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from control_tuning import continuous, sampled, traces
from control_tuning.process import Process
from control_tuning.scales import working_frequency
from control_tuning.task import Task
from control_tuning.traces import Response
from eqsolve.arrays import Floats

_FREE = (-math.inf, math.inf, False)
_LEVELS_BELOW = 60  # the table of step sizes starts this many halvings below the plant's time scale
_LEVELS = 130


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


class Simulator:
    def __init__(self, task: Task, accuracy: Accuracy) -> None:
        plant, h = task.process.plant, task.process.h
        self.omega = working_frequency(plant)
        if h and not plant.dt and h * self.omega < accuracy.finest_sample:
            # So short a hold acts as half a sample of dead time.
            plant = dataclasses.replace(plant, delay=plant.delay + h / 2)
            task = dataclasses.replace(task, process=Process(plant))
        elif plant.dt:
            accuracy = accuracy._replace(rows=max(accuracy.rows, 100_000))
        self.task, self.accuracy, self.plant = task, accuracy, plant
        self.trace, self.line = (
            np.empty((accuracy.rows, 5)),
            np.empty((accuracy.rows + accuracy.delay_steps + 2, 2)),
        )
        self.work = np.empty((2, len(plant.den) + 1))
        self.steps = (plant.delay or 1 / self.omega) * 2.0 ** np.arange(
            -_LEVELS_BELOW, _LEVELS - _LEVELS_BELOW
        )
        self.shortest = float(self.steps[0])
        # Exponentials of a growing mode lose accuracy over steps much longer than its time constant.
        self.longest = 0.5 / plant.growth if plant.growth else math.inf
        self.own_time = 1 / float(plant.corners[0]) if plant.corners.size else 0.0
        self.holding = 0.0 if plant.integrators else 1 / abs(float(plant.low_gain))  # u for a unit output
        self.maps = np.empty((_LEVELS, len(plant.den) + 1, len(plant.den) + 1))
        self.ready = (0, 0)  # the levels of `maps` that are filled in
        self.fine: dict[int, Process] = {}

    def final_output(self, gains: list[float], load: bool) -> float:
        kp, ki, _, _, b, _ = gains
        gain, integrators = self.plant.low_gain, self.plant.integrators
        if ki or integrators < 0:
            return float(bool(ki) and not load)
        closed = 1 / kp if integrators else gain / (1 + gain * kp)
        return closed if load else b if integrators else closed * kp * b

    def _slowest(self, gains: list[float], crossover: float) -> float:
        """An upper estimate of the closed loop's longest time constant."""
        kp, ki, kd, tf = gains[:4]
        tail = (abs(kp) + self.holding) / abs(ki) if ki else 0.0
        return float(max(1 / crossover, tf, abs(kd / kp) if kp else 0.0, self.own_time, tail))

    def _fill(self, first: int, last: int) -> None:
        low, high = self.ready if self.ready[1] else (first, first)
        for start, end in ((first, low), (high, last)):
            if start < end:
                self.maps[start:end] = continuous.step_maps(self.plant.realisation, self.steps[start:end])
        self.ready = (min(first, low), max(last, high))

    def _level(self, step: float) -> int:
        level = int(math.log2(step / self.shortest) + 1e-6)
        return 0 if level < 0 else level if level < _LEVELS else _LEVELS - 1

    def _continuous(self, row: Floats, signal: tuple[float, float, float], crossover: float) -> int:
        plant, accuracy = self.plant, self.accuracy
        step = accuracy.step / max(crossover, self.omega)
        if accuracy is REPORT:
            step = min(step, 0.05 / plant.corners.max(initial=crossover), 0.05 * row[3] or math.inf)
        slowest = self._slowest(row.tolist(), crossover)
        longest = min(20 * slowest, self.longest)
        first = self._level(max(min(step, longest), plant.delay / accuracy.delay_steps))
        safe = max(1.5 / crossover, self.shortest * 2.0**first)
        stop = (accuracy.tolerance, slowest, float(safe))
        for limit in (longest, safe if safe < longest else longest):
            last = max(self._level(limit), first) + 1
            if first < self.ready[0] or last > self.ready[1]:
                self._fill(first, last)
            maps, steps = self.maps[:last], self.steps[:last]
            count = continuous.simulate(
                maps, steps, first, plant.delay, row, signal, stop, self.work, self.line, self.trace
            )
            if count > 0 or count == -accuracy.rows:
                break
        return count

    def _sampled(
        self, process: Process, row: Floats, signal: tuple[float, float, float], crossover: float
    ) -> int:
        actuator = _FREE if signal[1] else self.task.unit_actuator
        stop = (
            0.03 * self.accuracy.tolerance,
            2 * process.lag + 10 + int(min(2 / crossover / process.h, 1e9)),
        )
        ends = (*signal, (0.0 if self.plant.integrators else signal[2] / self.plant.low_gain) - signal[1])
        return sampled.simulate(
            process.packed, process.lag, process.h, row, actuator, ends, stop, self.work, self.trace
        )

    def run(self, row: Floats, crossover: float, load: bool) -> Outcome:
        """The response of a stable loop to a unit step of setpoint or load. Only the former saturates."""
        process, final = self.task.process, self.final_output(row.tolist(), load)
        signal = (float(not load), float(load), final)
        crossover = crossover if 0 < crossover < math.inf else self.omega
        if not process.h and self.task.saturates and not load:
            # A continuous loop that saturates is simulated as a digital one with a very short sample time.
            step = max(0.2 * self.accuracy.step, 1e-3) / max(crossover, self.omega / 4)
            level = self._level(max(step, self.plant.delay / 50_000))
            process = self.fine.get(level) or self.fine.setdefault(
                level, Process(self.plant, self.steps[level])
            )
        if process.h:
            count = self._sampled(process, row, signal, crossover)
        else:
            count = self._continuous(row, signal, crossover)
        figures = np.empty(7)
        traces.measure(self.trace, abs(count), final, figures)
        return Outcome(figures, final, count > 0, self.trace[: abs(count)])
