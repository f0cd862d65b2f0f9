"""The example and the self-test that go with a model's C."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..._compile import Model
from ...emit import resources
from ...emit.names import c_names
from .answers import Answers, known_answers
from .synthetic import PRECISIONS

_WIDTH = 110


def programs(model: Model, dtype: str) -> dict[str, str]:
    spec, names = model._spec, c_names(model._spec)
    answers = known_answers(model._definition, dtype)
    values: dict[str, Any] = {
        "name": model.name,
        "NAME": model.name.upper(),
        "parameters": names.parameters,
        "array": lambda numbers: _array(numbers, dtype),
        "number": lambda number: _literal(number, dtype),
        "answers": answers,
        "tolerance": PRECISIONS[dtype].tolerance,
    }
    rows = answers.sample.rows if answers else [dict.fromkeys(spec.columns, 1.0)]
    values["rows"] = len(rows)
    values["columns"] = [
        (field, [row[column].imag if part == "im" else row[column].real for row in rows])
        for field, (column, part) in zip(names.inputs, spec.inputs)
    ]
    values["point"] = list(answers.sample.values.values()) if answers else [1.0] * len(spec.parameters)
    values["fit"] = _fit(answers, spec.parameters, dtype) if answers else None
    return {
        f"{model.name}_{kind}.c": resources.render(f"project/{kind}.c.jinja", **values)
        for kind in ("example", "selftest")
    }


def _fit(answers: Answers, parameters: Sequence[str], dtype: str) -> dict[str, Any] | None:
    if not (found := answers.minimum):
        return None
    # Residuals that are wrong by this norm move each parameter by at most sqrt(variance) times as much.
    slack = PRECISIONS[dtype].tolerance * max(answers.sizes) * math.sqrt(len(answers.residuals))
    stopping = (1e-6 if dtype == "float64" else 1e-2) * found.norm
    variances = [found.variances.get(name, 0.0) for name in parameters]
    return {
        "start": [found.start[name] for name in parameters],
        "answer": [found.values[name] for name in parameters],
        "allowed": [_short((slack + stopping) * math.sqrt(variance)) for variance in variances],
        "fixed": [j for j, name in enumerate(parameters) if name not in found.variances],
        "errors": [_short(math.sqrt(variance), 7) for variance in variances],
        "error_tolerance": 1e-4 if dtype == "float64" else 0.05,
        "sse": found.norm * found.norm,
        "sse_allowed": _short(slack * (2 * found.norm + slack) + stopping * stopping),
    }


def _short(value: float, digits: int = 2) -> float:
    return float(f"{value:.{digits}g}")


def _literal(value: float, dtype: str) -> str:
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
