"""Turns a model's terms into real expressions in a graph."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ..model.definition import Definition
from ..model.terms import COMPARISONS, Term
from . import complex_parts, stabilise
from .complex_parts import Complex
from .graph import Graph, Node, call, where

_JUMPS = {*COMPARISONS, "floor", "ceiling", "sign", "Heaviside", "Mod"}
_CONDITIONS = ("<", "<=", "==", "!=", "and", "or", "not", "true", "false")
_LARGEST_PRODUCT_POWER = 64


class Output(NamedTuple):
    prediction: Node
    observation: Node

    @property
    def residual(self) -> Node:
        return self.prediction - self.observation if self.observation.parameters else self.prediction


def lower(definition: Definition, graph: Graph) -> list[Output]:
    """The model's real outputs. A complex equation gives two, real part first."""
    terms, equations, spec = definition
    symbols: dict[str, Node | Complex] = {
        name: graph.node("parameter", value=j) for j, name in enumerate(spec.parameters)
    }
    for c, (name, part) in enumerate(spec.inputs):
        column = graph.node("column", value=c)
        symbols[name] = Complex(graph.node("column", value=c - 1), column) if part == "im" else column

    roots = [side for equation in equations for side in equation[:2] if side is not None]
    values: dict[tuple[int, bool], Node | Complex] = {}
    for place, literal in _needed(terms, roots):
        op, args, value = terms[place]
        operands = [values[arg, literal or op in _JUMPS] for arg in args]
        if op == "symbol":
            values[place, literal] = symbols[value]
        elif not args:
            values[place, literal] = _leaf(graph, op, value)
        else:
            values[place, literal] = _apply(op, operands, literal)

    outputs = []
    for (left, right, *_), is_complex in zip(equations, spec.is_complex):
        sides = [values[right, False], graph.zero if left is None else values[left, False]]
        prediction, observation = (Complex.of(_as_number(side)) for side in sides)
        outputs.append(Output(prediction.re, observation.re))
        if is_complex:
            outputs.append(Output(prediction.im, observation.im))
    stable = iter(stabilise.stabilise([node for output in outputs for node in output]))
    return [Output(*pair) for pair in zip(stable, stable)]


def _needed(terms: Sequence[Term], roots: Sequence[int]) -> list[tuple[int, bool]]:
    """The terms in use, each with whether it must be rounded literally as written.

    That holds under a jump: floor(49*(1/49)) is not floor(49/49).
    """
    needed = {(root, False) for root in roots}
    for place in range(len(terms) - 1, -1, -1):
        op, args, _ = terms[place]
        for literal in (False, True):
            if (place, literal) in needed:
                needed.update([(arg, literal or op in _JUMPS) for arg in args])
    return sorted(needed)


def _leaf(graph: Graph, op: str, value: float) -> Node | Complex:
    if op == "number":
        return graph.number(value)
    return Complex(graph.zero, graph.one) if op == "1j" else graph.pi if op == "pi" else graph.node(op)


def _as_number(value: Node | Complex) -> Node | Complex:
    return where(value, 1, 0) if isinstance(value, Node) and value.op in _CONDITIONS else value


def _apply(op: str, operands: list[Node | Complex], literal: bool) -> Node | Complex:
    if op not in ("and", "or", "not"):
        first = op == "where"
        operands[first:] = map(_as_number, operands[first:])
    args = [operand for operand in operands if isinstance(operand, Node)]
    if len(args) < len(operands) or op in ("re", "im", "arg", "conjugate", "faddeeva"):
        return complex_parts.apply(op, [Complex.of(operand) for operand in operands])
    a, b, graph = args[0], args[-1], args[0].graph
    if op in ("*", "/") and literal and not graph.symbolic and not (a.op == b.op == "number"):
        return graph.node(op, a, b)
    match op:
        case "+":
            return a + b
        case "-":
            return a - b
        case "*":
            return a * b
        case "/":
            return a / b
        case "neg":
            return -a
        case "pow":
            return power(a, b, literal)
        case ">" | ">=":
            return call(op.replace(">", "<"), b, a)
        case "Heaviside":
            return (1 + call("sign", a)) / 2 if b.equals(0.5) else where(call("==", a, 0), b, where(a > 0, 1, 0))
        case "log2" | "log10" if not literal or graph.symbolic:
            return call("log", a) / graph.call("log", int(op[3:]))
        case "log2" | "log10":
            # Whole where it should be, so that floor(log10(1000)) is 3.
            base = int(op[3:])
            rough = call("log", a) / graph.call("log", base)
            whole = call("floor", rough + 0.5)
            return where(call("==", call("pow", base, whole), a), whole, rough)
    return call(op, *args)


def power(base: Node, exponent: Node, literal: bool = False) -> Node:
    if exponent.op == "number" and abs(exponent.value) <= _LARGEST_PRODUCT_POWER:
        value = Fraction(exponent.value)
        if value.denominator == 1:
            return base**value.numerator
        if value.denominator == 2 and base.op != "number":
            return call("sqrt", base) ** value.numerator
    if not literal and exponent.op != "number":
        if base.op == "number" and base.value > 0:
            return call("exp", call("log", base) * exponent)
        if base.op == "exp":
            return call("exp", base.args[0] * exponent)
    return call("pow", base, exponent)
