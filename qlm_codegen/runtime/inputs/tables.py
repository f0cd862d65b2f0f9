"""What rows read beside their own cells: the tables of lookups, and the columns that are convolved.

NaN at the end of either only pads it to the length of others in a batch.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..errors import DataError
from ..spec import Spec
from . import equations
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
    # The kernel takes the missing end of a series' own amounts for doses of NaN.
    blanks = {name: np.zeros(table.shape[-1]) for name, table in tables.items()}
    several = {name for name, table in tables.items() if table.ndim > 1}
    own = (pair for op, *pair in spec.lookups if op == "impulses" and several.intersection(pair))
    if found := fault(spec, common) or next(filter(None, (_bad_dose(blanks, *pair) for pair in own)), None):
        raise DataError(found)
    return tables


def renewed(spec: Spec, dtype: np.dtype, data: Any, fitted: Sequence[np.ndarray]) -> tuple[np.ndarray, ...]:
    """For a prediction: the two tables of a lookup come from `data` if it has both, and else from the fit."""
    given = {}
    for name in spec.table_inputs:
        with suppress(DataError):
            given[name] = column(data, name, [name])
    for _, *pair in spec.lookups * len(spec.lookups):  # again and again, as lookups may share a table
        names = [name for name in pair if isinstance(name, str)]
        if missing := [name for name in names if name not in given]:
            for name in set(names).intersection(given):
                if name in spec.tables and missing[0] in spec.tables:
                    raise DataError(f"the data has the table {name!r}, so it needs {missing[0]!r} too")
                del given[name]
    new = {name: ready(np.ravel(_table(spec, data, name)), dtype) for name in given}
    if found := fault(spec, [new.get(name) for name in spec.table_inputs]):
        raise DataError(found)
    return tuple(new[name][None] if name in new else old for name, old in zip(spec.table_inputs, fitted))


def fault(spec: Spec, tables: Sequence[np.ndarray | None]) -> str | None:
    """What is wrong with one fit's tables, as qlm_accepts finds it. None stands for one that is not to be looked at."""
    given = {name: table for name, table in zip(spec.table_inputs, tables) if table is not None}
    curves = [lookup for lookup in spec.lookups if lookup[0] != "impulses"]
    known = {name: table[: _length(table)] for name, table in given.items() if any(name in each[1:] for each in curves)}
    for name, table in known.items():
        if (bad := np.flatnonzero(~np.isfinite(table))).size:
            return f"table {name!r} is {'NaN' if np.isnan(table[bad[0]]) else 'infinite'} at row {bad[0]}"
    faults = (_mismatch(known, *each) if each in curves else _bad_dose(given, *each[1:]) for each in spec.lookups)
    return next(filter(None, faults), None)


def _bad_dose(given: Mapping[Any, np.ndarray], *names: str | int) -> str | None:
    """A dose of 0 or NaN needs no time."""
    if any(isinstance(name, str) and name not in given for name in names):
        return None
    times, amounts = (given[name] if isinstance(name, str) else np.ones(name) for name in names)
    labels = [f"table {name!r}" if isinstance(name, str) else "its list" for name in names]
    if times.size != amounts.size and _length(times) != _length(amounts):
        return (
            f"the tables of impulses differ in length: {labels[0]} has {times.size} values, {labels[1]} {amounts.size}"
        )
    dosed = np.flatnonzero(abs(amounts) > 0)
    for label, table in zip(labels, (times, amounts)):
        if (bad := dosed[~np.isfinite(table[dosed])]).size:
            return f"{label} is {'NaN' if np.isnan(table[bad[0]]) else 'infinite'} at row {bad[0]}, which has a dose"
    return None


def _mismatch(known: Mapping[Any, np.ndarray], op: str, knots: str | int, values: str | int) -> str | None:
    lengths = {f"table {name!r}": known[name].size for name in (knots, values) if name in known}
    lengths |= dict(zip(["its list"], (length for length in (knots, values) if isinstance(length, int))))
    listing = ", ".join(f"{label} has {length} values" for label, length in lengths.items())
    if len(set(lengths.values())) > 1:
        return f"the tables of {op} differ in length: {listing}"
    if min(lengths.values(), default=2) < (fewest := 1 + (op == "spline")):
        return f"{op} needs at least {fewest} knots, but {listing}"
    steps = np.diff(known.get(knots, []))
    if not (bad := np.flatnonzero(steps <= 0 if op == "spline" else steps < 0)).size:
        return None
    before, after = known[knots][bad[0] : bad[0] + 2]
    rule = f"{op} needs it to rise" + ", with no value twice" * (op == "spline")
    return f"table {knots!r} is not sorted: {rule}, but row {bad[0] + 1} has {after:g} after {before:g}"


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


def require_sound_rows(spec: Spec, columns: Sequence[np.ndarray]) -> None:
    if found := gap(spec, columns) or equations.fault(spec, columns):
        raise DataError(found)


def _table(spec: Spec, data: Any, name: str) -> np.ndarray:
    return numbers(f"table {name!r}", column(data, name, [*spec.columns, *spec.tables], "table")).filled


def _length(values: np.ndarray) -> int:
    if not values.size or not np.isnan(values[-1]):
        return values.size
    return int(np.flatnonzero(~np.isnan(values)).max(initial=-1)) + 1
