"""From a model's terms to every graph that its C is printed from."""

from collections.abc import Collection
from typing import NamedTuple

from ..constructs.nodes import Node
from ..model.definition import Definition
from ..model.settling import evaluations
from ..runtime.abi.kernels import UNCERTAIN
from ..runtime.spec import Spec
from .derivatives import derivatives
from .equations import Equations, equations, through_states
from .graph import Graph, replaced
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


class Leans(NamedTuple):
    """For errors in x: the places of those columns, and a table whose slopes are in them."""

    columns: list[int]
    table: Table


class Graphs(NamedTuple):
    spec: Spec
    slopes: Rows
    q_slopes: Rows | None
    guesses: Plan | None
    # About how many closed forms a row is worth.
    evaluations: int
    equations: Equations | None
    leans: Leans | None


def analyse(definition: Definition, parts: Collection[str]) -> Graphs:
    """`parts` may ask for "q" and "search", and name columns that have errors."""
    uncertain = [c for c, (name, _) in enumerate(definition.spec.inputs) if UNCERTAIN + name in parts]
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
        _leans(definition, uncertain) if uncertain else None,
    )


def _leans(definition: Definition, columns: list[int]) -> Leans:
    """While the slopes are taken, each of the columns is a state: a leaf that has slopes, and differs by row."""
    graph, spec = Graph(), definition.spec
    states = {c: graph.node("state", value=len(spec.parameters) + k) for k, c in enumerate(columns)}
    outputs = lower(definition, graph, leaves={spec.inputs[c][0]: state for c, state in states.items()})
    own = {state: graph.node("column", value=c) for c, state in states.items()}
    table = [
        replaced([*output, *(row.get(state.value, graph.zero) for state in own)], own)
        for output, row in zip(outputs, derivatives([output.residual for output in outputs]))
    ]
    return Leans(columns, list(map(prepared, table)) if spec.loops else table)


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
