"""The live page of `pidtune`."""
