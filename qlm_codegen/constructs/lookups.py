"""Values that are looked up in tables.

C looks in tables of data or of numbers. A list that holds anything else is written out as a choice among its pieces,
so that the calculus sees how each entry counts.
"""

from collections.abc import Sequence
from functools import reduce
from itertools import pairwise
from operator import and_

from ..runtime.errors import ModelError
from .arithmetic import Leaf
from .choices import Stair
from .construct import Construct, Probe
from .nodes import Node, call, where


class List(Construct):
    internal = True

    def check(self, given: Sequence[str]) -> str:
        if "complex" in given:
            raise ModelError("the entries of a list must be real")
        return "table"


class Lookup(Construct):
    """Of x, the table of knots and the table of values."""

    arity = 3
    takes_tables = True
    fewest_knots = 1
    # Whether the knots must be sorted, and whether two may be equal, which makes a step.
    is_sorted = allows_ties = True

    def check(self, given: Sequence[str]) -> str:
        if given[0] == "table" or set(given[1:]) != {"table"}:
            raise ModelError(f"write {self.name}(x, xs, ys), where xs and ys are each a name or a list, as [0, 1, 2]")
        return super().check(given)

    def lower(self, args: Sequence[Node], literal: bool) -> Node:
        x, *tables = args
        graph, listed = x.graph, [table for table in tables if table.op == "list"]
        if not listed or (not graph.symbolic and all(arg.op == "number" for each in listed for arg in each.args)):
            return graph.node(self.name, x, *(_constants(table) if table.args else table for table in tables))
        count = len(listed[0].args)
        xs, ys = (table.args or [graph.node("entry", table, graph.number(i)) for i in range(count)] for table in tables)
        pieces = self.pieces(x, xs, ys)
        value = where(x >= xs[-1], ys[-1], graph.node("undefined"))
        for knot, piece in reversed(list(zip(xs, pieces))):
            value = where(x < knot, piece, value)
        in_order = [a <= b if self.allows_ties else a < b for a, b in pairwise(xs)] if tables[0].args else []
        return where(reduce(and_, in_order, graph.true), value, graph.node("undefined"))

    def pieces(self, x: Node, xs: Sequence[Node], ys: Sequence[Node]) -> list[Node]:
        """The value just before each knot."""
        return [ys[0], *(y + chord * (x - knot) for knot, y, chord in zip(xs, ys, _chords(xs, ys)))]

    def _secant(self, node: Node, change: Node) -> Node:
        return node.graph.node(f"{self.name}_secant", *node.args, change)

    def partial(self, node: Node, place: int) -> tuple[Node, Node] | None:
        return node.graph.true, self._secant(node, node.graph.zero)

    def q_slope(self, probe: Probe, node: Node) -> Node:
        slope = probe.slope(node.args[0])
        return slope * self._secant(node, slope * probe.h)


class Spline(Lookup):
    fewest_knots = 2
    allows_ties = False

    def pieces(self, x: Node, xs: Sequence[Node], ys: Sequence[Node]) -> list[Node]:
        widths, chords = [b - a for a, b in pairwise(xs)], _chords(xs, ys)
        pieces = [ys[0]]
        for knot, y, width, chord, (left, right) in zip(xs, ys, widths, chords, pairwise(_tangents(widths, chords))):
            cubic = (left + right - 2 * chord) / width
            square, along = (chord - left) / width - cubic, x - knot
            pieces.append(y + along * (left + along * (square + along * (cubic / width))))
        return pieces


class Hold(Lookup):
    jumps = True

    def pieces(self, x: Node, xs: Sequence[Node], ys: Sequence[Node]) -> list[Node]:
        return [x.graph.zero, *ys[:-1]]

    def partial(self, node: Node, place: int) -> None:
        return None

    def q_slope(self, probe: Probe, node: Node) -> Node:
        return probe.jump(probe.moved[node] - node)


class Impulses(Lookup):
    """Of the time, the times of the doses and their amounts. `calculus.clocks` takes them out of the rates."""

    jumps = True
    is_sorted = False
    fewest_knots = 0

    def lower(self, args: Sequence[Node], literal: bool) -> Node:
        """Doses in data stay one node, and so do those in numbers, sorted. Any other has a node to itself."""
        x, *tables = args
        graph, listed = x.graph, [table for table in tables if table.op == "list"]
        if not listed:
            return graph.node(self.name, *args)
        if len(listed) == 2 and all(arg.op == "number" for each in listed for arg in each.args):
            columns = zip(*sorted(zip(*([float(arg.value) for arg in each.args] for each in listed))))
            return graph.node(self.name, x, *(graph.node("constants", value=each) for each in columns))
        places = [graph.number(i) for i in range(len(listed[0].args))]
        times, amounts = (table.args or [graph.node("entry", table, i) for i in places] for table in tables)
        amounts = listed[-1].args if tables[1].args else [call("nan_to_zero", amount) for amount in amounts]
        return sum((amount * graph.node("impulse", x - time) for time, amount in zip(times, amounts)), graph.zero)


def _constants(listed: Node) -> Node:
    return listed.graph.node("constants", value=tuple(float(entry.value) for entry in listed.args))


def _chords(xs: Sequence[Node], ys: Sequence[Node]) -> list[Node]:
    return [
        where(call("==", a, b), 0, (high - low) / (b - a)) for (a, b), (low, high) in zip(pairwise(xs), pairwise(ys))
    ]


def _tangents(widths: Sequence[Node], chords: Sequence[Node]) -> list[Node]:
    """The slopes at the knots, by the equations of templates/constructs/spline.c."""
    if len(widths) == 1:
        return [chords[0]] * 2

    def end(near: int, far: int) -> tuple[Node, Node]:
        """The end's slope is the second of these less the first times its neighbour's."""
        if len(widths) == 2:
            return widths[0].graph.one, 2 * chords[near]
        both = widths[near] + widths[far]
        mixed = (widths[near] + 2 * both) * chords[near] + widths[near] ** 2 * chords[far] / widths[far]
        return both / widths[far], mixed / both

    rows = [end(0, 1)]
    for (before, after), (left, right) in zip(pairwise(widths), pairwise(chords)):
        pivot = 2 * (before + after) - after * rows[-1][0]
        rows.append((before / pivot, (3 * (after * left + before * right) - after * rows[-1][1]) / pivot))
    share, rest = end(-1, -2)
    tangents = [(rest - share * rows[-1][1]) / (1 - share * rows[-1][0])]
    for share, rest in reversed(rows):
        tangents.append(rest - share * tangents[-1])
    return tangents[::-1]


ENTRIES = [
    # By its name in a term, and by its place among the kernel's tables in a node.
    Leaf("table", gives="table"),
    Leaf("constants", gives="table"),
    List("list"),
    Lookup("interp"),
    Spline("spline"),
    Hold("hold"),
    Impulses("impulses"),
    Stair("entry", internal=True),
    # An impulse is a dose of 1 as its argument reaches 0. The last argument of a secant is the change in x.
    *(Construct(name, internal=True) for name in ("impulse", "interp_secant", "spline_secant")),
]
