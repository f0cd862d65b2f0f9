"""The model's side of the seam: functions that give values and slopes for a run of rows."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from ..calculus.analysis import Table
from ..constructs.nodes import Node, walk
from ..runtime.spec import Spec
from .arithmetic import to_machine_operations
from .names import Scope, c_names
from .statements import Statements, math_name

_PURPOSES = {
    "values": "For each row and output: the prediction and the observation.",
    "exponents": "The arguments of the exponentials. Short loops let the CPU work on more rows at once.",
    "slopes": "For each row and output: the prediction, the observation, and the residual's derivatives.",
    "q_slopes": "For each row and output: the prediction, the observation, and the residual's q-slopes.",
}
_CHEAP = ("+", "-", "*", "neg", "column")
# A model with more calls than this does not inline them. GCC's time would grow as their square, and be 13 s for 300.
_MOST_INLINED = 200


class Kernels(NamedTuple):
    text: str
    # The math templates that the text calls.
    functions: set[str]
    # The most lane variables in one kernel.
    temporaries: int


def values_and_slopes(spec: Spec, dtype: str, table: Table) -> Kernels:
    """qlm_values and qlm_slopes. Both work out the values by the same operations."""
    roots = to_machine_operations([node for entry in table for node in entry])
    order, width = walk(roots), len(roots)
    sides = _sides(roots, table)
    function = partial(_function, spec, dtype, _is_large(sides))
    made = [function("values", sides, len(sides))]
    early = _early_exponentials(order) if spec.outputs == 1 else []
    if 0 < len(early) <= width:
        # Each waits in a place of the row, where the main loop reads it as if it were a column.
        graph = roots[0].graph
        done = {node: graph.node("column", value=len(spec.inputs) + k) for k, node in enumerate(early)}
        for node in order:
            done.setdefault(node, graph.node(node.op, *(done[arg] for arg in node.args), value=node.value))
        made.append(function("exponents", [node.args[0] for node in early], width))
        made.append(function("slopes", [done[root] for root in roots], width, len(early)))
    else:
        made.append(function("slopes", roots, width))
    text = "\n".join(kernel.text for kernel in made)
    return Kernels(text, math_names(order), sum(kernel.temporaries for kernel in made[1:]))


def q_slopes(spec: Spec, dtype: str, table: Table) -> Kernels:
    roots = to_machine_operations([node for entry in table for node in entry])
    return _function(spec, dtype, _is_large(_sides(roots, table)), "q_slopes", roots, len(roots))


def math_names(nodes: Iterable[Node]) -> set[str]:
    return set(filter(None, map(math_name, nodes)))


def _sides(roots: Sequence[Node], table: Table) -> list[Node]:
    """Each output's prediction and observation, without its slopes."""
    return [root for place, root in enumerate(roots) if place % len(table[0]) < 2]


def _is_large(sides: Sequence[Node]) -> bool:
    """By the values alone, so that all the kernels agree, and round them alike."""
    return sum(bool(math_name(node)) for node in walk(sides)) > _MOST_INLINED


def _early_exponentials(order: Sequence[Node]) -> list[Node]:
    """Those whose argument is cheap enough to be worked out twice."""
    cheap: set[Node] = set()
    for node in order:
        if not node.per_row or (node.op in _CHEAP and cheap.issuperset(node.args)):
            cheap.add(node)
    return [node for node in order if node.op == "exp" and node.per_row and node.args[0] in cheap]


def _function(spec: Spec, dtype: str, large: bool, kind: str, roots: list[Node], width: int, early: int = 0) -> Kernels:
    """A function that stores the roots in rows of this width."""
    names = c_names(spec)
    scope = Scope([*names.parameters, *names.inputs])
    pass_, columns, out, i, row = map(scope.claim, ("pass", "columns", "out", "i", "row"))
    inputs = {("column", c): (name, f"{columns}[{c}][{i}]") for c, name in enumerate(names.inputs)}
    for k in range(early):
        inputs["column", len(names.inputs) + k] = scope.claim("exp", numbered=True), f"{row}[{k}]"
    for j, name in enumerate(names.parameters):
        inputs["parameter", j] = name, f"{pass_}->x[{j}]"
        inputs["offset", j] = scope.claim(f"h_{name}"), f"{pass_}->h[{j}]"
    prefix = f"qlm_{kind}_" if large else "qlm_"
    body = Statements(roots, inputs, scope, dtype, prefix)
    used = {node.op for node in body.order}
    opening = f"{'QLM_INLINE' if kind == 'exponents' else 'QLM_ENTRY'} void qlm_{kind}("
    loop = f"    for (size_t {i} = 0; {i} < count; {i}++)"
    lines = [
        *(_out_of_line(body.order, prefix) if large else []),
        f"/* {_PURPOSES[kind]} */",
        f"{opening}const qlm_pass *{pass_}, const qlm_loose *const *{columns},",
        f"{' ' * len(opening)}size_t count, qlm_lane *restrict {out})",
        "{",
        *(f"    (void){name};" for op, name in (("parameter", pass_), ("column", columns)) if op not in used),
        *(f"    {line}" for line in body.before),
        *([f"    qlm_exponents({pass_}, {columns}, count, {out});"] if early else []),
        *(f"{loop} {out}[{i} * {width} + {k}] = qlm_exp({out}[{i} * {width} + {k}]);" for k in range(early)),
        f"{loop} {{",
        f"        qlm_lane *const {row} = {out} + {i} * {width};",
        *(f"        {line}" for line in body.inside),
        *(f"        {row}[{place}] = {body.lane(root)};" for place, root in enumerate(roots)),
        "    }",
        "}\n",
    ]
    return Kernels("\n".join(lines), math_names(body.order), len(body.before) + len(body.inside))


def _out_of_line(nodes: Iterable[Node], prefix: str) -> Iterator[str]:
    for name, count in {math_name(node): len(node.args) for node in nodes if math_name(node)}.items():
        arguments = [f"x{k}" for k in range(count)]
        declared = ", ".join(f"qlm_lane {argument}" for argument in arguments)
        yield f"QLM_STATIC qlm_lane {prefix}{name}({declared}) {{ return qlm_{name}({', '.join(arguments)}); }}\n"
