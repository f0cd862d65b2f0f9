"""Finds a file's blocks: for each common kind of row, the stretches of it, joined where a gap only interrupts them."""

import re
from collections import Counter
from functools import cache
from itertools import pairwise

from . import counts, edges, gaps
from .blocks import TAKEN, Block, Survey
from .cells import Line
from .options import Options
from .roles import BLANK, FLAWED, PROSE, ROW, role_of, typical_row

# Kinds of row to look for, which keeps the work linear in the lines.
_MOST_KINDS = 6


def find_blocks(lines: list[Line], delimiter: str | None, options: Options) -> list[Block]:
    """In the file's order. Lines that were asked for are one block."""
    first, last = options.lines or (None, None)
    first = first or (options.header or 0) + 1
    # The role of each line that no further block may have.
    settled = ["" if first <= line.number <= (last or line.number) else PROSE for line in lines]
    tried: set[str] = set()
    blocks: list[Block] = []
    while len(tried) < _MOST_KINDS:
        typical = typical_row(line for line, known in zip(lines, settled) if not known and line.kinds not in tried)
        if typical is None:
            break
        tried.add(typical.kinds)
        role = cache(lambda kinds, like=typical.kinds: role_of(kinds, like, delimiter))
        roles = "".join(known or role(line.kinds) for line, known in zip(lines, settled))
        survey = Survey(lines, roles, typical, delimiter, options)
        if options.lines:
            found = [i for i, each in enumerate(roles) if each in (ROW, FLAWED)]
            return [survey.block(found[0], found[-1] + 1, survey.header_above(found[0]))]
        for block in _blocks(survey):
            blocks.append(block)
            top = block.start
            while block.header and top and lines[top - 1].number >= block.header.line:
                top -= 1
            settled[top : block.stop] = [TAKEN] * (block.stop - top)
    return sorted(blocks, key=lambda block: block.start)


def _blocks(survey: Survey) -> list[Block]:
    blocks: list[Block] = []
    before: list[Line] = []
    above: list[Line] = []
    for start, stop in _stretches(survey):
        after, is_barely_apart = survey.sound_rows(start, stop), False
        if blocks and TAKEN not in (between := survey.roles[blocks[-1].stop : start]):
            last = blocks[-1]
            gap = gaps.Gap(before, survey.lines[last.stop : start], after, last.header, above)
            if not gaps.parts(gap, survey.typical, survey.delimiter):
                last.stop = stop
                before += after
                continue
            is_barely_apart = set(between) == {BLANK} and not _shows_a_new_table(gap, survey)
            last.is_barely_apart |= is_barely_apart
        if blocks:
            edges.settle_bottom(survey, blocks[-1], start)
        blocks.append(edges.with_top(survey, start, stop, blocks[-1].stop if blocks else 0))
        blocks[-1].is_barely_apart = is_barely_apart
        before, above = after, survey.above(start)
    if blocks:
        edges.settle_bottom(survey, blocks[-1], len(survey.lines))
    return [part for block in blocks for part in edges.as_counted(survey, block)]


def _shows_a_new_table(gap: gaps.Gap, survey: Survey) -> bool:
    is_counted = len(gap.before) == 1 and counts.is_in(gap.before[0], len(gap.after))
    ends_settings = gap.follows_a_block and gaps.is_a_setting(gap)
    return is_counted or ends_settings or gaps.has_other_names(gap, survey.typical, survey.delimiter)


def _stretches(survey: Survey) -> list[tuple[int, int]]:
    """Runs of rows, with any damaged rows among them, and any spacing that most rows have."""
    runs = [run.span() for run in re.finditer(f"{ROW}+", survey.roles)]
    between = [survey.roles[one[1] : other[0]] for one, other in pairwise(runs)]
    spacing, count = Counter(between).most_common(1)[0] if between else ("", 0)
    is_spaced = set(spacing) == {BLANK} and count > max(survey.roles.count(ROW) / 2, 1)
    stretches = runs[:1]
    for (start, stop), roles in zip(runs[1:], between):
        is_foreign = (
            survey.is_odd(line) or survey.is_labelled(line) for line in survey.lines[start - len(roles) : start]
        )
        if (set(roles) == {FLAWED} and not any(is_foreign)) or (is_spaced and roles == spacing):
            stretches[-1] = stretches[-1][0], stop
        else:
            stretches.append((start, stop))
    return stretches
