"""Awkward data and starts, in `fit` and `fit_many`."""

import multiprocessing
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from common import DECAY, LINE, NOISY, X, both_ways, decay, errors, fitter, line, noisy_decay, offset_decay
from numpy.testing import assert_allclose, assert_array_equal

import qlm_codegen as qlm

LN2 = np.log(2)


def reaches(compiled, data, start, expected, **options):
    fits = both_ways(compiled, data, start, **options)
    for fit in fits:
        assert fit.success, fit
        assert_allclose(fit.values, expected, rtol=1e-7)
    return fits


@pytest.mark.parametrize("dtype", ["int32", "uint16", ">i8", "float32", object])
def test_integers_do_not_overflow(dtype):
    reaches(fitter("y ~ a*x**3", "a"), {"x": np.array([1000, 2000, 3000], dtype), "y": [2e9, 16e9, 54e9]}, [1], [2])


def unaligned(values):
    return np.frombuffer(b"\0" + values.tobytes(), offset=1)


LAYOUTS = {
    "strided": lambda v: np.repeat(v, 3)[::3],
    "reversed": lambda v: v[::-1].copy()[::-1],
    "read-only": lambda v: np.frombuffer(v.tobytes()),
    "big-endian": lambda v: v.astype(">f8"),
    "unaligned": unaligned,
    "half": lambda v: v.astype("f2"),
    "long double": lambda v: v.astype(np.longdouble),
    "list": list,
    "series": lambda v: pd.Series(v, index=[7, 3, 5, 1]),
    "nullable": lambda v: pd.Series(v).astype("Int64"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout(layout):
    data = {name: LAYOUTS[layout](values) for name, values in LINE.items()}
    reaches(line(), data, LAYOUTS[layout](np.zeros(4))[:2] if layout not in ("series", "nullable") else [0, 0], [2, 1])
    assert_array_equal(np.asarray(data["y"], float), LINE["y"])


def test_any_container():
    frame = pd.DataFrame(LINE)
    for data in (frame, frame.to_records(), np.ma.masked_array(frame.to_records())):
        reaches(line(), data, pd.Series({"b": 0, "a": 0}), [2, 1])


def test_missing_values_are_named_or_omitted():
    for gap in (np.nan, None, pd.NA):
        data = {"x": X, "y": [1, gap, 5, 7]}
        with pytest.raises(qlm.DataError, match="'y' is NaN at row 1"):
            line().fit(data, [0, 0])
        assert "'y' is NaN at row 1" in line().fit_many(data, [0, 0])[()].message
        assert [fit.dof for fit in reaches(line(), data, [0, 0], [2, 1], nan_policy="omit")] == [1, 1]


def test_masked_points_are_left_out():
    for hidden in (999, np.nan, np.inf):
        y = np.ma.masked_array([1, 3, hidden, 7], [0, 0, 1, 0])
        for fit in reaches(line(), {"x": X, "y": y}, [0, 0], [2, 1]):
            assert np.isnan(fit.residuals).tolist() == [False, False, True, False]
    rows = line().fit_many({"x": X, "y": [y, np.ma.masked_all(4), y]}, [0, 0])
    assert rows.status.tolist() == ["converged", "too_few_points", "converged"]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (LINE | {"x": np.arange(4).astype("M8[D]")}, {}, "'x' holds dates"),
        (LINE | {"x": pd.date_range("2020", periods=4, tz="UTC")}, {}, "'x' holds"),
        (LINE | {"y": list("1357")}, {}, "'y' holds text"),
        (LINE | {"y": pd.Series([1, "3", 5, 7])}, {}, "'y' holds text"),
        (LINE | {"y": LINE["y"] + 1j}, {}, "'y' holds complex"),
        (LINE | {"y": [1, 3, 5]}, {}, "differ in length"),
        (LINE | {"y": [[1, 3], [5]]}, {}, "rectangular"),
        ({"x": [], "y": []}, {}, "no rows"),
        ({"X": X, "y": X}, {}, "no column 'x'; did you mean 'X'"),
        (X, {}, "indexed by column name"),
        (LINE, {"sigma": 0}, "sigma must be positive"),
        (LINE, {"sigma": np.eye(4)[:3, :3]}, "sigma has shape"),
        (LINE, {"bounds": {"a": (2, 1)}}, "above its upper"),
        (LINE, {"bounds": {"c": (0, 1)}}, "'c', which is not a parameter"),
        (LINE, {"bounds": {"a": 1}}, "pair"),
        (LINE, {"fixed": {"a": 3}, "bounds": {"a": (0, 1)}}, "outside its bounds"),
        (LINE, {"tolerence": 1}, "did you mean 'tolerance'"),
        (LINE, {"q": -1}, "q must be"),
        (LINE, {"q": [1, 1, 1]}, "3 values"),
        (LINE, {"loss": "l1"}, "loss must be one of"),
        (LINE, {"loss": "poisson", "sigma": np.ones(4)}, "takes no sigma"),
        (LINE, {"max_iterations": 1.5}, "whole number"),
        (LINE, {"data_covariance": -np.eye(4)}, "positive definite"),
    ],
)
def test_bad_input_is_named(data, options, message):
    for fit in (line().fit, line().fit_many):
        with pytest.raises(qlm.DataError, match=message):
            fit(data, [0, 0], **options)


@pytest.mark.parametrize(
    ("data", "start", "options", "message"),
    [
        (LINE, [0, 0], {"sigma": np.array([1, 0, 1, 1.0])}, "sigma must be positive, but is 0 at row 1"),
        (LINE | {"x": np.array([0, 1, np.inf, 3])}, [0, 0], {"nan_policy": "omit"}, "'x' is infinite at row 2"),
        (LINE, [np.nan, 0], {}, "start of 'a' is nan"),
        (LINE, [5, 0], {"bounds": {"a": (0, 1)}}, "outside its bounds"),
        ({"x": X[:1], "y": X[:1]}, [0, 0], {}, "1 point for 2"),
        (LINE | {"y": np.array([1, -2, 3, 4.0])}, [1, 1], {"loss": "poisson"}, "row 1 has -2"),
    ],
)
def test_what_raises_in_one_fit_fails_alone_in_a_batch(data, start, options, message):
    with pytest.raises(qlm.DataError, match=message):
        line().fit(data, start, **options)
    fit = line().fit_many(data, start, **options)[()]
    assert not fit.success
    assert message in fit.message


def test_float32_refuses_timestamps_that_it_cannot_tell_apart():
    with pytest.raises(qlm.DataError, match="'x' varies too little for float32"):
        line("float32").fit(LINE | {"x": 1.7e9 + 60 * X}, [0, 0])
    assert line().fit(NOISY | {"x": 1.7e9 + X}, [0, 0]).params["a"] == pytest.approx(2.2, rel=1e-5)


def test_float32_judges_each_series_by_the_rows_that_count():
    stamps = 1.7e9 + 60 * X
    for hidden in ({"x": np.r_[np.nan, stamps[1:]]}, {"x": np.r_[0, stamps[1:]], "y": np.r_[np.nan, 3, 5, 7]}):
        for fit in (line("float32").fit, line("float32").fit_many):
            with pytest.raises(qlm.DataError, match="'x' varies too little for float32"):
                fit(LINE | hidden, [0, 0], nan_policy="omit")
    with pytest.raises(qlm.DataError, match="'x' varies too little for float32"):
        line("float32").fit(LINE | {"x": np.ma.masked_equal(np.r_[0, stamps[1:]], 0)}, [0, 0])
    flat = 1000 + 1e-6 * NOISY["y"]
    fits = line("float32").fit_many({"x": [X, X, stamps, X], "y": [flat, LINE["y"], LINE["y"], 0.1 + 0 * X]}, [0, 0])
    assert fits.status.tolist() == ["bad_data", "converged", "bad_data", "converged"]
    assert "'y' varies too little" in fits[0].message
    assert "'x' varies too little" in fits[2].message


def test_a_column_vector_is_not_broadcast():
    with pytest.raises(qlm.DataError, match="same shape"):
        line().fit({"x": X[:, None], "y": LINE["y"]}, [0, 0])


def test_one_bad_fit_fails_alone():
    fits = decay().fit_many({"x": X, "y": [DECAY["y"], [np.nan] * 4, DECAY["y"]]}, [1, 1])
    assert fits.success.tolist() == [True, False, True]
    assert_allclose(fits.values[::2], [[8, LN2]] * 2)
    assert np.isnan(fits.sse[1])


def test_tiny_zero_and_stationary_starts():
    reaches(line(), LINE, [1e-12, 1e-12], [2, 1])
    for start in ([0, 0], [1e-300, 1e-300], [0, 5], [1e-20, 0]):
        reaches(decay(), DECAY, start, [8, LN2])
    for fit in both_ways(fitter("y ~ cos(w*x)", "w"), {"x": X, "y": np.cos(X / 2)}, [0]):
        assert fit.success
        assert abs(fit.params["w"]) == pytest.approx(0.5)


@pytest.mark.parametrize("bounds", [None, {"a": (0, None), "k": (0, None)}])
@pytest.mark.parametrize(("size", "time"), [(1e-12, 1), (1, 1e-9), (1e30, 1e20), (1e-60, 1e-40)])
def test_units(size, time, bounds):
    data = {"x": X * time, "y": DECAY["y"] * size}
    reaches(decay(), data, [size, 1 / time], [8 * size, LN2 / time], bounds=bounds)
    reaches(decay(), data, None, [8 * size, LN2 / time], bounds=bounds)


@pytest.mark.parametrize("size", [1e-200, 1e200])
def test_data_that_cannot_be_squared_is_no_success(size):
    assert not any(fit.success for fit in both_ways(decay(), {"x": X, "y": DECAY["y"] * size}, [size, 1]))


def test_bounds():
    for fit in reaches(line(), LINE, [0, 0], [1.5, 1.75], bounds={"a": (None, 1.5)}):
        assert np.isnan(fit.stderr["a"])
        assert "a is on a bound" in fit.warnings[0]
    reaches(decay(), DECAY, [1, 0], [8, LN2], bounds={"a": (0, None), "k": (0, None)})
    reaches(decay(), DECAY, [0, 0], [8, LN2], bounds={"a": (0, None), "k": (0, None)})
    reaches(line(), LINE, [0, 1], [2, 1], bounds={"b": (1, 1)})


def test_outside_the_domain():
    root, x = fitter("y ~ sqrt(x - c)", "c"), np.array([1.0, 4, 9])
    data = {"x": x, "y": np.sqrt(x - 0.99)}
    reaches(root, data, [-20], [0.99])
    for fit in both_ways(root, data, [5]):
        assert fit.status == "not_finite"
        assert "row 0" in fit.message
        assert "NOT CONVERGED" in str(fit)


def test_a_plateau_is_no_success():
    """The peak is so far from the data that no slope shows."""
    peak = fitter("y ~ a*exp(-((x - m)/s)**2)", "a m s")
    x = np.linspace(0, 10, 50)
    data = {"x": x, "y": 3 * np.exp(-((x - 5) ** 2))}
    for start in ([1, 500, 0.01], [1, -1e6, 1], [1, 40, 1]):
        for fit in both_ways(peak, data, start):
            assert not fit.success or fit.sse < 1e-20


def test_a_valley_that_leads_to_infinity_is_no_success():
    """A straight line is the limit of these curves as a grows, but none of them."""
    x = np.arange(20.0)
    for fit in both_ways(offset_decay(), {"x": x, "y": 50 - x - 0.01 * x**2}, [10, 0.1, 30], bounds={"k": (0, None)}):
        assert not fit.success


def test_fixed_parameters():
    for fit in reaches(line(), NOISY, {"a": 0}, [29 / 14, 1], fixed={"b": 1}):
        assert_allclose(errors(fit), [0.214286, 0], rtol=1e-5)
        assert fit.dof == 3
    reaches(line(), NOISY, None, [2, 1], fixed={"a": 2, "b": 1})


@pytest.mark.parametrize(("absolute", "expected"), [(True, [0.894427, 1.673320]), (False, [0.424264, 0.793725])])
def test_absolute_or_relative_sigma(absolute, expected):
    for sigma in (2, np.full(4, 2.0)):
        for fit in reaches(line(), NOISY, [0, 0], [2.2, 0.7], sigma=sigma, absolute_sigma=absolute):
            assert_allclose(errors(fit), expected, rtol=1e-5)


def test_unidentifiable_parameters_get_no_error():
    for start in ([1, 1, 0], [0, 0, 0], [3, -7, 2]):
        for fit in both_ways(fitter("y ~ a*b*x + c", "a b c"), NOISY, start):
            assert fit.success
            assert fit.params["a"] * fit.params["b"] == pytest.approx(2.2)
            assert "a and b are unidentifiable" in fit.warnings[0]
            assert np.isfinite(errors(fit)).tolist() == [False, False, True]


def test_no_degrees_of_freedom():
    data = {"x": X[:2], "y": LINE["y"][:2]}
    for fit in reaches(line(), data, [0, 0], [2, 1]):
        assert np.isnan(errors(fit)).all()
        assert "degrees of freedom" in fit.warnings[0]
    for fit in reaches(line(), data, [0, 0], [2, 1], sigma=1, absolute_sigma=True):
        assert_allclose(errors(fit), [2**0.5, 1])


def test_poisson_counts():
    for fit in reaches(fitter("y ~ mu", "mu"), {"y": [0, 1, 2, 5]}, [100], [2], loss="poisson"):
        assert fit.stderr["mu"] == pytest.approx(0.707107, rel=1e-5)


def test_powers_at_zero_and_dead_branches():
    reaches(fitter("y ~ a*x**b", "a b"), {"x": X, "y": [0, 3, 12, 27]}, [1, 1], [3, 2])
    reaches(fitter("y ~ sqrt(Max(0, c**2 - x**2))", "c"), {"x": [0, 3, 4, 6], "y": [5, 4, 3, 0]}, [4.5], [5])


def fit_line(compiled):
    return compiled.fit(LINE, [0, 0])


def test_a_fitter_and_its_fit_cross_to_a_spawned_process():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        fit = pool.apply(fit_line, [line()])
    assert_array_equal(fit.values, fit_line(line()).values)
    assert pickle.loads(pickle.dumps(line())) is line()


def test_threads_share_a_fitter():
    data = noisy_decay(shape=(400,))

    def one(y):
        return offset_decay().fit(data | {"y": y}, [1, 1, 0]).values

    with ThreadPoolExecutor(4) as pool:
        assert_array_equal(list(pool.map(one, data["y"])), list(map(one, data["y"])))


def test_the_same_name_with_a_new_formula():
    data = {"x": [1.0, 2], "y": [2.0, 8]}
    assert [fitter(text, "a").fit(data, [1]).params["a"] for text in ("y ~ a*x", "y ~ a*x**2")] == pytest.approx(
        [3.6, 2]
    )


@pytest.mark.parametrize("formula", ["y ~ a + b*Max(0, x - c)", "y ~ Max(a, b*x + c)"])
def test_a_minimum_on_a_kink_is_a_success(formula):
    x = np.arange(30.0)
    y = 1 + 0.4 * np.maximum(0, x - 12) + np.random.default_rng(0).normal(0, 0.5, (300, 30))
    fits = fitter(formula, "a b c").fit_many({"x": x, "y": y}, [0, 0.5, 14.5 if "x - c" in formula else -6])
    a, b, c = fits.values.T
    knees = c if "x - c" in formula else (a - c) / b
    assert fits.success.all()
    assert np.sum(abs(knees - knees.round()) < 1e-6) > 10
    for row, knee, sse in zip(y, knees, fits.sse):
        nearby = [
            np.linalg.lstsq(np.c_[x**0, np.maximum(0, x - t)], row, rcond=None)[1][0]
            for t in knee + np.array([-1e-4, 0, 1e-4])
        ]
        assert sse <= min(nearby) * (1 + 1e-8)
