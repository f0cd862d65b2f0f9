"""Says in words why a fit was refused or failed, and what to beware of in one that was not."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

import numpy as np

from ..abi.kernels import Job, Kernels
from ..abi.options import Options
from ..abi.vocabulary import CAVEATS, FAULTS, REFUSALS, STATUS, STATUSES
from ..inputs import equations, resolution, sigma_x, tables
from ..inputs.weights import used
from ..spec import Spec

# For each fault: what to say of one parameter and of several, and what to try.
_FAULTS = {
    "runs-away": (
        "{} runs away: the cost does not rise however large it grows.",
        "{} run away: the cost does not rise however large they grow.",
        "Bound or fix {}, or try a simpler model, another start, or a search.",
    ),
    "no-effect": (
        "{} has no effect here, though it has one elsewhere.",
        "{} have no effect here, though they have one elsewhere.",
        "Start {} nearer to the data, or try a search; a term that the data does not need can be left out.",
    ),
    "drowned": (
        "The term of {} all but cancels with others, so rounding hides its effect.",
        "The terms of {} all but cancel, so rounding hides their effects.",
        "Subtract any large offset from the columns, use float64, or try another start.",
    ),
    "unsettled": ("{} has not settled.", "{} have not settled.", "Try another start for {}, bounds, or a search."),
}
_OPENINGS = {
    "max_iterations": "The iteration limit was reached; a higher one may do.",
    "stalled": "No step lowers the cost, yet this is no minimum.",
    "flat": "The cost is level here, so the slopes show no way down.",
}
_CAUSES = {"solve": "solve finds no root", "integral": "an integral does not converge"}
# Chance alone seldom makes the residuals differ from their sigma by this factor.
_MOST_MISWEIGHING = 3
# Shares of a parameter by which it is moved, in looking for the edge of the model's domain.
_NUDGES = np.outer([1e-6, 1e-3, 0.1, 0.5], [-1, 1]).ravel()


def message(kernels: Kernels, answer: Callable[[], Job], options: Options, record: Any) -> str:
    """Why a fit ended, and what to try if it failed. `answer` gives its data, with the answer as the start."""
    code, names = record["status"], kernels.spec.parameters
    status = STATUSES[code]
    if code in REFUSALS or status.name == "not_finite":
        if cause := refusal(kernels, answer(), options, code):
            return f"The input was refused: {cause}."
        if status.name == "not_finite":
            return _not_finite(kernels, answer(), options)
    if status.name not in _OPENINGS:
        return status.meaning
    findings, advice = [], []
    for fault, (one, several, remedy) in _FAULTS.items():
        if blamed := [name for name, own in zip(names, record["fault"]) if FAULTS[own].name == fault]:
            findings.append((one if len(blamed) == 1 else several).format(listed(blamed)))
            advice.append(remedy.format(listed(blamed)))
    return " ".join([_OPENINGS[status.name], *findings, *advice[:1], *_edge(kernels, answer(), options)])


def _why(spec: Spec) -> str:
    causes = [words for name, words in _CAUSES.items() if name in spec.loops]
    causes += ["the solution blows up, or takes too many steps"] * bool(spec.states)
    causes += ["the row is before the initial time"] * bool(spec.states and not isinstance(spec.origin, int | float))
    return f", where it may be that {' or '.join(causes)}" if causes else ""


def _edge(kernels: Kernels, job: Job, options: Options) -> list[str]:
    """The nearest place where some rows, but not all, keep the fit from going on."""
    outputs = kernels.spec.outputs
    kept, (lower, upper) = used(job, outputs, options)[0], job.limits()
    for nudge, j in product(_NUDGES, np.flatnonzero(lower[0] != upper[0])):
        name, value, start = kernels.spec.parameters[j], float(job.start[0, j]), job.start.copy()
        with np.errstate(over="ignore"):
            start[0, j] = np.clip(value + nudge * abs(value), lower[0, j], upper[0, j])
        sides = kernels.evaluate(job._replace(start=start), options.ordinary)[0][0]
        rows = np.flatnonzero(kept & np.isnan(sides).any(axis=0))
        if 0 < rows.size < np.count_nonzero(kept):
            place = f"at row {rows[0] // outputs} with {name} a little {'lower' if nudge < 0 else 'higher'}"
            return [f"The model has no value {place}{_why(kernels.spec)}: leave such rows out if they are in the way."]
    return []


def refusal(kernels: Kernels, job: Job, options: Options, status: int) -> str | None:
    """What is wrong with the input of one fit, or None if the fault is not the input's."""
    spec = kernels.spec
    kept = used(job, spec.outputs, options)[0]
    lower, upper = (limit[0] for limit in job.limits())
    if status == STATUS["too_few_points"]:
        count, free = np.count_nonzero(kept), np.count_nonzero(lower != upper)
        if count == 0:
            return "no rows are left: every one is masked or omitted"
        return f"there {'is 1 point' if count == 1 else f'are {count} points'} for {free} free parameters"
    if status == STATUS["bad_input"]:
        for name, value, low, high in zip(spec.parameters, job.start[0], lower, upper):
            if np.isnan(low) or np.isnan(high):
                return f"a bound or the fixed value of {name!r} is NaN"
            if not np.isfinite(low if low == high else value) and not (options.search and np.isnan(value)):
                return f"the start of {name!r} is {value}, which is not finite"
            if low != high and (value < low or value > high):
                return f"the start of {name!r}, {value:g}, is outside its bounds ({low:g}, {high:g})"
        for name, (mean, weight) in zip(
            spec.parameters, () if job.priors is None else job.priors.reshape(-1, 2).tolist()
        ):
            if not (weight >= 0 and abs(mean * weight) <= np.finfo(kernels.dtype).max):
                return f"the prior of {name!r} needs a finite mean, and a positive deviation that is within range"
    if status == STATUS["bad_data"]:
        return _bad_data(kernels, job, options, kept)
    if status == STATUS["not_finite"] and (
        fault := equations.fault(spec, job.columns, kept.reshape(-1, spec.outputs).any(axis=1), job.start[0])
    ):
        return fault
    if status == STATUS["not_finite"] and options.loss == "poisson":
        counts = kernels.evaluate(job, options)[0][0, 1]
        if (rows := np.flatnonzero(kept & (counts < 0))).size:
            row, count = rows[0] // spec.outputs, counts[rows[0]]
            return f"the Poisson loss needs counts that are not negative, but row {row} has {count:g}"
    return STATUSES[status].meaning if status == STATUS["bad_input"] else None


def _bad_data(kernels: Kernels, job: Job, options: Options, kept: np.ndarray) -> str:
    spec, outputs = kernels.spec, kernels.spec.outputs
    if fault := tables.fault(spec, [table[0] for table in job.tables]) or tables.gap(spec, job.columns):
        return fault
    for (name, _), values in zip(kernels.spec.inputs, job.columns):
        rows = np.flatnonzero(kept.reshape(-1, outputs).any(axis=1) & ~np.isfinite(values[0]))
        if rows.size:
            more = f" (and at {rows.size - 1} more)" * (rows.size > 1)
            if np.isnan(values[0, rows[0]]):
                each = ", and 'omit-each' only such values" * (len(spec.observed) > 1 and name not in spec.predictors)
                return f"column {name!r} is NaN at row {rows[0]}{more}; nan_policy='omit' leaves such rows out{each}"
            if kernels.dtype == np.float32 and job.points > 1 and np.isposinf(values[0]).all():
                return f"{resolution.complaint(name)} (or else it is infinite throughout)"
            large = ", or too large for float32," * (kernels.dtype == np.float32)
            return f"column {name!r} is infinite{large} at row {rows[0]}{more}; mask such rows to leave them out"
    if job.sigma is not None and (rows := np.flatnonzero(kept & ~(job.sigma[0] > 0))).size:
        value = job.sigma[0, rows[0] % job.sigma.shape[1]]
        return (
            f"sigma must be positive, but is {'NaN' if np.isnan(value) else f'{value:g}'} at row {rows[0] // outputs}"
        )
    fault = sigma_x.fault(spec, options.uncertain, job.columns, np.any(kept.reshape(-1, outputs), axis=1))
    return fault or STATUSES[STATUS["bad_data"]].meaning


def _not_finite(kernels: Kernels, job: Job, options: Options) -> str:
    """Where the model has no value, or no slope."""
    outputs = kernels.spec.outputs
    kept = used(job, outputs, options)[0]
    ((predictions, observations),), (slopes,) = kernels.evaluate(job, options, slopes=True)
    with np.errstate(all="ignore"):
        too_large = np.isinf(np.cumsum(np.where(kept, predictions - observations, 0) ** 2))
    free = [j for j, (low, high) in enumerate(zip(*(limit[0] for limit in job.limits()))) if low != high]
    for bad, words in (
        (~np.isfinite(observations), "The left side is not finite at row {row}. Leave such rows out."),
        (~np.isfinite(predictions), "The model is not finite at row {row}{why}. Start inside the model's domain."),
        (
            (options.loss == "poisson") & ((predictions < 0) | ((predictions == 0) & (observations > 0))),
            "The expected count is not positive at row {row}. Start where it is.",
        ),
        (
            np.isnan(kernels.as_fitted(job, options)[0][0, 0]),
            "No nearest place on the curve is found for row {row}. Check its sigma_x, or start nearer to the data.",
        ),
        (too_large, "The residual at row {row} is too large to be squared. Start nearer to the data, or rescale it."),
        (
            ~np.isfinite(slopes[:, free]).all(axis=1),
            "The slope in {names} is not finite at row {row}. Start elsewhere.",
        ),
    ):
        if (rows := np.flatnonzero(kept & bad)).size:
            names = [kernels.spec.parameters[j] for j in free if not np.isfinite(slopes[rows[0], j])]
            return words.format(row=rows[0] // outputs, names=listed(names), why=_why(kernels.spec))
    return STATUSES[STATUS["not_finite"]].meaning


def cautions(names: Sequence[str], states: Sequence[str], options: Options, dof: int, sse: float) -> list[str]:
    lost, bound = ([name for name, own in zip(names, states) if own == state] for state in ("unidentifiable", "bound"))
    warnings = []
    if lost:
        warnings.append(
            f"{subject(lost)} unidentifiable: the data cannot determine "
            + ("it, so it has no error." if len(lost) == 1 else "them apart, so they have no errors.")
        )
    if bound:
        warnings.append(f"{subject(bound)} on a bound, where no error applies; the others' errors hold it there.")
    if dof == 0 and not options.knows_noise:
        warnings.append("No degrees of freedom are left, so errors need sigma with absolute_sigma.")
    if options.uses_q and options.method != "adaptive" and sse > max(options.sse_tolerance, 0):
        warnings.append(
            "The fit ended at q other than 1 with residuals left, so it may not be the least-squares minimum. "
            "Use q=1 or method='adaptive' for that."
        )
    return warnings


def untrusted(past_bounds: Sequence[str], lopsided: Sequence[str]) -> list[str]:
    causes = (past_bounds, "it reaches past a bound"), (lopsided, "the cost is no parabola across it")
    return [
        f"For {listed(names)} the usual interval is not to be trusted, as {cause}. "
        "Use confidence_intervals(method='profile') (--intervals profile)."
        for names, cause in causes
        if names
    ]


def misweighed_priors(deviation: float) -> list[str]:
    """`deviation` is that of a residual, in its sigmas."""
    if not (deviation > _MOST_MISWEIGHING or deviation * _MOST_MISWEIGHING < 1):
        return []
    return [
        f"Priors are weighed against sigma, but the residuals are {deviation:.2g} times sigma, so each prior acts as "
        "if its deviation were so many times the one given. Give the true sigma."
    ]


def caveats(bits: int) -> list[str]:
    return [term.meaning for bit, term in enumerate(CAVEATS) if bits & bit]


def vanishing_counts(kernels: Kernels, job: Job, options: Options) -> list[str]:
    expected = kernels.evaluate(job, options)[0][0, 0][used(job, kernels.spec.outputs, options)[0]]
    if expected.min() >= 0 and expected.any():
        return []
    return ["An expected count is pressed against 0, which makes some errors too small. Bound the background at 0."]


def subject(names: Sequence[str]) -> str:
    return f"{listed(names)} {'is' if len(names) == 1 else 'are'}"


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
