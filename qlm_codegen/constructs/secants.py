"""Divided differences (f(v) - f(u))/(v - u), in forms that keep their digits as v nears u."""

import math
from collections.abc import Callable
from typing import NamedTuple

from .nodes import Node, Number, call, where

# Three-point Gauss-Legendre on [0, 1], as (place, weight).
_GAUSS = ((0.5 - math.sqrt(0.15), 5 / 18), (0.5, 4 / 9), (0.5 + math.sqrt(0.15), 5 / 18))
# Over this share of the distance to a singularity it is good to 1e-13, and beyond it so is the quotient.
_NEAR = 1 / 64


class Step(NamedTuple):
    """One argument of a function moves from u to v, and takes its value from f to g."""

    op: str
    args: tuple[Node, ...]
    place: int
    v: Node
    # v - u, from the argument's slope and so without cancellation.
    change: Node
    differentiate: Callable[..., Node]

    def _with(self, point: Node) -> tuple[Node, ...]:
        return (*self.args[: self.place], point, *self.args[self.place + 1 :])

    @property
    def u(self) -> Node:
        return self.args[self.place]

    @property
    def f(self) -> Node:
        return call(self.op, *self.args)

    @property
    def g(self) -> Node:
        return call(self.op, *self._with(self.v))

    @property
    def middle(self) -> Node:
        return self.u + self.change / 2

    @property
    def quotient(self) -> Node:
        return (self.g - self.f) / self.change

    @property
    def symbolic(self) -> bool:
        return self.v.graph.symbolic

    @property
    def exact(self) -> Node:
        """The divided difference as a function in its own right, which SymPy evaluates to any precision."""
        return self.v.graph.node("secant", *self.args, self.change, value=(self.op, self.place))

    def derivative(self, point: Node | None = None) -> Node:
        args = self._with(point or self.u)
        return self.differentiate(call(self.op, *args), *args)


def quadrature(step: Step, reach: Node | Number, far: Node) -> Node:
    """The mean of the derivative for a step that is short beside `reach`, and else `far`."""
    if step.symbolic:
        return step.exact
    mean = sum(weight * step.derivative(step.u + place * step.change) for place, weight in _GAUSS)
    return where(call("Abs", step.change) <= reach * _NEAR, mean, far)


def by_quadrature(reach: Callable[..., Node | Number]) -> Callable[[Step], Node]:
    """The rule for any smooth function: the mean of its derivative for a short step, else the quotient.

    `reach` gives, from the arguments, the distance over which the derivative changes by about its own size.
    """
    return lambda step: quadrature(step, reach(*step.args), step.quotient)


def growth(f: Node, g: Node, change: Node) -> Node:
    """(g - f)/change where g = f exp(change), taken from the larger end so that it is never 0*inf."""
    if f.graph.symbolic:
        return f * call("exprel", change)
    return where(change > 0, g, f) * call("exprel", -call("Abs", change))


def logarithm(u: Node, v: Node, change: Node) -> Node:
    if u.graph.symbolic:
        return call("logrel", change / u) / u
    # From the smaller end, where log1p has a positive argument and is well conditioned.
    low = call("Min", u, v)
    return where(low >= 0, call("logrel", call("Abs", change) / low) / low, u.graph.node("undefined"))


def log_of_base(base: Node) -> Node:
    """A negative base is allowed with a whole exponent, whose slope must then not be NaN."""
    if base.graph.symbolic:
        return where(call("==", base, 0), 0, call("log", call("Abs", base)))
    return call("log", call("Abs", base))


def power_in_base(step: Step) -> Node:
    if step.symbolic:
        return step.exact
    u, v, exponent = step.u, step.v, step.args[1]
    rate = exponent * call("sign", u) * logarithm(call("Abs", u), call("Abs", v), call("sign", u) * step.change)
    smooth = rate * growth(step.f, step.g, rate * step.change)
    same_side = call("sign", u) * call("sign", v) > 0
    return where(same_side, smooth, where(call("==", step.change, 0), step.derivative(), step.quotient))


def power_in_exponent(step: Step) -> Node:
    base = step.args[0]
    if step.symbolic:
        rate, rough = call("log", base), step.exact
    else:
        rate, rough = log_of_base(base), where(call("==", step.change, 0), step.derivative(), step.quotient)
    return where(base > 0, rate * growth(step.f, step.g, rate * step.change), rough)


def sinhc(x: Node) -> Node:
    if x.graph.symbolic:
        return call("exp", -x) * call("exprel", 2 * x)
    return where(call("==", x, 0), 1, call("sinh", x) / x)


def hyperbolic_tangent(step: Step) -> Node:
    """sinh(v - u)/((v - u) cosh u cosh v), with the growing exponentials cancelled."""
    if step.symbolic:
        return sinhc(step.change) / (call("cosh", step.u) * call("cosh", step.v))
    a, b, change = call("Abs", step.u), call("Abs", step.v), call("Abs", step.change)
    lead = where(step.u * step.v > 0, call("exp", -2 * call("Min", a, b)), 1)
    return 4 * lead * call("exprel", -2 * change) / ((1 + call("exp", -2 * a)) * (1 + call("exp", -2 * b)))


def arctangent(step: Step) -> Node:
    if step.symbolic:
        return step.exact
    turn = call("atan2", step.change, 1 + step.u * step.v)
    return where(call("==", step.change, 0), step.derivative(), turn / step.change)


def angle(step: Step) -> Node:
    """The angle between the two points, unless the step meets the cut along the negative x axis."""
    if step.symbolic:
        return step.exact
    other = step.args[1 - step.place]
    turn = call("atan2", (-other if step.place else other) * step.change, other**2 + step.u * step.v)
    turn = where(call("Abs", step.g - step.f) < 1, turn, step.g - step.f)
    return where(call("==", step.change, 0), step.derivative(), turn / step.change)


def error_function(step: Step, sign: int) -> Node:
    """Of sign*erf. In a tail the difference is taken between values of erfc, which are small there."""
    side = where(step.middle < 0, -1, 1)
    far = sign * side * (call("erfc", side * step.u) - call("erfc", side * step.v)) / step.change
    return quadrature(step, 2 / (1 + call("Abs", step.u)), far)


def absolute_value(step: Step) -> Node:
    if step.symbolic:
        return step.exact
    u, v = step.u, step.u + step.change
    size = call("Abs", u) + call("Abs", v)
    return where(call("==", size, 0), 0, where(u * v > 0, call("sign", u), (u + v) / size))
