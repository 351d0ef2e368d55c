"""The search for gains, and the classical rules."""
