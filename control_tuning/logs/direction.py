"""Where neither headings nor movement tell the input from the output, the better fit does."""

from dataclasses import replace

import numpy as np

from control_tuning.logs.formats.table import Table
from control_tuning.logs.identification import fit_model
from control_tuning.logs.models import Form
from control_tuning.logs.reading import read_log
from control_tuning.logs.samples import Request
from control_tuning.records.logs import FittedModel, MayBeSwapped

_CLEARLY_BETTER = 3  # times less of the output is left unexplained


def _unexplained(fit: FittedModel) -> float:
    return fit.rmse / float(np.std(fit.output))


def fit_table(table: Table, request: Request, forms: tuple[Form, ...]) -> FittedModel:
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
