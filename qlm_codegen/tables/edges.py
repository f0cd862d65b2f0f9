"""Where a block begins and ends: whether the odd lines at its edges are rows, or counts, settings, names and totals."""

import re
from collections import Counter
from itertools import accumulate, pairwise

from ..runtime.errors import DataError
from . import counts
from .blocks import Block, Survey
from .cells import DATA, MISSING, NUMBER, TEXT, Line
from .header import RULE, Header, find_header, numeric_header
from .order import WINDOW, Order, adjoins, following, is_a_stranger
from .roles import FLAWED, ROW
from .words import COUNT_WORDS, is_units

_SUMMARY = re.compile(
    r"(?:grand |sub)?(?:totals?|sum|mean|average|avg|median|(?:min|max)(?:imum)?|std?\.? ?dev|std|sd)[.:]?",
    re.IGNORECASE,
)


def with_top(survey: Survey, start: int, stop: int, highest: int) -> Block:
    """Flawed lines above the first row are rows if they are next in order, or if a header is right above them."""
    typical, flawed = survey.typical, _flawed_above(survey, start, highest)
    rows = survey.sound_rows(start, min(stop, start + 2 * WINDOW))
    while flawed:
        line = survey.lines[flawed[0]]
        is_a_count = line.kinds == NUMBER and len(flawed) == 1
        if is_a_count or not adjoins([line], rows, typical):
            break
        rows, start = [line, *rows[:WINDOW]], flawed.pop(0)
    flawed = [i for k, i in enumerate(flawed) if i == start - 1 - k]
    if not flawed:
        return survey.block(start, stop, survey.header_above(start))
    top, lines = flawed[-1], [survey.lines[i] for i in reversed(flawed)]
    header, labelled = survey.header_above(top), sum(map(survey.is_labelled, lines))
    is_foreign = len(lines[-1].cells) >= 2 * len(typical.cells) or adjoins(lines[-1:], rows, typical) is False
    is_stray = is_foreign and survey.is_odd(lines[-1], header)
    is_headed = header and not any(line.kinds and line.number > header.end for line in survey.above(top))
    if survey.options.header is not None or (is_headed and not is_stray and labelled < 2):
        return survey.block(top, stop, header)
    if not header and len(lines) == 1 and _is_ruled([*lines, *rows], typical):
        header = Header(lines[0].number, lines[0].cells)
    elif not is_headed and TEXT in lines[-1].kinds:
        header = numeric_header([line for line in lines if TEXT in line.kinds], typical, survey.delimiter) or header
    elif not labelled:
        header = survey.header_above(start)
    return survey.block(start, stop, header)


def _flawed_above(survey: Survey, start: int, highest: int) -> list[int]:
    """Going up past blank lines, as far as a row of units or of dashes."""
    flawed = []
    for i in range(start - 1, highest - 1, -1):
        line = survey.lines[i]
        if not line.kinds:
            continue
        has_units = (TEXT in line.kinds and is_units(line.cells)) or ("-" in line.text and RULE.fullmatch(line.text))
        if survey.roles[i] != FLAWED or has_units:
            break
        flawed.append(i)
    return flawed


def settle_bottom(survey: Survey, block: Block, end: int) -> None:
    """Takes in flawed rows that follow directly or in order, and leaves out a spreadsheet's totals."""
    rows, size = survey.sound_rows(max(block.start, block.stop - 2 * WINDOW), block.stop), block.size
    for i in range(block.stop, end):
        line = survey.lines[i]
        if not line.kinds:
            continue
        if survey.roles[i] != FLAWED or survey.is_labelled(line) or _is_a_tally(line, rows):
            break
        is_next = adjoins(rows, [line], survey.typical)
        is_stray = survey.is_odd(line, block.header) and is_next is False
        is_count = line.kinds == NUMBER and (counts.is_in(line, size) or i > block.stop)
        if is_stray or is_count or (i > block.stop and not is_next):
            break
        rows, block.stop = [*rows[-WINDOW:], line], i + 1
    labels = Counter(line.cells[0] for line in survey.lines[block.start : block.stop] if line.kinds)
    stop = block.stop
    while stop > block.start:
        line = survey.lines[stop - 1]
        if line.kinds and not (_SUMMARY.fullmatch(line.cells[0]) and labels[line.cells[0]] == 1):
            break
        stop -= 1
    if ROW in survey.roles[block.start : stop]:
        block.stop = stop


def _is_a_tally(line: Line, rows: list[Line]) -> bool:
    """Under rows that have labels: one number, by a new label where others repeat, or by a word for a count."""
    labels = [row.cells[0] for row in rows]
    is_new = line.cells[0] not in labels and (len(set(labels)) < len(labels) or COUNT_WORDS.search(line.cells[0]))
    return line.kinds.rstrip(MISSING) == TEXT + NUMBER and bool(is_new)


def as_counted(survey: Survey, block: Block) -> list[Block]:
    """The block without a count or a ruler that heads it, and cut wherever its rows show that they part."""
    lines, typical, header = survey.lines, survey.typical, block.header
    places = [i for i in range(block.start, block.stop) if survey.roles[i] in (ROW, FLAWED)]
    rows, above, start = [lines[i] for i in places], survey.above(block.start), block.start
    # A long file is judged by its two ends, and what lies between those is rows.
    unseen = lines[block.stop - 1].number - rows[0].number + 1 - (block.stop - start)
    is_count = counts.heads(rows, len(rows) + unseen - 1, header, typical)
    if survey.options.header is None and (is_count or (not header and _is_ruled(rows, typical))):
        ruler = Header(rows[0].number, rows[0].cells)
        header = find_header([*above, rows[0]], typical, survey.delimiter) if is_count else ruler
        start, places, rows = places[1], places[1:], rows[1:]
    cuts = _cuts(rows, unseen, above, typical)
    edges = [start, *(places[k] for k in cuts), block.stop]
    return [Block(a, b, typical, survey.roles, header, block.is_barely_apart or bool(cuts)) for a, b in pairwise(edges)]


def _cuts(rows: list[Line], unseen: int, above: list[Line], typical: Line) -> list[int]:
    """Between channels whose lengths are stated above; or else beside a first or last row that is like no other."""
    cuts = list(accumulate(counts.channels(above, len(rows) + unseen)))[:-1]
    if cuts and unseen:
        raise DataError("the whole file must be looked at")
    orders = (following(rows[max(k - WINDOW, 0) : k], rows[k : k + WINDOW], typical) for k in cuts)
    if cuts and (len(typical.cells) == 1 or all(order is Order.RESTARTS for order in orders)):
        return cuts
    top = is_a_stranger(rows[0], rows[1 : 1 + WINDOW], True, typical)
    bottom = is_a_stranger(rows[-1], rows[-1 - WINDOW : -1], False, typical)
    return [1] * top + [len(rows) - 1] * bottom


def _is_ruled(rows: list[Line], typical: Line) -> bool:
    """Whether the first row names the columns by their numbers, or by their wavelengths."""
    first, others = rows[0], rows[1 : 1 + WINDOW]
    if len(others) < 2 or not counts.is_a_ruler(first) or any(map(counts.is_a_ruler, others)):
        return False
    if typical.kinds[0] in DATA:
        return first.kinds[0] == MISSING or (len(others) == WINDOW and adjoins([first], others, typical) is False)
    return (first.cells[1] == "1" and len(first.cells) > 4) or not first.cells[0]
