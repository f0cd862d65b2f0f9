"""The real expressions in which rules are written. `calculus.graph` makes them, and keeps equal ones as one."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, Union

if TYPE_CHECKING:  # A cached model starts without it.
    from fractions import Fraction

Number = Union[int, float, "Fraction"]
_LARGEST_POWER = 64
# The nodes that bind a leaf, and those that differ from row to row whatever their arguments.
_BINDERS = frozenset({"integral", "quadrature", "series", "solve"})
_BY_ROW = frozenset({"column", "state", "convolve", "convolve_centred", "convolve_periodic", "decay"})


class Node:
    """`value` is the number of a number, the index of an input, or a product's (coefficient, powers)."""

    __slots__ = ("args", "bound", "graph", "index", "op", "parameters", "per_row", "reads_rows", "value")

    def __init__(self, graph: Any, op: str, args: tuple[Node, ...], value: Any) -> None:
        self.graph, self.op, self.args, self.value = graph, op, args, value
        self.index = len(graph.nodes)
        # Bit j is set where the node depends on parameter j, or on the state of that number.
        self.parameters: int = 1 << value if op in ("parameter", "offset", "state") else 0
        # Bit k is set where it depends on bound leaf k.
        self.bound: int = 1 << value if op in ("bound", "remaining") else 0
        self.reads_rows: bool = op in _BY_ROW
        for arg in args:
            self.parameters |= arg.parameters
            self.bound |= arg.bound
            self.reads_rows |= arg.reads_rows
        if op in _BINDERS:
            self.bound &= ~(1 << value[0])
        # Whether it changes within a loop: that over the rows, or a binder's.
        self.per_row: bool = self.reads_rows or self.bound != 0

    def equals(self, number: Number) -> bool:
        return self.op == "number" and self.value == number

    def halves(self) -> int | None:
        """Twice its value, if that is a whole number small enough to be a power in a product."""
        fits = self.op == "number" and abs(self.value) <= _LARGEST_POWER and 2 * self.value % 1 == 0
        return int(2 * self.value) if fits else None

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


def call(op: str, *args: Node | Number) -> Node:
    return next(arg for arg in args if isinstance(arg, Node)).graph.call(op, *args)


def where(condition: Node, a: Node | Number, b: Node | Number) -> Node:
    return condition.graph.call("where", condition, a, b)


def finite_or(value: Node, other: Node | Number) -> Node:
    """SymPy's numbers do not overflow."""
    graph = value.graph
    return value if graph.symbolic or value.op == "number" else where(graph.node("finite", value), value, other)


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
