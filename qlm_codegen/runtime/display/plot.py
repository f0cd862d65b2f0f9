"""Draws fits with matplotlib: data, curve, 95% band and residuals."""

import math
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from typing import Any

import numpy as np

from ..errors import DataError
from ..inference.estimate import Estimate
from ..inputs import sigma_x
from ..inputs.options import suggestion
from . import report

NEEDS_MATPLOTLIB = "plots need matplotlib: `pip install matplotlib`"
_CURVE_POINTS = 600
_MOST_PANELS = 36
_MOST_LABELLED = 8
_MOST_BARS = 300
_MESH = 200
DATA, CURVE = "#31475e", "#d1495b"


def plot(fit: Estimate, ax: Any, x: str | None) -> Any:
    if ax is not None:
        _Panel(fit, x, {}).draw(ax, None)
        return ax.figure
    figure = new_figure()
    fill(figure, [fit], [""], x, {})
    return figure


def new_figure() -> Any:
    if not find_spec("matplotlib"):
        raise ImportError(NEEDS_MATPLOTLIB)
    from matplotlib import pyplot

    return pyplot.figure(layout="constrained")


def fill(
    figure: Any, fits: Sequence[Estimate], titles: Sequence[str], x: str | None, headings: Mapping[str, str]
) -> None:
    """A panel for each fit. `headings` has labels for the columns."""
    shown = min(len(fits), _MOST_PANELS)
    across = math.ceil(math.sqrt(shown))
    down = math.ceil(shown / across)
    width, height = (7.0, 5.2) if shown == 1 else (4.4, 3.8)
    figure.set_size_inches(width * across, height * down)
    grid = figure.add_gridspec(down, across)
    for i in range(shown):
        cells = grid[i].subgridspec(2, 1, height_ratios=(3, 1))
        panel = _Panel(fits[i], x, headings)
        top = figure.add_subplot(cells[0])
        panel.draw(top, figure.add_subplot(cells[1], sharex=None if panel.nyquist else top))
        outcome = "" if fits[i].success else f"NOT CONVERGED ({fits[i].status})"
        top.set_title(literal(", ".join(filter(None, [titles[i], outcome]))), fontsize="medium")
    statements = fits[0]._spec.formula.split("\n")
    formula = next((line for line in statements if "~" in line), statements[0])
    more = f" (the first {shown} of {len(fits)} groups)" * (shown < len(fits))
    figure.suptitle(literal(formula[:70] + "..." * (len(formula) > 70) + more))


def literal(words: str) -> str:
    """A name from a file must not be typeset as mathematics."""
    return report.printable(words).replace("$", r"\$")


class _Panel:
    def __init__(self, fit: Estimate, x: str | None, headings: Mapping[str, str]) -> None:
        spec, job = fit._spec, fit._job
        self.fit, self.headings, self.nyquist = fit, headings, spec.is_complex == (True,)
        width = spec.outputs if spec.columns else 1  # a plain system has one residual to a point
        used = fit._used.reshape(-1, width)
        rows = used.any(axis=1)
        self.predicted, self.observed = (np.where(used, side.reshape(-1, width), np.nan)[rows] for side in fit._sides())
        self.sigma = None
        if fit._origin.weighted and job.sigma is not None and job.data_covariance is None:
            self.sigma = np.broadcast_to(job.sigma[0], used.size).reshape(-1, width)[rows]
        self.columns = {
            name: row[0][rows] for (name, _), row in zip(spec.inputs, job.columns) if name in spec.predictors
        }
        self.misfit = self.observed - self.predicted
        errors = sigma_x.of_one_fit(spec, fit._options.uncertain, job.columns)
        self.errors = {name: own[rows] for name, own in errors.items()}
        if self.errors:  # Over its sigma, this is the distance from the curve.
            sides = fit._kernels.as_fitted(fit._at_answer(), fit._options.ordinary)[0][0]
            self.misfit = np.where(used, (sides[1] - sides[0]).reshape(-1, width), np.nan)[rows]
        if x is not None and x not in self.columns:
            raise DataError(f"{x!r} is not a predictor{suggestion(x, spec.predictors)}")
        varying = [name for name, values in self.columns.items() if (values != values[:1]).any()]
        self.name = x or next(iter(varying), "")
        self.x = self.columns[self.name] if self.name else np.flatnonzero(rows)
        # A convolution, or a column that is also a table, has values only at the rows themselves. A solution has more.
        self.joined = varying[:1] == [self.name] and spec.needs_all_rows and self.name != spec.time
        self.smooth = varying == [self.name] and math.isfinite(fit.cost) and not self.joined
        # The second axis of an implicit curve in a plane.
        is_plane = bool(self.errors) and spec.observations == (None,) and spec.outputs == 1 and len(varying) == 2
        self.upright = next(name for name in varying if name != self.name) if is_plane else ""
        # Points that are spaced by ratios are drawn so.
        positive = self.x.size > 2 and self.x.min() > 0
        self.log = (
            positive
            and not self.upright
            and self.x.max() > 100 * self.x.min()
            and np.median(self.x) < self.x.max() / 10
        )

    def draw(self, ax: Any, below: Any) -> None:
        spec = self.fit._spec
        dots = {"marker": "o", "linestyle": "", "markersize": 3.5 if len(self.x) < 300 else 1.5}
        dots |= {"rasterized": len(self.x) > 20_000}
        if self.nyquist:
            self._draw_nyquist(ax, dots)
        elif self.upright:
            self._draw_implicit(ax, dots)
        else:
            self._draw_curves(ax, dots)
            sides = [side.replace("`", "") for side in spec.observations[:4] if side]
            label = ", ".join(self.headings.get(side, side) for side in sides)
            ax.set(ylabel=literal(label or "residual"), xscale="log" if self.log else "linear")
        names = list(self.fit.params)[:_MOST_LABELLED]
        lines = [literal(f"{name} = {report.estimate(self.fit, name)}").replace("+/-", "±") for name in names]
        ax.legend(title="\n".join(lines), fontsize="small", title_fontsize="small", alignment="left", framealpha=0.7)
        horizontal = literal(self.headings.get(self.name, self.name) or "row")
        if not self.nyquist:
            ax.set_xlabel(horizontal if below is None else "")
            ax.tick_params(labelbottom=below is None)
        if below is not None:
            self._draw_residuals(below, dots)
            below.set(xlabel=horizontal, xscale="log" if self.log else "linear")

    def _grid(self) -> dict[str, np.ndarray]:
        count = min(max(_CURVE_POINTS, 2 * len(self.x)), 20_000)
        grid = (np.geomspace if self.log else np.linspace)(self.x.min(), self.x.max(), count)
        return {name: values[0] for name, values in self.columns.items()} | {self.name: grid}

    def _draw_curves(self, ax: Any, dots: dict[str, Any]) -> None:
        count = self.observed.shape[1]
        colours = [(DATA, CURVE)] if count == 1 else [(f"C{k}", f"C{k}") for k in range(count)]
        banded = self.fit.success and not self.fit._spec.observes_parameters
        if self.smooth:
            grid = self._grid()
            edges = self.fit.predict(grid, band="confidence") if banded else [self.fit.predict(grid)]
            curve, *band = map(self._real_outputs, edges)
        for k, (points, line) in enumerate(colours):
            labels = ("data", "fit", "95% band") if k == 0 else (None,) * 3
            errors = None if self.sigma is None else self.sigma[:, k], self.errors.get(self.name)
            bars = errors if len(self.x) <= _MOST_BARS else ()
            ax.errorbar(self.x, self.observed[:, k], *bars, color=points, elinewidth=0.8, label=labels[0], **dots)
            if not self.smooth:
                style = {"zorder": 3} if self.joined and (np.diff(self.x) >= 0).all() else dots | {"marker": "x"}
                ax.plot(self.x, self.predicted[:, k], color=line, label=labels[1], **style)
                continue
            ax.plot(grid[self.name], curve[:, k], color=line, label=labels[1], zorder=3)
            if band and np.isfinite(band[0]).any():
                low, high = (edge[:, k] for edge in band)
                ax.fill_between(grid[self.name], low, high, color=line, alpha=0.25, linewidth=0, label=labels[2])

    def _draw_implicit(self, ax: Any, dots: dict[str, Any]) -> None:
        y = self.columns[self.upright]
        bars = (self.errors.get(self.upright), self.errors.get(self.name)) if len(y) <= _MOST_BARS else ()
        ax.errorbar(self.x, y, *bars, color=DATA, elinewidth=0.8, label="data", **dots)
        across, up = (np.linspace(v.min() - np.ptp(v) / 10, v.max() + np.ptp(v) / 10, _MESH) for v in (self.x, y))
        mesh = {name: own[0] for name, own in self.columns.items()} | {self.name: across, self.upright: up[:, None]}
        heights = np.ma.masked_invalid(self.fit.predict(mesh))
        if heights.count() and heights.min() < 0 < heights.max():
            ax.contour(across, up, heights, [0], colors=CURVE)
        ax.plot([], color=CURVE, label="fit")
        ax.set_ylabel(literal(self.headings.get(self.upright, self.upright)))

    def _real_outputs(self, values: np.ndarray) -> np.ndarray:
        each = zip(values.reshape(len(values), -1).T, self.fit._spec.is_complex)
        return np.column_stack([part for v, split in each for part in (v.real, v.imag)[: 1 + split]])

    def _draw_nyquist(self, ax: Any, dots: dict[str, Any]) -> None:
        """Impedances lie below the axis, and by custom are drawn above it."""
        sign = -1 if np.nansum(self.observed[:, 1]) < 0 else 1
        curve = self._real_outputs(self.fit.predict(self._grid())) if self.smooth else self.predicted
        ax.plot(self.observed[:, 0], sign * self.observed[:, 1], color=DATA, label="data", **dots)
        ax.plot(curve[:, 0], sign * curve[:, 1], "-" if self.smooth else "x", color=CURVE, label="fit")
        ax.set(xlabel="real part", ylabel=f"{'−' * (sign < 0)}imaginary part")
        ax.set_aspect("equal", adjustable="datalim")

    def _draw_residuals(self, ax: Any, dots: dict[str, Any]) -> None:
        poisson = self.fit._options.loss == "poisson"
        with np.errstate(all="ignore"):
            scale = np.sqrt(self.predicted) if poisson else self.sigma
            misfit = self.misfit / (1 if scale is None else scale)
        ax.axhline(0, color=CURVE, linewidth=0.8)
        for k, column in enumerate(misfit.T):
            label = ("real", "imaginary")[k] if self.nyquist else None
            ax.plot(self.x, column, color=DATA if misfit.shape[1] == 1 else f"C{k}", label=label, **dots)
        ax.set_ylabel("distance/σ" if self.errors else "data − fit" if scale is None else "(data − fit)/σ")
        if self.nyquist:
            ax.legend(fontsize="small", ncols=2)
