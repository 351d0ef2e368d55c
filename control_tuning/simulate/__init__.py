"""Responses in time, and their kernels."""
