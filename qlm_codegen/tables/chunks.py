"""Parses a chunk of regular rows with Arrow's CSV reader, which is exact and several times NumPy's speed."""

import io
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np
from arro3.core import Array, DataType, Field, Schema, dictionary_dictionary, dictionary_indices
from arro3.io import read_csv

from .cells import MISSING, Line, kind
from .options import WHITESPACE

# A column is parsed to floats, to an array of str, or to a list of cells that need more work.
PLAIN, LABELS, CELLS = "plain", "labels", "cells"
Part = np.ndarray | list[str]

_TYPES = {
    PLAIN: DataType.float64(),
    LABELS: DataType.dictionary(DataType.int32(), DataType.string()),
    CELLS: DataType.string(),
}
_SWAP_MARKS = bytes.maketrans(b".,", b",.")
_NEWLINE, _RETURN, _SPACE = b"\n\r "


class ChunkParser:
    def __init__(self, forms: list[str], delimiter: str, decimal: str, sample: Sequence[Line]) -> None:
        """`sample` shows how these rows spell their padding, exponents and missing cells."""
        self.forms, self.mark, self.swapped = forms, delimiter.encode(), decimal == ","
        cells = {cell for row in sample for cell, form in zip(row.cells, forms) if form == PLAIN}
        gaps = {cell for cell in cells if cell[:1].isalpha() and kind(cell) == MISSING}
        self.gaps = sorted({b"NA", *map(str.encode, gaps)}, key=len, reverse=True)
        self.fortran = any("D" in cell for cell in cells - gaps)
        self.aligned = delimiter == WHITESPACE
        self.padded = not self.aligned and any(" " in row.text for row in sample)
        self.needs_respelling = False

    def parse(self, chunk: bytes, count: int) -> list[Part] | None:
        """The columns of `count` lines, or None unless every one of them is a regular row."""
        if b"#" in chunk or b"\0" in chunk or b"\x1b" in chunk:
            return None
        if not (chunk.isascii() or unicodedata.is_normalized("NFC", chunk.decode())):
            return None
        parts = None if self.needs_respelling else self._read(chunk, count, self.forms)
        if parts is not None:
            return parts
        written = _single_spaced(chunk) if self.aligned else chunk
        respelled = self._respelled(written)
        parts = self._read(respelled, count, self.forms)
        self.needs_respelling = parts is not None
        if parts is None or respelled == written or set(self.forms) == {PLAIN}:
            return parts
        # Respelling may have touched the labels, so they come from the chunk as it was.
        texts = self._read(written, count, [None if form == PLAIN else form for form in self.forms])
        return texts and [a if form == PLAIN else b for form, a, b in zip(self.forms, parts, texts)]

    def _respelled(self, chunk: bytes) -> bytes:
        if self.padded:
            chunk = _unpadded(chunk, self.mark[0])
        # "nan" beside a digit fails to parse, so this cannot turn one number into another.
        for gap in self.gaps:
            if gap[:1] in chunk:
                chunk = chunk.replace(gap, b"nan")
        return chunk.replace(b"D", b"e") if self.fortran else chunk

    def _read(self, chunk: bytes, count: int, forms: Sequence[str | None]) -> list[Part] | None:
        """A column whose form is None is passed over."""
        mark = self.mark
        if self.swapped:
            chunk, mark = chunk.translate(_SWAP_MARKS), mark.translate(_SWAP_MARKS)
        schema = Schema([Field(str(j), _TYPES[form or CELLS], nullable=True) for j, form in enumerate(forms)])
        try:
            file = io.BytesIO(chunk)
            batches = list(read_csv(file, schema, has_header=False, delimiter=mark.decode(), batch_size=count))
        except Exception:  # Arrow's errors have no class of their own
            return None
        # Arrow passes over empty lines, which would put the line numbers out.
        if [batch.num_rows for batch in batches] != [count]:
            return None
        parts: list[Part] = []
        for j, (array, form) in enumerate(zip(batches[0].columns, forms)):
            if form == PLAIN:
                parts.append(_floats(array, chunk, mark[0], j, len(forms)))
            elif form == LABELS and not array.null_count:
                labels = np.array(self._cells(dictionary_dictionary(array)), dtype=str)
                parts.append(labels[dictionary_indices(array).to_numpy()])
            else:
                parts.append(self._cells(array.cast(DataType.string())) if form else [])
        return parts

    def _cells(self, array: Any) -> list[str]:
        cells = array.to_pylist()
        if array.null_count:
            cells = [cell or "" for cell in cells]
        if self.swapped:
            cells = [cell.encode().translate(_SWAP_MARKS).decode() for cell in cells]
        return list(map(str.strip, cells))


def _floats(array: Any, chunk: bytes, mark: int, column: int, width: int) -> np.ndarray:
    if not array.null_count:
        return array.to_numpy()
    values = np.full(len(array), np.nan)
    if array.null_count == len(array):
        return values
    # Arrow hands over neither an array with gaps nor where they are, but the text shows them.
    codes = np.frombuffer(chunk, np.uint8)
    ends = np.flatnonzero((codes == mark) | (codes == _NEWLINE))
    if len(ends) == len(array) * width:
        firsts = codes[np.r_[0, ends[:-1] + 1][column::width]]
        rows = np.flatnonzero((firsts != mark) & (firsts > _RETURN))
        filled = array.take(Array.from_numpy(rows))
        if not filled.null_count and len(rows) + array.null_count == len(array):
            values[rows] = filled.to_numpy()
            return values
    return np.array(array.to_pylist(), dtype=float)


def _single_spaced(chunk: bytes) -> bytes:
    """Aligned columns with one space between cells, and none at the ends of a line."""
    codes = np.frombuffer(chunk.replace(b"\t", b" ").replace(b"\r", b" "), np.uint8)
    # Keep the last space of each run, unless the line ends there; then drop those that open a line.
    codes = codes[(codes != _SPACE) | (np.roll(codes, -1) > _SPACE)]
    return codes.tobytes().replace(b"\n ", b"\n").removeprefix(b" ")


def _unpadded(chunk: bytes, mark: int) -> bytes:
    """The chunk without spaces, unless some stand inside a cell, where "2 3" would become 23."""
    bare = chunk.translate(None, b" ")

    def words(text: bytes) -> int:
        codes = np.frombuffer(text, np.uint8)
        inside = (codes > _SPACE) & (codes != mark)
        return int(np.count_nonzero(inside[:-1] > inside[1:]))

    # Otherwise drop only the single spaces after a separator, which is how labels and dates are usually set.
    return bare if words(bare) == words(chunk) else chunk.replace(bytes([mark, _SPACE]), bytes([mark]))
