"""Complex arithmetic on pairs of real expressions. Branch cuts are NumPy's."""

from __future__ import annotations

from .nodes import Node, Number, call, where


class Complex:
    def __init__(self, re: Node, im: Node) -> None:
        self.re, self.im = re, im

    @staticmethod
    def of(value: Node | Complex) -> Complex:
        return value if isinstance(value, Complex) else Complex(value, value.graph.zero)

    def __add__(self, other: Complex) -> Complex:
        return Complex(self.re + other.re, self.im + other.im)

    def __neg__(self) -> Complex:
        return Complex(-self.re, -self.im)

    def __mul__(self, other: Complex) -> Complex:
        return Complex(self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re)

    def __sub__(self, other: Complex) -> Complex:
        return self + -other

    def __truediv__(self, other: Complex) -> Complex:
        return self * _reciprocal(other)

    def scaled(self, factor: Node | Number) -> Complex:
        return Complex(self.re * factor, self.im * factor)

    def turned(self, sign: int = 1) -> Complex:
        """Times i, or times -i."""
        return Complex(-sign * self.im, sign * self.re)


def _reciprocal(z: Complex) -> Complex:
    if z.im.equals(0) or z.re.equals(0):
        return Complex(1 / z.re, z.im) if z.im.equals(0) else Complex(z.re, -1 / z.im)
    return Complex(z.re, -z.im).scaled(1 / (z.re**2 + z.im**2))


def modulus(z: Complex) -> Node:
    if z.im.equals(0) or z.re.equals(0):
        return call("Abs", z.re + z.im)
    return call("hypot", z.re, z.im)


def angle(z: Complex) -> Node:
    if z.re.equals(0):
        return call("sign", z.im) * z.re.graph.pi / 2
    return where(z.re < 0, z.re.graph.pi, 0) if z.im.equals(0) else call("atan2", z.im, z.re)


def conjugate(z: Complex) -> Node | Complex:
    return z.re if z.im.equals(0) else Complex(z.re, -z.im)


def sqrt(z: Complex) -> Complex:
    """The larger part comes from a sum of like signs, and the smaller from it by division."""
    if z.re.equals(0):
        root = call("sqrt", call("Abs", z.im) / 2)
        return Complex(root, where(z.im < 0, -root, root))
    left = z.re < 0
    large = call("sqrt", (modulus(z) + where(left, -z.re, z.re)) / 2)
    small = where(call("==", large, 0), 0, z.im / (2 * large))
    side = where(z.im < 0, -1, 1)
    return Complex(where(left, side * small, large), where(left, side * large, small))


def exp(z: Complex) -> Complex:
    return Complex(call("cos", z.im), call("sin", z.im)).scaled(call("exp", z.re))


def expm1(z: Complex) -> Complex:
    return Complex(call("expm1", z.re) * call("cos", z.im) - 2 * call("sin", z.im / 2) ** 2, exp(z).im)


def log(z: Complex) -> Complex:
    return Complex(call("log", modulus(z)), angle(z))


def log_to_base(base: int, z: Complex) -> Complex:
    return log(z).scaled(1 / z.re.graph.call("log", base))


def log1p(z: Complex) -> Complex:
    return Complex(call("log1p", z.re * (2 + z.re) + z.im**2) / 2, angle(Complex(1 + z.re, z.im)))


def sinh(z: Complex) -> Complex:
    return Complex(call("sinh", z.re) * call("cos", z.im), call("cosh", z.re) * call("sin", z.im))


def cosh(z: Complex) -> Complex:
    return Complex(call("cosh", z.re) * call("cos", z.im), call("sinh", z.re) * call("sin", z.im))


def tanh(z: Complex) -> Complex:
    """Divided through by cosh(re)**2, so that nothing overflows."""
    tanh, sech2, cos = call("tanh", z.re), call("cosh", z.re) ** -2, call("cos", z.im)
    return Complex(tanh, call("sin", z.im) * cos * sech2).scaled(1 / (tanh**2 + cos**2 * sech2))


def sinc(z: Complex) -> Complex:
    graph = z.re.graph
    ratio = sinh(z.turned()).turned(-1) * _reciprocal(z)
    return choose(Complex.of(call("==", modulus(z), 0)), Complex.of(graph.one), ratio)


def faddeeva(z: Complex) -> Complex:
    """Below the real axis, w(z) = 2 exp(-z**2) - w(-z)."""
    below = z.im < 0
    x, y = where(below, -z.re, z.re), where(below, -z.im, z.im)
    w = Complex(call("faddeeva_re", x, y), call("faddeeva_im", x, y))
    return choose(Complex.of(below), exp(-(z * z)).scaled(2) + -w, w)


def choose(condition: Complex, a: Complex, b: Complex) -> Complex:
    return Complex(where(condition.re, a.re, b.re), where(condition.re, a.im, b.im))


def power(z: Complex, exponent: Complex) -> Complex:
    graph = z.re.graph
    if exponent.im.equals(0):
        if (halves := exponent.re.halves()) is not None:
            base, count = (sqrt(z), halves) if halves % 2 else (z, halves // 2)
            base = _reciprocal(base) if count < 0 else base
            result = Complex.of(graph.one)
            for bit in f"{abs(count):b}":
                result = result * result * base if bit == "1" else result * result
            return result
        turn = exponent.re * angle(z)
        return Complex(call("cos", turn), call("sin", turn)).scaled(call("pow", modulus(z), exponent.re))
    vanishes = call("==", modulus(z), 0) & (exponent.re > 0)
    return choose(Complex.of(vanishes), Complex.of(graph.zero), exp(exponent * log(z)))
