"""Reads NumPy's .npy and .npz files."""

import io
from collections import Counter

import numpy as np

from ..runtime.errors import DataError
from .columns import Column, blank_codes, text_column
from .options import SECONDS, Options
from .table import Table
from .wording import listed


def read_arrays(data: bytes, options: Options) -> Table:
    if options.block is not None or options.wrapped:
        option = options.spell("wrapped", True) if options.wrapped else options.spell("block", options.block)
        raise DataError(f"{option} is for text and workbooks; {options.spell('sheet')} picks an array")
    try:
        loaded = np.load(io.BytesIO(data), allow_pickle=False)
        arrays = {"": loaded} if isinstance(loaded, np.ndarray) else dict(loaded)
    except Exception as error:  # a damaged file fails anywhere in zipfile or NumPy's header parser
        reason = "it holds Python objects, which are not safe to load" if "pickle" in str(error) else error
        raise DataError(f"this NumPy file cannot be read: {reason}") from None
    arrays = {name: array for name, array in arrays.items() if isinstance(array, np.ndarray)}
    if options.sheet:
        if options.sheet not in arrays:
            raise DataError(f"there is no array {options.sheet!r}; the arrays are {listed(list(arrays))}")
        arrays = {options.sheet: arrays[options.sheet]}
    names, parts, notes = _split(arrays, options)
    first, last = options.lines or (None, None)
    rows = slice((first or 1) - 1, last)
    lines = np.arange(1, len(parts[0]) + 1)[rows] if parts else np.array([])
    if not len(lines):
        raise DataError("there are no rows in it")
    notes[0] = f"rows {lines[0]}-{lines[-1]}, {notes[0]}"
    return Table([_column(part[rows], options) for part in parts], [names], lines, notes, options, "row")


def _split(arrays: dict[str, np.ndarray], options: Options) -> tuple[list[str], list[np.ndarray], list[str]]:
    """Names, columns and notes."""
    shaped = {name: np.squeeze(array) if array.ndim > 1 else array for name, array in arrays.items()}
    vectors = {name: array for name, array in shaped.items() if array.ndim == 1 and not array.dtype.names}
    blocks = {name: array for name, array in shaped.items() if array.ndim == 2 - bool(array.dtype.names)}
    if len(vectors) > 1 or (vectors and not blocks):
        length = Counter(map(len, vectors.values())).most_common(1)[0][0]
        used = [name for name, array in vectors.items() if len(array) == length]
        names, parts, form = used, [vectors[name] for name in used], "an array for each column"
    elif len(blocks) == 1:
        used = list(blocks)
        names, parts, form = _block(blocks[used[0]], options)
    else:
        found = listed([f"{name} {array.shape}".strip() for name, array in arrays.items()])
        raise DataError(
            f"expected one 2-D array, or 1-D arrays of one length, but found {found or 'none'}"
            + (f"; {options.spell('sheet')} picks one" if blocks else "")
        )
    unused = [f"{name} {array.shape}" for name, array in arrays.items() if name not in used]
    return names, parts, [form, *([f"skipped arrays of another shape: {listed(unused)}"] if unused else [])]


def _block(array: np.ndarray, options: Options) -> tuple[list[str], list[np.ndarray], str]:
    if array.dtype.names:
        names = [name for name in array.dtype.names if array[name].ndim == 1]
        return names, [array[name] for name in names], "a structured array"
    if not array.size:
        return [], [], ""
    # np.save("f", [x, y]) is as usual as a column stack, and a table has more rows than columns.
    if array.shape[0] < array.shape[1] and len(options.columns) != array.shape[1]:
        return [], list(array), f"an array of shape {array.shape} whose rows are taken as the columns"
    return [], list(array.T), f"an array of shape {array.shape}"


def _column(array: np.ndarray, options: Options) -> Column:
    kind = array.dtype.kind
    if kind in "biufc":
        values = array.astype(complex if kind == "c" else float)
        blank_codes(values, options)
        return Column(values)
    if kind in "mM" and not np.isnat(array).all():
        unit = options.time_unit or ("d" if np.datetime_data(array.dtype)[0] in "YMWD" else "s")
        if np.datetime_data(array.dtype)[0] in "YM":
            array = array.astype(f"{kind}8[s]")
        origin = array[~np.isnat(array)].min()
        seconds = (array - origin if kind == "M" else array) / np.timedelta64(1, "s")
        return Column(seconds / SECONDS[unit], note=f"time in {unit}" + f" since {origin}" * (kind == "M"))
    cells = array.tolist()
    return text_column([cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell) for cell in cells])
