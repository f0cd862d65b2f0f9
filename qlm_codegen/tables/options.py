"""What the caller has settled, so that the reader need not guess it."""

import re
from typing import NamedTuple

from ..runtime.errors import DataError

SECONDS = {"ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}
WHITESPACE = " "
# Every block at once, and the column that then numbers them.
ALL, BLOCK = "all", "block"
_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": WHITESPACE, "comma": ",", "semicolon": ";"}


class Options(NamedTuple):
    """The keywords of `read_table`, which documents them, and three that only the command line sets."""

    columns: tuple[str, ...] = ()
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header: int | None = None
    lines: tuple[int | None, int | None] | None = None
    comment: str | None = None
    missing: tuple[str, ...] = ()
    dates: str | None = None
    time_unit: str | None = None
    sheet: str | None = None
    block: int | str | None = None
    wrapped: bool | None = None
    # Whether to stack the blocks of a file that has several, as they are to be fitted as groups.
    by_block: bool = False
    # Text that should occur in the file, such as the formula; it tells one code page from another.
    expected: str = ""
    as_flags: bool = False

    def spell(self, option: str, value: object = None) -> str:
        """An option as this caller would type it."""
        if not self.as_flags:
            return f"{option}={'...' if value is None else repr(value)}"
        flag = "--" + option.replace("_", "-")
        if isinstance(value, bool):
            return f"{flag} {'yes' if value else 'no'}"
        if isinstance(value, tuple):
            return f"{flag} {value[0]}:{value[1]}"
        if isinstance(value, str) and not value.isalnum():
            value = repr(value)
        return flag if value is None else f"{flag} {value}"

    def checked(self) -> "Options":
        """These options with names such as "tab" resolved, or a DataError."""
        delimiter = _DELIMITERS.get(self.delimiter or "", self.delimiter)
        first, last = self.lines or (None, None)
        rules = {
            "delimiter": (
                delimiter is None or (len(delimiter) == 1 and delimiter not in '"\r\n\0'),
                "one character, or tab or space",
            ),
            "decimal": (self.decimal in (None, ".", ","), "'.' or ','"),
            "header": (self.header is None or self.header >= 0, "a line number, or 0 for no header"),
            "lines": (
                (first is None or first >= 1) and (last is None or last >= (first or 1)),
                "a first and a last line, in order and counted from 1",
            ),
            "dates": (
                self.dates in (None, "dmy", "mdy", "ymd") or "%" in str(self.dates),
                "dmy, mdy, ymd or a strptime format such as %M:%S",
            ),
            "time_unit": (self.time_unit in (None, *SECONDS), "one of " + ", ".join(SECONDS)),
            "block": (
                self.block in (None, ALL) or bool(re.fullmatch(r"0*[1-9][0-9]{0,9}", str(self.block))),
                "its number, counted from 1, or all",
            ),
            "wrapped": (self.wrapped in (None, True, False), "True or False"),
            "columns": (
                len(set(filter(None, self.columns))) == len(list(filter(None, self.columns))),
                "names that all differ",
            ),
        }
        for option, (holds, wanted) in rules.items():
            if not holds:
                raise DataError(f"{self.spell(option, getattr(self, option))} cannot be used: give {wanted}")
        return self._replace(delimiter=delimiter)
