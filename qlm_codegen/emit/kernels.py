"""The model's part of the C file: functions that give residuals and slopes for a run of rows."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from ..calculus.derivatives import derivatives
from ..calculus.graph import Graph
from ..calculus.lowering import lower
from ..calculus.q_slopes import q_slopes
from ..constructs.nodes import Node, walk
from .arithmetic import to_machine_operations
from .names import Scope, c_names
from .statements import Statements, math_name

if TYPE_CHECKING:
    from ..model.checked import CheckedModel as Model

_PURPOSES = {
    "slopes": "the prediction, the observation, and the residual's derivative in each parameter",
    "q_slopes": "the prediction, the observation, and the residual's slope towards each probe",
}
_CHEAP = ("+", "-", "*", "neg", "column")


class Kernels(NamedTuple):
    text: str
    # The math templates that the text calls.
    functions: set[str]
    # The most lane variables in one kernel.
    temporaries: int


def kernels(model: "Model", dtype: str, which: Sequence[str]) -> Kernels:
    """The C functions qlm_slopes and qlm_q_slopes, or one of them."""
    made = [_kernel(model, dtype, kind) for kind in which]
    return Kernels(
        "\n".join(kernel.text for kernel in made),
        {name for kernel in made for name in kernel.functions},
        max((kernel.temporaries for kernel in made), default=0),
    )


def _table(model: "Model", kind: str) -> list[list[Node]]:
    """What a kernel stores for each output of a row."""
    graph = Graph()
    outputs = lower(model._definition, graph)
    residuals = [output.residual for output in outputs]
    slopes = q_slopes(residuals) if kind == "q_slopes" else derivatives(residuals)
    n = len(model.parameters)
    return [[*output, *(row.get(j, graph.zero) for j in range(n))] for output, row in zip(outputs, slopes)]


def _kernel(model: "Model", dtype: str, kind: str) -> Kernels:
    roots = to_machine_operations([node for entry in _table(model, kind) for node in entry])
    order, width = walk(roots), len(roots)
    functions = set(filter(None, map(math_name, order)))
    early = _early_exponentials(order) if kind == "slopes" and model._spec.outputs == 1 else []
    if not 0 < len(early) <= width:
        lines, temporaries = _function(model, dtype, kind, roots, width, functions, 0)
        return Kernels(
            "\n".join([f"/* For each row and output: {_PURPOSES[kind]}. */", *lines, ""]), functions, temporaries
        )

    # Each waits in a place of the row, where the main loop reads it as if it were a column.
    graph, columns = roots[0].graph, len(model._spec.inputs)
    done = {node: graph.node("column", value=columns + k) for k, node in enumerate(early)}
    for node in order:
        done.setdefault(node, graph.node(node.op, *(done[arg] for arg in node.args), value=node.value))
    first, _ = _function(model, dtype, "exponents", [node.args[0] for node in early], width, functions, 0)
    main, temporaries = _function(model, dtype, kind, [done[root] for root in roots], width, functions, len(early))
    lines = [
        "/* The arguments of the exponentials. Short loops let the CPU work on more rows at once. */",
        *first,
        f"\n/* For each row and output: {_PURPOSES[kind]}. */",
        *main,
    ]
    return Kernels("\n".join([*lines, ""]), functions, temporaries + len(first))


def _early_exponentials(order: Sequence[Node]) -> list[Node]:
    """Those whose argument is cheap enough to be worked out twice."""
    cheap: set[Node] = set()
    for node in order:
        if not node.per_row or (node.op in _CHEAP and cheap.issuperset(node.args)):
            cheap.add(node)
    return [node for node in order if node.op == "exp" and node.per_row and node.args[0] in cheap]


def _function(
    model: "Model", dtype: str, kind: str, roots: list[Node], width: int, functions: set[str], early: int
) -> tuple[list[str], int]:
    """The lines of a function that stores the roots in rows of this width, and how many variables it has."""
    names = c_names(model)
    scope = Scope([*names.parameters, *names.inputs])
    params, offsets, columns, out, i, row = map(scope.claim, ("params", "offsets", "columns", "out", "i", "row"))
    inputs = {("column", c): (name, f"{columns}[{c}][{i}]") for c, name in enumerate(names.inputs)}
    for k in range(early):
        inputs["column", len(names.inputs) + k] = scope.claim("exp", numbered=True), f"{row}[{k}]"
    for j, name in enumerate(names.parameters):
        inputs["parameter", j] = name, f"{params}[{j}]"
        inputs["offset", j] = scope.claim(f"h_{name}"), f"{offsets}[{j}]"
    body = Statements(roots, inputs, scope, dtype)
    used = {node.op for node in walk(roots)}
    arguments = {"parameter": params, "column": columns} | ({"offset": offsets} if kind == "q_slopes" else {})
    offset = f"const qlm_lane *{offsets}, " if kind == "q_slopes" else ""
    opening = f"{'QLM_INLINE' if kind == 'exponents' else 'QLM_STATIC'} void qlm_{kind}("
    loop = f"    for (size_t {i} = 0; {i} < count; {i}++)"
    lines = [
        f"{opening}const qlm_lane *{params}, {offset}const qlm_loose *const *{columns},",
        f"{' ' * len(opening)}size_t count, qlm_lane *restrict {out})",
        "{",
        *(f"    (void){name};" for op, name in arguments.items() if op not in used),
        *(f"    {line}" for line in body.before),
        *([f"    qlm_exponents({params}, {columns}, count, {out});"] if early else []),
        *(f"{loop} {out}[{i} * {width} + {k}] = qlm_exp({out}[{i} * {width} + {k}]);" for k in range(early)),
        f"{loop} {{",
        f"        qlm_lane *const {row} = {out} + {i} * {width};",
        *(f"        {line}" for line in body.inside),
        *(f"        {row}[{place}] = {body.lane(root)};" for place, root in enumerate(roots)),
        "    }",
        "}",
    ]
    return lines, len(body.before) + len(body.inside)
