"""Pictures of equations, their roots, and methods converging on them."""

import functools
import itertools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.language.tree import show_statement
from eqsolve.present.figures import COLOURS, GUIDE, finish, literal

if TYPE_CHECKING:
    from eqsolve.api.result import SolveResult
    from eqsolve.roots.single import Run

_WIDE = 1e3  # a ratio of sizes that needs a logarithmic axis


def _points(result: "SolveResult") -> Floats:
    marked = [root.values for root in result.roots] or ([result.best_fit.values] if result.best_fit else [])
    return np.array([list(point.values()) for point in marked]).reshape(-1, len(result.variables))


def _axis(result: "SolveResult", j: int, count: int) -> tuple[Floats, str]:
    """Where to sample one unknown, and the scale of its axis."""
    low, high = result.region[result.variables[j]]
    values = _points(result)[:, j]
    values = values if result.roots else values[np.abs(values) < 1e4]  # a best fit may have run off
    if len(values) and values.min() > 0 and values.max() > _WIDE * values.min():
        return np.geomspace(max(low, values.min() / 10), min(high, values.max() * 10), count), "log"
    if not len(values):
        values = np.clip([-3.0, 3.0], low, high)
    room = 0.35 * np.ptp(values) if np.ptp(values) > 1e-6 * np.abs(values).max() else 0.0
    room = room or (0.8 * abs(values[0]) if result.roots else 3 + abs(values[0])) or 2.0
    if 0 < high - low < 30 * room:
        return np.linspace(low, high, count), "linear"
    return np.linspace(
        max(low, values.min() - room), min(high, values.max() + room) + 1e-9 * room, count
    ), "linear"


def _mark(result: "SolveResult", ax: Any, x: Floats, y: Floats) -> None:
    proven = np.array([root.proven for root in result.roots], dtype=bool)
    style = {"linestyle": "none", "color": "black", "zorder": 5, "clip_on": False}
    if result.roots:
        for chosen, label, face in ((proven, "proven root", "black"), (~proven, "root, not proven", "white")):
            if chosen.any():
                ax.plot(
                    x[chosen],
                    y[chosen],
                    "o",
                    markerfacecolor=face,
                    markersize=6 if len(x) < 60 else 3,
                    label=label,
                    **style,
                )
    elif (
        len(x)
        and ax.get_xlim()[0] <= x[0] <= ax.get_xlim()[1]
        and ax.get_ylim()[0] <= y[0] <= ax.get_ylim()[1]
    ):
        ax.plot(x, y, "x", label="best fit (not a root)", **style)


def _label(result: "SolveResult", i: int) -> str:
    return literal(show_statement(result.system._model.equations[i]), 44)


def _residuals(result: "SolveResult", points: Floats) -> Floats:
    tape = result.system._tape
    return np.array([tape.residuals(x) for x in points])


def _towards_poles(may_jump: Callable[[float, float], Any], x: Floats) -> Floats:
    """More samples beside each pole, so that no branch stops short."""
    gaps, extra = [(a, b) for a, b in itertools.pairwise(x) if may_jump(a, b).any()], []
    for a, b in gaps[:200]:
        for _ in range(12):
            extra.append(middle := a / 2 + b / 2)
            a, b = (a, middle) if may_jump(a, middle).any() else (middle, b)
    return np.union1d(x, extra)


def _fit_height(ax: Any, x: Floats, f: Floats, roots: Floats, smooth: bool) -> None:
    between = np.split(f, np.searchsorted(x, roots))[1:-1]
    humps = [np.abs(part[np.isfinite(part)]).max(initial=0) for part in between]
    if smooth and humps and 0 < 100 * min(humps) < max(humps):
        # On a linear scale, the large swings would flatten the curve between the other roots.
        ax.set_yscale("asinh", linear_width=min(humps) / 3)
    elif (finite := f[np.isfinite(f)]).size:
        reach = 4 * np.percentile(np.abs(finite), 60)
        low, high = max(min(finite.min(), 0), -reach), min(max(finite.max(), 0), reach)
        if high > low:
            ax.set_ylim(low - 0.08 * (high - low), high + 0.08 * (high - low))


def curve(result: "SolveResult", ax: Any) -> None:
    tape, (even, scale), roots = result.system._tape, _axis(result, 0, 1201), _points(result)[:, 0]
    may_jump = functools.cache(lambda a, b: tape.may_jump(np.array([[a, b]])))
    x = _towards_poles(may_jump, np.union1d(even, roots if result.roots else []))
    f = np.where(
        np.isfinite(tape.objective(x[:, None], ranges=False))[:, None], _residuals(result, x[:, None]), np.nan
    )
    jumps = np.array([may_jump(a, b) for a, b in itertools.pairwise(x)])
    for i in range(min(tape.m, len(COLOURS))):
        gaps = np.flatnonzero(jumps[:, i]) + 1  # a pole is a gap, not a crossing
        ax.plot(
            np.insert(x, gaps, np.nan),
            np.insert(f[:, i], gaps, np.nan),
            color=COLOURS[i],
            label=_label(result, i),
        )
    ax.axhline(0, **GUIDE)
    ax.set(xscale=scale, xlim=(x[0], x[-1]))
    _fit_height(ax, even, f[np.searchsorted(x, even)], roots, not jumps.any())
    _mark(
        result,
        ax,
        roots,
        np.zeros(len(roots))
        if result.roots
        else _residuals(result, roots[:, None]).reshape(len(roots), tape.m)[:, 0],
    )
    finish(
        ax, "The roots are where the curve is zero", literal(result.variables[0]), "left side - right side"
    )


def contours(result: "SolveResult", ax: Any) -> None:
    tape, (x, x_scale), (y, y_scale) = result.system._tape, _axis(result, 0, 220), _axis(result, 1, 220)
    grid = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
    values = _residuals(result, grid).reshape(len(y), len(x), -1)
    for i in range(min(tape.m, len(COLOURS))):
        f = np.clip(values[..., i], -1e300, 1e300)
        corners = np.array([f[:-1, :-1], f[:-1, 1:], f[1:, :-1], f[1:, 1:]])
        for row, column in np.argwhere((corners.min(axis=0) <= 0) & (corners.max(axis=0) >= 0)):
            if tape.may_jump(np.array([x[column : column + 2], y[row : row + 2]]))[i]:
                f[row, column] = np.nan  # the sign also changes across a pole
        if (f < 0).any() and (f > 0).any():
            ax.contour(x, y, f, levels=[0], colors=COLOURS[i], corner_mask=False)
        ax.plot([], [], color=COLOURS[i], label=_label(result, i))
    ax.set(xscale=x_scale, yscale=y_scale, xlim=(x[0], x[-1]), ylim=(y[0], y[-1]))
    _mark(result, ax, *_points(result).T)
    across, up = map(literal, result.variables)
    finish(ax, "The roots are where the curves meet", across, up, legend=False)
    ax.legend(fontsize=8, loc="upper center", bbox_to_anchor=(0.5, -0.13), ncols=2, frameon=False)


def profiles(result: "SolveResult", ax: Any) -> None:
    """One line for each root, across the unknowns."""
    points, names = _points(result), result.variables
    few = len(names) <= 24
    for k, point in enumerate(points[:100]):
        label = (
            (f"root {k + 1}" if result.roots else "best fit (not a root)")
            if len(points) <= len(COLOURS)
            else None
        )
        ax.plot(point, "o:" if few else "-", color=COLOURS[k % len(COLOURS)], linewidth=1, label=label)
    sizes = np.abs(points[points != 0])
    if few and sizes.size and sizes.max() > _WIDE * sizes.min():
        ax.set_yscale("log") if (points > 0).all() else ax.set_yscale(
            "symlog", linthresh=max(sizes.min(), 1e-12 * sizes.max())
        )
    ticks = range(0, len(names), 1 if few else len(names) // 8)
    ax.set_xticks(ticks, [literal(names[j], 12) for j in ticks], rotation=45 * (len(ticks) > 8))
    finish(
        ax,
        "The value of each unknown" if len(points) else "No root was found",
        "unknown",
        "value",
        legend=False,
    )
    if 0 < len(points) <= len(COLOURS):
        ax.legend(fontsize=8, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def convergence(runs: "list[Run]", ax: Any) -> None:
    smallest = min((row[2] for run in runs for row in run.trail if 0 < row[2] < np.inf), default=1.0)
    floor, exact = min(smallest, 1e-16) / 10, False
    for k, run in enumerate(runs):
        evaluations, residuals = np.array([row[1:3] for row in run.trail]).T
        exact |= bool((residuals == 0).any())
        marker, label = (
            "." if len(residuals) < 80 else None,
            run.method + f" ({run.reason})" * bool(run.reason),
        )
        ax.plot(
            evaluations,
            np.clip(residuals, floor, None),
            marker=marker,
            color=COLOURS[k % len(COLOURS)],
            label=label,
        )
    ax.set(xscale="log", yscale="log")
    finish(ax, "Convergence", "evaluations", "L1 residual" + f" (zero is drawn at {floor:.0e})" * exact)
