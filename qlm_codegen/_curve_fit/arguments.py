"""Reads the arguments of SciPy's `curve_fit` as the options of a fit."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..runtime.abi.vocabulary import LOSSES
from ..runtime.inputs import units
from .models import argument_names
from .tracing import Untraceable

# These steer how SciPy's solvers get to the minimum, and not where it is.
_STEERING = {
    "lm": {"ftol", "xtol", "gtol", "col_deriv", "epsfcn", "factor", "diag"},
    "trf": {
        "ftol",
        "xtol",
        "gtol",
        "x_scale",
        "diff_step",
        "tr_solver",
        "tr_options",
        "jac_sparsity",
        "verbose",
    },
}
_STEERING["dogbox"] = _STEERING["trf"]
_LOSSES = [term.name for term in LOSSES if term.name != "poisson"]


class Irregular(Exception):
    """SciPy has its own answer to this call, which is most often an error."""


class Call(NamedTuple):
    x: Any
    y: np.ndarray
    start: np.ndarray
    sigma: np.ndarray | None
    method: str
    options: dict[str, Any]
    # What the fitter is given: `sigma`, and infinity for each row that only feeds a convolution.
    row_sigma: np.ndarray | None

    def padded(self, rows: int) -> "Call":
        if "data_covariance" in self.options:
            raise Untraceable("a convolution reaches past the data, and sigma is a matrix")
        sigma = np.ones(self.y.size) if self.sigma is None else self.sigma
        return self._replace(row_sigma=np.concatenate([sigma, np.full(rows - self.y.size, math.inf)]))

    def whitened(self, rows: np.ndarray) -> np.ndarray:
        """Without the padding."""
        if self.row_sigma is not self.sigma:
            rows = rows[: self.y.size]
        if "data_covariance" in self.options:
            return np.linalg.solve(np.linalg.cholesky(self.options["data_covariance"]), rows)
        return rows if self.sigma is None else (rows.T / self.sigma).T


def read_call(
    f: Callable[..., Any],
    x: Any,
    y: Any,
    p0: Any,
    sigma: Any,
    check_finite: bool | None,
    bounds: Any,
    method: str | None,
    jac: Any,
    nan_policy: str | None,
    extra: Mapping[str, Any],
) -> Call:
    if sigma is not None:
        _warn_of_units(y, sigma)
    y = np.asarray(y, float)
    x = np.asarray(x, float) if isinstance(x, (np.ndarray, list, tuple)) else x
    sigma = None if sigma is None else np.asarray(sigma, float)
    if nan_policy not in (None, "raise", "omit"):
        raise Irregular("nan_policy must be None, 'raise' or 'omit'")
    if nan_policy == "omit" and not check_finite:
        x, y, sigma = _without_nan(x, y, sigma)
    elif check_finite is not False and type(x) is np.ndarray and not _is_finite(x):
        raise Irregular("xdata holds NaN or infinity")
    if y.ndim != 1 or y.size == 0:
        raise Irregular("ydata must be a vector that is not empty")

    start = None if p0 is None else np.asarray(p0, float).ravel()
    count = len(argument_names(f)) - 1 if start is None else start.size
    if count < 1:
        raise Irregular("the number of parameters is unknown; give p0")
    options: dict[str, Any] = {}
    lower, upper = (bounds.lb, bounds.ub) if hasattr(bounds, "lb") else bounds
    if not (type(lower) is float is type(upper) and upper == math.inf == -lower):
        lower, upper = (np.broadcast_to(np.asarray(end, float), count) for end in (lower, upper))
        if not (lower < upper).all():
            raise Irregular("each lower bound must be below its upper bound")
        if np.isfinite([lower, upper]).any():
            options["bounds"] = {f"p{j}": pair for j, pair in enumerate(zip(lower.tolist(), upper.tolist()))}
            start = np.array(list(map(_inside, lower, upper))) if start is None else start
    method = method or ("trf" if options else "lm")
    if method not in _STEERING or (method == "lm" and (options or isinstance(jac, str))):
        raise Irregular(f"method {method!r} does not suit this call")
    if not (jac is None or callable(jac) or jac in ("2-point", "3-point", "cs")):
        raise Irregular("jac must be a function, '2-point', '3-point' or 'cs'")
    if extra:
        options |= _solver_options(extra, method, count if jac is None else 0)
    if sigma is not None and sigma.size == 1:
        sigma = np.full(y.size, sigma.item())
    elif sigma is not None and sigma.ndim == 2:
        sigma, options["data_covariance"] = None, sigma
    return Call(x, y, np.ones(count) if start is None else start, sigma, method, options, sigma)


def _warn_of_units(y: Any, sigma: Any) -> None:
    (_, wanted), (_, own) = units.split(y), units.split(sigma)
    if wanted is not None and own is not None and own != wanted ** max(np.ndim(sigma), 1):
        units.warn_of_loss("sigma", own, f"as in SciPy, it is not converted to the {wanted} of ydata")


def _is_finite(x: np.ndarray) -> bool:
    """A finite sum of squares settles it in a third of the time."""
    return math.isfinite(x.dot(x) if x.ndim == 1 else np.vdot(x, x)) or bool(np.isfinite(x).all())


def _inside(lower: float, upper: float) -> float:
    """SciPy's start where p0 is not given."""
    if math.isfinite(lower):
        return (lower + upper) / 2 if math.isfinite(upper) else lower + 1
    return upper - 1 if math.isfinite(upper) else 1


def _without_nan(x: Any, y: np.ndarray, sigma: np.ndarray | None) -> tuple[Any, np.ndarray, np.ndarray | None]:
    kept = ~np.isnan(np.vstack([np.reshape(np.asarray(x, float), (-1, y.size)), y])).any(axis=0)
    if kept.all():
        return x, y, sigma
    if sigma is not None and sigma.ndim:
        sigma = sigma[np.ix_(*[kept] * sigma.ndim)]
    return np.asarray(x)[..., kept], y[kept], sigma


def _solver_options(extra: Mapping[str, Any], method: str, differences: int) -> dict[str, Any]:
    options = {}
    for name, value in extra.items():
        if name == "maxfev" or (name == "max_nfev" and method != "lm"):
            if value:  # MINPACK counts the calls for its finite differences too
                options["max_iterations"] = max(0, int(value) - 1) // (1 + differences * (method == "lm"))
        elif name == "loss" and method != "lm":
            if value not in _LOSSES:
                raise Untraceable(f"the loss {value!r} is not supported")
            options["loss"] = value
        elif name == "f_scale" and method != "lm":
            options["loss_scale"] = value
        elif name == "callback" and value is not None:
            raise Untraceable("a callback is given")
        elif name not in _STEERING[method]:
            raise Irregular(f"{name} is not an argument for method {method!r}")
    return options
