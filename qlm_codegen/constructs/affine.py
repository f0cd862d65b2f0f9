"""Reads an expression as a straight line in one of its leaves."""

from collections.abc import Callable
from typing import NamedTuple

from .nodes import Node

# Deeper expressions are seldom lines, and are not looked into.
_DEEPEST = 8


class Line(NamedTuple):
    slope: Node
    intercept: Node


def line_in(node: Node, leaf: Node, varies: Callable[[Node], object], depth: int = _DEEPEST) -> Line | None:
    """The node as slope*leaf + intercept, where neither of those `varies`; or None."""
    graph = node.graph
    if node is leaf or not varies(node):
        return Line(graph.one, graph.zero) if node is leaf else Line(graph.zero, node)
    if not depth or node.op not in ("+", "group", "product", "*", "/"):
        return None
    lines = [line_in(arg, leaf, varies, depth - 1) for arg in node.args if varies(arg) or node.op == "+"]
    if None in lines:
        return None
    if node.op in ("+", "group"):
        return Line(*(sum(parts, graph.zero) for parts in zip(*filter(None, lines))))
    powers = node.value[1] if node.op == "product" else (1, 1 if node.op == "*" else -1)
    if [power for arg, power in zip(node.args, powers) if varies(arg)] != [1]:
        return None
    scale = graph.number(node.coefficient)
    for arg, power in zip(node.args, powers):
        scale = scale if varies(arg) else scale * arg**power
    return Line(*(scale * part for part in lines[0] or ()))
