"""The slope rules: one entry for each function, from which both kernels and the SymPy matrix are made."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from . import secants
from .graph import Node, call, where
from .secants import Step, by_quadrature

exp, log, sqrt, sin, cos = (partial(call, name) for name in ("exp", "log", "sqrt", "sin", "cos"))
sinh, cosh, absolute = (partial(call, name) for name in ("sinh", "cosh", "Abs"))


class Slope(NamedTuple):
    """How a function f changes with one of its arguments, u."""

    # df/du, from the function's value and its arguments.
    derivative: Callable[..., Node]
    # (f(v) - f(u))/(v - u), without cancellation, and equal to the derivative where v is u.
    secant: Callable[[Step], Node]


class Rule(NamedTuple):
    slopes: tuple[Slope, ...]
    # Whether it can be infinite at a finite argument, by "overflow" or at a "pole".
    blows_up: str = ""
    # Whether it can be finite at an infinite argument.
    saturates: bool = False


def _rule(
    derivative: Callable[..., Node],
    secant: Callable[[Step], Node],
    blows_up: str = "",
    saturates: bool = False,
) -> Rule:
    return Rule((Slope(derivative, secant),), blows_up, saturates)


def _bell(u: Node) -> Node:
    return 2 / sqrt(u.graph.pi) * exp(-(u**2))


def _power_in_base(f: Node, base: Node, exponent: Node) -> Node:
    graph = f.graph
    slope = exponent * f / graph.group(base)
    if base.op == "product" and all(k < 0 for factor, k in base.factors.items() if factor.parameters):
        return slope  # In (x/c)**b the base cancels against its own slope.
    at_zero = where(call("==", exponent, 0), 0, exponent * call("pow", 0, exponent - 1))
    return where(call("==", base, 0), at_zero, slope)


def _faddeeva(part: int, axis: int) -> Slope:
    """w' = 2i/sqrt(pi) - 2zw, and the slope along y is i times that along x."""

    def derivative(f: Node, x: Node, y: Node) -> Node:
        re, im = call("faddeeva_re", x, y), call("faddeeva_im", x, y)
        real, imaginary = 2 * (y * im - x * re), 2 / sqrt(f.graph.pi) - 2 * (x * im + y * re)
        return ((real, imaginary), (-imaginary, real))[axis][part]

    return Slope(derivative, by_quadrature(lambda x, y: 0.5 + (absolute(x) + y) / 8))


def _gamma_reach(u: Node) -> Node:
    """The distance to the nearest pole."""
    return where(u > 0, u, absolute(u - call("floor", u + 0.5)))


RULES = {
    "sqrt": _rule(lambda f, u: 1 / (2 * f), lambda s: 1 / (s.f + s.g)),
    "cbrt": _rule(lambda f, u: 1 / (3 * f**2), lambda s: 1 / (s.f**2 + s.f * s.g + s.g**2)),
    "pow": Rule(
        (
            Slope(_power_in_base, secants.power_in_base),
            Slope(lambda f, base, _: f * secants.log_of_base(base), secants.power_in_exponent),
        ),
        "overflow",
        True,
    ),
    "exp": _rule(lambda f, u: f, lambda s: secants.growth(s.f, s.g, s.change), "overflow", True),
    "expm1": _rule(lambda f, u: exp(u), lambda s: secants.growth(exp(s.u), exp(s.v), s.change), "overflow", True),
    "log": _rule(lambda f, u: 1 / u, lambda s: secants.logarithm(s.u, s.v, s.change), "pole"),
    "log1p": _rule(lambda f, u: 1 / (1 + u), lambda s: secants.logarithm(1 + s.u, 1 + s.v, s.change), "pole"),
    "softplus": _rule(lambda f, u: 1 / (1 + exp(-u)), by_quadrature(lambda u: call("Max", 1, u / 8)), saturates=True),
    "sin": _rule(lambda f, u: cos(u), lambda s: cos(s.middle) * call("sinc", s.change / 2)),
    "cos": _rule(lambda f, u: -sin(u), lambda s: -sin(s.middle) * call("sinc", s.change / 2)),
    "tan": _rule(lambda f, u: 1 + f**2, lambda s: call("sinc", s.change) / (cos(s.u) * cos(s.v))),
    "asin": _rule(lambda f, u: 1 / sqrt((1 - u) * (1 + u)), by_quadrature(lambda u: 1 - absolute(u))),
    "acos": _rule(lambda f, u: -1 / sqrt((1 - u) * (1 + u)), by_quadrature(lambda u: 1 - absolute(u))),
    "atan": _rule(lambda f, u: 1 / (1 + u**2), secants.arctangent, saturates=True),
    "atan2": Rule(
        (
            Slope(lambda f, y, x: x / (x**2 + y**2), secants.angle),
            Slope(lambda f, y, x: -y / (x**2 + y**2), secants.angle),
        ),
        saturates=True,
    ),
    "sinh": _rule(lambda f, u: cosh(u), lambda s: cosh(s.middle) * secants.sinhc(s.change / 2), "overflow"),
    "cosh": _rule(lambda f, u: sinh(u), lambda s: sinh(s.middle) * secants.sinhc(s.change / 2), "overflow"),
    "tanh": _rule(lambda f, u: cosh(u) ** -2, secants.hyperbolic_tangent, saturates=True),
    "asinh": _rule(lambda f, u: 1 / call("hypot", u, 1), by_quadrature(lambda u: call("hypot", u, 1))),
    "acosh": _rule(lambda f, u: 1 / (sqrt(u - 1) * sqrt(u + 1)), by_quadrature(lambda u: u - 1)),
    "atanh": _rule(lambda f, u: 1 / ((1 - u) * (1 + u)), by_quadrature(lambda u: 1 - absolute(u)), "pole"),
    "hypot": Rule(
        (
            Slope(lambda f, a, b: a / f, lambda s: 2 * s.middle / (s.f + s.g)),
            Slope(lambda f, a, b: b / f, lambda s: 2 * s.middle / (s.f + s.g)),
        )
    ),
    "sinc": _rule(lambda f, u: call("sinc_slope", u), by_quadrature(lambda u: 4), saturates=True),
    "exprel": _rule(
        lambda f, u: call("exprel_slope", u),
        by_quadrature(lambda u: call("Max", 2, -u / 4)),
        "overflow",
        True,
    ),
    "logrel": _rule(lambda f, u: call("logrel_slope", u), by_quadrature(lambda u: 1 + u), "pole", True),
    "erf": _rule(lambda f, u: _bell(u), lambda s: secants.error_function(s, 1), saturates=True),
    "erfc": _rule(lambda f, u: -_bell(u), lambda s: secants.error_function(s, -1), saturates=True),
    "erfcx": _rule(
        lambda f, u: call("erfcx_slope", u),
        by_quadrature(lambda u: where(u > 0, 1 + u, 1 / (1 - u))),
        "overflow",
        True,
    ),
    "faddeeva_re": Rule((_faddeeva(0, 0), _faddeeva(0, 1)), saturates=True),
    "faddeeva_im": Rule((_faddeeva(1, 0), _faddeeva(1, 1)), saturates=True),
    "gamma": _rule(
        lambda f, u: f * call("digamma", u),
        by_quadrature(lambda u: call("Min", _gamma_reach(u), 1 / log(3 + absolute(u)))),
        "overflow",
    ),
    "loggamma": _rule(lambda f, u: call("digamma", u), by_quadrature(_gamma_reach), "pole"),
    "Abs": _rule(lambda f, u: call("sign", u), secants.absolute_value),
    # Products and quotients that are rounded as written, because a jump depends on them.
    "*": Rule((Slope(lambda f, a, b: b, Step.derivative), Slope(lambda f, a, b: a, Step.derivative))),
    "/": Rule(
        (Slope(lambda f, a, b: 1 / b, Step.derivative), Slope(lambda f, a, b: -f / b, lambda s: -s.f / s.v)),
        "pole",
        True,
    ),
}

# Constant between their jumps. These, Mod, Min, Max and `where` are not smooth, and have no entry above.
STEPS = ("floor", "ceiling", "sign")
