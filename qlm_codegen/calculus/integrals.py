"""Makes an integral a sum of quadratures over (0, 1).

The limits then stand in the integrand, so that its slopes and q-slopes are those of the whole, even at a singular end.
The range is cut where the integrand jumps or has a peak, since a quadrature looks closely at its ends.
"""

from collections.abc import Sequence
from itertools import pairwise

from ..constructs import CONSTRUCTS
from ..constructs.nodes import Node, call, finite_or, walk, where
from ..runtime.errors import ModelError
from .graph import WRITTEN
from .integrands import MOST_PEAKS, Integrands

# Each piece is a loop of its own in the C.
_MOST_CUTS = 15
_KINKS = ("Abs", "Min", "Max")


def is_break(op: str) -> bool:
    return CONSTRUCTS[op].jumps or op in _KINKS


def with_breaks_marked(result: Node, operands: Sequence[object]) -> Node:
    """For a jump or a kink that the user wrote. Those that only stand for a smooth function need no cut."""
    done: dict[Node, Node] = {}
    for node in walk([result], lambda node: () if node in operands else node.args):
        args = [done.get(arg, arg) for arg in node.args]
        if node not in operands and is_break(node.op) and node.bound:
            done[node] = node.graph.node(node.op, *args, value=WRITTEN)
        else:
            done[node] = node if node in operands or tuple(args) == node.args else node.graph.remake(node, args)
    return done[result]


def quadratures(integral: Node) -> Node:
    body, low, high = integral.args
    if _endless(low) > 0 or _endless(high) < 0:
        return body.graph.zero if low is high else -_Cutter(integral, high, low).cut(body, high, low)
    return _Cutter(integral, low, high).cut(body, low, high)


def _endless(end: Node) -> int:
    """The sign of an infinite end, or 0."""
    return int(end.coefficient) if [factor.op for factor in end.factors] == ["infinity"] else 0


class _Cutter:
    def __init__(self, integral: Node, low: Node, high: Node) -> None:
        self._graph = graph = integral.graph
        self._number = integral.value[0]
        self._u, self._rest = (graph.node(op, value=self._number) for op in ("bound", "remaining"))
        self._way = graph.one if _endless(low) or _endless(high) else where(low <= high, 1, -1)
        self._integrand, self._cuts = Integrands(self._u), 0
        # The limits, and the places of breaks and peaks.
        self._marks = [end for end in (low, high) if not _endless(end)]

    def cut(self, body: Node, low: Node, high: Node) -> Node:
        """At a break whose argument is a line. On either side of that, the body takes one branch."""
        if body.equals(0) or low is high:
            return self._graph.zero
        breaks = [node for node in self._integrand.within(body) if node.value == WRITTEN]
        breaks.sort(key=lambda node: (node.op in _KINKS, not node.parameters))
        for node in breaks if self._cuts < _MOST_CUTS else ():
            if line := self._integrand.crossing(node):
                self._cuts += 1
                middle, total = self._clipped(-line.intercept / line.slope, low, high), self._graph.zero
                for side, ends in ((-1, (low, middle)), (1, (middle, high))):
                    sample = where(call("==", line.slope, 0), line.intercept, side * self._way * line.slope)
                    total += self.cut(self._with(body, node, _branch(node, sample)), *ends)
                return total
            if unsquared := self._integrand.unsquared(node):
                return self.cut(self._with(body, node, with_breaks_marked(unsquared, walk([node]))), low, high)
        for node in breaks:
            # The name of an outer loop may come to depend on a parameter.
            moves = any(each.parameters or each.bound >> self._number + 1 for each in (node, low, high))
            if moves and node.op not in (*_KINKS, "==", "!="):
                raise ModelError(
                    "an integrand may jump, with a parameter in the place of the jump or in the limits, only where a "
                    "few lines or squares in the bound name meet; use Min or Max, or put the jump in the limits"
                )
        return sum((self._piece(body, *ends) for ends in pairwise(self._stops(body, low, high))), self._graph.zero)

    def _with(self, body: Node, old: Node, new: Node) -> Node:
        return self._graph.rewrite(body, {old: new}, self._u.bound)[body]

    def _clipped(self, place: Node, low: Node, high: Node) -> Node:
        self._marks.append(place)
        place, ends = finite_or(place, 0), [end for end in (low, high) if not _endless(end)]
        if len(ends) == 2:
            low, high = call("Min", *ends), call("Max", *ends)
        place = place if _endless(low) else call("Max", place, low)
        return place if _endless(high) else call("Min", place, high)

    def _stops(self, body: Node, low: Node, high: Node) -> list[Node]:
        """The ends, and the peaks between them in order."""
        peaks = [peak for peak in dict.fromkeys(self._integrand.peaks(body)) if peak is not low and peak is not high]
        if min(low.coefficient, high.coefficient) >= 0:  # such a range seldom holds 0
            peaks = [peak for peak in peaks if not peak.equals(0)]
        if not peaks and _endless(low) and _endless(high):
            peaks = [self._graph.zero]
        stops: list[Node] = []
        for peak in peaks[:MOST_PEAKS]:
            peak = self._clipped(peak, low, high)
            for place, stop in enumerate(stops):
                stops[place], peak = call("Min", stop, peak), call("Max", stop, peak)
            stops.append(peak)
        return [low, *stops, high]

    def _piece(self, body: Node, low: Node, high: Node) -> Node:
        graph, share, rest = self._graph, self._u, self._rest
        if low is high:
            return graph.zero
        wary = self._integrand.may_hide_a_peak(body)
        broken = any(is_break(node.op) or CONSTRUCTS[node.op].takes_tables for node in self._integrand.within(body))
        endless = bool(_endless(low) or _endless(high))
        end, way = (high, -1) if _endless(low) else (low, 1)
        width = rest**-2 if endless else high - low

        def offset(mark: Node) -> Node:
            """From the mark to the place, by way of the nearer end."""
            if endless:
                return (end - mark) + way * graph.group(share / rest)
            return where(share < 0.5, (low - mark) + width * share, (high - mark) - width * rest)

        # With no width this is one place exactly, so slopes that cancel there leave no noise to be integrated.
        new = {self._u: offset(graph.zero) if endless else low * rest if high.equals(0) else low + width * share}
        for node in (node for node in self._integrand.within(body) if node.op == "+"):
            # A sum that is 0 at a mark would lose its digits there, where a singular integrand needs them.
            rises = {mark: self._integrand.rise(node, mark, offset(mark)) for mark in self._marks}
            if zeros := [(mark, graph.group(rise[1])) for mark, rise in rises.items() if rise and rise[0].equals(0)]:
                (first, one), (last, other) = zeros[0], zeros[-1]
                new[node] = where(call("Abs", offset(first)) < call("Abs", offset(last)), one, other)
        body = graph.substitute(body, new)
        if not (graph.symbolic or endless):
            body = where(call("==", width, 0), finite_or(body, 0), body)
        body *= width
        return graph.node("quadrature", body, body, graph.one, value=(self._number, endless, wary, broken))


def _branch(node: Node, sample: Node) -> Node:
    """The break where its argument, or the difference of its two, has the sign of the sample."""
    if node.op in ("sign", "Abs"):
        return call("sign", sample) * (node.args[0] if node.op == "Abs" else 1)
    if node.op in ("Min", "Max"):
        return where(sample < 0 if node.op == "Min" else sample > 0, *node.args)
    return call(node.op, sample, 0)
