"""From a model's terms to every graph that its C is printed from."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from ..constructs.nodes import Node
from ..model.definition import Definition
from ..model.settling import evaluations
from ..runtime.spec import Spec
from .derivatives import derivatives
from .graph import Graph
from .guesses import Plan, plan
from .lowering import lower
from .numerics import prepared
from .q_slopes import q_slopes
from .repeats import Repeat, split

# For each output of a row: the prediction, the observation, and a slope for each parameter.
Table = list[list[Node]]
_Differentiate = Callable[[Sequence[Node]], list[dict[int, Node]]]


class Rows(NamedTuple):
    """A model's table is this one, plus that of each repeated term at each of its places."""

    table: Table
    repeats: list[tuple[Repeat, Table]]


class Graphs(NamedTuple):
    spec: Spec
    slopes: Rows
    q_slopes: Rows | None
    guesses: Plan | None
    # About how many closed forms a row is worth.
    evaluations: int


def analyse(definition: Definition, parts: Collection[str]) -> Graphs:
    """`parts` may ask for "q" and "search"."""
    rest, repeats = split(definition)

    def rows(differentiate: _Differentiate) -> Rows:
        return Rows(_table(rest, differentiate), [(each, _table(each.definition, differentiate)) for each in repeats])

    return Graphs(
        definition.spec,
        rows(derivatives),
        rows(q_slopes) if "q" in parts else None,
        plan(definition) if "search" in parts else None,
        evaluations(definition.terms),
    )


def _table(definition: Definition, differentiate: _Differentiate) -> Table:
    graph, n = Graph(), len(definition.spec.parameters)
    outputs = lower(definition, graph)
    slopes = differentiate([output.residual for output in outputs])
    table = [[*output, *(row.get(j, graph.zero) for j in range(n))] for output, row in zip(outputs, slopes)]
    return list(map(prepared, table)) if definition.spec.loops else table
