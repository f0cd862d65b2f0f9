"""Whole-array expressions, for the second trace. Each node has its value at the start, and so its shape and type."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .tracing import Untraceable, operation

_ON_CONDITIONS = {"+": "or", "*": "and", "Max": "or", "Min": "and"}
_UNEVEN = "it takes rows by a condition on a parameter, and then needs their number or mixes them with other rows"


class Node:
    """Besides a formula's operations, `op` may be:

    - "symbol", whose name is `detail`; "number", which is written in; or "value", which is data;
    - "pick", whose elements are those of its arguments laid end to end, at the positions in `detail`;
    - "put", a pick whose first argument keeps its positions;
    - "convolve", the full convolution, or "total", the sum of all elements.

    With a `mask`, the node stands for `value[mask]`, whose length depends on the parameters.
    """

    __slots__ = ("args", "detail", "labels", "mask", "op", "value")

    def __init__(self, op: str, args: Sequence["Node"], value: Any, detail: Any = None) -> None:
        self.op, self.args, self.value, self.detail = op, args, np.asarray(value), detail
        self.mask: Node | None = None
        # The index of a pandas object in it.
        self.labels: Any = None

    def whole(self) -> "Node":
        if self.mask is not None:
            raise Untraceable(_UNEVEN)
        return self

    def positions(self, first: int = 0) -> np.ndarray:
        return np.arange(first, first + self.whole().value.size).reshape(self.value.shape)

    def under(self, mask: "Node | None") -> "Node":
        node = Node(self.op, self.args, self.value, self.detail)
        node.mask = mask
        return node

    def require_mask(self, mask: "Node | None") -> None:
        if self.value.ndim and not _same(self.mask, mask):
            raise Untraceable(_UNEVEN)


def known(operand: Any) -> Node:
    """A copy, since the function may go on to change an array in place."""
    if type(operand).__name__ in ("MaskedArray", "matrix"):
        raise Untraceable(f"it uses a {type(operand).__name__}")
    node = Node("value", (), np.array(operand))
    if node.value.dtype.kind not in "biufc":
        raise Untraceable("it mixes parameters with what is not a number")
    if hasattr(labels := getattr(operand, "index", None), "equals"):
        node.labels = labels
    return node


def pointwise(function: Callable[..., Any], *operands: Node | float, op: str = "") -> Node:
    """`op` is needed if the function is no ufunc."""
    args = [each if isinstance(each, Node) else Node("number", (), each) for each in operands]
    mask = labels = None
    for arg in args:
        mask = mask or arg.mask
        if arg.labels is not None:
            if labels is not None and not labels.equals(arg.labels):
                raise Untraceable("it combines pandas objects whose indexes differ")
            labels = arg.labels
    for arg in args if mask else ():
        arg.require_mask(mask)
    op, value = op or operation(function.__name__), np.asarray(function(*[arg.value for arg in args]))
    args = [spread(arg, value.shape) if arg.value.ndim else arg for arg in args]
    node = Node(_ON_CONDITIONS.get(op, op) if value.dtype == bool else op, args, value)
    node.mask, node.labels = mask, labels
    return node


def where(condition: Node, chosen: Node | float, other: Node | float) -> Node:
    return pointwise(np.where, condition, chosen, other, op="where")


def pick(sources: Sequence[Node], positions: Any, op: str = "pick") -> Node:
    flat = [source.whole().value.ravel() for source in sources]
    return Node(op, sources, (np.concatenate(flat) if flat[1:] else flat[0])[positions], np.asarray(positions))


def moved(move: Callable[..., Any], *sources: Node) -> Node:
    """The result of a function that only moves elements about, which is learnt by giving it their positions."""
    first, positions = 0, []
    for source in sources:
        positions.append(source.positions(first))
        first += source.value.size
    return pick(sources, move(*positions))


def element(node: Node, position: int) -> Node:
    return pick([node], position % node.value.size)


def spread(node: Node, shape: tuple[int, ...]) -> Node:
    return node if node.value.shape == shape else moved(lambda each: np.broadcast_to(each, shape), node)


def _same(a: Node | None, b: Node | None) -> bool:
    """Whether they are equal at any parameters."""
    if a is b or a is None or b is None:
        return a is b
    if a.op != b.op or len(a.args) != len(b.args) or not np.array_equal(a.detail, b.detail):
        return False
    return all(map(_same, a.args, b.args)) if a.args else np.array_equal(a.value, b.value)
