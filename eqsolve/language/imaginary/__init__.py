"""Complex numbers. Each complex unknown becomes two real ones, and each complex equation two real ones."""
