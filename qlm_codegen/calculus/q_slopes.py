"""Slopes (f(x + h) - f(x))/h towards a probe, by one forward sweep for each parameter.

Each node has its value, its value at the probe and its slope. No rule subtracts the two values where they
are close, so the slopes keep their digits as h nears 0, and at 0 they are the derivatives.
"""

from collections import defaultdict
from collections.abc import Sequence

from .derivatives import first_wins, turns
from .finiteness import Finiteness
from .graph import Node, call, walk, where
from .rules import RULES, STEPS
from .secants import Step

_CONDITIONS = ("<", "<=", "==", "!=", "and", "or", "not")
_ROOTS = ("sqrt", "cbrt", "pow", "hypot")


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


class _Probe:
    """One parameter moves by h."""

    def __init__(self, h: Node, dependents: Sequence[Node]) -> None:
        self.h, self.graph = h, h.graph
        self.moved: dict[Node, Node] = {}
        self.slopes: dict[Node, Node] = {}
        for node in dependents:
            args = [self.moved.get(arg, arg) for arg in node.args]
            self.moved[node] = self.graph.remake(node, args) if args else node + h

    def sweep(self, finite: Finiteness) -> None:
        for node in self.moved:
            if node.op == "parameter":
                self.slopes[node] = self.graph.one
            elif node.op in ("+", "group"):
                self.slopes[node] = sum(map(self._slope, node.args), self.graph.zero)
            elif node.op not in _CONDITIONS:
                self.slopes[node] = self._add_up(node, self._terms(node), finite)

    def _slope(self, node: Node) -> Node:
        return self.slopes.get(node, self.graph.zero)

    def _terms(self, node: Node) -> list[Node]:
        """The parts of the node's slope. Where several arguments move, they do so one after the other."""
        op, args, moved = node.op, node.args, self.moved[node]
        if op == "product":
            return self._product_terms(node)
        if op in STEPS:
            return [self._jump(moved - node)]
        if op == "Mod":
            count = turns(moved)
            steady = self._slope(args[0]) - count * self._slope(args[1])
            return [steady, self._jump(args[1] * (turns(node) - count))]
        if op in ("where", "Min", "Max"):
            return self._choice_terms(node)
        terms = []
        for place, arg in enumerate(args):
            if arg in self.moved:
                slope, rule = self.slopes[arg], RULES[op].slopes[place]
                step = Step(op, args, place, self.moved[arg], slope * self.h, rule.derivative)
                term = slope * rule.secant(step)
                if self.graph.symbolic and op in _ROOTS and place == 0 and arg.args:
                    term = where(call("==", step.f, 0) & call("==", step.g, 0), 0, term)
                terms.append(term)
                args = (*args[:place], step.v, *args[place + 1 :])
        return terms

    def _product_terms(self, node: Node) -> list[Node]:
        factors = node.factors
        terms = []
        for factor, power in node.factors.items():
            if factor in self.moved:
                del factors[factor]
                u, v, slope = factor, self.moved[factor], self.slopes[factor]
                if power < 0:
                    u, v, slope = 1 / u, 1 / v, -slope / u / v
                rest = self.graph.product(node.coefficient, factors)
                terms.append(rest * slope * _power_slope(u, v, abs(power)))
                factors[self.moved[factor]] = factors.get(self.moved[factor], 0) + power
        return terms

    def _choice_terms(self, node: Node) -> list[Node]:
        """The slope along the branch that the probe takes, and the step from the other branch onto it."""
        a, b = node.args[-2:]
        if node.op == "where":
            before = node.args[0]
            after = self.moved.get(before, before)
        else:
            before = first_wins(node)
            after = self.graph.remake(before, [self.moved.get(arg, arg) for arg in before.args])
        along = where(after, self._slope(a), self._slope(b))
        if after is before:
            return [along]
        if self.graph.symbolic:
            # SymPy has no NaN to fall back from, where one branch is undefined on the other's side.
            quotient = (self.moved[node] - node) / self.h
            return [where((before & after) | (~before & ~after), along, quotient)]
        return [along, self._jump(where(after, a, b) - node)]

    def _jump(self, size: Node) -> Node:
        none = call("==", self.h, 0)
        # SymPy would spread 1/h over the two sides of a jump of 0, and lose digits as they cancel.
        return where(none | call("==", size, 0) if self.graph.symbolic else none, 0, size / self.h)

    def _add_up(self, node: Node, terms: list[Node], finite: Finiteness) -> Node:
        """The sum of the terms, or the plain quotient where that is the better of the two."""
        slope, moved = sum(terms, self.graph.zero), self.moved[node]
        bounded = finite.holds(node) and finite.holds(moved)
        if self.graph.symbolic or node.op in STEPS:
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


def _power_slope(u: Node, v: Node, power: int) -> Node:
    """(v**power - u**power)/(v - u), by doubling."""
    total, reached = u.graph.one, 1
    for bit in f"{power:b}"[1:]:
        total, reached = total * (u**reached + v**reached), 2 * reached
        if bit == "1":
            total, reached = total * u + v**reached, reached + 1
    return total


def _is_polynomial(node: Node) -> bool:
    return node.op == "product" and all(
        power > 0 and factor.op in ("parameter", "+") for factor, power in node.factors.items() if factor.parameters
    )
