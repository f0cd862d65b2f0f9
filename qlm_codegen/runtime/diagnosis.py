"""Says in words why a fit was refused, and what to beware of in one that was not."""

from collections.abc import Sequence

import numpy as np

from .kernels import Job, Kernels
from .options import Options
from .vocabulary import STATUS, STATUSES
from .weights import used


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
    if status == STATUS["bad_data"]:
        return _bad_data(kernels, job, kept)
    if status == STATUS["not_finite"] and options.loss == "poisson":
        counts = kernels.evaluate(job, options)[0][0, 1]
        if (rows := np.flatnonzero(kept & (counts < 0))).size:
            row, count = rows[0] // spec.outputs, counts[rows[0]]
            return f"the Poisson loss needs counts that are not negative, but row {row} has {count:g}"
    return STATUSES[status].meaning if status == STATUS["bad_input"] else None


def _bad_data(kernels: Kernels, job: Job, kept: np.ndarray) -> str:
    outputs = kernels.spec.outputs
    for (name, _), values in zip(kernels.spec.inputs, job.columns):
        rows = np.flatnonzero(kept.reshape(-1, outputs).any(axis=1) & ~np.isfinite(values[0]))
        if rows.size:
            more = f" (and at {rows.size - 1} more)" * (rows.size > 1)
            if np.isnan(values[0, rows[0]]):
                return f"column {name!r} is NaN at row {rows[0]}{more}; nan_policy='omit' leaves such rows out"
            large = ", or too large for float32," * (kernels.dtype == np.float32)
            return f"column {name!r} is infinite{large} at row {rows[0]}{more}; mask such rows to leave them out"
    if job.sigma is not None and (rows := np.flatnonzero(kept & ~(job.sigma[0] > 0))).size:
        value = job.sigma[0, rows[0] % job.sigma.shape[1]]
        return (
            f"sigma must be positive, but is {'NaN' if np.isnan(value) else f'{value:g}'} at row {rows[0] // outputs}"
        )
    return STATUSES[STATUS["bad_data"]].meaning


def not_finite(kernels: Kernels, job: Job, options: Options) -> str:
    """Where the model has no value."""
    outputs = kernels.spec.outputs
    kept = used(job, outputs, options)[0]
    predictions, observations = kernels.evaluate(job, options)[0][0]
    for bad, words in (
        (~np.isfinite(observations), "The left side is not finite at row {}. Leave such rows out."),
        (~np.isfinite(predictions), "The model is not finite at row {}. Start inside the model's domain."),
        (
            (options.loss == "poisson") & ((predictions < 0) | ((predictions == 0) & (observations > 0))),
            "The expected count is not positive at row {}. Start where it is.",
        ),
    ):
        if (rows := np.flatnonzero(kept & bad)).size:
            return words.format(rows[0] // outputs)
    return STATUSES[STATUS["not_finite"]].meaning


def cautions(names: Sequence[str], states: Sequence[str], options: Options, dof: int, sse: float) -> list[str]:
    lost, bound = ([name for name, own in zip(names, states) if own == state] for state in ("unidentifiable", "bound"))
    warnings = []
    if lost:
        warnings.append(
            f"{_subject(lost)} unidentifiable: the data cannot determine "
            + ("it, so it has no error." if len(lost) == 1 else "them apart, so they have no errors.")
        )
    if bound:
        warnings.append(f"{_subject(bound)} on a bound, where no error applies; the others' errors hold it there.")
    if dof == 0 and not options.knows_noise:
        warnings.append("No degrees of freedom are left, so errors need sigma with absolute_sigma.")
    if options.uses_q and options.method != "adaptive" and sse > max(options.sse_tolerance, 0):
        warnings.append(
            "The fit ended at q other than 1 with residuals left, so it may not be the least-squares minimum. "
            "Use q=1 or method='adaptive' for that."
        )
    return warnings


def vanishing_counts(kernels: Kernels, job: Job, options: Options) -> list[str]:
    expected = kernels.evaluate(job, options)[0][0, 0][used(job, kernels.spec.outputs, options)[0]]
    if expected.min() >= 0 and expected.any():
        return []
    return ["An expected count is pressed against 0, which makes some errors too small. Bound the background at 0."]


def _subject(names: Sequence[str]) -> str:
    return f"{names[0]} is" if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]} are"
