"""An unstable plant with dead time. No PID reaches Ms = 1.6 here, and the result says so."""

import control_tuning

plant = "exp(-0.4s)/(s - 1)"
print(control_tuning.tune(plant, setpoint_weights=True))

timid = control_tuning.evaluate(plant, control_tuning.PID(kp=0.1))
print(f"\nkp = 0.1 shows Ms = {timid.ms:.2f}, which looks safe. Stable: {timid.stable}.")
