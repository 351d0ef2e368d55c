import dataclasses

import pytest

from control_tuning.model.limits import Limit
from control_tuning.records import logs, notes
from control_tuning.views import fit
from control_tuning.views.notes import in_words

MS = Limit("ms", 1.6, stated=False)
SAMPLES = {
    Limit: MS,
    tuple[Limit, ...]: (MS,),
    tuple[notes.Wall, ...]: (notes.Wall("kp", 20, 0, 20),),
    tuple[notes.NotMet, ...]: (notes.NotMet(MS, 1.9, searched=False),),
    logs.Columns: logs.Columns("t", "u", "y"),
    notes.Note: notes.NeverRests(),
    str: "pi",
    bool: True,
    int: 3,
    float: 2.5,
    complex: 1 + 2j,
}


@pytest.mark.parametrize("kind", notes.Note.__subclasses__(), ids=lambda kind: kind.__name__)
def test_every_note_has_a_wording(kind):
    note = kind(*(SAMPLES[field.type] for field in dataclasses.fields(kind)))
    word = fit.in_words if kind.__module__ == logs.__name__ else in_words
    assert word(note).endswith(".")


def test_a_relaxed_limit_names_both_values_and_the_least_figure():
    text = in_words(notes.Relaxed(MS, value=1.91, reached=1.7654, under=(), weights_may_help=False))
    assert "Ms <= 1.6 is relaxed to 1.91" in text and "reached 1.77" in text


def test_limits_are_translated_to_the_logged_operating_point():
    text = in_words(notes.LimitsFromOperatingPoint(logged_input=40, low=0, high=100))
    assert "from 40 to 140" in text and "-40,60" in text
