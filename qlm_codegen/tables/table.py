"""What the reader returns."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..runtime.display.report import printable
from ..runtime.errors import DataError
from .cells import MISSING, NUMBER, kind
from .columns import Column
from .options import Options
from .wording import counted, listed, quoted
from .words import folded, stem, without_unit


class MissingColumn(DataError, KeyError):
    """A KeyError too, as a mapping must raise."""

    __str__ = DataError.__str__


class Table(Mapping[str, np.ndarray]):
    """Columns by name, in the file's order. `print(table)` says what was read and what was not.

    A column of numbers, dates or times is a float array with NaN for missing cells, and a column of labels
    is an array of str. `lines` holds the line of the file that each row came from.
    """

    def __init__(
        self,
        columns: Sequence[Column],
        headings: Sequence[Sequence[str]],
        lines: np.ndarray,
        notes: list[str],
        options: Options,
        noun: str = "line",
    ) -> None:
        """`headings` holds rows of names: the header, then any that might be it instead."""
        if len(options.columns) > len(columns):
            raise DataError(
                f"{options.spell('columns')} has {len(options.columns)} names, but the table has "
                f"{counted(len(columns), 'column')} ({'; '.join(notes)})"
            )
        written = [_padded(row, len(columns)) for row in headings or [()]]
        given = _padded(options.columns, len(columns))
        # A name that the caller gives takes the place of the file's.
        written = [["" if given[j] or name in given else name for j, name in enumerate(row)] for row in written]
        names = [given[j] or name or f"col{j + 1}" for j, name in enumerate(written[0])]
        self._columns = dict(zip(_distinct(names), columns))
        self._aliases = [names, *written[1:], [f"col{j + 1}" for j in range(len(names))]]
        self._notes = notes
        self._options = options
        self._noun = noun
        self._source = "the table"
        self.lines = lines

    def __getitem__(self, name: str) -> np.ndarray:
        found = self._find(name)
        return self.text(found) if self._columns[found].is_text else self._numbers(found)

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and bool(self._matches(name))

    def __repr__(self) -> str:
        return "\n".join(map(printable, self._account(list(self))))

    def text(self, name: str) -> np.ndarray:
        """A column's cells as text, whatever they hold."""
        return self._columns[self._find(name)].labels()

    def _account(self, used: Sequence[str]) -> list[str]:
        """What was read, with remarks on the columns in `used`."""
        first, *others = self._notes
        remarks: dict[str, list[str]] = {}
        for name in used:
            column = self._columns[name]
            if remark := column.note or ("text" if column.is_text else ""):
                remarks.setdefault(remark, []).append(name)
        return [
            f"Read {counted(len(self.lines), 'row')} from {self._source}: {first}",
            f"  columns: {listed(list(self))}",
            *(f"  {note}" for note in others),
            *(f"  {listed(names)}: {remark}" for remark, names in remarks.items()),
        ]

    def _matches(self, name: str) -> list[str]:
        """The columns that `name` may mean, by the strictest comparison that finds any. The header's names go first."""
        if name in self._columns:
            return [name]
        for row in self._aliases:
            for simplify in (str.strip, folded, without_unit, stem):
                wanted = name.strip() if simplify is str.strip else folded(name)
                if found := [own for own, alias in zip(self, row) if alias and simplify(alias) == wanted]:
                    return found
        return []

    def _find(self, name: str) -> str:
        found = self._matches(name) if isinstance(name, str) else []
        if len(found) > 1:
            raise DataError(f"{name!r} may mean any of the columns {listed(found)}; use one of those names")
        if not found:
            raise MissingColumn(f"there is no column {name!r}. {self._advice(str(name))}")
        return found[0]

    def _advice(self, name: str, others: Sequence[str] = ()) -> str:
        """What to say of a name that is not a column. `others` are further names that may have been meant."""
        from difflib import get_close_matches

        known = {without_unit(own): own for own in [*others, *self]}
        close = get_close_matches(folded(name), known, n=1)
        advice = f"Did you mean {known[close[0]]!r}? " if close else ""
        advice += f"The columns of {self._source} are {listed(list(self))}"
        advice += f"; {self._options.spell('columns')} names them by position."
        return advice + "".join(f" Note: {note}." for note in self._notes if "UTF-8" in note)

    def _place(self, row: int) -> str:
        return f"{self._noun} {self.lines[row]}"

    def _numbers(self, name: str, wanted: np.ndarray | None = None) -> np.ndarray:
        """A column's values, provided that in the rows `wanted` every cell is a number or missing."""
        column = self._columns[name]
        if column.doubt:
            raise DataError(f"{self._source}, column {name!r}, {column.doubt}")
        faults = column.faults
        if column.is_text and not faults:
            faults = {row: cell for row, cell in enumerate(column.labels().tolist()) if kind(cell) != MISSING}
        rows = [row for row in faults if wanted is None or wanted[row]]
        if not rows:
            return column.values
        cell, spell = faults[rows[0]], self._options.spell
        what = "is not a valid date or time" if column.is_time else "is not a number"
        remedy = f"{spell('missing', cell[:40])} leaves such cells out, and {spell('lines')} picks the rows"
        if kind(cell) == NUMBER and not (column.is_text or column.is_time):
            what, remedy = f"does not have {column.decimal!r} as its decimal mark", f"see {spell('decimal')}"
        elif column.is_text:
            remedy = "this column holds text"
        more = f" ({counted(len(rows) - 1, 'more cell')} too)" if len(rows) > 1 else ""
        raise DataError(
            f"{self._source}, column {name!r}, {self._place(rows[0])}: {quoted(cell)} {what}{more}; {remedy}"
        )


def _padded(names: Sequence[str], width: int) -> list[str]:
    return [name.strip() for name in names[:width]] + [""] * (width - len(names))


def _distinct(names: list[str]) -> list[str]:
    """Names that occur twice get their column's position, as in `y_2` and `y_4`."""
    counts = Counter(names)
    distinct = []
    for j, name in enumerate(names):
        if counts[name] > 1:
            name += f"_{j + 1}"
            while name in counts:
                name += "_"
        distinct.append(name)
    return distinct
