"""Bessel functions. Orders 0 and 1 have constructs of their own, which are vector code."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from .construct import Construct, Slope
from .functions import own_slope
from .nodes import Node, Number, call, where
from .secants import Step, by_quadrature

absolute = partial(call, "Abs")


class Bessel(Construct):
    """Of any order, which comes first."""

    arity = 2
    # The name of its own construct for order 0 or 1, with {} for the order.
    low_orders = ""
    # Its value at order -1 over that at order 1.
    reflection = 1

    def lower(self, args: Sequence[Node], literal: bool) -> Node:
        order, x = args
        if order.op != "number" or order.value not in (-1, 0, 1):
            return call(self.name, order, x)
        return (self.reflection if order.value < 0 else 1) * call(self.low_orders.format(abs(order.value)), x)


def _order_reach(order: Node, x: Node) -> Node:
    """Near 0 each goes as (x/order)**order, or its inverse."""
    return 2 / call("log", 3 + (1 + absolute(order)) / absolute(x))


def _any_order(name: str, weights: tuple[int, int, int], regular: bool, **facts: Any) -> Construct:
    """Its slope in x is half the weighted sum of the order below and the order above, plus a multiple of itself.

    Unlike the forms with order/x, that holds at x = 0. A `regular` one is smooth there at order 0.
    """
    below, above, own = weights

    def in_x(f: Node, order: Node, x: Node) -> Node:
        lower, higher = (entry.lower([order + shift, x], False) for shift in (-1, 1))
        return (below * lower + above * higher) / 2 + own * call("sign", x) * f

    def reach(order: Node, x: Node) -> Node:
        power_law = 2 * absolute(x) / (2 + absolute(order))
        # A scaled one is a power law far out too.
        near = power_law if own else call("Min", 2, power_law)
        return where(call("==", order, 0), 2, near) if regular else near

    in_order = Slope(lambda f, order, x: call(f"{name}_slope", order, x), by_quadrature(_order_reach))
    entry = Bessel(name, in_order, Slope(in_x, by_quadrature(reach)), **facts)
    return entry


def _one(name: str, derivative: Callable[..., Node], reach: Callable[..., Node | Number], **facts: Any) -> Construct:
    return Construct(name, Slope(derivative, by_quadrature(reach)), stem=f"bessel_{name}", **facts)


def _over(f: Node, x: Node) -> Node:
    """J1(x)/x or I1(x)/x."""
    return where(call("==", x, 0), f.graph.one / 2, f / x)


def _wave(x: Node) -> int:
    return 2


def _to_zero(x: Node) -> Node:
    return call("Min", 2, x)


def _scaled_i(name: str, **facts: Any) -> Construct:
    """It has a corner at 0, across which the slope has no quadrature."""

    def secant(step: Step) -> Node:
        smooth = by_quadrature(lambda x: 1 + absolute(x))(step)
        return smooth if step.symbolic else where(step.u * step.v < 0, step.quotient, smooth)

    return Construct(name, Slope(own_slope(name), secant), stem=f"bessel_{name}", **_BOUNDED | facts)


_BOUNDED: dict[str, Any] = {"saturates": True, "bounded": True}
_POLE: dict[str, Any] = {"saturates": True, "blows_up": "pole"}

# fmt: off
ENTRIES = [
    _any_order("besselj", (1, -1, 0), True, spellings="jv", low_orders="j{}", reflection=-1, **_POLE),
    _any_order("bessely", (1, -1, 0), False, spellings="yv", low_orders="y{}", reflection=-1, **_POLE),
    _any_order("besseli", (1, 1, 0), True, spellings="iv", low_orders="i{}", blows_up="overflow"),
    _any_order("besselk", (-1, -1, 0), False, spellings="kv", low_orders="k{}", **_POLE),
    # exp(-|x|) I(x) and exp(x) K(x), for products whose parts would overflow.
    _any_order("ive", (1, 1, -1), False, internal=True, low_orders="i{}e", **_POLE),
    _any_order("kve", (-1, -1, 1), False, internal=True, low_orders="k{}e", **_POLE),

    _one("j0", lambda f, x: -call("j1", x), _wave, **_BOUNDED),
    _one("j1", lambda f, x: call("j0", x) - _over(f, x), _wave, **_BOUNDED),
    # J1(x)/x
    _one("jinc", own_slope("jinc"), _wave, internal=True, **_BOUNDED),
    _one("y0", lambda f, x: -call("y1", x), _to_zero, **_POLE),
    _one("y1", lambda f, x: call("y0", x) - f / x, _to_zero, **_POLE),
    _one("i0", lambda f, x: call("i1", x), _wave, blows_up="overflow", nonnegative=True),
    _one("i1", lambda f, x: call("i0", x) - _over(f, x), _wave, blows_up="overflow"),
    _scaled_i("i0e", nonnegative=True),
    _scaled_i("i1e"),
    _one("k0", lambda f, x: -call("k1", x), _to_zero, nonnegative=True, **_POLE),
    _one("k1", lambda f, x: -call("k0", x) - f / x, _to_zero, nonnegative=True, **_POLE),
    _one("k0e", own_slope("k0e"), lambda x: x, nonnegative=True, **_POLE),
    _one("k1e", own_slope("k1e"), lambda x: x, nonnegative=True, **_POLE),

    *(Construct(f"{name}_slope", internal=True, bounded=True) for name in ("jinc", "i0e", "i1e")),
    *(Construct(f"{name}_slope", internal=True, blows_up="pole")
      for name in ("k0e", "k1e", "besselj", "bessely", "besseli", "besselk", "ive", "kve")),
]
# fmt: on
