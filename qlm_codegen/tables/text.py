"""Reads delimited and whitespace-separated text."""

import re

from ..runtime.errors import DataError
from .assembly import build
from .cells import NUMBER, TIME, Line, numbered, scan
from .decoding import to_utf8
from .dialect import describe, find_delimiter
from .layout import Layout, find_table
from .options import WHITESPACE, Options
from .table import Table
from .wording import quoted

_LONG = 1 << 16
# A date and a time with a space between them, which under one name are one cell.
_STAMP = re.compile(r"(?<!\S)(\d[\d/.-]{5,9} \d\d?:\d\d[\d:.]*(?: [AP]M)?)(?!\S)")


def read_text(data: bytes, options: Options) -> Table:
    data, notes = to_utf8(data, options)
    table = None
    if len(data) > _LONG:
        from . import bulk

        table = bulk.read(data, locate, options)
    if table is None:
        layout, delimiter = locate(numbered(data), options)
        table = build(layout, describe(delimiter), options)
    table._notes += notes
    return table


def locate(lines: list[tuple[int, str]], options: Options) -> tuple[Layout, str]:
    """The table among numbered lines, and its delimiter."""
    delimiter = find_delimiter(lines, options)
    scanned = scan(lines, delimiter, options.comment)
    layout = find_table(scanned, delimiter, options)
    if delimiter == WHITESPACE and not layout.header and TIME * 2 in layout.typical.kinds:
        stamped = scan([(n, _STAMP.sub(r'"\1"', text)) for n, text in lines], delimiter, options.comment)
        joined = find_table(stamped, delimiter, options)
        layout = joined if joined.header else layout
    if delimiter == "," and not options.delimiter and not layout.header:
        _refuse_cut_decimals(scanned, layout, options)
    return layout, delimiter


def _refuse_cut_decimals(lines: list[Line], layout: Layout, options: Options) -> None:
    """Under "t,y", the row "0,5,7,25" is more likely two numbers than four."""
    first = layout.rows[0]
    above = next((line for line in lines if line.number == first.number - 1), None)
    if above is None or NUMBER in above.kinds or any("." in row.text for row in layout.rows):
        return
    if 2 <= len(above.cells) < len(first.cells) <= 2 * len(above.cells) and all(above.cells):
        raise DataError(
            f"line {above.number} has {len(above.cells)} names but line {first.number} has "
            f"{len(first.cells)} cells, {quoted(first.text)}, as if commas marked decimals too. Save it with "
            f"another separator, or confirm that commas only separate with {options.spell('delimiter', ',')}"
        )
