"""The constructs that bind a name: integrals, sums and roots.

The value of such a term or node begins with the number of its `bound` leaf, which is higher than that of any binder
within its body. So one expression can be put inside another, and no name is captured.
"""

from collections.abc import Sequence
from typing import Any

from ..runtime.errors import ModelError
from .arithmetic import Leaf
from .construct import Construct, Probe, Sweep
from .nodes import Node, call, finite_or, walk

# A sum is written out if that takes no more nodes than this. The search can then see each of its terms.
_MOST_WRITTEN_OUT = 200


class Binder(Construct):
    """Written with its body, the bound name, and then its `ends`. A term leaves the name out."""

    ends: Sequence[str] = ()

    def evaluations(self, ends: Sequence[Any]) -> int:
        """About how often the body is worked out, from the values of the ends that are numbers."""
        raise NotImplementedError

    def require_arity(self, count: int) -> None:
        if count - 2 not in [len(form.split(",")) for form in self.ends]:
            forms = " or ".join(f"{self.name}(expression, name, {form})" for form in self.ends)
            raise ModelError(f"write {forms}")

    def check(self, given: Sequence[str]) -> str:
        if "complex" in given[1:]:
            raise ModelError(f"the ends of {self.name} must be real")
        return super().check(given)

    def bind(self, number: int, body: Node, ends: Sequence[Node]) -> Node:
        """Its node. One that takes a complex body is linear, and gets each part by itself."""
        return body.graph.node(self.name, body, *ends, value=(number,))


class Integral(Binder):
    """As it is written. `calculus.integrals` makes quadratures of it."""

    ends = ("low, high",)
    takes_complex = True

    def evaluations(self, ends: Sequence[Any]) -> int:
        return 16 * 17  # about the first panels of templates/constructs/quadrature.c


class Summation(Binder):
    ends = ("first, last",)
    takes_complex = True

    def evaluations(self, ends: Sequence[Any]) -> int:
        return max(ends[1] - ends[0] + 1, 1)

    def bind(self, number: int, body: Node, ends: Sequence[Node]) -> Node:
        graph, whole = body.graph, range(ends[0].value, ends[1].value + 1)
        if len(whole) * len(walk([body], lambda node: node.args if node.bound else ())) > _MOST_WRITTEN_OUT:
            return graph.node("series", body, body, graph.one, value=(number, whole[0], whole[-1]))
        index = graph.node("bound", value=number)
        return sum((graph.substitute(body, {index: graph.number(k)}) for k in whole), graph.zero)


class Accumulation(Construct):
    """A weighted sum of its first argument over the bound leaf, whose slopes are such sums too.

    The second argument is the body that it is a slope of, or else its own body: those that have the same share a
    loop. The third is how large the slope's variable is, which tells how small an error is of no account.
    """

    internal = True
    is_linear = True

    def _of(self, node: Node, slope: Node, size: Node) -> Node:
        return slope if slope.equals(0) else node.graph.node(self.name, slope, node.args[1], size, value=node.value)

    def gradient(self, sweep: Sweep, node: Node) -> dict[Node, Node]:
        return {leaf: self._of(node, slope, call("Abs", leaf)) for leaf, slope in sweep.of(node.args[0]).items()}

    def q_slope(self, probe: Probe, node: Node) -> Node:
        return self._of(node, probe.slope(node.args[0]), call("Abs", probe.leaf) + call("Abs", probe.h))


class Root(Binder):
    """A node has two ends, which are the same for a guess."""

    ends = ("guess", "low, high")

    def evaluations(self, ends: Sequence[Any]) -> int:
        return 8  # Newton's steps from a fair guess

    def bind(self, number: int, body: Node, ends: Sequence[Node]) -> Node:
        return super().bind(number, body, (ends[0], ends[-1]))

    def gradient(self, sweep: Sweep, node: Node) -> dict[Node, Node]:
        body, unknown = node.args[0], node.graph.node("bound", value=node.value[0])
        fall, slopes = -sweep.along(body, unknown), sweep.of(body)
        return {leaf: node.graph.substitute(slope / fall, {unknown: node}) for leaf, slope in slopes.items()}

    def q_slope(self, probe: Probe, node: Node) -> Node:
        """What the probe adds to the body at the old root, the root's move takes away again."""
        body, unknown = node.args[0], node.graph.node("bound", value=node.value[0])
        change = probe.moved[node] - node
        fall = -probe.along(probe.moved.get(body, body), unknown, change)
        return finite_or(node.graph.substitute(probe.slope(body) / fall, {unknown: node}), change / probe.h)


ENTRIES = [
    # An argument stands for a name until its function is called, or its binder is closed.
    *(Leaf(name) for name in ("argument", "bound", "infinity")),
    # In a quadrature, 1 less the bound leaf, with all its digits.
    Leaf("remaining"),
    Integral("integral", is_linear=True),
    Summation("sum"),
    Root("solve"),
    # Over (0, 1); its value also says whether that stands for an endless range, may hide a peak, and has breaks.
    Accumulation("quadrature"),
    # Over whole numbers; its value also has the first and the last.
    Accumulation("series"),
]
