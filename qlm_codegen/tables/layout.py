"""Where the table is, among a preamble, comments, messages and a footer."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cache

from ..runtime.errors import DataError
from .cells import COMMENT, DATA, KEY, MISSING, TEXT, Line, count_data, credibility
from .header import Header, find_header, is_units, readings
from .options import WHITESPACE, Options
from .wording import counted, quoted, spans

# A line is a ROW like most, a FLAWED one (a word for a number, a cell too few), PROSE, or BLANK or a comment.
ROW, FLAWED, PROSE, BLANK = "rfpb"
_SUMMARY = re.compile(
    r"(?:grand |sub)?(?:totals?|sum|mean|average|avg|median|(?:min|max)(?:imum)?|std?\.? ?dev|std|sd)[.:]?",
    re.IGNORECASE,
)


@dataclass
class Layout:
    header: Header | None
    rows: list[Line]
    # A row like most of them.
    typical: Line
    notes: list[str]


@dataclass
class _Block:
    """The lines from `start` up to `stop`, by their index."""

    start: int
    stop: int
    header: Header | None


def find_table(lines: list[Line], delimiter: str | None, options: Options) -> Layout:
    """The table among `lines`. A workbook has no delimiter."""
    first, last = options.lines or (None, None)
    first = first or (options.header or 0) + 1
    inside = [i for i, line in enumerate(lines) if first <= line.number <= (last or line.number)]
    typical = _typical_row([lines[i] for i in inside], options)
    role = cache(lambda kinds: role_of(kinds, typical.kinds, delimiter))
    roles = "".join(role(line.kinds) for line in lines)
    # Lines outside the range asked for can only be a header.
    roles = (PROSE * inside[0] + roles[inside[0] : inside[-1] + 1]).ljust(len(lines), PROSE)
    finder = _Finder(lines, roles, typical, delimiter, options)
    block = finder.asked_for() if options.lines else finder.largest()
    if options.header is not None:
        block.header = finder.named_header(options.header)
    return finder.layout(block)


def role_of(kinds: str, typical: str, delimiter: str | None) -> str:
    if kinds in ("", COMMENT):
        return BLANK
    pairs = [(found, wanted) for found, wanted in zip(kinds, typical) if wanted in DATA]
    good = sum(found == wanted for found, wanted in pairs)
    bad = sum(found not in (wanted, MISSING) for found, wanted in pairs)
    complete = len(pairs) == count_data(typical) and not count_data(kinds[len(typical) :])
    if delimiter == WHITESPACE and (not complete or len(kinds) < len(typical)):
        return FLAWED if count_data(kinds) >= min(count_data(typical), len(kinds) / 2 + 0.5) else PROSE
    if KEY in kinds and KEY not in typical and bad:
        return PROSE
    if not good:
        return FLAWED if complete and not bad else PROSE
    return ROW if complete and not bad else FLAWED


def _typical_row(lines: list[Line], options: Options) -> Line:
    counts = Counter(line.kinds for line in lines)
    weights = {kinds: count * count_data(kinds) * credibility(kinds) for kinds, count in counts.items()}
    if not any(weights.values()):
        if options.lines or options.header:
            raise DataError("the lines asked for hold no rows of numbers")
        if not any(counts):
            raise DataError("there is nothing in it")
        raise DataError(
            f"no rows of numbers were found; if there are some, set {options.spell('delimiter')}, "
            f"{options.spell('encoding')} or {options.spell('comment')}"
        )
    best = max(weights, key=weights.__getitem__)
    return next(line for line in lines if line.kinds == best)


@dataclass
class _Finder:
    lines: list[Line]
    roles: str
    typical: Line
    delimiter: str | None
    options: Options

    def asked_for(self) -> _Block:
        found = [i for i, role in enumerate(self.roles) if role in (ROW, FLAWED)]
        return _Block(found[0], found[-1] + 1, self._header_above(found[0]))

    def largest(self) -> _Block:
        blocks: list[_Block] = []
        for run in re.finditer(f"{ROW}(?:[{ROW}{FLAWED}{BLANK}]*{ROW})?", self.roles):
            if blocks and self._continues(blocks[-1], run.start()):
                blocks[-1].stop = run.end()
            else:
                blocks.append(self._with_top(*run.span()))
        *others, best = sorted(blocks, key=self._size)
        if others and self._size(others[-1]) >= min(self._size(best) / 2, max(5, self._size(best) / 10)):
            one, other = sorted(map(self._extent, (best, others[-1])))
            raise DataError(
                f"lines {one[0]}-{one[1]} and {other[0]}-{other[1]} hold separate tables; choose one with "
                f"{self.options.spell('lines', one)}, or join them with "
                f"{self.options.spell('lines', (one[0], other[1]))}"
            )
        self._settle_bottom(best)
        return best

    def named_header(self, number: int) -> Header | None:
        if number == 0:
            return None
        for line in self.lines:
            if line.number == number:
                for names in readings(line, self.typical, self.delimiter):
                    return Header(number, names)
        raise DataError(f"line {number} does not hold a name for each of {len(self.typical.cells)} columns")

    def layout(self, block: _Block) -> Layout:
        inner = list(zip(self.lines[block.start : block.stop], self.roles[block.start : block.stop]))
        uneven = [line for line, role in inner if role == FLAWED and self._is_uneven(line, block.header)]
        if len(uneven) > 1 + len(inner) / 10:
            raise self._uneven_error(uneven[0])
        dropped = {line.number for line in uneven}
        rows = [line for line, role in inner if role in (ROW, FLAWED) and line.number not in dropped]
        named = block.header.line if block.header else 0
        skipped = {
            "above the table": [line for line in self.lines[: block.start] if line.number != named],
            "text between rows": [line for line, role in inner if role == PROSE],
            "comments between rows": [line for line, role in inner if role == BLANK],
            "too few values to tell their columns": uneven,
            "below the table": self.lines[block.stop :],
        }
        notes = []
        for reason, lines in skipped.items():
            if filled := [line for line in lines if line.kinds]:
                numbers = [line.number for line in (lines if "table" in reason else filled)]
                numbers = [n for n in numbers if filled[0].number <= n <= filled[-1].number]
                sample = quoted(filled[0].text.strip()) + (", ..." if len(filled) > 1 else "")
                notes.append(f"skipped {spans(numbers)}, {reason}: {sample}")
        return Layout(block.header, rows, self.typical, notes)

    def _size(self, block: _Block) -> int:
        return self.roles.count(ROW, block.start, block.stop)

    def _extent(self, block: _Block) -> tuple[int, int]:
        return self.lines[block.start].number, self.lines[block.stop - 1].number

    def _header_above(self, index: int) -> Header | None:
        top = max(self.roles.rfind(ROW, 0, index) + 1, index - 100)
        return find_header(self.lines[top:index], self.typical, self.delimiter)

    def _continues(self, block: _Block, start: int) -> bool:
        """A table goes on after its own header, repeated, or after a message in the midst of its rows."""
        gap = range(block.stop, start)
        prose = [self.lines[i] for i in gap if self.roles[i] == PROSE]
        if block.header:
            own = {line.text for line in self._header_lines(block)}
            if all(line.text in own for line in prose):
                return True
        if len({line.text for line in prose}) > 1 or any(self.roles[i] == BLANK for i in gap):
            return False
        if block.header:
            # Names of its own make it another table, but one word in every column is a reading that failed.
            return len(set(prose[0].cells)) == 1 or self._size(block) >= 3 and not self._is_names(prose[0])
        return not self._is_names(prose[0]) and self._size(block) >= 3

    def _header_lines(self, block: _Block) -> list[Line]:
        above = self.lines[max(0, block.start - 10) : block.start]
        return [line for line in above if block.header and line.number >= block.header.line]

    def _is_names(self, line: Line) -> bool:
        return len(set(line.cells)) > 1 and find_header([line], self.typical, self.delimiter) is not None

    def _with_top(self, start: int, stop: int) -> _Block:
        """Flawed lines just above the first row are rows if a header stands right above them."""
        top = start
        while top and self.roles[top - 1] == FLAWED and not self._is_units(self.lines[top - 1]):
            top -= 1
        header = self._header_above(top)
        if top == start or self.options.header is not None:
            return _Block(top, stop, header)
        if header and header.end == self.lines[top - 1].number:
            return _Block(top, stop, header)
        nearest = self.lines[start - 1]
        if TEXT in nearest.kinds:  # names of which some are numbers, such as wavelengths
            for names in readings(nearest, self.typical, self.delimiter):
                if all(name for name, kind in zip(names, self.typical.kinds) if kind in DATA):
                    return _Block(start, stop, Header(nearest.number, names))
        return _Block(start, stop, header)

    @staticmethod
    def _is_units(line: Line) -> bool:
        return TEXT in line.kinds and is_units(line.cells)

    def _settle_bottom(self, block: _Block) -> None:
        """Take in flawed rows that follow directly, and leave out a spreadsheet's totals."""
        while self.roles[block.stop : block.stop + 1] == FLAWED:
            if self.lines[block.stop].kinds[0] in (TEXT, KEY) and self.typical.kinds[0] in DATA:
                break
            block.stop += 1
        labels = Counter(line.cells[0] for line in self.lines[block.start : block.stop] if line.kinds)
        stop = block.stop
        while stop > block.start:
            line = self.lines[stop - 1]
            if line.kinds and not (_SUMMARY.fullmatch(line.cells[0]) and labels[line.cells[0]] == 1):
                break
            stop -= 1
        if ROW in self.roles[block.start : stop]:
            block.stop = stop

    def _is_uneven(self, line: Line, header: Header | None) -> bool:
        """Whether a row lacks cells that nothing marks. One with values to spare is an error."""
        width = len(self.typical.cells)
        room = max(width, len(header.names)) if header and self.delimiter != WHITESPACE else width
        if self.delimiter and count_data(line.kinds[room:]):
            raise self._uneven_error(line)
        return self.delimiter == WHITESPACE and len(line.cells) < width

    def _uneven_error(self, line: Line) -> DataError:
        return DataError(
            f"line {line.number} has {counted(len(line.cells), 'cell')} where most rows have "
            f"{len(self.typical.cells)}, so its values may be in the wrong columns: {quoted(line.text)}. "
            f"Mend it, or set {self.options.spell('delimiter')} or {self.options.spell('lines')}"
        )
