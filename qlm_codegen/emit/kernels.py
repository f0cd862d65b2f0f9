"""The model's part of the C file: functions that give residuals and slopes for a run of rows."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from ..calculus.derivatives import derivatives
from ..calculus.graph import Graph, Node, walk
from ..calculus.lowering import lower
from ..calculus.q_slopes import q_slopes
from .arithmetic import to_machine_operations
from .names import Scope, c_names
from .statements import Statements, math_name

if TYPE_CHECKING:
    from .._model import Model

_PURPOSES = {
    "values": "the prediction and the observation",
    "slopes": "the prediction, the observation, and the residual's derivative in each parameter",
    "q_slopes": "the prediction, the observation, and the residual's slope towards each probe",
}


class Kernels(NamedTuple):
    text: str
    # The math templates that the text calls.
    functions: set[str]
    # The most lane variables in one kernel.
    temporaries: int


def kernels(model: "Model", dtype: str, which: Sequence[str]) -> Kernels:
    """The C functions qlm_values, qlm_slopes and qlm_q_slopes, or some of them."""
    made = [_kernel(model, dtype, kind) for kind in which]
    return Kernels(
        "\n".join(kernel.text for kernel in made),
        {name for kernel in made for name in kernel.functions},
        max((kernel.temporaries for kernel in made), default=0),
    )


def table(model: "Model", kind: str) -> list[list[Node]]:
    """What a kernel stores for each output of a row."""
    graph = Graph()
    outputs = lower(model._definition, graph)
    if kind == "values":
        return [list(output) for output in outputs]
    residuals = [output.residual for output in outputs]
    slopes = q_slopes(residuals) if kind == "q_slopes" else derivatives(residuals)
    n = len(model.parameters)
    return [[*output, *(row.get(j, graph.zero) for j in range(n))] for output, row in zip(outputs, slopes)]


def _kernel(model: "Model", dtype: str, kind: str) -> Kernels:
    names = c_names(model)
    scope = Scope([*names.parameters, *names.inputs])
    params, offsets, columns, out, i, row = map(scope.claim, ("params", "offsets", "columns", "out", "i", "row"))
    inputs = {("column", c): (name, f"{columns}[{c}][{i}]") for c, name in enumerate(names.inputs)}
    for j, name in enumerate(names.parameters):
        inputs["parameter", j] = name, f"{params}[{j}]"
        inputs["offset", j] = scope.claim(f"h_{name}"), f"{offsets}[{j}]"
    entries = table(model, kind)
    roots = to_machine_operations([node for entry in entries for node in entry])
    order = walk(roots)
    functions = set(filter(None, map(math_name, order)))
    body = Statements(roots, inputs, scope, dtype, {name: f"qlm_{name}" for name in functions})
    used = {node.op for node in order}
    arguments = {"parameter": params, "column": columns} | ({"offset": offsets} if kind == "q_slopes" else {})
    offset = f"const qlm_lane *{offsets}, " if kind == "q_slopes" else ""
    opening = f"QLM_STATIC void qlm_{kind}("
    lines = [
        f"/* For each row and output: {_PURPOSES[kind]}. */",
        f"{opening}const qlm_lane *{params}, {offset}const qlm_loose *const *{columns},",
        f"{' ' * len(opening)}size_t count, qlm_lane *restrict {out})",
        "{",
        *(f"    (void){name};" for op, name in arguments.items() if op not in used),
        *(f"    {line}" for line in body.before),
        f"    for (size_t {i} = 0; {i} < count; {i}++) {{",
        *(f"        {line}" for line in body.inside),
        f"        qlm_lane *const {row} = {out} + {i} * {len(roots)};",
        *(f"        {row}[{place}] = {body.lane(root)};" for place, root in enumerate(roots)),
        "    }",
        "}",
    ]
    return Kernels("\n".join(lines) + "\n", functions, len(body.before) + len(body.inside))
