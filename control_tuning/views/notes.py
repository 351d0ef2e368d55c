"""The notes on a tuning, in words."""

from collections.abc import Iterable

from control_tuning.model.discrete import PRECISION_LOST, PRECISION_REMEDY
from control_tuning.records import notes
from control_tuning.records.notes import Note

_SECOND_LOOP = "An unstable plant with a zero at s = 0, such as a pendulum on a cart, may need a second loop."


def _pole_cancelled(note: notes.PoleCancelled) -> str:
    pole = note.pole
    place = f"{pole:.4g}" if pole.imag else f"{pole.real + 0:.4g}"  # adding zero turns -0 into 0
    return f"A zero cancels the plant's pole at s = {place}, so no controller can make that mode stable."


def _integrator_cancelled(note: notes.IntegratorCancelled) -> str:
    sentences = [
        "The plant's zero at s = 0 cancels the controller's integrator, "
        "so u can drift without bound while the output looks steady."
    ]
    if note.plant_is_unstable:
        sentences.append(_SECOND_LOOP)
    else:
        sentences.append("Try the controller pd.")
        if not note.has_dead_time:
            sentences.append("If a dead time was meant, write it as in exp(-3s).")
    return " ".join(sentences)


def _no_stable_loop(note: notes.NoStableLoop) -> str:
    sentences = [
        f"The search found no {note.controller.upper()} controller that makes this plant stable.",
        "That is not a proof.",
    ]
    if note.may_need_second_loop:
        sentences.append(_SECOND_LOOP)
    elif note.controller != "pid":
        sentences.append("Try the controller pid.")
    return " ".join(sentences)


def _relaxed(note: notes.Relaxed) -> str:
    kind = note.limit.kind
    others = f" under {', '.join(map(str, note.under))}" if note.under else ""
    text = (
        f"The default limit {note.limit} is relaxed to {note.value:g}{kind.unit}: a search "
        f"for the least {kind.label}{others} reached {note.reached:.3g}{kind.unit}."
    )
    return f"{text} Setpoint weights can remove overshoot." if note.weights_may_help else text


def _filter_relaxed(note: notes.FilterRelaxed) -> str:
    sentences = [
        f"The default derivative filter N = {note.default:g} is relaxed to {note.used:g}: "
        f"with N = {note.default:g}, the search found no gains within your limits."
    ]
    if note.used > note.default:
        sentences.append("A larger N passes more noise to the actuator.")
    sentences.append("State --filter to fix N.")
    return " ".join(sentences)


def _on_walls(note: notes.OnWalls) -> str:
    walls = "; ".join(
        f"{wall.gain} = {wall.value:.4g} in [{wall.low:g}, {wall.high:g}]" for wall in note.walls
    )
    return f"The best point lies on the wall of the search box ({walls}), so the box shapes the answer."


def _not_met(note: notes.NotMet) -> str:
    which = "the best reached" if note.searched else "the figure"
    return f"The limit {note.limit} is not met: {which} is {note.reached:.4g}{note.limit.kind.unit}."


def _smaller_steps(note: notes.SmallerStepsOvershoot) -> str:
    where = f"after a step of {note.share * note.step:.3g}" if note.share else "without saturation"
    return (
        f"Smaller steps overshoot more than this step of {note.step:g}: {note.overshoot:.3g}% {where}. "
        "A limit on overshoot applies to them all."
    )


def _broken_by_sampling(note: notes.BrokenBySampling) -> str:
    faults = " and ".join(
        f"the limit {fault.limit} (it reaches {fault.reached:.3g}{fault.limit.kind.unit})"
        for fault in note.faults
    )
    return (
        f"Sampled every {note.h:g} s, the loop breaks {faults}. Sample faster, or tune with that sample_time."
    )


def _from_operating_point(note: notes.LimitsFromOperatingPoint) -> str:
    start = note.logged_input
    text = (
        f"The limit is measured from the operating point. From the log's input of {start:g}, u runs from "
        f"{start + note.low:g} to {start + note.high:g}."
    )
    if note.low <= start <= note.high:  # the user may well have meant absolute limits
        text += (
            f" For an actuator that runs from {note.low:g} to {note.high:g}, "
            f"give {note.low - start:g},{note.high - start:g}."
        )
    return text


def _optimisers_compared(note: notes.OptimisersCompared) -> str:
    how = "" if note.polished else ", unpolished"
    return f"{note.runs} runs of each method{how}. The gains are those of the best run."


def in_words(note: Note) -> str:
    match note:
        case notes.PoleCancelled():
            return _pole_cancelled(note)
        case notes.IntegratorCancelled():
            return _integrator_cancelled(note)
        case notes.NoStableLoop():
            return _no_stable_loop(note)
        case notes.Relaxed():
            return _relaxed(note)
        case notes.Dropped(limit):
            return f"The default limit {limit} is relaxed altogether: no loop found comes near it."
        case notes.Conceded(limit, value):
            return f"The limit {limit} is relaxed to {value:g}{limit.kind.unit}, the figure reached."
        case notes.DefaultsSetAside():
            return "The default limits are set aside, so as to come as near as can be to yours."
        case notes.FilterRelaxed():
            return _filter_relaxed(note)
        case notes.DerivativeUnused():
            return "Derivative action does not help here, so kd is zero."
        case notes.GainUnbounded():
            return (
                "Nothing limits the gain on this plant, so it ran to the edge of the search. "
                "State a bandwidth."
            )
        case notes.OnWalls():
            return _on_walls(note)
        case notes.IntegralUnrewarded(cost_name):
            return (
                f"ki is zero or nearly so: {cost_name} does not reward integral action, "
                "and a steady load will leave a steady error."
            )
        case notes.NoTimeScale():
            return (
                "This plant has no time scale of its own, so the default bandwidth is 1 rad/s. "
                "State the one you want."
            )
        case notes.NotMet():
            return _not_met(note)
        case notes.WeightsMayHelp():
            return "Setpoint weights (--setpoint-weights) can remove overshoot."
        case notes.SmallerStepsOvershoot():
            return _smaller_steps(note)
        case notes.Fragile(ms):
            return (
                f"Ms is above {ms:g}, "
                "so a modest error in the model could make this loop ring or go unstable."
            )
        case notes.SteadyError(time_scales):
            return (
                "Without integral action a steady error remains. "
                f"The cost charges it for {time_scales:g} of the plant's time scales."
            )
        case notes.OutOfReach(step, control):
            return (
                f"Holding the setpoint after a step of {step:g} needs u = {control:.4g}, "
                "which is beyond the actuator's limits. Widen the limits, or take a smaller step."
            )
        case notes.NeverRests():
            return (
                "The loop is stable for small signals, but with the actuator's limits it does not come to "
                "rest at the setpoint after this step. Widen the limits, or take a smaller step."
            )
        case notes.TooSlowToSimulate():
            return "The response dies out too slowly to be simulated to its end, so some figures are missing."
        case notes.Kick(peak, without):
            return (
                f"The derivative kicks u to {peak:.3g} at a setpoint step, against {without:.3g} without it. "
                "--derivative-on measurement tunes without the kick, as many devices work."
            )
        case notes.SlowIntegral(ti):
            return (
                "On this integrating plant, the limit on overshoot makes the integral slow "
                f"(Ti = {ti:.3g} s), so a load takes long to remove. --setpoint-weights lifts that conflict."
            )
        case notes.ReversedAction(how):
            return f"The gain is negative. Enter its size, and {how}."
        case notes.SampleTimeUnknown(form):
            return (
                f"These figures are for a continuous loop, but {form} acts only at each reading. "
                "Give the time between readings with --sample-time: a slow one can make the loop unstable."
            )
        case notes.IntegralBeyondRange(form, reached, allowed):
            return (
                f"After this step the integral term reaches {reached:.3g}, but by default {form} holds it "
                f"within {allowed:g} of zero. The figures need a wider range: give --limit, "
                "and paste the line that sets it."
            )
        case notes.OnOffBeyond(form, error):
            return (
                f"While the error is over {error:g}, {form} switches fully on or off. That is not simulated, "
                "so the step figures hold only for smaller steps."
            )
        case notes.NoDelayInLoop():
            return (
                "The plant's output depends on the input of the same sample, so no real controller can run "
                "this loop, and a real one may be unstable. Add the sample of delay: multiply by z^-1."
            )
        case notes.ReadAsDifference(name, value):
            return f"{name} is read as a difference, {value:g}. Write a range as in 1.6 <= {name} <= 2.4."
        case notes.OnPlant(plant, inner):
            return f"With {plant}: {in_words(inner)}"
        case notes.UnstableOn(plant):
            return f"The loop is unstable with {plant}."
        case notes.NoCommonLoop():
            return (
                "The search found no gains that make all these plants stable at once. That is not a proof. "
                "Try each plant alone, or narrow the ranges."
            )
        case notes.OppositeGains():
            return (
                "These plants need integral action of opposite signs, so no one controller serves them all."
            )
        case notes.RangesSearched():
            return (
                "The worst case comes from a search of the ranges, at their corners and inside. "
                "It is no proof for every value in them."
            )
        case notes.SlowSampling(h, degrees, harmless):
            return (
                f"The sample time {h:g} s is slow for this loop: the hold alone costs {degrees:.0f} degrees "
                f"of phase at the crossover. {harmless:.2g} s or less would hardly matter."
            )
        case notes.BrokenBySampling():
            return _broken_by_sampling(note)
        case notes.PrecisionLost():
            return PRECISION_LOST
        case notes.PrecisionReduced(share):
            return (
                "The discrete plant has lost some precision: rounding in its coefficients may move "
                f"these figures by up to {100 * share:.2g}%. {PRECISION_REMEDY}"
            )
        case notes.LimitsFromOperatingPoint():
            return _from_operating_point(note)
        case notes.VariantsServed():
            return (
                "The figures are the worst case over the models that the log allows: the ends of the fit's "
                "intervals, rival forms that fit nearly as well, and a dead time of at least a sample."
            )
        case notes.TimeUnitInDoubt():
            return (
                "The log's times were taken as seconds, but look like milliseconds. If they are, ki and kd "
                "are 1,000 times off: add --time-unit ms. --time-unit s confirms seconds."
            )
        case notes.FasterThanLog(crossover, doubt, safer):
            return (
                f"The loop crosses over at {crossover:.3g} rad/s, but the log fixes the dead time only to "
                f"about {doubt:.2g} s. A bandwidth of {safer:.2g} (--bandwidth) is safer."
            )
        case notes.RulesCompared():
            return (
                "Every row is judged on the full plant, with the same derivative filter. Ziegler-Nichols "
                "uses the ultimate gain; the other rules use the plant reduced by Skogestad's half rule."
            )
        case notes.OptimisersCompared():
            return _optimisers_compared(note)
    raise NotImplementedError(f"{note} has no wording.")


def worded(listed: Iterable[Note]) -> list[str]:
    return [in_words(note) for note in listed]
