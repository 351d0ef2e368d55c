"""Expressions as flat instruction arrays, and the compiled kernels that interpret them."""
