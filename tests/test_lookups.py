"""interp, spline and hold, against NumPy and SciPy."""

import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from common import both_ways, check_fit, check_slopes, fitter
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import CubicSpline

import qlm_codegen as qlm
import qlm_codegen.pandas
import qlm_codegen.xarray


def spline(x, xs, ys):
    return CubicSpline(xs, ys)(np.clip(x, xs[0], xs[-1]))


def hold(x, xs, ys):
    return np.append(0, ys)[np.searchsorted(xs, x, "right")]


LOOKUPS = {"interp": np.interp, "spline": spline, "hold": hold}
X = np.linspace(-1.03, 11, 37)


def table(count, seed=0):
    xs = np.cumsum(np.random.default_rng(seed).uniform(0.2, 1, count))
    xs *= 10 / xs[-1]
    return {"xs": xs, "ys": np.sin(xs) + xs / 3}


def shifted():
    return fitter("y ~ a*spline(x - b, xs, ys)", "a b")


def observed(own, seed=0):
    return 2 * spline(X - 0.3, own["xs"], own["ys"]) + np.random.default_rng(seed).normal(0, 0.01, X.size)


def check_shifted(fit, data):
    check_fit(fit, lambda p: p[0] * spline(X - p[1], data["xs"], data["ys"]) - data["y"])


@pytest.mark.parametrize("count", [2, 3, 4, 5, 200])
@pytest.mark.parametrize(("dtype", "tolerance"), [("float64", 1e-11), ("float32", 1e-4)])
def test_tables_of_data(count, dtype, tolerance):
    compiled, own = fitter([f"{name}(a*x - b, xs, ys)" for name in LOOKUPS], "a b", dtype), table(count)

    def truth(p):
        return np.column_stack([f(p[0] * X - p[1], own["xs"], own["ys"]) for f in LOOKUPS.values()]).ravel()

    check_slopes(compiled, [1.1, 0.3], {"x": X, **own}, truth, tolerance)


@pytest.mark.parametrize("count", [2, 3, 4, 6])
def test_lists_of_numbers_and_parameters(count):
    knots, values = [0, 1.5, 4, 5, 7.5, 9][:count], [1, -2, 0.5, 3, 2, 1][:count]
    moving, varied = str(["a", *knots[1:]]).replace("'", ""), str([*values[:-1], "a*b"]).replace("'", "")
    pairs = [(knots, values), (moving, varied), ("xs", varied), (moving, "ys"), (knots, "ys")]
    compiled = fitter([f"{name}(x - b, {xs}, {ys})" for name in LOOKUPS for xs, ys in pairs], "a b")

    def truth(p):
        xs, ys = [p[0], *knots[1:]], [*values[:-1], p[0] * p[1]]
        given = [(knots, values), (xs, ys), (knots, ys), (xs, values), (knots, values)]
        return np.column_stack([f(X - p[1], *pair) for f in LOOKUPS.values() for pair in given]).ravel()

    data = {"x": X, "xs": knots, "ys": values}
    check_slopes(compiled, [0.4, 0.3], data, truth, 1e-11)
    assert np.isnan(compiled.residuals([2, 0.3], data)[1])  # the knots have crossed


def test_a_row_at_a_knot_and_equal_knots():
    compiled = fitter([f"{name}(a*x - b, xs, ys)" for name in ("interp", "hold", "hold")], "a b")
    data = {"x": [-np.inf, 0, 1, 1.5, 2, np.inf], "xs": [0, 1, 1, 2], "ys": [5, 6, 8, 9]}
    assert_array_equal(
        compiled.residuals([1, 0], data).reshape(-1, 3).T[:2], [[5, 5, 8, 8.5, 9, 9], [0, 5, 8, 8, 9, 9]]
    )


def test_fits_and_what_follows_from_them():
    own = table(30)
    data = {"x": X, "y": observed(own), **own}
    assert (shifted().columns, shifted().tables) == (("x", "y"), ("xs", "ys"))
    for fit in both_ways(shifted(), data, [1, 0]) + both_ways(shifted(), data):
        check_shifted(fit, data)
        fit = pickle.loads(pickle.dumps(fit))
        a, b = fit.values
        assert_allclose(fit.predict({"x": [2.5, 20]}), a * spline(np.array([2.5, 20]) - b, *own.values()))
        assert_allclose(fit.predict({"x": 1.5 + b, "xs": [1, 2], "ys": [0, 4]}), 2 * a)
        assert_allclose(*(fit.confidence_intervals(method=way)["b"] for way in ("profile", "wald")), rtol=1e-3)
    with pytest.raises(qlm.DataError, match="has the table 'xs', so it needs 'ys' too"):
        fit.predict({"x": 1, "xs": [1, 2]})


def test_each_series_may_have_its_own_tables_and_fails_alone():
    tables = [table(8 + k, k) for k in range(21)]
    data = {
        name: np.array([np.append(own[name], [np.nan] * (20 - k)) for k, own in enumerate(tables)])
        for name in tables[0]
    }
    data |= {"x": X, "y": np.array([observed(own, k) for k, own in enumerate(tables)])}
    data["xs"][5, 3] = 0
    fits = pickle.loads(pickle.dumps(shifted().fit_many(data, [1, 0.2], threads=2)))
    assert list(np.flatnonzero(~fits.success)) == [5]
    assert "table 'xs' is not sorted" in fits[5].message
    for k in (0, 4, 6, 20):
        check_shifted(fits[k], tables[k] | {"y": data["y"][k]})
    assert_allclose(fits[6:9].predict({"x": X})[1], fits[7].predict())

    pooled = shifted().fit_many(
        {name: v if name == "x" else v[:2] for name, v in data.items()}, [1, 0.2], shared=["a", "b"]
    )
    both = [(own["xs"], own["ys"], y) for own, y in zip(tables[:2], data["y"])]
    check_fit(pooled[0], lambda p: np.concatenate([p[0] * spline(X - p[1], xs, ys) - y for xs, ys, y in both]))


def test_a_column_serves_as_a_table_however_long_the_series():
    x = np.linspace(0, 10, 70_000)
    data = {"x": x, "reference": np.sin(x), "y": 2 * np.sin(np.clip(x - 0.3, 0, 10))}
    compiled = fitter("y ~ a*interp(x - b, x, reference)", "a b")
    assert compiled.tables == ("reference",)
    for start in ([1, 0], None):
        fit = compiled.fit(data, start)
        assert fit.success
        assert_allclose(fit.values, [2, 0.3], rtol=1e-6)
    assert_allclose(fit.predict({"x": [1, 2]}), 2 * np.sin([0.7, 1.7]), rtol=1e-6)


def test_frames_and_cubes():
    own = table(30)
    ys = np.array([observed(own, seed) for seed in range(3)])
    expected = shifted().fit_many({"x": X, "y": ys, **own}, [1, 0]).params["b"]
    cube = xr.Dataset({"y": (("pixel", "x"), ys), "ys": ("xs", own["ys"])}, {"x": X, "xs": own["xs"]})
    for given in (cube, cube.chunk({"pixel": 2}), cube.assign(ys=cube.ys.expand_dims(pixel=3))):
        assert_allclose(qlm.xarray.fit(shifted(), given, "x", [1, 0]).b, expected)
    frame = pd.DataFrame({"pixel": np.repeat([0, 1, 2], X.size), "x": np.tile(X, 3), "y": ys.ravel()})
    assert_allclose(qlm.pandas.fit(shifted(), frame, "pixel", [1, 0], tables=own).b, expected)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"xs": [0, 2, 1, 3]}, "table 'xs' is not sorted.* row 2 has 1 after 2"),
        ({"xs": [0, 1, 1, 3]}, "no value twice"),
        ({"ys": [1, 2, 3]}, "differ in length: table 'xs' has 4 values, table 'ys' has 3"),
        ({"ys": [1, np.nan, 3, 4]}, "table 'ys' is NaN at row 1"),
        ({"xs": [0, 1, 2, np.inf]}, "table 'xs' is infinite at row 3"),
        ({"xs": [1], "ys": [1]}, "needs at least 2"),
        ({"xs": [], "ys": []}, "has 0 values"),
        ({"xs": 3}, "must be a list of numbers"),
        ({"ys": ["a"] * 4}, "table 'ys' holds text"),
    ],
)
def test_bad_tables_are_refused_by_name(change, words):
    data = {"x": X, "y": X, "xs": [0, 1, 2, 3], "ys": [1, 2, 3, 4]} | change
    for call in (shifted().fit, shifted().fit_many, lambda data, start: shifted().residuals(start, data)):
        with pytest.raises(qlm.DataError, match=words):
            call(data, [1, 0])


def test_a_missing_table_is_named():
    with pytest.raises(qlm.DataError, match="no table 'ys'"):
        shifted().fit({"x": X, "y": X, "xs": X}, [1, 0])
