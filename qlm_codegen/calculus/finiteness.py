"""Finds which nodes may be infinite while the residuals are finite, since only those give slopes of 0*inf."""

from collections.abc import Sequence

from ..constructs import CONSTRUCTS
from ..constructs.nodes import Node, walk
from .graph import is_nonnegative


class Finiteness:
    def __init__(self, outputs: Sequence[Node], probed: bool = False) -> None:
        """Terms of the parameters alone are trusted, unless `probed`: a probe can take them to 0."""
        self._nodes = outputs[0].graph.nodes
        self._trusting = not probed and any(output.per_row for output in outputs)
        self._finite = set(outputs)
        self._nonzero: set[Node] = set()
        self._examined = 0
        # From the top down: what would spoil a residual if it were infinite, or zero, is not.
        for node in reversed(walk(outputs)):
            if node not in self._finite:
                continue
            if node.op == "product":
                for factor, power in node.factors.items():
                    (self._finite if power > 0 else self._nonzero).add(factor)
            elif node.op in ("+", "group") or (CONSTRUCTS[node.op].slopes and not CONSTRUCTS[node.op].saturates):
                self._finite.update(node.args)
                if node.op == "log":
                    self._nonzero.update(node.args[0].factors)

    def assume(self, node: Node) -> None:
        self._finite.add(node)

    def holds(self, node: Node) -> bool:
        """Whether the node is finite wherever the residuals are."""
        while self._examined <= node.index:
            next_node = self._nodes[self._examined]
            self._examined += 1
            if self._follows_from_arguments(next_node):
                self._finite.add(next_node)
        return node in self._finite

    def _follows_from_arguments(self, node: Node) -> bool:
        if node.op == "product":
            return all(f in self._finite if k > 0 else self._is_nonzero(f) for f, k in node.factors.items())
        if self._trusting and not node.per_row and node.op not in ("+", "group", "where", "pow"):
            return True  # Trouble here is the same for every row, and lies with the parameters.
        if node.op in ("exp", "exprel") and is_nonnegative(-node.args[0]):
            return True
        if CONSTRUCTS[node.op].bounded:
            return True
        if CONSTRUCTS[node.op].blows_up:
            return False
        return all(arg in self._finite for arg in (node.args[1:] if node.op == "where" else node.args))

    def _is_nonzero(self, node: Node) -> bool:
        if node in self._nonzero or node.op == "cosh":
            return True
        if node.op == "+" and is_nonnegative(node) and any(arg.op == "number" for arg in node.args):
            return True
        has_corner = CONSTRUCTS[node.op].is_root or node.op == "Abs"
        return node.op == "parameter" or (self._trusting and not node.per_row and not has_corner)
