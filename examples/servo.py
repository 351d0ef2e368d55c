"""The servo experiment of Du, Duan, Liao and Li: BQPSO minimises the weighted cost J."""

import control_tuning

result = control_tuning.tune(preset="servo")
print(result)
print(control_tuning.compare(preset="servo", runs=5).table())
result.plot("servo.png", kind="step")
