"""Laying out and saving Matplotlib figures. Nothing here needs a screen."""

import io
import itertools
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


def literal(text: str, longest: int = 48) -> str:
    """The user's text as a label, with no dollar sign left to start mathematics."""
    text = printable(text).replace("\n", " ")
    return (text if len(text) <= longest else text[: longest - 3] + "...").replace("$", r"\$")


def finish(ax: Any, title: str, x: str, y: str, legend: bool = True) -> None:
    ax.set_title(title, fontsize=11)
    ax.set(xlabel=x, ylabel=y)
    ax.grid(alpha=0.25)
    if legend and ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize=8, loc="best")


def draw(panels: Sequence[Panel], axes: Sequence[Any]) -> None:
    with np.errstate(all="ignore"):
        for panel, ax in zip(panels, axes, strict=False):
            panel(ax)


def compose(panels: Sequence[Panel], on_screen: bool = False) -> Any:
    columns = min(len(panels), 2)
    rows = -(-len(panels) // columns)
    size = (7, 4.8) if len(panels) == 1 else (10.5, 3 * rows + 0.9)
    if on_screen:
        from matplotlib.pyplot import figure as create
    else:
        from matplotlib.figure import Figure as create  # type: ignore[assignment]
    figure = create(figsize=size, layout="constrained")
    grid, last = figure.add_gridspec(rows, columns), len(panels) - 1
    draw(
        panels,
        [
            figure.add_subplot(grid[i // 2, i % 2 : None if i == last else i % 2 + 1])
            for i in range(len(panels))
        ],
    )
    return figure


def render(figure: Any, kind: str, **options: Any) -> bytes:
    out = io.BytesIO()
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        figure.savefig(out, format=kind, dpi=130, **options)
    return out.getvalue()


def typeset(formula: str) -> bytes | None:
    """A LaTeX formula as SVG, if it is one that Matplotlib can set."""
    from matplotlib.figure import Figure

    if len(formula) > 1500:
        return None
    figure = Figure(figsize=(0.01, 0.01))
    depth = list(itertools.accumulate((c == "{") - (c == "}") for c in formula))
    full_size = re.sub(r"\\frac", lambda match: match[0] if depth[match.start()] else r"\dfrac", formula)
    figure.text(0, 0, f"${full_size}$", fontsize=13, math_fontfamily="cm")
    try:
        return render(figure, "svg", bbox_inches="tight", pad_inches=0.04, transparent=True)
    except (ValueError, RecursionError):
        return None
