"""The papers' test functions, each with an optional shift and rotation."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy import cos, exp, pi, sin, sqrt
from numpy.typing import ArrayLike

from eqsolve.core.arrays import Floats, Seed, generator
from eqsolve.core.errors import InputError, count, one_of, real

_MOST_DIMENSIONS = 10_000

# Every formula takes an array of shape (variables, points). Its numbers are part of its definition.


def _index(x: Floats) -> Floats:
    """The column 1, 2, ..., with a row for each variable."""
    return np.arange(1.0, len(x) + 1)[:, None]


def _rastrigin(x: Floats) -> Floats:
    return (x * x + 10 - 10 * cos(2 * pi * x)).sum(0)


def _step_rastrigin(x: Floats) -> Floats:
    nearest_half = np.round(2 * x) / 2
    return _rastrigin(np.where(abs(x) < 0.5, x, nearest_half))


def _ackley(x: Floats) -> Floats:
    return 20 - 20 * exp(-0.2 * sqrt((x * x).mean(0))) + np.e - exp(cos(2 * pi * x).mean(0))


def _styblinski_tang(x: Floats) -> Floats:
    depth = 78.3323314  # adding it lifts the minimum to 0
    return (x * (x * (x * x - 16) + 5)).mean(0) + depth


def _penalised(x: Floats) -> Floats:
    z = 1 + (x + 1) / 4
    waves = 10 * sin(pi * z) ** 2
    inside = waves[0] + ((z[:-1] - 1) ** 2 * (1 + waves[1:])).sum(0) + (z[-1] - 1) ** 2
    return pi / len(x) * inside + 100 * (np.maximum(abs(x) - 10, 0) ** 4).sum(0)


def _powell(x: Floats) -> Floats:
    a, b, c, d = (x[k::4] for k in range(4))
    return ((a + 10 * b) ** 2 + 5 * (c - d) ** 2 + (b - 2 * c) ** 4 + 10 * (a - d) ** 4).sum(0)


def _weierstrass(x: Floats) -> Floats:
    total = np.zeros(x.shape[1])
    for k in range(21):
        total += 0.5**k * (cos(2 * pi * 3**k * (x + 0.5)) + 1).sum(0)
    return total


def _zakharov(x: Floats) -> Floats:
    u = (0.5 * _index(x) * x).sum(0)
    return (x * x).sum(0) + u**2 + u**4


def _foxholes(x: Floats) -> Floats:
    """Shekel's 25 holes, on a 5 by 5 grid with a spacing of 16."""
    j = np.arange(25)[:, None]
    across = 16 * (j % 5 - 2)
    down = 16 * (j // 5 - 2)
    return -0.002 - (1 / (j + 1 + (x[0] - across) ** 6 + (x[1] - down) ** 6)).sum(0)


def _trid(x: Floats) -> Floats:
    n = len(x)
    return n * (n + 4) * (n - 1) / 6 + ((x - 1) ** 2).sum(0) - (x[1:] * x[:-1]).sum(0)


def _pairs(term: Callable[[Floats, Floats], Floats]) -> Callable[[Floats], Floats]:
    """The sum of a term over each variable and the next."""
    return lambda x: term(x[:-1], x[1:]).sum(0)


def _schaffer(x: Floats, y: Floats) -> Floats:
    q = x * x + y * y
    return q**0.25 * (sin(50 * q**0.1) ** 2 + 1)


def _rosenbrock(x: Floats, y: Floats) -> Floats:
    return 100 * (y - x * x) ** 2 + (x - 1) ** 2


def _bohachevsky(x: Floats, y: Floats) -> Floats:
    return x * x + 2 * y * y + 0.3 - 0.3 * cos(3 * pi * x) * cos(4 * pi * y)


def _pathological(x: Floats, y: Floats) -> Floats:
    return 0.5 + (sin(sqrt(100 * x * x + y * y)) ** 2 - 0.5) / (1 + 0.001 * ((x - y) ** 2) ** 2)


def _cosine_wave(x: Floats, y: Floats) -> Floats:
    q = x * x + y * y + 0.5 * x * y
    return 1 - exp(-q / 8) * cos(4 * sqrt(q))


class _Entry(NamedTuple):
    formula: Callable[[Floats], Floats]
    best: float = 0.0  # each coordinate of the minimum
    bounds: tuple[float, float] = (-100.0, 100.0)


# The first twenty are f1 to f20 of Li, Xu and Guan. Li and Li maximise; their functions are negated here.
_ENTRIES = {
    "sphere": _Entry(lambda x: (x * x).sum(0)),
    "schwefel-2.22": _Entry(lambda x: abs(x).sum(0) + abs(x).prod(0)),
    "schwefel-1.2": _Entry(lambda x: (x.cumsum(0) ** 2).sum(0)),
    "schwefel-2.21": _Entry(lambda x: abs(x).max(0)),
    "rosenbrock": _Entry(_pairs(_rosenbrock), best=1.0),
    "noisy-quartic": _Entry(lambda x: (_index(x) * (x * x) ** 2).sum(0)),
    "rastrigin": _Entry(_rastrigin),
    "ackley": _Entry(_ackley),
    "griewank": _Entry(lambda x: (x * x).sum(0) / 4000 + 1 - cos(x / sqrt(_index(x))).prod(0)),
    "styblinski-tang": _Entry(_styblinski_tang, best=-2.903534),
    "trid": _Entry(_trid),
    "penalised": _Entry(_penalised, best=-1.0),
    "bohachevsky": _Entry(_pairs(_bohachevsky)),
    "powell": _Entry(_powell),
    "schaffer-7": _Entry(_pairs(_schaffer)),
    "step-rastrigin": _Entry(_step_rastrigin),
    "weierstrass": _Entry(_weierstrass),
    "zakharov": _Entry(_zakharov),
    "pathological": _Entry(_pairs(_pathological)),
    "cosine-wave": _Entry(_pairs(_cosine_wave)),
    "foxholes": _Entry(_foxholes, best=-31.97833, bounds=(-65.536, 65.536)),
    "sinc": _Entry(lambda x: -np.sinc(abs(x - 5).sum(0) / pi), best=5.0, bounds=(1.0, 10.0)),
}
FUNCTIONS = tuple(_ENTRIES)


@dataclass(frozen=True, eq=False)
class Benchmark:
    """A test function, as `benchmark` returns it.

    Call it with one point to get a float, or with an array of shape (variables, points) to get one value for
    each point.

    Attributes
    ----------
    name : str
        Its name in `FUNCTIONS`.
    bounds : list of (low, high)
        Its usual box, which a shift does not move.
    optimum : numpy.ndarray
        The point where it is least, after any shift.
    """

    name: str
    bounds: list[tuple[float, float]]
    optimum: Floats
    _unmoved: Floats  # the optimum of the formula itself
    _rotation: Floats | None
    _noise: np.random.Generator

    def __call__(self, x: ArrayLike) -> float | Floats:
        points = np.asarray(x, dtype=float)
        if points.shape[:1] != self.optimum.shape or points.ndim > 2:
            raise InputError(f"{self.name} needs {len(self.optimum)} rows, one for each variable.")
        z = points.reshape(len(points), -1)
        if self._rotation is not None:
            z = self._rotation @ (z - self.optimum[:, None]) + self._unmoved[:, None]
        else:
            z = z - (self.optimum - self._unmoved)[:, None]
        values = _ENTRIES[self.name].formula(z)
        if self.name == "noisy-quartic":
            values *= 1 + self._noise.random(len(values))
        return values if points.ndim == 2 else float(values[0])


def benchmark(
    name: str, dimension: int, *, shift: ArrayLike = 0.0, rotate: bool = False, rng: Seed = 0
) -> Benchmark:
    """One of the papers' test functions, which may be shifted and rotated.

    Parameters
    ----------
    name : str
        One of `FUNCTIONS`.
    dimension : int
        The number of variables: a multiple of 4 for "powell", and 2 for "foxholes".
    shift : float or array_like
        A vector that moves the optimum; or a number, to move each coordinate at random by up to that much.
    rotate : bool
        Turn the function at random about its optimum.
    rng : int or numpy.random.Generator, optional
        The seed of the shift, the rotation and the noise of "noisy-quartic".

    Returns
    -------
    Benchmark
        The function, with its ``bounds`` and ``optimum``.

    Raises
    ------
    InputError
        If the name is unknown, or the dimension or the shift does not suit it.

    Examples
    --------
    >>> benchmark("sphere", 2, shift=[1, 0])([1, 3])
    9.0
    """
    entry = _ENTRIES[one_of("function", name, FUNCTIONS)]
    n = count("dimension", dimension, most=_MOST_DIMENSIONS)
    random = generator(rng)
    if (name == "powell" and n % 4 != 0) or (name == "foxholes" and n != 2):
        raise InputError("powell needs a dimension that is a multiple of 4, and foxholes needs 2.")
    if name == "trid":  # the only one whose minimum and box depend on the dimension
        best = np.arange(1.0, n + 1) * np.arange(n, 0, -1)
        bounds = (-float(n * n), float(n * n))
    else:
        best = np.full(n, entry.best)
        bounds = entry.bounds
    offset = _offset(shift, n, random)
    rotation = _random_rotation(n, random) if rotate else None
    return Benchmark(name, [bounds] * n, best + offset, best, rotation, random)


def _offset(shift: ArrayLike, n: int, random: np.random.Generator) -> Floats:
    offset = np.array([real("shift", value) for value in np.ravel(shift)])
    if np.ndim(shift) == 0:
        offset = offset * random.uniform(-1, 1, n)
    if len(offset) != n:
        raise InputError(f"shift must be one number, or {n} of them.")
    return offset


def _random_rotation(n: int, random: np.random.Generator) -> Floats:
    rotation, upper = np.linalg.qr(random.standard_normal((n, n)))
    # QR chooses the sign of each column by a rule. Undoing it makes every orientation equally likely.
    return rotation * np.sign(upper.diagonal())
