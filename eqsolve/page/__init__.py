"""The live page of `eqsolve`."""
