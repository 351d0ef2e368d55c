"""Equations as an exact graph, and the table of functions."""
