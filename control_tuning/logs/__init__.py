"""Measured logs: reading them as people save them, and fitting a model."""
