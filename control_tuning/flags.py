"""The options of the command `pidtune`."""

import argparse
import itertools
import re
from collections.abc import Sequence

from eqsolve.shell import command
from eqsolve.shell.command import number, numbers, text, whole, words

_EXAMPLES = """\
examples:
  pidtune "exp(-2s)/(10s+1)"                          robust PID gains
  pidtune "exp(-2s)/(10s+1)" --controller pi --ms 1.4 --compare
  pidtune "1/(s+1)^3" --gains 2,1,0.5                 judge your own gains
  pidtune "exp(-2s)/(10s+1)" --form arduino           for that controller's own law
  pidtune "1.6 <= K <= 2.4" "K*exp(-2s)/(10s+1)"      for a plant that varies
  pidtune --data step.csv --sample-time 1 --export pid.c
  pidtune --preset servo                              the servo experiment of Du et al.
  pidtune "exp(-2s)/(10s+1)" --serve                  a live page, with sliders

Finds PID gains for a plant, with exact dead time and limits on robustness."""
LOG_OPTIONS = (
    *("columns", "model", "input_before", "time_unit", "interval"),
    *("input_step", "window", "logged_gains"),
)
LIMITS = {
    "ms": "peak sensitivity (1.6)",
    "mt": "peak complementary sensitivity",
    "overshoot": "in percent (10 with the cost balanced)",
    "settling": "time to stay within 2%%",
    "rise_time": "from 10 to 90%%",
    "load_peak": "the largest output after a unit load step",
    "max_control": "the largest control signal after the setpoint step",
    "bandwidth": "gain crossover in rad/s (derived from the plant)",
    "noise_gain": "the controller's high-frequency gain",
    "phase_margin": "at least, in degrees",
    "gain_margin": "at least, as a ratio, in both directions",
}
_FORMS = (
    "parallel (the default), standard, series, band, simulink, siemens, rockwell, arduino, simple-pid, "
    "marlin, klipper, esphome or wpilib"
)
_FIXED_WEIGHTS = "--setpoint-weights-are"
_PAIR = re.compile(r"[-+\d.eE ]+(,[-+\d.eE ]+)+")


class _Parser(command.Parser):
    def read(self, argv: Sequence[str]) -> argparse.Namespace:
        """--setpoint-weights takes a value only if a pair follows, since a plant may follow it too."""
        typed = list(argv)
        for at, (argument, following) in enumerate(itertools.pairwise([*argv, ""])):
            flag, equals, value = argument.partition("=")
            if flag == "--setpoint-weights" and (equals or _PAIR.fullmatch(following)):
                typed[at] = _FIXED_WEIGHTS + equals + value
        return super().read(typed)

    def takes_value(self, flag: str, following: str) -> bool:
        if flag == "--setpoint-weights":
            return bool(_PAIR.fullmatch(following))
        return super().takes_value(flag, following)


def _limit(argument: str) -> float | list[float]:
    return numbers(argument) if "," in argument else number(re.sub(r"^(\+/?-|±)", "", argument))


def _range(part: str) -> list[float]:
    """LOW:HIGH, or HIGH alone for a range from zero."""
    ends = part.split(":") if ":" in part else ["0", part]
    return [number(end) for end in ends]


def _box(argument: str) -> list[list[float]]:
    return [_range(part) for part in words(argument)]


def flag_of(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def _setting(word: str) -> float | str:
    return word if word.upper() in ("DIRECT", "REVERSE") else number(word)


def _settings(argument: str) -> list[float | str]:
    return [_setting(word) for word in words(argument)]


def _add_plant_options(parser: command.Parser) -> None:
    add = parser.add_argument_group("the plant").add_argument
    add("plant", nargs="*", type=text, metavar="PLANT", help="in s, in z or as matrices, after any constants")
    add("--also", type=text, action="append", metavar="PLANT", help="another that the gains must serve")
    add("--preset", type=text, metavar="servo", help="a ready-made experiment in place of a plant")
    add("--delay", type=number, metavar="SECONDS", help="dead time to add to the plant")
    add(
        "--limit",
        type=_limit,
        metavar="LOW,HIGH",
        help="the actuator's range from the operating point; or +-X",
    )
    add("--step", type=number, metavar="SIZE", help="the setpoint step, for use with --limit (1)")


def _add_controller_options(parser: command.Parser) -> None:
    add = parser.add_argument_group("the controller").add_argument
    add("--form", type=text, metavar="NAME", help=f"its law and its settings: {_FORMS}")
    add("--span", type=numbers, metavar="PV,OUT", help="the spans, for band and rockwell")
    add("--controller", type=text, metavar="pid", help="pid (the default), pi, pd or p")
    add("--sample-time", type=number, metavar="SECONDS", help="for a digital loop")
    add("--filter", type=number, metavar="N", help="the derivative filter is tf = kd/(kp N) (10)")
    add("--derivative-on", type=text, metavar="error", help="error (the default), or measurement")
    add(
        "--setpoint-weights", action="store_true", default=None, help="tune b and c too; or fix them with B,C"
    )
    add(_FIXED_WEIGHTS, type=numbers, dest="setpoint_weights", help=argparse.SUPPRESS)
    add("--anti-windup", action=argparse.BooleanOptionalAction, help="(on, except in the servo preset)")
    add("--gains", type=_settings, metavar="KP,KI,KD[,TF,B,C]", help="judge these, or the settings of --form")
    add(
        "--export",
        type=text,
        metavar="FILE",
        help="write the controller as .c, .h or .py; needs --sample-time",
    )


def _add_data_options(parser: command.Parser) -> None:
    add = parser.add_argument_group("a measured test in place of a plant").add_argument
    add("--data", type=text, metavar="FILE", help="a log of time, input and output, as text, xlsx or mat")
    add(
        "--columns",
        type=words,
        metavar="TIME,IN,OUT",
        help="by name or number; or as in input=PWM,output=RPM",
    )
    add("--model", type=text, metavar="auto", help="auto (the default), fopdt, sopdt or integrating")
    add("--input-before", type=number, metavar="U", help="the steady input before the log began")
    add("--time-unit", type=text, metavar="s", help="ns, us, ms, s, min, h or d, if the header does not say")
    add("--interval", type=number, metavar="SECONDS", help="between rows, if there is no time column")
    add("--input-step", type=numbers, metavar="SIZE[,TIME]", help="the step, if there is no input column")
    add("--window", type=numbers, metavar="START,END", help="use only this part, in seconds")
    add("--logged-gains", type=numbers, metavar="KP,KI,KD", help="that ran, for setpoint and output alone")


def _add_limit_options(parser: command.Parser) -> None:
    add = parser.add_argument_group("limits (inf lifts a default)").add_argument
    for name, meaning in LIMITS.items():
        add(flag_of(name), type=number, metavar="X", help=meaning)


def _add_search_options(parser: command.Parser) -> None:
    add = parser.add_argument_group("the search").add_argument
    add("--cost", type=text, help="balanced (the default), iae, ise, itae, load-iae or weighted")
    add("--method", type=words, help="the optimiser (bqpso); a list compares optimisers")
    add("--no-polish", action="store_false", dest="polish", default=None, help="leave out the local search")
    add("--compare", action="store_true", help="beside the classical rules; for weighted, three optimisers")
    add("--runs", type=whole, metavar="N", help="runs of each optimiser in --compare (10)")
    add("--workers", type=whole, metavar="N", help="processes for those runs (1)")
    add("--seed", type=whole, dest="rng", metavar="N", help="for the random numbers (0)")


def _add_weighted_options(parser: command.Parser) -> None:
    add = parser.add_argument_group("the cost weighted").add_argument
    add("--weights", type=numbers, metavar="W1,W2,W3,W4", help="(0.999,0.001,2,100)")
    add("--box", type=_box, metavar="0:20,0:1,0:1", help="the ranges of kp, ki and kd")
    add("--horizon", type=number, metavar="SECONDS", help="the length of the step response")
    add("--penalty", type=text, metavar="falls", help="w4 charges falls of y (the default), or all changes")


def make_parser() -> command.Parser:
    parser = _Parser("pidtune", _EXAMPLES)
    _add_plant_options(parser)
    _add_controller_options(parser)
    _add_data_options(parser)
    _add_limit_options(parser)
    _add_search_options(parser)
    _add_weighted_options(parser)
    parser.add_output_options()
    return parser
