"""Makes an integral a sum of quadratures over (0, 1).

The limits then stand in the integrand, so that its slopes and q-slopes are those of the whole, even at a singular end.
The range is cut where the integrand jumps or has a peak, since a quadrature looks closely at its ends.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ..constructs import CONSTRUCTS
from ..constructs.affine import Line, line_in
from ..constructs.nodes import Node, call, finite_or, walk, where
from ..runtime.errors import ModelError

# Each piece is a loop of its own in the C.
_MOST_CUTS, _MOST_PEAKS = 15, 4
_KINKS = ("Abs", "Min", "Max")
_DIFFERENCES = ("<", "<=", "==", "!=", "Min", "Max")
# Functions that are a peak or a step about 0.
_CENTRED = ("cosh", "tanh", "faddeeva_re", "faddeeva_im")


def is_break(op: str) -> bool:
    return CONSTRUCTS[op].jumps or op in _KINKS


def quadratures(integral: Node, breaks: Sequence[Node]) -> Node:
    """`breaks` are the jumps and kinks that the user wrote. Those that stand for a smooth function are not."""
    body, low, high = integral.args
    if _endless(low) > 0 or _endless(high) < 0:
        return body.graph.zero if low is high else -_Cutter(integral, high, low).cut(body, high, low, breaks)
    return _Cutter(integral, low, high).cut(body, low, high, breaks)


def _endless(end: Node) -> int:
    """The sign of an infinite end, or 0."""
    return int(end.coefficient) if [factor.op for factor in end.factors] == ["infinity"] else 0


class _Cutter:
    def __init__(self, integral: Node, low: Node, high: Node) -> None:
        self._graph = graph = integral.graph
        self._number = integral.value[0]
        self._u, self._rest = (graph.node(op, value=self._number) for op in ("bound", "remaining"))
        self._way = graph.one if _endless(low) or _endless(high) else where(low <= high, 1, -1)
        self._cuts = 0

    def cut(self, body: Node, low: Node, high: Node, breaks: Sequence[Node]) -> Node:
        """At a break whose argument is a line. On either side of that, the body takes one branch."""
        if body.equals(0) or low is high:
            return self._graph.zero
        inside = set(self._within(body)).intersection(breaks)
        breaks = sorted(inside, key=lambda node: (node.op in _KINKS, not node.parameters, node.index))
        for node in breaks if self._cuts < _MOST_CUTS else ():
            if line := self._crossing(node):
                self._cuts += 1
                middle, total = self._clipped(-line.intercept / line.slope, low, high), self._graph.zero
                for side, ends in ((-1, (low, middle)), (1, (middle, high))):
                    sample = where(call("==", line.slope, 0), line.intercept, side * self._way * line.slope)
                    done = self._graph.rewrite(body, {node: _branch(node, sample)}, self._u.bound)
                    total += self.cut(done[body], *ends, [done.get(each, each) for each in breaks if each is not node])
                return total
        for node in breaks:
            if node.op not in _KINKS and (node.parameters or low.parameters or high.parameters):
                raise ModelError(
                    "an integrand may jump, with a parameter in the place of the jump or in the limits, only where a "
                    "few straight lines in the bound name cross 0; use Min or Max, or put the jump in the limits"
                )
        return sum((self._piece(body, *ends) for ends in pairwise(self._stops(body, low, high))), self._graph.zero)

    def _varies(self, node: Node) -> int:
        return node.bound & self._u.bound

    def _within(self, *roots: Node) -> list[Node]:
        return list(filter(self._varies, walk(roots, lambda node: node.args if self._varies(node) else ())))

    def _line(self, node: Node, leaf: Node | None = None) -> Line | None:
        """Never one that holds the bound name of an inner loop."""
        line = line_in(node, leaf or self._u, self._varies)
        return None if not line or line.slope.equals(0) or node.bound & self._u.bound - 1 else line

    def _crossing(self, node: Node) -> Line | None:
        if node.op in _DIFFERENCES:
            return self._line(node.args[0] - node.args[1])
        return self._line(node.args[0]) if node.op in ("sign", "Abs") else None

    def _clipped(self, place: Node, low: Node, high: Node) -> Node:
        place, ends = finite_or(place, 0), [end for end in (low, high) if not _endless(end)]
        if len(ends) == 2:
            low, high = call("Min", *ends), call("Max", *ends)
        place = place if _endless(low) else call("Max", place, low)
        return place if _endless(high) else call("Min", place, high)

    def _stops(self, body: Node, low: Node, high: Node) -> list[Node]:
        """The ends, and the peaks between them in order."""
        peaks = [peak for peak in dict.fromkeys(self._peaks(body)) if peak is not low and peak is not high]
        if not peaks and _endless(low) and _endless(high):
            peaks = [self._graph.zero]
        stops: list[Node] = []
        for peak in peaks[:_MOST_PEAKS]:
            peak = self._clipped(peak, low, high)
            for place, stop in enumerate(stops):
                stops[place], peak = call("Min", stop, peak), call("Max", stop, peak)
            stops.append(peak)
        return [low, *stops, high]

    def _peaks(self, body: Node) -> Iterator[Node]:
        """Where a square is 0 that stands in an exponent or a divisor."""
        nodes = self._within(body)
        steep = [node.args[0] for node in nodes if node.op in ("exp", "pow")]
        steep += [factor for node in nodes for factor, power in node.factors.items() if power < 0]
        bases = [base for node in self._within(*steep) for base, power in node.factors.items() if power % 2 == 0]
        for base in [*bases, *(node.args[0] for node in nodes if node.op in _CENTRED)]:
            level = self._graph.zero
            for logarithm in (node for node in self._within(base) if node.op == "log"):
                if line := self._line(base, logarithm):
                    base, level = logarithm.args[0], call("exp", -line.intercept / line.slope)
            if line := self._line(base):
                yield (level - line.intercept) / line.slope

    def _piece(self, body: Node, low: Node, high: Node) -> Node:
        graph, share, rest = self._graph, self._u, self._rest
        if low is high:
            return graph.zero
        # The place, and how far it is from each finite end.
        if _endless(low) or _endless(high):
            end, way = (high, -1) if _endless(low) else (low, 1)
            offsets = {end: way * graph.group(share / rest)}
            place, width = end + offsets[end], rest**-2
        else:
            place, width = low * rest + high * share, high - low
            offsets = {low: width * share, high: -width * rest}
        new = {self._u: place}
        for node in self._within(body):
            # A line that is 0 at an end would lose its digits there, where a singular integrand needs them.
            if node.op == "+" and (line := self._line(node)):
                zeros = [offset for end, offset in offsets.items() if (line.slope * end + line.intercept).equals(0)]
                new |= {node: graph.group(line.slope * offset) for offset in zeros}
        body = graph.substitute(body, new)
        if not (graph.symbolic or width.bound & share.bound):
            body = where(call("==", width, 0), finite_or(body, 0), body)
        body *= width
        return graph.node("quadrature", body, body, graph.one, value=(self._number, len(offsets) == 1))


def _branch(node: Node, sample: Node) -> Node:
    """The break where its argument, or the difference of its two, has the sign of the sample."""
    if node.op in ("sign", "Abs"):
        return call("sign", sample) * (node.args[0] if node.op == "Abs" else 1)
    if node.op in ("Min", "Max"):
        return where(sample < 0 if node.op == "Min" else sample > 0, *node.args)
    return call(node.op, sample, 0)
