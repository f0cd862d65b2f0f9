"""A closed form in which the parameters meet the data much as they do in the model, for the search's clues."""

from collections.abc import Sequence

from ..constructs import CONSTRUCTS
from ..constructs.convolutions import Convolution
from ..constructs.nodes import Node, call, walk


def outline(roots: Sequence[Node]) -> list[Node]:
    done: dict[Node, Node] = {}
    for node in walk(roots):
        args = tuple(done[arg] for arg in node.args)
        done[node] = _stand_in(node, args) or (node if args == node.args else node.graph.remake(node, args))
    return [done[root] for root in roots]


def _stand_in(node: Node, args: tuple[Node, ...]) -> Node | None:
    graph = node.graph
    if node.op in ("table", "constants", "entry", "infinity"):
        return graph.one
    if isinstance(CONSTRUCTS[node.op], Convolution):
        return args[0] * args[1]
    if CONSTRUCTS[node.op].takes_tables:
        return call("atan", args[0])
    if node.op not in ("integral", "series", "solve"):
        return None
    typical = graph.number(node.value[1] or 1) if node.op == "series" else (args[1] + args[2]) / 2
    return graph.substitute(
        args[0], {graph.node("bound", value=node.value[0]): graph.one if typical.equals(0) else typical}
    )
