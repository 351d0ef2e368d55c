"""A plant whose constants may lie anywhere in their ranges."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

from control_tuning.model.plant import Plant, values_text
from eqsolve.core.errors import InputError

Builder: TypeAlias = Callable[[Mapping[str, float]], Plant]  # from a value for each range

MOST_RANGES = 8  # each doubles the number of corners


class Range(NamedTuple):
    name: str
    low: float
    high: float
    nominal: float

    def at(self, share: float) -> float:
        """Exactly the ends at 0 and 1."""
        return self.low * (1 - share) + self.high * share


def built(build: Builder, values: Mapping[str, float]) -> Plant:
    try:
        return build(values)
    except InputError as error:
        if not values:
            raise
        raise InputError(f"With {values_text(values)}, which the ranges allow: {error}") from None


@dataclass(frozen=True, eq=False)
class Family:
    """Without ranges, it is one plant."""

    nominal: Plant
    ranges: tuple[Range, ...] = ()
    build: Builder | None = None
    added_delay: float = 0.0  # which `nominal` has already

    def at(self, shares: Sequence[float]) -> Plant:
        """The plant at a share of each range."""
        assert self.build
        values = {each.name: each.at(share) for each, share in zip(self.ranges, shares, strict=True)}
        plant = built(self.build, values)
        return replace(plant, delay=plant.delay + self.added_delay) if self.added_delay else plant
