"""Doubts that only a second fit can settle: which column is the input, and whether the sensor saturated."""

from dataclasses import replace

import numpy as np

from control_tuning.logs.formats.table import FEWEST_ROWS, Table
from control_tuning.logs.identification import fit_model
from control_tuning.logs.models import Form
from control_tuning.logs.reading import read_log
from control_tuning.logs.samples import Request
from control_tuning.records.logs import FittedModel, MayBeSwapped, Saturated

_CLEARLY_BETTER = 3  # times less of the output is left unexplained
_BETTER = 1.1  # times less RMSE
_BEYOND = 0.03  # of the response: how far past the sensor's limit the plant would have gone


def _unexplained(fit: FittedModel) -> float:
    return fit.rmse / float(np.std(fit.output))


def _the_right_way_round(table: Table, request: Request, forms: tuple[Form, ...]) -> FittedModel:
    as_headed = fit_model(read_log(table, request), forms)
    doubt = next((note for note in as_headed.notes if isinstance(note, MayBeSwapped)), None)
    if doubt is None or request.columns is not None:
        return as_headed
    other_way = request._replace(columns={"input": doubt.output, "output": doubt.input})
    swapped = fit_model(read_log(table, other_way), forms)
    if _CLEARLY_BETTER * _unexplained(swapped) < _unexplained(as_headed):
        return swapped
    if _CLEARLY_BETTER * _unexplained(as_headed) < _unexplained(swapped):
        return replace(as_headed, notes=tuple(note for note in as_headed.notes if note is not doubt))
    return as_headed


def _without_saturation(fit: FittedModel, forms: tuple[Form, ...]) -> FittedModel:
    """Many readings of exactly the farthest value come from a sensor at its limit, or a settled plant."""
    log = fit.log
    first = fit.output[0]
    limit = float(fit.output[np.abs(fit.output - first).argmax()])
    is_free = fit.output != limit
    stuck = log.output == limit
    follows_a_move = log.time[~stuck & np.isfinite(log.output)] > log.time[log.input != log.input_before][0]
    if min(stuck.sum(), follows_a_move.sum(), len(np.unique(fit.output))) < FEWEST_ROWS:
        return fit
    notes = (*log.notes, Saturated(int(stuck.sum()), limit))
    refit = fit_model(replace(log, output=np.where(stuck, np.nan, log.output), notes=notes), forms)
    final = refit.baseline + refit.gain * (np.median(log.input[stuck]) - log.input_before)
    goes_beyond = refit.model == "integrating" or (final - limit) / (limit - first) > _BEYOND
    misses = (fit.fitted - fit.output)[is_free]
    is_better = _BETTER * refit.rmse < np.sqrt(np.mean(misses**2))
    return refit if refit.responds and goes_beyond and is_better else fit


def fit_table(table: Table, request: Request, forms: tuple[Form, ...]) -> FittedModel:
    return _without_saturation(_the_right_way_round(table, request, forms), forms)
