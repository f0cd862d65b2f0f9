"""The example and the self-test that go with a model's C."""

import math
import textwrap
from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np

from ..._compile import Model
from ...emit import resources
from ...emit.columns import Column, tables_of
from ...emit.names import c_names
from .answers import Answers, known_answers
from .synthetic import PRECISIONS, Row, precision_of, table_lengths

KINDS = ("example", "selftest")
_WIDTH = 110


def programs(
    model: Model, dtype: str, features: Collection[str], columns: Sequence[Column], has_workspace: bool
) -> dict[str, str]:
    spec = model._spec
    answers = known_answers(model._definition, dtype, columns)
    rows = answers.sample.rows if answers else [dict.fromkeys(spec.columns, 1.0)]
    tables = answers.sample.tables if answers else {name: range(n) for name, n in table_lengths(spec, 1).items()}
    tolerance = precision_of(spec, dtype).tolerance
    fit = _fit(answers, spec.parameters, dtype, tolerance) if answers else None
    # By the bit that a failure sets: what is checked, and by what call, if its answer is known.
    checks = {1: ("bad input", "refuses_nan()"), 2: ("residuals", answers and "has_residuals()")}
    if "q" in features:
        checks[4] = "Jacobian", answers and "has_slopes(NULL, jacobian)"
        checks[8] = "q-Jacobian", answers and "has_slopes(q, q_jacobian)"
    checks[16] = "fit", "finds_minimum()" if fit else None
    if "batch" in features:
        checks[32] = "batch", "finds_minima()" if fit else None
    values = {
        "name": model.name,
        "NAME": model.name.upper(),
        "features": features,
        "parameters": c_names(spec).parameters,
        "array": lambda numbers: _array(numbers, dtype),
        "number": lambda number: _literal(number, dtype),
        "answers": answers,
        "tolerance": tolerance,
        "whole": spec.needs_all_rows,
        "workspace": has_workspace,
        "tables": [(table, _array(tables[table.name], dtype)) for table in tables_of(spec, columns) if table.fields],
        "rows": len(rows),
        "columns": [(column, _literals(column, rows)) for column in columns],
        "point": list(answers.sample.values.values()) if answers else [1.0] * len(spec.parameters),
        "fit": fit,
        "checks": checks,
    }
    return {f"{model.name}_{kind}.c": resources.render(f"project/{kind}.c.jinja", **values) for kind in KINDS}


def _literals(column: Column, rows: Sequence[Row]) -> dict[str, str]:
    """A column's values in each form that it may be held in."""
    values = [row[column.name].imag if column.part == "im" else row[column.name].real for row in rows]
    step = values[1] - values[0] if len(values) > 1 else 0
    first, step = (_literal(value, column.dtype) for value in (values[0], step))
    return {"array": _array(values, column.dtype), "first": first, "step": step}


def _fit(answers: Answers, parameters: Sequence[str], dtype: str, tolerance: float) -> dict[str, Any] | None:
    if not (found := answers.minimum):
        return None
    # Residuals that are wrong by this norm move each parameter by at most sqrt(variance) times as much.
    slack = tolerance * max(answers.sizes) * math.sqrt(len(answers.residuals))
    stopping = (1e-6 if dtype == "float64" else 1e-2) * found.norm
    variances = [found.variances.get(name, 0.0) for name in parameters]
    return {
        "start": [found.start[name] for name in parameters],
        "answer": [found.values[name] for name in parameters],
        "allowed": [_short((slack + stopping) * math.sqrt(variance)) for variance in variances],
        "fixed": [j for j, name in enumerate(parameters) if name not in found.variances],
        "errors": [_short(math.sqrt(variance), 7) for variance in variances],
        "error_tolerance": max(1e-4 if dtype == "float64" else 0.05, 100 * tolerance),
        "sse": found.norm * found.norm,
        "sse_allowed": _short(slack * (2 * found.norm + slack) + stopping * stopping),
    }


def _short(value: float, digits: int = 2) -> float:
    return float(f"{value:.{digits}g}")


def _literal(value: float, dtype: str) -> str:
    if dtype not in PRECISIONS:
        return str(int(value))
    if abs(value) < np.finfo(dtype).tiny:  # Compilers warn of a literal that underflows.
        value = 0.0
    if dtype == "float64":
        return repr(float(value))
    rounded = np.float32(value)
    return next(repr(short) for n in range(1, 10) if np.float32(short := _short(value, n)) == rounded or n == 9) + "f"


def _array(values: Iterable[Any], dtype: str) -> str:
    """An initialiser. Each inner list starts a line."""
    values = list(values)
    groups = values if values and isinstance(values[0], list) else [values]
    lines = [
        line
        for group in groups
        for line in textwrap.wrap(" ".join(f"{_literal(v, dtype)}," for v in group), _WIDTH - 4, break_on_hyphens=False)
    ]
    if len(lines) == 1 and len(lines[0]) < 50:
        return f"{{{lines[0][:-1]}}}"
    return "{\n" + "".join(f"    {line}\n" for line in lines) + "}"
