"""Finds where the usual interval, a value plus and minus t standard errors, is not to be trusted."""

import math
from typing import Any

import numpy as np

from ..abi.kernels import Job, Kernels
from ..abi.layouts import Start
from ..abi.options import Options
from ..abi.vocabulary import STATE
from ..inputs.problem import Problem
from ..inputs.weights import Whitener, used, weighted
from ..solve.records import correlation
from ..solve.solving import solve_many
from ..solve.threads import thread_count

# At an end of an interval, the root of the cost's rise may be off by this factor. The true end is then about half as
# far again, or a third nearer.
_MOST_BEND = 1.4
# Beyond this the checks would take over about half a second: it is a million rows of 3 parameters, or 5,000 of 60.
_MOST_WORK = 3.2e9
# A rise is judged only where it stands this far above the cost's rounding. A residual may be this many times its own.
_CLEAR, _HIDDEN = 100, 64
_MOST_ITERATIONS = 30
# Unequal noise is named where it stands this many deviations above chance, and changes a variance by this factor.
_PLAIN, _MATERIAL = 4.0, 1.5


def is_affordable(kernels: Kernels, record: Any) -> bool:
    n = len(record["values"])
    return bool(kernels.spec.row_cost * int(record["points"]) * n * (n + 6) * (n + 100) <= _MOST_WORK)


def is_exact(kernels: Kernels, options: Options, part: Any) -> bool:
    """Whether a careful pass has left nothing but rounding, or the model's own error."""
    blur = max(part["error"], options.rtol * part["observation"] * kernels.spec.is_inexact)
    return not part["residual"] > _HIDDEN * blur


def past_bounds(job: Job, record: Any, t: float) -> list[int]:
    """The parameters whose intervals reach beyond their bounds."""
    lower, upper = (limit[0] for limit in job.limits())
    values, half = record["values"], t * np.where(np.isfinite(record["error"]), record["error"], 0)
    return np.flatnonzero(
        (record["state"] == STATE["free"]) & ((values - half < lower) | (values + half > upper))
    ).tolist()


def lopsided(kernels: Kernels, job: Job, options: Options, record: Any, t: float, variance: float) -> list[int]:
    """The parameters whose profiles are far from the parabolas that their standard errors stand for.

    Each is held at both ends of its interval, with the others refitted, and so free to leave a bound.
    """
    values, errors, n = record["values"], record["error"], len(record["values"])
    free = np.flatnonzero((record["state"] == STATE["free"]) & (errors > 0) & np.isfinite(errors))
    allowed, cost = t * t * variance, float(record["cost"])
    if not free.size:
        return []
    part = kernels.measure(Whitener(kernels.spec.outputs, options, kernels.dtype)(job), options, 1)[0]
    if not allowed > _CLEAR * part["noise"] or (not options.knows_noise and is_exact(kernels, options, part)):
        return []

    held, signs = np.repeat(free, 2), np.tile([-t, t], free.size)[:, None]
    ways = np.zeros((len(held), n))
    ways[:, free] = signs * np.nan_to_num(correlation(record))[np.ix_(held, free)] * errors[free]
    lower, upper = (np.repeat(limit, len(held), axis=0) for limit in job.limits())
    with np.errstate(over="ignore"):
        starts = np.clip(values + ways, lower, upper).astype(kernels.dtype)
    own = np.arange(len(held)), held
    lower[own] = upper[own] = starts[own]
    rough = options._replace(tolerance=0.01 * allowed / (cost + allowed), max_iterations=_MOST_ITERATIONS)
    ends = Problem.of(job._replace(start=starts, lower=lower, upper=upper), (len(held),))
    found = solve_many(kernels, ends, rough, thread_count(None), warm=Start.INTERIM).records
    rise = (found["cost"] - cost) / allowed
    # A refit that did not finish has only shown that the rise is no higher.
    steep = ~(rise <= _MOST_BEND**2) & ((found["status"] == 0) | ~np.isfinite(rise))
    reached = abs(starts[own] - values[held]) > 0.9 * t * errors[held]
    return np.unique(held[reached & (steep | (rise < _MOST_BEND**-2))]).tolist()


def noise_doubt(kernels: Kernels, job: Job, options: Options, record: Any) -> str | None:
    """Why the standard errors may misjudge the noise, if there is a sign that they do."""
    free, dof = (record["state"] == STATE["free"]) & np.isfinite(record["error"]), int(record["dof"])
    if options.is_robust:
        return "Under a robust loss the standard errors are rough"
    if options.knows_noise and record["sse"] > dof * max(_MATERIAL, 1 + _PLAIN * math.sqrt(2 / dof)):
        return "The scatter is larger than the noise that the standard errors assume"
    ((predictions, observations),), (slopes,) = kernels.as_fitted(job, options, slopes=True)
    kept = used(job, kernels.spec.outputs, options)[0]
    with np.errstate(all="ignore"):
        scale = predictions**-0.5 if options.loss == "poisson" else weighted(job, np.ones_like(predictions))
        squares = (((predictions - observations) * scale)[kept].astype(float)) ** 2
        slopes = (slopes * scale[:, None])[kept][:, free] * record["error"][free]
        # Koenker's form of the Breusch-Pagan test, against each residual's share in each parameter's variance.
        shares = (slopes.astype(float) @ correlation(record)[np.ix_(free, free)]) ** 2
        excess, apart = squares / squares.mean() - 1, shares - shares.mean(axis=0)
        deviations = excess @ apart / np.sqrt(excess.var() * (apart**2).sum(axis=0))
        factors = 1 + excess @ shares / shares.sum(axis=0)
        unequal = (abs(deviations) > _PLAIN) & (abs(np.log(factors)) > math.log(_MATERIAL))
    if unequal.any() and not is_exact(kernels, options, kernels.measure(job, options, 1)[0]):
        return "The noise is plainly unequal, which the standard errors ignore"
    return None
