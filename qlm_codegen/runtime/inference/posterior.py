"""Draws from the posterior: flat within the bounds, times the priors, times the likelihood.

Where the noise is not known, its scale is integrated out under Jeffreys' prior, which leaves cost^(-points/2).
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..abi.kernels import Job
from ..abi.layouts import Start
from ..errors import DataError
from ..inputs.weights import Whitener
from ..solve.chains import CHAINS, Chains
from ..solve.progress import Progress
from ..solve.solving import solve_one
from .diagnosis import listed
from .draws import Draws
from .estimate import Estimate
from .mixing import mixing
from .profiles import profile_end, profiler
from .trust import is_exact

# Vehtari and others (2021) trust chains with no larger R-hat, and no fewer effective draws.
_MOST_RHAT, _LEAST_ESS = 1.01, 400
# Draws of each chain: in a round of the warm-up; and the fewest that R-hat can judge to that limit.
_ROUND_DRAWS, _LEAST_DRAWS = 32, 64
_FEWEST_ROUNDS, _MOST_ROUNDS = 2, 12
# The sweeps between draws grow until this share of the draws is effective.
_WANTED_SHARE = 0.4
# They stop at what gives the default number of draws in a few seconds, in residuals worked out for each draw.
_MOST_DRAW_WORK, _FEWEST_SWEEPS, _MOST_SWEEPS = 100_000, 4, 512
# A posterior must fall by e to this power, which is to about one draw in the default number.
_DEPTH = 10
# Of the t that templates/inference/chains.c draws from.
_DEGREES = 4


class _Peak(NamedTuple):
    """The highest point, as the start of a job whose priors are weighed against the noise that is found there."""

    job: Job
    cost: float
    # The part of the cost that is not the priors', and the variance of a residual.
    of_rows: float
    variance: float


def sample(fit: Estimate, count: int, seed: int, threads: int, progress: Progress) -> Draws:
    kernels, options = fit._kernels, fit._options.for_refits
    job = Whitener(kernels.spec.outputs, options, kernels.dtype)(fit._at_answer())
    free = np.flatnonzero([state != "fixed" for state in fit._states])
    rows = fit.points - len(fit._priors)
    if not free.size:
        raise DataError("every parameter is fixed, so there is nothing to sample")
    if not options.knows_noise and rows <= free.size:
        raise DataError("no degrees of freedom are left, so a posterior needs sigma with absolute_sigma")
    peak = _peak(fit, job, rows)
    shape = _first_shape(fit, peak, free)
    chains = Chains(kernels, job._replace(start=peak.job.start), options, seed, threads)
    chains.begin(shape, peak.of_rows, 0 if options.knows_noise else rows / 2)

    work = 2 * (kernels.spec.row_cost * rows * (1 + rows / 4 * (job.whitening is not None)) + 16 * free.size)
    endless = _endless(fit, peak, rows, free, shape)
    most = _FEWEST_SWEEPS if endless else int(min(max(_MOST_DRAW_WORK / work, _FEWEST_SWEEPS), _MOST_SWEEPS))
    sweeps, draws = _warm_up(chains, most, lambda _: progress(0, count)), max(-(-count // CHAINS), _LEAST_DRAWS)
    while True:
        places = chains.run(draws, sweeps, lambda done: progress(min(count * done // draws, count - 1), count))
        values = chains.values(places)
        rhat, ess = mixing(values[..., free])
        unmixed = ~((rhat <= _MOST_RHAT) & (ess >= _LEAST_ESS))
        if not unmixed.any() or sweeps == most:
            break
        _adapt(chains, places, ess.min())
        sweeps = min(4 * sweeps, most)
    progress(count, count)

    figures = np.full((2, len(fit._states)), np.nan)
    figures[:, free] = rhat, ess * count / (CHAINS * draws)
    warnings = _warnings(fit, endless, [fit._spec.parameters[j] for j in free[unmixed]], rhat.max(), ess.min())
    values = values.swapaxes(0, 1).reshape(CHAINS * draws, -1)[:count]
    return Draws("posterior", values, warnings, chains=CHAINS, rhat=figures[0], ess=figures[1])


def _peak(fit: Estimate, job: Job, rows: int) -> _Peak:
    """A fit takes a prior's deviation to be in the units of sigma, and a posterior takes it as it stands."""
    kernels, options, given, cost = fit._kernels, fit._options.for_refits, job.priors, fit.cost
    variance = 1.0
    for _ in range(_MOST_ROUNDS):
        part = kernels.measure(job._replace(priors=None), options, 1)[0]
        of_rows = float(part["cost"])
        if options.knows_noise:
            break
        if is_exact(kernels, options, part):
            raise DataError("the fit is exact, so a posterior needs sigma with absolute_sigma")
        before, variance = variance, of_rows / rows
        if given is None or abs(math.log(variance / before)) < 0.05:
            break
        job = job._replace(priors=given * np.tile([1, math.sqrt(variance)], given.size // 2).astype(given.dtype))
        record = solve_one(kernels, job, options, None, warm=Start.INTERIM).records
        job, cost = job._replace(start=record["values"].copy()), float(record["cost"][0])
    return _Peak(job, cost, of_rows, variance)


def _first_shape(fit: Estimate, peak: _Peak, free: np.ndarray) -> np.ndarray:
    """A root of the inverse curvature. Bounds, and slopes that press against them, narrow it too."""
    part = fit._kernels.measure(peak.job, fit._options.for_refits, 1)[0]
    n, values, unit = len(part["g"]), peak.job.start[0].astype(float), part["unit"]
    factor = np.zeros((n, n))
    factor[np.tril_indices(n)] = part["l"]
    pivots = factor.diagonal().copy()
    np.fill_diagonal(factor, 1)
    root = (factor * np.sqrt(pivots / peak.variance)).T[:, free]
    lower, upper = (limit[0].astype(float) for limit in peak.job.limits())
    # What the data leaves open begins at its own size.
    width = np.where(np.array(fit._states) == "unidentifiable", np.where(values == 0, 1, abs(values)), np.inf)
    width = np.where(np.isfinite(upper - lower), (upper - lower) / math.sqrt(12), width)
    firm = np.hypot(unit[free] / width[free], np.nan_to_num(part["g"][free]) / peak.variance)
    norms = np.linalg.norm(root, axis=0)
    firm = np.where(firm + norms > 0, firm + np.finfo(float).eps * norms, unit[free])
    shape = np.zeros((n, free.size))
    shape[free] = unit[free, None] * np.linalg.inv(np.linalg.qr(np.vstack([root, np.diag(firm)]), mode="r"))
    return shape


def _warm_up(chains: Chains, most: int, report: Any) -> int:
    """Fits the chains' steps to the posterior. Returns the sweeps that a draw then needs."""
    sweeps = 2
    for done in range(1, _MOST_ROUNDS + 1):
        places = chains.run(_ROUND_DRAWS, sweeps, report)
        ess = float(mixing(places)[1].min())
        is_settled = _adapt(chains, places[:, _ROUND_DRAWS // 4 :], ess)
        is_mixed = ess >= _WANTED_SHARE * CHAINS * _ROUND_DRAWS
        if done >= _FEWEST_ROUNDS and is_settled and (is_mixed or sweeps == most):
            break
        sweeps = sweeps if is_mixed or done < _FEWEST_ROUNDS else min(2 * sweeps, most)
    return sweeps


def _adapt(chains: Chains, places: np.ndarray, ess: float) -> bool:
    """Fits Student's t to the places, and moves that way by as much as is not chance. Returns whether it was near."""
    points, k = places.reshape(-1, places.shape[-1]), places.shape[-1]
    weights = np.ones(len(points))
    for _ in range(8):
        centre = weights @ points / weights.sum()
        sizes, axes = np.linalg.eigh((weights * (points - centre).T) @ (points - centre) / weights.sum())
        # Chains that have hardly moved, or have run off, tell only which way to go.
        sizes = np.clip(sizes, 1e-2, 1e6)
        weights = (_DEGREES + k) / (_DEGREES + ((points - centre) @ axes) ** 2 @ (1 / sizes))
    ess = max(ess, CHAINS)
    logs = np.log(sizes)
    logs *= max(0, 1 - k * (k + 1) / ess / max(logs @ logs, 1e-9))
    centre *= max(0, 1 - k / ess / max((centre @ axes) ** 2 @ (1 / sizes), 1e-9))
    chains.reshape(centre, axes * np.exp(logs / 2))
    return bool(abs(logs).max() < 1)


def _endless(fit: Estimate, peak: _Peak, rows: int, free: np.ndarray, shape: np.ndarray) -> list[str]:
    """The parameters that can go to infinity, with the others refitted, before the density has fallen."""
    options = fit._options.for_refits._replace(max_iterations=100)
    allowed = 2 * _DEPTH if options.knows_noise else peak.of_rows * math.expm1(2 * _DEPTH / rows)
    options = options._replace(tolerance=0.01 * min(allowed / peak.cost, 1e-3) if peak.cost else options.tolerance)
    has_prior, limits = fit._priors.keys(), [limit[0].tolist() for limit in peak.job.limits()]

    def is_open(j: int, sign: int) -> bool:
        cost_at = profiler(fit._kernels, peak.job, options, j, Start.INTERIM)
        step = 1.2 * sign * math.sqrt(allowed / peak.variance) * math.hypot(*shape[j])
        best = float(peak.job.start[0, j])
        return math.isinf(profile_end(lambda v: (cost_at(v) - peak.cost) / allowed, best, step, sign * math.inf, 1))

    return [
        name
        for j in free.tolist()
        if (name := fit._spec.parameters[j]) not in has_prior
        and any(math.isinf(limit[j]) and is_open(j, sign) for sign, limit in zip((-1, 1), limits))
    ]


def _warnings(fit: Estimate, endless: list[str], unmixed: list[str], rhat: float, ess: float) -> tuple[str, ...]:
    warnings = []
    if endless:
        warnings.append(
            f"The posterior does not fall off in {listed(endless)}, so it is improper and the draws mean little. "
            "Give bounds or priors."
        )
    if unmixed:
        warnings.append(
            f"The chains have not mixed in {listed(unmixed)} (R-hat {rhat:.3g}, {ess:.0f} effective draws). "
            "Ask for more draws, give bounds or priors, or write the model in parameters that are less entangled."
        )
    if fit.rivals:
        warnings.append("The search found rival minima, which the chains may never visit.")
    if fit._options.errors == "sandwich":
        warnings.append("A posterior takes the noise as it is stated. If that is unequal, use a wild bootstrap.")
    return tuple(warnings)
