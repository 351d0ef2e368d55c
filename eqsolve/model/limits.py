"""The stated limits on input. docs/language.md lists them."""

TEXT_LENGTH = 5_000_000
NESTING = 100
EXPONENT = 1_000_000
BESSEL_ORDER = 1000
UNKNOWNS = 50_000
DIGITS = 400
LARGEST = 1e308
SMALLEST = 1e-307
EXPANSION = 1_000_000  # numbers, names and operations, once loops, lists and functions are written out
SWEEP_VALUES = 100_000
