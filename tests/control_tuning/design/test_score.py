import numpy as np
import pytest

from control_tuning.design import score
from control_tuning.design.score import Score, Tier


def test_packed_scores_keep_the_order_of_the_tiers():
    packed = [
        score.within_limits(-5.0),
        score.within_limits(1e300),
        score.within_limits(np.inf),
        score.breaks_time(1e-9),
        score.never_settles(np.nan),
        *score.in_frequency(np.array([True, True, False]), np.array([1e-9, np.inf, 0.0])),
    ]
    unpacked = [Score.unpack(number) for number in packed]
    assert packed == sorted(packed) and unpacked == sorted(unpacked)
    assert {each.tier for each in unpacked} == set(Tier)
    assert unpacked[0].value == pytest.approx(-5)
