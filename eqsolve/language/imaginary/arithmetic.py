"""Complex arithmetic on pairs of real nodes. Every function takes its principal value."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from eqsolve.language.domain import DomainRecorder
from eqsolve.model.algebra import Rational, Term
from eqsolve.model.special import real_angle


@dataclass(frozen=True)
class Pair:
    recorder: DomainRecorder
    re: Term
    im: Term

    @classmethod
    def of(cls, recorder: DomainRecorder, re: int, im: int) -> "Pair":
        return cls(recorder, Term(recorder, re), Term(recorder, im))

    def _pair(self, re: Term, im: Term) -> "Pair":
        return Pair(self.recorder, re, im)

    def real(self, value: Term | Rational) -> "Pair":
        return self._pair(value if isinstance(value, Term) else self.re.number(value), self.re.number(0))

    @property
    def is_real(self) -> bool:
        return self.im.node == self.recorder.graph.zero

    @property
    def norm(self) -> Term:
        """The square of the modulus."""
        return self.re**2 + self.im**2

    @property
    def modulus(self) -> Term:
        if self.is_real:
            return self.re.call("abs")
        return self._always_defined("sqrt", self.norm)

    @property
    def angle(self) -> Term:
        return real_angle(self.re) if self.is_real else self.im.call("atan2", self.re)

    def _always_defined(self, function: str, *arguments: Term) -> Term:
        return Term(self.recorder, self.recorder.graph.call(function, *(each.node for each in arguments)))

    def __add__(self, other: "Pair") -> "Pair":
        return self._pair(self.re + other.re, self.im + other.im)

    def __neg__(self) -> "Pair":
        return self._pair(-self.re, -self.im)

    def __sub__(self, other: "Pair") -> "Pair":
        return self + -other

    def __mul__(self, other: "Pair") -> "Pair":
        return self._pair(self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re)

    def __truediv__(self, other: "Pair") -> "Pair":
        if other.is_real:
            return self._pair(self.re / other.re, self.im / other.re)
        return self * other.conjugate() / self.real(other.norm)

    def __pow__(self, exponent: int) -> "Pair":
        if self.is_real:
            return self.real(self.re**exponent)
        if exponent < 0:
            return self.real(1) / self**-exponent
        if exponent < 2:
            return self if exponent else self.real(1)
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def conjugate(self) -> "Pair":
        return self._pair(self.re, -self.im)

    def turned(self) -> "Pair":
        """Times the imaginary unit."""
        return self._pair(-self.im, self.re)

    def exp(self) -> "Pair":
        size = self.re.call("exp")
        return self._pair(size * self.im.call("cos"), size * self.im.call("sin"))

    def log(self) -> "Pair":
        return self._pair(self.norm.call("log") / 2, self.angle)

    def root(self, exponent: Term) -> "Pair":
        """The power with a real, positive exponent. Unlike the logarithm, it is defined at zero."""
        is_half = exponent.node == exponent.number(Fraction(1, 2)).node
        size = (
            self._always_defined("sqrt", self.modulus)
            if is_half
            else self._always_defined("pow", self.modulus, exponent)
        )
        angle = exponent * self._always_defined("atan2", self.im, self.re)
        return self._pair(size * angle.call("cos"), size * angle.call("sin"))

    def sqrt(self) -> "Pair":
        return self.root(self.re.number(Fraction(1, 2)))

    def sin(self) -> "Pair":
        return self._pair(
            self.re.call("sin") * self.im.call("cosh"), self.re.call("cos") * self.im.call("sinh")
        )

    def cos(self) -> "Pair":
        return self._pair(
            self.re.call("cos") * self.im.call("cosh"), -self.re.call("sin") * self.im.call("sinh")
        )

    def sinh(self) -> "Pair":
        return -self.turned().sin().turned()

    def cosh(self) -> "Pair":
        return self.turned().cos()

    def asinh(self) -> "Pair":
        return (self + (self**2 + self.real(1)).sqrt()).log()

    def asin(self) -> "Pair":
        return -self.turned().asinh().turned()

    def atanh(self) -> "Pair":
        one = self.real(1)
        return ((one + self).log() - (one - self).log()) / self.real(2)


FUNCTIONS: dict[str, Callable[[Pair], Pair]] = {
    "re": lambda z: z.real(z.re),
    "im": lambda z: z.real(z.im),
    "abs": lambda z: z.real(z.modulus),
    "arg": lambda z: z.real(z.angle),
    "conj": Pair.conjugate,
    "exp": Pair.exp,
    "log": Pair.log,
    "ln": Pair.log,
    "log10": lambda z: z.log() / z.real(10).log(),
    "log2": lambda z: z.log() / z.real(2).log(),
    "sqrt": Pair.sqrt,
    "cbrt": lambda z: z.root(z.re.number(Fraction(1, 3))),
    "sin": Pair.sin,
    "cos": Pair.cos,
    "tan": lambda z: z.sin() / z.cos(),
    "cot": lambda z: z.cos() / z.sin(),
    "sec": lambda z: z.real(1) / z.cos(),
    "csc": lambda z: z.real(1) / z.sin(),
    "sinh": Pair.sinh,
    "cosh": Pair.cosh,
    "tanh": lambda z: z.sinh() / z.cosh(),
    "coth": lambda z: z.cosh() / z.sinh(),
    "sech": lambda z: z.real(1) / z.cosh(),
    "csch": lambda z: z.real(1) / z.sinh(),
    "asin": Pair.asin,
    "acos": lambda z: z.real(z.re.pi / 2) - z.asin(),
    "atan": lambda z: -z.turned().atanh().turned(),
    "asinh": Pair.asinh,
    "acosh": lambda z: (z + (z + z.real(1)).sqrt() * (z - z.real(1)).sqrt()).log(),
    "atanh": Pair.atanh,
}
REAL_VALUED = ("re", "im", "abs", "arg")
