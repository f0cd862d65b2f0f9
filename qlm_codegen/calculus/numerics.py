"""What the C's loops need beside a finished graph: the slope for Newton's method, and the exponentials to convolve."""

from collections.abc import Sequence

from ..constructs.affine import line_in
from ..constructs.nodes import Node, walk
from .derivatives import Derivatives

# A centred convolution looks ahead, and so has no recursion.
_RECURSIVE = ("convolve", "convolve_periodic")


def prepared(roots: Sequence[Node]) -> list[Node]:
    """A root gains its body's slope as a last argument. A convolution with an exponential in a column t becomes a
    "decay" of the other series, t, the rate and the offset. Its value is the kind, and the power of a factor t."""
    done: dict[Node, Node] = {}
    for node in walk(roots):
        graph, args = node.graph, tuple(done[arg] for arg in node.args)
        if node.op == "solve":
            slope = Derivatives().along(args[0], graph.node("bound", value=node.value[0]))
            done[node] = graph.node("solve", *args, slope, value=node.value)
        elif node.op in _RECURSIVE:
            done[node] = _convolution(node.op, *args)
        else:
            done[node] = node if args == node.args else graph.remake(node, args)
    return [done[root] for root in roots]


def _convolution(kind: str, f: Node, g: Node) -> Node:
    graph = f.graph
    for other, kernel in ((f, g), (g, f)):
        decays = {addend: _decay(kind, other, addend) for addend in _addends(kernel)}
        if any(decays.values()):
            rest = sum((addend for addend, decay in decays.items() if not decay), graph.zero)
            total = sum(filter(None, decays.values()), graph.zero)
            return total if rest.equals(0) else total + graph.node(kind, other, rest)
    return graph.node(kind, f, g)


def _addends(root: Node) -> list[Node]:
    """With the factors that are the same in every row multiplied in. Each stands once."""
    addends: dict[Node, Node] = {}
    stack, opened = [(root, root.graph.one)], set()
    while stack:
        node, scale = stack.pop()
        varying = {factor: power for factor, power in node.factors.items() if factor.per_row}
        inner = node.graph.product(1, varying)
        scale *= node.graph.product(node.coefficient, {f: k for f, k in node.factors.items() if f not in varying})
        if inner.op in ("+", "group", "nan_to_zero") and inner not in opened:
            opened.add(inner)
            stack += [(arg, scale) for arg in inner.args]
        else:
            addends[inner] = addends.get(inner, node.graph.zero) + scale
    return [inner * scale for inner, scale in addends.items()]


def _decay(kind: str, other: Node, addend: Node) -> Node | None:
    """The convolution, if the addend is a line in a column times the exponential of another."""
    graph = addend.graph
    growing = [factor for factor, power in addend.factors.items() if factor.op == "exp" and factor.per_row]
    columns = [node for node in walk(growing) if node.op == "column"]
    if len(growing) != 1 or len(columns) != 1:
        return None
    exponent, scale = (
        line_in(part, columns[0], lambda node: node.per_row) for part in (*growing[0].args, addend / growing[0])
    )
    if not (exponent and scale):
        return None
    plain, weighted = (graph.node("decay", other, columns[0], *exponent, value=(kind, power)) for power in (0, 1))
    return scale.intercept * plain + scale.slope * weighted
