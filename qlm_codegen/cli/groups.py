"""Lays the groups of `--by` side by side, as one batch."""

from typing import Any, NamedTuple

import numpy as np

from .._groups import side_by_side
from ..tables.table import Table
from ..tables.words import plain_labels
from .rows import Rows, masked


class Batch(NamedTuple):
    # A row for each group, masked past its end and where a value is missing.
    data: dict[str, np.ndarray]
    # The options sigma and sigma_x.
    errors: dict[str, Any]
    # For each column of --by, each group's cell.
    labels: dict[str, list[str]]


def batch(table: Table, rows: Rows) -> Batch:
    """The groups, in the order in which the file first has them."""
    chosen = np.flatnonzero(rows.series)
    texts = {own: plain_labels(table.text(own)[chosen]) for own in rows.by}
    group = np.zeros(len(chosen), np.intp)
    for own in rows.by:
        # By value where there is one, so that 1 and 1.0 are one group.
        values = table._columns[own].values[chosen]
        key = values if np.isfinite(values).all() and np.abs(values).max() < 2**53 else texts[own]
        distinct, codes = np.unique(key, return_inverse=True)
        _, firsts, group = np.unique(group * len(distinct) + codes, return_index=True, return_inverse=True)
    group = np.argsort(np.argsort(firsts))[group]

    data, errors = masked(rows, *side_by_side(chosen, group))
    return Batch(data, errors, {own: cells[np.sort(firsts)].tolist() for own, cells in texts.items()})
