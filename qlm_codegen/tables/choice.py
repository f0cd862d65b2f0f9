"""Which of a file's blocks is the table. Each is weighed, and where two stay close the choice is the caller's."""

from collections.abc import Sequence
from typing import NamedTuple

from ..runtime.errors import DataError
from .blocks import Block, preamble
from .cells import KEY, TEXT, Line, count_data, credibility
from .options import ALL, BLOCK, Options
from .roles import typical_row
from .wording import counted, listed, quoted

# A block weighs its credible rows, times the root of its columns of values, and times each of these that holds.
_IS_SETTINGS = 0.3  # each row has a label of its own, and no header names the columns
_IS_A_PLATE = 0.3  # the same under 1, 2, 3: more often a summary than a series
_IS_TINY = 0.2
_LEAST_ROWS = 3
# Another block is close if it weighs this share of the best. One as wide is close with fewer rows: a tenth as many but
# at least five, or these.
_CLOSE, _ROWS_OF_A_SCAN = 0.5, 10
_MOST_LISTED = 12


class Listing(NamedTuple):
    """The blocks that a caller may choose from, which are numbered from 1."""

    # The first and last line of each, and what it holds.
    accounts: Sequence[tuple[tuple[int, int], str]]
    best: int
    # Whether another is close to the best, and those that have the same columns as it.
    is_open: bool
    alike: list[int]

    def picked(self, options: Options) -> tuple[list[int], bool]:
        """The places of the blocks to read, and whether to stack them."""
        if options.block == ALL or (options.block is None and self.is_open and options.by_block):
            return self.alike, True
        if options.block is None and not self.is_open:
            return [self.best], False
        if options.block is not None and int(options.block) <= len(self.accounts):
            return [int(options.block) - 1], False
        extents = [f"{first}-{last}" for (first, last), _ in self.accounts[:_MOST_LISTED]]
        several = f"lines {', '.join(extents[:-1])} and {extents[-1] if len(self.accounts) <= _MOST_LISTED else 'more'}"
        problem = f"there is no block {options.block}" if options.block else f"{several} hold separate tables"
        ways = options.spell("block", self.best + 1), options.spell("lines", self.accounts[self.best][0])
        advice = f"choose one, as with {' or '.join(ways)}"
        if len(self.alike) > 1:
            groups = f"--by {BLOCK} fits each" if options.as_flags else f"the column {BLOCK!r} tells them apart"
            advice += f". {options.spell('block', ALL)} stacks those with the same columns, and {groups}"
        listing = [f"  block {k + 1}: {self._account(k)}" for k in range(len(extents))]
        listing += [f"  and {len(self.accounts) - _MOST_LISTED} more"] * (len(self.accounts) > _MOST_LISTED)
        raise DataError("\n".join([f"{problem}; {advice}.", *listing]))

    def _account(self, k: int) -> str:
        (first, last), contents = self.accounts[k]
        return f"lines {first}-{last}, {contents}"

    def notes(self, picked: Sequence[int], options: Options) -> list[str]:
        left = sorted(set(range(len(self.accounts))).difference(picked))
        notes = [
            f"not read, but {options.spell('block', k + 1)} picks it: {self._account(k)}" for k in left[:_MOST_LISTED]
        ]
        return notes + [f"nor are {len(left) - _MOST_LISTED} more blocks"] * (len(left) > _MOST_LISTED)


class _Weighed(NamedTuple):
    block: Block
    size: int
    weight: float
    is_settings: bool

    @property
    def is_a_table(self) -> bool:
        return self.size > 1 and credibility(self.block.typical.kinds) >= 0.5 and not self.is_settings

    @property
    def values(self) -> int:
        return self.size * count_data(self.block.typical.kinds)


def weigh(blocks: Sequence[Block], lines: list[Line]) -> tuple[list[Block], Listing]:
    """The blocks that are worth listing, and their listing."""
    weighed = [_weighed(block, lines) for block in blocks]
    best = max(weighed, key=lambda each: each.weight)
    close = [each is best or _is_close(each, best) for each in weighed]
    shown = [each for each, is_close in zip(weighed, close) if is_close or each.is_a_table]
    place = next(k for k, each in enumerate(shown) if each is best)
    alike = [k for k, each in enumerate(shown) if each is best or _can_join(each, best)]
    accounts = [_account(each.block, lines) for each in shown]
    return [each.block for each in shown], Listing(accounts, place, sum(close) > 1, alike)


def _weighed(block: Block, lines: list[Line]) -> _Weighed:
    rows, size = block.rows(lines), block.size
    kinds = (typical_row(rows) or block.typical).kinds
    labels = [row.cells[0] for row in rows if row.kinds[0] in (TEXT, KEY)]
    is_labelled = len(set(labels)) == len(labels) > size / 2
    top = [[cell for cell in line.cells if cell] for line in lines[max(block.start - 1, 0) : block.start + 1]]
    is_a_plate = is_labelled and any(["1", "2", "3"] in (cells[:3], cells[1:4]) for cells in top)
    is_settings = is_labelled and not is_a_plate and block.header is None
    factors = _IS_SETTINGS**is_settings * _IS_A_PLATE**is_a_plate * _IS_TINY ** (size < _LEAST_ROWS)
    return _Weighed(block, size, size * credibility(kinds) * count_data(kinds) ** 0.5 * factors, is_settings)


def _is_close(other: _Weighed, best: _Weighed) -> bool:
    one, two = other.block, best.block
    if one.is_barely_apart and two.is_barely_apart and one.typical is two.typical:
        return True
    if one.typical is two.typical and other.is_settings <= best.is_settings:
        is_more_of_it = bool(one.header and two.header and one.header.names == two.header.names)
        return is_more_of_it or other.size >= min(best.size / 2, max(5, best.size / 10), _ROWS_OF_A_SCAN)
    is_heavy = other.weight >= _CLOSE * best.weight or other.values > best.values
    return is_heavy and other.size >= _LEAST_ROWS and other.is_a_table


def _can_join(other: _Weighed, best: _Weighed) -> bool:
    one, two = other.block, best.block
    if one.header and two.header:
        return one.typical is two.typical and sorted(one.header.names) == sorted(two.header.names)
    is_large = other.size >= _LEAST_ROWS or one.is_barely_apart
    return one.typical is two.typical and is_large and other.is_settings <= best.is_settings


def _account(block: Block, lines: list[Line]) -> tuple[tuple[int, int], str]:
    rows, header = block.rows(lines), block.header
    columns = listed(list(filter(None, header.names)), 6) if header else counted(len(block.typical.cells), "column")
    above = preamble(lines, block.roles, block.start)
    titles = [line.text.strip() for line in above if line.kinds and (not header or line.number < header.line)]
    title = f", under {quoted(titles[-1])}" if titles else ""
    return (rows[0].number, rows[-1].number), f"{counted(len(rows), 'row')} of {columns}{title}"
