"""Two loops in cascade: a valve sets a flow, and the flow heats a tank. The inner loop is tuned first."""

import control

import control_tuning

valve_to_flow = "exp(-0.2s)/(2s + 1)"
flow_to_temperature = control.tf(3, [30, 1]) * control.tf(1, [8, 1])

inner = control_tuning.tune(valve_to_flow, controller="pi")
print("The inner loop", inner, sep="\n\n")

# The outer controller moves the inner setpoint, so its plant has the whole inner loop in it.
outer = control_tuning.tune(inner.closed_loop * flow_to_temperature, derivative_on="measurement")
print("\nThe outer loop", outer, sep="\n\n")
print(f"\nThe inner loop is {inner.bandwidth / outer.bandwidth:.1f} times as fast as the outer.")
