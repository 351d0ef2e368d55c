"""What the pictures of roots share: where to look, and how to mark a root."""

from typing import Any, NamedTuple

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.language.tree import Statement, show_statement
from eqsolve.present.figures import literal
from eqsolve.records.answers import Answer
from eqsolve.tape.sampled import Sampler
from eqsolve.tape.tape import Tape

WIDE = 1e3  # a ratio of sizes that needs a logarithmic axis

_LOG_ROOM = 10  # the factor by which a logarithmic axis reaches past the roots
_RUN_OFF = 1e4  # a best fit beyond this has followed an asymptote
_DEFAULT_REACH = 3.0
_ROOM = 0.35  # of the span of the roots
_ROOM_FOR_ONE = 0.8  # of its size
_ROOM_FOR_ZERO = 2.0
_SAME_VALUE = 1e-6  # relative
_WHOLE_RANGE = 30  # a range within so many times the room is shown whole
_LEAST_SPAN = 1e-9  # of the room, for a range that is one point
_MOST_SPARE = 4  # a frame is kept until it is so many times wider than the roots need
_LONGEST_LABEL = 44
_MANY_MARKS = 60
_MARK = {"linestyle": "none", "color": "black", "zorder": 5, "clip_on": False}


class Axis(NamedTuple):
    samples: Floats
    scale: str


class Scene:
    def __init__(self, answer: Answer, tape: Tape, equations: list[Statement]) -> None:
        self.answer = answer
        self.tape = tape
        self.equations = equations
        marked = [root.values for root in answer.roots]
        if not marked and answer.best_fit:
            marked = [answer.best_fit.values]
        self.points = np.array([list(point.values()) for point in marked]).reshape(-1, len(answer.variables))

    def label(self, equation: int) -> str:
        return literal(show_statement(self.equations[equation]), _LONGEST_LABEL)

    def residuals(self, points: Floats) -> Floats:
        problem = self.tape.problem
        sampler = Sampler(problem.graph, problem.equations, problem.unknowns, self.tape.parameters)
        return sampler.residuals(points)

    def _room(self, values: Floats) -> float:
        """How far an axis reaches past the marked values."""
        span = np.ptp(values)
        if span > _SAME_VALUE * np.abs(values).max():
            return _ROOM * span
        if not self.answer.roots:
            return _DEFAULT_REACH + abs(values[0])
        return _ROOM_FOR_ONE * abs(values[0]) or _ROOM_FOR_ZERO

    def axis(self, j: int, count: int, frame: tuple[float, float] | None) -> Axis:
        """Where to sample one unknown, and the scale of its axis.

        A frame is kept while it suits the roots, so that in a series of pictures only they move.
        """
        low, high = self.answer.region[self.answer.variables[j]]
        values = self.points[:, j]
        if not self.answer.roots:
            values = values[np.abs(values) < _RUN_OFF]
        if not len(values):
            values = np.clip([-_DEFAULT_REACH, _DEFAULT_REACH], low, high)
        elif values.min() > 0 and values.max() > WIDE * values.min():
            first = max(low, values.min() / _LOG_ROOM)
            last = min(high, values.max() * _LOG_ROOM)
            return Axis(np.geomspace(first, last, count), "log")
        room = self._room(values)
        if not 0 < high - low < _WHOLE_RANGE * room:
            low = max(low, values.min() - room)
            high = min(high, values.max() + room) + _LEAST_SPAN * room
        if frame and _suits(frame, values, high - low):
            low, high = frame
        return Axis(np.linspace(low, high, count), "linear")

    def mark(self, ax: Any, x: Floats, y: Floats) -> None:
        if self.answer.roots:
            self._mark_roots(ax, x, y)
        elif len(x) and _is_in_view(ax, x[0], y[0]):
            ax.plot(x, y, "x", label="best fit (not a root)", **_MARK)

    def _mark_roots(self, ax: Any, x: Floats, y: Floats) -> None:
        proven = np.array([root.proven for root in self.answer.roots])
        size = 6 if len(x) < _MANY_MARKS else 3
        for chosen, label, face in ((proven, "proven root", "black"), (~proven, "root, not proven", "white")):
            if chosen.any():
                ax.plot(
                    x[chosen], y[chosen], "o", markerfacecolor=face, markersize=size, label=label, **_MARK
                )


def _suits(frame: tuple[float, float], values: Floats, needed_span: float) -> bool:
    low, high = frame
    return bool(low < values.min() and values.max() < high and high - low < _MOST_SPARE * needed_span)


def _is_in_view(ax: Any, x: float, y: float) -> bool:
    left, right = ax.get_xlim()
    bottom, top = ax.get_ylim()
    return left <= x <= right and bottom <= y <= top
