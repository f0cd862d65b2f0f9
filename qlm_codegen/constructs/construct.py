"""What is said of every construct: how it is parsed, checked, differentiated, given a q-slope and printed."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

from ..runtime.errors import ModelError
from .nodes import Node, call, where
from .secants import Step


class Writer(Protocol):
    """The list of terms that a parser is making. A term is known by its place."""

    def add(self, op: str, *args: int) -> int: ...

    def number(self, value: float) -> int: ...


class Sweep(Protocol):
    """Takes derivatives."""

    def of(self, node: Node) -> dict[Node, Node]:
        """In each leaf that the sweep is about."""

    def along(self, node: Node, leaf: Node) -> Node:
        """In a bound leaf."""


class Probe(Protocol):
    """A sweep in which one leaf moves by h. `moved` has each node that depends on it, at the probe."""

    leaf: Node
    h: Node
    moved: dict[Node, Node]

    def slope(self, node: Node) -> Node: ...

    def along(self, node: Node, leaf: Node, h: Node) -> Node:
        """The slope as a bound leaf moves instead."""

    def jump(self, size: Node) -> Node: ...

    def add_up(self, node: Node, terms: list[Node]) -> Node: ...


class Slope(NamedTuple):
    """How a function f changes with one of its arguments, u."""

    # df/du, from the function's value and its arguments.
    derivative: Callable[..., Node]
    # (f(v) - f(u))/(v - u), without cancellation, and equal to the derivative where v is u.
    secant: Callable[[Step], Node]


class Sign(NamedTuple):
    """An operator as it is written. A higher level binds more tightly."""

    text: str
    level: int


class Construct:
    """A smooth function of numbers. Every other kind of construct overrides the methods in which it differs."""

    # Parsing. An internal construct is made by the calculus, and cannot be written in a formula.
    arity = 1
    internal = False
    numpy = ""
    spellings = ""
    infix: Sequence[Sign] = ()
    # Checking. `real` is its value at real constants, and `of_complex` its parts at complex arguments.
    real: Callable[..., Any] | None = None
    of_complex: Callable[..., Any] | None = None
    takes_complex = takes_tables = False
    # "real", "complex", "condition" or "table"; or by default, whichever kind of number it is given.
    gives = ""
    # Calculus. `stands_for` makes it of other constructs, from its arguments.
    stands_for: Callable[..., Node] | None = None
    slopes: Sequence[Slope] = ()
    # Whether it is made by `of_complex` even where its arguments are real.
    splits = False
    # Whether it jumps, so that its arguments must be rounded as they were written.
    jumps = False
    # Whether it can be infinite at a finite argument, by "overflow" or at a "pole"; and finite at an infinite one.
    blows_up = ""
    saturates = False
    bounded = nonnegative = False
    # Whether it is linear in its first argument.
    is_linear = False
    # Whether its slope is infinite where it is 0.
    is_root = False
    # Printing in C: an operator, a function of the lanes, or by default a file under templates/math.
    c_operator: Sign | None = None
    c_lanes = ""
    # What a variable that holds it is named after, if not its own name.
    stem = ""

    def __init__(self, name: str, *slopes: Slope, **facts: Any) -> None:
        self.name, self.slopes = name, slopes
        for fact, value in facts.items():
            if not hasattr(self, fact):
                raise TypeError(f"a construct has no {fact}")
            setattr(self, fact, value)

    def parse(self, terms: Writer, spelling: str, args: Sequence[int]) -> int:
        """The term for a call."""
        require_arity(spelling, self.arity, args)
        return terms.add(self.name, *args)

    def check(self, given: Sequence[str]) -> str:
        """The kind of its value, from those of its arguments. A condition counts as 0 or 1 in arithmetic."""
        if "complex" in given and not (self.of_complex or self.takes_complex):
            raise ModelError(f"the function {self.name} is not supported for complex arguments")
        return self.gives or ("complex" if "complex" in given else "real")

    def lower(self, args: Sequence[Node], literal: bool) -> Node:
        """Its node, for real arguments. With `literal`, it must be rounded as it was written."""
        return self.stands_for(*args) if self.stands_for else call(self.name, *args)

    def gradient(self, sweep: Sweep, node: Node) -> dict[Node, Node] | None:
        """Its derivative in each leaf, if that does not follow from partial derivatives row by row."""
        return None

    def partial(self, node: Node, place: int) -> tuple[Node, Node] | None:
        """Where an argument counts, and the derivative in it there. None if it never does."""
        return node.graph.true, self.slopes[place].derivative(node, *node.args)

    def q_slope(self, probe: Probe, node: Node) -> Node | None:
        """(f(x + h) - f(x))/h. Where several arguments move, they do so one after the other."""
        args, terms = node.args, []
        for place, arg in enumerate(node.args):
            if arg in probe.moved:
                slope, rule = probe.slope(arg), self.slopes[place]
                step = Step(self.name, args, place, probe.moved[arg], slope * probe.h, rule.derivative)
                term = slope * rule.secant(step)
                if node.graph.symbolic and self.is_root and place == 0 and arg.args:
                    term = where(call("==", step.f, 0) & call("==", step.g, 0), 0, term)
                terms.append(term)
                args = (*args[:place], step.v, *args[place + 1 :])
        return probe.add_up(node, terms)


def require_arity(spelling: str, arity: int, args: Sequence[int]) -> None:
    if len(args) != arity:
        raise ModelError(f"{spelling} takes {arity} argument{'s' * (arity > 1)}, not {len(args)}")
