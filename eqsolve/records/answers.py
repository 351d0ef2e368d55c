"""Roots by name, as users get them."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, TypeAlias

from eqsolve.core.plain import strict

Number: TypeAlias = Any  # a float, or a complex for a complex unknown
Region: TypeAlias = dict[str, tuple[Number, Number]]  # a complex unknown has two corners of a rectangle


def with_unit(name: str, units: Mapping[str, str]) -> str:
    return f"{name} [{units[name]}]" if units.get(name) else name


class Status(StrEnum):
    """The outcome of `solve`. Each member equals its string: "solved", "no-root" or "not-found"."""

    SOLVED = "solved"
    NO_ROOT = "no-root"  # proved, for the region
    NOT_FOUND = "not-found"


@dataclass(frozen=True)
class Root:
    """One root. `root["x"]` gives the value of x.

    Attributes
    ----------
    values : dict
        The value of each unknown: a float, or a complex for a complex unknown.
    residual : float
        The sum of the absolute residuals at `values`.
    proven : bool
        Interval arithmetic showed exactly one root within `enclosure`.
    enclosure : dict or None
        For a proven root, (low, high) for each unknown.
    sigma : dict or None
        With uncertain inputs, the standard uncertainty of each unknown; NaN where first order gives none.
    shares : dict or None
        For each unknown, each input's share of the variance, from 0 to 1.
    multiplicity : int or None
        Of a root of polynomials, where it is known.
    exact : dict or None
        With ``exact=True``, a SymPy expression or None for each unknown.
    """

    values: dict[str, Number]
    residual: float
    proven: bool = False
    enclosure: Region | None = None
    sigma: dict[str, Number] | None = None
    shares: dict[str, dict[str, float]] | None = None
    multiplicity: int | None = None
    exact: dict[str, Any] | None = None

    def __getitem__(self, name: object) -> Number:
        return self.values[str(name)]

    def to_dict(self) -> dict[str, Any]:
        """The root as it appears in JSON."""
        return strict(
            {
                "values": self.values,
                "residual": self.residual,
                "proven": self.proven,
                "enclosure": self.enclosure,
                "sigma": self.sigma,
                "shares": self.shares,
                "multiplicity": self.multiplicity,
                "exact": self.exact
                and {name: form if form is None else str(form) for name, form in self.exact.items()},
            }
        )


@dataclass(frozen=True)
class BestFit:
    """The least-squares point of a system with no root found. It is not a root.

    Attributes
    ----------
    values : dict
        The value of each unknown.
    residual : float
        The sum of the absolute residuals there.
    """

    values: dict[str, Number]
    residual: float


@dataclass(frozen=True)
class Answer:
    variables: list[str]
    roots: list[Root]
    complete: bool
    region: Region
    best_fit: BestFit | None
    units: dict[str, str]
    is_restricted: bool  # by a range, or any other stated condition

    @property
    def complex_names(self) -> list[str]:
        return [name for name in self.variables if isinstance(self.region[name][0], complex)]

    def label(self, name: str) -> str:
        return with_unit(name, self.units)

    @property
    def status(self) -> Status:
        if self.roots:
            return Status.SOLVED
        return Status.NO_ROOT if self.complete else Status.NOT_FOUND
