"""What the counts that a file states say of its rows."""

import re
from collections.abc import Sequence
from itertools import pairwise

from .cells import Line
from .header import Header
from .order import WINDOW, adjoins, values_of
from .words import COUNT_WORDS

_WHOLE = re.compile(r"(?<![\w.,:/-])\d{1,9}(?![\w.:/-])")
_NUMBER = re.compile(r"(?<![\w.])-?\d{1,9}(?:\.\d*)?(?![\w.])")
_OF_CHANNELS = re.compile(r"(?i)channels|scans|traces|spectra|sweeps|curves|frames|blocks")
# A smaller number equals the count of the rows too often by chance. One that looks like them must be larger still.
_LEAST_COUNT, _LEAST_UNMARKED = 4, 30
# Cells in a line that gives a count.
_MOST_BESIDE = 4


def is_in(line: Line, count: int) -> bool:
    return count >= _LEAST_COUNT and str(count) in line.cells


def heads(rows: Sequence[Line], count: int, header: Header | None, typical: Line) -> bool:
    """Whether the first row is the count of the others. It must also be unlike them in some way."""
    first, others = rows[0], rows[1 : 1 + WINDOW]
    if len(first.cells) > _MOST_BESIDE or not is_in(first, count) or not others or adjoins([first], others, typical):
        return False
    j = list(first.cells).index(str(count))
    if header:
        is_announced = bool(COUNT_WORDS.search(" ".join(header.names[j : j + 1])))
        return is_announced and (len(first.cells) == 1 or others[0].number > first.number + 1)
    below = [row.cells[j] if j < len(row.cells) else "" for row in others]
    is_far_out = count >= _LEAST_UNMARKED and count > 3 * max(values_of(below), default=count)
    is_out_of_order = len(first.cells) > 1 and adjoins([first], others, typical) is False
    return others[0].number > first.number + 1 or not any(map(str.isdigit, below)) or is_far_out or is_out_of_order


def is_a_ruler(line: Line) -> bool:
    """Whether the cells after its first go up evenly, as the numbers of a plate's columns do."""
    values = values_of([cell for cell in line.cells[1:] if cell])
    steps = [b - a for a, b in pairwise(values)]
    return len(steps) > 1 and min(steps) > 0 and max(steps) < 1.01 * min(steps)


def channels(above: Sequence[Line], rows: int) -> list[int]:
    """The lengths of several channels that follow one another, if lines above give some that add up to the rows."""
    lengths = [_wholes(line) for line in above if COUNT_WORDS.search(line.text)]
    if [rows] in lengths:
        return []
    stated = {n for line in above if _OF_CHANNELS.search(line.text) for n in _wholes(line)}
    for each in lengths:
        if len(each) == 1 and each[0] and rows // each[0] in stated:
            each *= rows // each[0]
        if len(each) > 1 and sum(each) == rows and min(each) >= _LEAST_COUNT:
            return each
    return []


def is_stated(above: Sequence[Line], values: int) -> bool:
    """Whether a line above has this count, or the start, step and end of so many."""
    for line in above:
        found = [float(text) for text in _NUMBER.findall(line.text[:200])]
        ranges = [(a, step, b) for a, *rest in zip(found, found[1:], found[2:]) for step, b in (rest, rest[::-1])]
        if values in _wholes(line) or any(step and abs((b - a) / step + 1 - values) < 0.01 for a, step, b in ranges):
            return True
    return False


def _wholes(line: Line) -> list[int]:
    return [int(text) for text in _WHOLE.findall(re.sub(r"(?<!\d),|,(?=\d+,|\d+$)", " ", line.text[:2000]))]
