"""Priors. The kernel takes a mean and 1/deviation for each parameter in turn, and two zeros for one that has none."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..errors import DataError
from .arrays import plain
from .parameters import Each, by_name


def read_priors(given: Any, names: Sequence[str]) -> Each:
    """Two entries for each parameter. Where they differ from fit to fit, one that makes no sense fails alone, later."""
    found: Each = []
    for name, pair in zip(names, by_name("priors", given, names)):
        if pair is None:
            found += [None, None]
            continue
        mean, deviation = (plain(f"the prior of {name!r}", each) for each in parts(name, pair))
        if mean.ndim == 0 and not np.isfinite(mean):
            raise DataError(f"the mean of the prior of {name!r} is {mean}, which is not finite")
        if deviation.ndim == 0 and not deviation > 0:
            remedy = "; `fixed` holds a parameter" * bool(deviation == 0)
            raise DataError(f"the deviation of the prior of {name!r} must be positive, not {deviation}{remedy}")
        with np.errstate(divide="ignore", over="ignore"):
            found += [mean, np.asarray(1.0 / deviation)]
    return found


def parts(name: str, pair: Any) -> tuple[Any, Any]:
    try:
        mean, deviation = (None, None) if isinstance(pair, str | dict | set) else pair
    except (TypeError, ValueError):
        mean = deviation = None
    if mean is None or deviation is None:
        raise DataError(f"the prior of {name!r} must be a pair (mean, standard deviation)")
    return mean, deviation


def listed(row: np.ndarray | None, names: Sequence[str]) -> dict[str, tuple[float, float]]:
    """One fit's priors, as the user gave them."""
    pairs = () if row is None else row.reshape(-1, 2).tolist()
    return {name: (mean, 1 / weight) for name, (mean, weight) in zip(names, pairs) if weight}
