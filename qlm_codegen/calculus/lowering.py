"""Turns a model's terms into real expressions in a graph."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..constructs import CONSTRUCTS
from ..constructs.binding import Binder
from ..constructs.choices import Logic, Where
from ..constructs.complex_parts import Complex
from ..constructs.equations import Parts
from ..constructs.nodes import Node, where
from ..model.definition import Definition
from ..model.terms import Term
from . import stabilise
from .graph import Graph
from .integrals import is_break, quadratures, with_breaks_marked

_STATES = ("state", "solution")


class Output(NamedTuple):
    prediction: Node
    observation: Node

    @property
    def residual(self) -> Node:
        return self.prediction - self.observation if self.observation.parameters else self.prediction


def lower(
    definition: Definition, graph: Graph, keep_integrals: bool = False, leaves: Mapping[str, Node] = {}
) -> list[Output]:
    """The model's real outputs. A complex equation gives two, real part first. `leaves` stand in for some names."""
    _, equations, spec = definition
    roots = [side for equation in equations for side in equation[:2] if side is not None]
    values = _lowered(definition, graph, roots, leaves, keep_integrals)
    outputs = []
    for (left, right, *_), is_complex in zip(equations, spec.is_complex):
        prediction, observation = map(Complex.of, (values[right], graph.zero if left is None else values[left]))
        outputs.append(Output(prediction.re, observation.re))
        if is_complex:
            outputs.append(Output(prediction.im, observation.im))
    stable = iter(stabilise.stabilise([node for output in outputs for node in output]))
    return [Output(*pair) for pair in zip(stable, stable)]


def lower_system(definition: Definition, graph: Graph, as_rows: bool = False) -> Parts[Node]:
    """The time is a leaf that is numbered after the states, and the other columns are constants; unless `as_rows`."""
    terms, _, spec = definition
    leaves = {name: graph.node("covariate", value=k) for k, name in enumerate(spec.covariates)}
    leaves[spec.time] = graph.node("state", value=len(spec.parameters) + len(spec.states))
    roots = next(term.args for term in terms if term.op == "system")
    values = _lowered(definition, graph, roots, {} if as_rows else leaves, as_rows)
    return Parts(stabilise.stabilise([Complex.of(values[root]).re for root in roots]))


def _lowered(
    definition: Definition, graph: Graph, roots: Sequence[int], leaves: Mapping[str, Node], keep_integrals: bool
) -> dict[int, Node | Complex]:
    terms, _, spec = definition
    symbols: dict[str, Node | Complex] = {
        name: graph.node("parameter", value=j) for j, name in enumerate(spec.parameters)
    }
    for c, (name, part) in enumerate(spec.inputs):
        column = graph.node("column", value=c)
        symbols[name] = Complex(graph.node("column", value=c - 1), column) if part == "im" else column
    symbols |= leaves

    values: dict[tuple[int, bool], Node | Complex] = {}
    for place, literal in _needed(terms, roots):
        op, args, value = terms[place]
        if op in _STATES:
            values[place, literal] = graph.node("state", value=len(spec.parameters) + spec.states.index(value))
            continue
        operands = [values[arg, literal or CONSTRUCTS[op].jumps] for arg in args]
        if op == "symbol":
            values[place, literal] = symbols[value]
        elif not args:
            values[place, literal] = _leaf(graph, op, spec.table_inputs.index(value) if op == "table" else value)
        elif isinstance(binder := CONSTRUCTS[op], Binder):
            body, *ends = map(_as_number, operands)
            made = [binder.bind(value, part, [Complex.of(end).re for end in ends]) for part in _parts(body)]
            made = [quadratures(part) if op == "integral" and not keep_integrals else part for part in made]
            values[place, literal] = Complex(*made) if isinstance(body, Complex) else made[0]
        else:
            result = _apply(op, operands, literal)
            if isinstance(result, Node) and result.bound and is_break(op):
                result = with_breaks_marked(result, operands)
            values[place, literal] = result
    return {root: _as_number(values[root, False]) for root in roots}


def _needed(terms: Sequence[Term], roots: Sequence[int]) -> list[tuple[int, bool]]:
    """The terms in use, each with whether it must be rounded literally as written.

    That holds under a jump: floor(49*(1/49)) is not floor(49/49).
    """
    needed = {(root, False) for root in roots}
    for place in range(len(terms) - 1, -1, -1):
        op, args, _ = terms[place]
        for literal in (False, True):
            if (place, literal) in needed and op not in _STATES:
                needed.update([(arg, literal or CONSTRUCTS[op].jumps) for arg in args])
    return sorted(needed)


def _leaf(graph: Graph, op: str, value: float) -> Node | Complex:
    if op == "number":
        return graph.number(value)
    return Complex(graph.zero, graph.one) if op == "1j" else graph.pi if op == "pi" else graph.node(op, value=value)


def _parts(value: Node | Complex) -> list[Node]:
    return [value.re, value.im] if isinstance(value, Complex) else [value]


def _as_number(value: Node | Complex) -> Node | Complex:
    return where(value, 1, 0) if isinstance(value, Node) and CONSTRUCTS[value.op].gives == "condition" else value


def _apply(op: str, operands: list[Node | Complex], literal: bool) -> Node | Complex:
    construct = CONSTRUCTS[op]
    if not isinstance(construct, Logic):
        first = isinstance(construct, Where)
        operands[first:] = map(_as_number, operands[first:])
    args = [operand for operand in operands if isinstance(operand, Node)]
    if construct.of_complex and (len(args) < len(operands) or construct.splits):
        return construct.of_complex(*map(Complex.of, operands))
    return construct.lower(args, literal)
