"""A column's cells to numbers, or to labels where they are not numbers."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..runtime.errors import DataError
from . import numbers, times
from .cells import MISSING, NUMBER, TEXT, TIME, kind
from .options import Options
from .wording import quoted
from .words import quantity

DECIMAL_COMMAS = "decimal commas"


@dataclass
class Column:
    # NaN where a cell is missing or is not a number.
    values: np.ndarray
    # The cells as written, where they were kept.
    cells: Sequence[str] | np.ndarray | None = None
    # The cells that are neither numbers nor missing, by row.
    faults: dict[int, str] = field(default_factory=dict)
    is_text: bool = False
    is_time: bool = False
    # How the values were read, where that was more than parsing them.
    note: str = ""
    # Why the values cannot be trusted. It is raised on use, so that other columns can still be fitted.
    doubt: str = ""
    decimal: str = "."

    def labels(self) -> np.ndarray:
        """The cells as text, empty where one is missing."""
        if self.cells is None:
            cells = ["" if value != value else repr(value).removesuffix(".0") for value in self.values.tolist()]
            for row, cell in self.faults.items():
                cells[row] = cell
            return np.array(cells, dtype=str)
        return np.asarray(self.cells, dtype=str)


def text_column(cells: Sequence[str] | np.ndarray) -> Column:
    return Column(np.broadcast_to(np.nan, len(cells)), cells, is_text=True)


def time_column(cells: list[str], place: Callable[[int], str], options: Options) -> Column:
    try:
        values, note = times.elapsed(cells, place, options)
    except DataError as error:
        return Column(np.full(len(cells), np.nan), cells, doubt=str(error), is_time=True)
    return Column(values, cells, _faults(cells, values), note=note, is_time=True)


def without_codes(cells: list[str], options: Options) -> list[str]:
    return ["" if cell in options.missing else cell for cell in cells] if options.missing else cells


def convert(
    cells: list[str],
    own: Counter[str],
    elsewhere: Counter[str],
    place: Callable[[int], str],
    options: Options,
) -> Column:
    """Numbers, or labels if most cells are not. `own` and `elsewhere` are `evidence` of column and table."""
    decimal, in_doubt = _decimal_mark(own, elsewhere, options)
    values = numbers.parse_plain(cells, decimal)
    column = Column(values, cells) if values is not None else _mixed(cells, decimal)
    column.decimal = decimal
    if column.is_text:
        return column
    if in_doubt:
        row = next(i for i, cell in enumerate(cells) if numbers.is_ambiguous(cell))
        point, comma = (numbers.parse(cells[row], mark) for mark in ".,")
        column.doubt = (
            f"{place(row)}: {quoted(cells[row])} may be {point:g} or {comma:g}; settle it with "
            f"{options.spell('decimal', '.')} or {options.spell('decimal', ',')}"
        )
    elif own["?," if decimal == "." else "?."]:
        column.note = f"{'commas' if decimal == '.' else 'points'} group the thousands"
    elif values is None and any(cell.endswith("%") for cell in cells):
        column.note = "in per cent"
    elif decimal == "," and (own[","] or own["?,"]):
        column.note = DECIMAL_COMMAS
    blank_codes(column.values, options)
    return column


def holds_times(cells: list[str], options: Options) -> bool:
    kinds = [TIME if times.follows_format(cell, options) else kind(cell) for cell in cells[:: 1 + len(cells) // 50]]
    return kinds.count(TIME) > (len(kinds) - kinds.count(MISSING)) / 2


def without_unit(cells: list[str]) -> tuple[list[str], str]:
    """The cells without a unit that they all carry, and that unit; or as they are. A 0 needs none."""
    found: dict[str, str] = {}
    unit = ""
    for cell in cells:
        if cell in found or kind(cell) == MISSING or cell == "0":
            continue
        pair = quantity(cell)
        if not pair or kind(cell) != TEXT or kind(pair[0]) != NUMBER or pair[1] != (unit or pair[1]):
            return cells, ""
        found[cell], unit = pair
    return [found.get(cell, cell) for cell in cells], unit


def blank_codes(values: np.ndarray, options: Options) -> None:
    """Turn numbers that stand for "missing", such as -999, into NaN however the file spells them."""
    codes = [code for text in options.missing if (code := numbers.parse(text, ".")) is not None]
    if codes:
        values[np.isin(values, codes)] = np.nan


def _decimal_mark(own: Counter[str], elsewhere: Counter[str], options: Options) -> tuple[str, bool]:
    """The column's decimal mark, and whether that is a mere guess that changes its values."""
    if options.decimal:
        return options.decimal, False
    if own["."] or own[","]:
        return ("." if own["."] >= own[","] else ","), False
    if bool(elsewhere["."]) == bool(elsewhere[","]):
        return ".", bool(own["?,"])
    mark, other = ".," if elsewhere["."] else ",."
    # A column in which every cell is like 1.234 may come from a program with another convention.
    return mark, bool(own["?" + other]) and not own["whole"] and mark == ","


def _mixed(cells: list[str], decimal: str) -> Column:
    kind_of = {cell: kind(cell) for cell in set(cells)}
    counts = Counter(map(kind_of.__getitem__, cells))
    filled = len(cells) - counts[MISSING]
    if filled and not counts[NUMBER]:
        return text_column(cells)
    parsed = {cell: _number(cell, decimal) for cell, letter in kind_of.items() if letter == NUMBER}
    values = np.array([parsed.get(cell, np.nan) for cell in cells])
    return Column(values, cells, _faults(cells, values), is_text=counts[NUMBER] < filled / 2)


def _faults(cells: list[str], values: np.ndarray) -> dict[int, str]:
    unread = np.flatnonzero(np.isnan(values)).tolist()
    return {row: cells[row] for row in unread if kind(cells[row]) != MISSING}


def _number(cell: str, decimal: str) -> complex:
    value = numbers.parse(cell, decimal)
    if value is not None:
        return value
    pair = numbers.parse_complex(cell)
    return np.nan if pair is None else pair
