"""A located table to named columns."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from . import numbers, times
from .cells import MISSING, TIME, Line, kind
from .columns import Column, convert, holds_times, time_column, without_codes, without_unit
from .layout import Layout
from .options import Options
from .table import Table
from .wording import listed, spans

# Fewer rows than this are not taken for a sweep.
_LEAST_SWEEP = 5


def width_of(layout: Layout) -> int:
    return max(len(layout.typical.cells), len(layout.header.names) if layout.header else 0)


def cells_by_column(rows: Sequence[Line], width: int) -> list[list[str]]:
    """The cells of `rows`, with empty ones where a row ends early."""
    return [[row.cells[j] if j < len(row.cells) else "" for row in rows] for j in range(width)]


def convert_all(grid: list[list[str]], lines: np.ndarray, options: Options, noun: str = "line") -> list[Column]:
    def place(row: int) -> str:
        return f"{noun} {lines[row]}"

    written = [without_codes(cells, options) for cells in grid]
    bare = [without_unit(cells) for cells in written]
    evidence = {j: numbers.evidence(cells) for j, (cells, _) in enumerate(bare) if not holds_times(written[j], options)}
    everywhere = sum(evidence.values(), Counter())
    columns = []
    for j, (cells, unit) in enumerate(bare):
        if j not in evidence:
            columns.append(time_column(_with_dates(written[j - 1], written[j]) if j else written[j], place, options))
            continue
        columns.append(column := convert(cells, evidence[j], everywhere, place, options))
        if unit:
            column.cells, column.note = written[j], ", ".join(filter(None, [f"in {unit}", column.note]))
    return columns


def _with_dates(left: list[str], cells: list[str]) -> list[str]:
    """Clock times take their day from a column of dates just before them."""
    if not (times.has_date(left[0]) and kind(cells[0]) == TIME and not times.has_date(cells[0])):
        return cells
    if any(":" in day for day in left):
        return cells
    return [cell if kind(cell) == MISSING else f"{day} {cell}" for day, cell in zip(left, cells)]


def assemble(
    layout: Layout, columns: list[Column], lines: np.ndarray, form: str, options: Options, noun: str = "line"
) -> Table:
    """`form` says in a few words how the table is stored."""
    header = layout.header
    rows = [header.names, *(names for _, names in header.alternatives)] if header else [()]
    headings = [[*row, *[""] * len(columns)] for row in rows]
    # Trailing separators and a spreadsheet's margins make columns with neither a name nor a value.
    kept = [j for j, column in enumerate(columns) if headings[0][j] or not _is_empty(column)]
    named = f"names on {noun} {header.line}" if header and header.line else "no header"
    extent = f"{noun}s {lines[0]}-{lines[-1]}" if len(lines) > 1 else f"{noun} {lines[0]}"
    notes = [f"{extent}, {form}, {named}", *layout.notes]
    for (number, _), names in zip(header.alternatives if header else (), headings[1:]):
        notes.append(f"also named, by {noun} {number}: {listed([names[j] or '-' for j in kept])}")
    notes += [f"skipped {spans(sorted(layout.comments), noun)}, comments between rows"] if layout.comments else []
    notes += [f"the rows go on past blank {spans(sorted(layout.blanks), noun)}"] if layout.blanks else []
    if restarts := _unmarked_restarts([columns[j] for j in kept]):
        notes.append(f"the first column starts again on {spans(lines[restarts].tolist(), noun)}; all is read as one")
    return Table(
        [columns[j] for j in kept],
        [[row[j] for j in kept] for row in headings],
        lines,
        notes,
        options,
        noun,
    )


def _unmarked_restarts(columns: Sequence[Column]) -> list[int]:
    """The rows at which another sweep begins, if no column tells them apart. They may be replicates, or other scans."""
    if len(columns) < 2 or any(column.is_text for column in columns):
        return []
    x = columns[0].values
    starts = np.flatnonzero(x == x[0])
    if len(starts) < 2 or np.diff(starts, append=len(x)).min() < _LEAST_SWEEP:
        return []
    first = x[: starts[1]]
    changes = (np.flatnonzero(column.values != column.values[0]) for column in columns)
    is_told = any(len(rows) and rows[0] in starts[1:] for rows in changes)
    is_sweep = (first[1:] > first[:-1]).all() or (first[1:] < first[:-1]).all()
    return starts[1:].tolist() if is_sweep and not is_told else []


def _is_empty(column: Column) -> bool:
    if column.cells is not None:
        return not any(column.cells)
    return bool(np.isnan(column.values[0]) and np.isnan(column.values).all() and not column.faults)


def build(layout: Layout, form: str, options: Options, noun: str = "line") -> Table:
    lines = np.array([row.number for row in layout.rows])
    columns = convert_all(cells_by_column(layout.rows, width_of(layout)), lines, options, noun)
    return assemble(layout, columns, lines, form, options, noun)
