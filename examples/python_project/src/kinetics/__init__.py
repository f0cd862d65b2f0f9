"""Half-lives from decay curves. The package kinetics.decay is made by setup.py."""

import numpy as np
from numpy.typing import ArrayLike

from .decay import fitter


def half_life(t: ArrayLike, y: ArrayLike) -> float:
    fit = fitter.fit({"t": t, "y": y}, start={"a": np.max(y), "k": 1 / np.ptp(t)})
    if not fit.success:
        raise RuntimeError(fit.message)
    return float(np.log(2) / fit.params["k"])
