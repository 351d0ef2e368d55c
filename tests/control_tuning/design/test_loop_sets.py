import dataclasses

import numpy as np
import pytest

from control_tuning import evaluate, tune
from control_tuning.api.checking import read_settings, read_task
from control_tuning.api.keywords import Keywords
from control_tuning.design import score
from control_tuning.design.choice import design
from control_tuning.design.score import Score, Tier

NOMINAL = "exp(-2s)/(10s+1)"
HARDER = "1.5exp(-3s)/(10s+1)"


def test_one_set_of_gains_keeps_the_limits_on_every_loop():
    keywords = Keywords(controller="pi", ms=1.6)
    task = read_task(NOMINAL, keywords)
    task = dataclasses.replace(task, loops=(task.nominal, read_task(HARDER, keywords).nominal))
    verdict = design(task, read_settings("bqpso", polish=True, options=None, rng=0))
    each = [evaluate(plant, verdict.found.gains, ms=1.6, overshoot=10) for plant in (NOMINAL, HARDER)]
    assert verdict.feasible and all(result.feasible for result in each)
    assert verdict.found.cost == pytest.approx(max(result.cost for result in each))
    assert not evaluate(HARDER, tune(NOMINAL, controller="pi").gains, ms=1.6).feasible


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
