"""One update of each method, worked out in scalars from its equations, with the random numbers held fixed."""

from math import cos, log, pi, sin

import numpy as np
import pytest

from eqsolve.optimize.driver import ALGORITHMS
from eqsolve.optimize.settings import read_settings


class Scripted:
    """`uniform` gives the scripted arrays in turn; `random` gives scripted arrays, then always `level`."""

    def __init__(self, uniforms=(), randoms=(), level=0.25):
        self.uniforms = list(uniforms)
        self.randoms = list(randoms)
        self.level = level

    def uniform(self, low, high, shape):
        return np.array(self.uniforms.pop(0), dtype=float).reshape(shape)

    def random(self, shape):
        return np.reshape(self.randoms.pop(0), shape) if self.randoms else np.full(shape, self.level)

    def permutation(self, size):
        return np.arange(size)


class FixedSobol:
    def __init__(self, dimension, rng):
        pass

    def random(self, count):
        return np.array([[0.5, 0.2], [0.1, 0.9]])


def start(method, rng, box=((-10,), (10,)), **options):
    """A method's first points, and a function that tells their values and returns the next points."""
    box = np.array(box, dtype=float)
    kind = ALGORITHMS[method]
    settings = read_settings(kind, {"settings": "paper", "population": 2, **options}, box)
    search = kind(box, settings, rng).search()

    def tell(*values):
        return search.send(np.array(values, dtype=float)).ravel().tolist()

    return next(search).ravel().tolist(), tell


def test_pso():
    _, tell = start("pso", Scripted([[2, 8]]))
    assert tell(1, 5) == [2, 8 + 2 * 0.25 * (2 - 8)]
    assert tell(1, 9) == [2, 5 + 0.5 * -3 + 0.5 * (8 - 5) + 0.5 * (2 - 5)]


@pytest.mark.parametrize("mutation", [0, 1])
def test_qpso_turns_the_short_way(mutation):
    first, tell = start("qpso", Scripted([[0.5, 6.0]]), mutation=mutation)
    assert first == pytest.approx([10 * f(angle) for f in (cos, sin) for angle in (0.5, 6.0)])
    angles = [pi / 2 - a if mutation else a for a in (0.5, 6.0 + 0.5 * (0.5 - 6.0 + 2 * pi))]
    assert tell(9, 2, 1, 3) == pytest.approx([10 * f(angle) for f in (cos, sin) for angle in angles])


def test_bqpso():
    _, tell = start("bqpso", Scripted([[1.0, 2.0], [0.4, 3.0]]), mutation=0)
    # The first moves half way to the second, whose z point won.
    p1, t1 = 1.5, 1.7
    p2, t2 = 2.0, 3.0
    expected = [cos(p1) * sin(t1), cos(p2) * sin(t2), sin(p1) * sin(t1), sin(p2) * sin(t2), cos(t1), cos(t2)]
    assert tell(5, 9, 5, 9, 5, 1) == pytest.approx([10 * value for value in expected])


def test_qpso_delta():
    _, tell = start("qpso-delta", Scripted([[2, 8]], [[0.5, 0.1, 0.5, 0.3, 0.75, 0.4]]))
    # The third pair of numbers gives (r, sign) = (0.5, +) and (0.2, -).
    assert tell(1, 5) == pytest.approx([2 + 3 * log(2), (0.1 * 8 + 0.3 * 2) / 0.4 - 3 * log(5)])


def test_qdpso_refreshes_the_leader_at_once():
    _, tell = start("qpso-delta", Scripted([[8, 2]]), qdpso=True)
    moved = 5 - 3 / 1.2 * log(2)
    assert tell(5, 1) == pytest.approx([moved])
    assert tell(0) == pytest.approx([(2 + moved) / 2 - (moved - 2) / 2 / 1.2 * log(2)])


@pytest.mark.parametrize("box_aware", [False, True])
@pytest.mark.parametrize("method", ["som-qpso1", "som-qpso2"])
def test_sobol_mutation(monkeypatch, method, box_aware):
    monkeypatch.setattr("scipy.stats.qmc.Sobol", FixedSobol)
    _, tell = start(method, Scripted([[2, 8]]), box_aware=box_aware)
    x = tell(1, 5)
    assert x == pytest.approx([2 - 3 * log(2), 5 - 3 * log(2)])
    numbers = [0.5 + 0.2 / log(0.5), 0.1 + 0.9 / log(0.1)]
    mutants = [2 - 0.1 * 20 * s for s in numbers] if box_aware else numbers
    assert tell(9, 9) == pytest.approx(mutants)
    own = [2, 8]
    if method == "som-qpso2":  # the winning mutant replaces the worse particle
        own[1] = x[1] = mutants[0]
    assert tell(0, 9) == pytest.approx(
        [(p + mutants[0]) / 2 - abs(sum(own) / 2 - a) * log(2) for p, a in zip(own, x, strict=True)]
    )


def test_mqpapso():
    def decoded(a, b):
        return [10 * cos(a) * cos(b), 10 * cos(a) * sin(b)]

    first, tell = start("mqpapso", Scripted([[1.0, 2.0, 6.0, 3.0]]), box=((-10, -10), (10, 10)))
    step = 0.05 * pi * 0.25
    assert first == pytest.approx(decoded(1, 2) + decoded(6, 3))
    assert tell(1, 5) == pytest.approx(decoded(1, 2) + decoded(6 + step, 3))
    assert tell(1, 4) == pytest.approx(decoded(1, 2) + decoded(6 + step, 3 - step))


BITS = {"box": ((0,), (3,)), "bits": 2}
ONE_ZERO_AND_ZERO_ONE = [0.1, 0.9, 0.9, 0.1]


@pytest.mark.parametrize(("nudge", "expected"), [(-1e-9, [2, 2]), (1e-9, [0, 0])])
def test_nqga(nudge, expected):
    turns = [0.5 * (i / 2 + 0.01) * 0.01 * pi for i in (1, 2)]
    chances = [sin(pi / 4 + sign * turn) ** 2 + nudge for turn in turns for sign in (1, -1)]
    first, tell = start("nqga", Scripted(randoms=[ONE_ZERO_AND_ZERO_ONE, chances]), **BITS)
    assert first == [3, 1]  # Gray 10 and 01
    assert tell(0, 1) == expected  # Gray 11 just below the worked-out chances, 00 just above


@pytest.mark.parametrize(("nudge", "expected"), [(-1e-9, [3, 3]), (1e-9, [0, 0])])
def test_qga(nudge, expected):
    chances = [sin(pi / 4 + turn * 0.02 * pi) ** 2 + nudge for turn in (0, 0, 1, -1)]
    first, tell = start("qga", Scripted(randoms=[ONE_ZERO_AND_ZERO_ONE, [0.5] * 4, chances]), **BITS)
    assert first == [2, 1] and tell(0, 1) == expected


def test_sga():
    strings = [0.1, 0.1, 0.9, 0.9, 0.9, 0.1]  # 11, 00, 01; the roulette's weights will be 3, 1 and 0
    script = [strings, [0.74, 0.76, 0.99], [0.5, 0.0], [0.5] * 5 + [0.001]]
    first, tell = start("sga", Scripted(randoms=script), population=3, **BITS)
    assert first == [3, 0, 1] and tell(1, 3, 4) == [0b10, 0b01, 0b01]


def test_sfla():
    _, tell = start("sfla", Scripted([[0, 1, 8, -1], [5]]), population=4, groups=2)
    assert tell(1, 2, 3, 4) == [8 - 0.5, -1 + 0.25 * 2]  # the first leap is cut to 0.025 of the width
    assert tell(2.5, 9) == [-1 + 0.25 * 1]
    assert tell(9) == [5]
