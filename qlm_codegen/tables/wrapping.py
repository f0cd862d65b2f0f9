"""One series that runs on from line to line, as in a counter's dump, and only looks like columns."""

from collections.abc import Sequence

import numpy as np

from ..runtime.errors import DataError
from . import counts
from .cells import MISSING, NUMBER, Line, kinds_of
from .options import Options
from .order import values_of

# Fewer columns or lines than this show too little.
_LEAST = 4
_MOST_JUDGED = 400
# Along a series, neighbours differ by at most this share of what values a whole line apart do.
_SMOOTH = 0.5


def unwrapped(rows: Sequence[Line], above: Sequence[Line], options: Options) -> tuple[list[Line], str] | None:
    """A row for each value, and a note; or None for true columns. Two signs settle it, and one alone is refused."""
    if len(rows[0].cells) < _LEAST and not options.wrapped:
        return None
    # Some programs end each line with a separator, and the last with a slash.
    closing = [*rows[-1].cells[:-1], rows[-1].cells[-1].removesuffix("/")]
    rows = [*rows[:-1], rows[-1]._replace(cells=closing, kinds=kinds_of(closing))]
    lines = [row.cells[: len(row.kinds.rstrip(MISSING))] for row in rows]
    if options.wrapped is False or any(set(row.kinds[: len(cells)]) != {NUMBER} for row, cells in zip(rows, lines)):
        if options.wrapped:
            raise DataError(f"{options.spell('wrapped', True)} needs lines of nothing but numbers")
        return None
    width, is_short = len(lines[0]), len(lines[-1]) < len(lines[0])
    whole = lines[: min(len(lines) - is_short, _MOST_JUDGED)]
    is_regular = min(width, len(whole)) >= _LEAST and all(len(cells) == width for cells in lines[:-1])
    values = values_of([cell for cells in whole for cell in cells]) if is_regular else []
    grid = np.reshape(values, (-1, width))
    is_indexed = len(grid) > 0 and _is_index(grid[:, 0]) and _runs_on(grid[:, 1:]) and not _runs_on(grid)
    if not options.wrapped:
        total = sum(map(len, lines)) - is_indexed * len(lines)
        signs = _signs(grid[:, is_indexed:], is_short, counts.is_stated(above, total)) if len(grid) else []
        if not signs:
            return None
        if len(signs) == 1:
            raise DataError(
                f"lines {rows[0].number}-{rows[-1].number} may be {width} columns, or one series that is wrapped, as "
                f"{signs[0]}; settle it with {options.spell('wrapped', False)} or {options.spell('wrapped', True)}"
            )
    note = f"the values are one series, wrapped from line to line ({options.spell('wrapped', False)} overrides)"
    if not is_indexed:
        return [Line(row.number, cell, [cell], NUMBER) for row, cells in zip(rows, lines) for cell in cells], note
    step = float(grid[-1, 0] - grid[0, 0]) / (len(grid) - 1) / (width - 1)
    mark = "," if "," in "".join(lines[0]) and "." not in rows[0].text else "."
    pairs = (
        (row.number, [f"{values_of(cells[:1])[0] + k * step:.12e}".replace(".", mark), cell])
        for row, cells in zip(rows, lines)
        for k, cell in enumerate(cells[1:])
    )
    return [Line(number, " ".join(cells), cells, 2 * NUMBER) for number, cells in pairs], note


def _signs(grid: np.ndarray, is_short: bool, is_stated: bool) -> list[str]:
    with np.errstate(all="ignore"):
        # The columns of a series all go over the same ground.
        means, spread = grid.mean(axis=0), grid.std(axis=0).min()
        is_alike = np.ptp(means) <= 3 * spread and not _is_index(grid[:, 0])
    runs_on = _runs_on(grid)
    signs = {
        "each line takes up where the last left off": runs_on,
        "a line above counts all the values": is_stated and (runs_on or is_alike),
        "the last line is short": is_short and (runs_on or (is_alike and (is_stated or (grid == grid.round()).all()))),
    }
    return [sign for sign, holds in signs.items() if holds]


def _is_index(column: np.ndarray) -> bool:
    with np.errstate(all="ignore"):
        steps = np.diff(column)
        return bool(steps[0] != 0 and np.ptp(steps) <= 0.02 * abs(steps[0]))


def _runs_on(grid: np.ndarray) -> bool:
    """Numbers that only count up are as likely a made-up table."""
    with np.errstate(all="ignore"):
        along, over, down = (
            abs(each).mean() for each in (np.diff(grid), grid[1:, 0] - grid[:-1, -1], np.diff(grid, axis=0))
        )
        return bool(max(along, over) < _SMOOTH * down and not _is_index(grid.ravel()))
