"""Closed forms in which the parameters of differential equations meet the data, for the search's clues.

Each state gives way to its likely size. A term of its rate should then change it by about that much between two rows.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ..constructs.affine import line_in
from ..constructs.equations import Parts, held_parameters
from ..constructs.nodes import Node, call, walk
from .graph import replaced
from .lowering import Output
from .outline import outline

_MOST_TERMS = 200


class Sketch(NamedTuple):
    # The residuals, in which no parameter of the equations is linear.
    residuals: list[Node]
    predictions: list[Node]
    # For each term of a rate, an exponential that decays at its pace.
    decays: list[Node]
    # Each initial value and dose, with the size that it should have.
    amounts: list[tuple[Node, Node]]


def sketch(system: Parts[Node], outputs: Sequence[Output], first_state: int) -> Sketch:
    graph = system.time.graph
    states = [graph.node("state", value=first_state + i) for i in range(len(system.rates))]
    terms = [_addends(rate) for rate in system.rates]
    doses = [[term for term in own if any(node.op.startswith("impulse") for node in walk([term]))] for own in terms]
    given = [
        [each for each in outline([first, *own]) if not each.equals(0) and not each.parameters >> first_state]
        for first, own in zip(system.initial, doses)
    ]
    seen = [_seen(state, outputs) for state in states]
    observed = next((each for _, each in outputs if each.per_row), graph.one)
    common = next((own[0] for own in given if own), next(filter(None, seen), graph.one))
    # Only what differs from row to row gives clues.
    by_row = call("sign", call("Abs", system.time) + 1)
    sizes = {y: each or call("Abs", own[0] if own else common) * by_row for y, each, own in zip(states, seen, given)}

    paces = [term / sizes[y] for y, own, dosed in zip(states, terms, doses) for term in own if term not in dosed]
    # A state's own losses tell most, as they need no guess at the size of another.
    paces.sort(key=lambda pace: pace.coefficient > 0)
    elapsed = system.time - (0 if system.origin.parameters else system.origin)
    decays = [call("exp", pace * elapsed) for pace in outline(replaced(paces, sizes))]
    decays += [call("atan", system.time - system.origin), *outline(replaced([t for own in doses for t in own], sizes))]
    bits = held_parameters(system)
    held = (graph.node("parameter", value=j) for j in range(first_state) if bits >> j & 1)
    bent = sum((call("atan", parameter) for parameter in held), system.time)
    return Sketch(
        replaced([each.residual for each in outputs], {y: call("atan", bent + i) for i, y in enumerate(states)}),
        replaced([each.prediction for each in outputs], sizes),
        decays,
        [(amount, each or observed) for own, each in zip(given, seen) for amount in own if amount.parameters],
    )


def _seen(state: Node, outputs: Sequence[Output]) -> Node | None:
    """Its size, if an observation is made of it with no unknown factor. Sums of states count, and offsets do not."""
    for prediction, observation in outputs:
        line = line_in(prediction, state)
        if (
            line
            and not (line.slope.equals(0) or line.slope.parameters or observation.parameters)
            and observation.per_row
        ):
            return call("Abs", observation / line.slope)
    return None


def _addends(rate: Node) -> list[Node]:
    """With products multiplied out where one factor is a sum that holds a state or a dose."""
    done: list[Node] = []
    waiting = [rate]
    while waiting and len(done) + len(waiting) < _MOST_TERMS:
        node = waiting.pop()
        sums = [
            factor
            for factor, power in node.factors.items()
            if factor.op in ("+", "group") and factor.per_row and power == 1
        ]
        if sums:
            waiting += [arg * (node / sums[0]) for arg in reversed(sums[0].args)]
        elif not node.equals(0):
            done.append(node)
    return done
