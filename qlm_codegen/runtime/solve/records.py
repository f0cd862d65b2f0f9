"""What follows from the kernel's records, for one fit or for an array of them."""

from typing import Any

import numpy as np

from ..errors import DataError


def correlation(records: Any) -> np.ndarray:
    """NaN where a parameter has no error, or where two errors are so extreme that their covariance is out of range."""
    errors, limits = records["error"], np.finfo(records["error"].dtype)
    across, down = errors[..., None, :], errors[..., :, None]
    with np.errstate(all="ignore"):
        in_range = (limits.tiny <= across * down) & (across * down <= limits.max)
        apart = np.where(in_range, np.clip(records["covariance"] / (across * down), -1, 1), np.nan)
        return np.where(np.eye(errors.shape[-1], dtype=bool), across / across, apart).astype(errors.dtype)


def require_unchanged(parts: np.ndarray, records: Any) -> None:
    """Raises unless a new pass at each answer gives the cost that was reported, but for rounding."""
    values, cost = records["values"], records["cost"]
    eps, diagonal = np.finfo(values.dtype).eps, np.cumsum(np.arange(1, values.shape[-1] + 1)) - 1
    with np.errstate(all="ignore"):
        size = np.nansum(parts["a"][..., diagonal] * (values / parts["unit"]) ** 2, axis=-1)
        same = abs(parts["cost"] - cost) <= eps**0.33 * cost + 64 * eps**2 * size
    if not np.all(same | ~np.isfinite(cost)):
        raise DataError("the data has changed since it was fitted; a batch or a long fit keeps no copy of it")


def read_only(array: np.ndarray) -> np.ndarray:
    view = array.view()
    view.flags.writeable = False
    return view
