"""A choice between fits of the same data. Pickles name `Comparison` by this path, so it cannot move."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .runtime import storage
from .runtime.abi.layouts import Start
from .runtime.display.frames import pandas_module
from .runtime.display.report import aligned, paragraphs
from .runtime.errors import DataError
from .runtime.fit import Fit
from .runtime.inference.distributions import f_tail
from .runtime.inputs import sigma_x
from .runtime.inputs.problem import Problem
from .runtime.solve.solving import solve_many
from .runtime.solve.threads import thread_count

_FORMAT = 1
_COLUMNS = ("model", "parameters", "cost", "aicc", "bic", "weight", "against", "f", "p")
_HEADINGS = ("", "parameters", "cost", "AICc", "BIC", "weight", "against", "F", "p")
_PATTERNS = ("", "d", ".6g", ".2f", ".2f", ".3f", "d", ".4g", ".2g")
# A model holds another if it meets that one's curve to this share of its residuals, by precision.
_MET = {"float64": 1e-4, "float32": 1e-2}
_MOST_ITERATIONS = 200


class Comparison:
    """A row for each fit, in the order given. `table["aicc"]` is a column; `print` it to see them all.

    `weight` is Akaike's. `f` and `p` test a fit `against` the number of a smaller one that its model holds. Where there
    is none, they are NaN and `against` is -1.
    """

    def __init__(self, columns: dict[str, Sequence[Any]], warnings: Sequence[str]) -> None:
        self._columns, self._warnings = {name: tuple(columns[name]) for name in _COLUMNS}, tuple(warnings)

    @property
    def warnings(self) -> list[str]:
        """Where a figure is not to be trusted."""
        return list(self._warnings)

    def to_pandas(self) -> Any:
        """The table as a DataFrame."""
        return pandas_module().DataFrame({name: self[name] for name in _COLUMNS})

    def to_dict(self) -> dict[str, Any]:
        """Plain values for strict JSON, with None for what is not finite."""
        return storage.strict(
            {key: list(own) if type(own) is tuple else own for key, own in self.__getstate__().items()}
        )

    def __getitem__(self, name: str) -> np.ndarray:
        if name not in _COLUMNS:
            raise KeyError(f"{name!r} is not a column; choose from {', '.join(_COLUMNS)}")
        return np.array(self._columns[name])

    def __repr__(self) -> str:
        rows, models = [list(_HEADINGS)], self._columns["model"]
        for i, row in enumerate(zip(*self._columns.values())):
            cells = [format(cell, pattern) for cell, pattern in zip(row, _PATTERNS)]
            rows.append([f"{i}", *cells[1:6], *(cells[6:] if row[6] >= 0 else ["-"] * 3)])
        blocks = [
            [f"{i}: {model}" for i, model in enumerate(models)],
            ["  " + line for line in aligned(rows)],
            [f"Warning: {warning}" for warning in self._warnings],
        ]
        return paragraphs(blocks)

    def __getstate__(self) -> dict[str, Any]:
        return {"format": _FORMAT, **self._columns, "warnings": self._warnings}

    def __setstate__(self, state: dict[str, Any]) -> None:
        storage.require_format(state, (_FORMAT,))
        Comparison.__init__(self, state, state["warnings"])


def compare(*fits: Fit) -> Comparison:
    """A table of AICc, BIC and Akaike weights, and the F test of each fit against a smaller one that its model holds.

    The fits must have converged, on the same data, with the same weights, loss and priors; or `DataError` is raised.
    """
    if len(fits) == 1 and isinstance(fits[0], list | tuple):
        fits = tuple(fits[0])
    _require_comparable(fits)
    sizes = [fit.points - fit.dof for fit in fits]
    aicc = np.array(
        [fit.aic + 2 * k * (k + 1) / (fit.dof - 1) if fit.dof > 1 else math.inf for fit, k in zip(fits, sizes)]
    )
    with np.errstate(invalid="ignore"):
        odds = np.where(aicc == aicc.min(), 1, np.exp((aicc.min() - aicc) / 2))
    against = [_best_held(fit, fits) for fit in fits]
    tests = [_f_test(fits[i], fit) if i >= 0 else (math.nan, math.nan) for fit, i in zip(fits, against)]
    weights = odds / odds.sum() if aicc.min() < math.inf else odds * math.nan
    figures: list[Sequence[Any]] = [
        list(map(_title, fits)),
        sizes,
        [fit.cost for fit in fits],
        aicc.tolist(),
        [fit.bic for fit in fits],
    ]
    return Comparison(
        dict(zip(_COLUMNS, [*figures, weights.tolist(), against, *zip(*tests)])), _warnings(fits, against)
    )


def _title(fit: Fit) -> str:
    fixed = ", ".join(f"{name} = {fit.params[name]:.6g}" for name in fit._in_state("fixed"))
    return "; ".join(fit._spec.formula.splitlines()) + f", with {fixed}" * bool(fixed)


def _require_comparable(fits: Sequence[Any]) -> None:
    if len(fits) < 2:
        raise DataError("compare needs at least two fits")
    for i, fit in enumerate(fits):
        # A built package has a class of its own.
        if not hasattr(fit, "_require_success"):
            raise DataError(f"compare takes the results of `fit`, but number {i} is {_described(fit)}")
        if fit._origin.joint:
            raise DataError(f"compare does not work with shared parameters, which fit {i} has")
        fit._require_success(f"compare needs number {i} to be")
    facts = list(map(_facts, fits))
    for i, own in enumerate(facts):
        for k, earlier in enumerate(facts[:i]):
            tolerance = 8 * max(np.finfo(fits[each]._kernels.dtype).eps for each in (i, k))
            for what in (what for what in own if what in earlier and not _same(own[what], earlier[what], tolerance)):
                raise DataError(f"fits {k} and {i} cannot be compared, as they have different {what}")


def _described(thing: Any) -> str:
    name = type(thing).__name__
    return "from a package that an older release built; build it again" if name == "Fit" else f"of type {name}"


def _facts(fit: Fit) -> dict[str, Any]:
    """All that two fits must have in common, where both have it."""
    spec, job, options, kept = fit._spec, fit._at_answer(), fit._options, fit._used
    rows = kept.reshape(job.points, -1).any(axis=1)
    columns = {name: column[0][rows] for (name, part), column in zip(spec.inputs, job.columns) if part != "im"}
    covariance, errors = job.data_covariance, sigma_x.of_one_fit(spec, options.uncertain, job.columns)
    return {
        "losses": (options.loss, options.loss_scale * options.is_robust),
        "data: the numbers of points differ": int(kept.sum()),
        "data: the observations, or left sides, differ": fit._sides()[1][kept],
        "data: models with no left side need the same columns": set(columns) if None in spec.observations else None,
        **{f"data in column {name!r}": values for name, values in columns.items()},
        "weights (sigma)": np.broadcast_to(1.0 if job.sigma is None else job.sigma[0], kept.shape)[kept],
        "weights (data_covariance)": None if covariance is None else covariance.reshape(kept.size, -1)[kept][:, kept],
        "weights (absolute_sigma)": options.knows_noise,
        "weights (the columns in sigma_x)": set(options.uncertain),
        **{f"weights (the sigma_x of {name!r})": own[rows] for name, own in errors.items()},
        "priors, which count as data": set(fit._priors),
        **{f"priors for {name!r}": np.array(pair) for name, pair in fit._priors.items()},
    }


def _same(one: Any, other: Any, tolerance: float) -> bool:
    if isinstance(one, np.ndarray) and isinstance(other, np.ndarray):
        return one.shape == other.shape and np.allclose(one, other, tolerance, 0, equal_nan=True)
    return type(one) is type(other) and one == other


def _best_held(large: Fit, fits: Sequence[Fit]) -> int:
    """The place of the largest, and then the lowest, of the smaller fits whose curves its model can meet; or -1."""
    smaller = sorted((fit.dof, fit.cost, i) for i, fit in enumerate(fits) if fit.dof > large.dof)
    return next((i for *_, i in smaller if _holds(large, fits[i])), -1)


def _holds(large: Fit, small: Fit) -> bool:
    """Fits the large model to the small one's curve, from starts at which a term is often switched off."""
    kernels, job, kept = large._kernels, large._at_answer(), large._used
    left = small.residuals[small._used]
    shifts = np.zeros((1, kept.size), kernels.dtype)
    shifts[0, kept] = left
    known = np.array([small.params.get(name, value) for name, value in large.params.items()])
    is_new = np.array([name not in small.params for name in large.params])
    switched = [is_new, *np.eye(len(known), dtype=bool)]
    starts = [large.values, known, *(np.where(own, value, known) for value in (0, 1) for own in switched)]
    lower, upper = job.limits()
    job = job._replace(start=np.clip(starts, lower, upper).astype(kernels.dtype), shifts=shifts)
    # Unweighted, but for the residuals that are left out.
    job = job._replace(sigma=np.where(kept, 1, np.inf).astype(kernels.dtype)[None], data_covariance=None, priors=None)
    share = max(_MET[str(fit._kernels.dtype)] for fit in (large, small))
    enough = share**2 * float(np.sum(left.astype(float) ** 2))
    options = large._options.for_refits._replace(loss="linear", uncertain=(), max_iterations=_MOST_ITERATIONS)
    problem, options = Problem.of(job, (len(starts),)), options._replace(sse_tolerance=enough)
    return bool(
        (solve_many(kernels, problem, options, thread_count(None), warm=Start.INTERIM).records["sse"] <= enough).any()
    )


def _f_test(small: Fit, large: Fit) -> tuple[float, float]:
    """Where the noise is known, its degrees of freedom are endless, and this is the chi-square test."""
    extra, variance = small.dof - large.dof, large._unit_variance
    with np.errstate(all="ignore"):
        f = float(np.divide(max(small.cost - large.cost, 0) / extra, variance))
    return f, f_tail(f, extra, math.inf if large._options.knows_noise else large.dof)


def _warnings(fits: Sequence[Fit], against: Sequence[int]) -> list[str]:
    warnings = []
    if fits[0]._options.is_robust:
        warnings.append("Under a robust loss the cost is no likelihood, so these figures are rough.")
    for i, (fit, k) in enumerate(zip(fits, against)):
        if fit.dof <= 1:
            warnings.append(f"Fit {i} has too few degrees of freedom for AICc.")
        if fit._in_state("unidentifiable") or fit._in_state("bound"):
            warnings.append(f"Fit {i} has parameters that are unidentifiable or on a bound, and they count in full.")
        if k >= 0 and fit.cost > fits[k].cost * (1 + 1e-6):
            warnings.append(f"Fit {i} is worse than fit {k}, which its model holds, so it missed its best minimum.")
    return warnings
