"""Ordinary derivatives, by one reverse sweep for each residual."""

from collections.abc import Sequence
from typing import NamedTuple

from ..constructs import CONSTRUCTS
from ..constructs.nodes import Node, call, walk, where
from .finiteness import Finiteness


class _Weight(NamedTuple):
    """The derivative of a residual in some node: `value` where `live` holds, and 0 elsewhere.

    The choice is made last, so that a NaN in a branch that is not taken never reaches a slope.
    """

    live: Node
    value: Node


def derivatives(residuals: Sequence[Node]) -> list[dict[int, Node]]:
    """For each residual, its derivative in each parameter that it depends on."""
    finite, sweep = Finiteness(residuals), Derivatives()
    return [{leaf.value: slope for leaf, slope in sweep.gradient(each, finite).items()} for each in residuals]


class Derivatives:
    """In the parameters, or in one bound leaf."""

    def __init__(self, leaf: Node | None = None) -> None:
        self._leaf = leaf
        self._known: dict[Node, dict[Node, Node]] = {}

    def of(self, node: Node) -> dict[Node, Node]:
        if node not in self._known:
            self._known[node] = self.gradient(node, Finiteness([node])) if self._moves(node) else {}
        return self._known[node]

    def along(self, node: Node, leaf: Node) -> Node:
        return Derivatives(leaf).of(node).get(leaf, node.graph.zero)

    def _moves(self, node: Node) -> int:
        return node.bound & self._leaf.bound if self._leaf else node.parameters

    def gradient(self, residual: Node, finite: Finiteness) -> dict[Node, Node]:
        graph = residual.graph
        gradient = {}
        weights = {residual: [_Weight(graph.true, graph.one)]}
        for node in reversed(walk([residual], lambda node: list(filter(self._moves, node.args)))):
            if node not in weights or not self._moves(node):
                continue
            if not node.args:
                gradient[node] = _total(weights.pop(node), finite)
                continue
            live, weight = _merge(weights.pop(node), finite)
            if (slopes := CONSTRUCTS[node.op].gradient(self, node)) is not None:
                for leaf, slope in slopes.items():
                    weights.setdefault(leaf, []).append(_Weight(live, weight * slope))
                continue
            for place, arg in enumerate(node.args):
                if self._moves(arg) and (found := CONSTRUCTS[node.op].partial(node, place)):
                    term = _chain(weight, found[1], node, finite)
                    weights.setdefault(arg, []).append(_Weight(live & found[0], term))
        return gradient


def _chain(weight: Node, partial: Node, node: Node, finite: Finiteness) -> Node:
    """weight*partial. Where the node overflowed and the residual did not, that has saturated and is flat."""
    if CONSTRUCTS[node.op].blows_up != "overflow" or finite.holds(node):
        return weight * partial
    large = node if partial.factors.get(node) == 1 else partial
    settled = _without_nan(weight * large, finite)
    if finite.holds(weight) and (large is node or node.op != "pow"):
        finite.assume(settled)
    return settled * (partial / large)


def _without_nan(term: Node, finite: Finiteness) -> Node:
    alone = len(term.factors) == 1 and all(f.op == "nan_to_zero" for f in term.factors)
    return term if alone or term.graph.symbolic or finite.holds(term) else call("nan_to_zero", term)


def _merge(weights: list[_Weight], finite: Finiteness) -> _Weight:
    live = weights[0].live
    if len(weights) == 1:
        return weights[0]
    if all(weight.live is live for weight in weights):
        return _Weight(live, _collect([weight.value for weight in weights], finite))
    for weight in weights:
        live = live | weight.live
    return _Weight(live, _total(weights, finite))


def _total(weights: list[_Weight], finite: Finiteness) -> Node:
    by_condition: dict[Node, list[Node]] = {}
    for live, value in weights:
        by_condition.setdefault(live, []).append(value)
    total = weights[0].value.graph.zero
    for live, values in by_condition.items():
        total = total + where(live, _collect(values, finite), 0)
    return total


def _collect(terms: list[Node], finite: Finiteness) -> Node:
    """The sum, with common factors taken out, and like terms added before the loop over rows."""
    graph = terms[0].graph
    common = {factor: k for factor, k in terms[0].factors.items() if all(t.factors.get(factor) == k for t in terms)}
    shared = graph.product(1, common)
    alike: dict[Node, Node] = {}
    for term in terms:
        term = graph.product(term.coefficient, {f: k for f, k in term.factors.items() if f not in common})
        varying = graph.product(1, {factor: k for factor, k in term.factors.items() if factor.per_row})
        alike[varying] = alike.get(varying, graph.zero) + term / varying
    total = graph.zero
    for varying, scale in alike.items():
        total = total + (_without_nan(scale * varying, finite) if len(alike) > 1 else scale * varying)
    return _without_nan(shared * total, finite)
