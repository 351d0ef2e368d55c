"""Polynomials are counted by exact algebra, which also proves multiple roots and needs no ranges."""
