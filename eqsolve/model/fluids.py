"""Properties of fluids, from CoolProp. All values are in SI, and for a unit of mass."""

import functools
import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from eqsolve.core.arrays import Floats
from eqsolve.core.errors import InputError, suggestion


class Property(NamedTuple):
    key: str  # CoolProp's
    unit: str


PROPERTIES = {
    "enthalpy": Property("Hmass", "J/kg"),
    "entropy": Property("Smass", "J/(kg*K)"),
    "density": Property("Dmass", "kg/m^3"),
    "viscosity": Property("viscosity", "Pa*s"),
    "conductivity": Property("conductivity", "W/(m*K)"),
    "cp": Property("Cpmass", "J/(kg*K)"),
    "pressure": Property("P", "Pa"),
    "temperature": Property("T", "K"),
    "quality": Property("Q", ""),
}
STATES = {"T": "temperature", "P": "pressure", "x": "quality", "h": "enthalpy", "s": "entropy"}

_OF_ONE_PHASE = ("viscosity", "conductivity", "cp")
_OTHER_NAMES = {"steam": "Water"}
_REMEMBERED_STATES = 20_000
_SEARCH_SAMPLES = 100  # for the pairs that CoolProp does not take
_SEARCH_TOLERANCE = 1e-14
_DENSITIES = (1e-8, 4)  # as shares of the critical one
_DIRECT_COST = 6e-5  # seconds, where T and P or x are given
_ITERATED_COST = 5e-4


class _NoState(ValueError):
    pass


def _coolprop() -> Any:
    try:
        from CoolProp import CoolProp
    except ImportError:
        raise InputError(
            'fluid properties need CoolProp. In the clone, run: pip install ".[fluids]"'
        ) from None
    return CoolProp


@functools.cache
def _fluids() -> dict[str, str]:
    """CoolProp's name for each spelling, in small letters."""
    library = _coolprop()
    known = dict(_OTHER_NAMES)
    for fluid in library.get_global_param_string("FluidsList").split(","):
        for spelling in (*library.get_aliases(fluid), fluid):
            known[spelling.lower()] = fluid
    return known


def fluid_named(name: str) -> str:
    """Only a name from CoolProp's own list is ever handed to it."""
    if name.lower() not in _fluids():
        raise InputError(
            f"'{name}' is not a known fluid.{suggestion(name, _fluids())} "
            "Write one such as Water, Air, R134a, CO2 or Ammonia."
        )
    return _fluids()[name.lower()]


class _Models(threading.local):
    def __init__(self) -> None:
        self.of = functools.cache(lambda fluid: _coolprop().AbstractState("HEOS", fluid))


_models = _Models()


def _index(name: str) -> Any:
    return _coolprop().get_parameter_index(PROPERTIES[name].key)


def _search(model: Any, move: Callable[[float], None], grid: Floats, letter: str, value: float) -> int:
    """Leave the model at the first place along the grid that has this value. Returns how many have it."""
    from scipy.optimize import brentq

    def excess(place: float) -> float:
        try:
            move(place)
        except ValueError:
            return math.nan
        return model.keyed_output(_index(STATES[letter])) - value

    excesses = np.array([excess(place) for place in grid])
    (crossings,) = np.nonzero(excesses[:-1] * excesses[1:] <= 0)
    if not len(crossings):
        raise _NoState("no such state exists")
    move(brentq(excess, *grid[crossings[0] : crossings[0] + 2], xtol=_SEARCH_TOLERANCE))
    return len(crossings)


def _saturated(model: Any, quality: float, letter: str, value: float) -> None:
    grid = np.linspace(model.Tmin(), model.T_critical(), _SEARCH_SAMPLES, endpoint=False)
    if (
        _search(model, functools.partial(model.update, _coolprop().QT_INPUTS, quality), grid, letter, value)
        > 1
    ):
        raise _NoState("two saturated states have these values")


def _on_isotherm(model: Any, temperature: float, enthalpy: float) -> None:
    """A compressed liquid can have these values too; the state of least density is taken."""
    grid = model.rhomass_critical() * np.geomspace(*_DENSITIES, _SEARCH_SAMPLES)
    _search(model, lambda rho: model.update(_coolprop().DmassT_INPUTS, rho, temperature), grid, "h", enthalpy)


def _set(model: Any, state: dict[str, float]) -> None:
    if not 0 <= state.get("x", 0) <= 1:
        raise _NoState("a quality lies between 0 and 1")
    if "x" in state and state.keys() & {"h", "s"}:
        (other,) = state.keys() - {"x"}
        _saturated(model, state["x"], other, state[other])
    elif state.keys() == {"T", "h"}:
        _on_isotherm(model, state["T"], state["h"])
    else:
        keyed = [item for letter, value in state.items() for item in (_index(STATES[letter]), value)]
        model.update(*_coolprop().generate_update_pair(*keyed))
    if not (model.Tmin() <= model.T() <= model.Tmax() and 0 < model.p() <= model.pmax()):
        raise _NoState("it is beyond the range of the fluid's model")


@dataclass(frozen=True)
class FluidProperty:
    """Its arguments are the values of the two `letters` of STATES."""

    name: str
    fluid: str
    letters: tuple[str, str]

    @property
    def cost(self) -> float:
        return _ITERATED_COST if {"h", "s"} & set(self.letters) else _DIRECT_COST

    def _value(self, first: float, second: float) -> float:
        model = _models.of(self.fluid)
        try:
            _set(model, dict(zip(self.letters, (first, second), strict=True)))
        except (ValueError, RuntimeError):
            model.unspecify_phase()  # a failed search can leave the model held to one phase
            raise
        if self.name == "quality" and not 0 <= model.Q() <= 1:
            raise _NoState("the fluid has one phase there, and so no quality")
        if self.name in _OF_ONE_PHASE and 0 < model.Q() < 1:
            raise _NoState(f"a mixture of liquid and vapour has no {self.name}")
        return float(model.keyed_output(_index(self.name)))

    def values(self, graph: Any, arguments: Sequence[Floats]) -> Floats:
        pairs = zip(*(np.ravel(argument).tolist() for argument in arguments), strict=True)
        return np.reshape([_value_or_nan(self, *pair) for pair in pairs], np.shape(arguments[0]))

    def failure(self, arguments: Sequence[float]) -> str:
        state = ", ".join(
            f"{letter} = {value:.6g} {PROPERTIES[STATES[letter]].unit}".rstrip()
            for letter, value in zip(self.letters, arguments, strict=True)
        )
        model = _models.of(self.fluid)
        reason = (
            f"the model covers {model.Tmin():.6g} to {model.Tmax():.6g} K, up to {model.pmax():.6g} Pa, and "
            f"saturation up to {model.T_critical():.6g} K, where T and P alone do not fix the state"
        )
        try:
            self._value(*arguments)
        except (ValueError, RuntimeError) as error:
            if isinstance(error, _NoState) and "range" not in str(error):
                reason = str(error)
            elif "not available" in str(error):
                reason = f"CoolProp has no {self.name} for this fluid"
        return f"has no value for {self.fluid} at {state}: {reason}"


@functools.lru_cache(_REMEMBERED_STATES)
def _value_or_nan(wanted: FluidProperty, first: float, second: float) -> float:
    if not (math.isfinite(first) and math.isfinite(second)):
        return math.nan
    try:
        return wanted._value(first, second)
    except (ValueError, RuntimeError):
        return math.nan
