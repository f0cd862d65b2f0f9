"""Reads a sheet of an .xlsx workbook."""

import datetime
import io
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..runtime.errors import DataError
from . import numbers
from .assembly import build
from .cells import COMMENT, MISSING, Line, count_data, kinds_of
from .layout import find_table
from .options import Options
from .table import Table
from .wording import listed


def read_workbook(data: bytes, options: Options) -> Table:
    """The table on the sheet asked for, or else on the first that is more than a cover page."""
    try:
        from openpyxl import load_workbook
    except ImportError:
        raise DataError('reading .xlsx needs openpyxl: pip install ".[excel]", or export it as CSV') from None
    with _as_data_error():
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    titles = [_title(list(sheets), options)] if options.sheet else list(sheets)
    with _as_data_error():
        contents = {title: _lines(sheets[title], options) for title in titles}
    sizes = {title: sum(count_data(line.kinds) for line in lines) for title, lines in contents.items()}
    if not any(sizes.values()):
        raise DataError("no rows of numbers were found; if they come from formulas, save the workbook again")
    title = next(title for title in titles if sizes[title] >= max(sizes.values()) / 4)
    layout = find_table(contents[title], None, options)
    if others := [repr(other) for other in titles if other != title and sizes[other]]:
        layout.notes.append(f"other sheets with numbers, which {options.spell('sheet')} picks: {listed(others)}")
    return build(layout, f"sheet {title!r}", options, "row")


@contextmanager
def _as_data_error() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            yield
    except Exception as error:  # a damaged file fails anywhere in zipfile, the XML parser or openpyxl
        raise DataError(f"this workbook cannot be read ({type(error).__name__}: {error})") from None


def _title(titles: list[str], options: Options) -> str:
    wanted = str(options.sheet)
    for title in titles:
        if title.strip().casefold() == wanted.strip().casefold():
            return title
    if wanted.isdecimal() and 1 <= int(wanted) <= len(titles):
        return titles[int(wanted) - 1]
    raise DataError(f"there is no sheet {wanted!r}; the sheets are {listed(titles)}")


def _lines(sheet: Any, options: Options) -> list[Line]:
    sheet.reset_dimensions()  # many programs record a wrong extent
    rows = [[_cell(value, options) for value in row] for row in sheet.iter_rows(values_only=True)]
    for cells in rows:
        while cells and not cells[-1]:
            cells.pop()
    width = max(map(len, rows), default=0)
    lines = []
    for number, cells in enumerate(rows, 1):
        text = " ".join(filter(None, cells))
        cells += [""] * (width - len(cells))
        kinds = kinds_of(cells)
        mark = "#" if options.comment is None else options.comment
        is_comment = bool(mark and kinds) and cells[0].startswith(mark) and kinds[0] != MISSING
        lines.append(Line(number, text, cells, COMMENT if is_comment else kinds))
    return lines


def _cell(value: object, options: Options) -> str:
    """A cell as text that reads back to the same value."""
    if value is None:
        return ""
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        # A stored number has no doubtful mark, and a fourth decimal shows it.
        return (text + "0" * numbers.is_ambiguous(text)).replace(".", options.decimal or ".")
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{int(minutes // 60)}:{int(minutes % 60):02d}:{seconds:09.6f}"
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return unicodedata.normalize("NFC", " ".join(str(value).splitlines()).strip())
