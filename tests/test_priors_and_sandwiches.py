"""Priors and sandwich errors, against their formulas."""

import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from common import TRUTH, both_ways, check_fit, curve, curve_slopes, errors, fitter, line, noisy_decay, offset_decay
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import qlm_codegen as qlm

X = np.linspace(0, 10, 23)
SIGMA = 0.5 + X / 10
DATA = {"x": X, "y": 2 * X + 1 + np.random.default_rng(0).normal(0, SIGMA)}
DESIGN = np.column_stack([X, np.ones_like(X)])


def solved(design, target):
    inverse = np.linalg.inv(design.T @ design)
    values = inverse @ design.T @ target
    return values, inverse, design @ values - target


@pytest.mark.parametrize("absolute", [False, True])
@pytest.mark.parametrize("correlation", [0, 0.5])
def test_a_prior_is_one_more_row(absolute, correlation):
    covariance = np.outer(SIGMA, SIGMA) * correlation ** abs(np.arange(23) - np.arange(23)[:, None])
    white, noise = np.linalg.inv(np.linalg.cholesky(covariance)), {"data_covariance": covariance}
    values, inverse, left = solved(np.vstack([white @ DESIGN, [1 / 0.05, 0]]), [*white @ DATA["y"], 1.8 / 0.05])
    options = {"priors": {"a": (1.8, 0.05)}, "absolute_sigma": absolute} | (noise if correlation else {"sigma": SIGMA})
    fits = both_ways(line(), DATA, [0, 0], **options)
    for fit in [*fits, line().fit(DATA, **options), pickle.loads(pickle.dumps(fits[0]))]:
        assert (fit.success, fit.points, fit.dof) == (True, 24, 22)
        assert_allclose([*fit.values, fit.sse], [*values, left @ left], rtol=1e-8)
        assert_allclose(fit.covariance, inverse * (1 if absolute else left @ left / 22), rtol=1e-8)
        assert_allclose(fit.confidence_intervals(method="profile")["a"], fit.confidence_intervals()["a"], rtol=1e-6)
        assert fit.to_dict()["priors"] == {"a": [1.8, 0.05]} and "23 and 1 prior (22" in str(fit)


@pytest.mark.parametrize("points", [40, 70_000])
@pytest.mark.parametrize("loss", ["linear", "soft_l1"])
def test_no_loss_discounts_a_prior(points, loss):
    data, deviation = noisy_decay(points), 0.1 / points**0.5

    def residuals(p):
        r = (curve(data["x"], *p) - data["y"]) / 0.1
        return np.append(r if loss == "linear" else r * np.sqrt(2 / (1 + np.hypot(1, r))), (p[1] - 0.8) / deviation)

    for fit in both_ways(offset_decay(), data, [3, 1, 0], sigma=0.1, loss=loss, priors={"k": (0.8, deviation)}):
        check_fit(fit, residuals, with_errors=loss == "linear")


def test_priors_settle_what_the_data_cannot():
    exact, priors = {"x": X, "y": 6 * X}, {"a": (2, 0.1)}
    for fit in both_ways(fitter("y ~ a*b*x", "a b"), exact, [1, 1], priors=priors, sigma=1, absolute_sigma=True):
        assert fit.success and not fit.warnings
        assert_allclose([*fit.values, fit.stderr["a"]], [2, 3, 0.1], rtol=1e-7)
    one = line().fit({"x": [2.0], "y": [7.0]}, [0, 0], priors=priors)
    assert one.success and one.dof == 0
    assert_allclose(one.values, [2, 3])
    held = line().fit(exact, [1, 0], fixed={"b": 0}, priors={"b": (1, 0.5)})
    assert held.success
    assert_allclose([*held.values, held.sse], [6, 0, 4])
    for deviation in (1e-14, 1e-100):
        tight = line().fit(DATA, [0, 0], priors={"a": (1.8, deviation)})
        assert tight.success
        assert_allclose(tight.values, [1.8, np.mean(DATA["y"] - 1.8 * X)])


def test_a_prior_picks_its_alias_in_a_search():
    x = np.arange(30.0)
    data = {"x": x, "y": 3 * np.sin(0.7 * x) + 0.1 * np.cos(2.4 * x**2)}
    fit = fitter("y ~ a*sin(w*x)", "a w").fit(data, sigma=0.1, priors={"w": (7.1, 0.5)})
    assert_allclose(fit.values, [3, 0.7 + 2 * np.pi], atol=0.05)


def test_each_series_has_its_own_priors_and_a_bad_one_fails_alone():
    means, deviations = np.array([1.8, 2.2, np.nan, 2, 2, 2]), np.array([0.05, 0.1, 0.1, 0, -1, np.inf])
    fits = line().fit_many(DATA, [0, 0], priors={"a": (means, deviations)})
    assert list(fits.status) == ["converged"] * 2 + ["bad_input"] * 3 + ["converged"]
    assert "the prior of 'a' needs a finite mean" in fits[2].message
    for i, priors in ((0, {"a": (1.8, 0.05)}), (1, {"a": (2.2, 0.1)}), (5, None)):
        alone = line().fit(DATA, [0, 0], priors=priors)
        assert_allclose([*fits.values[i], fits.dof[i]], [*alone.values, alone.dof], rtol=1e-8)
    empty = line().fit_many(DATA | {"y": X * np.nan}, [0, 0], nan_policy="omit", priors={"a": (1, 1), "b": (1, 1)})
    assert empty.status == "too_few_points"


def test_the_prior_of_a_shared_parameter_counts_once():
    y = DATA["y"] + np.arange(3.0)[:, None] * (1 + np.cos(X))
    priors = {"a": (1.8, 0.02), "b": (np.arange(3.0), 0.5)}
    rows = [np.column_stack([np.tile(X, 3), np.repeat(np.eye(3), 23, axis=0)]), np.diag([1 / 0.02, 2, 2, 2])]
    values, inverse, left = solved(np.vstack(rows), [*y.ravel(), 1.8 / 0.02, 0, 2, 4])
    fits = line().fit_many({"x": X, "y": y}, [0, 0], shared="a", priors=priors)
    assert fits.success.all() and fits.dof[0] == 69
    assert_allclose([fits.params["a"][0], *fits.params["b"]], values, rtol=1e-7)
    assert_allclose([fits.stderr["a"][0], *fits.stderr["b"]], np.sqrt(np.diag(inverse) * (left @ left) / 69), rtol=1e-7)
    assert_allclose(fits.reduced_chi_square, left @ left / 69)
    assert_allclose(fits[1].confidence_intervals(method="profile")["a"], fits[1].confidence_intervals()["a"], rtol=1e-6)
    with pytest.raises(qlm.DataError, match="only one prior"):
        line().fit_many({"x": X, "y": y}, [0, 0], shared="b", priors=priors)


def test_priors_against_a_wrong_sigma_are_warned_of():
    assert "Give the true sigma" in offset_decay().fit(noisy_decay(), TRUTH, priors={"k": (0.7, 0.1)}).warnings[0]
    assert not offset_decay().fit(noisy_decay(), TRUTH, priors={"k": (0.7, 0.1)}, sigma=0.1).warnings


def sandwich(slopes, pulls, curvatures=1):
    bread = np.linalg.inv((slopes.T * curvatures) @ slopes)
    return bread @ (slopes.T * pulls**2) @ slopes @ bread * len(slopes) / (len(slopes) - slopes.shape[1])


@pytest.mark.parametrize("dtype", ["float64", "float32"])
@pytest.mark.parametrize("sigma", [None, SIGMA])
def test_the_sandwich_of_a_line_is_hc1(sigma, dtype):
    weights = np.ones(23) if sigma is None else 1 / sigma
    values, _, left = solved(DESIGN * weights[:, None], DATA["y"] * weights)
    expected, rtol = sandwich(DESIGN * weights[:, None], left), 1e-8 if dtype == "float64" else 1e-3
    options = {"sigma": sigma, "absolute_sigma": sigma is not None, "errors": "sandwich"}
    fits = both_ways(line(dtype), DATA, [0, 0], **options)
    for fit in [*fits, pickle.loads(pickle.dumps(fits[0]))]:
        assert_allclose(fit.covariance, expected, rtol=rtol)
        half = stats.t.ppf(0.975, 21) * np.sqrt(expected[0, 0])
        assert_allclose(fit.confidence_intervals()["a"], values[0] + np.array([-half, half]), rtol=rtol)
        assert_allclose(fit.derived("a + b")[1] ** 2, expected.sum(), rtol=rtol)


# The first and second derivatives of half of each loss.
LOSSES = {
    "huber": lambda r: (np.clip(r, -1, 1), abs(r) <= 1),
    "soft_l1": lambda r: (r / np.hypot(1, r), np.hypot(1, r) ** -3),
}


@pytest.mark.parametrize("loss", [*LOSSES, "cauchy"])
def test_robust_sandwiches_meet_their_formula_and_cover(loss):
    x = np.linspace(0, 8, 60)
    y = curve(x, *TRUTH) + 0.1 * np.random.default_rng(1).standard_t(2, (1500, 60))
    fits = offset_decay().fit_many({"x": x, "y": y}, TRUTH, sigma=0.1, loss=loss, errors="sandwich")
    if loss in LOSSES:
        expected = sandwich(curve_slopes(x, *fits.values[7]) / 0.1, *LOSSES[loss](fits[7].residuals / 0.1))
        assert_allclose(fits.covariance[7], expected, rtol=1e-6)
    for (low, high), truth in zip(fits.confidence_intervals().values(), TRUTH):
        assert 0.89 <= np.mean((low < truth) & (truth < high)) <= 0.98


def test_the_sandwich_of_counts_allows_for_their_spread():
    x = np.linspace(0, 8, 70_000)
    y = np.random.default_rng(2).negative_binomial(2, 2 / (2 + curve(x, 50, 0.7, 10)))
    fit = offset_decay().fit({"x": x, "y": y}, [40, 1, 5], loss="poisson", errors="sandwich")
    mean = curve(x, *fit.values)
    assert_allclose(fit.covariance, sandwich(curve_slopes(x, *fit.values), 1 - y / mean, 1 / mean), rtol=1e-6)


def test_a_sandwich_keeps_the_states_and_its_digits():
    _, _, left = solved(DESIGN, DATA["y"])
    plain = np.sqrt(np.diag(sandwich(DESIGN, left)))
    far = line().fit(DATA | {"x": X + 1e9}, [2, -2e9], errors="sandwich")
    assert_allclose(far.stderr["a"], plain[0], rtol=1e-4)
    assert_allclose(errors(line().fit(DATA | {"x": X * 1e-170}, [1e170, 0], errors="sandwich")), plain * [1e170, 1])
    redundant = fitter("y ~ a*k*x + c", "a k c").fit(DATA, [1, 1, 1], errors="sandwich")
    assert_allclose(errors(redundant), [np.inf, np.inf, plain[1] * np.sqrt(21 / 20)], rtol=1e-6)
    fixed = line().fit(DATA, [0, 0], fixed={"b": 1}, errors="sandwich")
    assert_allclose(errors(fixed) ** 2, [*sandwich(X[:, None], fixed.residuals)[0], 0])
    assert np.isnan(line().fit(DATA, [0, 0], bounds={"a": (0, 1)}, errors="sandwich").stderr["a"])
    assert np.isnan(errors(line().fit({"x": [0, 1], "y": [1, 3]}, [0, 0], errors="sandwich"))).all()
    gap = line().fit({name: np.append(own, np.nan) for name, own in DATA.items()}, nan_policy="omit", errors="sandwich")
    assert_allclose(errors(gap), plain)
    tied = line().fit(DATA, [0, 0], errors="sandwich", priors={"a": (2, 1e-5)})
    assert_allclose(tied.stderr["a"], 1e-5, rtol=1e-4)


def test_frames_and_cubes_pass_them_on():
    y, means = DATA["y"] + np.array([[0], [1.0]]) * np.cos(X), np.array([1.8, 2.2])
    options = {"errors": "sandwich", "sigma_x": {"x": "dx"}}
    direct = line().fit_many({"x": X, "y": y, "dx": SIGMA}, [1, 0], priors={"a": (means, 0.1)}, **options).to_pandas()
    frame = pd.DataFrame({"g": np.repeat(["p", "q"], 23), "x": np.tile(X, 2), "y": y.ravel(), "dx": np.tile(SIGMA, 2)})
    found = qlm.pandas.fit(line(), frame, "g", [1, 0], priors={"a": (pd.Series(means, ["p", "q"]), 0.1)}, **options)
    cube = xr.Dataset({"y": (("g", "x"), y), "dx": ("x", SIGMA)}, {"x": X}).chunk(g=1)
    lazy = qlm.xarray.fit(line(), cube, "x", [1, 0], priors={"a": (xr.DataArray(means, dims="g"), 0.1)}, **options)
    for name in ("a", "a_stderr"):
        assert_array_equal([found[name], lazy[name]], [direct[name]] * 2)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"priors": (1, 2)}, "priors must be a dict"),
        ({"priors": {"A": (1, 2)}}, "did you mean 'a'"),
        ({"priors": {"a": 1}}, "must be a pair"),
        ({"priors": {"a": (1, None)}}, "must be a pair"),
        ({"priors": {"a": (np.nan, 1)}}, "not finite"),
        ({"priors": {"a": (1, 0)}}, "must be positive, not 0; `fixed`"),
        ({"errors": "robust"}, "errors must be one of 'standard', 'sandwich'"),
        ({"errors": "sandwich", "data_covariance": np.eye(23)}, "rules out data_covariance"),
        ({"errors": "sandwich", "shared": "a"}, "does not work with shared parameters"),
    ],
)
def test_mistakes_are_named(options, words):
    with pytest.raises(qlm.DataError, match=words):
        (line().fit_many if "shared" in options else line().fit)(DATA, [0, 0], **options)
