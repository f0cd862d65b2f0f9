"""The C loop of an integral, a sum or a root, around the statements of its bodies."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..constructs.nodes import Node

# In lanes, as in templates/constructs: a quadrature, each of its components, and a root's finder.
_QUADRATURE, _COMPONENT, _FINDER = 50, 24, 20
# For each kind of loop: the template that it needs, and what its results are named after.
KINDS = {"quadrature": ("quadrature", "integral"), "series": (None, "series"), "solve": ("finder", "root")}
_TRAITS = ("QLM_ENDLESS", "QLM_WARY", "QLM_BROKEN")


class Loop(NamedTuple):
    """The bodies' statements go between `opening` and `closing`, this many levels in."""

    bodies: Sequence[Node]
    opening: list[str]
    depth: int
    # The value of each bound leaf.
    leaves: dict[str, str]
    # What takes the bodies' values, with a {} for each.
    taking: list[str]
    closing: list[str]
    # For each member, where its result is.
    results: list[str]
    lanes: int


def key(node: Node) -> object:
    """The same for all the members of one loop."""
    return node if node.op == "solve" else (node.op, node.args[1], node.value)


def loop(
    members: Sequence[Node], name: str, claim: Callable[[str], str], lane: Callable[[Node], str], pass_: str
) -> Loop:
    """`claim` gives a new identifier, and `lane` the text of a node that has been worked out."""
    first = members[0]
    if first.op == "solve":
        body, low, high, slope = first.args
        start = f"qlm_open_finder(&{name}, {pass_}, {lane(low)}, {lane(high)}, {int(low is not high)});"
        taking, closing = [f"qlm_take_value(&{name}, {{}}, {{}});"], [f"}} while (!qlm_is_over(&{name}));"]
        opening = [f"qlm_finder {name};", start, "do {"]
        return Loop([body, slope], opening, 1, {"bound": f"{name}.at"}, taking, closing, [f"{name}.root"], _FINDER)

    # The value comes first, as the slopes' errors are weighed against it.
    sizes = {first.args[1]: first.graph.one} | {member.args[0]: member.args[2] for member in members}
    bodies, count, index = list(sizes), len(sizes), claim("k")
    places = [bodies.index(member.args[0]) for member in members]
    if first.op == "series":
        opening = [f"qlm_lane {name}[{count}] = {{{', '.join(['qlm_splat(0)'] * count)}}};"]
        opening.append(f"for (long {index} = {first.value[1]}L; {index} <= {first.value[2]}L; {index}++) {{")
        taking, results = [f"{name}[{k}] += {{}};" for k in range(count)], [f"{name}[{k}]" for k in places]
        return Loop(bodies, opening, 1, {"bound": f"qlm_splat((qlm_real){index})"}, taking, ["}"], results, count)

    rule, traits = claim("rule"), " | ".join(trait for trait, holds in zip(_TRAITS, first.value[1:]) if holds)
    opening = [
        f"qlm_component {name}[{count}];",
        f"qlm_quadrature {rule};",
        *(f"{name}[{k}].size = {lane(size)};" for k, size in enumerate(sizes.values())),
        f"qlm_open_quadrature(&{rule}, {pass_}, {name}, {count}, {traits or 0});",
        "do {",
        f"    for (int {index} = 0; {index} < QLM_NODES; {index}++) {{",
    ]
    leaves = {"bound": f"{rule}.place[{rule}.half][{index}]", "remaining": f"{rule}.place[!{rule}.half][{index}]"}
    taking, closing = (
        [f"{name}[{k}].f[{index}] = {{}};" for k in range(count)],
        ["    }", f"}} while (qlm_take_panel(&{rule}));"],
    )
    results = [f"{name}[{k}].total" for k in places]
    return Loop(bodies, opening, 2, leaves, taking, closing, results, _QUADRATURE + count * _COMPONENT)
