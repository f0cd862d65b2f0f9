"""Lays groups of rows side by side, as one batch."""

import numpy as np


def side_by_side(rows: np.ndarray, group: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A line of row numbers for each group from 0 up, and which places of the lines are filled."""
    sizes = np.bincount(group)
    filled = np.arange(sizes.max()) < sizes[:, None]
    index = np.zeros(filled.shape, np.intp)
    index[filled] = rows[np.argsort(group, kind="stable")]
    return index, filled
