"""Frozen answers and coded notes."""
