"""The drop-in against SciPy itself."""

import functools
import math
import warnings

import numpy as np
import pandas as pd
import pytest
from common import curve, curve_slopes, noisy_decay
from numpy.testing import assert_allclose
from scipy import optimize, special

import qlm_codegen as qlm
from qlm_codegen.toolchain import extension

X, Y = noisy_decay().values()
P0, SIGMA = [3, 0.5, 0.5], 0.05 + X / 50
COVARIANCE = np.outer(SIGMA, SIGMA) * np.exp(-abs(X - X[:, None]))
GAPS = np.where(np.arange(40) == 7, np.nan, Y)
TEMPLATE = np.exp(-0.7 * X)
GRID = np.mgrid[:5, :8]


def spot(grid, a, u, v):
    return (a * np.exp(-((grid[0] - u) ** 2 + (grid[1] - v) ** 2) / 9)).ravel()


def accumulated(x, *params):
    total = np.zeros_like(x)
    for height, rate in zip(params[::2], params[1::2]):
        total += height * np.exp(-rate * x)
    return total


class Instrument:
    gain = 2.5

    def response(self, x, a, k):
        return self.gain * a * np.exp(-k * x) + 1


CALLS = {
    "no start": (curve, X, Y),
    "lists": (curve, list(X), list(Y), P0),
    "series": (curve, pd.Series(X), pd.Series(Y), tuple(P0)),
    "integers": (curve, np.arange(40), (Y * 100).astype(int), [500, 0.1, 100]),
    "sigma": (curve, X, Y, P0, SIGMA),
    "absolute sigma": (curve, X, Y, P0, SIGMA, True),
    "covariance": (curve, X, Y, P0, COVARIANCE),
    "absolute covariance": (curve, X, Y, P0, COVARIANCE, True),
    "unchecked": (curve, X, Y, P0, {"check_finite": False}),
    "loose bounds": (curve, X, Y, {"bounds": (0, 10)}),
    "active bound": (curve, X, Y, P0, {"bounds": ([0, 0, 0], [9, 0.6, np.inf])}),
    "Bounds": (curve, X, Y, P0, {"bounds": optimize.Bounds([0, 0, 0], [9, 9, 9])}),
    "dogbox": (curve, X, Y, P0, {"method": "dogbox", "jac": "3-point"}),
    "jac": (curve, X, Y, P0, {"jac": curve_slopes}),
    "maxfev": (curve, X, Y, P0, {"maxfev": 5000, "xtol": 1e-12}),
    "loss": (curve, X, Y, P0, {"method": "trf", "loss": "soft_l1", "f_scale": 0.1, "max_nfev": 500}),
    "omit": (curve, X, GAPS, P0, {"nan_policy": "omit"}),
    "no freedom": (curve, X[:30:10], Y[:30:10], P0),
    "one parameter": (lambda x, k: 5 * np.exp(-k * x) + 1, X, Y, 0.5),
    "star": (accumulated, X, Y, [4, 1, 1, 0.01]),
    "polyval": (lambda x, *p: np.polyval(p, x), X, Y, [1, 1, 1]),
    "where": (lambda x, a, b, c: np.where((x < 2) | (a < 0), a + b * x, c), X, Y),
    "special": (lambda x, a, s, c: a * special.erfc(x / s) + c * special.expit(x + c), X, Y, [5, 2, 1]),
    "sinc and clip": (lambda x, a, w, c: np.clip(a * np.sinc(x / w), 0, None) + c, X, Y, [4, 3.03, 1]),
    "closed-over array": (lambda x, a, c: a * TEMPLATE + c * np.interp(x, [0, 8], [1, 2]) / x.max(), X, Y),
    "two predictors": (lambda x, a, b: a * x[0] + np.sqrt(b) * x[1], (TEMPLATE, X**0), Y),
    "image": (spot, GRID, spot(GRID, 3, 2, 4) + Y / 50, [1, 2, 3]),
    "method": (Instrument().response, X, Y),
    "partial": (functools.partial(curve, c=1), X, Y, [3, 1]),
    "complex inside": (lambda x, a, t: np.abs(a / (1 + 1j * x * t)), X, Y),
    # Errors
    "nan": (curve, X, GAPS, P0),
    "nan in x": (curve, GAPS, Y, P0),
    "nan raise": (curve, X, GAPS, P0, {"nan_policy": "raise"}),
    "propagate": (curve, X, GAPS, P0, {"nan_policy": "propagate"}),
    "empty": (curve, [], []),
    "too few": (curve, X[:2], Y[:2]),
    "lengths": (curve, X, Y[:5]),
    "unknown count": (accumulated, X, Y),
    "wrong count": (curve, X, Y, [1, 1]),
    "sigma shape": (curve, X, Y, P0, SIGMA[:5]),
    "indefinite": (curve, X, Y, P0, -COVARIANCE),
    "lm with bounds": (curve, X, Y, P0, {"bounds": (0, 9), "method": "lm"}),
    "lm with loss": (curve, X, Y, P0, {"loss": "huber"}),
    "infeasible": (curve, X, Y, P0, {"bounds": (1, 9)}),
    "crossed bounds": (curve, X, Y, P0, {"bounds": (9, 0)}),
    "unknown method": (curve, X, Y, P0, {"method": "bfgs"}),
    "args": (curve, X, Y, P0, {"args": (1,)}),
    "out of calls": (curve, X, Y, P0, {"maxfev": 8}),
}


def outcome(function, call):
    *args, options = call if isinstance(call[-1], dict) else (*call, {})
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = function(*args, **options)
        except Exception as error:
            result = type(error), str(error)
    return result, [warning.category for warning in caught]


@pytest.mark.parametrize("name", CALLS)
def test_it_agrees_with_scipy(name):
    (ours, our_warnings), (theirs, their_warnings) = (
        outcome(f, CALLS[name]) for f in (qlm.curve_fit, optimize.curve_fit)
    )
    assert our_warnings == their_warnings
    if isinstance(theirs[0], type):
        assert ours == theirs
    else:
        assert_allclose(ours[0], theirs[0], rtol=3e-4)
        assert_allclose(ours[1], theirs[1], rtol=5e-3, atol=1e-10)


@pytest.mark.parametrize("method", ["lm", "trf"])
def test_full_output(method):
    ours, theirs = (
        f(curve, X, Y, P0, SIGMA, method=method, full_output=True) for f in (qlm.curve_fit, optimize.curve_fit)
    )
    assert {key: np.shape(value) for key, value in ours[2].items()} == {
        key: np.shape(value) for key, value in theirs[2].items()
    }
    assert_allclose(ours[2]["fvec"], theirs[2]["fvec"], atol=1e-4)
    assert ours[4] in (1, 2, 3, 4)


def aliased(x, a, c):
    total = view = np.zeros_like(x)
    total += TEMPLATE * a
    return view * 0.5 + total + c


@pytest.mark.parametrize(
    ("function", "reason"),
    [
        (lambda x, a, c: math.exp(a) * TEMPLATE + c, "plain number"),
        (lambda x, a, c: (a if a > 0 else 0) * TEMPLATE + c, "branches"),
        (lambda x, a, c: c * special.j0(a * x / 9), "j0"),
        (lambda x, a, c: np.cumsum(a * TEMPLATE) + c, "cumsum"),
        (aliased, "different values"),
    ],
)
def test_what_cannot_be_traced_goes_to_scipy_with_one_warning(function, reason):
    with pytest.warns(RuntimeWarning, match=reason) as caught:
        values, _ = qlm.curve_fit(function, X, Y)
    assert len(caught) == 1
    assert_allclose(values, optimize.curve_fit(function, X, Y)[0])


def test_a_changed_closure_is_neither_stale_nor_compiled_again(monkeypatch):
    def function(x, a, c):
        return a * shape * np.cosh(c / 9) / (1 + rate * x) ** power

    shape, rate, power = np.ones(40), 0.5, 1.5
    qlm.curve_fit(function, X, Y, bounds=(0, 9))
    monkeypatch.setattr(extension, "load", pytest.fail)
    for rate, power in ((0.3, 2), (1, 0.7), (9, 1.1)):
        shape *= 1 + X / 50
        values, _ = qlm.curve_fit(function, X, Y, bounds=(0, 9))
        basis = shape / (1 + rate * X) ** power
        assert_allclose(function(X, *values), basis * (basis @ Y) / (basis @ basis), rtol=1e-6)


def test_a_traced_model():
    model = qlm.trace_model(curve)
    assert (model.formula, model.parameters) == ("y ~ a*exp(-k*x) + c", ("a", "k", "c"))
    plane = qlm.trace_model(lambda uv, *p: p[0] * uv[0] + p[1] * uv[1], "a b", predictors=["u", "v"], observation="z")
    assert plane.formula == "z ~ a*u + b*v"
    with pytest.raises(qlm.ModelError, match="closes over an array"):
        qlm.trace_model(lambda x, a: a * TEMPLATE)
