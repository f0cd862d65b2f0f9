"""The column names, among the lines above a table."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .cells import COMMENT, DATA, NUMBER, TIME, Line, count_data, kinds_of, split
from .options import WHITESPACE

_UNIT = (
    r"(?:[fpnuµμmcdkMG]?(?:s|m|g|A|V|W|J|N|K|L|l|M|F|H|T|S|C|Hz|Pa|eV|Ohm|ohm|Ω|mol|rad|bar|Torr|Bq|Gy|Da)"
    r"|(?i:sec(?:ond)?s?|min(?:ute)?s?|hours?|hrs?|days?|years?|volts?|amps?|counts?|cps|cts|deg(?:rees?)?"
    r"|deg ?[CF]|a\.? ?u\.?|arb\.?(?: ?units?|\.? ?u\.?)?|units?|ppm|ppb|rpm|dBm?|psi|atm|RFU|OD|mAU)"
    r"|[hd%1#-]|°[CF]?|Å)(?:\^?-?\d|[²³]|⁻¹)?"
)
_UNITS = re.compile(rf"|\(.*\)|\[.*\]|{_UNIT}(?:[/*· ]{_UNIT})*")
_NAME_AND_UNIT = re.compile(r"[^\s(\[]+(?:\s*(?:\([^)]*\)|\[[^\]]*\]))*")
_RULE = re.compile(r"[-=_*+~#|:,;\s]*")
_MOST_ROWS = 4
_MOST_LINES_BETWEEN = 3


class Header(NamedTuple):
    line: int
    names: Sequence[str]
    # Other rows that may be the names, since a row of unknown units cannot be told from one of names.
    alternatives: Sequence[Sequence[str]] = ()
    # The last line that belongs to the header.
    end: int = 0


def find_header(above: Sequence[Line], row: Line, delimiter: str | None) -> Header | None:
    """The header for rows like `row`, from the lines above it. A workbook has no delimiter."""
    stack: list[tuple[int, list[str]]] = []
    passed = 0
    for line in reversed(above):
        if not line.kinds or _RULE.fullmatch(line.text):
            if stack and not line.kinds and not all(is_units(names) for _, names in stack):
                break
            continue
        names = next((cells for cells in readings(line, row, delimiter) if _names_all(cells, row)), None)
        if names is not None:
            stack.append((line.number, names))
        elif any(not is_units(names) for _, names in stack) or passed == _MOST_LINES_BETWEEN:
            break
        else:
            passed += 1
        if len(stack) == _MOST_ROWS:
            break
    if not stack:
        return None
    plausible = [entry for entry in stack if not is_units(entry[1])] or stack[-1:]
    number, names = plausible[0]
    return Header(number, names, [names for _, names in plausible[1:]], stack[0][0])


def is_units(cells: Sequence[str]) -> bool:
    return all(len(cell) < 40 and _UNITS.fullmatch(cell) for cell in cells)


def readings(line: Line, row: Line, delimiter: str | None) -> Iterator[list[str]]:
    """Ways to cut `line` into as many names as `row` has cells, the likeliest first."""
    width = len(row.cells)
    filled = max(i for i, letter in enumerate(row.kinds) if letter in DATA) + 1
    for cells in _cuts(line, delimiter):
        if len(cells) == width + 1 and cells[0].endswith(":"):  # "Columns: x y"
            yield cells[1:]
        elif len(cells) == width - 1 and _has_row_names(line, row):
            yield ["", *cells]
        elif len(cells) == width or (delimiter != WHITESPACE and len(cells) >= filled):
            yield cells


def _cuts(line: Line, delimiter: str | None) -> Iterator[list[str]]:
    if delimiter is None:
        yield [re.sub(r"^#\s*(?=\S)", "", cell) if i == 0 else cell for i, cell in enumerate(line.cells)]
        return
    text = line.text
    if line.kinds == COMMENT:
        text = re.sub(r"^\s*[^\w\s\"(\[,]+ *(?:(?i:columns?|fields)\s*[:=] *|L +)?", "", text)
    if delimiter != WHITESPACE:
        yield split(text, delimiter)
        if line.kinds == COMMENT:
            yield split(text.lstrip(), delimiter)
            if len(text.split()) > 1 and delimiter not in text:
                yield split(text, WHITESPACE)
            yield [cell.lstrip("#") for cell in split(text, delimiter) if cell]  # "#x<tab><tab>#y"
        return
    text = text.strip()
    for mark in "\t,;":
        if mark in text:
            yield [cell for cell in split(text, mark) if cell]
    if re.search(r"\s[(\[]", text):
        yield _NAME_AND_UNIT.findall(text)
    yield split(text, WHITESPACE)
    yield re.split(r"\s{2,}|\t", text)


def _has_row_names(line: Line, row: Line) -> bool:
    """R writes no name over its row names, and quotes them."""
    return line.text.startswith('"') and row.text.startswith('"')


def _names_all(cells: Sequence[str], row: Line) -> bool:
    """Whether there is a name over every column of values, except perhaps an index at the left."""
    kinds = kinds_of(cells)
    if not kinds:
        return False
    if is_units(cells):
        return count_data(kinds) < len(list(filter(None, cells)))
    wanted = [i for i, letter in enumerate(row.kinds) if letter in DATA and i < len(cells)]
    if len(wanted) > 1 and wanted[0] == 0 and not cells[0]:
        del wanted[0]
    return all(cells[i] and kinds[i] not in (NUMBER, TIME) for i in wanted)
