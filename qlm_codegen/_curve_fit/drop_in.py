"""`curve_fit` with SciPy's arguments, results, warnings and errors."""

import math
import warnings
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec
from operator import mul
from typing import Any

import numpy as np

from ..runtime.errors import BuildError, DataError
from ..runtime.fit import Fit
from .arguments import Call, Irregular, read_call
from .confirming import cost, is_confirmed, is_regular
from .fitters import OBSERVATION, prepare
from .tracing import Untraceable

Data = dict[str, np.ndarray]
# Shares of a cost: one that rounding can make, and one that is worth leaving SciPy's answer for.
_SAME_COST, _CLEAR_GAIN = 1e-9, 1e-6


def curve_fit(
    f: Callable[..., Any],
    xdata: Any,
    ydata: Any,
    p0: Any = None,
    sigma: Any = None,
    absolute_sigma: bool = False,
    check_finite: bool | None = None,
    bounds: Any = (-math.inf, math.inf),
    method: str | None = None,
    jac: Any = None,
    *,
    full_output: bool = False,
    nan_policy: str | None = None,
    **kwargs: Any,
) -> tuple[Any, ...]:
    """Takes and returns what `scipy.optimize.curve_fit` does, and runs `f` compiled.

    `f` is traced, and every answer is confirmed by `f` itself. Derivatives are exact, so `jac` is not called.
    A call that cannot be traced, confirmed or fitted goes to SciPy, with one warning that says why, and then
    the better of the two answers is returned.
    """
    refusal: Exception
    fit = None
    try:
        call = read_call(f, xdata, ydata, p0, sigma, check_finite, bounds, method, jac, nan_policy, kwargs)
        if absolute_sigma:
            call.options["absolute_sigma"] = True
        fitter, data = prepare(f, call.x, call.y, call.start)
        if data[OBSERVATION] is not call.y:
            call = call.padded(data[OBSERVATION].size)
        fit = fitter.fit(data, call.start, sigma=call.row_sigma, **call.options)
        if fit.success:
            values = fit.values
            if (start := _mirrored(f, call, values)) is not None:
                mirror = fitter.fit(data, start, sigma=call.row_sigma, **call.options)
                fit, values = (mirror, mirror.values) if mirror.success else (fit, values)
            if is_confirmed(f, call, data, fit, values):
                return _result(call, data, fit, values, full_output)
            refusal = Untraceable("the traced model and the function give different values")
        elif fit.status == "max_iterations":
            refusal = RuntimeError(f"Optimal parameters not found: {fit.message}")
        else:
            refusal = Untraceable(f"the compiled fit failed. {fit.message}")
    except (Untraceable, BuildError, Irregular, ValueError, TypeError, IndexError) as error:
        refusal, fit = error, None

    try:
        from scipy.optimize import curve_fit as theirs
    except ImportError:
        if isinstance(refusal, Untraceable):
            raise RuntimeError(f"This call needs SciPy (`pip install scipy`), as {refusal}") from None
        raise ValueError(str(refusal)) if isinstance(refusal, Irregular) else refusal from None
    given = f, xdata, ydata, p0, sigma, absolute_sigma, check_finite, bounds, method, jac
    result = theirs(*given, full_output=full_output, **kwargs | ({"nan_policy": nan_policy} if nan_policy else {}))
    # The warning comes only now, so that a call that SciPy refuses too gives SciPy's error and nothing else.
    reason = "the compiled fit ran out of iterations" if type(refusal) is RuntimeError else str(refusal).rstrip(".")
    words = f"curve_fit gave {getattr(f, '__name__', 'the function')} to SciPy, because {reason}."
    if fit is not None:
        better, remark = _weigh(f, call, data, fit, result[0])
        result = result if better is None else _result(call, data, better, better.values, full_output)
        words += remark
    warnings.warn(words, RuntimeWarning, stacklevel=2)
    return result


def _weigh(f: Callable[..., Any], call: Call, data: Data, own: Fit, theirs: np.ndarray) -> tuple[Fit | None, str]:
    """A compiled fit to return in place of SciPy's answer, if one is better, and what to say of the outcome."""
    fits = [own]
    with suppress(DataError):
        fits.append(own._fitter.fit(data, theirs, sigma=call.row_sigma, **call.options))
    costs = [cost(f, call, fit.values) for fit in fits]
    their_cost = cost(f, call, theirs)
    lowest = min(*costs, their_cost)
    for fit, its_cost in zip(fits, costs):
        if fit.success and its_cost <= lowest * (1 + _SAME_COST) and is_confirmed(f, call, data, fit, fit.values):
            return fit, " From SciPy's answer it reached a minimum, which is returned."
    better = fits[costs.index(lowest)] if lowest < their_cost * (1 - _CLEAR_GAIN) else None
    remark = "" if better is None else " The compiled fit is returned, as its cost is lower than SciPy's."
    judged = fits[-1] if better is None else better
    if not judged.success:
        remark += " What is returned is no minimum." + f" {judged.message}" * (judged.message != own.message)
    return better, remark


def _result(call: Call, data: Data, fit: Fit, values: np.ndarray, full_output: bool) -> tuple[Any, ...]:
    covariance = _covariance(call, fit, data)
    return (values, covariance, *_details(call, fit, data)) if full_output else (values, covariance)


def _mirrored(f: Callable[..., Any], call: Call, answer: np.ndarray) -> np.ndarray | None:
    """The answer with the start's sign for a parameter whose sign makes no difference, such as a width."""
    values = answer
    products = list(map(mul, values.tolist(), call.start.tolist()))
    if min(products) >= 0 or "bounds" in call.options:
        return None
    curve = f(call.x, *values)
    for j in np.flatnonzero(np.less(products, 0)):
        flipped = values.copy()
        flipped[j] *= -1
        with np.errstate(all="ignore"), suppress(ArithmeticError, ValueError):
            values = flipped if np.array_equal(f(call.x, *flipped), curve) else values
    return None if values is answer else values


def _covariance(call: Call, fit: Fit, data: Data) -> np.ndarray:
    covariance = fit.covariance
    if is_regular(fit):
        return covariance
    if "bound" in fit._states:  # SciPy's takes no notice of bounds
        unbounded = call.options | {"bounds": None, "max_iterations": 0}
        covariance = fit._fitter.fit(data, fit.values, sigma=call.row_sigma, **unbounded).covariance
    if not np.isfinite(covariance).all() and call.method != "lm" and math.isfinite(fit._unit_variance):
        # These methods leave out the directions that the data cannot determine.
        inverse = np.linalg.pinv(call.whitened(fit._fitter.jacobian(fit.values, data)), 1e-12)
        covariance = inverse @ inverse.T * fit._unit_variance
    if np.isfinite(covariance).all():
        return covariance
    category = import_module("scipy.optimize").OptimizeWarning if find_spec("scipy") else UserWarning
    warnings.warn("Covariance of the parameters could not be estimated", category, stacklevel=4)
    return np.full_like(covariance, np.inf)


def _details(call: Call, fit: Fit, data: Data) -> tuple[dict[str, Any], str, int]:
    residuals = call.whitened(fit._fitter.residuals(fit.values, data))
    info = {"nfev": fit.iterations + 1, "fvec": residuals}
    if call.method == "lm":
        jacobian = call.whitened(fit._fitter.jacobian(fit.values, data))
        q, r = np.linalg.qr(jacobian)
        factor = np.zeros_like(jacobian)
        factor[: len(r)] = r
        info |= {"fjac": factor.T, "ipvt": np.arange(len(r), dtype=np.int32), "qtf": q.T @ residuals}
    return info, fit.message, 1
