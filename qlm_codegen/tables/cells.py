"""Lines to cells, and what kind of thing each cell holds."""

import csv
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from . import numbers, times
from .options import WHITESPACE
from .words import KNOWN_QUANTITY

NUMBER, TIME, MISSING, TEXT, KEY = "n", "d", "-", "t", "k"
DATA = NUMBER + TIME
COMMENT = "#"

_ERROR_CELL = r"#(?:N/?A|DIV/\d!|VALUE!|REF!|NAME\?|NUM!|NULL!)"
_MISSING = re.compile(
    rf"|n/?a|n\.[ad]\.|[+-]?nan(?:\(ind\))?|nat|null|none|<na>|missing|[-–—]{{1,3}}|[.?]|\*+|{_ERROR_CELL}"
    r"|-?\d\.#(?:IND|QNAN)\d*",
    re.IGNORECASE,
)
_COMMENT = re.compile(rf"\s*(?!{_ERROR_CELL})(?:#|%|!|//|@|;)")
_REMARK = re.compile(rf"(?<=[\d.])\s+(?!{_ERROR_CELL})#[^\d,;\t][^\"\t]*$")
_WORD = re.compile(r'"([^"]*)"(?!\S)|([^ \t]+)')
# A space that does not break parts no cells where it groups digits.
_UNGROUPED_WORD = re.compile(r"(?:[+\-−]?\d{1,3}(?:[\xa0\u202f\u2009]\d{3}(?!\d))+|\S)\S*")
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t|]) ?"(?:[^"]|"")*$')
_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\0\x1a\ufeff\u200b]")
_ONE_DIGIT = str.maketrans("012345678", "9" * 9)
_MOST_LINES_IN_A_CELL = 20
_LONGEST_VALUE = 400


class Line(NamedTuple):
    number: int
    text: str
    cells: Sequence[str]
    # A letter for each cell; empty for a line with nothing in it, and COMMENT for a comment.
    kinds: str


def numbered(data: bytes, first: int = 1) -> list[tuple[int, str]]:
    """Lines with their numbers. A quoted cell may hold line breaks, and then its lines count as the first."""
    text = data.decode()
    if not text.isascii() or any(c in text for c in "\0\x1a\x1b"):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    lines = text.removesuffix("\n").split("\n")
    return list(_join_quoted(lines, first) if '"' in text else enumerate(lines, first))


def _join_quoted(lines: list[str], first: int) -> Iterator[tuple[int, str]]:
    i = 0
    while i < len(lines):
        end = i
        if lines[i].count('"') % 2 and _OPEN_QUOTE.search(lines[i]):
            later = range(i + 1, min(i + _MOST_LINES_IN_A_CELL, len(lines)))
            end = next((j for j in later if lines[j].count('"') % 2), i)
            if not re.match(r'(?:[^"]|"")*"\s*(?:[,;\t|]|$)', lines[end]):
                end = i
        yield first + i, " ".join(lines[i : end + 1])
        i = end + 1


def split(text: str, delimiter: str) -> list[str]:
    if delimiter == WHITESPACE:
        if '"' in text:
            return [a or b for a, b in _WORD.findall(text)]
        return text.split() if text.isascii() else _UNGROUPED_WORD.findall(text)
    cells = text.split(delimiter)
    if '"' in text and len(text) < csv.field_size_limit():
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def scan(lines: Iterable[tuple[int, str]], delimiter: str, comment: str | None, with_units: bool = False) -> list[Line]:
    """Split and classify lines. `comment` is the mark that opens one, or None for any of the usual marks.

    `with_units` takes a cell such as "0.02 mM" for a number. Otherwise it is text, as it may be a name or a label.
    """
    # Lines that differ only in their digits hold the same kinds, and most lines do.
    known: dict[str, str] = {}
    scanned = []
    for number, text in lines:
        cells = split(_REMARK.sub("", text) if comment is None and "#" in text else text, delimiter)
        shape = text.translate(_ONE_DIGIT)
        kinds = known.get(shape)
        if kinds is None:
            bare = (
                [match[1] if (match := KNOWN_QUANTITY.fullmatch(c[:60])) else c for c in cells] if with_units else cells
            )
            kinds = known[shape] = COMMENT if _is_comment(text, delimiter, comment) else kinds_of(bare)
        scanned.append(Line(number, text, cells, kinds))
    return scanned


def _is_comment(text: str, delimiter: str, comment: str | None) -> bool:
    if comment is not None:
        return bool(comment) and text.lstrip().startswith(comment)
    return bool(_COMMENT.match(text)) and not text.lstrip(" ").startswith(delimiter)


def kinds_of(cells: Sequence[str]) -> str:
    return "".join(map(kind, cells)) if any(cells) else ""


def kind(cell: str) -> str:
    return _kind(cell.translate(_ONE_DIGIT)) if len(cell) < _LONGEST_VALUE else TEXT


@lru_cache(maxsize=4096)
def _kind(shape: str) -> str:
    if _MISSING.fullmatch(shape):
        return MISSING
    if times.looks_like_time(shape):
        return TIME
    if numbers.looks_like_number(shape):
        return NUMBER
    return KEY if shape.endswith((":", "=")) else TEXT


def count_data(kinds: str) -> int:
    return kinds.count(NUMBER) + kinds.count(TIME)


def credibility(kinds: str) -> float:
    """How much a line looks like a row of measurements, from 0 to 1; "Gain 5" is more likely a setting."""
    data = count_data(kinds)
    if not data:
        return 0.0
    share = data / (len(kinds) - kinds.count(MISSING))
    return share * (0.02 if KEY in kinds else 0.3 if data == 1 and share < 1 else 1.0)
