"""The forms of PID controller: each one's law, its defaults, its settings, and the lines that set it up."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from control_tuning.model.loop import CLAMPED, FROZEN, TRACKING

_MARLIN_SMOOTHING = 0.95  # PID_K1
_KLIPPER_SMOOTHING = 1.0  # smooth_time, in seconds
_KLIPPER_SCALE = 255.0


class Meaning(Enum):
    """What a setting stands for."""

    P = auto()  # kp, or K
    I = auto()  # noqa: E741
    D = auto()
    BAND = auto()  # 100 / K
    INTEGRAL_TIME = auto()
    DERIVATIVE_TIME = auto()
    FILTER_TIME = auto()  # tf
    FILTER_RATIO = auto()  # Td / tf
    FILTER_SHARE = auto()  # tf / Td
    FILTER_RATE = auto()  # 1 / tf
    B = auto()
    C = auto()
    DIRECTION = auto()


FILTERS = (Meaning.FILTER_TIME, Meaning.FILTER_RATIO, Meaning.FILTER_SHARE, Meaning.FILTER_RATE)


@dataclass(frozen=True)
class Form:
    name: str
    settings: Mapping[str, Meaning]  # in the order of --gains
    weights_if_used: bool = False  # b and c are settings only where they are not 1
    defaults: Mapping[str, float] = field(default_factory=dict)  # of settings that --gains leaves out

    # The law. None leaves a choice to the user.
    is_series: bool = False
    filter_ratio: float | None = None  # the N that is tuned with, unless the user gives another
    filter_time: Callable[[float], float] | None = None  # a fixed tf, from the sample time
    c: float | None = None
    anti_windup: int | None = None
    sample_time: float = 0.0
    is_digital: bool = False  # it has no usual sample time, but always has one
    in_milliseconds: bool = False  # its sample time is a whole number of them
    integral_range: float = math.inf  # of its integral term, until the lines below widen that
    on_off_beyond: float = math.inf  # the error at which it stops being a PID controller

    # The numbers.
    scale: float = 1.0  # of its gains, against the parallel ones
    time_unit: float = 1.0  # seconds
    in_percent: bool = False
    no_integral: float = math.inf  # the integral time that stands for none
    action: str = ""  # if its gains cannot be negative: how it is reversed
    only_heats: bool = False
    output_span: float = math.inf

    # The words. A line's fields are the settings, h, ms, low, high and windup.
    units: str = ""  # that the plant must be in
    remark: str = ""
    lines: tuple[str, ...] = ()
    weight_lines: tuple[str, ...] = ()  # where b and c are settings
    limit_lines: tuple[str, ...] = ()  # where the actuator has limits

    def has(self, *meanings: Meaning) -> bool:
        return any(meaning in meanings for meaning in self.settings.values())


def _no_filter(h: float) -> float:
    return 0.0


def _marlin_filter(h: float) -> float:
    return h * _MARLIN_SMOOTHING / (1 - _MARLIN_SMOOTHING)


def _klipper_filter(h: float) -> float:
    return max(_KLIPPER_SMOOTHING - h, 0.0)


def _gains(p: str, i: str, d: str) -> dict[str, Meaning]:
    return {p: Meaning.P, i: Meaning.I, d: Meaning.D}


def _times(gain: str, ti: str, td: str) -> dict[str, Meaning]:
    return {gain: Meaning.P, ti: Meaning.INTEGRAL_TIME, td: Meaning.DERIVATIVE_TIME}


_WEIGHTS = {"b": Meaning.B, "c": Meaning.C}
_OPPOSITE_ACTION = "choose the action in which the output rises as the measurement rises"

_TABLE = (
    Form("parallel", {**_gains("kp", "ki", "kd"), "tf": Meaning.FILTER_TIME, **_WEIGHTS}),
    Form(
        "standard", {**_times("K", "Ti", "Td"), "N": Meaning.FILTER_RATIO, **_WEIGHTS}, weights_if_used=True
    ),
    Form("series", _times("K", "Ti", "Td"), is_series=True, filter_ratio=10.0),
    Form(
        "band",
        {"PB": Meaning.BAND, "Ti": Meaning.INTEGRAL_TIME, "Td": Meaning.DERIVATIVE_TIME},
        filter_ratio=10.0,
        in_percent=True,
        action=_OPPOSITE_ACTION,
        remark="PB is in percent of the span, and Ti and Td in seconds. Models differ in their filter and in "
        "what the derivative acts on: set --filter and --derivative-on from the manual.",
    ),
    Form(
        "simulink",
        {**_gains("P", "I", "D"), "N": Meaning.FILTER_RATE, **_WEIGHTS},
        weights_if_used=True,
        defaults={"N": 100.0},
        filter_ratio=10.0,
        remark="N is in rad/s. In discrete time, choose Backward Euler for the integrator and the filter. "
        "The weights b and c need the block PID Controller (2DOF).",
        lines=("set_param(gcb, 'Form', 'Parallel', 'P', '{P}', 'I', '{I}', 'D', '{D}', 'N', '{N}')",),
        weight_lines=("set_param(gcb, 'b', '{b}', 'c', '{c}')",),
        limit_lines=(
            "set_param(gcb, 'LimitOutput', 'on', 'AntiWindupMode', '{windup}')",
            "set_param(gcb, 'LowerSaturationLimit', '{low}', 'UpperSaturationLimit', '{high}')",
        ),
    ),
    Form(
        "siemens",
        {
            **_times("Gain", "Ti", "Td"),
            "TdFiltRatio": Meaning.FILTER_SHARE,
            "PWeighting": Meaning.B,
            "DWeighting": Meaning.C,
        },
        defaults={"TdFiltRatio": 0.2},
        filter_ratio=5.0,
        no_integral=0.0,
        action="turn on Invert control logic",
        units="the process value's own unit for each percent of output",
        remark="For PID_Compact, with Ti and Td in seconds. Its time unit, the scaling of its gain and its "
        "anti-windup are unchecked: compare them with the manual.",
    ),
    Form(
        "rockwell",
        _times("Kc", "TI", "TD"),
        filter_time=_no_filter,
        c=0.0,
        anti_windup=TRACKING,
        time_unit=60.0,
        in_percent=True,
        no_integral=0.0,
        action=_OPPOSITE_ACTION,
        remark="For PIDE with dependent gains and no derivative smoothing. TI and TD are in minutes.",
    ),
    Form(
        "arduino",
        {**_gains("Kp", "Ki", "Kd"), "direction": Meaning.DIRECTION},
        filter_time=_no_filter,
        c=0.0,
        anti_windup=CLAMPED,
        sample_time=0.1,
        in_milliseconds=True,
        units="units of Input for each unit of Output",
        remark="For the library PID_v1, which holds Output within 0 to 255 unless SetOutputLimits is called.",
        lines=(
            "PID pid(&Input, &Output, &Setpoint, {Kp}, {Ki}, {Kd}, {direction});",
            "pid.SetSampleTime({ms});",
        ),
        limit_lines=("pid.SetOutputLimits({low}, {high});",),
    ),
    Form(
        "simple-pid",
        _gains("Kp", "Ki", "Kd"),
        filter_time=_no_filter,
        c=0.0,
        anti_windup=CLAMPED,
        sample_time=0.01,
        units="units of the measurement for each unit of the controller's output",
        remark="The package acts only when it is called, so call it at that sample time.",
        lines=("pid = PID({Kp}, {Ki}, {Kd}, sample_time={h})",),
        limit_lines=("pid.output_limits = ({low}, {high})",),
    ),
    Form(
        "marlin",
        _gains("P", "I", "D"),
        filter_time=_marlin_filter,
        c=0.0,
        anti_windup=CLAMPED,
        sample_time=0.16384,  # PID_dT on a 16 MHz AVR
        on_off_beyond=10.0,  # PID_FUNCTIONAL_RANGE
        only_heats=True,
        output_span=255.0,
        units="degrees C for each count of power, where full power is PID_MAX (255)",
        remark="PID_K1 is taken as 0.95. For the bed, write M304 in place of M301.",
        lines=("M301 P{P} I{I} D{D}",),
    ),
    Form(
        "klipper",
        _gains("pid_Kp", "pid_Ki", "pid_Kd"),
        filter_time=_klipper_filter,
        c=0.0,
        anti_windup=FROZEN,
        sample_time=0.3,  # how often a thermistor reports
        scale=_KLIPPER_SCALE,
        only_heats=True,
        output_span=1.0,
        units="degrees C for a power that runs from 0 to 1",
        remark="smooth_time is taken as 1 s.",
        lines=("control: pid", "pid_Kp: {pid_Kp}", "pid_Ki: {pid_Ki}", "pid_Kd: {pid_Kd}"),
    ),
    Form(
        "esphome",
        _gains("kp", "ki", "kd"),
        filter_time=_no_filter,
        c=0.0,
        anti_windup=CLAMPED,
        is_digital=True,
        integral_range=1.0,
        output_span=2.0,  # from full cooling to full heating
        units="the sensor's unit for an output that runs from 0 to 1",
        remark="It acts at each reading of the sensor. Its deadband and moving averages are taken as off.",
        lines=("control_parameters:", "  kp: {kp}", "  ki: {ki}", "  kd: {kd}"),
        limit_lines=("  min_integral: {low}", "  max_integral: {high}"),
    ),
    Form(
        "wpilib",
        _gains("kp", "ki", "kd"),
        filter_time=_no_filter,
        c=1.0,
        anti_windup=CLAMPED,
        sample_time=0.02,
        integral_range=1.0,
        units="units of the measurement for each unit of what calculate() returns",
        lines=("PIDController pid = new PIDController({kp}, {ki}, {kd}, {h});",),
        limit_lines=("pid.setIntegratorRange({low}, {high});",),
    ),
)
FORMS = {form.name: form for form in _TABLE}
PARALLEL = FORMS["parallel"]
