"""A panel as data for Plotly, so that the live page and the saved figures share one drawing code.

`Chart` has the methods of a Matplotlib Axes that the panels call. Making a real Axes would take longer than
solving.
"""

import base64
from dataclasses import dataclass, field
from html import escape
from typing import Any

import numpy as np
from matplotlib.colors import to_hex

from eqsolve.core.arrays import Floats
from eqsolve.present.scales import Scale

_DASHES = {"-": "solid", "--": "dash", ":": "dot"}
_SYMBOLS = {".": "circle", "o": "circle", "D": "diamond", "x": "x-thin", "+": "cross-thin"}
_PIXELS_PER_POINT = 1.5
_DOT_SHARE = 0.6  # Matplotlib draws "." smaller than "o"
_MOST_POINTS = 3000
_BUCKETS = 700


def _packed(values: Floats) -> dict[str, str]:
    """Plotly's form for an array. Unlike a list in JSON, it can hold NaN."""
    return {"dtype": "f8", "bdata": base64.b64encode(values.astype("<f8").tobytes()).decode()}


def _plain(label: str) -> str:
    """Undo `literal`, which guards against Matplotlib's markup."""
    return label.replace(r"\$", "$")


def _for_plotly(label: str) -> str:
    """Plotly reads tags in its labels."""
    return escape(_plain(label), quote=False)


def thinned(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """A long curve keeps the lowest and the highest point of each stretch, so that no spike is lost."""
    if len(x) <= _MOST_POINTS or np.isnan(x).any():
        return x, y
    finite = np.flatnonzero(np.isfinite(y))
    if not finite.size:
        return x[finite], y[finite]
    filled = np.pad(finite, (0, -finite.size % _BUCKETS), mode="edge")
    buckets = filled.reshape(_BUCKETS, -1)
    rows = np.arange(_BUCKETS)
    lowest = buckets[rows, y[buckets].argmin(axis=1)]
    highest = buckets[rows, y[buckets].argmax(axis=1)]
    places = np.unique([0, *lowest, *highest, len(x) - 1])
    return x[places], y[places]


def _joined(pieces: Any) -> Floats:
    """Lines as one, with a gap after each. It has a row for x and a row for y."""
    gap = np.full((1, 2), np.nan)
    return np.concatenate([gap[:0], *(part for piece in pieces for part in (piece, gap))]).T


@dataclass
class _Trace:
    x: Floats
    y: Floats
    label: str
    style: dict[str, Any]


@dataclass
class Chart:
    title: str = ""
    message: str = ""  # shown in place of a picture
    x: Scale = field(default_factory=Scale)
    y: Scale = field(default_factory=Scale)
    traces: list[_Trace] = field(default_factory=list)
    guides: list[dict[str, Any]] = field(default_factory=list)
    annotations: list[dict[str, Any]] = field(default_factory=list)
    keys: list[dict[str, Any]] = field(default_factory=list)  # of the legend
    is_square: bool = False
    keeps_its_ranges: bool = False  # and so is made square by leaving room at its sides
    transAxes = None

    def _add(self, x: Any, y: Any, label: str | None, style: dict[str, Any]) -> None:
        across, up = thinned(np.atleast_1d(x).astype(float), np.atleast_1d(y).astype(float))
        self.x.include(across)
        self.y.include(up)
        self.traces.append(_Trace(across, up, label or "", style))
        self._add_key(label, style)

    def _add_key(self, label: str | None, style: dict[str, Any]) -> None:
        if label and not label.startswith("_"):
            self.keys.append({"label": _plain(label), **style})

    # Drawing

    def plot(
        self,
        *arguments: Any,
        color: str = "black",
        label: str | None = None,
        linestyle: str | None = None,
        linewidth: float = 1.5,
        drawstyle: str = "default",
        marker: str | None = None,
        markersize: float = 6,
        markerfacecolor: str | None = None,
        alpha: float = 1,
        **_: Any,
    ) -> None:
        *arrays, code = arguments if isinstance(arguments[-1], str) else (*arguments, "-")
        x, y = arrays if len(arrays) == 2 else (np.arange(len(arrays[0])), arrays[0])
        if code[0] in _SYMBOLS:
            marker = code[0]
            code = code[1:]
        dash = _DASHES.get(linestyle or code)
        style: dict[str, Any] = {"opacity": alpha}
        if dash:
            shape = "hv" if drawstyle == "steps-post" else "linear"
            width = _PIXELS_PER_POINT * linewidth
            style["line"] = {"color": to_hex(color), "width": width, "dash": dash, "shape": shape}
        if marker:
            style["marker"] = {
                "symbol": _SYMBOLS[marker],
                "size": _PIXELS_PER_POINT * markersize * (_DOT_SHARE if marker == "." else 1),
                "color": to_hex(markerfacecolor or color),
                "line": {"color": to_hex(color), "width": 0 if marker == "." else _PIXELS_PER_POINT},
            }
        modes = [mode for mode, is_used in (("lines", dash), ("markers", marker)) if is_used]
        self._add(x, y, label, {**style, "mode": "+".join(modes) or "none"})

    def semilogx(self, x: Floats, y: Floats, **style: Any) -> None:
        self.set_xscale("log")
        self.plot(x, y, **style)

    def scatter(self, x: Floats, y: Floats, c: list[float], s: float, **_: Any) -> dict[str, Any]:
        marker = {"color": list(c), "colorscale": "Viridis", "size": _PIXELS_PER_POINT * s**0.5}
        self.x.include(x)
        self.y.include(y)
        self.traces.append(_Trace(x, y, "", {"mode": "markers", "marker": marker}))
        return marker

    @property
    def figure(self) -> "Chart":
        return self

    def colorbar(self, marker: dict[str, Any], ax: "Chart", label: str) -> None:
        marker["colorbar"] = {"title": {"text": _for_plotly(label)}, "thickness": 12}

    def fill_between(
        self, x: Floats, low: Floats, high: Floats, color: str, alpha: float, **others: Any
    ) -> None:
        if others.get("step"):
            x = np.repeat(x, 2)[1:]
            low, high = (np.repeat(edge, 2)[:-1] for edge in (low, high))
        style = {"mode": "none", "fill": "toself", "fillcolor": to_hex(color), "opacity": alpha}
        outline = np.append(x, x[::-1]), np.append(low, high[::-1])
        self._add(*outline, others.get("label"), {**style, "hoverinfo": "skip"})

    def contour(self, x: Floats, y: Floats, z: Floats, levels: list[float], colors: str, **_: Any) -> None:
        from contourpy import contour_generator

        contours = contour_generator(x, y, z, corner_mask=False, line_type="Separate")
        self.plot(*_joined(line for level in levels for line in contours.lines(level)), color=colors)

    def add_collection(self, lines: Any) -> None:
        (colour,) = lines.get_color()
        (width,) = lines.get_linewidth()
        self.plot(*_joined(lines.get_segments()), color=to_hex(colour), linewidth=width)

    def _guide(self, place: dict[str, Any], color: str, linestyle: str, label: str = "", **_: Any) -> None:
        line = {"color": to_hex(color), "width": 1, "dash": _DASHES[linestyle]}
        self.guides.append({"type": "line", "layer": "below", "line": line, **place})
        self._add_key(label, {"line": line})

    def axhline(self, y: float, **style: Any) -> None:
        self.y.include(np.array([y], dtype=float))
        self._guide({"xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y}, **style)

    def axvline(self, x: float, **style: Any) -> None:
        self.x.include(np.array([x], dtype=float))
        self._guide({"yref": "paper", "y0": 0, "y1": 1, "x0": x, "x1": x}, **style)

    def annotate(self, text: str, place: tuple[float, float], xytext: tuple[float, float], **_: Any) -> None:
        x, y = place
        right, up = (2 * _PIXELS_PER_POINT * points for points in xytext)
        shift = {"xshift": right, "yshift": up, "showarrow": False}
        self.annotations.append({"text": _for_plotly(text), "x": x, "y": y, **shift})

    def text(self, x: float, y: float, message: str, **_: Any) -> None:
        self.message = message

    # Axes

    def set(self, **settings: Any) -> None:
        for name, value in settings.items():
            getattr(self, f"set_{name}")(value)

    def set_title(self, title: str, **_: Any) -> None:
        self.title = _plain(title)

    def set_xlabel(self, label: str) -> None:
        self.x.label = _for_plotly(label)

    def set_ylabel(self, label: str) -> None:
        self.y.label = _for_plotly(label)

    def set_xscale(self, kind: str) -> None:
        self.x.is_log = kind == "log"

    def set_yscale(self, kind: str, linear_width: float = 0, linthresh: float = 0) -> None:
        self.y.is_log = kind == "log"
        self.y.linear_width = linear_width or linthresh

    def set_xlim(self, *ends: Any) -> None:
        self.x.set_limits(*np.ravel(ends))

    def set_ylim(self, *ends: Any) -> None:
        self.y.set_limits(*np.ravel(ends))

    def get_xlim(self) -> tuple[float, float]:
        return self.x.limits

    def get_ylim(self) -> tuple[float, float]:
        return self.y.limits

    def get_autoscalex_on(self) -> bool:
        return self.x.follows_the_data

    def get_autoscaley_on(self) -> bool:
        return self.y.follows_the_data

    def set_xticks(self, places: range, labels: list[str], **_: Any) -> None:
        self.x.ticks = dict(zip(places, map(_for_plotly, labels), strict=True))

    def set_aspect(self, aspect: str, adjustable: str = "datalim") -> None:
        self.is_square = aspect == "equal"
        self.keeps_its_ranges = adjustable == "box"

    def margins(self, share: float) -> None:
        self.x.margin = self.y.margin = share

    def get_legend_handles_labels(self) -> tuple[list[Any], list[str]]:
        return self.keys, [key["label"] for key in self.keys]

    def _left_to_the_page(self, *_: Any, **__: Any) -> None:
        """The page has one style for these."""

    grid = legend = ticklabel_format = set_axis_off = _left_to_the_page

    # The result

    def _trace(self, trace: _Trace) -> dict[str, Any]:
        found = {"x": _packed(trace.x), "y": _packed(self.y.placed(trace.y)), **trace.style}
        if self.y.linear_width:  # the heights are not the values
            found["customdata"] = _packed(trace.y)
            found["hovertemplate"] = "(%{x}, %{customdata:.6~g})"
        return {**found, "name": _for_plotly(trace.label)}

    def to_dict(self) -> dict[str, Any]:
        square = {"scaleanchor": "x"} if self.is_square else {}
        fixed = {"constrain": "domain"} if self.keeps_its_ranges else {}
        return {
            "title": self.title,
            "message": self.message,
            "legend": self.keys,
            "data": [self._trace(trace) for trace in self.traces if trace.x.size],
            "layout": {
                "xaxis": self.x.to_dict() | fixed,
                "yaxis": self.y.to_dict() | fixed | square,
                "shapes": self.guides,
                "annotations": self.annotations,
            },
        }
