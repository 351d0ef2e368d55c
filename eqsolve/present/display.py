"""The ways of showing itself that every result has."""

import functools
import os
import reprlib
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

from eqsolve.core.errors import InputError, one_of
from eqsolve.core.files import PAGES, PICTURES, FileName, check_target, write_whole
from eqsolve.present.blocks import Block, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from eqsolve.present.figures import Panel

# How much of an argument a recorded call keeps.
_MOST_ITEMS = 200
_MOST_CHARACTERS = 5000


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
    """The work behind a result. Print it, or leave it as the last value of a notebook cell."""

    def __init__(self, blocks: list[Block]) -> None:
        self._items = blocks

    def _blocks(self) -> list[Block]:
        return self._items


class Displayed(Readable):
    """A result with a table, plots, steps and a report. A subclass supplies the underscored methods."""

    _title = ""
    _call = ""  # the command or the Python call that gave this result
    _shows_steps = False  # whether the report includes them

    def _table(self) -> Table:
        raise NotImplementedError

    def _panels(self) -> dict[str, list["Panel"]]:
        """For each kind of plot, the functions that draw its panels."""
        raise NotImplementedError

    def _method(self) -> str:
        raise NotImplementedError

    def _steps(self) -> list[Block]:
        raise InputError("This result has no steps to show. A sweep, a fit and given gains have none.")

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data, which the command prints with ``--json``.

        Returns
        -------
        dict
            Strict JSON can hold it: an infinite or undefined figure is None.
        """
        raise NotImplementedError

    def steps(self) -> Steps:
        """The work, iteration by iteration.

        Returns
        -------
        Steps
            It prints as text, and shows as HTML in a notebook.

        Raises
        ------
        InputError
            If the result has no steps, as for a sweep or for given gains.
        """
        return Steps(self._steps())

    def table(self, format: str = "markdown") -> str:
        """The main table as text.

        Parameters
        ----------
        format : {"markdown", "latex", "csv"}
            CSV keeps every digit of a float; the others round it.

        Returns
        -------
        str

        Raises
        ------
        InputError
            If the format is unknown.
        """
        from eqsolve.present.tables import FORMATS

        write = FORMATS[one_of("table format", format, FORMATS)]
        return write(self._table())

    def plot(
        self,
        path: "FileName | Axes | Iterable[Axes] | None" = None,
        *,
        ax: "Axes | Iterable[Axes] | None" = None,
        kind: str | None = None,
    ) -> "Figure | Axes | Iterable[Axes]":
        """Draw the result.

        Parameters
        ----------
        path : str or path-like, optional
            A PNG, SVG or PDF file to save it in. Axes given in this place are taken as `ax`.
        ax : matplotlib.axes.Axes or a sequence of them, optional
            Where to draw the first panel, or the first few. By default a new figure holds them all.
        kind : str, optional
            One kind of plot. By default, all that the result has.

        Returns
        -------
        matplotlib.figure.Figure
            Or `ax`, if it is given.

        Raises
        ------
        InputError
            If the result has no such kind of plot, or the file cannot be written.
        """
        from eqsolve.present import figures

        if path is not None and not isinstance(path, str | os.PathLike):
            ax = path
            path = None
        suffix = "" if path is None else check_target(path, PICTURES)
        panels = _chosen(self._panels(), kind)
        if not panels:
            raise InputError("A formula has nothing to plot. Give its parameters values, or sweep one.")
        if ax is None:
            figure = figures.compose(panels, on_screen=path is None)
        else:
            axes = figures.as_list(ax)
            figures.draw(panels, axes)
            figure = axes[0].figure
        if path is not None:
            write_whole(path, figures.render(figure, suffix.removeprefix(".")))
        return figure if ax is None else ax

    def report(self, path: FileName) -> None:
        """Write one HTML page with the problem, tables, plots and method. It opens offline.

        Parameters
        ----------
        path : str or path-like
            A name that ends in .html or .htm. A file of that name is replaced.

        Raises
        ------
        InputError
            If the file cannot be written.
        """
        from eqsolve.present import figures, page

        check_target(path, PAGES)
        panels = _chosen(self._panels(), kind=None)
        picture = figures.render(figures.compose(panels), "svg") if panels else None
        blocks = self._blocks()
        if self._shows_steps:
            blocks = blocks + self._steps()
        write_whole(path, page.page(self._title, blocks, self._method(), picture, self._call))


def _chosen(kinds: dict[str, list["Panel"]], kind: str | None) -> list["Panel"]:
    """The panels of one kind of plot, or of all."""
    if kind:
        return kinds[one_of("kind of plot", kind, kinds)]
    return [panel for panels in kinds.values() for panel in panels]


def blocks_of(result: Readable) -> list[Block]:
    return result._blocks()


def panels_of(result: Displayed) -> dict[str, list["Panel"]]:
    return result._panels()


def title_of(result: Displayed) -> str:
    return result._title


def record_command(result: Displayed, command: str, *, shows_steps: bool) -> None:
    """Let the result remember the command line that made it, for its report."""
    result._call = command
    result._shows_steps = shows_steps


P = ParamSpec("P")
R = TypeVar("R", bound=Displayed)


def _argument(value: Any) -> str:
    """An argument as source text. One that is itself a result is written as the call that made it."""
    short = reprlib.Repr()
    short.maxlist = short.maxtuple = short.maxdict = _MOST_ITEMS
    short.maxstring = short.maxother = _MOST_CHARACTERS
    return getattr(value, "_call", "") or short.repr(value)


def recorded(function: Callable[P, R]) -> Callable[P, R]:
    """Let the result remember the call that made it, for its report."""

    @functools.wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        result = function(*args, **kwargs)
        written = [_argument(value) for value in args]
        written += [f"{name}={_argument(value)}" for name, value in kwargs.items()]
        package = function.__module__.partition(".")[0]
        result._call = f"{package}.{function.__name__}({', '.join(written)})"
        return result

    return call
