"""Plans a kernel's convolutions. They are made at the start of a pass, and the rows then read them as columns."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ..constructs.convolutions import KINDS
from ..constructs.nodes import Node, walk
from ..runtime.spec import Spec

# The workspace has so many lanes for each row beside the series: 2 for spare series, 2 for a whole product, and 6 for
# a transform of up to a quarter more rows. The rest is for rounding those up.
ROOM_LANES, SPARE_LANES = 10, 96


class Stage(NamedTuple):
    # The series to work out row by row, which go in order from `first` on.
    operands: list[Node]
    first: int
    # The rate and the offset of each exponential.
    exponents: list[Node]
    # The statements that then convolve them.
    calls: list[str]


class Series(NamedTuple):
    stages: list[Stage]
    # The kernel's roots, with columns in place of convolutions.
    roots: list[Node]
    # The series that follow the model's own columns.
    kept: int


def plan(roots: Sequence[Node], columns: int) -> Series:
    """A convolution of another waits for a later stage."""
    order = walk(roots)
    depths: dict[Node, int] = {}
    for node in order:
        depths[node] = max((depths[arg] for arg in node.args), default=0) + _convolves(node)
    graph, places, stages = roots[0].graph, {node: node.value for node in order if node.op == "column"}, []
    read = len(places)

    def place(node: Node) -> int:
        return places.setdefault(node, columns + len(places) - read)

    def reading(nodes: Sequence[Node]) -> list[Node]:
        done = {node: graph.node("column", value=at) for node, at in places.items() if _convolves(node)}
        for node in walk(nodes, lambda node: () if node in done else node.args):
            done.setdefault(node, graph.node(node.op, *(done.get(arg, arg) for arg in node.args), value=node.value))
        return [done[node] for node in nodes]

    for depth in range(1, max(depths.values()) + 1):
        made = [node for node in order if _convolves(node) and depths[node] == depth]
        uses = Counter(arg for node in made for arg in node.args[:2])
        operands = [arg for arg in uses if arg not in places]
        first = min(map(place, operands), default=0)
        decays = list(dict.fromkeys((node.value[0], node.args) for node in made if node.op == "decay"))
        stage = Stage(reading(operands), first, reading([part for _, args in decays for part in args[2:]]), [])
        for k, (kind, args) in enumerate(decays):
            outs = [place(graph.node("decay", *args, value=(kind, power))) for power in (0, 1)]
            numbers = ", ".join(map(str, [*map(place, args[:2]), *outs]))
            stage.calls.append(f"qlm_decay(&s, QLM_{kind.upper()}, exponents + {2 * k}, {numbers});")
        for kind in KINDS:
            # The operand with more uses goes first, as its spectrum is kept from one to the next.
            pairs = [(sorted(node.args, key=lambda arg: -uses[arg]), node) for node in made if node.op == kind]
            if jobs := sorted((*map(place, args), place(node)) for args, node in pairs):
                table = ", ".join("{" + ", ".join(map(str, job)) + "}" for job in jobs)
                stage.calls.append(f"static const qlm_pair {kind}_{depth}[] = {{{table}}};")
                stage.calls.append(f"qlm_convolve(&s, QLM_{kind.upper()}, {kind}_{depth}, {len(jobs)}, ~0u);")
        stages.append(stage)
    return Series(stages, reading(roots), len(places) - read)


def feeds(spec: Spec) -> str:
    """The columns that convolutions read, as a list in C."""
    places = [str(c) for c, (name, _) in enumerate(spec.inputs) if name in spec.feeds]
    return "{" + ", ".join([*places, "QLM_COLUMNS"]) + "}"


def _convolves(node: Node) -> bool:
    return node.op in KINDS or node.op == "decay"
