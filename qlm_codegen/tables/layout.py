"""The table among a file's lines, with an account of every line that is not one of its rows."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..runtime.errors import DataError
from .blocks import Block, preamble
from .candidates import find_blocks
from .cells import COMMENT, Line, count_data, kinds_of
from .choice import weigh
from .cuts import readings
from .header import Header
from .options import BLOCK, WHITESPACE, Options
from .roles import FLAWED, PROSE
from .wording import counted, quoted, spans
from .wrapping import unwrapped

_MOST_NOTES = 12


@dataclass
class Layout:
    header: Header | None
    rows: list[Line]
    # A row like most of them.
    typical: Line
    notes: list[str]
    # The comments and the blank lines among the rows, by number.
    comments: list[int] = field(default_factory=list)
    blanks: list[int] = field(default_factory=list)
    # Whether its rows are lines of the file as they stand, so that others may be read likewise.
    is_plain: bool = True


def find_table(lines: list[Line], delimiter: str | None, options: Options) -> Layout:
    """A workbook has no delimiter."""
    if not (found := find_blocks(lines, delimiter, options)):
        raise _no_rows(lines, options)
    blocks, listing = weigh(found, lines)
    picked, stacks = listing.picked(options)
    if options.header is not None:
        header = _named_header(lines, options.header, blocks[picked[0]].typical, delimiter)
        for k in picked:
            blocks[k].header = header
    if stacks:
        layout = stacked({k: _layout(blocks[k], lines, delimiter, options) for k in picked})
        inside = {i for k in picked for i in range(blocks[k].start, blocks[k].stop)}
        layout.notes += _skipped("outside those blocks", [line for i, line in enumerate(lines) if i not in inside])
    else:
        block = blocks[picked[0]]
        if options.header is None:
            block.header = block.header or _inherited(blocks[: picked[0] + 1])
        layout, named = _layout(block, lines, delimiter, options), block.header.line if block.header else 0
        layout.notes[:0] = _skipped("above the table", [line for line in lines[: block.start] if line.number != named])
        layout.notes += _skipped("below the table", lines[block.stop :])
    layout.notes += listing.notes(picked, options)
    return layout


def _inherited(blocks: Sequence[Block]) -> Header | None:
    """The names that hold for the last block, as nothing but blank lines and comments has come since them."""
    for block in reversed(blocks):
        if not block.is_barely_apart or block.typical is not blocks[-1].typical:
            break
        if block.header:
            return block.header
    return None


def stacked(layouts: dict[int, Layout]) -> Layout:
    """One under another, in the columns of the first that has names, and one more that has each block's number."""
    header = next((layout.header for layout in layouts.values() if layout.header), None)
    names = list(header.names) if header else []
    width = max(len(names), *(len(layout.typical.cells) for layout in layouts.values()))
    rows, notes = [], [f"{counted(len(layouts), 'block')} stacked, and numbered in the last column"]
    for k, layout in layouts.items():
        own = list(layout.header.names) if layout.header else names
        places = range(width) if own == names else [own.index(name) for name in names]
        for row in layout.rows:
            rows.append(row._replace(cells=[*(row.cells[j] if j < len(row.cells) else "" for j in places), str(k + 1)]))
        notes += layout.notes
    named = Header(header.line if header else 0, [*names, *[""] * (width - len(names)), BLOCK])
    comments = [number for layout in layouts.values() for number in layout.comments]
    return Layout(named, rows, rows[0], list(dict.fromkeys(notes))[:_MOST_NOTES], comments, is_plain=False)


def _layout(block: Block, lines: list[Line], delimiter: str | None, options: Options) -> Layout:
    header, rows = block.header, block.rows(lines)
    inner = list(zip(lines[block.start : block.stop], block.roles[block.start : block.stop]))
    notes = _skipped("text between rows", [line for line, role in inner if role == PROSE])
    comments, blanks = ([line.number for line, _ in inner if line.kinds == kinds] for kinds in (COMMENT, ""))
    may_wrap = options.wrapped or (
        delimiter is not None and (header is None or 2 * count_data(kinds_of(header.names)) > len(header.names))
    )
    if may_wrap and (series := unwrapped(rows, preamble(lines, block.roles, block.start), options)):
        return Layout(None, series[0], series[0][0], [*notes, series[1]], comments, blanks, is_plain=False)

    width = len(block.typical.cells)
    room = max(width, len(header.names)) if header and delimiter != WHITESPACE else width
    flawed = [line for line, role in inner if role == FLAWED]
    for line in flawed if delimiter else ():
        if count_data(line.kinds[room:]):
            raise _uneven(line, width, options)
    # Nothing marks which cells such a row lacks.
    short = [line for line in flawed if delimiter == WHITESPACE and len(line.cells) < width]
    if len(short) > 1 + len(inner) / 10:
        raise _uneven(short[0], width, options)
    dropped = {line.number for line in short}
    notes += _skipped("too few values to tell their columns", short)
    return Layout(header, [row for row in rows if row.number not in dropped], block.typical, notes, comments, blanks)


def _uneven(line: Line, width: int, options: Options) -> DataError:
    return DataError(
        f"line {line.number} has {counted(len(line.cells), 'cell')} where most rows have {width}, so its values may be "
        f"in the wrong columns: {quoted(line.text)}. Mend it, or set "
        f"{options.spell('delimiter')} or {options.spell('lines')}"
    )


def _no_rows(lines: list[Line], options: Options) -> DataError:
    if options.lines or options.header:
        return DataError("the lines asked for hold no rows of numbers")
    if not any(line.kinds for line in lines):
        return DataError("there is nothing in it")
    return DataError(
        f"no rows of numbers were found; if there are some, set {options.spell('delimiter')}, "
        f"{options.spell('encoding')} or {options.spell('comment')}"
    )


def _named_header(lines: list[Line], number: int, typical: Line, delimiter: str | None) -> Header | None:
    if number == 0:
        return None
    for line in lines:
        if line.number == number:
            for cut in readings(line, typical, delimiter):
                return Header(number, cut.cells)
    raise DataError(f"line {number} does not hold a name for each of {len(typical.cells)} columns")


def _skipped(reason: str, lines: Sequence[Line]) -> list[str]:
    if not (filled := [line for line in lines if line.kinds]):
        return []
    numbers = [line.number for line in lines if filled[0].number <= line.number <= filled[-1].number]
    sample = quoted(filled[0].text.strip()) + (", ..." if len(filled) > 1 else "")
    return [f"skipped {spans(numbers)}, {reason}: {sample}"]
