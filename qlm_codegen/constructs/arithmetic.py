"""Leaves, sums, products and powers."""

import math
import operator
from collections.abc import Sequence

from . import complex_parts, secants
from .construct import Construct, Probe, Sign, Slope
from .nodes import Node, call, where
from .secants import Step

# How tightly each binds in a formula.
SUM, PRODUCT, SIGN, POWER = 5, 6, 7, 8


class Leaf(Construct):
    internal = True
    arity = 0


class Sum(Construct):
    """Of one term, too: a group is a product that others do not take apart."""

    def partial(self, node: Node, place: int) -> tuple[Node, Node]:
        return node.graph.true, node.graph.one

    def q_slope(self, probe: Probe, node: Node) -> Node:
        return sum(map(probe.slope, node.args), node.graph.zero)


class Product(Construct):
    """A coefficient times whole powers of factors."""

    def partial(self, node: Node, place: int) -> tuple[Node, Node]:
        power = node.value[1][place]
        # A divisor's slope reuses the quotient, which is cheaper and stays in range.
        return node.graph.true, power * (node if power > 0 else node.graph.group(node)) / node.args[place]

    def q_slope(self, probe: Probe, node: Node) -> Node:
        factors, terms = node.factors, []
        for factor, power in node.factors.items():
            if factor in probe.moved:
                del factors[factor]
                u, v, slope = factor, probe.moved[factor], probe.slope(factor)
                if power < 0:
                    u, v, slope = 1 / u, 1 / v, -slope / u / v
                rest = node.graph.product(node.coefficient, factors)
                terms.append(rest * slope * power_slope(u, v, abs(power)))
                factors[probe.moved[factor]] = factors.get(probe.moved[factor], 0) + power
        return probe.add_up(node, terms)


class Scaling(Construct):
    """* and / join a product, unless a jump depends on how they round."""

    def lower(self, args: Sequence[Node], literal: bool) -> Node:
        a, b = args
        if literal and not a.graph.symbolic and not (a.op == b.op == "number"):
            return a.graph.node(self.name, a, b)
        return super().lower(args, literal)


class Power(Construct):
    def lower(self, args: Sequence[Node], literal: bool) -> Node:
        base, exponent = args
        if (halves := exponent.halves()) is not None:
            if halves % 2 == 0:
                return base ** (halves // 2)
            if base.op != "number":
                return call("sqrt", base) ** halves
        if not literal and exponent.op != "number":
            if base.op == "number" and base.value > 0:
                return call("exp", call("log", base) * exponent)
            if base.op == "exp":
                return call("exp", base.args[0] * exponent)
        return call("pow", base, exponent)


def power_slope(u: Node, v: Node, power: int) -> Node:
    """(v**power - u**power)/(v - u), by doubling."""
    total, reached = u.graph.one, 1
    for bit in f"{power:b}"[1:]:
        total, reached = total * (u**reached + v**reached), 2 * reached
        if bit == "1":
            total, reached = total * u + v**reached, reached + 1
    return total


def _power_in_base(f: Node, base: Node, exponent: Node) -> Node:
    slope = exponent * f / f.graph.group(base)
    if base.op == "product" and all(k < 0 for factor, k in base.factors.items() if factor.parameters):
        return slope  # In (x/c)**b the base cancels against its own slope.
    at_zero = where(call("==", exponent, 0), 0, exponent * call("pow", 0, exponent - 1))
    return where(call("==", base, 0), at_zero, slope)


def _operator(text: str, level: int, function: object, stem: str) -> dict[str, object]:
    """The facts of one that is the same in a formula, in Python and in C."""
    sign = Sign(text, level)
    values = dict.fromkeys(("real", "of_complex", "stands_for"), function)
    return values | {"arity": 2, "infix": [sign], "c_operator": sign, "stem": stem}


ENTRIES = [
    *(Leaf(name) for name in ("symbol", "number", "undefined", "text", "parameter", "offset", "column")),
    Leaf("pi", nonnegative=True),
    Leaf("1j", gives="complex"),
    *(Leaf(name, gives="condition") for name in ("true", "false")),
    Sum("+", **_operator("+", SUM, operator.add, "sum")),
    Construct("-", **_operator("-", SUM, operator.sub, "difference")),
    Scaling(
        "*",
        Slope(lambda f, a, b: b, Step.derivative),
        Slope(lambda f, a, b: a, Step.derivative),
        **_operator("*", PRODUCT, operator.mul, "product"),
    ),
    Scaling(
        "/",
        Slope(lambda f, a, b: 1 / b, Step.derivative),
        Slope(lambda f, a, b: -f / b, lambda s: -s.f / s.v),
        **_operator("/", PRODUCT, operator.truediv, "ratio"),
        blows_up="pole",
        saturates=True,
    ),
    Construct("neg", **_operator("-", SIGN, operator.neg, "negated") | {"arity": 1, "infix": (), "internal": True}),
    Power(
        "pow",
        Slope(_power_in_base, secants.power_in_base),
        Slope(lambda f, base, _: f * secants.log_of_base(base), secants.power_in_exponent),
        arity=2,
        numpy="power",
        spellings="Pow",
        infix=[Sign("**", POWER), Sign("^", POWER)],
        real=math.pow,
        of_complex=complex_parts.power,
        blows_up="overflow",
        saturates=True,
        is_root=True,
    ),
    Sum("group", internal=True),
    Product("product", internal=True),
    # A power that is handed the logarithm of its base.
    Construct("power", internal=True),
    # A divided difference, in a graph that is bound for SymPy.
    Construct("secant", internal=True),
]
