"""The roots of one equation on its curve, of two where their contours meet, and of more as profiles."""

import functools
import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from eqsolve.core.arrays import Bools, Floats
from eqsolve.present.figures import COLOURS, GUIDE, finish, literal
from eqsolve.views.plots.scene import WIDE, Scene

_CURVE_SAMPLES = 1201
_CONTOUR_SAMPLES = 220
_SLOW_CONTOUR_SAMPLES = 70
_ALIKE_SPANS = 1.6  # a ratio
_MOST_POLES = 200
_HALVINGS_AT_A_POLE = 12
_UNEVEN_HUMPS = 100  # a ratio of heights
_TYPICAL_PERCENTILE = 60
_TYPICAL_HEIGHTS = 4  # so many typical heights are shown, and a pole runs off the picture
_OUTER_PERCENTILE = 5
_DWARFED = 1e4  # a ratio of heights
_PADDING = 0.08
_LARGEST_HEIGHT = 1e300
_MOST_PROFILES = 100
_MOST_NAMED = 24  # unknowns that each get a tick
_MOST_UPRIGHT_TICKS = 8
_LONGEST_TICK = 18
_DEEPEST_LOG = 1e-12


def _jumps(may_jump: Callable[[float, float], Bools], x: Floats) -> Bools:
    """For each gap between samples and each equation, whether a pole or a jump may lie there."""
    anywhere = may_jump(x[0], x[-1])
    if len(x) <= 2 or not anywhere.any():
        return np.tile(anywhere, (len(x) - 1, 1))
    middle = len(x) // 2
    return np.concatenate([_jumps(may_jump, x[: middle + 1]), _jumps(may_jump, x[middle:])])


def _towards_poles(may_jump: Callable[[float, float], Bools], x: Floats) -> Floats:
    """More samples beside each pole, so that no branch stops short."""
    extra = []
    for gap in np.flatnonzero(_jumps(may_jump, x).any(axis=1))[:_MOST_POLES]:
        a, b = x[gap : gap + 2]
        for _ in range(_HALVINGS_AT_A_POLE):
            middle = a / 2 + b / 2
            extra.append(middle)
            if may_jump(a, middle).any():
                b = middle
            else:
                a = middle
    return np.union1d(x, extra)


def _typical_height(heights: Floats) -> float:
    """Where one side of zero dwarfs the other, the lesser counts, or no crossing would show."""
    typical = float(np.percentile(np.abs(heights), _TYPICAL_PERCENTILE))
    below, above = np.percentile(heights, [_OUTER_PERCENTILE, 100 - _OUTER_PERCENTILE])
    lesser = float(min(-below, above))
    return lesser if 0 < _DWARFED * lesser < typical else typical


def _fit_height(ax: Any, x: Floats, heights: Floats, roots: Floats, smooth: bool) -> None:
    between_roots = np.split(heights, np.searchsorted(x, roots))[1:-1]
    humps = [np.abs(part[np.isfinite(part)]).max(initial=0) for part in between_roots]
    finite = heights[np.isfinite(heights)]
    if smooth and humps and 0 < _UNEVEN_HUMPS * min(humps) < max(humps):
        # On a linear scale, the large swings would flatten the curve between the other roots.
        ax.set_yscale("asinh", linear_width=min(humps) / 3)
    elif finite.size:
        reach = _TYPICAL_HEIGHTS * _typical_height(finite)
        low = np.clip(finite.min(), -reach, 0)
        high = np.clip(finite.max(), 0, reach)
        if high > low:
            ax.set_ylim(low - _PADDING * (high - low), high + _PADDING * (high - low))


def _frame_across(ax: Any) -> tuple[float, float] | None:
    return None if ax.get_autoscalex_on() else ax.get_xlim()


def _curve(scene: Scene, ax: Any) -> None:
    tape = scene.tape
    has_roots = bool(scene.answer.roots)
    even, scale = scene.axis(0, _CURVE_SAMPLES, _frame_across(ax))
    (marked,) = scene.points.T
    may_jump = functools.cache(lambda a, b: tape.may_jump(np.array([[a, b]])))
    x = _towards_poles(may_jump, np.union1d(even, marked) if has_roots else even)
    defined = np.isfinite(tape.objective(x[:, None], ranges=False))
    heights = np.where(defined[:, None], scene.residuals(x[:, None]), np.nan)
    jumps = _jumps(may_jump, x)
    for i, colour in enumerate(COLOURS[: tape.m]):
        gaps = np.flatnonzero(jumps[:, i]) + 1  # a pole is a gap, not a crossing
        broken_x = np.insert(x, gaps, np.nan)
        broken_y = np.insert(heights[:, i], gaps, np.nan)
        ax.plot(broken_x, broken_y, color=colour, label=scene.label(i))
    ax.axhline(0, **GUIDE)
    ax.set(xscale=scale, xlim=(x[0], x[-1]))
    _fit_height(ax, even, heights[np.searchsorted(x, even)], marked, smooth=not jumps.any())
    scene.mark(ax, marked, np.zeros(len(marked)) if has_roots else scene.residuals(scene.points)[:, 0])
    (name,) = scene.answer.variables
    height = "left side - right side" + (", in SI" if any(scene.answer.units.values()) else "")
    finish(ax, "The roots are where the curve is zero", literal(scene.answer.label(name)), height)


def _without_poles(scene: Scene, equation: int, x: Floats, y: Floats, heights: Floats) -> Floats:
    """The sign also changes across a pole, so such cells are left blank."""
    heights = np.clip(heights, -_LARGEST_HEIGHT, _LARGEST_HEIGHT)
    if not scene.tape.may_jump(np.array([x[[0, -1]], y[[0, -1]]]))[equation]:
        return heights
    corners = np.array([heights[:-1, :-1], heights[:-1, 1:], heights[1:, :-1], heights[1:, 1:]])
    for row, column in np.argwhere((corners.min(axis=0) <= 0) & (corners.max(axis=0) >= 0)):
        cell = np.array([x[column : column + 2], y[row : row + 2]])
        if scene.tape.may_jump(cell)[equation]:
            heights[row, column] = np.nan
    return heights


def _contours(scene: Scene, ax: Any) -> None:
    count = _SLOW_CONTOUR_SAMPLES if scene.tape.problem.has_externals else _CONTOUR_SAMPLES
    x, x_scale = scene.axis(0, count, _frame_across(ax))
    y, y_scale = scene.axis(1, count, None if ax.get_autoscaley_on() else ax.get_ylim())
    grid = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
    values = scene.residuals(grid).reshape(len(y), len(x), -1)
    for i, colour in enumerate(COLOURS[: scene.tape.m]):
        heights = _without_poles(scene, i, x, y, values[..., i])
        if (heights < 0).any() and (heights > 0).any():
            ax.contour(x, y, heights, levels=[0], colors=colour, corner_mask=False)
        ax.plot([], [], color=colour, label=scene.label(i))  # a contour has no entry in a legend
    ax.set(xscale=x_scale, yscale=y_scale, xlim=(x[0], x[-1]), ylim=(y[0], y[-1]))
    are_alike = max(np.ptp(x), np.ptp(y)) < _ALIKE_SPANS * min(np.ptp(x), np.ptp(y))
    if are_alike and x_scale == y_scale == "linear":
        ax.set_aspect("equal", adjustable="box")  # a circle looks like one
    scene.mark(ax, *scene.points.T)
    across, up = (literal(scene.answer.label(name)) for name in scene.answer.variables)
    finish(ax, "The roots are where the curves meet", across, up, legend=False)
    ax.legend(fontsize=8, loc="upper center", bbox_to_anchor=(0.5, -0.13), ncols=2, frameon=False)


def _scale_for_sizes(ax: Any, points: Floats) -> None:
    sizes = np.abs(points[points != 0])
    if not sizes.size or sizes.max() <= WIDE * sizes.min():
        return
    if (points > 0).all():
        ax.set_yscale("log")
    else:
        ax.set_yscale("symlog", linthresh=max(sizes.min(), _DEEPEST_LOG * sizes.max()))


def _profiles(scene: Scene, ax: Any) -> None:
    """One line for each root, across the unknowns."""
    points = scene.points
    answer = scene.answer
    units = {answer.units.get(name, "") for name in answer.variables}
    shared = units.pop() if len(units) == 1 else ""
    names = answer.variables if shared else list(map(answer.label, answer.variables))
    few = len(names) <= _MOST_NAMED
    colours = itertools.cycle(COLOURS)
    for number, point in enumerate(points[:_MOST_PROFILES], 1):
        label = f"root {number}" if scene.answer.roots else "best fit (not a root)"
        ax.plot(point, "o:" if few else "-", color=next(colours), linewidth=1, label=label)
    if few:
        _scale_for_sizes(ax, points)
    ticks = range(0, len(names), 1 if few else len(names) // _MOST_UPRIGHT_TICKS)
    rotation = 45 if len(ticks) > _MOST_UPRIGHT_TICKS else 0
    ax.set_xticks(ticks, [literal(names[j], _LONGEST_TICK) for j in ticks], rotation=rotation)
    title = "The value of each unknown" if len(points) else "No root was found"
    finish(ax, title, "unknown", literal(f"value [{shared}]" if shared else "value"), legend=False)
    if 0 < len(points) <= len(COLOURS):
        ax.legend(fontsize=8, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def draw(scene: Scene, ax: Any) -> None:
    picture = {1: _curve, 2: _contours}.get(len(scene.answer.variables), _profiles)
    picture(scene, ax)
