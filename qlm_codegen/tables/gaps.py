"""Whether the lines between two stretches of rows part two tables, or only interrupt one."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from . import counts
from .cells import COMMENT, DATA, MISSING, TEXT, Line
from .header import Header, find_header
from .order import WINDOW, Order, following
from .roles import PROSE, role_of
from .words import share_of_names

# With fewer rows before it, a message is more likely a title under some settings.
_LEAST_ROWS = 3
_SECTION = re.compile(r"[$\[<].*[:\]>]")


class Gap(NamedTuple):
    # The rows on either side, and the lines between that are none.
    before: Sequence[Line]
    lines: Sequence[Line]
    after: Sequence[Line]
    # What stands above the first side.
    header: Header | None
    preamble: Sequence[Line]

    @property
    def said(self) -> list[Line]:
        """The lines that are neither blank nor the header again."""
        repeated = {line.text for line in self.preamble if self.header and line.number >= self.header.line}
        return [line for line in self.lines if line.kinds and line.text not in repeated]

    @property
    def follows_a_block(self) -> bool:
        """Whether one line alone stands between the first side and the block before it."""
        return len(self.preamble) == 1 and self.preamble[0].number > 1


def parts(gap: Gap, typical: Line, delimiter: str | None) -> bool:
    said = gap.said
    prose = [line for line in said if role_of(line.kinds, typical.kinds, delimiter) == PROSE]
    filled = sum(bool(line.kinds) for line in gap.lines)
    has_blank, has_header = filled < len(gap.lines), filled > len(said)
    order = following(gap.before, gap.after, typical)
    if order is Order.RESTARTS and _restarts_unmarked(gap, typical):
        order = Order.UNKNOWN
    if gap.after[0].cells == gap.before[0].cells and counts.is_a_ruler(gap.after[0]):
        return True
    if has_other_names(gap, typical, delimiter):
        return True
    if order is Order.RESTARTS:
        return bool(prose) or not _is_told_by_a_column(gap, said)
    if prose:
        return _prose_parts(gap, prose, order, has_blank, has_header)
    if is_a_setting(gap) and order is not Order.GOES_ON:
        return True
    if order is Order.GOES_ON or _is_told_by_a_column(gap, said):
        return False
    if said:
        return has_header or _is_a_title(gap, said) or (has_blank and order is Order.JUMPS)
    if has_header:
        return order is Order.JUMPS
    # A lone column has nothing to tell its channels by, but that they are as long as one another.
    return len(typical.cells) == 1 and len(gap.before) == len(gap.after) >= _LEAST_ROWS


def _prose_parts(gap: Gap, prose: Sequence[Line], order: Order, has_blank: bool, has_header: bool) -> bool:
    """A message only interrupts, as does other prose if the rows go on in order. A title or the header again parts."""
    is_one_line = len({line.text for line in prose}) == 1 and not has_blank
    is_message = is_one_line and not _SECTION.fullmatch(prose[0].text.strip())
    if is_message and gap.header and len(set(prose[0].cells)) == 1 < len(prose[0].cells):
        return False  # One word in every column is a reading that failed.
    if has_header or len(gap.before) < _LEAST_ROWS or _is_a_title(gap, prose):
        return True
    return not is_message and order is not Order.GOES_ON


def is_a_setting(gap: Gap) -> bool:
    """Whether the first side is one of several lone values, each under a comment of its own."""
    is_lone = len(gap.before) == 1 and len(gap.before[0].kinds.rstrip(MISSING)) == 1
    is_of_several = len(gap.after) == 1 or gap.follows_a_block
    return is_lone and is_of_several and [line.kinds for line in (*gap.preamble[-1:], *gap.lines[-1:])] == [COMMENT] * 2


def _restarts_unmarked(gap: Gap, typical: Line) -> bool:
    """Whether the rows also begin again where no line says so. A restart is then no sign."""
    j = next(j for j, kind in enumerate(typical.kinds) if kind in DATA)
    rows = [*gap.before[-4 * len(gap.after) :], *gap.after]
    opening = [row.cells[j] for row in gap.after[:2]]
    return len(set(opening)) == 2 and any(
        [one.cells[j], two.cells[j]] == opening and one.number == last.number + 1
        for last, one, two in zip(rows, rows[1:], rows[2:])
    )


def has_other_names(gap: Gap, typical: Line, delimiter: str | None) -> bool:
    said = gap.said
    header = find_header(said, typical, delimiter) if said else None
    if header is None or len(set(header.names)) < 2 or (gap.header and list(header.names) == list(gap.header.names)):
        return False
    is_comment = any(line.number == header.line and line.kinds == COMMENT for line in said)
    is_reordering = gap.header is not None and set(header.names) == set(gap.header.names)
    return not is_comment or is_reordering or share_of_names(header.names) > 0.5


def _is_a_title(gap: Gap, said: Sequence[Line]) -> bool:
    """Whether a line is one from above the first side, but for its numbers."""
    above = {_shape(line): line.text for line in gap.preamble}
    return any(above.get(_shape(line), line.text) != line.text for line in said)


def _shape(line: Line) -> str:
    return re.sub(r"[\d.]+|\b[A-Z]\b", "0", line.text)


def _is_told_by_a_column(gap: Gap, said: Sequence[Line]) -> bool:
    """Whether a column has one value on each side, and so keeps the two apart. A title must be about that value."""
    sides = gap.before[-WINDOW:], gap.after[:WINDOW]
    if min(map(len, sides)) < 2:
        return False
    columns = (zip(*(row.cells for row in side)) for side in sides)
    for one, other, kind, first in zip(*columns, sides[1][0].kinds, gap.before[0].cells):
        is_named = (
            kind == TEXT or not said or any(re.search(rf"(?<![\w.]){re.escape(other[0])}\b", s.text) for s in said)
        )
        if len(set(one)) == 1 == len(set(other)) and other[0] not in (one[0], first) and is_named:
            return True
    return False
