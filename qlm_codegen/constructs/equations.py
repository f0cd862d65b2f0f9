"""The parts of differential equations.

A "system" term has the time, the initial time, each state's rate and each one's initial value; its value is their
names. Within it a "state" term stands for one of them, and outside it a "solution" term.

In a graph both are a "state" leaf, which is numbered after the parameters. So one sweep gives the slopes in both.
"""

from collections.abc import Sequence
from functools import reduce
from operator import or_
from typing import Generic, TypeVar

from ..runtime.errors import ModelError
from .arithmetic import Leaf
from .construct import Construct
from .nodes import Node

_Part = TypeVar("_Part")


class Parts(Generic[_Part]):
    """The arguments of a system, by name."""

    def __init__(self, args: Sequence[_Part]) -> None:
        self.time, self.origin, *rest = args
        self.rates, self.initial = rest[: len(rest) // 2], rest[len(rest) // 2 :]


def held_parameters(system: Parts[Node]) -> int:
    """As in `Node.parameters`, for the whole system."""
    return reduce(or_, (node.parameters for node in (system.origin, *system.rates, *system.initial)))


class System(Construct):
    internal = True

    def check(self, given: Sequence[str]) -> str:
        if "complex" in given:
            raise ModelError("complex rates and initial values are not supported; give each part a state of its own")
        return "real"


ENTRIES = [
    System("system"),
    Construct("solution", internal=True),
    Leaf("state"),
    # Inputs of the rates: a column that is the same in all rows, the count of a clock's ticks, and what was worked out
    # at the last tick. The other two are another leaf's q-slope, and its value at the probe.
    *(Leaf(name) for name in ("covariate", "ticks", "known", "slope", "moved")),
]
