"""The header and source for embedding: only the parts that are asked for, under names of the model's own."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from ..runtime.abi import vocabulary
from . import declarations, memory, pruning
from .code import Code
from .columns import Column, tables_of
from .facts import facts
from .features import NEEDED_TO_SHARE, left_out, needed_by, switches
from .names import c_names, comment
from .parts import Part, Parts, joined
from .resources import read, render
from .series import SPARE_LANES
from .stack import Shape

# Set on the compiler's command line, for all the models of a program.
_FLAGS = {"QLM_MAX_LANE_BYTES", "QLM_GENERIC_LANE_BYTES", "QLM_WALKS"}
_SCALAR = {"QLM_VECTOR_BYTES": 0, "QLM_LANES": 1, "QLM_IS_TILED": 0, "QLM_X86": None, "QLM_AVX512": None}


def library(code: Code, features: Collection[str], columns: Sequence[Column]) -> dict[str, str]:
    name, features = code.spec.name, {*features, *needed_by(code.spec)}
    if any(column.is_converted for column in columns):
        features = {*features, "columns"}
    if NEEDED_TO_SHARE.issubset(features):
        features = {*features, "shared"}
    fields = [field for column in columns for field in column.fields]
    fields += [field for table in tables_of(code.spec, columns) for field in table.fields]
    plan, values = memory.plan(code.shape, features), _template_values(code, features, columns)
    header = _header(code, features, plan, fields, values)
    body = _pruned(_source(code, features, plan, fields, values), code.shape, features)
    public = set(re.findall(rf"(?i)\b{name}_\w+", header))  # which look private if the name begins with qlm_
    opening = "".join(f"/* {line} */\n" for line in values["formula"]) + f'\n#include "{name}.h"\n\n'
    return {f"{name}.h": header, f"{name}.c": opening + _prefixed(body, name, keep=public).rstrip() + "\n"}


def _template_values(code: Code, features: Collection[str], columns: Sequence[Column]) -> dict[str, Any]:
    spec = code.spec
    plain = [c for c, column in enumerate(columns) if column.predicts and not column.is_converted]
    defaults = vocabulary.defaults(code.dtype, code.shape.parameters, bool(spec.states))
    return {
        "name": spec.name,
        "NAME": spec.name.upper(),
        "real": declarations.c_real(code.shape),
        "features": features,
        "formula": [comment(line) for line in spec.formula.splitlines()],
        "parameters": [comment(parameter) for parameter in spec.parameters],
        "columns": columns,
        "tables": tables_of(spec, columns),
        "series": code.series,
        # The workspace of differential equations has a fixed size, and so is on the stack of each call.
        "flies": bool(spec.states),
        "lend": lambda problem: f"    qlm_flight flight;\n    {problem}workspace = &flight;\n" * bool(spec.states),
        "spare_lanes": SPARE_LANES,
        "outputs": spec.outputs,
        "stand_in": f"p.column[{plain[0]}]" if plain else "values",
        "statuses": declarations.STATUSES,
        "defaults": {option: value for option, value in defaults.items() if option not in left_out(features)},
    }


def _source(code: Code, features: Collection[str], plan: memory.Memory, fields: list[str], values: dict) -> str:
    parts, names = Parts(features), [*c_names(code.spec).parameters, *fields]
    buffers = {"BLOCK_LANES": _by_width(plan.blocks), "STORE_LANES": "QLM_BLOCK_LANES"}
    api = ["columns"] * ("columns" in features) + ["fit", "slices", "rows"]
    api += ["many"] * ("batch" in features) + ["shared"] * ("shared" in features)
    return joined(
        declarations.preamble(code.spec.name, code.shape, features, buffers),
        Part(_hide(names)),
        parts.seam,
        facts(code),
        code.rows,
        *([code.q_slopes] if code.q_slopes else []),
        *parts.solver(code.guesses),
        *(Part(render(f"api/{file}.c.jinja", **values)) for file in api),
        Part(_restore(names)),
    )


def _pruned(text: str, shape: Shape, features: Collection[str]) -> str:
    known: dict[str, int | None] = {**switches(features), "QLM_FLOAT32": shape.real_bytes == 4, "QLM_APART": None}
    if "vectors" not in features:
        known |= _SCALAR
        text = re.sub(r"(?m)^ +QLM_UNROLL\w*\n", "", text)
    return pruning.without_unused(pruning.resolved(text, known))


def _header(code: Code, features: Collection[str], plan: memory.Memory, fields: list[str], values: dict) -> str:
    name, shape = code.spec.name, code.shape
    sizes = render(
        "api/memory.h.jinja",
        width=read("lanes/width.h"),
        features=features,
        memory=plan,
        unoptimised=memory.UNOPTIMISED_WORDS,
        lanes=_by_width(plan.lanes),
        real_bytes=shape.real_bytes,
    )
    return render(
        "api/model.h.jinja",
        types=declarations.public_types(name, shape, features),
        hide=_hide(fields),
        restore=_restore(fields),
        memory=_prefixed(sizes, name),
        **values,
    )


def _by_width(figures: Mapping[int, int]) -> str:
    """An expression that picks one by the bytes of a vector."""
    choices = "".join(f"QLM_VECTOR_BYTES == {size} ? {figure} : " for size, figure in figures.items() if size)
    return f"({choices}{figures[0]})" if choices else str(figures[0])


def _hide(names: Sequence[str]) -> str:
    """A board's headers may have taken any of the user's names for a macro."""
    return _for_each(names, '#pragma push_macro("{0}")\n#undef {0}\n', " /* in case a macro has one of these names */")


def _restore(names: Sequence[str]) -> str:
    return _for_each(names, '#pragma pop_macro("{0}")\n')


def _for_each(names: Sequence[str], directives: str, note: str = "") -> str:
    lines = "".join(directives.format(name) for name in names if name != "defined")
    return lines and f"#if defined(__GNUC__) || defined(_MSC_VER){note}\n{lines}#endif\n"


def _prefixed(text: str, model: str, keep: Collection[str] = ()) -> str:
    """With the model's name before each private one, so that several models can share a translation unit."""

    def rename(line: str) -> str:
        return pruning.PRIVATE.sub(lambda found: prefix(found[0]) + found[0], line)

    def prefix(name: str) -> str:
        return "" if name in keep or name in _FLAGS else f"{model.upper() if name[0] == 'Q' else model}_"

    lines: list[str] = []
    # The lines above that are less indented: their indent, their text, and how far each has moved.
    above: list[tuple[int, str, int]] = []
    for line in text.splitlines():
        indent = len(line) - len(line.lstrip())
        above = [each for each in above if each[0] < indent]
        outer, opener, shift = above[-1] if above else (0, "", 0)
        if indent > outer + 4:  # It is aligned with something in that line.
            shift += sum(len(prefix(found[0])) for found in pruning.PRIVATE.finditer(opener) if found.start() < indent)
        above.append((indent, line, shift))
        lines.append(" " * shift + re.sub(r" +\\$", r" \\", rename(line)))
    return "\n".join(lines) + "\n"
