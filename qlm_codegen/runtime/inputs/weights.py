"""Which residuals count, and the whitening of correlated errors."""

import numpy as np

from ..abi.kernels import Job
from ..abi.options import Options
from ..errors import DataError


def used(job: Job, outputs: int, options: Options) -> np.ndarray:
    """As qlm_weight decides it: (fits or 1, residuals), false where one is masked or omitted."""
    kept = np.ones((1, job.points * outputs), bool)
    if job.sigma is not None:
        kept = kept & ~np.isposinf(job.sigma)
    if options.nan_policy != "raise":
        for values in job.columns:
            kept = kept & ~np.repeat(np.isnan(values), outputs, axis=1)
        if job.sigma is not None:
            kept = kept & ~np.isnan(job.sigma)
    return kept


def weighted(job: Job, residuals: np.ndarray) -> np.ndarray:
    """Of one fit, in its sigmas."""
    return residuals if job.sigma is None else residuals / job.sigma[0]


class Whitener:
    """Gives jobs the inverse Cholesky factor of their covariance, and keeps the last one for the next job."""

    def __init__(self, outputs: int, options: Options, dtype: np.dtype) -> None:
        self._outputs, self._options, self._dtype = outputs, options, dtype
        self._last: tuple[np.ndarray, np.ndarray, np.ndarray] | None = None

    def __call__(self, job: Job) -> Job:
        if job.data_covariance is None or job.whitening is not None:
            return job
        kept = used(job, self._outputs, self._options)
        kept = kept[:1] if (kept == kept[0]).all() else kept
        last = self._last
        if last is None or last[0] is not job.data_covariance or not np.array_equal(last[1], kept):
            last = self._last = job.data_covariance, kept, self._factor(job.data_covariance, kept)
        return job._replace(whitening=last[2])

    def _factor(self, covariance: np.ndarray, kept: np.ndarray) -> np.ndarray:
        size = kept.shape[1]
        # A residual that is left out becomes independent of the rest, and the kernel sets it to 0.
        matrix = np.where(kept[:, :, None] & kept[:, None, :], covariance.reshape(-1, size, size), np.eye(size))
        if not np.isfinite(matrix).all():
            raise DataError("data_covariance holds NaN or infinity")
        scale = np.sqrt(np.abs(np.diagonal(matrix, axis1=1, axis2=2)))
        if (np.abs(matrix - matrix.swapaxes(1, 2)) > 1e-6 * scale[:, :, None] * scale[:, None, :]).any():
            raise DataError("data_covariance is not symmetric")
        try:
            inverse = np.tril(np.linalg.inv(np.linalg.cholesky(matrix)))
        except np.linalg.LinAlgError:
            raise DataError("data_covariance is not positive definite") from None
        return np.ascontiguousarray(inverse.swapaxes(1, 2), self._dtype).reshape(len(matrix), -1)
