"""The ways of showing itself that every result has."""

import functools
import os
import reprlib
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from eqsolve.core.errors import InputError, one_of
from eqsolve.core.files import PAGES, PICTURES, FileName, check_target, write_whole
from eqsolve.present.blocks import Block, Table


class Readable:
    """Text for a terminal, and HTML for a notebook."""

    def _blocks(self) -> list[Block]:
        raise NotImplementedError

    def __str__(self) -> str:
        from eqsolve.present.text import as_text

        return as_text(self._blocks())

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        from eqsolve.present.page import fragment

        return fragment(self._blocks())


class Steps(Readable):
    def __init__(self, blocks: list[Block]) -> None:
        self._items = blocks

    def _blocks(self) -> list[Block]:
        return self._items


class Displayed(Readable):
    _title = ""
    _call = ""  # the command or the Python call that gave this result
    _shows_steps = False

    def _table(self) -> Table:
        raise NotImplementedError

    def _panels(self) -> dict[str, list[Any]]:
        """For each kind of plot, the functions that draw its panels."""
        raise NotImplementedError

    def _method(self) -> str:
        raise NotImplementedError

    def _steps(self) -> list[Block]:
        raise InputError("This result has no steps to show. Solve or tune without a sweep or given gains.")

    def to_dict(self) -> dict[str, Any]:
        raise NotImplementedError

    def steps(self) -> Steps:
        """The work, iteration by iteration."""
        return Steps(self._steps())

    def table(self, format: str = "markdown") -> str:
        """The main table as "markdown", "latex" or "csv"."""
        from eqsolve.present.tables import FORMATS

        return FORMATS[one_of("table format", format, FORMATS)](self._table())

    def plot(self, path: FileName | None = None, *, ax: Any = None, kind: str | None = None) -> Any:
        """Draw the result. Returns the Matplotlib figure, or `ax` if it is given.

        path: a PNG, SVG or PDF file to save it in.
        ax: an Axes to draw the first panel in, or a sequence of them for several panels.
        kind: one kind of plot; by default, all that the result has.
        """
        from eqsolve.present import figures

        if not isinstance(path, str | os.PathLike | None):
            path, ax = None, path
        suffix, kinds = "" if path is None else check_target(path, PICTURES), self._panels()
        panels = (
            kinds[one_of("kind of plot", kind, kinds)]
            if kind
            else [panel for group in kinds.values() for panel in group]
        )
        if ax is None:
            figure = figures.compose(panels, on_screen=path is None)
        else:
            axes = [ax] if hasattr(ax, "plot") else list(getattr(ax, "flat", ax))
            figures.draw(panels, axes)
            figure = axes[0].figure
        if path is not None:
            write_whole(path, figures.render(figure, suffix[1:]))
        return figure if ax is None else ax

    def report(self, path: FileName) -> None:
        """Write one HTML page with the problem, tables, plots and method. It opens offline."""
        from eqsolve.present import figures, page

        check_target(path, PAGES)
        picture = figures.render(
            figures.compose([panel for group in self._panels().values() for panel in group]), "svg"
        )
        blocks = self._blocks() + (self._steps() if self._shows_steps else [])
        write_whole(path, page.page(self._title, blocks, self._method(), picture, self._call))


P = ParamSpec("P")
R = TypeVar("R", bound=Displayed)


def _argument(value: Any) -> str:
    short = reprlib.Repr()
    short.maxlist = short.maxtuple = short.maxdict = 200
    short.maxstring = short.maxother = 5000
    return getattr(value, "_call", "") or short.repr(value)


def recorded(function: Callable[P, R]) -> Callable[P, R]:
    """Let the result remember the call that made it, for its report."""

    @functools.wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        result = function(*args, **kwargs)
        written = [*map(_argument, args), *(f"{name}={_argument(value)}" for name, value in kwargs.items())]
        result._call = f"{function.__module__.partition('.')[0]}.{function.__name__}({', '.join(written)})"
        return result

    return call
