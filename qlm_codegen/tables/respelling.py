"""Other readings of lines that a delimiter alone cuts wrongly."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from ..runtime.errors import DataError
from .cells import COMMENT, MISSING, NUMBER, TIME, Line, count_data, kind, kinds_of, split
from .layout import Layout
from .options import WHITESPACE, Options
from .order import values_of
from .wording import quoted
from .words import UNIT_AFTER, is_units, share_of_names, stem

_SAMPLE = 200
_IN_QUOTES = re.compile(r'"((?:[^"]|"")*)"[,;\t ]*')
_STAMP = re.compile(r"(?<!\S)(\d[\d/.-]{5,9} \d\d?:\d\d[\d:.]*(?: [AP]M)?)(?!\S)")
_WITH_UNIT = re.compile(rf"(?<!\S)([+-]?[\d.,]+(?:[eE][+-]?\d+)? {UNIT_AFTER})(?!\S)")
_GROUPED = re.compile(r"(?<!\S)(-?[1-9]\d{0,2}(?: \d{3})+(?:[.,]\d+)?)(?!\S)")
_DECIMAL_COMMA = r"[+-]?\d+(?:,\d+)?(?:[eE][+-]?\d+)?"
_COMMAS_TWICE = re.compile(rf"\s*{_DECIMAL_COMMA}(?:, +{_DECIMAL_COMMA})+,?\s*")
_ONE_NUMBER = re.compile(rf"\s*{_DECIMAL_COMMA}\s*")
# No whole number is written so.
_ONLY_A_FRACTION = re.compile(r",0\d|,\d\d+[eE]|-0,")
_MINUS_BETWEEN = re.compile(r"(?<=[\d.])(?=-\d*\.\d)")
_FIELD = re.compile(r"\S+")


class Respelling(NamedTuple):
    change: Callable[[str], str]
    delimiter: str
    note: str
    # Whether the rows alone prove it. Otherwise it stands only if names then fit the columns.
    is_sure: bool = False


def respellings(layout: Layout, delimiter: str, options: Options) -> Iterator[Respelling]:
    """Those that could suit a table for which no names were found."""
    texts = [row.text for row in layout.rows[:_SAMPLE]]

    def quoting(pattern: re.Pattern[str]) -> Callable[[str], str]:
        return partial(pattern.sub, r'"\1"')

    if delimiter == WHITESPACE and TIME * 2 in layout.typical.kinds:
        yield Respelling(quoting(_STAMP), delimiter, "")
    if delimiter == WHITESPACE and all(map(_WITH_UNIT.search, texts)):
        yield Respelling(quoting(_WITH_UNIT), delimiter, "")
    if delimiter == WHITESPACE and 2 * sum(bool(_GROUPED.search(text)) for text in texts) > len(texts):
        yield Respelling(quoting(_GROUPED), delimiter, "spaces group the thousands")
    is_twice = all(map(_COMMAS_TWICE.fullmatch, texts)) and any(re.search(r",\d", text) for text in texts)
    if is_twice and not options.delimiter and options.decimal != ".":
        note = f"only commas before a space separate ({options.spell('delimiter', ',')} overrides)"
        yield Respelling(partial(re.compile(r", +|,\s*$|,(?=[^\W\d])").sub, "\t"), "\t", note, is_sure=True)
    if delimiter == "," and _may_be_one_column(layout, options) and any(map(_ONLY_A_FRACTION.search, texts)):
        note = f"its commas are decimal marks ({options.spell('delimiter', ',')} overrides)"
        yield Respelling(str, WHITESPACE, note, is_sure=True)


def _may_be_one_column(layout: Layout, options: Options) -> bool:
    is_open = not options.delimiter and options.decimal != "." and len(layout.typical.cells) == 2
    return is_open and all(_ONE_NUMBER.fullmatch(row.text) for row in layout.rows[:_SAMPLE])


def unquoted(lines: list[tuple[int, str]]) -> list[tuple[int, str]] | None:
    """The lines without their quotes, if a spreadsheet has saved each whole row as one cell."""
    sample = [text for _, text in lines[:: 1 + len(lines) // _SAMPLE] if text.strip()]
    cells = [match[1] for match in map(_IN_QUOTES.fullmatch, sample) if match]
    # "1,5" may be one number, but not under "t,y".
    has_names = bool(cells) and bool(re.fullmatch(r"[^\W\d][^,]*(?:,[^\W\d][^,]*)+", cells[0]))
    rows = [
        cell for cell in cells if (has_names or not count_data(kind(cell))) and re.search(r'(?:^|[,;\t ])"*-?\d', cell)
    ]
    if 2 * len(rows) <= len(sample):
        return None
    matches = ((number, text, _IN_QUOTES.fullmatch(text)) for number, text in lines)
    return [(number, match[1].replace('""', '"') if match else text) for number, text, match in matches]


def separated(lines: list[Line]) -> dict[int, Line]:
    """By number, the lines of fixed width in which fields touch or are blank, cut as the whole rows are."""
    whole = Counter(line.kinds for line in lines if set(line.kinds) == {NUMBER})
    widest = max(whole, key=lambda kinds: len(kinds) * whole[kinds] ** 0.5, default="")
    models = [line for line in lines if line.kinds == widest][:_SAMPLE] if len(widest) > 1 else []
    ends = {tuple(field.end() for field in _FIELD.finditer(line.text)) for line in models}
    is_aligned = len(ends) == 1 < len(models) and "  " in models[0].text and "\t" not in models[0].text
    found = {}
    for line in lines:
        if line.kinds in ("", COMMENT, widest):
            continue
        cells = _at_minus_signs(line, whole) or (_by_places(line, models[0], min(ends)) if is_aligned else None)
        if cells:
            found[line.number] = line._replace(cells=cells, kinds=kinds_of(cells))
    return found


def _at_minus_signs(line: Line, whole: Counter[str]) -> list[str] | None:
    """1.5-2.5 may be a range, unless other rows have as many numbers as it would give."""
    if not _MINUS_BETWEEN.search(line.text):
        return None
    cells = _MINUS_BETWEEN.sub(" ", line.text).split()
    kinds = kinds_of(cells)
    is_no_range = re.search(r"[eE][+-]\d+-|-[\d.]+-\d*\.", line.text)
    return cells if set(kinds) == {NUMBER} and (kinds in whole or is_no_range) else None


def _by_places(line: Line, model: Line, ends: tuple[int, ...]) -> list[str] | None:
    """Each field must end at its column's end, and have its decimals. The first must be there."""
    text = line.text.rstrip()
    fields = [text[a:b] for a, b in pairwise((0, *ends))]
    cells = [field.strip() for field in fields]
    for field, cell, like in zip(fields, cells, model.cells):
        is_like = kind(cell) == NUMBER and len(cell.partition(".")[2]) == len(like.partition(".")[2])
        if cell and not (is_like and field.endswith(cell) and " " not in cell):
            return None
    is_row = len(text) in ends and cells[0] and sum(map(bool, cells)) > 1
    return cells if is_row and len(line.cells) < len(cells) and MISSING not in line.kinds else None


def refuse_cut_decimals(lines: list[tuple[int, str]], layout: Layout, options: Options) -> None:
    """Under "t,y", the row "0,5,7,25" is more likely two numbers than four. So are "0,05,7,25" and its like."""
    first, rows = layout.rows[0], layout.rows[:_SAMPLE]
    if any("." in row.text for row in layout.rows) or not layout.is_plain:
        return
    above = split(next((text for number, text in lines if number == first.number - 1), ""), ",")
    is_padded = [any(re.match(r"0\d", cell) for cell in column) for column in zip(*(row.cells for row in rows))]
    if 2 <= len(above) < len(first.cells) <= 2 * len(above) and all(above) and NUMBER not in kinds_of(above):
        sign = f"line {first.number - 1} has {len(above)} names but line {first.number} has {len(first.cells)} cells"
    elif _may_be_one_column(layout, options) and _is_one_name(above) and not _counts_on(rows):
        raise DataError(
            f"line {first.number}, {quoted(first.text)}, may be two numbers, or one under the name {quoted(above[0])}; "
            f"settle it with {options.spell('delimiter', ',')} or {options.spell('delimiter', 'space')}"
        )
    elif len(first.cells) % 2 == 0 < len(first.cells) - 2 and all(is_padded[1::2]) and not any(is_padded[::2]):
        sign = f"every second cell may begin with 0, in rows like line {first.number}"
    else:
        return
    raise DataError(
        f"{sign}, {quoted(first.text)}, as if commas marked decimals too. Save it with another separator, or confirm "
        f"that commas only separate with {options.spell('delimiter', ',')}"
    )


def _is_one_name(cells: list[str]) -> bool:
    return len(cells) == 1 and (share_of_names(cells) > 0 or is_units(cells)) and len(stem(cells[0]).split()) == 1


def _counts_on(rows: list[Line]) -> bool:
    """Whether the first cells are evenly spaced, as an axis is."""
    return len({b - a for a, b in pairwise(values_of([row.cells[0] for row in rows]))} - {0}) == 1
