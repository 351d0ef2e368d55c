"""The branch diagram of a sweep."""

from typing import TYPE_CHECKING, Any

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.present.figures import COLOURS, finish, literal

if TYPE_CHECKING:
    from eqsolve.api.sweeping import Sweep


class Diagram:
    """Joins the roots of neighbouring values. Along a branch, the Jacobian's determinant keeps its sign."""

    def __init__(self, sweep: "Sweep") -> None:
        self.sweep, order = sweep, np.argsort(sweep.values, kind="stable")
        self.values, n = np.array(sweep.values)[order], len(sweep.variables)
        self.roots = [
            np.reshape([list(root.values.values()) for root in sweep[i].roots], (-1, n)) for i in order
        ]
        everything = np.concatenate(self.roots)
        self.scale = np.ptp(everything, axis=0) + 1e-300 if len(everything) else np.ones(n)
        self.signs = [
            self._orientations(value, points) for value, points in zip(self.values, self.roots, strict=True)
        ]
        self.links = [self._link(i) for i in range(len(order) - 1)]

    def _orientations(self, value: float, points: Floats) -> Floats:
        tape = self.sweep._system._tape
        tape.set_parameters([float(value)])
        if not tape.m == tape.n <= 200:
            return np.zeros(len(points))
        return np.array([np.linalg.slogdet(np.nan_to_num(tape.jacobian(x)))[0] for x in points])

    def _distances(self, one: Floats, other: Floats) -> Floats:
        return np.linalg.norm((one[:, None] - other) / self.scale, axis=-1)

    def _link(self, i: int) -> dict[int, int]:
        """Roots that are each other's nearest neighbours, with no change of orientation."""
        distances = self._distances(self.roots[i], self.roots[i + 1])
        if not distances.size:
            return {}
        distances[np.outer(self.signs[i], self.signs[i + 1]) < 0] = np.inf
        pairs = enumerate(distances.argmin(axis=1).tolist())
        return {a: b for a, b in pairs if distances[:, b].argmin() == a and distances[a, b] < 0.5}

    def folds(self) -> list[tuple[float, float, Floats, Floats]]:
        """(value at the fold, last value with both roots, those roots). Their gap squared is linear."""
        found = []
        for i in range(1, len(self.values) - 1):
            behind, ahead = {b: a for a, b in self.links[i - 1].items()}, self.links[i]
            for side, kept, lost in ((1, behind, ahead), (-1, ahead, behind)):
                ends = [a for a in kept if a not in lost]
                for a, b in ((a, b) for a in ends for b in ends if self.signs[i][a] > 0 > self.signs[i][b]):
                    here, earlier = self.roots[i][[a, b]], self.roots[i - side][[kept[a], kept[b]]]
                    near, far = (self._distances(pair, pair)[0, 1] ** 2 for pair in (here, earlier))
                    reach = (
                        abs(self.values[i] - self.values[i - side]) * near / (far - near)
                        if far > near
                        else np.inf
                    )
                    step = abs(self.values[i + side] - self.values[i])
                    if reach < 1.5 * step:
                        found.append((self.values[i] + side * min(reach, step), self.values[i], *here))
        return found

    def draw(self, j: int, ax: Any) -> None:
        from matplotlib.collections import LineCollection

        values, roots = self.values, self.roots
        pieces = [
            [(values[i], roots[i][a, j]), (values[i + 1], roots[i + 1][b, j])]
            for i, links in enumerate(self.links)
            for a, b in links.items()
        ]
        ax.add_collection(LineCollection(pieces, colors=COLOURS[0], linewidths=1.3))
        counts = [len(points) for points in roots]
        ax.plot(
            np.repeat(values, counts),
            np.concatenate(roots)[:, j],
            ".",
            color=COLOURS[0],
            markersize=5 if len(values) < 150 else 1.5,
            label="roots",
        )
        along = np.linspace(-1, 1, 21)
        for number, (tip, last, one, other) in enumerate(self.folds()):
            middle, half = (one[j] + other[j]) / 2, (one[j] - other[j]) / 2
            ax.plot(
                tip + (last - tip) * along**2, middle + half * along, ":", color=COLOURS[0], linewidth=1.3
            )
            ax.plot(
                tip, middle, "D", color=COLOURS[1], markersize=5, label=None if number else "fold (estimated)"
            )
        if values[-1] > values[0]:
            ax.set_xlim(np.array([[1.03, -0.03], [-0.03, 1.03]]) @ values[[0, -1]])
        name, parameter = literal(self.sweep.variables[j]), literal(self.sweep.parameter)
        finish(ax, f"{name} as {parameter} varies", parameter, name)
