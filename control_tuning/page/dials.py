"""The figures and the sliders of a tuning."""

import math
from typing import NamedTuple

from control_tuning import Tuning
from control_tuning.flags import flag_of
from control_tuning.model.forms import FORMS, Meaning
from control_tuning.model.limits import KINDS
from control_tuning.page.tool import TOOL
from eqsolve.present.blocks import shown
from eqsolve.shell.web.answers import Reply

_TILE_DIGITS = 3
_SETTING_DIGITS = 6


class _Tile(NamedTuple):
    figure: str
    label: str
    unit: str = ""


_TILES = (
    _Tile("ms", "Sensitivity Ms"),
    _Tile("phase_margin", "Phase margin", "°"),
    _Tile("gain_margin", "Gain margin", "×"),
    _Tile("delay_margin", "Delay margin", "s"),
    _Tile("overshoot", "Overshoot", "%"),
    _Tile("settling_time", "Settling time", "s"),
)


def _figure(value: float) -> str:
    return "∞" if value == math.inf else shown(float(shown(value, _TILE_DIGITS)), _SETTING_DIGITS)


def tiles(tuning: Tuning) -> list[Reply]:
    """An unstable loop has margins too, but they are no sign of safety, so it shows none."""
    found = []
    for tile in _TILES:
        value = getattr(tuning, tile.figure) if tuning.stable else math.nan
        text = _figure(value) if not math.isnan(value) else "–"
        if tile.figure == "gain_margin" and tuning.stable and tuning.gain_margin_low > 0:
            text = f"{_figure(tuning.gain_margin_low)}–{text}"
        found.append({"label": tile.label, "value": text, "unit": "" if math.isnan(value) else tile.unit})
    return found


def settings(tuning: Tuning) -> list[Reply]:
    """In the order of --gains. The values are text, which can be infinite or a direction."""
    meanings = FORMS[tuning.form].settings
    return [
        {
            "name": name,
            "value": shown(value, _SETTING_DIGITS),
            "isWeight": meanings[name] in (Meaning.B, Meaning.C),
            "isDirection": meanings[name] is Meaning.DIRECTION,
        }
        for name, value in (tuning.settings or {}).items()
    ]


def _finite(value: float | None) -> float | None:
    return float(shown(value, _SETTING_DIGITS)) if value is not None and math.isfinite(value) else None


def limits(tuning: Tuning) -> dict[str, Reply]:
    """For each limit that has a slider: the value that applies, and the figure reached."""
    by_control = {flag_of(name).removeprefix("--"): name for name in KINDS}
    return {
        control: {
            "limit": _finite(tuning.limits.get(name)),
            "reached": _finite(getattr(tuning, KINDS[name].figure)) if tuning.stable else None,
            "binds": name in tuning.binding,
        }
        for control, name in by_control.items()
        if control in TOOL.controls
    }
