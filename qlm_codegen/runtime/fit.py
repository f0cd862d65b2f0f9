"""The result of one fit. Pickles name `Fit` and `Trace` by this path, so they cannot move."""

from typing import Any, NamedTuple

import numpy as np

from . import storage
from .inference.estimate import Estimate


class Trace(NamedTuple):
    """Row 0 is the start, and then there is a row for each iteration. Its q is that of the step which follows."""

    values: np.ndarray
    sse: np.ndarray
    damping: np.ndarray
    q: np.ndarray


class Fit(Estimate):
    """What `Fitter.fit` found. Check `success`; `print` it for a report."""

    _fitter: Any  # a Fitter

    @property
    def trace(self) -> Trace | None:
        """The iterations, if `trace=True` was given."""
        if self._origin.trace is None:
            return None
        rows = self._origin.trace.copy().view(self._kernels.iterate)[:, 0]
        return Trace._make(rows[name] for name in Trace._fields)

    def plot(self, ax: Any = None, *, x: str | None = None) -> Any:
        """Draws the data, curve, band and residuals with matplotlib, against the predictor `x`. Returns the figure."""
        from .display.plot import plot

        return plot(self, ax, x)

    def to_dict(self) -> dict[str, Any]:
        """Plain values for strict JSON, with None for what is not finite."""
        names = "success status message params stderr covariance correlation sse cost points dof"
        names += " reduced_chi_square aic bic iterations warnings rivals"
        head = {"format": storage.JSON_FORMAT, "formula": self._spec.formula}
        choices = {"loss": self._options.loss, "method": self._options.method}
        states = {"states": dict(zip(self._spec.parameters, self._states))}
        return storage.strict(head | {name: getattr(self, name) for name in names.split()} | states | choices)

    def __repr__(self) -> str:
        from .display.report import text

        return text(self)

    def _repr_html_(self) -> str:
        from .display.report import html

        return html(self)

    def __getstate__(self) -> dict[str, Any]:
        return storage.save_fit(self._fitter, self._options, self._record, self._origin._replace(job=self._job))

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__init__(*storage.load_fit(state))
