"""A corner plot: a histogram of each parameter's draws, and below those the density of each pair."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..errors import DataError
from ..inference.draws import Draws
from ..inputs.options import require_parameters
from .plot import CURVE, DATA, literal
from .report import draws_title

_MOST_SHOWN = 8
_BINS = 40
# The share of the draws that may lie beyond each end of an axis, so that a far tail does not squeeze the rest.
_CUT = 0.002


def fill(figure: Any, names: Sequence[str], draws: Draws, wanted: Sequence[str] | None) -> None:
    if not len(draws.values):
        raise DataError("there are no draws to plot, as every refit failed")
    columns, more = dict(zip(names, draws.values.T.astype(float))), ""
    if wanted is None:
        varying = [name for name, own in columns.items() if own.min() < own.max()] or list(names)
        wanted = varying[:_MOST_SHOWN]
        more = f"\nthe first {_MOST_SHOWN} of {len(varying)} parameters" * (len(varying) > _MOST_SHOWN)
    shown = [wanted] if isinstance(wanted, str) else [str(name) for name in wanted]
    require_parameters("the plot", shown or [""], names)
    edges = {name: _edges(columns[name]) for name in shown}
    side = max(1.9 * len(shown) + 0.8, 4.5)
    figure.set_size_inches(side, side)
    grid = figure.add_gridspec(len(shown), len(shown))
    for i, down in enumerate(shown):
        for j, across in enumerate(shown[: i + 1]):
            ax = figure.add_subplot(grid[i, j])
            if i == j:
                _draw_histogram(ax, columns[down], edges[down])
            else:
                ax.hist2d(columns[across], columns[down], (edges[across], edges[down]), cmap="Blues", rasterized=True)
            ax.locator_params("x" if i == j else "both", nbins=4)
            ax.tick_params(labelbottom=i == len(shown) - 1, labelleft=j == 0 < i, labelsize="small")
            ax.set(xlabel=literal(across) * (i == len(shown) - 1), ylabel=literal(down) * (j == 0 < i))
    figure.suptitle(draws_title(draws) + ", with warnings" * bool(draws.warnings) + more, fontsize="medium")


def _edges(values: np.ndarray) -> np.ndarray:
    low, high = np.quantile(values, [_CUT, 1 - _CUT])
    least = 1e-12 * max(abs(low), abs(high))
    return np.linspace(low, high, _BINS + 1) if high - low > least else low + (least or 1) * np.array([-1, 1])


def _draw_histogram(ax: Any, values: np.ndarray, edges: np.ndarray) -> None:
    """With the median and the 95% interval."""
    ax.hist(values, edges, color=DATA, histtype="stepfilled")
    for place, style in zip(np.quantile(values, [0.025, 0.5, 0.975]), ("--", "-", "--")):
        ax.axvline(place, color=CURVE, linestyle=style, linewidth=1)
    ax.set(xlim=(edges[0], edges[-1]), yticks=[])
