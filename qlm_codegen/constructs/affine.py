"""Reads an expression as a straight line in one of its leaves."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from .nodes import Node, walk, where

_LINEAR = ("+", "group", "product", "*", "/", "where")


class Line(NamedTuple):
    slope: Node
    intercept: Node


def line_in(root: Node, leaf: Node, varies: Callable[[Node], object] | None = None) -> Line | None:
    """The root as slope*leaf + intercept, where neither of those `varies`, by default with the leaf; or None."""
    graph, varies = root.graph, varies or (lambda node: node.parameters & leaf.parameters)
    lines = {leaf: Line(graph.one, graph.zero)}
    for node in walk(
        [root], lambda node: node.args if node is not leaf and node.op in _LINEAR and varies(node) else ()
    ):
        if node is leaf:
            continue
        if not varies(node):
            lines[node] = Line(graph.zero, node)
        elif node.op in _LINEAR and (line := _joined(node, [lines[arg] for arg in node.args], varies)):
            lines[node] = line
        else:
            return None
    return lines[root]


def _joined(node: Node, lines: Sequence[Line], varies: Callable[[Node], object]) -> Line | None:
    graph = node.graph
    if node.op in ("+", "group"):
        return Line(*(sum(parts, graph.zero) for parts in zip(*lines)))
    if node.op == "where":
        return None if varies(node.args[0]) else Line(*(where(node.args[0], *parts) for parts in zip(*lines[1:])))
    powers = node.value[1] if node.op == "product" else (1, 1 if node.op == "*" else -1)
    if [power for arg, power in zip(node.args, powers) if varies(arg)] != [1]:
        return None
    scale = graph.number(node.coefficient)
    for arg, power in zip(node.args, powers):
        scale = scale if varies(arg) else scale * arg**power
    return Line(*(scale * part for arg, line in zip(node.args, lines) if varies(arg) for part in line))
