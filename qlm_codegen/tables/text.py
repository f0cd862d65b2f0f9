"""Reads delimited and whitespace-separated text."""

from ..runtime.errors import DataError
from .assembly import build
from .cells import KEY, Line, count_data, numbered, scan
from .decoding import to_utf8
from .dialect import describe, find_delimiter
from .jcamp import is_jcamp, read_jcamp
from .layout import Layout, find_table
from .options import WHITESPACE, Options
from .respelling import refuse_cut_decimals, respellings, separated, unquoted
from .table import Table
from .wording import spans

_LONG = 1 << 16


def read_text(data: bytes, options: Options) -> Table:
    data, notes = to_utf8(data, options)
    table = read_jcamp(numbered(data), options) if is_jcamp(data, options) else None
    if table is None and len(data) > _LONG and options.block is None:
        from . import bulk

        table = bulk.read(data, locate, options)
    if table is None:
        layout, delimiter = locate(numbered(data), options)
        table = build(layout, describe(delimiter), options)
    table._notes += notes
    return table


def locate(lines: list[tuple[int, str]], options: Options) -> tuple[Layout, str]:
    """The table among numbered lines, and its delimiter. If it has no names, other spellings of its rows are tried."""
    if bare := unquoted(lines):
        layout, delimiter = locate(bare, options)
        return _respelled(layout, "each line is in quotes, which were taken off"), delimiter
    delimiter = find_delimiter(lines, options)
    layout = _located(lines, delimiter, options)
    is_named = options.header == 0 or (layout.header and not layout.header.is_foreign)
    for each in () if is_named else respellings(layout, delimiter, options):
        try:
            other = _located([(number, each.change(text)) for number, text in lines], each.delimiter, options)
        except DataError:
            if each.is_sure:
                raise
            continue
        if each.is_sure or (other.header and not layout.header and len(other.rows) >= len(layout.rows)):
            return _respelled(other, each.note), each.delimiter
    if delimiter == "," and not options.delimiter and not layout.header:
        refuse_cut_decimals(lines, layout, options)
    return layout, delimiter


def _located(lines: list[tuple[int, str]], delimiter: str, options: Options) -> Layout:
    scanned = scan(lines, delimiter, options.comment)
    with_data = _lines_with_data(scanned)
    if (
        2 * with_data < len(lines)
        and _lines_with_data(other := scan(lines, delimiter, options.comment, True)) > 2 * with_data
    ):
        scanned = other
    touching = separated(scanned) if delimiter == WHITESPACE else {}
    layout = find_table([touching.get(line.number, line) for line in scanned], delimiter, options)
    if mended := [row.number for row in layout.rows if row.number in touching]:
        _respelled(layout, f"cut fields that touch or are blank by their places, in {spans(mended)}")
    return layout


def _lines_with_data(lines: list[Line]) -> int:
    return sum(count_data(line.kinds) > 0 and line.kinds[0] != KEY for line in lines)


def _respelled(layout: Layout, note: str) -> Layout:
    layout.notes += [note] * bool(note)
    layout.is_plain = False
    return layout
