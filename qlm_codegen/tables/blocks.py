"""The candidate tables of a file. Each is a block of rows of one kind, with the header above it."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cache
from itertools import accumulate, pairwise

from ..runtime.errors import DataError
from . import counts, gaps
from .cells import DATA, KEY, MISSING, NUMBER, TEXT, Line, count_data
from .header import Header, find_header, numeric_header
from .options import Options
from .order import WINDOW, Order, adjoins, following, is_a_stranger
from .roles import BLANK, FLAWED, PROSE, ROW, role_of, typical_row
from .words import COUNT_WORDS, is_units

_SUMMARY = re.compile(
    r"(?:grand |sub)?(?:totals?|sum|mean|average|avg|median|(?:min|max)(?:imum)?|std?\.? ?dev|std|sd)[.:]?",
    re.IGNORECASE,
)
# Kinds of row to look for, and lines above a block to look in. Both keep the work linear in the lines.
_MOST_KINDS, _MOST_ABOVE = 6, 100
# The role of a line that another block has.
_TAKEN = "x"


@dataclass
class Block:
    """The lines from `start` up to `stop`, by their index. `roles` is of all the file's lines."""

    start: int
    stop: int
    typical: Line
    roles: str
    header: Header | None = None
    # Whether nothing but blank lines, comments or a stated count parts it from a neighbour.
    is_barely_apart: bool = False

    def rows(self, lines: list[Line]) -> list[Line]:
        return [lines[i] for i in range(self.start, self.stop) if self.roles[i] in (ROW, FLAWED)]

    @property
    def size(self) -> int:
        return self.roles.count(ROW, self.start, self.stop)


def find_blocks(lines: list[Line], delimiter: str | None, options: Options) -> list[Block]:
    """In the file's order. Lines that were asked for are one block."""
    first, last = options.lines or (None, None)
    first = first or (options.header or 0) + 1
    is_free = [first <= line.number <= (last or line.number) for line in lines]
    is_taken, tried = [False] * len(lines), set[str]()
    blocks: list[Block] = []
    while len(tried) < _MOST_KINDS:
        typical = typical_row(line for line, free in zip(lines, is_free) if free and line.kinds not in tried)
        if typical is None:
            break
        tried.add(typical.kinds)
        role = cache(lambda kinds, like=typical.kinds: role_of(kinds, like, delimiter))
        roles = (
            role(line.kinds) if free else _TAKEN if taken else PROSE
            for line, free, taken in zip(lines, is_free, is_taken)
        )
        finder = _Finder(lines, "".join(roles), typical, delimiter, options)
        if options.lines:
            return [finder.whole()]
        for block in finder.blocks():
            blocks.append(block)
            top = block.start
            while block.header and top and lines[top - 1].number >= block.header.line:
                top -= 1
            is_free[top : block.stop], is_taken[top : block.stop] = (
                [value] * (block.stop - top) for value in (False, True)
            )
    return sorted(blocks, key=lambda block: block.start)


def preamble(lines: list[Line], roles: str, index: int) -> list[Line]:
    """The lines above, as far as the rows of another block."""
    top = max(0, index - _MOST_ABOVE)
    return lines[max(top, *(roles.rfind(role, top, index) + 1 for role in (ROW, _TAKEN))) : index]


@dataclass
class _Finder:
    """Of the blocks whose rows are like `typical`."""

    lines: list[Line]
    roles: str
    typical: Line
    delimiter: str | None
    options: Options

    def whole(self) -> Block:
        found = [i for i, role in enumerate(self.roles) if role in (ROW, FLAWED)]
        return Block(found[0], found[-1] + 1, self.typical, self.roles, self._header_above(found[0]))

    def blocks(self) -> list[Block]:
        blocks: list[Block] = []
        before: list[Line] = []
        above: list[Line] = []
        for start, stop in self._stretches():
            after, is_barely_apart = self._rows(start, stop), False
            if blocks and _TAKEN not in self.roles[blocks[-1].stop : start]:
                last = blocks[-1]
                gap = gaps.Gap(before, self.lines[last.stop : start], after, last.header, above)
                if not gaps.parts(gap, self.typical, self.delimiter):
                    last.stop = stop
                    before += after
                    continue
                is_setting = gaps.is_a_setting(gap) or (len(before) == 1 and counts.is_in(before[0], len(after)))
                is_barely_apart = set(self.roles[last.stop : start]) == {BLANK} and not is_setting
                is_barely_apart = is_barely_apart and not gaps.has_other_names(gap, self.typical, self.delimiter)
                last.is_barely_apart |= is_barely_apart
            if blocks:
                self._settle_bottom(blocks[-1], start)
            blocks.append(self._with_top(start, stop, blocks[-1].stop if blocks else 0))
            blocks[-1].is_barely_apart = is_barely_apart
            before, above = after, preamble(self.lines, self.roles, start)
        if blocks:
            self._settle_bottom(blocks[-1], len(self.lines))
        return [part for block in blocks for part in self._as_counted(block)]

    def _stretches(self) -> list[tuple[int, int]]:
        """Runs of rows, with any damaged rows among them, and any spacing that most rows have."""
        runs = [run.span() for run in re.finditer(f"{ROW}+", self.roles)]
        between = [self.roles[one[1] : other[0]] for one, other in pairwise(runs)]
        spacing, count = Counter(between).most_common(1)[0] if between else ("", 0)
        is_spaced = set(spacing) == {BLANK} and count > max(self.roles.count(ROW) / 2, 1)
        stretches = runs[:1]
        for (start, stop), roles in zip(runs[1:], between):
            skipped = self.lines[start - len(roles) : start]
            is_damage = set(roles) == {FLAWED} and not any(
                self._is_odd(line) or self._is_labelled(line) for line in skipped
            )
            if is_damage or (is_spaced and roles == spacing):
                stretches[-1] = stretches[-1][0], stop
            else:
                stretches.append((start, stop))
        return stretches

    def _rows(self, start: int, stop: int) -> list[Line]:
        return [self.lines[i] for i in range(start, stop) if self.roles[i] == ROW]

    def _is_labelled(self, line: Line) -> bool:
        """As a setting is: a word stands where the rows begin with a value."""
        return line.kinds[0] in (TEXT, KEY) and self.typical.kinds[0] in DATA

    def _is_a_tally(self, line: Line, rows: list[Line]) -> bool:
        """Under rows that have labels: one number, by a new label where others repeat, or by a word for a count."""
        labels = [row.cells[0] for row in rows]
        is_new = line.cells[0] not in labels and (len(set(labels)) < len(labels) or COUNT_WORDS.search(line.cells[0]))
        return line.kinds.rstrip(MISSING) == TEXT + NUMBER and bool(is_new)

    def _is_odd(self, line: Line, header: Header | None = None) -> bool:
        """As a count or a row of settings is: it has one number alone, or more than the columns."""
        room = max(len(self.typical.cells), len(header.names) if header else 0)
        return bool(count_data(line.kinds[room:])) or (line.kinds == NUMBER and len(self.typical.cells) > 1)

    def _header_above(self, index: int) -> Header | None:
        return find_header(preamble(self.lines, self.roles, index), self.typical, self.delimiter)

    def _with_top(self, start: int, stop: int, highest: int) -> Block:
        """Flawed lines above the first row are rows if they are next in order, or if a header is right above them."""
        flawed, i = [], start - 1
        while (
            i >= highest and (self.roles[i] == FLAWED or not self.lines[i].kinds) and not self._is_units(self.lines[i])
        ):
            flawed += [i] * bool(self.lines[i].kinds)
            i -= 1
        rows = self._rows(start, min(stop, start + 2 * WINDOW))
        while flawed and self._is_next(self.lines[flawed[0]], rows, len(flawed) > 1, at_top=True):
            rows, start = [self.lines[flawed[0]], *rows[:WINDOW]], flawed.pop(0)
        flawed = [i for k, i in enumerate(flawed) if i == start - 1 - k]
        if not flawed:
            return Block(start, stop, self.typical, self.roles, self._header_above(start))
        header, lines = self._header_above(flawed[-1]), [self.lines[i] for i in reversed(flawed)]
        labelled = [line for line in lines if self._is_labelled(line)]
        is_far_wider = len(lines[-1].cells) >= 2 * len(self.typical.cells)
        is_stray = self._is_odd(lines[-1], header) and (
            is_far_wider or adjoins(lines[-1:], rows, self.typical) is False
        )
        is_headed = header and not any(
            line.kinds and line.number > header.end for line in preamble(self.lines, self.roles, flawed[-1])
        )
        if self.options.header is not None or (is_headed and not is_stray and len(labelled) < 2):
            return Block(flawed[-1], stop, self.typical, self.roles, header)
        if not header and len(lines) == 1 and self._is_ruled([*lines, *rows]):
            header = Header(lines[0].number, lines[0].cells)
        elif not is_headed and TEXT in lines[-1].kinds:
            header = (
                numeric_header([line for line in lines if TEXT in line.kinds], self.typical, self.delimiter) or header
            )
        elif not labelled:
            header = self._header_above(start)
        return Block(start, stop, self.typical, self.roles, header)

    def _is_next(self, line: Line, rows: list[Line], is_one_of_many: bool, at_top: bool) -> bool:
        if line.kinds == NUMBER and not is_one_of_many:  # more likely a count
            return False
        return bool(adjoins([line], rows, self.typical) if at_top else adjoins(rows, [line], self.typical))

    @staticmethod
    def _is_units(line: Line) -> bool:
        return TEXT in line.kinds and is_units(line.cells)

    def _settle_bottom(self, block: Block, end: int) -> None:
        """Takes in flawed rows that follow directly or in order, and leaves out a spreadsheet's totals."""
        rows, size = self._rows(max(block.start, block.stop - 2 * WINDOW), block.stop), block.size
        for i in range(block.stop, end):
            line = self.lines[i]
            if not line.kinds:
                continue
            if self.roles[i] != FLAWED or self._is_labelled(line) or self._is_a_tally(line, rows):
                break
            is_stray = self._is_odd(line, block.header) and adjoins(rows, [line], self.typical) is False
            is_count = line.kinds == NUMBER and counts.is_in(line, size)
            if is_stray or is_count or (i > block.stop and not self._is_next(line, rows, False, at_top=False)):
                break
            rows, block.stop = [*rows[-WINDOW:], line], i + 1
        labels = Counter(line.cells[0] for line in self.lines[block.start : block.stop] if line.kinds)
        stop = block.stop
        while stop > block.start:
            line = self.lines[stop - 1]
            if line.kinds and not (_SUMMARY.fullmatch(line.cells[0]) and labels[line.cells[0]] == 1):
                break
            stop -= 1
        if ROW in self.roles[block.start : stop]:
            block.stop = stop

    def _as_counted(self, block: Block) -> list[Block]:
        """The block without a count or a ruler that heads it, and cut wherever its rows show that they part."""
        places = [i for i in range(block.start, block.stop) if self.roles[i] in (ROW, FLAWED)]
        rows = [self.lines[i] for i in places]
        # A long file is judged by its two ends, and what lies between those is rows.
        size = len(rows) + self.lines[block.stop - 1].number - rows[0].number + 1 - (block.stop - block.start)
        above = preamble(self.lines, self.roles, block.start)
        is_count = counts.heads(rows, size - 1, block.header, self.typical)
        if self.options.header is None and (is_count or (not block.header and self._is_ruled(rows))):
            ruler = Header(rows[0].number, rows[0].cells)
            block.header = find_header([*above, rows[0]], self.typical, self.delimiter) if is_count else ruler
            block.start, places, rows, size = places[1], places[1:], rows[1:], size - 1
        cuts = list(accumulate(counts.channels(above, size)))[:-1]
        if cuts and size > len(rows):
            raise DataError("the whole file must be looked at")
        orders = (following(rows[max(k - WINDOW, 0) : k], rows[k : k + WINDOW], self.typical) for k in cuts)
        if len(self.typical.cells) > 1 and any(order is not Order.RESTARTS for order in orders):
            cuts = []
        if not cuts:
            cuts += [1] * is_a_stranger(rows[0], rows[1 : 1 + WINDOW], True, self.typical)
            cuts += [len(rows) - 1] * is_a_stranger(rows[-1], rows[-1 - WINDOW : -1], False, self.typical)
        edges, is_barely_apart = (
            [block.start, *(places[k] for k in cuts), block.stop],
            block.is_barely_apart or bool(cuts),
        )
        return [Block(a, b, self.typical, self.roles, block.header, is_barely_apart) for a, b in pairwise(edges)]

    def _is_ruled(self, rows: list[Line]) -> bool:
        """Whether the first row names the columns by their numbers, or by their wavelengths."""
        others = rows[1 : 1 + WINDOW]
        if len(others) < 2 or not counts.is_a_ruler(rows[0]) or any(map(counts.is_a_ruler, others)):
            return False
        if self.typical.kinds[0] in DATA:
            return rows[0].kinds[0] == MISSING or (
                len(others) == WINDOW and adjoins(rows[:1], others, self.typical) is False
            )
        return rows[0].cells[1] == "1" and len(rows[0].cells) > 4 or not rows[0].cells[0]
