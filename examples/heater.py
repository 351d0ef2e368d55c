"""From a step test to C code. The log is no measurement: it is GENERATED from a model plus noise."""

import numpy as np

import control_tuning

time = np.arange(0, 900.0)
power = np.where(time >= 60, 50, 0)
rise = 0.7 * 50 * -np.expm1(-np.maximum(time - 60 - 15, 0) / 140)
temperature = 22 + rise + np.random.default_rng(0).normal(0, 0.2, len(time))
log = np.column_stack([time, power, temperature])
np.savetxt("heater_generated.csv", log, "%.2f", ",", header="Time (s),Power (%),Temperature (C)", comments="")

fit = control_tuning.identify("heater_generated.csv")
result = control_tuning.tune(fit, controller="pi", sample_time=1, limit=(0, 100), step=20)
print(result)
result.export("heater_pid.c")
result.report("heater.html")
