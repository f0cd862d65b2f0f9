"""Finds the series that float32 cannot hold: timestamps and the like, whose differences would collapse unseen."""

from collections.abc import Sequence

import numpy as np

from ..abi.kernels import Job
from .operands import Operand

# Rounding may be at most this share of a series' range.
_MOST_ROUNDING = 0.01
# Values that differ by this share of their size have a range that is safe, which spares most series a closer look.
_SAFE_SPREAD = 2 * float(np.finfo(np.float32).eps) / _MOST_ROUNDING


def is_narrowed(values: np.ndarray, dtype: np.dtype) -> bool:
    return dtype == np.float32 and not np.can_cast(values.dtype, dtype)


def collapsed(job: Job, originals: Sequence[Operand | None], first: int) -> dict[int, np.ndarray]:
    """For each of the job's columns in which some series collapse, which those are. `originals` are in float64."""
    found = {}
    few = [0, job.points // 2, job.points - 1]
    with np.errstate(all="ignore"):
        for c, original in enumerate(originals):
            if original is None:
                continue
            glimpse = np.where(_kept(job, few), job.columns[c][:, few], np.nan).T
            low, high = np.fmin.reduce(glimpse), np.fmax.reduce(glimpse)
            if (high - low > _SAFE_SPREAD * np.maximum(-low, high)).all():
                continue
            exact = np.where(_kept(job, slice(None)), original.rows(first, first + job.fits), np.nan)
            spread = np.fmax.reduce(exact, axis=1) - np.fmin.reduce(exact, axis=1)
            rounding = np.fmax.reduce(abs(exact - job.columns[c]), axis=1)
            if (lost := (rounding > _MOST_ROUNDING * spread) & (spread > 0)).any():
                found[c] = lost
    return found


def spoilt(job: Job, found: dict[int, np.ndarray]) -> Job:
    """Those series made infinite throughout, which the kernel refuses one by one."""
    columns = list(job.columns)
    for c, lost in found.items():
        columns[c] = np.where(lost[:, None], np.float32(np.inf), columns[c])
    return job._replace(columns=tuple(columns))


def complaint(name: str) -> str:
    return f"column {name!r} varies too little for float32; subtract its offset, or use float64"


def _kept(job: Job, rows: list[int] | slice) -> np.ndarray:
    """The rows that are neither masked nor missing."""
    kept = np.ones((1, 1), bool)
    for column in job.columns:
        kept = kept & np.isfinite(column[:, rows])
    if job.sigma is not None and job.sigma.shape[1] > 1:
        kept = kept & np.isfinite(job.sigma.reshape(len(job.sigma), job.points, -1)[:, rows]).any(axis=2)
    return kept
