"""Laying out and saving Matplotlib figures. Nothing here needs a screen."""

import functools
import io
import math
import re
import warnings
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from eqsolve.present.blocks import printable

Panel: TypeAlias = Callable[[Any], None]  # draws on one Axes

# Okabe and Ito's colours, which stay distinct for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555")
GUIDE = {"color": "0.45", "linewidth": 0.8, "linestyle": "--"}

# Sizes are in inches.
_SINGLE_SIZE = (7, 4.8)
_GRID_WIDTH = 10.5
_ROW_HEIGHT = 3
_SPARE_HEIGHT = 0.9
_MOST_COLUMNS = 2
_DOTS_PER_INCH = 130
_LONGEST_FORMULA = 1500  # characters of LaTeX
_REMEMBERED_FORMULAS = 256  # the live page shows the same ones again and again
_ELLIPSIS = "..."


def literal(text: str, longest: int = 48) -> str:
    """The user's text as a label, with no dollar sign left to start mathematics."""
    text = printable(text).replace("\n", " ")
    if len(text) > longest:
        text = text[: longest - len(_ELLIPSIS)] + _ELLIPSIS
    return text.replace("$", r"\$")


def finish(ax: Any, title: str, x: str, y: str, legend: bool = True) -> None:
    ax.set_title(title, fontsize=11)
    ax.set(xlabel=x, ylabel=y)
    ax.grid(alpha=0.25)
    labelled_lines, _ = ax.get_legend_handles_labels()
    if legend and labelled_lines:
        ax.legend(fontsize=8, loc="best")


def as_list(ax: Any) -> list[Any]:
    """One Axes, a sequence of them, or the array that `subplots` gives, as a flat list."""
    if hasattr(ax, "plot"):
        return [ax]
    return list(getattr(ax, "flat", ax))


def draw(panels: Sequence[Panel], axes: Sequence[Any]) -> None:
    with np.errstate(all="ignore"):
        for panel, ax in zip(panels, axes, strict=False):
            panel(ax)


def compose(panels: Sequence[Panel], on_screen: bool = False) -> Any:
    """A figure with the panels in a grid. Only one made `on_screen` is known to pyplot, and can be shown."""
    columns = min(len(panels), _MOST_COLUMNS)
    rows = math.ceil(len(panels) / columns)
    size = _SINGLE_SIZE if len(panels) == 1 else (_GRID_WIDTH, _ROW_HEIGHT * rows + _SPARE_HEIGHT)
    if on_screen:
        from matplotlib.pyplot import figure as create
    else:
        from matplotlib.figure import Figure as create  # type: ignore[assignment]
    figure = create(figsize=size, layout="constrained")
    grid = figure.add_gridspec(rows, columns)
    axes = []
    for index in range(len(panels)):
        row, column = divmod(index, columns)
        is_last = index == len(panels) - 1
        stop = columns if is_last else column + 1  # the last panel fills what is left of its row
        axes.append(figure.add_subplot(grid[row, column:stop]))
    draw(panels, axes)
    return figure


def render(figure: Any, kind: str, **options: Any) -> bytes:
    out = io.BytesIO()
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        figure.savefig(out, format=kind, dpi=_DOTS_PER_INCH, **options)
    return out.getvalue()


def _full_size(formula: str) -> str:
    """Matplotlib sets fractions small. Enlarge those that are not inside braces."""

    def enlarged(fraction: re.Match[str]) -> str:
        before = formula[: fraction.start()]
        is_outermost = before.count("{") == before.count("}")
        return r"\dfrac" if is_outermost else r"\frac"

    return re.sub(r"\\frac", enlarged, formula)


@functools.lru_cache(_REMEMBERED_FORMULAS)
def typeset(formula: str) -> bytes | None:
    """A LaTeX formula as SVG, if it is one that Matplotlib can set."""
    from matplotlib.figure import Figure

    if len(formula) > _LONGEST_FORMULA:
        return None
    figure = Figure(figsize=(0.01, 0.01))  # saving it grows it to fit the text
    figure.text(0, 0, f"${_full_size(formula)}$", fontsize=13, math_fontfamily="cm")
    try:
        return render(figure, "svg", bbox_inches="tight", pad_inches=0.04, transparent=True)
    except (ValueError, RecursionError):
        return None
