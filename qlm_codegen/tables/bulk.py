"""Reads a long text table at the speed of Arrow's CSV parser.

The head and the tail of the file go the careful way, which settles the layout. The middle is parsed in chunks
on the assumption that it is more of the same. A chunk that is not gets a second, slow look, and anything that
might change the layout sends the whole file the careful way.
"""

import io
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..runtime.errors import DataError
from . import numbers
from .assembly import assemble, cells_by_column, convert_all, width_of
from .cells import COMMENT, MISSING, kind, numbered, scan
from .columns import Column, blank_codes, text_column
from .dialect import NAMES
from .layout import BLANK, FLAWED, ROW, Layout, role_of
from .options import WHITESPACE, Options
from .table import Table
from .wording import spans

_SMALL = 1 << 17
_HEAD, _TAIL, _CHUNK = 1 << 15, 1 << 13, 1 << 19
_SWAP_MARKS = bytes.maketrans(b".,", b",.")
_NEWLINE, _SPACE = b"\n "


class _Piece(NamedTuple):
    lines: np.ndarray
    # For each column, an array of its values or a list of its cells.
    columns: list[Any]


def describe(delimiter: str) -> str:
    return f"separated by {NAMES.get(delimiter, repr(delimiter))}"


def read(
    data: bytes, locate: Callable[[list[tuple[int, str]], Options], tuple[Layout, str]], options: Options
) -> Table | None:
    """The table, or None if the file is short or irregular."""
    if len(data) < _SMALL or b"\r\r\n" in data[:_HEAD]:
        return None
    if b"\n" not in data[:_HEAD]:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    start, stop = data.find(b"\n", _HEAD) + 1, data.rfind(b"\n", 0, -_TAIL) + 1
    if not 0 < start < stop or data.count(b'"', 0, start) % 2:
        return None
    head = numbered(data[:start])
    first = head[-1][0] + 1
    chunks = list(_chunks(data, start, stop))
    after = first + sum(count for _, _, count in chunks)
    try:
        layout, delimiter = locate(head + numbered(data[stop:], after), options)
    except DataError:
        return None
    top = [row for row in layout.rows if row.number < first]
    bottom = layout.rows[len(top) :]
    if not (top and bottom and top[-1].number >= first - 2 and bottom[0].number <= after + 1):
        return None
    parser = _Parser(layout, delimiter, options)
    pieces = [parser.piece_of(top)]
    for begin, end, count in chunks:
        piece = parser.fast(data[begin:end], first, count) or parser.slow(data[begin:end], first, count)
        if piece is None:
            return None
        pieces.append(piece)
        first += count
    pieces.append(parser.piece_of(bottom))
    if parser.comments:
        layout.notes.append(f"skipped {spans(parser.comments)}, comments between rows")
    lines = np.concatenate([piece.lines for piece in pieces])
    columns = parser.join(pieces, lines)
    return None if columns is None else assemble(layout, columns, lines, describe(delimiter), options)


def _chunks(data: bytes, start: int, stop: int) -> Iterator[tuple[int, int, int]]:
    """Where each chunk starts and stops, and how many lines it has."""
    while start < stop:
        end = data.find(b"\n", min(start + _CHUNK, stop - 1)) + 1
        yield start, end, int(np.count_nonzero(np.frombuffer(data, np.uint8, end - start, start) == _NEWLINE))
        start = end


def _single_spaced(chunk: bytes) -> bytes:
    """Aligned columns with just one space between cells, and none at the ends of a line."""
    codes = np.frombuffer(chunk.replace(b"\t", b" ").replace(b"\r", b" "), np.uint8)
    # Keep the last space of each run, unless the line ends there; then drop those that open a line.
    codes = codes[(codes != _SPACE) | (np.roll(codes, -1) > _SPACE)]
    return codes.tobytes().replace(b"\n ", b"\n").removeprefix(b" ")


class _Parser:
    def __init__(self, layout: Layout, delimiter: str, options: Options) -> None:
        self.layout, self.delimiter, self.options = layout, delimiter, options
        self.width = width_of(layout)
        self.comments: list[int] = []
        grid = cells_by_column(layout.rows, self.width)
        self.sample = convert_all(grid, np.array([row.number for row in layout.rows]), options)
        self.decimal = "," if any(column.note == "decimal commas" for column in self.sample) else "."
        self.plain = [self._is_plain(column, cells) for column, cells in zip(self.sample, grid)]
        cells = {cell for plain, column in zip(self.plain, grid) if plain for cell in column}
        self.gaps = {b"NA"} | {cell.encode() for cell in cells if cell and kind(cell) == MISSING}
        self.fortran = any("D" in cell for cell in cells if cell.encode() not in self.gaps)
        self.padded = delimiter != WHITESPACE and any(" " in row.text for row in layout.rows)
        self.respell_first = False

    def _is_plain(self, column: Column, cells: list[str]) -> bool:
        filled = [cell for cell in cells if kind(cell) != MISSING]
        if column.doubt or column.is_text or column.note not in ("", "decimal commas"):
            return False
        return not filled or numbers.parse_plain(filled, self.decimal) is not None

    def piece_of(self, rows: list[Any]) -> _Piece:
        return _Piece(
            np.array([row.number for row in rows], dtype=np.int64), cells_by_column(rows, self.width)
        )

    def fast(self, chunk: bytes, first: int, count: int) -> _Piece | None:
        if len(self.layout.typical.cells) != self.width or not self.delimiter.isascii():
            return None
        if b"#" in chunk or b"\0" in chunk or not (chunk.isascii() or all(self.plain) or _is_composed(chunk)):
            return None
        columns = None if self.respell_first else self._parse(chunk, count, self.plain)
        if columns is None:
            columns = self._parse(self._respelled(chunk), count, self.plain)
            if columns is not None and not all(self.plain):
                # Respelling may have touched the labels, so they come from the chunk as it was.
                written = _single_spaced(chunk) if self.delimiter == WHITESPACE else chunk
                texts = self._parse(written, count, [False] * self.width)
                columns = texts and [a if plain else b for plain, a, b in zip(self.plain, columns, texts)]
            self.respell_first = columns is not None and all(self.plain)
        return _Piece(np.arange(first, first + count), columns) if columns else None

    def _respelled(self, chunk: bytes) -> bytes:
        """The chunk with its padding, missing cells and exponents as Arrow wants them."""
        mark = self.delimiter.encode()
        if self.delimiter == WHITESPACE or self.padded:
            chunk = _single_spaced(chunk) if mark != b"\t" else chunk.replace(b"\t ", b"\t")
        if self.padded:
            chunk = chunk.replace(mark + b" ", mark).replace(b" " + mark, mark)
        # A number with a sign or a digit next to "nan" fails to parse, so no number can be changed by this.
        for gap in sorted(self.gaps, key=len, reverse=True):
            if gap[:1].isalpha() and gap[:1] in chunk:
                chunk = chunk.replace(gap, b"nan")
        return chunk.replace(b"D", b"e") if self.fortran else chunk

    def _parse(self, chunk: bytes, count: int, plain: list[bool]) -> list[Any] | None:
        from arro3.core import DataType, Field, Schema
        from arro3.io import read_csv

        delimiter = self.delimiter
        swapped = self.decimal == "," and any(plain)
        if swapped:
            chunk, delimiter = (
                chunk.translate(_SWAP_MARKS),
                delimiter.encode().translate(_SWAP_MARKS).decode(),
            )
        types = [DataType.float64() if is_plain else DataType.string() for is_plain in plain]
        schema = Schema([Field(str(j), of, nullable=True) for j, of in enumerate(types)])
        try:
            reader = read_csv(
                io.BytesIO(chunk), schema, has_header=False, delimiter=delimiter, batch_size=count
            )
            batches = list(reader)
        except Exception:  # Arrow's errors have no class of their own
            return None
        # Arrow passes over empty lines, which would put the line numbers out.
        if [batch.num_rows for batch in batches] != [count]:
            return None
        arrays = batches[0].columns
        return [
            _floats(array) if is_plain else _cells(array, swapped) for array, is_plain in zip(arrays, plain)
        ]

    def slow(self, chunk: bytes, first: int, count: int) -> _Piece | None:
        lines = scan(numbered(chunk, first), self.delimiter, self.options.comment)
        if chunk.count(b'"') % 2 or lines[-1].number >= first + count:
            return None
        typical = self.layout.typical.kinds
        for kinds in {line.kinds for line in lines}:
            role = role_of(kinds, typical, self.delimiter)
            if role not in (ROW, BLANK) and (role != FLAWED or len(kinds) != len(typical)):
                return None
        self.comments += [line.number for line in lines if line.kinds == COMMENT]
        return self.piece_of([line for line in lines if line.kinds not in ("", COMMENT)])

    def join(self, pieces: list[_Piece], lines: np.ndarray) -> list[Column] | None:
        """Whole columns, or None if cells in the middle do not fit what the ends showed."""
        parts = [[piece.columns[j] for piece in pieces] for j in range(self.width)]
        grid = [[cell for part in column if isinstance(part, list) for cell in part] for column in parts]
        columns: list[Column] = []
        for j, (sample, cells) in enumerate(zip(self.sample, grid)):
            if sample.is_text and np.isnan(sample.values).all():
                columns.append(text_column(cells))
            elif len(cells) == len(lines):
                beside = grid[j - 1 : j] if j and len(grid[j - 1]) == len(lines) else []
                settled = self.options._replace(decimal=self.options.decimal or _shown_mark(sample))
                columns.append(convert_all([*beside, cells], lines, settled)[-1])
            else:
                column = self._spliced(parts[j], cells, lines)
                if column is None:
                    return None
                columns.append(column)
        return columns

    def _spliced(self, parts: list[Any], cells: list[str], lines: np.ndarray) -> Column | None:
        starts = np.cumsum([0, *map(len, parts)])
        rows = np.concatenate(
            [np.arange(a, a + len(p)) for a, p in zip(starts, parts) if isinstance(p, list)]
        )
        if not self.options.decimal and numbers.evidence(cells).keys() & {
            f"?{c}" for c in ".," if c != self.decimal
        }:
            return None
        [column] = convert_all([cells], lines[rows], self.options._replace(decimal=self.decimal))
        if column.is_text or column.values.dtype.kind != "f" or column.note not in ("", "decimal commas"):
            return None
        if any(numbers.looks_like_number(cell) for cell in column.faults.values()):
            return None
        values = np.concatenate([np.empty(len(part)) if isinstance(part, list) else part for part in parts])
        values[rows] = column.values
        blank_codes(values, self.options)
        faults = {int(rows[row]): cell for row, cell in column.faults.items()}
        return Column(values, None, faults, note=column.note, decimal=self.decimal)


def _shown_mark(sample: Column) -> str | None:
    """The mark that the ends of the file settled for a column, with the help of its neighbours."""
    return sample.decimal if sample.note and not sample.doubt else None


def _is_composed(chunk: bytes) -> bool:
    from unicodedata import is_normalized

    return is_normalized("NFC", chunk.decode())


def _floats(array: Any) -> np.ndarray:
    if array.null_count:
        return np.array(array.to_pylist(), dtype=float)
    return array.to_numpy()


def _cells(array: Any, swapped: bool) -> list[str]:
    cells = array.to_pylist()
    if array.null_count:
        cells = [cell or "" for cell in cells]
    if swapped:
        swap = str.maketrans(".,", ",.")
        cells = [cell.translate(swap) for cell in cells]
    return list(map(str.strip, cells))
