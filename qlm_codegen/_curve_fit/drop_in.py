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

from ..runtime.errors import BuildError
from ..runtime.fit import Fit
from .arguments import Call, Irregular, read_call
from .fitters import prepare
from .tracing import Untraceable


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

    `f` is traced, and each new trace is checked against `f` itself. Derivatives are exact, so `jac` is not
    called. A function that cannot be traced goes to SciPy, with one warning that says why.
    """
    refusal: Exception
    try:
        call = read_call(f, xdata, ydata, p0, sigma, check_finite, bounds, method, jac, nan_policy, kwargs)
        fitter, data, checked = prepare(f, call.x, call.y, call.start.size)
        options = call.options | {"absolute_sigma": True} if absolute_sigma else call.options
        fit = fitter.fit(data, call.start, sigma=call.sigma, **options)
        if fit.success:
            if (start := _mirrored(f, call, fit)) is not None:
                fit = fitter.fit(data, start, sigma=call.sigma, **options)
            if (code := getattr(f, "__code__", None)) not in checked:
                _check(f, call, fit)
                checked.update([code] if code else [])
            covariance = _covariance(call, fit, data, options)
            return (fit.values, covariance, *_details(call, fit, data)) if full_output else (fit.values, covariance)
        words = f"Optimal parameters not found: {fit.message}"
        refusal = (
            RuntimeError(words)
            if fit.status == "max_iterations"
            else Untraceable(f"the compiled fit failed. {fit.message}")
        )
    except (Untraceable, BuildError, Irregular, ValueError, TypeError, IndexError) as error:
        refusal = error

    try:
        from scipy.optimize import curve_fit as theirs
    except ImportError:
        if isinstance(refusal, Untraceable):
            raise RuntimeError(f"This call needs SciPy (`pip install scipy`), as {refusal}") from None
        raise ValueError(str(refusal)) if isinstance(refusal, Irregular) else refusal from None
    given = f, xdata, ydata, p0, sigma, absolute_sigma, check_finite, bounds, method, jac
    result = theirs(*given, full_output=full_output, **kwargs | ({"nan_policy": nan_policy} if nan_policy else {}))
    # Only now, so that a call that SciPy refuses too gives SciPy's error and nothing else.
    if not isinstance(refusal, RuntimeError) or isinstance(refusal, BuildError):
        name = getattr(f, "__name__", "the function")
        warnings.warn(f"curve_fit gave {name} to SciPy, because {refusal}", RuntimeWarning, stacklevel=2)
    return result


def _mirrored(f: Callable[..., Any], call: Call, fit: Fit) -> np.ndarray | None:
    """The answer with the start's sign for a parameter whose sign makes no difference, such as a width."""
    values = fit.values
    products = list(map(mul, values.tolist(), call.start.tolist()))
    if min(products) >= 0 or "bounds" in call.options:
        return None
    curve = f(call.x, *values)
    for j in np.flatnonzero(np.less(products, 0)):
        flipped = values.copy()
        flipped[j] *= -1
        with np.errstate(all="ignore"), suppress(ArithmeticError, ValueError):
            values = flipped if np.array_equal(f(call.x, *flipped), curve) else values
    return None if values is fit.values else values


def _check(f: Callable[..., Any], call: Call, fit: Fit) -> None:
    """The function itself must give the same misfit at the answer."""
    predicted = f(call.x, *fit.values)
    if "data_covariance" in call.options:
        scale, gap = math.hypot(*call.y), math.hypot(*predicted - fit.predict())
    else:
        misfit, y = np.asarray(predicted) - call.y, call.y
        if call.sigma is not None:
            misfit, y = misfit / call.sigma, y / call.sigma
        size = math.sqrt(misfit.dot(misfit)) if misfit.shape == y.shape else math.nan
        gap = abs(size - math.sqrt(fit.sse))
        scale = size if gap <= 1e-9 * size else size + math.sqrt(y.dot(y))
    if not gap <= 1e-9 * scale:
        raise Untraceable("the traced model and the function give different values")


def _covariance(call: Call, fit: Fit, data: dict[str, np.ndarray], options: dict[str, Any]) -> np.ndarray:
    covariance = fit.covariance
    if math.isfinite(sum(covariance.diagonal().tolist())):
        return covariance
    if "bound" in fit._states:  # SciPy's takes no notice of bounds
        unbounded = options | {"bounds": None, "max_iterations": 0}
        covariance = fit._fitter.fit(data, fit.values, sigma=call.sigma, **unbounded).covariance
    if not np.isfinite(covariance).all() and call.method != "lm" and math.isfinite(fit._unit_variance):
        # These methods leave out the directions that the data cannot determine.
        inverse = np.linalg.pinv(_whitened(call, fit._fitter.jacobian(fit.values, data)), 1e-12)
        covariance = inverse @ inverse.T * fit._unit_variance
    if np.isfinite(covariance).all():
        return covariance
    category = import_module("scipy.optimize").OptimizeWarning if find_spec("scipy") else UserWarning
    warnings.warn("Covariance of the parameters could not be estimated", category, stacklevel=3)
    return np.full_like(covariance, np.inf)


def _whitened(call: Call, rows: np.ndarray) -> np.ndarray:
    if "data_covariance" in call.options:
        return np.linalg.solve(np.linalg.cholesky(call.options["data_covariance"]), rows)
    return rows if call.sigma is None else (rows.T / call.sigma).T


def _details(call: Call, fit: Fit, data: dict[str, np.ndarray]) -> tuple[dict[str, Any], str, int]:
    residuals = _whitened(call, fit._fitter.residuals(fit.values, data))
    info = {"nfev": fit.iterations + 1, "fvec": residuals}
    if call.method == "lm":
        jacobian = _whitened(call, fit._fitter.jacobian(fit.values, data))
        q, r = np.linalg.qr(jacobian)
        factor = np.zeros_like(jacobian)
        factor[: len(r)] = r
        info |= {"fjac": factor.T, "ipvt": np.arange(len(r), dtype=np.int32), "qtf": q.T @ residuals}
    return info, fit.message, 1
