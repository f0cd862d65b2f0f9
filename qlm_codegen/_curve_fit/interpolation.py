"""np.interp where the tables depend on parameters. A scale or a shift is taken out, to leave a table of data."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..model import limits
from .graph import Node, known, pick, pointwise
from .tracing import Untraceable

_UFUNCS: dict[str, Callable[..., Any]] = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}
_INVERSES = {"+": "-", "-": "+", "*": "/", "/": "*"}


def interpolated(x: Node, xs: Node, ys: Node) -> Node:
    value = np.interp(x.value, xs.value, ys.value)  # which checks the shapes
    while xs.op in _INVERSES:
        table, amount = xs.args[::-1] if xs.op in "+*" and xs.args[1].value.ndim else xs.args
        if amount.value.ndim:
            break
        x, xs = pointwise(_UFUNCS[_INVERSES[xs.op]], x, amount), table
    if _is_linear(ys):
        parts = (interpolated(x, xs, arg) if arg.value.ndim else arg for arg in ys.args)
        return pointwise(_UFUNCS.get(ys.op, np.negative), *parts)
    if x.op == xs.op == "value" and not x.mask and ys.op != "value" and not _is_list(ys):
        return _between_neighbours(x.value, xs.value, ys)
    if xs.value.size > limits.PARAMETERS and not xs.op == ys.op == "value":
        raise Untraceable(f"it interpolates in a table of over {limits.PARAMETERS} entries that parameters reshape")
    node = Node("interp", (x, xs, ys), value)
    node.mask = x.mask
    return node


def _is_linear(ys: Node) -> bool:
    """Whether it is a sum or a multiple of tables of data."""
    is_table = [arg.value.ndim > 0 for arg in ys.args]
    linear = ys.op in ("+", "-", "neg") or (ys.op == "*" and not all(is_table)) or (ys.op == "/" and not is_table[1])
    return linear and all(arg.op == "value" or _is_linear(arg) for arg in ys.args if arg.value.ndim)


def _is_list(ys: Node) -> bool:
    return ys.op == "pick" and not any(arg.value.ndim for arg in ys.args)


def _between_neighbours(x: np.ndarray, xs: np.ndarray, ys: Node) -> Node:
    """For a curve on a fixed grid that is read at fixed points."""
    below, share = np.divmod(np.interp(x, xs, np.arange(xs.size)), 1)
    low, high = (pick([ys], np.minimum(below.astype(int) + step, xs.size - 1)) for step in (0, 1))
    return pointwise(np.add, low, pointwise(np.multiply, known(share), pointwise(np.subtract, high, low)))
