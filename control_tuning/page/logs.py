"""An uploaded log: its fit, and the plots on which its columns and window are picked."""

import argparse
import functools

import numpy as np

import control_tuning
from control_tuning import calls
from control_tuning.logs.formats.sources import read_table
from control_tuning.logs.headings import SECONDS
from control_tuning.logs.overview import Column, overview
from eqsolve.core.arrays import Floats
from eqsolve.core.errors import one_of, real
from eqsolve.present.chart import Chart
from eqsolve.present.figures import COLOURS
from eqsolve.shell.web.answers import Reply, Upload

_MOST_COLUMNS = 24  # besides those that have a role
_COLOUR_OF_ROLE = {"output": COLOURS[0], "input": COLOURS[1]}
_OTHER_COLOUR = "0.55"


@functools.lru_cache(1)
def _fit(log: Upload, keywords: tuple[tuple[str, object], ...]) -> "control_tuning.Fit":
    return control_tuning.identify(log.read(), **dict(keywords))  # type: ignore[arg-type]


def fit_of(log: Upload, arguments: argparse.Namespace) -> "control_tuning.Fit":
    """It is remembered, since no slider changes it."""
    keywords = calls.fit_keywords(arguments)
    hashable = {name: tuple(value) if isinstance(value, list) else value for name, value in keywords.items()}
    return _fit(log, tuple(hashable.items()))


def _strip(column: Column, seconds: Floats | None) -> Reply:
    across = np.arange(1.0, len(column.values) + 1) if seconds is None else seconds
    known = np.isfinite(across) & np.isfinite(column.values)
    chart = Chart()
    chart.plot(across[known], column.values[known], color=_COLOUR_OF_ROLE.get(column.role, _OTHER_COLOUR))
    return {
        "label": column.label,
        "reference": column.reference,
        "role": column.role,
        "chart": chart.to_dict(),
    }


def picker(log: Upload, arguments: argparse.Namespace) -> Reply:
    found = overview(
        read_table(log.read()),
        arguments.columns,
        time_unit=None if arguments.time_unit is None else one_of("time unit", arguments.time_unit, SECONDS),
        interval=None if arguments.interval is None else real("--interval", arguments.interval, above=0),
        needs_input=not (arguments.input_step or arguments.logged_gains),
    )
    shown = [column for place, column in enumerate(found.columns) if place < _MOST_COLUMNS or column.role]
    return {
        "columns": [_strip(column, found.seconds) for column in shown],
        "notShown": len(found.columns) - len(shown),
        "hasTime": found.seconds is not None,
    }
