"""Finds the summands that a search can place one at a time, such as the peaks of a spectrum or the tones of a chord."""

from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import combinations
from operator import or_
from typing import NamedTuple

from ..constructs.nodes import Node, walk
from .linearity import members


class Summand(NamedTuple):
    """Each has a bit for each parameter."""

    own: int
    # Those of its own that switch it off when they are 0.
    heights: int
    # Those that it has in common with the rest of the model.
    shared: int


def summands(predictions: Sequence[Node], anchors: int, linear: int) -> list[Summand]:
    """Of the model's longest sum of features, which may lie within a product or a function.

    `anchors` are the parameters that say where a feature is. Addends with the same ones, as harmonics have, are one.
    """
    best = _grouped(predictions, anchors)
    inner = {arg: None for node in walk(predictions) if node.op != "+" for arg in node.args if arg.op == "+"}
    for groups in (_grouped([node], anchors) for node in inner):
        # The two squares in the exponent of a spot are not features.
        if len(groups) > max(len(best), 1) and len(set(map(_columns, groups))) == 1:
            heights = (_summand(predictions, group, linear).heights & ~anchors for group in groups)
            best = groups if all(heights) else best
    if [*map(len, best)] == [1]:
        best = [_ripple(predictions, best[0][0], anchors, linear) or best[0]]
    return [_summand(predictions, group, linear) for group in best]


def is_one_sine(predictions: Sequence[Node], j: int) -> bool:
    """Whether parameter j gives the model a single line in its spectrum, with no harmonics or sidebands."""
    angles, waves = set(), set()
    for node in walk(predictions):
        inner = [arg for arg in node.args if arg in waves]
        if node.op in ("sin", "cos") and node.per_row:
            waves.add(node)
            angles |= set(node.args) if node.parameters >> j & 1 else set()
        elif inner:
            waves.add(node)
        is_linear = node.op in ("+", "group") or (node.op == "product" and [*map(node.factors.get, inner)] == [1])
        if (node.op in ("tan", "Mod") or (inner and not is_linear)) and node.parameters >> j & 1:
            return False
    return len(angles) == 1


def _union(bits: Iterable[int]) -> int:
    return reduce(or_, bits, 0)


def _is_sum(node: Node) -> bool:
    return node.op == "+" or (node.op == "product" and node.value[1] == (1,) and node.args[0].op == "+")


def _addends(roots: Sequence[Node]) -> list[Node]:
    return [node for node in walk(roots, lambda node: node.args if _is_sum(node) else ()) if not _is_sum(node)]


def _grouped(roots: Sequence[Node], anchors: int) -> list[list[Node]]:
    addends = [node for node in _addends(roots) if node.per_row and node.parameters & anchors]
    # One that goes with two others that never meet, as the splitting of many doublets does, anchors neither.
    for a, b in combinations({node.parameters & anchors for node in addends}, 2):
        anchors &= ~(a & b) if a & ~b and b & ~a else anchors
    groups: dict[int, list[Node]] = {}
    for node in addends:
        if own := node.parameters & anchors:
            met = [bits for bits in groups if bits & own]
            groups[_union([own, *met])] = [other for bits in met for other in groups.pop(bits)] + [node]
    return [groups[bits] for bits in sorted(groups, key=lambda bits: bits & -bits)]


def _ripple(predictions: Sequence[Node], addend: Node, anchors: int, linear: int) -> list[Node] | None:
    """In a*exp(-k*x)*(1 + b*cos(w*x)), the feature is b*cos(w*x), and the rest is a base for it to lie on."""
    factor, *others = (factor for factor in addend.factors if factor.parameters & anchors)
    if others or addend.factors[factor] != 1 or all(part.parameters & anchors for part in _addends([factor])):
        return None
    groups = _grouped([factor], anchors)
    return groups[0] if len(groups) == 1 and _summand(predictions, groups[0], linear).heights & ~anchors else None


def _columns(group: Sequence[Node]) -> frozenset[Node]:
    return frozenset(node for node in walk(group) if node.op == "column")


def _summand(predictions: Sequence[Node], group: Sequence[Node], linear: int) -> Summand:
    inside = _union(node.parameters for node in group)
    rest = walk(predictions, lambda node: () if node in group else [a for a in node.args if a.parameters & inside])
    own = inside & ~_union(node.parameters for node in rest if node.op == "parameter")
    heights = [_heights(node, own, linear) for node in group]
    return Summand(own, _union(heights) if all(heights) else 0, inside & ~own)


def _heights(addend: Node, own: int, linear: int) -> int:
    if addend.parameters & own & linear:
        return addend.parameters & own & linear
    bare = _union(factor.parameters for factor, k in addend.factors.items() if factor.op == "parameter" and k == 1)
    within = _union(factor.parameters for factor in addend.factors if factor.op != "parameter")
    return _union(1 << j for j in members(bare & own & ~within)[:1])
