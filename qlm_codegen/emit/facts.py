"""What a model tells the solver of itself, beside its kernels."""

from functools import partial

from ..constructs import CONSTRUCTS
from ..runtime.spec import Spec
from .code import Code
from .parts import Part
from .resources import render
from .series import SPARE_LANES, feeds

# A search counts so many evaluations of a body as one row. So it may take that many times as long on a dear model.
_EVALUATIONS_A_ROW = 16


def facts(code: Code) -> Part:
    spec = code.spec
    values = {
        "series": code.series,
        "spare_lanes": SPARE_LANES,
        "has_integrals": spec.is_inexact,
        "has_states": bool(spec.states),
        "shifts": [code.shifts >> j & 1 for j in range(code.shifts.bit_length())] or [0],
        "feeds": feeds(spec),
        "cost": 1 + code.evaluations // _EVALUATIONS_A_ROW,
        "lookups": [(CONSTRUCTS[op], *map(partial(_table, spec), pair)) for op, *pair in spec.lookups],
    }
    needs = (
        ["doses"] * any(op == "impulses" for op, *_ in spec.lookups)
        + ["lookup"] * bool(spec.lookups)
        + ["series"] * bool(code.series)
    )
    return Part(code.header + "\n" * bool(code.header) + render("constructs/facts.c.jinja", **values), needs)


def _table(spec: Spec, table: str | int) -> dict[str, str]:
    if isinstance(table, int):
        return {"place": "NULL", "count": str(table)}
    k = spec.table_inputs.index(table)
    return {"place": f"pass->tables + {k}", "count": f"pass->tables[{k}].count"}
