"""What rows read beside their own cells: the tables of lookups, and the columns that are convolved.

NaN at the end of either only pads it to the length of others in a batch.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..errors import DataError
from ..spec import Spec
from .arrays import column, numbers
from .operands import ready


def read(
    spec: Spec, dtype: np.dtype, data: Any, columns: Mapping[str, np.ndarray], many: bool
) -> dict[str, np.ndarray]:
    """The kernel's tables. A fault is an error, unless it is in one series' own table, which then fails alone."""
    tables = {name: columns[name] if name in columns else _table(spec, data, name) for name in spec.table_inputs}
    for name, table in tables.items():
        if not table.ndim or (table.ndim > 1 and not many):
            raise DataError(f"table {name!r} must be a list of numbers, but has shape {table.shape}")
    common = [ready(table, dtype).ravel() if table.size == table.shape[-1] else None for table in tables.values()]
    if found := fault(spec, common):
        raise DataError(found)
    return tables


def renewed(spec: Spec, dtype: np.dtype, data: Any, fitted: Sequence[np.ndarray]) -> tuple[np.ndarray, ...]:
    """For a prediction: the two tables of a lookup come from `data` if it has both, and else from the fit."""
    given = {}
    for name in spec.table_inputs:
        with suppress(DataError):
            given[name] = column(data, name, [name])
    for _, *pair in spec.lookups * len(spec.lookups):
        if missing := [name for name in pair if isinstance(name, str) and name not in given]:
            for name in set(pair).intersection(given):
                if name in spec.tables and missing[0] not in spec.predictors:
                    raise DataError(f"the data has the table {name!r}, so it needs {missing[0]!r} too")
                del given[name]
    new = {name: ready(np.ravel(_table(spec, data, name)), dtype) for name in given}
    if found := fault(spec, [new.get(name) for name in spec.table_inputs]):
        raise DataError(found)
    return tuple(new[name][None] if name in new else old for name, old in zip(spec.table_inputs, fitted))


def fault(spec: Spec, tables: Sequence[np.ndarray | None]) -> str | None:
    """What is wrong with one fit's tables, as qlm_accepts finds it. None stands for one that is not to be looked at."""
    known = {name: table[: _length(table)] for name, table in zip(spec.table_inputs, tables) if table is not None}
    for name, table in known.items():
        if (bad := np.flatnonzero(~np.isfinite(table))).size:
            return f"table {name!r} is {'NaN' if np.isnan(table[bad[0]]) else 'infinite'} at row {bad[0]}"
    for op, *pair in spec.lookups:
        labels = [f"table {name!r}" if isinstance(name, str) else "its list" for name in pair]
        lengths = {
            label: known[name].size if name in known else name
            for label, name in zip(labels, pair)
            if name in known or isinstance(name, int)
        }
        if len(set(lengths.values())) > 1:
            listing = ", ".join(f"{label} has {length} values" for label, length in lengths.items())
            return f"the tables of {op} differ in length: {listing}"
        for label, length in lengths.items():
            if length < (fewest := 1 + (op == "spline")):
                return f"{label} has {length} values, and {op} needs at least {fewest}"
        steps = np.diff(knots := known.get(pair[0], np.zeros(0)))
        if (bad := np.flatnonzero(steps <= 0 if op == "spline" else steps < 0)).size:
            row, ties = bad[0] + 1, ", with no value twice" * (op == "spline")
            return f"{labels[0]} is not sorted: {op} needs it to rise{ties}, but row {row} has {knots[row]:g} after {knots[row - 1]:g}"
    return None


def gap(spec: Spec, columns: Sequence[np.ndarray]) -> str | None:
    """Where the first fit lacks a value that a convolution reads."""
    fed = [(name, values[0]) for (name, _), values in zip(spec.inputs, columns) if name in spec.feeds]
    length = None
    for _, values in fed:
        length = _length(values[:length])
    for name, values in fed:
        if (bad := np.flatnonzero(~np.isfinite(values[:length]))).size:
            return (
                f"column {name!r} has no finite value at row {bad[0]}, and a convolution needs all its rows; "
                "to leave a row out, mask or omit its observation alone"
            )
    return None


def require_no_gaps(spec: Spec, columns: Sequence[np.ndarray]) -> None:
    if found := gap(spec, columns):
        raise DataError(found)


def _table(spec: Spec, data: Any, name: str) -> np.ndarray:
    return numbers(f"table {name!r}", column(data, name, [*spec.columns, *spec.tables], "table")).filled


def _length(values: np.ndarray) -> int:
    if not values.size or not np.isnan(values[-1]):
        return values.size
    return int(np.flatnonzero(~np.isnan(values)).max(initial=-1)) + 1
