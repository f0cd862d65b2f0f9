"""A graph of real expressions in which equal expressions are one node.

Sums stay grouped as they were written, since regrouping `(t - 1e9) - t0` would cost digits. Products are
flattened to a coefficient and whole powers of factors, which can be multiplied in any order.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from ..constructs import CONSTRUCTS
from ..constructs.nodes import Node, Number, walk
from ..runtime.errors import ModelError

# A longer product becomes one factor of the next, which keeps the graph linear in the formula.
_MOST_FACTORS = 7
# The value of a jump or a kink that the user wrote in a bound name. It stays with the node when that is remade.
WRITTEN = "written"


class Graph:
    """Makes nodes. A `symbolic` graph is bound for SymPy, and so keeps pi and sqrt(2) as they are."""

    def __init__(self, symbolic: bool = False) -> None:
        self.symbolic = symbolic
        self.nodes: list[Node] = []
        self._known: dict[tuple[Any, ...], Node] = {}
        self.zero, self.one = self.number(0), self.number(1)
        self.true, self.false = self.node("true"), self.node("false")
        self.pi = self.node("pi") if symbolic else self.number(math.pi)

    def node(self, op: str, *args: Node, value: Any = None) -> Node:
        """The node exactly as given."""
        key = (op, args, value)
        node = self._known.get(key)
        if node is None:
            node = self._known[key] = Node(self, op, args, value)
            self.nodes.append(node)
        return node

    def number(self, value: Number) -> Node:
        return self.node("number", value=_tidy(value))

    def lift(self, value: Node | Number) -> Node:
        return value if isinstance(value, Node) else self.number(value)

    def add(self, a: Node, b: Node) -> Node:
        if a is self.zero or b is self.zero:
            return b if a is self.zero else a
        if a.factors == b.factors:
            return self.product(a.coefficient + b.coefficient, a.factors)
        return self.node("+", a, b) if a.index < b.index else self.node("+", b, a)

    def product(self, coefficient: Number, factors: dict[Node, int]) -> Node:
        args = sorted((factor for factor, power in factors.items() if power), key=lambda node: node.index)
        if not args or coefficient == 0:
            return self.number(coefficient)
        powers = tuple(factors[arg] for arg in args)
        if coefficient == 1 and powers == (1,):
            return args[0].args[0] if args[0].op == "group" and self.symbolic else args[0]
        return self.node("product", *args, value=(_tidy(coefficient), powers))

    def multiply(self, a: Node, b: Node, sign: int = 1) -> Node:
        """a*b, or a/b where sign is -1."""
        if b is self.zero and sign < 0:
            return self.node("undefined")
        a, b = (self.group(x) if len(x.args) > _MOST_FACTORS else x for x in (a, b))
        factors = a.factors
        for factor, power in b.factors.items():
            factors[factor] = factors.get(factor, 0) + sign * power
        if sign > 0:
            return self.product(a.coefficient * b.coefficient, factors)
        return self.product(Fraction(a.coefficient) / b.coefficient, factors)

    def power(self, base: Node, power: int) -> Node:
        if power == -1 or (power < 0 and base is self.zero):
            return self.one / base
        moderate = 1e-3 < abs(float(base.coefficient)) < 1e3 and all(abs(k) < 64 for k in base.factors.values())
        if abs(power) > 1 and (len(base.factors) > 1 or not moderate):
            # (x/s)**2 is in range in any units, while x**2 and s**-2 need not be.
            base = self.group(base)
        coefficient = Fraction(base.coefficient) ** power
        return self.product(coefficient, {factor: k * power for factor, k in base.factors.items()})

    def group(self, node: Node) -> Node:
        """The same value, as a single factor that other products do not take apart."""
        if node.op != "product" or node.value in ((1, (-1,)), (-1, (1,))) or self.symbolic:
            return node
        return self.node("group", node)

    def call(self, op: str, *operands: Node | Number) -> Node:
        """A function, comparison or choice, worked out where that is possible."""
        args = [self.lift(operand) for operand in operands]
        first, last = args[0], args[-1]
        if op == "where":
            if first is self.true or args[1] is last:
                return args[1]
            if first is self.false:
                return last
        elif op in ("and", "or"):
            neutral = self.true if op == "and" else self.false
            for a, b in (args, args[::-1]):
                if a.op in ("true", "false") or a is b:
                    return b if a is neutral else a
        elif op == "not":
            if first.op in ("true", "false", "not"):
                return first.args[0] if first.args else self.true if first is self.false else self.false
        elif op == "Abs" and is_nonnegative(first):
            return first
        elif all(arg.op == "number" for arg in args):
            function = CONSTRUCTS[op].real
            try:
                value = function(*(arg.value for arg in args)) if function else None
            except (ArithmeticError, ValueError):
                value = None  # Left to run time, where it may be in a branch that is never taken.
            if CONSTRUCTS[op].gives == "condition":
                return self.true if value else self.false
            if value is not None and (not self.symbolic or value in (0, 1)):
                return self.number(value)
        return self.node(op, *args)

    def remake(self, node: Node, args: Sequence[Node]) -> Node:
        """The node's operation on other arguments."""
        if node.op == "+":
            return self.add(*args)
        if node.op == "group":
            return self.group(args[0])
        if node.op == "product":
            result = self.number(node.coefficient)
            for arg, power in zip(args, node.value[1]):
                result = result * arg**power
            return result
        if node.op == "finite" and args[0].op == "number":
            return self.true
        if node.value is not None and (node.value != WRITTEN or any(arg.bound for arg in args)):
            return self.node(node.op, *args, value=node.value)
        return self.call(node.op, *args) if args else node

    def substitute(self, root: Node, new: Mapping[Node, Node]) -> Node:
        """The root with others in the places of some nodes, among which is one bound leaf."""
        return self.rewrite(root, new, next(node.bound for node in new if node.op == "bound"))[root]

    def rewrite(self, root: Node, new: Mapping[Node, Node], bound: int) -> dict[Node, Node]:
        """What becomes of the root and the nodes under it. Only those that have this bound leaf's bit can change."""
        done: dict[Node, Node] = {}
        for node in walk([root], lambda node: node.args if node.bound & bound and node not in new else ()):
            args = [done.get(arg, arg) for arg in node.args]
            if node in new or not node.bound & bound:
                done[node] = new.get(node, node)
            else:  # An exponent may have become whole.
                done[node] = CONSTRUCTS["pow"].lower(args, True) if node.op == "pow" else self.remake(node, args)
        return done


def replaced(roots: Sequence[Node], new: Mapping[Node, Node]) -> list[Node]:
    """The roots with others in the places of some nodes. What is put in is not looked into."""
    done = dict(new)
    for node in walk(roots, lambda node: () if node in new else node.args):
        args = tuple(done.get(arg, arg) for arg in node.args)
        if node not in new and args != node.args:
            done[node] = node.graph.remake(node, args)
    return [done.get(root, root) for root in roots]


def is_nonnegative(node: Node, depth: int = 6) -> bool:
    """Whether a look at the top of the expression shows that it is never negative."""
    if CONSTRUCTS[node.op].nonnegative:
        return True
    if depth == 0 or node.op not in ("number", "product", "+", "group"):
        return False
    if node.op in ("+", "group"):
        return all(is_nonnegative(arg, depth - 1) for arg in node.args)
    return node.coefficient >= 0 and all(
        power % 2 == 0 or is_nonnegative(factor, depth - 1) for factor, power in node.factors.items()
    )


def _tidy(value: Number) -> Number:
    """Whole numbers as int, short fractions exactly, and the rest as float."""
    if not isinstance(value, float):
        if abs(value.numerator) <= 2**53 and value.denominator <= 10**9:
            return value.numerator if value.denominator == 1 else value
        try:
            value = float(value)
        except OverflowError:
            value = math.inf
    if not math.isfinite(value):
        raise ModelError("the constants in the formula combine to a number too large for float64")
    return int(value) if abs(value) <= 2**53 and value.is_integer() else value
