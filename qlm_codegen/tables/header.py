"""The column names: each line above a table that could be them is weighed, and the heaviest is taken."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from .cells import COMMENT, DATA, KEY, MISSING, NUMBER, TEXT, TIME, Line, count_data, kinds_of
from .cuts import Cut, readings
from .words import COUNT_WORDS, is_measure, is_mostly_units, is_prose, is_units, share_of_names, stem

RULE = re.compile(r"[-=_*+~#|:,;\s]*")
_DIRECTIVE = re.compile(r"\s*(?:##[^=\t]*=|@\w* )")
_SECTION = re.compile(r"(?i)[<\[$*~_]+(?:data|begin|spectrum)[\w ]*[>\]:*]*")
_IN_BRACKETS = re.compile(r"\[[^\]]*\]|<[^>]*>")
_KEYWORD_FIRST = re.compile(r"[A-Z]{4,} +\w+=")
_MOST_ROWS = 4
_MOST_LINES_BETWEEN = 3

# The evidence for a line. Only its order matters, and that a clear sign outweighs a line's distance.
_LOOKS_LIKE_NAMES = 1.5  # times the share of its cells that do
_HAS_UNITS_BELOW = 2.0
_IS_UNITS = -4.0
_IS_A_LINE_FURTHER = -0.8
_IS_COMMENT = -0.9
_IS_FOREIGN = -0.5
# Another line that is no lighter than this may be the names just as well.
_CLOSE = 1.0


class Header(NamedTuple):
    line: int
    names: Sequence[str]
    # Other lines that may be the names, since a row of unknown units cannot be told from one of names.
    alternatives: Sequence[tuple[int, Sequence[str]]] = ()
    # The last line that belongs to the header.
    end: int = 0
    # Whether the names part by something else than the rows do.
    is_foreign: bool = False


class _Candidate(NamedTuple):
    line: Line
    cut: Cut
    is_units: bool


def find_header(above: Sequence[Line], row: Line, delimiter: str | None) -> Header | None:
    """The header for rows like `row`, from the lines above it. A workbook has no delimiter."""
    stack = _candidates(above, row, delimiter)
    if not stack:
        return None
    if _is_the_last_setting(stack[0], above):
        return None
    weights = _weights(stack)
    best = stack[weights.index(max(weights))]
    nearest = next((each for each in stack if not each.is_units), best)
    # A wide line of names is hardly there by chance.
    is_close = [
        each is nearest
        or weight >= max(weights) - _CLOSE
        or (len(row.cells) > 2 and share_of_names(each.cut.cells) > 0.5)
        for each, weight in zip(stack, weights)
    ]
    others = (each for each, close in zip(stack, is_close) if close and each is not best)
    alternatives = [(each.line.number, each.cut.cells) for each in others if _may_stand_in(each, best)]
    return Header(best.line.number, best.cut.cells, alternatives, stack[0].line.number, best.cut.is_foreign)


def _is_the_last_setting(nearest: _Candidate, above: Sequence[Line]) -> bool:
    """Whether it ends a list of keys and values, which a blank line parts from the rows."""
    listed = [
        line.kinds.rstrip(MISSING) for line in above if nearest.line.number - 3 <= line.number <= nearest.line.number
    ]
    is_a_list = len(listed) > 3 and all(len(kinds) == 2 and kinds[0] == TEXT for kinds in listed)
    return is_a_list and not above[-1].kinds and not nearest.is_units and share_of_names(nearest.cut.cells) <= 0.5


def _candidates(above: Sequence[Line], row: Line, delimiter: str | None) -> list[_Candidate]:
    """The nearest first."""
    stack: list[_Candidate] = []
    passed: list[Line] = []
    for line in reversed(above):
        named = [each for each in stack if not each.is_units]
        if not line.kinds or RULE.fullmatch(line.text):
            if named and not line.kinds:
                break
            continue
        cuts = (cut for cut in readings(line, row, delimiter) if _names_all(cut.cells, row))
        if cut := next((cut for cut in cuts if _is_plausible(line, cut, passed, row)), None):
            stack.append(_Candidate(line, cut, is_mostly_units(cut.cells)))
            if len(row.kinds.rstrip(MISSING)) == 1 and not stack[-1].is_units:
                break  # Any line at all could name a lone column.
        elif any(each.line.kinds != COMMENT or share_of_names(each.cut.cells) for each in named):
            break
        else:
            passed.append(line)
        if len(stack) == _MOST_ROWS or len(passed) > _MOST_LINES_BETWEEN:
            break
    # Units that are in doubt must have names right above them.
    named_above = [
        share_of_names(upper.cut.cells) > 0.5 and upper.line.number + 1 == lower.line.number
        for lower, upper in pairwise(stack)
    ] + [False]
    return [
        each._replace(is_units=is_units(each.cut.cells) or (each.is_units and named))
        for each, named in zip(stack, named_above)
    ]


def _names_all(cells: Sequence[str], row: Line) -> bool:
    """Whether there is a name over every column of values, except perhaps an index at the left."""
    kinds = kinds_of(cells)
    if not kinds:
        return False
    if is_units(cells) or (not all(cells) and is_mostly_units(cells)):
        return count_data(kinds) < len(list(filter(None, cells)))
    wanted = [i for i, letter in enumerate(row.kinds) if letter in DATA and i < len(cells)]
    if len(wanted) > 1 and wanted[0] == 0 and not cells[0]:
        del wanted[0]
    return all(cells[i] and kinds[i] not in (NUMBER, TIME) for i in wanted)


def _is_plausible(line: Line, cut: Cut, passed: Sequence[Line], row: Line) -> bool:
    """Whether it is neither a setting nor prose, and is not about the lines that come between it and the rows."""
    cells, is_comment = cut.cells, line.kinds == COMMENT
    marked = [
        kind == KEY or "=" in re.sub(r"\(.*\)|\[.*\]", "", cell) for cell, kind in zip(cells, kinds_of(cells)) if cell
    ]
    is_setting = bool({":", "="}.intersection(cells) or (len(cells) == 1 and re.search(r"=|:\s|\s:", cells[0])))
    if is_setting or set(line.kinds) == {NUMBER} or _SECTION.fullmatch(line.text.strip()):
        return False
    if cut.by_spaces and len(cells) > 1 and _IN_BRACKETS.fullmatch(line.text.strip()):
        return False
    if cut.by_spaces and any(
        len(other.cells) == 1 and other.kinds == TEXT and is_measure(other.text) for other in passed
    ):
        return False  # The names are one to a line.
    may_be_conditions = all(marked) and not is_comment and not _KEYWORD_FIRST.match(cells[0])  # T=300, T=400
    if _DIRECTIVE.match(line.text) or (marked[0] and len(marked) > 1 and not may_be_conditions):
        return False
    if (cut.by_spaces and is_prose(cells)) or (cut.is_foreign and passed and len(cells) < 3):
        return False
    has_its_values = any(len(other.cells) >= len(cells) and set(other.kinds) == {NUMBER} for other in passed)
    is_of_the_values = (
        COUNT_WORDS.search(line.text) or len(cells) > len(row.cells) or (len(cells) == 1 and " " in cells[0])
    )
    if has_its_values and is_of_the_values:
        return False
    is_remote = cut.by_spaces and is_comment and any(other.kinds == COMMENT for other in passed)
    is_title = cut.is_foreign and not is_comment and (cut.by_spaces or len(cells) == 1)
    return not (has_its_values or is_remote or is_title) or share_of_names(cells) > 0.5


def _weights(stack: Sequence[_Candidate]) -> list[float]:
    return [
        _LOOKS_LIKE_NAMES * share_of_names(each.cut.cells) * sum(map(bool, each.cut.cells)) / len(each.cut.cells)
        + _HAS_UNITS_BELOW * (i > 0 and stack[i - 1].is_units)
        + _IS_UNITS * each.is_units
        + _IS_A_LINE_FURTHER * sum(not below.is_units for below in stack[:i])
        + _IS_COMMENT * (each.line.kinds == COMMENT)
        + _IS_FOREIGN * each.cut.is_foreign
        for i, each in enumerate(stack)
    ]


def _may_stand_in(other: _Candidate, best: _Candidate) -> bool:
    """A comment's words may not, nor any line that has one column's name over another."""
    if (
        other.is_units
        or other.cut.is_foreign
        or (other.line.kinds == COMMENT and (other.cut.by_spaces or best.line.kinds != COMMENT))
    ):
        return False
    own = [stem(name) for name in best.cut.cells]
    taken = set(own) - {""}
    return not any(stem(name) in taken and stem(name) != here for name, here in zip(other.cut.cells, own))


def numeric_header(labelled: Sequence[Line], row: Line, delimiter: str | None) -> Header | None:
    """Names of which some are numbers, such as wavelengths: of these lines, the first that has the most words."""
    for line in sorted(labelled, key=lambda line: -line.kinds.count(TEXT))[:1]:
        for cells, *_ in readings(line, row, delimiter):
            if TEXT in line.kinds and all(name for name, kind in zip(cells, row.kinds) if kind in DATA):
                return Header(line.number, cells)
    return None
