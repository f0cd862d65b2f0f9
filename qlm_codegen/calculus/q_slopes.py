"""Slopes (f(x + h) - f(x))/h towards a probe, by one forward sweep for each parameter.

Each node has its value, its value at the probe and its slope. No rule subtracts the two values where they
are close, so the slopes keep their digits as h nears 0, and at 0 they are the derivatives.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from ..constructs import CONSTRUCTS
from ..constructs.nodes import Node, call, walk, where
from .finiteness import Finiteness


def q_slopes(residuals: Sequence[Node]) -> list[dict[int, Node]]:
    """For each residual, its slope in each parameter that it depends on. Offset j is the probe's h."""
    graph = residuals[0].graph
    dependents: dict[int, list[Node]] = defaultdict(list)
    for node in walk(residuals):
        bits = node.parameters
        while bits:
            dependents[(bits & -bits).bit_length() - 1].append(node)
            bits &= bits - 1
    probes = {j: _Probe(graph.node("offset", value=j), nodes) for j, nodes in sorted(dependents.items())}
    probed = [probe.moved[f] for probe in probes.values() for f in residuals if f in probe.moved]
    finite = Finiteness([*residuals, *probed], probed=True)
    for probe in probes.values():
        probe.sweep(finite)
    return [{j: probe.slopes[f] for j, probe in probes.items() if f in probe.slopes} for f in residuals]


def slopes_along(roots: Sequence[Node], h: Node, leaves: Mapping[Node, tuple[Node, Node]]) -> list[Node]:
    """Where several leaves move at once. Each has its own slope, and its value at the probe."""
    moving: dict[Node, None] = {}
    for node in walk(roots):
        if node in leaves or any(arg in moving for arg in node.args):
            moving[node] = None
    if not moving:
        return [h.graph.zero] * len(roots)
    probe = _Probe(h, list(moving), leaves)
    probe.sweep(Finiteness([*roots, *(probe.moved[root] for root in roots if root in moving)], probed=True))
    return list(map(probe.slope, roots))


class _Probe:
    """The first of the dependents is a leaf that moves by h, unless `leaves` says otherwise."""

    def __init__(self, h: Node, dependents: Sequence[Node], leaves: Mapping[Node, tuple[Node, Node]] = {}) -> None:
        self.h, self.graph, self.leaf = h, h.graph, dependents[0]
        self.moved: dict[Node, Node] = {}
        self.slopes: dict[Node, Node] = {}
        for node in dependents:
            if args := [self.moved.get(arg, arg) for arg in node.args]:
                self.moved[node] = self.graph.remake(node, args)
            else:
                self.slopes[node], self.moved[node] = leaves.get(node) or (self.graph.one, node + h)

    def sweep(self, finite: Finiteness) -> None:
        self._finite = finite
        for node in self.moved:
            if node.args and (slope := CONSTRUCTS[node.op].q_slope(self, node)):
                self.slopes[node] = slope

    def slope(self, node: Node) -> Node:
        return self.slopes.get(node, self.graph.zero)

    def along(self, node: Node, leaf: Node, h: Node) -> Node:
        dependents = walk([node], lambda each: [arg for arg in each.args if arg.bound & leaf.bound])
        if not node.bound & leaf.bound:
            return self.graph.zero
        probe = _Probe(h, dependents)
        probe.sweep(Finiteness([node, probe.moved[node]], probed=True))
        return probe.slope(node)

    def jump(self, size: Node) -> Node:
        none = call("==", self.h, 0)
        # SymPy would spread 1/h over the two sides of a jump of 0, and lose digits as they cancel.
        return where(none | call("==", size, 0) if self.graph.symbolic else none, 0, size / self.h)

    def add_up(self, node: Node, terms: list[Node]) -> Node:
        """The sum of the terms, or the plain quotient where that is the better of the two."""
        slope, moved, finite = sum(terms, self.graph.zero), self.moved[node], self._finite
        bounded = finite.holds(node) and finite.holds(moved)
        if self.graph.symbolic:
            return slope
        if len(terms) > 1 and not _is_polynomial(node):
            # Over a long step the terms can be far larger than the values, and then they cancel.
            size = sum(call("Abs", term) for term in terms) * call("Abs", self.h)
            sound = size <= 16 * (call("Abs", node) + call("Abs", moved))
        elif finite.holds(slope) or node.op == "where" or (node.op in ("product", "exp") and not bounded):
            return slope
        else:
            sound = self.graph.node("finite", slope)
        # A NaN is 0*inf, from a saturated or dead part of the model, or else a probe outside the domain.
        result = where(call("==", self.h, 0), call("nan_to_zero", slope), where(sound, slope, (moved - node) / self.h))
        if bounded and node.op in ("product", "exp"):
            finite.assume(result)
        return result


def _is_polynomial(node: Node) -> bool:
    return node.op == "product" and all(
        power > 0 and factor.op in ("parameter", "+") for factor, power in node.factors.items() if factor.parameters
    )
