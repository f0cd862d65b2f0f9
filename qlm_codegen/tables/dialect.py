"""Which character separates the cells."""

import re
from collections import defaultdict
from itertools import pairwise

from .cells import MISSING, NUMBER, TEXT, Line, credibility, kind, scan
from .options import WHITESPACE, Options

_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", WHITESPACE: "spaces"}
_SAMPLE = 240
# What is left of "1,5;abc;2,5" or "1,5 abc 2,5" when it is wrongly cut at the commas.
_CUT_NUMBERS = re.compile(r"\d+[;\t|].*|.*[;\t|][+-]?\d+|\d+\s.*\s[+-]?\d+")


def find_delimiter(lines: list[tuple[int, str]], options: Options) -> str:
    """The delimiter that cuts the most lines into equally many values."""
    if options.delimiter:
        return options.delimiter
    if declared := re.fullmatch(r'"?sep=([,;\t|])"?\s*', lines[0][1], re.IGNORECASE):
        return declared[1]
    first, last = options.lines or (None, None)
    wanted = [line for line in lines if (first or 0) <= line[0] <= (last or line[0])]
    sample = wanted[:: max(1, len(wanted) // _SAMPLE)]
    present = [mark for mark in _NAMES if mark == WHITESPACE or any(mark in text for _, text in sample)]
    scanned = {mark: scan(sample, mark, options.comment, mark != WHITESPACE) for mark in present}
    rows = {mark: _rows(scanned[mark], mark) for mark in present}
    best = max(rows, key=lambda mark: sum(rows[mark].values()))
    if best == WHITESPACE and rows[best]:
        # Spaces also cut labels such as "Sample 1" in two, which would pass for one more column.
        surest = {number for number, weight in rows[best].items() if weight == max(rows[best].values())}
        # A lone line among the settings is no row.
        surest &= {
            line.number for pair in pairwise(scanned[best]) if {each.number for each in pair} <= surest for line in pair
        } or surest
        return next((mark for mark in present if surest <= _whole(scanned[mark], rows[mark], mark)), best)
    return best


def describe(delimiter: str) -> str:
    return f"separated by {_NAMES.get(delimiter, repr(delimiter))}"


def _rows(lines: list[Line], delimiter: str) -> dict[int, float]:
    """The lines of the best supported width, each with its weight."""
    by_width: dict[int, dict[int, float]] = defaultdict(dict)
    for line in lines:
        weight = credibility(line.kinds)
        if weight and delimiter == WHITESPACE:
            by_width[len(line.cells)][line.number] = 0.99 * weight * min(1, weight + 0.1)
        elif weight and len(line.cells) > 1 and not _is_miscut(line, delimiter):
            by_width[len(line.cells)][line.number] = weight
    return max(by_width.values(), key=lambda rows: sum(rows.values()), default={})


def _whole(lines: list[Line], rows: dict[int, float], delimiter: str) -> set[int]:
    """The lines of those rows, and those that differ from one only by separators at their ends."""
    kinds = {line.kinds.rstrip(MISSING) for line in lines if line.number in rows}
    return {line.number for line in lines if line.kinds.rstrip(MISSING) in kinds and not _is_miscut(line, delimiter)}


def _is_miscut(line: Line, delimiter: str) -> bool:
    mark = re.escape(delimiter)
    if '"' in line.text and re.search(rf'(?:^|{mark}) *"[^"]*" *(?:{mark}|$)', line.text):
        return False  # A cell in quotes may hold anything.
    for cell, letter in zip(line.cells, line.kinds):
        words = cell.split()
        # The middle of "1,5 200,5" is not five thousand two hundred.
        if letter == NUMBER and delimiter == "," and " " in cell and len(words[-1]) == 3:
            return True
        if letter == TEXT and len(words) > 1 and all(kind(word) == NUMBER for word in words):
            return True
        if letter == TEXT and delimiter == "," and _CUT_NUMBERS.fullmatch(cell[:200]):
            return True
    return False
