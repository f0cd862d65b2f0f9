"""What the form of an integrand shows: where it breaks, where its peaks are, and where it is 0."""

from collections.abc import Iterator

from ..constructs.affine import Line, line_in
from ..constructs.arithmetic import power_slope
from ..constructs.nodes import Node, call, walk

# The range is cut at so many. Each piece is a loop of its own in the C.
MOST_PEAKS = 4
# Enough for a difference of squares or of cosines.
_DEEPEST = 5
# Whatever peaks these make have tails that fall off as powers, which are low if those in the formula are.
_ALGEBRAIC = {"bound", "remaining", "quadrature", "+", "product", "group", "sqrt", "hypot", "log", "atan"}
_ALGEBRAIC |= {"sin", "cos", "tan", "sinc", "j0", "j1"}
_HIGHEST_POWER = 6
_DIFFERENCES = ("<", "<=", "==", "!=", "Min", "Max")
# Functions that are a peak or a step about 0.
_CENTRED = ("cosh", "tanh", "faddeeva_re", "faddeeva_im")


class Integrands:
    """Reads expressions in one bound leaf."""

    def __init__(self, leaf: Node) -> None:
        self._u, self._graph = leaf, leaf.graph

    def _varies(self, node: Node) -> int:
        return node.bound & self._u.bound

    def within(self, *roots: Node) -> list[Node]:
        """The nodes under the roots that depend on the leaf."""
        return list(filter(self._varies, walk(roots, lambda node: node.args if self._varies(node) else ())))

    def _line(self, node: Node, leaf: Node | None = None) -> Line | None:
        """Never one that holds the bound name of an inner loop."""
        line = line_in(node, leaf or self._u, self._varies)
        return None if not line or line.slope.equals(0) or node.bound & self._u.bound - 1 else line

    def crossing(self, node: Node) -> Line | None:
        """The line that is 0 where a break is."""
        if node.op in _DIFFERENCES:
            return self._line(node.args[0] - node.args[1])
        return self._line(node.args[0]) if node.op in ("sign", "Abs") else None

    def unsquared(self, node: Node) -> Node | None:
        """A comparison of the square of a line, as one of its size."""
        difference = node.args[0] - node.args[1] if node.op in ("<", "<=") else self._graph.zero
        for base, power in (each for part in self.within(difference) for each in part.factors.items()):
            if power == 2 and self._line(base):
                # With the bound name's place taken by the square, all else must be a line in that.
                plain = {
                    part: part / base**2 * self._u for part in self.within(difference) if part.factors.get(base) == 2
                }
                done = self._graph.rewrite(difference, plain, self._u.bound)
                if self._u not in done and (line := self._line(done[difference])):
                    edge = call("sqrt", call("Max", -line.intercept / line.slope, 0))
                    return call(node.op, line.slope * (call("Abs", base) - edge), 0)
        return None

    def peaks(self, body: Node) -> Iterator[Node]:
        """Where a square is 0 that stands in an exponent or a divisor."""
        nodes = self.within(body)
        steep = [node.args[0] for node in nodes if node.op in ("exp", "pow")]
        steep += [factor for node in nodes for factor, power in node.factors.items() if power < 0]
        bases = [base for node in self.within(*steep) for base, power in node.factors.items() if power % 2 == 0]
        for base in [*bases, *(node.args[0] for node in nodes if node.op in _CENTRED)]:
            level = self._graph.zero
            for logarithm in (node for node in self.within(base) if node.op == "log"):
                if line := self._line(base, logarithm):
                    base, level = logarithm.args[0], call("exp", -line.intercept / line.slope)
            if line := self._line(base):
                yield (level - line.intercept) / line.slope

    def may_hide_a_peak(self, body: Node) -> bool:
        """Whether it may have one that is at no stop, with tails too faint to be seen from afar."""
        nodes = self.within(body)
        powers = [(factor, power) for node in nodes for factor, power in node.factors.items() if self._varies(factor)]
        below = self.within(*(factor for factor, power in powers if power < 0))
        exponentials = [node for node in nodes if node.op == "exp" and node not in below]
        placed = [node for node in exponentials if self._is_plain_exponent(node.args[0])]
        return (
            any(node.op not in _ALGEBRAIC and node not in placed for node in nodes)
            or any(abs(power) > _HIGHEST_POWER for _, power in powers)
            or len(set(self.peaks(body))) > MOST_PEAKS
        )

    def _is_plain_exponent(self, node: Node) -> bool:
        """A line, or a multiple of the square of one that is 0 at a stop."""
        varying = [(factor, power) for factor, power in node.factors.items() if self._varies(factor)]
        line = self._line(varying[0][0]) if [power for _, power in varying] == [2] else None
        return bool(self._line(node) or (line and not line.intercept.equals(0)))

    def rise(self, node: Node, end: Node, offset: Node, depth: int = _DEEPEST) -> tuple[Node, Node] | None:
        """Of a polynomial or a cosine: its value at the end, and what it gains over the offset from there."""
        if node is self._u or not self._varies(node):
            return (end, offset) if node is self._u else (node, self._graph.zero)
        if not depth or node.op not in ("+", "group", "product", "cos"):
            return None
        parts = list(filter(None, (self.rise(arg, end, offset, depth - 1) for arg in node.args)))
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
