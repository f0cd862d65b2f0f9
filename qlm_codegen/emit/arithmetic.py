"""Turns products into as few two-operand multiplications and divisions as we can find."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import combinations

from ..constructs.nodes import Node, walk
from ..constructs.secants import log_of_base


def to_machine_operations(roots: Sequence[Node]) -> list[Node]:
    """The same values from + - * / neg and functions alone."""
    # Each node that is not a machine operation, with the expression that stands in for it.
    stand_ins: dict[Node, Node] = {}
    operands: dict[Node, list[Node]] = {}

    def expand(node: Node) -> Sequence[Node]:
        if node.op == "product":
            operands[node] = _operands(node)
            return operands[node]
        stand_in = _stand_in(node)
        if stand_in is node:
            return node.args
        stand_ins[node] = stand_in
        return [stand_in]

    walk(roots, expand)
    _share_pairs(list(operands.values()))
    for product, items in operands.items():
        stand_ins[product] = _multiply(items, negate=_is_bare_negative(product))

    done: dict[Node, Node] = {}
    for node in walk(roots, lambda node: [stand_ins[node]] if node in stand_ins else node.args):
        if node in stand_ins:
            done[node] = done[stand_ins[node]]
        else:
            done[node] = node.graph.node(node.op, *(done[arg] for arg in node.args), value=node.value)
    return _divide_directly([done[root] for root in roots])


def _stand_in(node: Node) -> Node:
    graph, args = node.graph, node.args
    if node.op == "group":
        return args[0]
    if node.op == "+":
        a, b = args if args[1].coefficient < 0 else args[::-1]
        if b.coefficient < 0:
            return graph.node("-", a, -b)
    if node.op == "pow" and args[1].parameters and args[0].op != "number":
        # The slope in the exponent needs this logarithm too.
        return graph.node("power", *args, log_of_base(args[0]))
    return node


def _scale(product: Node) -> Node:
    """The part of a product that can be worked out earlier than the rest."""
    factors = product.factors.items() if product.per_row else ()
    return product.graph.product(product.coefficient, {f: k for f, k in factors if not f.per_row})


def _is_bare_negative(product: Node) -> bool:
    return _scale(product).equals(-1)


def _operands(product: Node) -> list[Node]:
    graph, scale = product.graph, _scale(product)
    items = [] if scale.equals(1) or scale.equals(-1) else [scale]
    for factor, power in product.factors.items():
        if factor.per_row == product.per_row:
            item = factor if power > 0 else graph.node("/", graph.one, factor)
            count = abs(power)
            while count > 2:
                items += [item] * (count % 2)
                item, count = graph.node("*", item, item), count // 2
            items += [item] * count
    return items


def _pairs(items: list[Node]) -> dict[tuple[int, int], None]:
    return dict.fromkeys(combinations(sorted(item.index for item in items), 2))


def _share_pairs(products: list[list[Node]]) -> None:
    """Multiply first the pair of operands that most products have in common, again and again."""
    if not products:
        return
    graph = products[0][0].graph
    holders: dict[tuple[int, int], set[int]] = defaultdict(set)
    for place, items in enumerate(products):
        for pair in _pairs(items):
            holders[pair].add(place)

    def rank(pair: tuple[int, int]) -> tuple[int, int, tuple[int, int]]:
        # Among equals, a pair that is a whole product has to be multiplied anyway.
        return -len(holders[pair]), min(len(products[place]) for place in holders[pair]), pair

    queue = sorted(rank(pair) for pair in holders if len(holders[pair]) > 1)
    while queue:
        count, _, pair = heapq.heappop(queue)
        if len(holders[pair]) != -count:
            if len(holders[pair]) > 1:
                heapq.heappush(queue, rank(pair))
            continue
        a, b = (graph.nodes[index] for index in pair)
        both = graph.node("*", a, b)
        fresh: dict[tuple[int, int], None] = {}
        for place in sorted(holders[pair]):
            items = products[place]
            for old in _pairs(items):
                holders[old].discard(place)
            items.remove(a)
            items.remove(b)
            items.append(both)
            for new in _pairs(items):
                holders[new].add(place)
                if both.index in new:
                    fresh[new] = None
        for new in fresh:
            if len(holders[new]) > 1:
                heapq.heappush(queue, rank(new))


def _multiply(items: list[Node], negate: bool) -> Node:
    graph = items[0].graph
    result, *rest = sorted(items, key=lambda item: (_is_reciprocal(item), item.per_row, item.op != "number"))
    for item in rest:
        result = graph.node("*", result, item)
    return graph.node("neg", result) if negate else result


def _is_reciprocal(node: Node) -> bool:
    return node.op == "/" and node.args[0].equals(1)


def _divide_directly(roots: list[Node]) -> list[Node]:
    """a*(1/b) becomes a/b where nothing else uses the reciprocal, and it cannot leave the loop."""
    order = walk(roots)
    uses = Counter([*roots, *(arg for node in order for arg in node.args)])
    done: dict[Node, Node] = {}
    for node in order:
        graph, args = node.graph, [done[arg] for arg in node.args]
        done[node] = graph.node(node.op, *args, value=node.value)
        if node.op == "*":
            for place in (1, 0):
                arg = node.args[place]
                if _is_reciprocal(arg) and uses[arg] == 1 and arg.per_row == node.per_row:
                    done[node] = graph.node("/", args[1 - place], args[place].args[1])
                    break
    return [done[root] for root in roots]
