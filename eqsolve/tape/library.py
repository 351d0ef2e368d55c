"""The value of each function in compiled code.

Interval bounds trust these to within 8 units in the last place.
"""

import math

from eqsolve.core.jit import helper
from eqsolve.tape.program import OPCODES, POWI, Opcode

EXP = OPCODES["exp"]
LOG = OPCODES["log"]
ERF = OPCODES["erf"]
ERFC = OPCODES["erfc"]
SQRT = OPCODES["sqrt"]
POW = OPCODES["pow"]
ODDPOW = OPCODES["oddpow"]
SIN = OPCODES["sin"]
COS = OPCODES["cos"]
TAN = OPCODES["tan"]
ASIN = OPCODES["asin"]
ACOS = OPCODES["acos"]
ATAN = OPCODES["atan"]
ATAN2 = OPCODES["atan2"]
SINH = OPCODES["sinh"]
COSH = OPCODES["cosh"]
TANH = OPCODES["tanh"]
ASINH = OPCODES["asinh"]
ACOSH = OPCODES["acosh"]
ATANH = OPCODES["atanh"]
ABS = OPCODES["abs"]
SIGN = OPCODES["sign"]
MIN = OPCODES["min"]
MAX = OPCODES["max"]


@helper
def value_of(op: Opcode, x: float, y: float) -> float:
    """NaN where a function is undefined, and for a function that is missing here."""
    if op == EXP:
        return math.exp(x)
    if op == LOG:
        return math.log(x)
    if op == ERF:
        return math.erf(x)
    if op == ERFC:
        return math.erfc(x)
    if op == SQRT:
        return math.sqrt(x)
    if op == POW or op == POWI:
        return math.pow(x, y)
    if op == ODDPOW:
        return math.copysign(math.pow(abs(x), y), x)
    if op == SIN:
        return math.sin(x)
    if op == COS:
        return math.cos(x)
    if op == TAN:
        return math.tan(x)
    if op == ASIN:
        return math.asin(x)
    if op == ACOS:
        return math.acos(x)
    if op == ATAN:
        return math.atan(x)
    if op == ATAN2:
        return math.atan2(x + 0.0, y)  # adding zero turns -0.0 into 0.0
    if op == SINH:
        return math.sinh(x)
    if op == COSH:
        return math.cosh(x)
    if op == TANH:
        return math.tanh(x)
    if op == ASINH:
        return math.asinh(x)
    if op == ACOSH:
        return math.acosh(x)
    if op == ATANH:
        return math.atanh(x)
    if op == ABS:
        return abs(x)
    if op == SIGN:
        return math.copysign(1.0, x) if x else 0.0
    if op == MIN:
        return x if x < y else y
    if op == MAX:
        return y if x < y else x
    return math.nan
