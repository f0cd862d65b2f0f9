"""`qlm read`: what would be read from a file, with its first and last rows."""

import sys
from argparse import Namespace

from ..runtime.display.report import aligned, paragraphs
from ..runtime.errors import DataError
from ..tables.options import Options
from ..tables.reader import read
from ..tables.table import Table
from .progress import working
from .settings import format_options

_ENDS, _MOST_COLUMNS, _LONGEST_CELL = 5, 12, 30


def run(args: Namespace) -> int:
    table = read_file(args.file, format_options(args))
    count, names = len(table.lines), list(table)[:_MOST_COLUMNS]
    shown = range(count) if count <= 2 * _ENDS + 1 else [*range(_ENDS), *range(count - _ENDS, count)]
    rows = [[table._noun, *names], *([f"{table.lines[i]}", *(_cell(table, name, i) for name in names)] for i in shown)]
    rows[1 + _ENDS : 1 + _ENDS] = [["..."] * len(rows[0])] * (len(shown) < count)
    more = [f"  and {len(table) - len(names)} more columns"] * (len(names) < len(table))
    print(paragraphs([table._account(list(table)), ["  " + line for line in aligned(rows)] + more, _troubles(table)]))
    return 0


def read_file(path: str, options: Options) -> Table:
    if path != "-":
        with working("Reading"):
            return read(path, options)
    if sys.stdin is None:
        raise DataError("standard input is closed")
    if sys.stdin.isatty():
        print("Type or paste the table, and end it with Ctrl-D.", file=sys.stderr)
    return read(getattr(sys.stdin, "buffer", sys.stdin), options, "standard input")


def _cell(table: Table, name: str, row: int) -> str:
    """The value as it was read; or the text, where there is no sure value."""
    column = table._columns[name]
    if column.is_text or column.doubt or row in column.faults:
        text = column.faults.get(row) or str(column.cells[row] if column.cells is not None else "")
        return text if len(text) <= _LONGEST_CELL else text[:_LONGEST_CELL] + "..."
    return "-" if column.values[row] != column.values[row] else f"{column.values[row]:.12g}"


def _troubles(table: Table) -> list[str]:
    """What a fit would be told, if it used the column."""
    found = []
    for name in (name for name, column in table._columns.items() if not column.is_text):
        try:
            table._numbers(name)
        except DataError as error:
            found.append(f"Warning: {error}")
    return found[:_MOST_COLUMNS]
