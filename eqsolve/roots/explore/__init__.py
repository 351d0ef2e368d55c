"""Swarms and starts, which propose points."""
