"""Conditions, and all that is not smooth: choices, steps and remainders."""

import math
import operator
from collections.abc import Sequence
from functools import reduce
from typing import Any

from ..runtime.errors import ModelError
from . import complex_parts
from .arithmetic import PRODUCT, SIGN
from .construct import Construct, Probe, Sign, Writer
from .nodes import Node, call, where

# How tightly each binds. Unlike Python's, & and | bind less tightly than comparisons, so those need no brackets.
OR, AND, NOT, COMPARISON = 1, 2, 3, 4


class Condition(Construct):
    gives = "condition"
    stem = "test"

    def q_slope(self, probe: Probe, node: Node) -> None:
        return None


class Comparison(Condition):
    arity = 2
    jumps = True

    def __init__(self, name: str, **facts: Any) -> None:
        super().__init__(name, infix=[Sign(name, COMPARISON)], **facts)

    def check(self, given: Sequence[str]) -> str:
        if "complex" in given:
            raise ModelError(f"'{self.name}' cannot compare complex values; use Abs, re or im")
        return self.gives


class Logic(Condition):
    def check(self, given: Sequence[str]) -> str:
        if set(given) != {"condition"}:
            raise ModelError(f"'{self.name}' takes conditions, such as x > 0, not numbers")
        return self.gives


class Folding(Construct):
    """Takes any number of arguments, two at a time."""

    arity = 2

    def parse(self, terms: Writer, spelling: str, args: Sequence[int]) -> int:
        return reduce(lambda a, b: terms.add(self.name, a, b), args) if args else super().parse(terms, spelling, args)


class Connective(Logic, Folding):
    pass


class Choice(Construct):
    """One of its last two arguments."""

    def takes_first(self, node: Node) -> Node:
        raise NotImplementedError

    def takes_first_at(self, probe: Probe, before: Node) -> Node:
        """That condition, at the probe."""
        return before.graph.remake(before, [probe.moved.get(arg, arg) for arg in before.args])

    def partial(self, node: Node, place: int) -> tuple[Node, Node] | None:
        if place < self.arity - 2:
            return None
        return self.takes_first(node) if place == self.arity - 2 else ~self.takes_first(node), node.graph.one

    def q_slope(self, probe: Probe, node: Node) -> Node:
        """The slope along the branch that the probe takes, and the step from the other branch onto it."""
        a, b = node.args[-2:]
        before = self.takes_first(node)
        after = self.takes_first_at(probe, before)
        along = where(after, probe.slope(a), probe.slope(b))
        if after is before:
            terms = [along]
        elif node.graph.symbolic:
            # SymPy has no NaN to fall back from, where one branch is undefined on the other's side.
            quotient = (probe.moved[node] - node) / probe.h
            terms = [where((before & after) | (~before & ~after), along, quotient)]
        else:
            terms = [along, probe.jump(where(after, a, b) - node)]
        return probe.add_up(node, terms)


class Where(Choice):
    def check(self, given: Sequence[str]) -> str:
        if given[0] != "condition":
            raise ModelError("Piecewise and where need a condition, such as x > 0, not a number")
        return super().check(given)

    def takes_first(self, node: Node) -> Node:
        return node.args[0]

    def takes_first_at(self, probe: Probe, before: Node) -> Node:
        return probe.moved.get(before, before)


class Extreme(Choice, Folding):
    def takes_first(self, node: Node) -> Node:
        """A tie goes to a constant, as in sqrt(Max(0, u))."""
        low, high = node.args if self.name == "Min" else node.args[::-1]
        return low < high if node.args[0].parameters else low <= high


class Stair(Construct):
    """Constant between its jumps."""

    jumps = True

    def partial(self, node: Node, place: int) -> None:
        return None

    def q_slope(self, probe: Probe, node: Node) -> Node:
        return probe.jump(probe.moved[node] - node)


class Heaviside(Stair):
    """Its second argument is its value at 0."""

    def parse(self, terms: Writer, spelling: str, args: Sequence[int]) -> int:
        return super().parse(terms, spelling, [*args, terms.number(0.5)] if len(args) == 1 else args)

    def lower(self, args: Sequence[Node], literal: bool) -> Node:
        u, middle = args
        return (1 + call("sign", u)) / 2 if middle.equals(0.5) else where(call("==", u, 0), middle, where(u > 0, 1, 0))


class Remainder(Construct):
    """a - k*b, for a whole number k."""

    jumps = True

    def partial(self, node: Node, place: int) -> tuple[Node, Node]:
        return node.graph.true, -_turns(node) if place else node.graph.one

    def q_slope(self, probe: Probe, node: Node) -> Node:
        (a, b), count = node.args, _turns(probe.moved[node])
        return probe.add_up(node, [probe.slope(a) - count * probe.slope(b), probe.jump(b * (_turns(node) - count))])


def _turns(node: Node) -> Node:
    a, b = node.args
    return call("floor", (a - node) / b + 0.5)


def _connective(name: str, text: str, level: int) -> Construct:
    signs = [Sign(text, level), Sign(name, level)]
    return Connective(name, numpy=f"logical_{name}", spellings=name.title(), infix=signs, c_operator=signs[0])


ENTRIES = [
    Comparison("<", spellings="Lt", real=operator.lt, c_lanes="lt"),
    Comparison("<=", spellings="Le", real=operator.le, c_lanes="le"),
    Comparison(">", spellings="Gt", real=operator.gt, stands_for=operator.gt),
    Comparison(">=", spellings="Ge", real=operator.ge, stands_for=operator.ge),
    Comparison("==", spellings="Eq", real=operator.eq, c_lanes="eq"),
    Comparison("!=", spellings="Ne", real=operator.ne, c_lanes="ne"),
    Condition("finite", internal=True, c_lanes="finite"),
    _connective("or", "|", OR),
    _connective("and", "&", AND),
    Logic("not", numpy="logical_not", spellings="Not", c_operator=Sign("~", SIGN)),
    Where("where", arity=3, numpy="where", of_complex=complex_parts.choose, c_lanes="select", stem="choice"),
    Extreme("Min", numpy="minimum", spellings="min", real=min),
    Extreme("Max", numpy="maximum", spellings="max", real=max),
    Stair("floor", numpy="floor", real=math.floor),
    Stair("ceiling", numpy="ceil", real=math.ceil),
    Stair("sign", numpy="sign", real=lambda x: (x > 0) - (x < 0), bounded=True),
    Heaviside("Heaviside", arity=2, numpy="heaviside", real=lambda x, middle: middle if x == 0 else float(x > 0)),
    Remainder("Mod", arity=2, numpy="mod", spellings="remainder", infix=[Sign("%", PRODUCT)], real=operator.mod),
    Construct("nan_to_zero", internal=True),
]
