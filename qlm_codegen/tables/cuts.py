"""The ways in which a line above a table may be cut into names."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .cells import COMMENT, DATA, TEXT, Line, kinds_of, split
from .options import WHITESPACE
from .words import is_prose, share_of_names

_OPENING = re.compile(r"^\s*[^\w\s\"(\[,]+ *(?:(?i:columns?|fields)\s*[:=] *|L +)?")
_NAME_AND_UNIT = re.compile(r"[^\s(\[]+(?:\s*(?:\([^)]*\)|\[[^\]]*\]))*")
# What may stand before the names, and name no column.
_TAG = re.compile(
    r"|\[\w*\]|<\w*>|~A\w*|\W+|(?i:columns?|fields|data|names|labels|variables|format|headers?|legend)\s*[:=]"
)
_QUOTED = re.compile(r'\s*"([^"]*)"[\s,;]*')


class Cut(NamedTuple):
    cells: list[str]
    # Whether nothing but single spaces shows where the names part, as is so in any sentence.
    by_spaces: bool = False
    # Whether they part by something else than the table's delimiter.
    is_foreign: bool = False


def readings(line: Line, row: Line, delimiter: str | None) -> Iterator[Cut]:
    """Cuts into a name for each cell of `row`, the likeliest first. A workbook has no delimiter."""
    width = len(row.cells)
    filled = max(i for i, letter in enumerate(row.kinds) if letter in DATA) + 1
    cuts = list(_cuts(line, row, delimiter))
    has_exact = any(len(cut.cells) == width and not cut.by_spaces for cut in cuts)
    for cut in cuts:
        cells = cut.cells
        if (
            len(cells) == width + 1
            and cells[-1]
            and _is_tag(cells, line)
            and not (has_exact and delimiter == WHITESPACE)
        ):
            yield cut._replace(cells=cells[1:])
        elif len(cells) == width - 1 and _has_row_names(line, row, cut):
            yield cut._replace(cells=["", *cells])
        elif len(cells) == width or (delimiter != WHITESPACE and not cut.is_foreign and len(cells) >= filled):
            yield cut


def _is_tag(cells: Sequence[str], line: Line) -> bool:
    if not cells[0]:  # It was a comment's mark.
        return line.kinds == COMMENT
    is_label = cells[0].endswith(":") or (
        line.kinds == COMMENT and re.fullmatch("[A-Z]", cells[0]) and line.text.lstrip()[1:2] == cells[0]
    )
    return bool(_TAG.fullmatch(cells[0]) or (is_label and share_of_names(cells[1:]) > 0.5))


def _has_row_names(line: Line, row: Line, cut: Cut) -> bool:
    """R writes no name over its row names, which it quotes unless told not to."""
    if line.text.startswith('"') and row.text.startswith('"'):
        return not cut.is_foreign
    return row.kinds[0] == TEXT and row.kinds[-1] in DATA and not cut.by_spaces and share_of_names(cut.cells) > 0.5


def _cuts(line: Line, row: Line, delimiter: str | None) -> Iterator[Cut]:
    if delimiter is None:
        yield Cut([re.sub(r"^#\s*(?=\S)", "", cell) if i == 0 else cell for i, cell in enumerate(line.cells)])
        return
    text = _OPENING.sub("", line.text) if line.kinds == COMMENT else line.text
    if delimiter != WHITESPACE:
        yield Cut(split(text, delimiter))
        if line.kinds == COMMENT:
            yield Cut(split(text.lstrip(), delimiter))
            yield Cut([cell.lstrip("#") for cell in split(text, delimiter) if cell])  # "#x<tab><tab>#y"
    else:
        yield from _by_blanks(text.strip())
        cells, words = _by_position(text.rjust(len(line.text)), row), text.split()
        if (
            cells
            and set(kinds_of(words)) == {TEXT}
            and ("  " in text.strip() or not is_prose(words) and share_of_names(cells) > 0.5)
        ):
            yield Cut(cells)
    if quoted := _QUOTED.fullmatch(text):
        text = quoted[1]
    if quoted or (delimiter != WHITESPACE and delimiter not in text):
        yield from (cut._replace(is_foreign=True) for cut in _by_blanks(text.strip()))


def _by_blanks(text: str) -> Iterator[Cut]:
    for mark in "\t,;|":
        if mark in text:
            yield Cut([cell for cell in split(text, mark) if cell])
    by_spaces = not re.search(r'\s\s|\t|"', text)
    if re.search(r"\s[(\[]", text):
        yield Cut(_NAME_AND_UNIT.findall(text), by_spaces)
    words = split(text, WHITESPACE)
    if not (by_spaces and len(words) == 2 and words[1][:1] in "([" and words[0][:1] not in "(["):  # a name and its unit
        yield Cut(words, by_spaces)
    yield Cut(re.split(r"\s{2,}|\t", text))


def _by_position(text: str, row: Line) -> list[str] | None:
    """Names of several words, where each begins or each ends with its column."""
    words, columns = ([m.span() for m in re.finditer(r"\S+", each)] for each in (text, row.text))
    if len(columns) < 2 or "  " not in row.text.strip() or "\t" in text + row.text:
        return None
    if [end for _, end in words] == [end for _, end in columns[1:]]:  # over all but an index
        return ["", *text.split()]
    # With two columns, a title would often be within a place of the one boundary.
    slack = len(columns) > 2 or "  " in text.strip()
    for side, inner in ((0, columns[1:]), (1, columns[:-1])):
        edges = {word[side] for word in words}
        cuts = [next((at + by for by in (0, -slack, slack) if at + by in edges), -1) for at in (c[side] for c in inner)]
        cells = [text[a:b].strip() for a, b in zip([0, *cuts], [*cuts, len(text)])]
        if -1 not in cuts and all(cells) and not any("  " in cell for cell in cells):
            return cells
    return None
