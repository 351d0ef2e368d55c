"""The value of each function in compiled code.

Interval bounds trust these to within 8 units in the last place.
"""

import math

import numpy as np

from eqsolve.core.jit import Lenient, helper
from eqsolve.tape import rules, special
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

# These can fail, and NumPy says what the C library then gives.
exp = Lenient(math.exp, np.exp)
log = Lenient(math.log, np.log)
sqrt = Lenient(math.sqrt, np.sqrt)
power = Lenient(math.pow, np.power)
sin = Lenient(math.sin, np.sin)
cos = Lenient(math.cos, np.cos)
tan = Lenient(math.tan, np.tan)
asin = Lenient(math.asin, np.arcsin)
acos = Lenient(math.acos, np.arccos)
sinh = Lenient(math.sinh, np.sinh)
cosh = Lenient(math.cosh, np.cosh)
acosh = Lenient(math.acosh, np.arccosh)
atanh = Lenient(math.atanh, np.arctanh)


@helper
def value_of(op: Opcode, x: float, y: float) -> float:
    """NaN where a function is undefined, and for a function that is missing here."""
    if op == EXP:
        return exp(x)
    if op == LOG:
        return log(x)
    if op == ERF:
        return math.erf(x)
    if op == ERFC:
        return math.erfc(x)
    if op == SQRT:
        return sqrt(x)
    if op == POW or op == POWI:
        return power(x, y)
    if op == ODDPOW:
        return math.copysign(power(abs(x), y), x)
    if op == SIN:
        return sin(x)
    if op == COS:
        return cos(x)
    if op == TAN:
        return tan(x)
    if op == ASIN:
        return asin(x)
    if op == ACOS:
        return acos(x)
    if op == ATAN:
        return math.atan(x)
    if op == ATAN2:
        return math.atan2(x + 0.0, y)  # adding zero turns -0.0 into 0.0
    if op == SINH:
        return sinh(x)
    if op == COSH:
        return cosh(x)
    if op == TANH:
        return math.tanh(x)
    if op == ASINH:
        return math.asinh(x)
    if op == ACOSH:
        return acosh(x)
    if op == ATANH:
        return atanh(x)
    if op == ABS:
        return abs(x)
    if op == SIGN:
        return math.copysign(1.0, x) if x else 0.0
    if op == MIN:
        return x if x < y else y
    if op == MAX:
        return y if x < y else x
    if op < len(rules.SHAPE) and rules.SHAPE[op] == rules.BALL:
        return special.ask(op, special.VALUE, x, x, y, y)
    return math.nan
