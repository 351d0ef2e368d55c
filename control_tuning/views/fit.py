"""A fitted model in words, tables and plain data."""

import dataclasses
from typing import Any

from control_tuning.records import logs
from control_tuning.records.logs import FittedModel
from control_tuning.records.notes import Note
from control_tuning.views.formulas import typeset
from eqsolve.core.plain import strict
from eqsolve.core.words import plural
from eqsolve.present.blocks import Block, Cell, Formulas, Notes, Table

METHOD = (
    "Gain, time constants, dead time and baseline are fitted by least squares to the model's exact "
    "response, with the input held between rows. The intervals allow for residuals that are correlated."
)


def in_words(note: Note) -> str:
    match note:
        case logs.ColumnsTaken(labels):
            return (
                f"Columns taken: time is {labels.time}, the input is {labels.input} "
                f"and the output is {labels.output}."
            )
        case logs.LinesLeftOut(count, line):
            return f"Left out: {plural(count, 'line')} without data, from line {line}."
        case logs.TimeUnitTaken(unit, duration):
            return (
                f"The times are taken to be in {unit}, so the test lasts {duration:.4g} s. "
                "The model and the gains are in seconds."
            )
        case logs.MayBeMilliseconds(step):
            return (
                f"The times are whole numbers about {step:g} apart, with no unit. "
                "If they are milliseconds, add --time-unit ms."
            )
        case logs.TimeUnitOverridden(stated, in_log):
            return (
                f"The log gives its times in {in_log}, but --time-unit says {stated}. "
                "If the log is right, leave that option out: the model and the gains are far off."
            )
        case logs.MayBeRowNumbers():
            return "The times go up by 1 in each row. If they only count rows, give --interval SECONDS."
        case logs.RowsThinned(stride):
            return f"The log is very long, so one row in {stride} is used."
        case logs.SpareNames(names, columns):
            return f"The header has {names} names for {columns} columns, so the first {columns} are used."
        case logs.GlitchesSetAside(rows, line):
            return f"Set aside as sensor glitches: {plural(rows, 'reading')}, from line {line}."
        case logs.InputIsSetpoint():
            return (
                "The input is named as a setpoint. If a controller ran, this model is of the closed loop, "
                "and not of the plant: take the control signal as the input."
            )
        case logs.MayBeSwapped(input, output):
            return (
                "In Arduino's PID library, Input is the measurement. If this log is from it, the model is "
                f"wrong: add --columns input={output},output={input}."
            )
        case logs.SetpointStill():
            return (
                "The loop began at its setpoint, which never moved. If a disturbance drove the test, the log "
                "cannot show the plant and the model is wrong: step the setpoint, or the control in manual."
            )
        case logs.Saturated(rows, limit):
            return (
                f"The output sticks at {limit:g}, as a sensor does at its limit, so "
                f"{plural(rows, 'reading')} are set aside. A smaller step would show the whole response."
            )
        case logs.ControlRebuilt():
            return (
                "The input is computed from the logged gains, for a PID on the error with no limits. "
                "If the real one saturated or has another law, the model is wrong."
            )
        case logs.NotAtRest():
            return "The plant was not at rest when the log began, so its initial state is fitted too."
        case logs.ValuesMissing(rows, line):
            return f"A value is missing in {plural(rows, 'row')}, from line {line}; the fit does without."
        case logs.CoarseClock():
            return "Many rows share a time stamp, so the clock is too coarse for the dead time to be exact."
        case logs.StepAssumed(level):
            return (
                f"The input is {level:g} throughout, so it is assumed to have stepped from 0 at the first "
                "row. Set input_before (--input-before) if not."
            )
        case logs.AnotherInput(label):
            return (
                f"Column {label} looks like another input, and it moved during the test. "
                "If it acts on the output, the fit is biased."
            )
        case logs.NoResponse():
            return (
                "The log is too noisy, or the output does not follow this input: "
                "even the gain's sign is in doubt."
            )
        case logs.MayLevelOff():
            return (
                "The model is an integrator. If the output would level off in time, "
                "the test is too short to show it."
            )
        case logs.TooShort(duration, needed):
            return (
                f"The test is too short to fix the gain and time constant well: it ends {duration:.3g} s "
                f"after the input first moves, and the model needs {needed:.3g} s to settle."
            )
        case logs.TooCoarse():
            return (
                "Hardly a reading falls within the rise, so the log shows the gain but not the dynamics. "
                "Repeat the test with rows at least ten times closer."
            )
        case logs.PatternMissed():
            return (
                "The model misses the data in a pattern: a disturbance, a nonlinearity or a wrong form. "
                "Look at the plot."
            )
        case logs.TooNoisy():
            return "The log is too noisy to fix the model well. Repeat the test with a larger step."
    raise NotImplementedError(f"{note} has no wording.")


def notes(fit: FittedModel) -> list[str]:
    return [in_words(note) for note in fit.notes]


def as_dict(fit: FittedModel) -> dict[str, Any]:
    return strict(
        {
            "model": fit.model,
            "gain": fit.gain,
            "time_constants": fit.time_constants,
            "damping": fit.damping,
            "delay": fit.delay,
            "baseline": fit.baseline,
            "rmse": fit.rmse,
            "uncertainty": dataclasses.asdict(fit.uncertainty),
            "plant": fit.plant,
            "responds": fit.responds,
            "input_before": fit.log.input_before,
            "columns": fit.log.names,
            "time_unit": fit.log.time_unit,
            "notes": notes(fit),
        }
    )


def table(fit: FittedModel) -> Table:
    errors = fit.uncertainty
    rows: list[tuple[Cell, ...]] = [("gain", fit.gain, errors.gain)]
    if fit.damping:
        rows.append(("1 / natural frequency, s", fit.time_constants[0], errors.time_constants[0]))
        rows.append(("damping", fit.damping, None))
    else:
        for time, error in zip(fit.time_constants, errors.time_constants, strict=True):
            rows.append(("time constant, s", time, error))
    rows.append(("dead time, s", fit.delay, errors.delay))
    rows.append(("baseline", fit.baseline, errors.baseline))
    rows.append(("RMSE", fit.rmse, None))
    return Table("", ["parameter", "value", "uncertainty (95%)"], rows)


def blocks(fit: FittedModel | None) -> list[Block]:
    if fit is None:
        return []
    title = f"Fitted model ({fit.model})"
    formula = Formulas(title, [f"G(s) = {fit.plant}"], [f"G(s) = {typeset(fit.plant)}"])
    return [formula, table(fit), Notes(notes(fit))]
