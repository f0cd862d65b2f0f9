"""How some rows follow others, by the first column that varies. It is the main sign of where a table ends."""

import re
from collections.abc import Sequence
from enum import Enum, auto
from itertools import pairwise

from . import numbers
from .cells import NUMBER, TIME, Line

# The rows on each side that are looked at.
WINDOW = 12
# A step is a jump if it is this many times the longest on either side. A row at an end must be nearer still.
_JUMP, _NEAR = 10, 2.5
_WHOLE_PART = re.compile(r"^[^.,]*")


class Order(Enum):
    UNKNOWN = auto()
    GOES_ON = auto()
    # Onwards but far, or back the way that it came.
    JUMPS = auto()
    RESTARTS = auto()


def following(before: Sequence[Line], after: Sequence[Line], typical: Line, reach: float = _JUMP) -> Order:
    before, after = before[-WINDOW:], after[:WINDOW]
    for j, kind in enumerate(typical.kinds):
        cells = [row.cells[j] if j < len(row.cells) else "" for row in (*before, *after)]
        sides = [set(side) for side in (cells[: len(before)], cells[len(before) :]) if len(side) > 2]
        if kind not in (NUMBER, TIME) or all(len(side) == 1 for side in sides):
            continue
        if kind == TIME:  # Its order would take its format, so only an equal cell tells.
            return Order.RESTARTS if cells[len(before)] in cells[: len(before) - 1] else Order.UNKNOWN
        values = values_of(cells)
        return order_of(values[: len(before)], values[len(before) :], reach) if values else Order.UNKNOWN
    return Order.UNKNOWN


def adjoins(before: Sequence[Line], after: Sequence[Line], typical: Line) -> bool | None:
    """Whether a lone row at an end is the next in order; or None, if there is no order to tell by."""
    order = following(before, after, typical, _NEAR)
    return None if order is Order.UNKNOWN else order is Order.GOES_ON and before[-1].cells[0] != after[0].cells[0]


def is_a_stranger(row: Line, others: Sequence[Line], is_first: bool, typical: Line) -> bool:
    """Whether a row at an end is out of order, and lacks the digits that the others all have in two columns."""
    if (
        len(others) < WINDOW
        or (adjoins([row], others, typical) if is_first else adjoins(others, [row], typical)) is not False
    ):
        return False
    own, *usual = ([len(_WHOLE_PART.sub("", cell)) for cell in each.cells] for each in (row, *others))
    columns = zip(map(set, zip(*usual)), own, row.kinds)
    return sum(kind == NUMBER and len(counts) == 1 and count not in counts for counts, count, kind in columns) > 1


def order_of(before: Sequence[float], after: Sequence[float], reach: float = _JUMP) -> Order:
    steps = [[b - a for a, b in pairwise(side)] for side in (before, after)]
    # Fewer rows are in order too often by chance.
    if max(map(len, steps)) < 4 and min(map(len, steps)) < 2:
        return Order.UNKNOWN
    if not all(all(step >= 0 for step in side) or all(step <= 0 for step in side) for side in steps):
        return Order.UNKNOWN
    ways = [sum(side) for side in sorted(steps, key=len, reverse=True) if sum(side)]
    if not ways:
        return Order.UNKNOWN
    if ways[0] * ways[-1] < 0:
        return Order.JUMPS
    step = (after[0] - before[-1]) * (1 if ways[0] > 0 else -1)
    longest = max(abs(each) for side in steps for each in side)
    return Order.RESTARTS if step < 0 else Order.JUMPS if step > reach * longest else Order.GOES_ON


def values_of(cells: Sequence[str]) -> list[float]:
    """By the first decimal mark that reads them all; or none."""
    if (plain := numbers.parse_plain(list(cells), ".")) is not None:
        return plain.tolist()
    for mark in ".,":
        values = [numbers.parse(cell, mark) for cell in cells]
        if None not in values:
            return [value for value in values if value is not None]
    return []
