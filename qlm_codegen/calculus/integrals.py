"""Makes an integral a sum of quadratures over (0, 1).

The limits then stand in the integrand, so that its slopes and q-slopes are those of the whole, even at a singular end.
The range is cut where the integrand jumps or has a peak, since a quadrature looks closely at its ends.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ..constructs import CONSTRUCTS
from ..constructs.affine import Line, line_in
from ..constructs.arithmetic import power_slope
from ..constructs.nodes import Node, call, finite_or, walk, where
from ..runtime.errors import ModelError

# Each piece is a loop of its own in the C.
_MOST_CUTS, _MOST_PEAKS = 15, 4
_DEEPEST = 5
# Whatever peaks these make have tails that fall off as powers, which are low if those in the formula are.
_ALGEBRAIC: tuple[str, ...] = (
    "bound",
    "remaining",
    "quadrature",
    "+",
    "product",
    "group",
    "sqrt",
    "hypot",
    "log",
    "atan",
)
_ALGEBRAIC += ("sin", "cos", "tan", "sinc", "j0", "j1")
_HIGHEST_POWER = 6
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
        # The limits, and the places of breaks and peaks.
        self._marks = [end for end in (low, high) if not _endless(end)]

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
            if unsquared := self._unsquared(node):
                done = self._graph.rewrite(body, {node: unsquared}, self._u.bound)
                others = [done.get(each, each) for each in breaks if each is not node]
                return self.cut(
                    done[body], low, high, [*others, *(each for each in self._within(unsquared) if is_break(each.op))]
                )
        for node in breaks:
            if node.op not in (*_KINKS, "==", "!=") and (node.parameters or low.parameters or high.parameters):
                raise ModelError(
                    "an integrand may jump, with a parameter in the place of the jump or in the limits, only where a "
                    "few lines or squares in the bound name meet; use Min or Max, or put the jump in the limits"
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

    def _unsquared(self, node: Node) -> Node | None:
        """A comparison of the square of a line, as one of its size."""
        difference = node.args[0] - node.args[1] if node.op in ("<", "<=") else self._graph.zero
        for base, power in (each for part in self._within(difference) for each in part.factors.items()):
            if power == 2 and self._line(base):
                # With the bound name's place taken by the square, all else must be a line in that.
                plain = {
                    part: part / base**2 * self._u for part in self._within(difference) if part.factors.get(base) == 2
                }
                done = self._graph.rewrite(difference, plain, self._u.bound)
                if self._u not in done and (line := self._line(done[difference])):
                    edge = call("sqrt", call("Max", -line.intercept / line.slope, 0))
                    return call(node.op, line.slope * (call("Abs", base) - edge), 0)
        return None

    def _clipped(self, place: Node, low: Node, high: Node) -> Node:
        self._marks.append(place)
        place, ends = finite_or(place, 0), [end for end in (low, high) if not _endless(end)]
        if len(ends) == 2:
            low, high = call("Min", *ends), call("Max", *ends)
        place = place if _endless(low) else call("Max", place, low)
        return place if _endless(high) else call("Min", place, high)

    def _stops(self, body: Node, low: Node, high: Node) -> list[Node]:
        """The ends, and the peaks between them in order."""
        peaks = [peak for peak in dict.fromkeys(self._peaks(body)) if peak is not low and peak is not high]
        if min(low.coefficient, high.coefficient) >= 0:  # such a range seldom holds 0
            peaks = [peak for peak in peaks if not peak.equals(0)]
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

    def _may_hide_a_peak(self, body: Node) -> bool:
        """Whether it may have one that is at no stop, with tails too faint to be seen from afar."""
        nodes = self._within(body)
        powers = [(factor, power) for node in nodes for factor, power in node.factors.items() if self._varies(factor)]
        below = self._within(*(factor for factor, power in powers if power < 0))
        exponentials = [node for node in nodes if node.op == "exp" and node not in below]
        placed = [node for node in exponentials if self._is_plain_exponent(node.args[0])]
        return (
            any(node.op not in _ALGEBRAIC and node not in placed for node in nodes)
            or any(abs(power) > _HIGHEST_POWER for _, power in powers)
            or len(set(self._peaks(body))) > _MOST_PEAKS
        )

    def _is_plain_exponent(self, node: Node) -> bool:
        """A line, or a multiple of the square of one that is 0 at a stop."""
        varying = [(factor, power) for factor, power in node.factors.items() if self._varies(factor)]
        line = self._line(varying[0][0]) if [power for _, power in varying] == [2] else None
        return bool(self._line(node) or (line and not line.intercept.equals(0)))

    def _piece(self, body: Node, low: Node, high: Node) -> Node:
        graph, share, rest = self._graph, self._u, self._rest
        if low is high:
            return graph.zero
        wary = self._may_hide_a_peak(body)
        broken = any(is_break(node.op) or CONSTRUCTS[node.op].takes_tables for node in self._within(body))
        endless = bool(_endless(low) or _endless(high))
        end, way = (high, -1) if _endless(low) else (low, 1)
        width = rest**-2 if endless else high - low

        def offset(mark: Node) -> Node:
            """From the mark to the place, by way of the nearer end."""
            if endless:
                return (end - mark) + way * graph.group(share / rest)
            return where(share < 0.5, (low - mark) + width * share, (high - mark) - width * rest)

        new = {self._u: offset(graph.zero) if endless else low * rest + high * share}
        for node in (node for node in self._within(body) if node.op == "+"):
            # A sum that is 0 at a mark would lose its digits there, where a singular integrand needs them.
            rises = {mark: self._rise(node, mark, offset(mark)) for mark in self._marks}
            if zeros := [(mark, graph.group(rise[1])) for mark, rise in rises.items() if rise and rise[0].equals(0)]:
                (first, one), (last, other) = zeros[0], zeros[-1]
                new[node] = where(call("Abs", offset(first)) < call("Abs", offset(last)), one, other)
        body = graph.substitute(body, new)
        if not (graph.symbolic or endless):
            body = where(call("==", width, 0), finite_or(body, 0), body)
        body *= width
        return graph.node("quadrature", body, body, graph.one, value=(self._number, endless, wary, broken))

    def _rise(self, node: Node, end: Node, offset: Node, depth: int = _DEEPEST) -> tuple[Node, Node] | None:
        """Of a polynomial or a cosine: its value at the end, and what it gains over the offset from there."""
        if node is self._u or not self._varies(node):
            return (end, offset) if node is self._u else (node, self._graph.zero)
        if not depth or node.op not in ("+", "group", "product", "cos"):
            return None
        parts = list(filter(None, (self._rise(arg, end, offset, depth - 1) for arg in node.args)))
        if len(parts) < len(node.args):
            return None
        start = self._graph.remake(node, [value for value, _ in parts])
        if node.op == "cos":
            ((angle, turn),) = parts
            return start, -2 * call("sin", angle + turn / 2) * call("sin", turn / 2)
        if node.op != "product":
            return start, sum((gain for _, gain in parts), self._graph.zero)
        (factor, (base, gain)), *others = ((arg, part) for arg, part in zip(node.args, parts) if self._varies(arg))
        if others or (power := node.factors[factor]) < 0:
            return None
        return start, node / factor**power * gain * power_slope(base, base + gain, power)


def _branch(node: Node, sample: Node) -> Node:
    """The break where its argument, or the difference of its two, has the sign of the sample."""
    if node.op in ("sign", "Abs"):
        return call("sign", sample) * (node.args[0] if node.op == "Abs" else 1)
    if node.op in ("Min", "Max"):
        return where(sample < 0 if node.op == "Min" else sample > 0, *node.args)
    return call(node.op, sample, 0)
