"""Draws of the parameters. Pickles name `Samples` by this path, so it cannot move."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from . import storage
from .inference.distributions import checked_level
from .inference.draws import Draws
from .inference.estimate import Compiled
from .solve.records import read_only


class Samples:
    """What `Fit.bootstrap` or `Fit.sample` drew. Read `warnings`; `print` it for a summary."""

    def __init__(self, fitter: Compiled, draws: Draws) -> None:
        self._fitter, self._draws, self._names = fitter, draws, fitter._kernels.spec.parameters

    @property
    def values(self) -> np.ndarray:
        """A row for each draw, and a column for each parameter. It is read-only."""
        return read_only(self._draws.values)

    @property
    def params(self) -> dict[str, np.ndarray]:
        """The draws of each parameter."""
        return dict(zip(self._names, self.values.T))

    @property
    def warnings(self) -> list[str]:
        """Of failed refits, chains that have not mixed, and whatever else makes the draws mislead."""
        return list(self._draws.warnings)

    @property
    def failed(self) -> int:
        """The refits that failed, and so are not among the draws."""
        return self._draws.failed

    @property
    def rhat(self) -> dict[str, float] | None:
        """For a posterior, how far the chains differ: at most 1.01 if they have mixed, and NaN if fixed."""
        return self._by_name(self._draws.rhat)

    @property
    def ess(self) -> dict[str, float] | None:
        """For a posterior, the number of independent draws that these are worth."""
        return self._by_name(self._draws.ess)

    def confidence_intervals(self, level: float = 0.95) -> dict[str, tuple[float, float]]:
        """(low, high) for each parameter, with equal shares of the draws beyond the two."""
        tail, values = (1 - checked_level(level)) / 2, self._draws.values.astype(float)
        ends = (
            np.quantile(values, [tail, 1 - tail], axis=0).T if len(values) else np.full((len(self._names), 2), np.nan)
        )
        ends[list(self._draws.unknown)] = -np.inf, np.inf
        return {name: (low, high) for name, (low, high) in zip(self._names, ends.tolist())}

    def derived(self, expression: Any) -> np.ndarray:
        """The draws of a formula or SymPy expression in the parameters, such as "log(2)/k"."""
        return np.asarray(self._fitter._gradient(expression, self.params)[0])

    def plot(self, parameters: Sequence[str] | None = None) -> Any:
        """Draws a corner plot with matplotlib, by default of the parameters that vary. Returns the figure."""
        from .display import corner, plot

        figure = plot.new_figure()
        corner.fill(figure, self._names, self._draws, parameters)
        return figure

    def to_pandas(self) -> Any:
        """A DataFrame with a column for each parameter. That of a posterior is indexed by chain and draw."""
        from .display.frames import pandas_module

        pandas = pandas_module()
        frame = pandas.DataFrame(self._draws.values, columns=list(self._names), copy=True)
        if self._draws.chains:
            draw, chain = np.divmod(np.arange(len(frame)), self._draws.chains)
            frame.index = pandas.MultiIndex.from_arrays([chain, draw], names=["chain", "draw"])
        return frame

    def __len__(self) -> int:
        return len(self._draws.values)

    def __repr__(self) -> str:
        from .display.report import draws_text

        return draws_text(self._draws, self.confidence_intervals())

    def __getstate__(self) -> dict[str, Any]:
        return storage.save_draws(self._fitter, self._draws)

    def __setstate__(self, state: dict[str, Any]) -> None:
        Samples.__init__(self, *storage.load_draws(state))

    def _by_name(self, figures: np.ndarray | None) -> dict[str, float] | None:
        return None if figures is None else dict(zip(self._names, figures.tolist()))
