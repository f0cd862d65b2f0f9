"""Starts, bounds and fixed values. Each is a list with an array, or None, for every parameter."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..errors import DataError
from .arrays import plain
from .options import require_parameters

Each = list[np.ndarray | None]


def by_name(what: str, given: Any, names: Sequence[str]) -> list[Any]:
    if given is None:
        return [None] * len(names)
    if not hasattr(given, "keys"):
        example = {"bounds": "(0, None)", "priors": "(1.2, 0.1)"}.get(what, "1.0")
        raise DataError(f"{what} must be a dict by parameter name, such as {{{names[0]!r}: {example}}}")
    named = {str(key): given[key] for key in list(given.keys())}
    require_parameters(what, named, names)
    return [named.get(name) for name in names]


def is_named(given: Any) -> bool:
    """A Series or frame whose labels are mere positions counts as an array."""
    if not hasattr(given, "keys"):
        return False
    return isinstance(given, dict) or not all(isinstance(key, int | np.integer) for key in list(given.keys()))


def read_values(what: str, given: Any, names: Sequence[str]) -> Each:
    return [
        None if value is None else plain(f"{what} for {name!r}", value)
        for name, value in zip(names, by_name(what, given, names))
    ]


def read_array(what: str, given: Any, names: Sequence[str]) -> np.ndarray:
    array = np.atleast_1d(plain(what, given))
    if array.shape[-1] != len(names):
        raise DataError(
            f"{what} has shape {array.shape}, but its last axis must hold the {len(names)} "
            f"parameters {', '.join(names)}"
        )
    return array


def read_bounds(bounds: Any, fixed: Any, names: Sequence[str]) -> tuple[Each, Each]:
    """A fixed parameter has equal bounds."""
    lower: Each = []
    upper: Each = []
    for name, pair, held in zip(names, by_name("bounds", bounds, names), read_values("fixed", fixed, names)):
        low, high = (None, None) if pair is None else _pair(name, pair)
        if held is not None:
            if held.ndim == 0 and not np.isfinite(held):
                raise DataError(f"{name!r} is fixed at {held}, which is not finite")
            if not (_is_ordered(name, low, held) and _is_ordered(name, held, high)):
                raise DataError(f"{name!r} is fixed outside its bounds")
            low = high = held
        lower.append(low)
        upper.append(high)
    return lower, upper


def ends(name: str, pair: Any) -> tuple[Any, Any]:
    try:
        low, high = (None, None) if pair is None else pair
    except (TypeError, ValueError):
        raise DataError(f"the bounds of {name!r} must be a pair (lower, upper), with None for no limit") from None
    return low, high


def _pair(name: str, pair: Any) -> tuple[np.ndarray | None, np.ndarray | None]:
    low, high = (None if end is None else plain(f"a bound of {name!r}", end) for end in ends(name, pair))
    if any(end is not None and end.ndim == 0 and np.isnan(end) for end in (low, high)):
        raise DataError(f"a bound of {name!r} is NaN; write None for no limit")
    if not _is_ordered(name, low, high):
        raise DataError(f"the lower bound of {name!r} is above its upper bound")
    return low, high


def _is_ordered(name: str, low: np.ndarray | None, high: np.ndarray | None) -> bool:
    """Where the values differ from fit to fit, one that is NaN fails alone, later."""
    try:
        return low is None or high is None or not (low > high).any()
    except ValueError:
        raise DataError(f"the bounds and fixed values of {name!r} have shapes that do not broadcast") from None
