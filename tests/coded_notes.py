"""The coded notes behind a result, so that tests depend on neither their place nor their wording."""

from control_tuning import Fit
from control_tuning.api.fit import record_of
from control_tuning.api.result import verdict_of


def notes_of(result, kind):
    record = record_of(result) if isinstance(result, Fit) else verdict_of(result)
    return [note for note in record.notes if isinstance(note, kind)]


def note_of(result, kind):
    """The one note of this kind."""
    [note] = notes_of(result, kind)
    return note
