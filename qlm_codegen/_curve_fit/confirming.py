"""Holds an answer against the user's own function, on this call's data. A trace is never taken on trust."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..runtime.fit import Fit
from .arguments import Call

# Shares of a value by which two ways of computing it may differ: of the value itself, which allows for rounding inside
# the function; of the terms that cancel in it; and of the typical residual, which leaves the answer as it is.
_OF_VALUE, _OF_TERMS, _OF_RESIDUAL = 1e-9, 64 * float(np.finfo(float).eps), 1e-7
# The cost of a residual, from its square in units of f_scale.
_LOSSES: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "linear": lambda z: z,
    "huber": lambda z: np.where(z <= 1, z, 2 * np.sqrt(z) - 1),
    "soft_l1": lambda z: 2 * z / (np.sqrt(1 + z) + 1),
    "cauchy": np.log1p,
}


def is_regular(fit: Fit) -> bool:
    """Whether every parameter has a finite variance."""
    total = sum(fit._fitter._kernels.read_errors(fit._raw))
    return total * total < math.inf


def is_confirmed(f: Callable[..., Any], call: Call, data: dict[str, np.ndarray], fit: Fit, values: np.ndarray) -> bool:
    """Whether the function gives the model's residuals at the answer, `values`."""
    if not is_regular(fit):
        # A term that is switched off at the answer would not show there, so the start is looked at too.
        return _agree(f, call, data, fit, call.start) and _agree(f, call, data, fit, values)
    if "data_covariance" not in call.options:
        # The same sum of squares is nearly always enough, and is quick.
        misfit, sse = call.whitened(_misfit(f, call, values)), fit.sse
        if abs(misfit.dot(misfit) - sse) <= _OF_VALUE * sse:
            return True
    return _agree(f, call, data, fit, values)


def cost(f: Callable[..., Any], call: Call, values: np.ndarray) -> float:
    """By the function itself; infinite where it has no value."""
    scale = call.options.get("loss_scale", 1.0)
    with np.errstate(all="ignore"):
        squares = np.square(call.whitened(_misfit(f, call, values)) / scale)
        total = float(_LOSSES[call.options.get("loss", "linear")](squares).sum())
    return math.inf if math.isnan(total) else total


def _misfit(f: Callable[..., Any], call: Call, values: np.ndarray) -> np.ndarray:
    try:
        misfit = np.asarray(f(call.x, *values.flat)) - call.y  # .flat is the quicker to unpack
        if misfit.shape == call.y.shape and misfit.dtype.kind == "f":
            return misfit
    except Exception:  # whatever the function raises, it confirms nothing
        pass
    return np.full_like(call.y, np.nan)


def _agree(f: Callable[..., Any], call: Call, data: dict[str, np.ndarray], fit: Fit, values: np.ndarray) -> bool:
    """Row by row, each to its own rounding."""
    misfit = _misfit(f, call, values)
    own, slopes = (of(values, data)[: call.y.size] for of in (fit._fitter.residuals, fit._fitter.jacobian))
    covariance = call.options.get("data_covariance")
    sigma = np.sqrt(covariance.diagonal()) if covariance is not None else 1 if call.sigma is None else call.sigma
    with np.errstate(all="ignore"):
        terms = np.nan_to_num(abs(slopes * values), posinf=0).sum(axis=1) + abs(call.y).max()
        allowed = _OF_VALUE * (abs(call.y) + abs(own)) + _OF_TERMS * terms
        allowed += _OF_RESIDUAL * sigma * math.sqrt(fit.sse / fit.points)
        return bool(((abs(misfit - own) <= allowed) | (misfit == own) | np.isinf(sigma)).all())
