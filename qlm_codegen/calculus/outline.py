"""A closed form in which the parameters meet the data much as they do in the model, for the search's clues."""

from collections.abc import Sequence

from ..constructs import CONSTRUCTS
from ..constructs.convolutions import Convolution
from ..constructs.nodes import Node, call, walk


def outline(roots: Sequence[Node]) -> list[Node]:
    done: dict[Node, Node] = {}
    order = walk(roots)
    # A wave that is integrated over is washed out, so it leaves no line in a spectrum. It only sets a scale.
    washed = {node for each in order if each.op == "integral" for node in walk(each.args) if node.bound}
    for node in order:
        args = tuple(done[arg] for arg in node.args)
        if node in washed and node.op in ("sin", "cos"):
            done[node] = call("atan", *args)
            continue
        done[node] = _stand_in(node, args) or (node if args == node.args else node.graph.remake(node, args))
    return [done[root] for root in roots]


def _stand_in(node: Node, args: tuple[Node, ...]) -> Node | None:
    graph = node.graph
    if node.op in ("table", "constants", "entry", "infinity"):
        return graph.one
    if isinstance(CONSTRUCTS[node.op], Convolution):
        return args[0] * args[1]
    if node.op == "impulses" and node.args[2].op == "constants":
        return call("atan", args[0]) * max(map(abs, node.args[2].value))
    if CONSTRUCTS[node.op].takes_tables or node.op == "impulse":
        return call("atan", args[0])
    if node.op not in ("integral", "series", "solve"):
        return None
    typical = graph.number(node.value[1] or 1) if node.op == "series" else (args[1] + args[2]) / 2
    return graph.substitute(
        args[0], {graph.node("bound", value=node.value[0]): graph.one if typical.equals(0) else typical}
    )
