"""From a model's terms to every graph that its C is printed from."""

from collections.abc import Collection
from typing import NamedTuple

from ..constructs.nodes import Node
from ..model.definition import Definition
from ..model.settling import evaluations
from ..runtime.spec import Spec
from .derivatives import derivatives
from .equations import Equations, equations, through_states
from .graph import Graph
from .guesses import Plan, plan
from .lowering import lower
from .numerics import prepared
from .q_slopes import q_slopes
from .repeats import Repeat, split

# For each output of a row: the prediction, the observation, and a slope for each parameter.
Table = list[list[Node]]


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
    equations: Equations | None


def analyse(definition: Definition, parts: Collection[str]) -> Graphs:
    """`parts` may ask for "q" and "search"."""
    rest, repeats = split(definition)

    def rows(with_q: bool) -> Rows:
        return Rows(_table(rest, with_q), [(each, _table(each.definition, with_q)) for each in repeats])

    return Graphs(
        definition.spec,
        rows(False),
        rows(True) if "q" in parts else None,
        plan(definition) if "search" in parts else None,
        evaluations(definition.terms),
        equations(definition, "q" in parts) if definition.spec.states else None,
    )


def _table(definition: Definition, with_q: bool) -> Table:
    graph, spec = Graph(), definition.spec
    outputs = lower(definition, graph)
    if spec.states:
        table = through_states(definition, outputs, with_q)
    else:
        slopes = (q_slopes if with_q else derivatives)([output.residual for output in outputs])
        places = range(len(spec.parameters))
        table = [[*output, *(row.get(j, graph.zero) for j in places)] for output, row in zip(outputs, slopes)]
    return list(map(prepared, table)) if spec.loops else table
