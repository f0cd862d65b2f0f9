"""Refits to resampled data. NumPy draws the data, a round at a time, and each round is fitted as a batch."""

import math
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from ..abi.kernels import Job
from ..abi.layouts import Start
from ..abi.vocabulary import BOOTSTRAPS, STATE, STATUSES
from ..errors import DataError
from ..inputs.options import choice
from ..inputs.problem import Problem
from ..inputs.weights import Whitener, weighted
from ..solve.progress import Progress
from ..solve.solving import solve_many
from .diagnosis import subject
from .draws import Draws
from .estimate import Estimate

_ROUND_REALS, _PIECE = 1 << 21, 1 << 13
# A refit stops within a thousandth of a standard error.
_SQUARED_SLACK = 1e-6
# With fewer residuals, an output is given those of all the outputs to draw from.
_LEAST_POOL = 10
# With fewer degrees of freedom, Student's t at 95% is over a tenth wider than the normal that a bootstrap follows.
_LEAST_DOF = 14

# From a generator and a count, to a job of so many fits.
_Resampler = Callable[["np.random.Generator", int], Job]


def bootstrap(fit: Estimate, count: int, kind: Any, seed: int, threads: int, progress: Progress) -> Draws:
    kind, job, kernels = _checked_kind(fit, kind), fit._at_answer(), fit._kernels
    options = fit._options.for_refits
    options = options._replace(tolerance=max(options.tolerance, _SQUARED_SLACK / fit.points))
    resample = _pairs(fit, job) if kind == "pairs" else _noise(fit, job, kind)
    random, known = np.random.default_rng(seed), fit._record["state"] != STATE["unidentifiable"]
    most = max(1, _ROUND_REALS // (job.points * (len(job.columns) + fit._spec.outputs) + kernels.record.itemsize // 8))
    values, failures = [], Counter[str]()
    for first in range(0, count, most):
        fits = min(most, count - first)
        problem = Problem.of(_with_priors_redrawn(fit, resample(random, fits), kind, random), (fits,))

        def report(done: int, _: int, first: int = first) -> None:
            progress(first + done, count)

        records = solve_many(kernels, problem, options, threads, report, warm=Start.WARM).records
        failed, lost = records["status"] != 0, ((records["state"] == STATE["unidentifiable"]) & known).any(axis=1)
        failures.update(STATUSES[code].name for code in records["status"][failed])
        failures.update(["unidentifiable"] * int(np.count_nonzero(lost & ~failed)))
        values.append(records["values"][~(failed | lost)])
    unknown = tuple(np.flatnonzero(~known).tolist())
    return Draws(kind, np.concatenate(values), _warnings(fit, kind, failures, count), failures.total(), unknown)


def _checked_kind(fit: Estimate, kind: Any) -> str:
    options, spec = fit._options, fit._spec
    if kind is None:
        kind = "parametric" if options.loss == "poisson" else "wild" if options.errors == "sandwich" else "residuals"
    choice("kind", kind, BOOTSTRAPS)
    obstacles = {
        "the Poisson loss, as it would make negative counts; use 'parametric' or 'pairs'": (
            kind in ("residuals", "wild") and options.loss == "poisson"
        ),
        f"the {options.loss} loss, which states no noise to draw from; use 'residuals', 'wild' or 'pairs'": (
            kind == "parametric" and options.is_robust
        ),
        "rows that are tied together, as by a convolution or data_covariance; use another kind": (
            kind == "pairs" and (spec.is_coupled or fit._job.data_covariance is not None)
        ),
        "a single row; use another kind": kind == "pairs" and fit._job.points == 1,
        "a fit that has no degrees of freedom; only 'parametric' does, with absolute_sigma": (
            fit.dof <= 0 and not (kind == "parametric" and options.knows_noise)
        ),
    }
    for words in (words for words, holds in obstacles.items() if holds):
        raise DataError(f"a bootstrap of kind {kind!r} does not work with {words}")
    return kind


def _pairs(fit: Estimate, job: Job) -> _Resampler:
    rows = np.flatnonzero(fit._used.reshape(job.points, -1).any(axis=1))
    by_row = job.sigma.reshape(job.points, -1) if job.sigma is not None and job.sigma.size > 1 else None

    def resample(random: "np.random.Generator", fits: int) -> Job:
        picks = _picks(random, rows, (fits, len(rows)))
        if fit._spec.states:  # A solution is quickest to follow in order.
            picks.sort(axis=1)
        columns = tuple(column[0].take(picks) for column in job.columns)
        sigma = job.sigma if by_row is None else by_row.take(picks, axis=0).reshape(fits, -1)
        return job._replace(fits=fits, points=len(rows), columns=columns, sigma=sigma)

    return resample


def _picks(random: "np.random.Generator", pool: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    """A piece at a time, as fresh memory for all the indices would cost more than drawing them."""
    picks = np.empty(math.prod(shape), pool.dtype)
    for first in range(0, len(picks), _PIECE):
        piece = picks[first : first + _PIECE]
        pool.take(random.integers(len(pool), size=len(piece)), out=piece, mode="clip")
    return picks.reshape(shape)


def _noise(fit: Estimate, job: Job, kind: str) -> _Resampler:
    """Shifts the observations, so that other residuals are left at the answer."""
    kernels, options, kept = fit._kernels, fit._options.ordinary, fit._used
    predictions, observations = (np.where(kept, side, 0) for side in kernels.as_fitted(job, options)[0][0])
    residuals = predictions - observations
    whitening = Whitener(kernels.spec.outputs, options, kernels.dtype)(job).whitening
    if whitening is None:
        weights = np.where(kept, weighted(job, np.ones_like(residuals)), 1)
        white, colours = residuals * weights, 1 / weights
    else:
        whitening = whitening.reshape(kept.size, kept.size)
        white, colours = residuals @ whitening, np.linalg.inv(whitening)
    # Residuals are smaller than the noise, by what the fit has taken up.
    white = white * math.sqrt(max(np.count_nonzero(kept) / max(fit.dof, 1), 1))
    outputs = kernels.spec.outputs
    outputs = outputs if kept.reshape(-1, outputs).sum(axis=0).min() >= _LEAST_POOL else 1
    pools = [white[k::outputs][kept[k::outputs]] for k in range(outputs)]
    # A robust fit balances the bulk of its residuals, and not their mean.
    pools = [pool if options.is_robust else pool - pool.mean() for pool in pools]

    def resample(random: "np.random.Generator", fits: int) -> Job:
        shape = fits, kept.size
        if options.loss == "poisson":
            shifts = random.poisson(np.maximum(predictions, 0), shape) - observations
            return job._replace(fits=fits, shifts=shifts.astype(kernels.dtype))
        if kind == "parametric":
            noise = random.normal(0, math.sqrt(fit._unit_variance), shape)
        elif kind == "wild":
            noise = (2 * random.integers(2, size=shape, dtype=np.int8) - 1) * white
        else:
            each = [_picks(random, pool, (fits, kept.size // outputs)) for pool in pools]
            noise = each[0] if outputs == 1 else np.stack(each, axis=-1).reshape(shape)
        noise = np.multiply(noise, colours, out=noise) if whitening is None else noise @ colours
        return job._replace(
            fits=fits, shifts=np.subtract(residuals, noise, out=noise).astype(kernels.dtype, copy=False)
        )

    return resample


def _with_priors_redrawn(fit: Estimate, job: Job, kind: str, random: "np.random.Generator") -> Job:
    """A prior counts as one more measurement. Left as it is, it would make the spread too small."""
    if job.priors is None:
        return job
    priors = np.repeat(job.priors, job.fits, axis=0)
    for j in np.flatnonzero(job.priors[0, 1::2]):
        centre, weight = job.priors[0, 2 * j] if kind == "pairs" else job.start[0, j], job.priors[0, 2 * j + 1]
        priors[:, 2 * j] = random.normal(centre, math.sqrt(fit._unit_variance) / weight, job.fits)
    return job._replace(priors=priors)


def _warnings(fit: Estimate, kind: str, failures: Counter[str], count: int) -> tuple[str, ...]:
    warnings = []
    if failed := failures.total():
        causes = ", ".join(f"{n} {cause}" for cause, n in failures.most_common() if n)
        warnings.append(
            f"{failed} of {count} refits failed ({causes}) and are left out, so the intervals may be too narrow."
        )
    if lost := fit._in_state("unidentifiable"):
        warnings.append(f"{subject(lost)} unidentifiable, so the refits stay near their start and prove nothing.")
    if bound := fit._in_state("bound"):
        warnings.append(f"{subject(bound)} on a bound, where a bootstrap is biased; use the profile or the posterior.")
    if fit.dof < _LEAST_DOF and not (kind == "parametric" and fit._options.knows_noise):
        warnings.append(
            f"With degrees of freedom as few as {fit.dof}, a bootstrap's intervals are too narrow; "
            "use the profile or the posterior."
        )
    return tuple(warnings)
