"""Reads a long text table quickly.

The head and the tail of the file go the careful way, which settles the layout. The middle is parsed in chunks
on the assumption that it is more of the same. A chunk that is not gets a second, slow look, and anything that
might change the layout sends the whole file the careful way.
"""

import re
from collections.abc import Callable, Iterator
from itertools import chain, islice, pairwise
from typing import NamedTuple

import numpy as np

from ..runtime.errors import DataError
from . import numbers
from .assembly import assemble, cells_by_column, convert_all, width_of
from .cells import COMMENT, MISSING, Line, kind, numbered, scan
from .chunks import CELLS, LABELS, PLAIN, ChunkParser, Part
from .columns import DECIMAL_COMMAS, Column, blank_codes, text_column, without_codes
from .dialect import describe
from .header import find_header
from .layout import Layout
from .options import Options
from .order import WINDOW, Order, order_of
from .roles import BLANK, FLAWED, ROW, role_of
from .table import Table

Locate = Callable[[list[tuple[int, str]], Options], tuple[Layout, str]]

# Lines to take from each end: a few at first, and more if the preamble or the footer is longer.
_ENDS = (80, 2000)
_CHUNK = 1 << 19
_MOST_GAPS = 10_000


class _Piece(NamedTuple):
    lines: np.ndarray
    parts: list[Part]


def read(data: bytes, locate: Locate, options: Options) -> Table | None:
    """The table, or None if the file is too short or too irregular for this."""
    if data.find(b"\n", 0, _CHUNK) < 0 or data.find(b"\r\r\n", 0, 1000) >= 0:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    for size in _ENDS:
        start, stop = _middle(data, size)
        if start >= stop:
            return None
        head = numbered(data[:start])
        first = head[-1][0] + 1
        chunks = list(_chunks(data, start, stop))
        after = first + sum(count for _, _, count in chunks)
        try:
            layout, delimiter = locate(head + numbered(data[stop:], after), options)
        except DataError:
            continue
        top = [row for row in layout.rows if row.number < first]
        bottom = layout.rows[len(top) :]
        if not layout.is_plain:
            return None
        if len(top) > size / 4 and bottom and top[-1].number == first - 1 and bottom[0].number == after:
            middle = ((data[begin:end], count) for begin, end, count in chunks)
            return _Reader(layout, delimiter, options).table(top, middle, bottom)
    return None


def _middle(data: bytes, size: int) -> tuple[int, int]:
    """The bytes that remain without `size` lines at each end."""
    start = next(islice(re.finditer(b"\n", data), size - 1, None), None)
    stop = len(data)
    for _ in range(size):
        stop = max(0, data.rfind(b"\n", 0, stop))
    return start.end() if start else len(data), stop + 1


def _chunks(data: bytes, start: int, stop: int) -> Iterator[tuple[int, int, int]]:
    """Where each chunk starts and stops, and how many lines it has."""
    while start < stop:
        end = data.find(b"\n", min(start + _CHUNK, stop - 1)) + 1
        yield (
            start,
            end,
            int(np.count_nonzero(np.frombuffer(data, np.uint8, end - start, start) == ord("\n"))),
        )
        start = end


class _Reader:
    def __init__(self, layout: Layout, delimiter: str, options: Options) -> None:
        self.layout, self.delimiter, self.options = layout, delimiter, options
        self.width = width_of(layout)
        self.comments: list[Line] = []
        grid = cells_by_column(layout.rows, self.width)
        self.sample = convert_all(grid, np.array([row.number for row in layout.rows]), options)
        has_commas = any(column.note == DECIMAL_COMMAS for column in self.sample)
        self.decimal = options.decimal or ("," if has_commas else ".")
        self.forms = [self._form(column, cells) for column, cells in zip(self.sample, grid)]

    def table(self, top: list[Line], middle: Iterator[tuple[bytes, int]], bottom: list[Line]) -> Table | None:
        # A header may name more columns than the rows fill.
        filled = len(self.layout.typical.cells)
        parser = ChunkParser(self.forms[:filled], self.delimiter, self.decimal, self.layout.rows)
        pieces, first = [self._piece(top)], top[-1].number + 1
        for chunk, count in middle:
            if self.delimiter.isascii() and (parts := parser.parse(chunk, count)):
                parts += [np.full(count, np.nan) if form == PLAIN else [""] * count for form in self.forms[filled:]]
                pieces.append(_Piece(np.arange(first, first + count), parts))
            elif (rows := self._careful_rows(chunk, first, count)) is not None:
                pieces.append(self._piece(rows))
            else:
                return None
            first += count
        pieces.append(self._piece(bottom))
        lines = np.concatenate([piece.lines for piece in pieces])
        columns = []
        for j in range(self.width):
            column = self._joined(j, pieces, lines)
            if column is None:
                return None
            columns.append(column)
        if self._may_hold_blocks(columns, lines):
            return None
        self.layout.comments += [line.number for line in self.comments]
        return assemble(self.layout, columns, lines, describe(self.delimiter), self.options)

    def _may_hold_blocks(self, columns: list[Column], lines: np.ndarray) -> bool:
        """Whether a gap in the middle could be more than a pause. The careful way must then judge it."""
        gaps = np.flatnonzero(np.diff(lines) > 1) + 1
        if not len(gaps) or (len(gaps) > len(lines) / 2 and not self.comments and np.ptp(np.diff(lines)) == 0):
            return False
        axis = next(
            (c.values for c in columns if not c.is_text and c.values[0] != c.values[min(len(lines) - 1, WINDOW)]), None
        )
        if axis is None or axis.dtype.kind != "f" or len(gaps) > _MOST_GAPS or len(columns) == 1:
            return True
        sides = pairwise([*gaps.tolist(), len(lines)])
        orders = {
            order_of(axis[max(0, b - WINDOW) : b].tolist(), axis[b : min(c, b + WINDOW)].tolist()) for b, c in sides
        }
        has_names = any(find_header([line], self.layout.typical, self.delimiter) for line in self.comments[:_MOST_GAPS])
        return has_names or not orders <= ({Order.GOES_ON} if self.comments else {Order.GOES_ON, Order.UNKNOWN})

    def _form(self, column: Column, cells: list[str]) -> str:
        if column.is_text and np.isnan(column.values).all():
            return LABELS
        if column.doubt or column.is_text or column.note not in ("", DECIMAL_COMMAS):
            return CELLS
        filled = [cell for cell in without_codes(cells, self.options) if kind(cell) != MISSING]
        return PLAIN if not filled or numbers.parse_plain(filled, self.decimal) is not None else CELLS

    def _piece(self, rows: list[Line]) -> _Piece:
        return _Piece(np.array([row.number for row in rows], np.int64), [*cells_by_column(rows, self.width)])

    def _careful_rows(self, chunk: bytes, first: int, count: int) -> list[Line] | None:
        lines = scan(numbered(chunk, first), self.delimiter, self.options.comment)
        if chunk.count(b'"') % 2 or lines[-1].number >= first + count:
            return None
        typical = self.layout.typical.kinds
        for kinds in {line.kinds for line in lines}:
            role = role_of(kinds, typical, self.delimiter)
            if role not in (ROW, BLANK) and (role != FLAWED or len(kinds) != len(typical)):
                return None
        self.comments += [line for line in lines if line.kinds == COMMENT]
        self.layout.blanks += [line.number for line in lines if not line.kinds]
        return [line for line in lines if line.kinds not in ("", COMMENT)]

    def _joined(self, j: int, pieces: list[_Piece], lines: np.ndarray) -> Column | None:
        """A whole column, or None if cells in the middle do not fit what the ends showed."""

        def cells(of: int) -> list[str]:
            return list(chain.from_iterable(p.parts[of] for p in pieces if isinstance(p.parts[of], list)))

        parts = [piece.parts[j] for piece in pieces]
        if self.forms[j] == LABELS:
            labels = np.concatenate([np.asarray(part, dtype=str) for part in parts])
            if self.options.missing:
                labels[np.isin(labels, self.options.missing)] = ""
            return text_column(labels)
        if self.forms[j] == PLAIN:
            return self._spliced(parts, cells(j), lines)
        sample, options = self.sample[j], self.options
        if sample.note and not sample.is_time:  # the ends settled its decimal mark, with their neighbours
            options = options._replace(decimal=sample.decimal)
        dates = [cells(j - 1)] if j and sample.is_time and self.sample[j - 1].is_time else []
        return convert_all([*dates, cells(j)], lines, options)[-1]

    def _spliced(self, parts: list[Part], cells: list[str], lines: np.ndarray) -> Column | None:
        """Parsed floats, with `cells` converted into the places of the parts that are still text."""
        starts = np.cumsum([0, *map(len, parts)])
        rows = np.concatenate([np.arange(a, a + len(p)) for a, p in zip(starts, parts) if isinstance(p, list)])
        [column] = convert_all([cells], lines[rows], self.options._replace(decimal=self.decimal))
        if column.is_text or column.values.dtype.kind != "f" or column.note not in ("", DECIMAL_COMMAS):
            return None
        if any(numbers.looks_like_number(cell) for cell in column.faults.values()):
            return None
        values = np.concatenate([np.empty(len(part)) if isinstance(part, list) else part for part in parts])
        values[rows] = column.values
        blank_codes(values, self.options)
        faults = {int(rows[row]): cell for row, cell in column.faults.items()}
        return Column(values, None, faults, note=column.note, decimal=self.decimal)
