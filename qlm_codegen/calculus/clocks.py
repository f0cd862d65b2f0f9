"""Finds every time at which the rates jump or bend, so that the integrator can stop there.

Each series of such times is a clock. The rates are rewritten to go by the count of its ticks and not by the time, so
they are smooth from one stop to the next, both ends included.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ..constructs.affine import Line, line_in
from ..constructs.equations import Parts
from ..constructs.nodes import Node, call, finite_or, walk, where
from ..model import limits
from ..runtime.errors import ModelError
from .graph import replaced
from .integrands import Integrands

_SWITCHES = ("<", "<=", "==", "!=", "Min", "Max", "sign", "Abs", "impulse")
_STAIRS = ("floor", "ceiling", "Mod")
_TABLES = ("hold", "interp", "spline", "impulses")


class Clock(NamedTuple):
    ticks: Node
    # The time of the next tick; NaN after the last.
    due: Node
    # Whether that is worked out, and not a number as it was given.
    is_rounded: bool
    # What a tick adds to each state.
    jump: list[Node]
    # The time between the ticks of one that has no end.
    period: Node | None = None
    # The places of its doses' two tables of data. Its `ticks` is then the place of the next dose.
    doses: tuple[int, int] | None = None


def clocked(system: Parts[Node]) -> tuple[list[Node], list[Clock]]:
    """The rates between ticks, and the clocks. A clock's times may hold the ticks of those before it."""
    clocks = _Clocks(system)
    rates = clocks.without_doses(clocks.resolved(_written_out(system.rates, system.time)))
    clocks.add_pulses(rates)
    graph, started = system.time.graph, clocks.found[0].ticks > 0
    rates = [where(clocks.forwards, rate, graph.node("undefined")) for rate in rates]
    # A q-probe may begin earlier or later.
    return [where(started, rate, 0) if system.origin.parameters else rate for rate in rates], clocks.found


def _written_out(rates: Sequence[Node], time: Node) -> list[Node]:
    """Without the loops of sums in the time, whose terms may have stops of their own."""
    graph, done = time.graph, list(rates)
    while sums := [node for node in walk(done) if node.op == "series" and node.parameters & time.parameters]:
        if sums[-1].bound:
            break
        number, first, last = sums[-1].value
        limits.check(last - first + 1, limits.CLOCKS, "terms of a sum that holds the time, in a rate")
        index = graph.node("bound", value=number)
        terms = (graph.substitute(sums[-1].args[0], {index: graph.number(k)}) for k in range(first, last + 1))
        done = replaced(done, {sums[-1]: sum(terms, graph.zero)})
    return done


class _Clocks:
    def __init__(self, system: Parts[Node]) -> None:
        self._time, self._graph, self._states = system.time, system.time.graph, len(system.rates)
        ticks = self._graph.node("ticks", value=0)
        self.found = [Clock(ticks, self._once(ticks, system.origin), False, list(system.initial))]
        self._places: dict[tuple[object, ...], int] = {}
        # For each impulse: the leaf that marks it in the rates, its clock, and its amount.
        self._doses: list[tuple[Node, int, Node]] = []
        # Whether each table is passed from its first knot to its last.
        self.forwards = self._graph.true

    def resolved(self, rates: Sequence[Node]) -> list[Node]:
        done: dict[Node, Node] = {}
        for node in walk(rates):
            args = tuple(done[arg] for arg in node.args)
            new = node if args == node.args else self._graph.remake(node, args)
            # A choice that has been settled leaves one of its branches, which is done already.
            done[node] = (new.op == node.op and new.per_row and not new.bound and self._by_ticks(new)) or new
        return [done[rate] for rate in rates]

    def without_doses(self, rates: list[Node]) -> list[Node]:
        for mark, place, amount in self._doses:
            clock = self.found[place]
            for i, rate in enumerate(rates):
                line = line_in(rate, mark)
                if line is None:
                    raise ModelError("the rates must be linear in impulses")
                clock.jump[i] += amount * replaced([line.slope], {self._time: clock.due})[0]
                rates[i] = line.intercept
        return rates

    def add_pulses(self, rates: Sequence[Node]) -> None:
        """A stop wherever the form shows that a smooth pulse may be: at the 0 of a shifted time, or on a peak.

        A step that ends there cannot miss it.
        """
        graph, nodes = self._graph, walk(rates)
        shifted = {arg for node in nodes if self._may_bend(node) for arg in node.args if self._is_timed(arg)}
        leaf = graph.node("bound", value=limits.LOOPS + 1)
        times = [peak for rate in replaced(rates, {self._time: leaf}) for peak in Integrands(leaf).peaks(rate)]
        lines = [Line(graph.one, -time) for time in times if not time.per_row]
        lines += filter(None, (self._line(node) for node in nodes if node in shifted))
        for line in lines:
            if not line.intercept.equals(0):
                self._has_passed(line)

    def _is_timed(self, node: Node) -> bool:
        return bool(node.parameters & self._time.parameters) and not node.bound

    def _may_bend(self, node: Node) -> bool:
        """Whether it is no line in its arguments that hold the time."""
        if node.op == "product":
            return [power for factor, power in node.factors.items() if self._is_timed(factor)] != [1]
        return node.op not in ("+", "where", "group")

    def _line(self, node: Node) -> Line | None:
        line = line_in(node, self._time, lambda each: each.per_row)
        return line if line and not line.slope.equals(0) else None

    def _by_ticks(self, node: Node) -> Node | None:
        op, (first, *others) = node.op, node.args or [node]
        if op not in (*_SWITCHES, *_STAIRS, *_TABLES):
            return None
        if not (line := self._line(others[0] - first if op in _SWITCHES and others else first)):
            return None
        if op in _TABLES:
            return self._looked_up(node, line)
        if op in _STAIRS:
            turns = self._turns(line, others[0] if others else self._graph.one)
            return first - others[0] * turns if others else turns + int(op == "ceiling")
        if op in ("==", "!="):
            return self._graph.true if op == "!=" else self._graph.false
        place, above = self._has_passed(line)
        if op == "impulse":
            return self._mark(place, self._graph.one)
        if op in ("<", "<="):
            return above
        if op == "sign":
            return where(above, 1, -1)
        return where(above, *{"Abs": (first, -first), "Min": node.args, "Max": node.args[::-1]}[op])

    def _next_ticks(self, key: tuple[object, ...]) -> Node:
        return self._graph.node("ticks", value=self._places.get(key, len(self.found)))

    def _add(self, key: tuple[object, ...], due: Node, is_rounded: bool, **more: object) -> int:
        if key not in self._places:
            limits.check(len(self.found), limits.CLOCKS, "switches, tables and doses in its rates")
            clock = Clock(self._next_ticks(key), due, is_rounded, [self._graph.zero] * self._states)
            self._places[key] = len(self.found)
            self.found.append(clock._replace(**more))  # type: ignore[arg-type]
        return self._places[key]

    def _once(self, ticks: Node, time: Node) -> Node:
        return where(ticks > 0, self._graph.node("undefined"), time)

    def _has_passed(self, line: Line) -> tuple[int, Node]:
        """The clock that ticks as the line crosses 0, and whether the line is above 0."""
        time = -line.intercept / line.slope
        ticks = self._next_ticks((time,))
        place = self._add((time,), self._once(ticks, time), bool(time.args))
        falls, passed = line.slope < 0, ticks > 0
        return place, (falls & ~passed) | (~falls & passed)

    def _turns(self, line: Line, period: Node) -> Node:
        """The floor of the line over the period."""
        key = ("turns", *line, period)
        ticks, falls = self._next_ticks(key), line.slope / period < 0
        due = (where(falls, -period, period) * (ticks + 1) - line.intercept) / line.slope
        self._add(key, due, True, period=call("Abs", period / line.slope))
        return where(falls, -ticks - 1, ticks)

    def _looked_up(self, node: Node, line: Line) -> Node:
        graph, (x, xs, ys) = self._graph, node.args
        if (rises := line.slope > 0) is graph.false:
            raise ModelError(f"in a rate, the first argument of {node.op} must rise with the time")
        self.forwards &= rises
        doses = (xs.value, ys.value) if node.op == "impulses" and xs.op == "table" else None
        key = (*line, xs, doses)
        ticks = self._next_ticks(key)
        knot, value = (graph.node("entry", table, ticks) for table in (xs, ys))
        place = self._add(key, (knot - line.intercept) / line.slope, x is not self._time, doses=doses)
        if node.op == "impulses":
            return self._mark(place, value)
        start, level = (graph.node("entry", table, call("Max", ticks - 1, 0)) for table in (xs, ys))
        if node.op == "hold":
            return where(ticks > 0, level, 0)
        return node if node.op == "spline" else level + finite_or((value - level) / (knot - start), 0) * (x - start)

    def _mark(self, place: int, amount: Node) -> Node:
        mark = self._graph.node("state", value=self._time.value + 1 + len(self._doses))
        self._doses.append((mark, place, amount))
        return mark
