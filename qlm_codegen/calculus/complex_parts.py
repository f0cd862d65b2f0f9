"""Complex arithmetic on pairs of real expressions. Branch cuts are NumPy's."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from .graph import Node, Number, call, where


@dataclass(frozen=True)
class Complex:
    re: Node
    im: Node

    @staticmethod
    def of(value: Node | Complex) -> Complex:
        return value if isinstance(value, Complex) else Complex(value, value.graph.zero)

    def __add__(self, other: Complex) -> Complex:
        return Complex(self.re + other.re, self.im + other.im)

    def __neg__(self) -> Complex:
        return Complex(-self.re, -self.im)

    def __mul__(self, other: Complex) -> Complex:
        return Complex(self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re)

    def scaled(self, factor: Node | Number) -> Complex:
        return Complex(self.re * factor, self.im * factor)

    def turned(self, sign: int = 1) -> Complex:
        """Times i, or times -i."""
        return Complex(-sign * self.im, sign * self.re)


def _reciprocal(z: Complex) -> Complex:
    if z.im.equals(0) or z.re.equals(0):
        return Complex(1 / z.re, z.im) if z.im.equals(0) else Complex(z.re, -1 / z.im)
    return Complex(z.re, -z.im).scaled(1 / (z.re**2 + z.im**2))


def _abs(z: Complex) -> Node:
    if z.im.equals(0) or z.re.equals(0):
        return call("Abs", z.re + z.im)
    return call("hypot", z.re, z.im)


def _arg(z: Complex) -> Node:
    if z.re.equals(0):
        return call("sign", z.im) * z.re.graph.pi / 2
    return where(z.re < 0, z.re.graph.pi, 0) if z.im.equals(0) else call("atan2", z.im, z.re)


def _sqrt(z: Complex) -> Complex:
    """The larger part comes from a sum of like signs, and the smaller from it by division."""
    if z.re.equals(0):
        root = call("sqrt", call("Abs", z.im) / 2)
        return Complex(root, where(z.im < 0, -root, root))
    left = z.re < 0
    large = call("sqrt", (_abs(z) + where(left, -z.re, z.re)) / 2)
    small = where(call("==", large, 0), 0, z.im / (2 * large))
    side = where(z.im < 0, -1, 1)
    return Complex(where(left, side * small, large), where(left, side * large, small))


def _exp(z: Complex) -> Complex:
    return Complex(call("cos", z.im), call("sin", z.im)).scaled(call("exp", z.re))


def _expm1(z: Complex) -> Complex:
    return Complex(call("expm1", z.re) * call("cos", z.im) - 2 * call("sin", z.im / 2) ** 2, _exp(z).im)


def _log(z: Complex) -> Complex:
    return Complex(call("log", _abs(z)), _arg(z))


def _log1p(z: Complex) -> Complex:
    return Complex(call("log1p", z.re * (2 + z.re) + z.im**2) / 2, _arg(Complex(1 + z.re, z.im)))


def _sinh(z: Complex) -> Complex:
    return Complex(call("sinh", z.re) * call("cos", z.im), call("cosh", z.re) * call("sin", z.im))


def _cosh(z: Complex) -> Complex:
    return Complex(call("cosh", z.re) * call("cos", z.im), call("sinh", z.re) * call("sin", z.im))


def _tanh(z: Complex) -> Complex:
    """Divided through by cosh(re)**2, so that nothing overflows."""
    tanh, sech2, cos = call("tanh", z.re), call("cosh", z.re) ** -2, call("cos", z.im)
    return Complex(tanh, call("sin", z.im) * cos * sech2).scaled(1 / (tanh**2 + cos**2 * sech2))


def _sinc(z: Complex) -> Complex:
    graph = z.re.graph
    ratio = _sinh(z.turned()).turned(-1) * _reciprocal(z)
    return _where(Complex.of(call("==", _abs(z), 0)), Complex.of(graph.one), ratio)


def _faddeeva(z: Complex) -> Complex:
    """Below the real axis, w(z) = 2 exp(-z**2) - w(-z)."""
    below = z.im < 0
    x, y = where(below, -z.re, z.re), where(below, -z.im, z.im)
    w = Complex(call("faddeeva_re", x, y), call("faddeeva_im", x, y))
    return _where(Complex.of(below), _exp(-(z * z)).scaled(2) + -w, w)


def _where(condition: Complex, a: Complex, b: Complex) -> Complex:
    return Complex(where(condition.re, a.re, b.re), where(condition.re, a.im, b.im))


def _power(z: Complex, exponent: Complex) -> Complex:
    graph = z.re.graph
    if exponent.im.equals(0):
        value = Fraction(exponent.re.value) if exponent.re.op == "number" else None
        if value is not None and value.denominator <= 2 and abs(value) <= 64:
            base = z if value.denominator == 1 else _sqrt(z)
            base = _reciprocal(base) if value < 0 else base
            result = Complex.of(graph.one)
            for bit in f"{abs(value.numerator):b}":
                result = result * result * base if bit == "1" else result * result
            return result
        angle = exponent.re * _arg(z)
        return Complex(call("cos", angle), call("sin", angle)).scaled(call("pow", _abs(z), exponent.re))
    vanishes = call("==", _abs(z), 0) & (exponent.re > 0)
    return _where(Complex.of(vanishes), Complex.of(graph.zero), _exp(exponent * _log(z)))


_OPERATIONS: dict[str, Callable[..., Node | Complex]] = {
    "+": lambda a, b: a + b,
    "-": lambda a, b: a + -b,
    "*": lambda a, b: a * b,
    "/": lambda a, b: a * _reciprocal(b),
    "neg": lambda z: -z,
    "pow": _power,
    "where": _where,
    "sqrt": _sqrt,
    "exp": _exp,
    "expm1": _expm1,
    "log": _log,
    "log1p": _log1p,
    "log2": lambda z: _log(z).scaled(1 / z.re.graph.call("log", 2)),
    "log10": lambda z: _log(z).scaled(1 / z.re.graph.call("log", 10)),
    "sin": lambda z: _sinh(z.turned()).turned(-1),
    "cos": lambda z: _cosh(z.turned()),
    "tan": lambda z: _tanh(z.turned()).turned(-1),
    "sinh": _sinh,
    "cosh": _cosh,
    "tanh": _tanh,
    "sinc": _sinc,
    "faddeeva": _faddeeva,
    "Abs": _abs,
    "arg": _arg,
    "re": lambda z: z.re,
    "im": lambda z: z.im,
    "conjugate": lambda z: z.re if z.im.equals(0) else Complex(z.re, -z.im),
}


def apply(op: str, args: list[Complex]) -> Node | Complex:
    return _OPERATIONS[op](*args)
