"""From differential equations to the graphs that their integrator needs."""

from collections.abc import Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple

from ..constructs import CONSTRUCTS
from ..constructs.affine import line_in
from ..constructs.equations import Parts, held_parameters
from ..constructs.nodes import Node, call, finite_or, walk, where
from ..model.definition import Definition
from .clocks import Clock, clocked
from .derivatives import derivatives
from .finiteness import Finiteness
from .graph import Graph, replaced
from .lowering import Output, lower, lower_system
from .numerics import prepared
from .q_slopes import slopes_along

# Down a chain of more states, the last is still 0 when the series of templates/equations/exponential.c ends.
_MOST_LINEAR = 10
# What is not negative, where its arguments are not. Parameters and tables are taken to be positive.
_KEEPS_SIGN = ("+", "group", "product", "Min", "Max", "tanh", "log1p", "exprel")
_TAKEN_AS_POSITIVE = ("state", "pow", "interp", "spline", "hold", "impulses", "impulse")
_KINKS = ("<", "<=", "Min", "Max", "Abs", "interp", "spline")


class Field(NamedTuple):
    """A value for each state. The slopes are by the value's place, and by that of a state or a parameter."""

    values: list[Node]
    in_states: dict[tuple[int, int], Node]
    in_parameters: dict[tuple[int, int], Node]
    # If they were asked for. The leaves "slope" and "moved" have the index of the leaf that they are about.
    q_slopes: list[Node]


class Ticking(NamedTuple):
    clock: Clock
    jump: Field | None
    # The time at which it is due, if that moves and matters to the slopes.
    timing: Field | None
    # The clocks whose times change as it ticks.
    followers: list[int]


class Equations(NamedTuple):
    origin: Node
    rates: Field
    # If the rates are linear in the states and the time: without their constant terms.
    linear_part: Field | None
    clocks: list[Ticking]
    # The places of the states that the observations use.
    observed: list[int]
    # For each state, whether it is to keep its digits however far it falls.
    followed: list[bool]
    # Whether the rates may bend between stops, where their slopes jump.
    has_kinks: bool
    # A bit for each parameter whose whole effect may be far larger than the solution's: an offset, or a time.
    shifts: int


def equations(definition: Definition, with_q: bool) -> Equations:
    graph, n = Graph(), len(definition.spec.parameters)
    system = lower_system(definition, graph)
    states = [graph.node("state", value=n + i) for i in range(len(system.rates))]
    plain = [_cancels_nothing(replaced([rate], {y: graph.zero})[0]) for rate, y in zip(system.rates, states)]
    roots = _roots_of(system.rates, {y for y, holds in zip(states, plain) if holds})
    # A root of itself can take a state to 0 in a finite time, which no steps could follow.
    plain = [holds and y not in map(roots.get, walk([rate])) for holds, y, rate in zip(plain, states, system.rates)]
    # The stages of a step may take a state that is near 0 just below it.
    guards = {root: where(graph.node("finite", root) | (y >= 0), root, 0) for root, y in roots.items()}
    system.rates = replaced(system.rates, guards)
    smooth, clocks = clocked(system)

    def field(values: Sequence[Node]) -> Field:
        return _field(values, n, len(states), with_q)

    rates, counted = field(smooth), set(walk([*smooth, *(node for each in clocks for node in each.jump)]))
    followers: list[list[int]] = [[] for _ in clocks]
    for k, clock in reversed(list(enumerate(clocks))):
        for ticks in (node for node in walk([clock.due]) if node.op == "ticks" and node is not clock.ticks):
            followers[ticks.value] = sorted({k, *followers[k], *followers[ticks.value]})
    ticking = []
    for clock, own in zip(clocks, followers):
        jumps = not all(node.equals(0) for node in clock.jump)
        moves = clock.due.parameters and (jumps or own or clock.ticks in counted)
        ticking.append(Ticking(clock, field(clock.jump) if jumps else None, field([clock.due]) if moves else None, own))
    observed = observed_states(definition)
    followed = [holds and (i in observed or not _only_decays(rates, i)) for i, holds in enumerate(plain)]
    linear = _linear_part(smooth, [*states, system.time]) if len(states) <= _MOST_LINEAR else None
    return Equations(
        origin=prepared([system.origin])[0],
        rates=rates,
        linear_part=field(linear) if linear else None,
        clocks=ticking,
        observed=observed,
        followed=followed,
        has_kinks=any(node.per_row and node.op in _KINKS for node in counted),
        shifts=_shifts(definition, system, clocks),
    )


def _shifts(definition: Definition, system: Parts[Node], clocks: Sequence[Clock]) -> int:
    n = len(definition.spec.parameters)
    slopes = derivatives([output.residual for output in lower(definition, system.time.graph)])
    scales = {j for row in slopes for j, slope in row.items() if j < n and slope.parameters >> n}
    everything = (1 << n) - 1
    felt = (held_parameters(system) | sum(1 << j for j in scales)) & everything
    return everything & ~(felt & ~reduce(or_, (clock.due.parameters for clock in clocks)) or felt)


def observed_states(definition: Definition) -> list[int]:
    return sorted(definition.spec.states.index(term.value) for term in definition.terms if term.op == "solution")


def through_states(definition: Definition, outputs: Sequence[Output], with_q: bool) -> list[list[Node]]:
    """For each output: the prediction, the observation, and the residual's slopes.

    They read each observed state, and after it its slopes, as columns that follow the model's own.
    """
    graph, n = outputs[0][0].graph, len(definition.spec.parameters)
    columns = iter(range(len(definition.spec.inputs), 1 << 30))
    solved = {
        graph.node("state", value=n + i): [graph.node("column", value=next(columns)) for _ in range(n + 1)]
        for i in observed_states(definition)
    }
    residuals = [output.residual for output in outputs]
    slopes = (_secants if with_q else _chained)(residuals, solved, n)
    values = {state: own[0] for state, own in solved.items()}
    return [replaced([*output, *row], values) for output, row in zip(outputs, slopes)]


def _chained(residuals: Sequence[Node], solved: dict[Node, list[Node]], n: int) -> list[list[Node]]:
    zero, finite = residuals[0].graph.zero, Finiteness(residuals)

    def share(partial: Node, slope: Node) -> Node:
        """A root of a state that is still 0 has no finite slope in it, and needs none."""
        return partial * slope if finite.holds(partial) else where(call("==", slope, 0), 0, partial * slope)

    return [
        [
            sum((share(row[y.value], own[1 + j]) for y, own in solved.items() if y.value in row), row.get(j, zero))
            for j in range(n)
        ]
        for row in derivatives(residuals)
    ]


def _secants(residuals: Sequence[Node], solved: dict[Node, list[Node]], n: int) -> list[list[Node]]:
    graph, columns = residuals[0].graph, []
    for j in range(n):
        x, h = graph.node("parameter", value=j), graph.node("offset", value=j)
        leaves = {y: (own[1 + j], y + own[1 + j] * h) for y, own in solved.items()}
        columns.append(slopes_along(residuals, h, leaves | {x: (graph.one, x + h)}))
    return [list(row) for row in zip(*columns)]


def _field(values: Sequence[Node], n: int, states: int, with_q: bool) -> Field:
    """A slope that is infinite or NaN at a single time, as at a state of 0, counts for nothing in the solution."""
    finite, in_states, in_parameters = Finiteness(values), {}, {}
    for i, row in enumerate(derivatives(values)):
        for j, slope in sorted(row.items()):
            if j < n:
                in_parameters[i, j] = slope if finite.holds(slope) else call("nan_to_zero", slope)
            elif j < n + states:
                in_states[i, j - n] = slope if finite.holds(slope) else finite_or(slope, 0)
    in_states, in_parameters = (dict(zip(each, prepared([*each.values()]))) for each in (in_states, in_parameters))
    return Field(
        prepared(values), in_states, in_parameters, prepared(_towards_probe(values, n + states) if with_q else [])
    )


def _towards_probe(values: Sequence[Node], time: int) -> list[Node]:
    graph = values[0].graph
    h, leaves = graph.node("offset", value=0), {}
    for leaf in walk(values):
        if leaf.op in ("parameter", "ticks") or (leaf.op == "state" and leaf.value != time):
            slope, moved = (graph.node(op, value=leaf.index) for op in ("slope", "moved"))
            if leaf.op == "ticks":
                slope = where(call("==", moved, leaf), 0, (moved - leaf) / h)
            leaves[leaf] = slope, leaf + slope * h if leaf.op == "state" else moved
    return slopes_along(values, h, leaves)


def _linear_part(rates: Sequence[Node], leaves: Sequence[Node]) -> list[Node] | None:
    parts = []
    for rest in rates:
        parts.append(rest.graph.zero)
        for leaf in leaves:
            line = line_in(rest, leaf)
            if not line or line.slope.per_row:
                return None
            parts[-1], rest = parts[-1] + line.slope * leaf, line.intercept
    return parts


def _cancels_nothing(gain: Node) -> bool:
    """Whether a state's rate, where the state itself is 0, has no loss in it. Such a state keeps its sign."""
    for node in walk([gain], lambda node: node.args[node.op == "where" :] if _is_opened(node) else ()):
        is_taken = not node.per_row or node.op in _TAKEN_AS_POSITIVE or CONSTRUCTS[node.op].nonnegative
        if node.coefficient < 0 or node.op == "undefined" or not (is_taken or _is_opened(node)):
            return False
    return True


def _is_opened(node: Node) -> bool:
    return node.per_row and node.op in (*_KEEPS_SIGN, "where")


def _roots_of(rates: Sequence[Node], states: set[Node]) -> dict[Node, Node]:
    """Each power of a multiple of one of these states that need not be whole, with that state."""
    found = {}
    for node in walk(rates):
        if node.op in ("pow", "sqrt"):
            varying = [factor for factor in node.args[0].factors if factor.per_row]
            if len(varying) == 1 and varying[0] in states:
                found[node] = varying[0]
    return found


def _only_decays(rates: Field, i: int) -> bool:
    """Whether it is fed by no state and falls in proportion to itself, as a dose in the gut does."""
    row = {k: slope for (own, k), slope in rates.in_states.items() if own == i}
    return list(row) == [i] and not row[i].per_row and row[i].coefficient < 0
