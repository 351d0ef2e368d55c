"""The branch diagram of a sweep."""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.present.figures import COLOURS, finish, literal
from eqsolve.records.answers import Answer
from eqsolve.tape.rounding import TINY
from eqsolve.tape.tape import Tape

_LARGEST_DETERMINANT = 200  # unknowns
_LONGEST_LINK = 0.5  # of the spread of the roots
_FARTHEST_FOLD = 1.5  # steps of the parameter
_FOLD_SAMPLES = 21
_MANY_VALUES = 150
_PADDING = 0.03
_LINE_WIDTH = 1.3
_BRANCH_COLOUR, _FOLD_COLOUR, *_ = COLOURS


class _Section(NamedTuple):
    """The roots at one value of the parameter."""

    value: float
    points: Floats
    signs: Floats  # of the Jacobian's determinant at each; zero where there is none


class _Fold(NamedTuple):
    tip: float  # the value of the parameter at which two branches meet
    last: float  # the last value that has both
    one: Floats
    other: Floats


def _section(tape: Tape, value: float, answer: Answer) -> _Section:
    points = np.reshape([list(root.values.values()) for root in answer.roots], (-1, tape.n))
    if not tape.m == tape.n <= _LARGEST_DETERMINANT:
        return _Section(value, points, np.zeros(len(points)))
    tape.set_parameters([value])
    signs = [np.linalg.slogdet(np.nan_to_num(tape.jacobian(x))).sign for x in points]
    return _Section(value, points, np.array(signs))


class Diagram:
    """Joins the roots of neighbouring values. Along a branch, the Jacobian's determinant keeps its sign."""

    def __init__(self, parameter: str, values: list[float], answers: list[Answer], tape: Tape) -> None:
        self.parameter = parameter
        self.variables = answers[0].variables
        self.label = answers[0].label
        sections = (_section(tape, value, answer) for value, answer in zip(values, answers, strict=True))
        self.sections = sorted(sections, key=lambda section: section.value)
        self.points = np.concatenate([section.points for section in self.sections])
        self.scale = np.ptp(self.points, axis=0) + TINY if len(self.points) else np.ones(tape.n)
        self.links = [self._link(*pair) for pair in itertools.pairwise(self.sections)]

    def _distances(self, one: Floats, other: Floats) -> Floats:
        return np.linalg.norm((one[:, None] - other) / self.scale, axis=-1)

    def _link(self, left: _Section, right: _Section) -> dict[int, int]:
        """Roots that are each other's nearest neighbours, with no change of orientation."""
        distances = self._distances(left.points, right.points)
        if not distances.size:
            return {}
        distances[np.outer(left.signs, right.signs) < 0] = np.inf
        nearest = enumerate(distances.argmin(axis=1).tolist())
        return {a: b for a, b in nearest if distances[:, b].argmin() == a and distances[a, b] < _LONGEST_LINK}

    def _gap_squared(self, section: _Section, a: int, b: int) -> float:
        return float(np.sum(((section.points[a] - section.points[b]) / self.scale) ** 2))

    def _folds_towards(
        self, earlier: _Section, here: _Section, later: _Section, came_from: dict[int, int], ends: list[int]
    ) -> Iterator[_Fold]:
        """Near a fold, the square of the gap between its two branches is linear in the parameter."""
        step = later.value - here.value
        for a, b in itertools.product(ends, ends):
            if not here.signs[a] > 0 > here.signs[b]:
                continue
            near = self._gap_squared(here, a, b)
            far = self._gap_squared(earlier, came_from[a], came_from[b])
            reach = abs(here.value - earlier.value) * near / (far - near) if far > near else np.inf
            if reach < _FARTHEST_FOLD * abs(step):
                tip = here.value + np.copysign(min(reach, abs(step)), step)
                yield _Fold(tip, here.value, here.points[a], here.points[b])

    def _folds(self) -> Iterator[_Fold]:
        for i in range(1, len(self.sections) - 1):
            left, here, right = self.sections[i - 1 : i + 2]
            leftward = {b: a for a, b in self.links[i - 1].items()}
            rightward = self.links[i]
            yield from self._folds_towards(left, here, right, leftward, sorted(leftward.keys() - rightward))
            yield from self._folds_towards(right, here, left, rightward, sorted(rightward.keys() - leftward))

    def _draw_branches(self, j: int, ax: Any) -> None:
        from matplotlib.collections import LineCollection

        pieces = [
            [(left.value, left.points[a, j]), (right.value, right.points[b, j])]
            for (left, right), links in zip(itertools.pairwise(self.sections), self.links, strict=True)
            for a, b in links.items()
        ]
        ax.add_collection(LineCollection(pieces, colors=_BRANCH_COLOUR, linewidths=_LINE_WIDTH))
        values = [section.value for section in self.sections for _ in section.points]
        size = 5 if len(self.sections) < _MANY_VALUES else 1.5
        ax.plot(values, self.points[:, j], ".", color=_BRANCH_COLOUR, markersize=size, label="roots")

    def _draw_folds(self, j: int, ax: Any) -> None:
        along = np.linspace(-1, 1, _FOLD_SAMPLES)
        label: str | None = "fold (estimated)"
        for fold in self._folds():
            middle = (fold.one[j] + fold.other[j]) / 2
            half = (fold.one[j] - fold.other[j]) / 2
            parabola = fold.tip + (fold.last - fold.tip) * along**2
            ax.plot(parabola, middle + half * along, ":", color=_BRANCH_COLOUR, linewidth=_LINE_WIDTH)
            ax.plot(fold.tip, middle, "D", color=_FOLD_COLOUR, markersize=5, label=label)
            label = None

    def draw(self, j: int, ax: Any) -> None:
        """The panel of unknown j."""
        self._draw_branches(j, ax)
        self._draw_folds(j, ax)
        first = self.sections[0].value
        last = self.sections[-1].value
        if last > first:
            ax.set_xlim(first - _PADDING * (last - first), last + _PADDING * (last - first))
        name = self.variables[j]
        title = f"{literal(name)} as {literal(self.parameter)} varies"
        finish(ax, title, literal(self.label(self.parameter)), literal(self.label(name)))
