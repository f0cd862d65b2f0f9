"""The smooth functions, and the parts of a complex number."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from . import complex_parts as parts
from . import secants
from .construct import Construct, Slope, Writer
from .nodes import Node, call, where
from .secants import Step, by_quadrature

exp, log, sqrt, sin, cos = (partial(call, name) for name in ("exp", "log", "sqrt", "sin", "cos"))
sinh, cosh, absolute = (partial(call, name) for name in ("sinh", "cosh", "Abs"))


class Logarithm(Construct):
    """A second argument is the base."""

    def parse(self, terms: Writer, spelling: str, args: Sequence[int]) -> int:
        if len(args) == 2:
            return terms.add("/", *(terms.add(self.name, arg) for arg in args))
        return super().parse(terms, spelling, args)


class LogarithmToBase(Construct):
    def lower(self, args: Sequence[Node], literal: bool) -> Node:
        (u,), base = args, int(self.name.removeprefix("log"))
        rough = log(u) / u.graph.call("log", base)
        if not literal or u.graph.symbolic:
            return rough
        # Whole where it should be, so that floor(log10(1000)) is 3.
        whole = call("floor", rough + 0.5)
        return where(call("==", call("pow", base, whole), u), whole, rough)


def _smooth(name: str, derivative: Callable[..., Node], secant: Callable[[Step], Node], **facts: Any) -> Construct:
    """A function of one argument. At constants it is `math`'s function of that name, if there is one."""
    return Construct(name, Slope(derivative, secant), **{"real": getattr(math, name, None)} | facts)


def _cbrt(x: float) -> float:
    root = math.copysign(abs(x) ** (1 / 3), x)
    return root and root - (root - x / root**2) / 3


def _bell(u: Node) -> Node:
    return 2 / sqrt(u.graph.pi) * exp(-(u**2))


def _faddeeva(part: int, axis: int) -> Slope:
    """w' = 2i/sqrt(pi) - 2zw, and the slope along y is i times that along x."""

    def derivative(f: Node, x: Node, y: Node) -> Node:
        re, im = call("faddeeva_re", x, y), call("faddeeva_im", x, y)
        real, imaginary = 2 * (y * im - x * re), 2 / sqrt(f.graph.pi) - 2 * (x * im + y * re)
        return ((real, imaginary), (-imaginary, real))[axis][part]

    return Slope(derivative, by_quadrature(lambda x, y: 0.5 + (absolute(x) + y) / 8))


def own_slope(name: str) -> Callable[[Node, Node], Node]:
    """For a slope whose formula would cancel, and which has C of its own."""
    return lambda f, u: call(f"{name}_slope", u)


def gamma_reach(u: Node) -> Node:
    """The distance to the nearest pole."""
    return where(u > 0, u, absolute(u - call("floor", u + 0.5)))


_to_one = by_quadrature(lambda u: 1 - absolute(u))
_GROWS: dict[str, Any] = {"blows_up": "overflow", "saturates": True}

# Each is its name, its derivative from its value f and its argument u, and its secant; then what else is known of it.
# fmt: off
ENTRIES = [
    _smooth("sqrt", lambda f, u: 1 / (2 * f), lambda s: 1 / (s.f + s.g),
            numpy="sqrt", of_complex=parts.sqrt, nonnegative=True, is_root=True, c_lanes="sqrt"),
    _smooth("cbrt", lambda f, u: 1 / (3 * f**2), lambda s: 1 / (s.f**2 + s.f * s.g + s.g**2),
            numpy="cbrt", real=_cbrt, is_root=True),
    _smooth("exp", lambda f, u: f, lambda s: secants.growth(s.f, s.g, s.change),
            numpy="exp", of_complex=parts.exp, nonnegative=True, **_GROWS),
    _smooth("expm1", lambda f, u: exp(u), lambda s: secants.growth(exp(s.u), exp(s.v), s.change),
            numpy="expm1", of_complex=parts.expm1, **_GROWS),
    Logarithm("log", Slope(lambda f, u: 1 / u, lambda s: secants.logarithm(s.u, s.v, s.change)),
              numpy="log", spellings="ln", real=math.log, of_complex=parts.log, blows_up="pole"),
    _smooth("log1p", lambda f, u: 1 / (1 + u), lambda s: secants.logarithm(1 + s.u, 1 + s.v, s.change),
            numpy="log1p", of_complex=parts.log1p, blows_up="pole"),
    LogarithmToBase("log2", numpy="log2", real=math.log2, of_complex=partial(parts.log_to_base, 2)),
    LogarithmToBase("log10", numpy="log10", real=math.log10, of_complex=partial(parts.log_to_base, 10)),
    _smooth("softplus", lambda f, u: 1 / (1 + exp(-u)), by_quadrature(lambda u: call("Max", 1, u / 8)),
            internal=True, saturates=True, nonnegative=True),

    _smooth("sin", lambda f, u: cos(u), lambda s: cos(s.middle) * call("sinc", s.change / 2),
            numpy="sin", of_complex=lambda z: parts.sinh(z.turned()).turned(-1)),
    _smooth("cos", lambda f, u: -sin(u), lambda s: -sin(s.middle) * call("sinc", s.change / 2),
            numpy="cos", of_complex=lambda z: parts.cosh(z.turned())),
    _smooth("tan", lambda f, u: 1 + f**2, lambda s: call("sinc", s.change) / (cos(s.u) * cos(s.v)),
            numpy="tan", of_complex=lambda z: parts.tanh(z.turned()).turned(-1)),
    _smooth("asin", lambda f, u: 1 / sqrt((1 - u) * (1 + u)), _to_one, numpy="arcsin"),
    _smooth("acos", lambda f, u: -1 / sqrt((1 - u) * (1 + u)), _to_one, numpy="arccos"),
    _smooth("atan", lambda f, u: 1 / (1 + u**2), secants.arctangent, numpy="arctan", saturates=True, bounded=True),
    Construct("atan2",
              Slope(lambda f, y, x: x / (x**2 + y**2), secants.angle),
              Slope(lambda f, y, x: -y / (x**2 + y**2), secants.angle),
              arity=2, numpy="arctan2", real=math.atan2, saturates=True),

    _smooth("sinh", lambda f, u: cosh(u), lambda s: cosh(s.middle) * secants.sinhc(s.change / 2),
            numpy="sinh", of_complex=parts.sinh, blows_up="overflow"),
    _smooth("cosh", lambda f, u: sinh(u), lambda s: sinh(s.middle) * secants.sinhc(s.change / 2),
            numpy="cosh", of_complex=parts.cosh, blows_up="overflow", nonnegative=True),
    _smooth("tanh", lambda f, u: cosh(u) ** -2, secants.hyperbolic_tangent,
            numpy="tanh", of_complex=parts.tanh, saturates=True, bounded=True),
    _smooth("asinh", lambda f, u: 1 / call("hypot", u, 1), by_quadrature(lambda u: call("hypot", u, 1)),
            numpy="arcsinh"),
    _smooth("acosh", lambda f, u: 1 / (sqrt(u - 1) * sqrt(u + 1)), by_quadrature(lambda u: u - 1), numpy="arccosh"),
    _smooth("atanh", lambda f, u: 1 / ((1 - u) * (1 + u)), _to_one, numpy="arctanh", blows_up="pole"),

    _smooth("sinc", own_slope("sinc"), by_quadrature(lambda u: 4),
            real=lambda x: math.sin(x) / x if x else 1.0, of_complex=parts.sinc, saturates=True),
    _smooth("exprel", own_slope("exprel"), by_quadrature(lambda u: call("Max", 2, -u / 4)),
            real=lambda x: math.expm1(x) / x if x else 1.0, nonnegative=True, **_GROWS),
    _smooth("logrel", own_slope("logrel"), by_quadrature(lambda u: 1 + u),
            real=lambda x: math.log1p(x) / x if x else 1.0, blows_up="pole", saturates=True),
    _smooth("erf", lambda f, u: _bell(u), lambda s: secants.error_function(s, 1), saturates=True, bounded=True),
    _smooth("erfc", lambda f, u: -_bell(u), lambda s: secants.error_function(s, -1),
            saturates=True, bounded=True, nonnegative=True),
    _smooth("erfcx", own_slope("erfcx"), by_quadrature(lambda u: where(u > 0, 1 + u, 1 / (1 - u))),
            nonnegative=True, **_GROWS),
    _smooth("gamma", lambda f, u: f * call("digamma", u),
            by_quadrature(lambda u: call("Min", gamma_reach(u), 1 / log(3 + absolute(u)))), blows_up="overflow"),
    _smooth("loggamma", lambda f, u: call("digamma", u), by_quadrature(gamma_reach),
            spellings="lgamma gammaln", real=math.lgamma, blows_up="pole"),
    *(Construct(name, internal=True) for name in ("sinc_slope", "exprel_slope", "logrel_slope", "erfcx_slope")),

    _smooth("Abs", lambda f, u: call("sign", u), secants.absolute_value, numpy="absolute", spellings="abs fabs",
            real=abs, of_complex=parts.modulus, gives="real", nonnegative=True, c_lanes="abs"),
    Construct("hypot",
              Slope(lambda f, a, b: a / f, lambda s: 2 * s.middle / (s.f + s.g)),
              Slope(lambda f, a, b: b / f, lambda s: 2 * s.middle / (s.f + s.g)),
              arity=2, numpy="hypot", real=math.hypot, nonnegative=True, is_root=True),

    Construct("re", numpy="real", real=lambda x: x, of_complex=lambda z: z.re, gives="real", splits=True),
    Construct("im", numpy="imag", real=lambda x: 0.0, of_complex=lambda z: z.im, gives="real", splits=True),
    Construct("arg", numpy="angle", real=lambda x: math.atan2(0, x), of_complex=parts.angle, gives="real", splits=True),
    Construct("conjugate", numpy="conj", real=lambda x: x, of_complex=parts.conjugate, splits=True),
    Construct("faddeeva", spellings="wofz", of_complex=parts.faddeeva, gives="complex", splits=True),
    Construct("faddeeva_re", _faddeeva(0, 0), _faddeeva(0, 1), internal=True, saturates=True),
    Construct("faddeeva_im", _faddeeva(1, 0), _faddeeva(1, 1), internal=True, saturates=True),
]
# fmt: on
