"""The drop-in against SciPy itself."""

import functools
import math
import pickle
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
        (lambda x, a, c: c * special.airy(a * x / 9)[0], "airy"),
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


def test_arrays_that_are_changed_in_place_are_traced_as_they_were():
    def function(x, a, b):
        t = x * 1.0
        first = a * np.exp(-t)
        t *= ratio
        return first + b * np.exp(-t / 9) + t * a / 50

    for ratio in (1, 2, 1, 3):  # noqa: B007
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            values, _ = qlm.curve_fit(function, X, Y)
        assert_allclose(values, optimize.curve_fit(function, X, Y)[0], rtol=1e-6)


def test_pandas_pairs_rows_by_their_labels():
    background, times = pd.Series(TEMPLATE), pd.Series(X)

    def function(t, a, b):
        return a * t + b * background

    assert_allclose(qlm.curve_fit(function, times, Y)[0], optimize.curve_fit(function, times, Y)[0], rtol=1e-6)
    times = times[::-1]
    with pytest.warns(RuntimeWarning, match="indexes differ"):
        values, _ = qlm.curve_fit(function, times, Y)
    assert_allclose(values, optimize.curve_fit(function, times, Y)[0])


@pytest.mark.parametrize("bounds", [(-np.inf, np.inf), ([-9, 0], [9, 9])])
def test_every_answer_is_confirmed(bounds):
    """A trace cannot see that `term` and `same` are one array. With the bounds, it ends with that term at 0."""

    def function(x, a, b):
        term = same = b * X
        term *= ratio
        return a * TEMPLATE + same

    ratio, y = 1, 5 * TEMPLATE - X
    qlm.curve_fit(function, X, y + Y / 9, bounds=bounds)
    ratio = -2
    with pytest.warns(RuntimeWarning, match="different values"):
        values, _ = qlm.curve_fit(function, X, y + Y / 9, bounds=bounds)
    assert_allclose(values, optimize.curve_fit(function, X, y + Y / 9, bounds=bounds)[0])


class Keeper:
    def __init__(self):
        self.history, self.last, self.curve = [], None, None

    def stores(self, x, a, k, c):
        self.a, self.curve = a, curve(x, a, k, c)
        self.history.append((k, self.curve))
        return self.curve

    def compares(self, x, *values):
        if values != self.last:
            self.last, self.curve = values, curve(x, *values)
        return self.curve

    def compares_arrays(self, x, *values):
        if self.last is None or not np.allclose(values, self.last, 1e-14, 0):
            self.last = np.array(values)
            self.curve = curve(x, *values) * math.exp(0 * values[0])
        return self.curve


def test_no_stand_in_is_left_behind():
    keeper = Keeper()
    for _ in range(2):
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            values, _ = qlm.curve_fit(keeper.stores, X, Y, P0)
        assert (type(keeper.a), keeper.a) == (np.float64, values[0])
        assert_allclose(keeper.curve, curve(X, *values))
    rates, curves = zip(*pickle.loads(pickle.dumps(keeper.history)))
    assert_allclose(rates[-2:], [P0[1], values[1]])
    assert_allclose(curves[-2], curve(X, *P0))
    assert all(isinstance(k, float) and 0 < 2 * k + 1 < 3 for k, _ in keeper.history)
    assert np.array([kept for _, kept in keeper.history]).dtype == float


@pytest.mark.parametrize("method", ["compares", "compares_arrays"])
def test_a_function_that_remembers_its_parameters_is_left_as_scipy_leaves_it(method):
    ours, theirs = Keeper(), Keeper()
    for _ in range(2):
        with pytest.warns(RuntimeWarning, match="to SciPy"):
            values, _ = qlm.curve_fit(getattr(ours, method), X, Y, P0)
        assert_allclose(values, optimize.curve_fit(getattr(theirs, method), X, Y, P0)[0])
        assert_allclose(ours.last, theirs.last)


def growth(x, a, b):
    return a * np.exp(b * x)


@pytest.mark.filterwarnings("error")
def test_answers_that_scipy_misses_are_kept():
    stamps, y = 1.7e9 + np.arange(8) / 4, [10.1, 14.9, 20.2, 24.8, 30.1, 35, 39.9, 45.1]
    assert qlm.curve_fit(lambda x, a, b: a * x + b, stamps, y)[0][0] == pytest.approx(19.986, abs=1e-3)
    values, _ = qlm.curve_fit(growth, np.arange(2016, 2022), [100, 128, 171, 219, 288, 370], [1, 0.1])
    assert values[1] == pytest.approx(0.262034, abs=1e-6)


def test_a_fallback_warns_and_returns_the_better_fit():
    x = np.arange(1.0, 11)

    def saturating(x, V, K):
        return V * x / (K + x)

    def sse(function, values, y):
        return np.sum((function(x, *values) - y) ** 2)

    y = x + 0.02 * x**2
    with pytest.warns((RuntimeWarning, optimize.OptimizeWarning)) as caught:
        ours, _ = qlm.curve_fit(saturating, x, y, [10, 10])
        theirs, _ = optimize.curve_fit(saturating, x, y, [10, 10])
    assert sum("p0 and p1 run away" in str(w.message) and "is no minimum" in str(w.message) for w in caught) == 1
    assert sse(saturating, ours, y) <= sse(saturating, theirs, y)

    def coarse(x, a, k):
        """Its steps are too coarse for SciPy's differences, and too fine for the trace to matter."""
        exact = growth(x, a, k)
        return exact.astype("f4").astype(float) if isinstance(exact, np.ndarray) else exact

    y = growth(x, 3, 0.2) + np.cos(2.4 * x) / 100
    with pytest.warns((RuntimeWarning, optimize.OptimizeWarning)) as caught:
        values, _ = qlm.curve_fit(coarse, x, y, [1, 0.1])
    assert "lower than SciPy's" in str(caught[-1].message)
    assert_allclose(values, optimize.curve_fit(growth, x, y, [1, 0.1])[0], rtol=1e-6)


def test_a_traced_model():
    model = qlm.trace_model(curve)
    assert (model.formula, model.parameters) == ("y ~ a*exp(-k*x) + c", ("a", "k", "c"))
    plane = qlm.trace_model(lambda uv, *p: p[0] * uv[0] + p[1] * uv[1], "a b", predictors=["u", "v"], observation="z")
    assert plane.formula == "z ~ a*u + b*v"
    with pytest.raises(qlm.ModelError, match="closes over an array"):
        qlm.trace_model(lambda x, a: a * TEMPLATE)
