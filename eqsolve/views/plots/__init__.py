"""Pictures of roots, of methods converging, and of sweeps. Each function draws on one Axes."""
