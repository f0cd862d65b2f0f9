"""A graph of real expressions in which equal expressions are one node.

Sums stay grouped as they were written, since regrouping `(t - 1e9) - t0` would cost digits. Products are
flattened to a coefficient and whole powers of factors, which can be multiplied in any order.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any

from ..model.functions import FUNCTIONS
from ..model.terms import COMPARISONS
from ..runtime.errors import ModelError

Number = int | float | Fraction

# A longer product becomes one factor of the next, which keeps the graph linear in the formula.
_MOST_FACTORS = 7


class Node:
    """`value` is the number of a number, the index of an input, or a product's (coefficient, powers)."""

    __slots__ = ("args", "graph", "index", "op", "parameters", "per_row", "value")

    def __init__(self, graph: Graph, op: str, args: tuple[Node, ...], value: Any) -> None:
        self.graph, self.op, self.args, self.value = graph, op, args, value
        self.index = len(graph.nodes)
        # Bit j is set where the node depends on parameter j.
        self.parameters: int = 1 << value if op in ("parameter", "offset") else 0
        self.per_row: bool = op == "column"
        for arg in args:
            self.parameters |= arg.parameters
            self.per_row |= arg.per_row

    def equals(self, number: Number) -> bool:
        return self.op == "number" and self.value == number

    @property
    def coefficient(self) -> Number:
        return self.value[0] if self.op == "product" else self.value if self.op == "number" else 1

    @property
    def factors(self) -> dict[Node, int]:
        if self.op == "product":
            return dict(zip(self.args, self.value[1]))
        return {} if self.op == "number" else {self: 1}

    def __add__(self, other: Node | Number) -> Node:
        return self.graph.add(self, self.graph.lift(other))

    def __sub__(self, other: Node | Number) -> Node:
        return self + -other

    def __rsub__(self, other: Number) -> Node:
        return -self + other

    def __neg__(self) -> Node:
        return self.graph.product(-self.coefficient, self.factors)

    def __mul__(self, other: Node | Number) -> Node:
        return self.graph.multiply(self, self.graph.lift(other))

    def __truediv__(self, other: Node | Number) -> Node:
        return self.graph.multiply(self, self.graph.lift(other), -1)

    def __rtruediv__(self, other: Number) -> Node:
        return self.graph.lift(other) / self

    def __pow__(self, power: int) -> Node:
        return self.graph.power(self, power)

    def __lt__(self, other: Node | Number) -> Node:
        return self.graph.call("<", self, other)

    def __le__(self, other: Node | Number) -> Node:
        return self.graph.call("<=", self, other)

    def __gt__(self, other: Node | Number) -> Node:
        return self.graph.call("<", other, self)

    def __ge__(self, other: Node | Number) -> Node:
        return self.graph.call("<=", other, self)

    def __and__(self, other: Node) -> Node:
        return self.graph.call("and", self, other)

    def __or__(self, other: Node) -> Node:
        return self.graph.call("or", self, other)

    def __invert__(self) -> Node:
        return self.graph.call("not", self)

    __radd__ = __add__
    __rmul__ = __mul__


class Graph:
    """Makes nodes. A `symbolic` graph is bound for SymPy, and so keeps pi and sqrt(2) as they are."""

    def __init__(self, symbolic: bool = False) -> None:
        self.symbolic = symbolic
        self.nodes: list[Node] = []
        self._known: dict[tuple[Any, ...], Node] = {}
        self.zero, self.one = self.number(0), self.number(1)
        self.true, self.false = self.node("true"), self.node("false")
        self.pi = self.node("pi") if symbolic else self.number(math.pi)

    def node(self, op: str, *args: Node, value: Any = None) -> Node:
        """The node exactly as given."""
        key = (op, args, value)
        node = self._known.get(key)
        if node is None:
            node = self._known[key] = Node(self, op, args, value)
            self.nodes.append(node)
        return node

    def number(self, value: Number) -> Node:
        return self.node("number", value=_tidy(value))

    def lift(self, value: Node | Number) -> Node:
        return value if isinstance(value, Node) else self.number(value)

    def add(self, a: Node, b: Node) -> Node:
        if a is self.zero or b is self.zero:
            return b if a is self.zero else a
        if a.factors == b.factors:
            return self.product(a.coefficient + b.coefficient, a.factors)
        return self.node("+", a, b) if a.index < b.index else self.node("+", b, a)

    def product(self, coefficient: Number, factors: dict[Node, int]) -> Node:
        args = sorted((factor for factor, power in factors.items() if power), key=lambda node: node.index)
        if not args or coefficient == 0:
            return self.number(coefficient)
        powers = tuple(factors[arg] for arg in args)
        if coefficient == 1 and powers == (1,):
            return args[0].args[0] if args[0].op == "group" and self.symbolic else args[0]
        return self.node("product", *args, value=(_tidy(coefficient), powers))

    def multiply(self, a: Node, b: Node, sign: int = 1) -> Node:
        """a*b, or a/b where sign is -1."""
        if b is self.zero and sign < 0:
            return self.node("undefined")
        a, b = (self.group(x) if len(x.args) > _MOST_FACTORS else x for x in (a, b))
        factors = a.factors
        for factor, power in b.factors.items():
            factors[factor] = factors.get(factor, 0) + sign * power
        if sign > 0:
            return self.product(a.coefficient * b.coefficient, factors)
        return self.product(Fraction(a.coefficient) / b.coefficient, factors)

    def power(self, base: Node, power: int) -> Node:
        if power == -1 or (power < 0 and base is self.zero):
            return self.one / base
        moderate = 1e-3 < abs(float(base.coefficient)) < 1e3 and all(abs(k) < 64 for k in base.factors.values())
        if abs(power) > 1 and (len(base.factors) > 1 or not moderate):
            # (x/s)**2 is in range in any units, while x**2 and s**-2 need not be.
            base = self.group(base)
        coefficient = Fraction(base.coefficient) ** power
        return self.product(coefficient, {factor: k * power for factor, k in base.factors.items()})

    def group(self, node: Node) -> Node:
        """The same value, as a single factor that other products do not take apart."""
        if node.op != "product" or node.value in ((1, (-1,)), (-1, (1,))) or self.symbolic:
            return node
        return self.node("group", node)

    def call(self, op: str, *operands: Node | Number) -> Node:
        """A function, comparison or choice, worked out where that is possible."""
        args = [self.lift(operand) for operand in operands]
        first, last = args[0], args[-1]
        if op == "where":
            if first is self.true or args[1] is last:
                return args[1]
            if first is self.false:
                return last
        elif op in ("and", "or"):
            neutral = self.true if op == "and" else self.false
            for a, b in (args, args[::-1]):
                if a.op in ("true", "false") or a is b:
                    return b if a is neutral else a
        elif op == "not":
            if first.op in ("true", "false", "not"):
                return first.args[0] if first.args else self.true if first is self.false else self.false
        elif op == "Abs" and is_nonnegative(first):
            return first
        elif all(arg.op == "number" for arg in args):
            if op in COMPARISONS:
                return self.true if COMPARISONS[op](first.value, last.value) else self.false
            function = FUNCTIONS[op].real if op in FUNCTIONS else math.pow if op == "pow" else None
            try:
                value = function(*(arg.value for arg in args)) if function else None
            except (ArithmeticError, ValueError):
                value = None  # Left to run time, where it may be in a branch that is never taken.
            if value is not None and (not self.symbolic or value in (0, 1)):
                return self.number(value)
        return self.node(op, *args)

    def remake(self, node: Node, args: Sequence[Node]) -> Node:
        """The node's operation on other arguments."""
        if node.op == "+":
            return self.add(*args)
        if node.op == "group":
            return self.group(args[0])
        if node.op == "product":
            result = self.number(node.coefficient)
            for arg, power in zip(args, node.value[1]):
                result = result * arg**power
            return result
        return self.call(node.op, *args) if args else node


def call(op: str, *args: Node | Number) -> Node:
    return next(arg for arg in args if isinstance(arg, Node)).graph.call(op, *args)


def where(condition: Node, a: Node | Number, b: Node | Number) -> Node:
    return condition.graph.call("where", condition, a, b)


def is_nonnegative(node: Node, depth: int = 6) -> bool:
    """Whether a look at the top of the expression shows that it is never negative."""
    if node.op in ("exp", "cosh", "sqrt", "Abs", "hypot", "erfc", "erfcx", "exprel", "softplus", "pi"):
        return True
    if depth == 0 or node.op not in ("number", "product", "+", "group"):
        return False
    if node.op in ("+", "group"):
        return all(is_nonnegative(arg, depth - 1) for arg in node.args)
    return node.coefficient >= 0 and all(
        power % 2 == 0 or is_nonnegative(factor, depth - 1) for factor, power in node.factors.items()
    )


def walk(roots: Iterable[Node], children: Callable[[Node], Sequence[Node]] = lambda n: n.args) -> list[Node]:
    """Everything under the roots, once each, arguments first."""
    order: list[Node] = []
    seen: set[Node] = set()
    stack = [(root, False) for root in roots][::-1]
    while stack:
        node, ready = stack.pop()
        if ready:
            order.append(node)
        elif node not in seen:
            seen.add(node)
            stack.append((node, True))
            stack.extend([(child, False) for child in reversed(children(node))])
    return order


def _tidy(value: Number) -> Number:
    """Whole numbers as int, short fractions exactly, and the rest as float."""
    if not isinstance(value, float):
        if abs(value.numerator) <= 2**53 and value.denominator <= 10**9:
            return value.numerator if value.denominator == 1 else value
        try:
            value = float(value)
        except OverflowError:
            value = math.inf
    if not math.isfinite(value):
        raise ModelError("the constants in the formula combine to a number too large for float64")
    return int(value) if abs(value) <= 2**53 and value.is_integer() else value
