"""From a model's terms to every graph that its C is printed from."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from ..constructs.nodes import Node
from ..model.definition import Definition
from ..runtime.spec import Spec
from .derivatives import derivatives
from .graph import Graph
from .guesses import Plan, plan
from .lowering import lower
from .q_slopes import q_slopes

# For each output of a row: the prediction, the observation, and a slope for each parameter.
Table = list[list[Node]]


class Graphs(NamedTuple):
    spec: Spec
    slopes: Table
    q_slopes: Table | None
    guesses: Plan | None


def analyse(definition: Definition, parts: Collection[str]) -> Graphs:
    """`parts` may ask for "q" and "search"."""
    return Graphs(
        definition.spec,
        _table(definition, derivatives),
        _table(definition, q_slopes) if "q" in parts else None,
        plan(definition) if "search" in parts else None,
    )


def _table(definition: Definition, differentiate: Callable[[Sequence[Node]], list[dict[int, Node]]]) -> Table:
    graph, n = Graph(), len(definition.spec.parameters)
    outputs = lower(definition, graph)
    slopes = differentiate([output.residual for output in outputs])
    return [[*output, *(row.get(j, graph.zero) for j in range(n))] for output, row in zip(outputs, slopes)]
