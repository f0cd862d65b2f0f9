"""A candidate table: a block of rows of one kind, with the header above it."""

from dataclasses import dataclass

from .cells import DATA, KEY, NUMBER, TEXT, Line, count_data
from .header import Header, find_header
from .options import Options
from .roles import FLAWED, ROW

# Lines to look in above a block, which keeps the work linear in the lines.
_MOST_ABOVE = 100
# The role of a line that another block has.
TAKEN = "x"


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


def preamble(lines: list[Line], roles: str, index: int) -> list[Line]:
    """The lines above, as far as the rows of another block."""
    top = max(0, index - _MOST_ABOVE)
    return lines[max(top, *(roles.rfind(role, top, index) + 1 for role in (ROW, TAKEN))) : index]


@dataclass
class Survey:
    """A file's lines, each with its role if the rows are like `typical`."""

    lines: list[Line]
    roles: str
    typical: Line
    delimiter: str | None
    options: Options

    def block(self, start: int, stop: int, header: Header | None) -> Block:
        return Block(start, stop, self.typical, self.roles, header)

    def sound_rows(self, start: int, stop: int) -> list[Line]:
        return [self.lines[i] for i in range(start, stop) if self.roles[i] == ROW]

    def above(self, index: int) -> list[Line]:
        return preamble(self.lines, self.roles, index)

    def header_above(self, index: int) -> Header | None:
        return find_header(self.above(index), self.typical, self.delimiter)

    def is_labelled(self, line: Line) -> bool:
        """As a setting is: a word stands where the rows begin with a value."""
        return line.kinds[0] in (TEXT, KEY) and self.typical.kinds[0] in DATA

    def is_odd(self, line: Line, header: Header | None = None) -> bool:
        """As a count or a row of settings is: it has one number alone, or more than the columns."""
        room = max(len(self.typical.cells), len(header.names) if header else 0)
        return bool(count_data(line.kinds[room:])) or (line.kinds == NUMBER and len(self.typical.cells) > 1)
