"""Intervals, bands and criteria."""

import lmfit
import numpy as np
import pytest
from common import NOISY, TRUTH, X, curve, curve_slopes, fitter, line, noisy_decay, offset_decay, tight
from numpy.testing import assert_allclose
from scipy import optimize, stats

import qlm_codegen as qlm
from qlm_codegen.runtime.inference.distributions import critical

DATA = noisy_decay(12, noise=0.3)


@pytest.mark.parametrize("dof", [1, 2, 3, 7, 30, 500, 5000, 5001, 10**7, np.inf])
def test_students_t(dof):
    for level in (0.01, 0.5, 0.6827, 0.95, 0.997, 0.999999):
        assert critical(level, dof) == pytest.approx(stats.t.isf((1 - level) / 2, dof), rel=1e-7)


def test_figures_match_lmfit():
    theirs = lmfit.Model(curve).fit(DATA["y"], x=DATA["x"], a=5, k=1, c=1, fit_kws={"ftol": 1e-15})
    fit = offset_decay().fit(DATA, [5, 1, 1])
    assert_allclose([fit.aic, fit.bic, fit.reduced_chi_square], [theirs.aic, theirs.bic, theirs.redchi])
    assert fit.correlation[0, 1] == pytest.approx(theirs.params["a"].correl["k"], rel=1e-4)


@pytest.mark.parametrize("absolute", [False, True])
def test_profile_intervals_end_where_the_test_rejects(absolute):
    fit = offset_decay().fit(DATA, [5, 1, 1], sigma=0.3, absolute_sigma=absolute)
    allowed = stats.chi2.ppf(0.9, 1) if absolute else fit.sse * stats.f.ppf(0.9, 1, 9) / 9
    for j, ends in enumerate(fit.confidence_intervals(0.9, "profile").values()):
        assert ends[0] < fit.values[j] < ends[1]
        for end in ends:
            rest = tight(
                lambda p, j=j, end=end: (curve(DATA["x"], *np.insert(p, j, end)) - DATA["y"]) / 0.3,
                np.delete(fit.values, j),
            )
            assert 2 * rest.cost - fit.sse == pytest.approx(allowed, rel=1e-6)


def test_a_poisson_profile_is_the_likelihood_ratio_interval():
    fit = fitter("y ~ mu", "mu").fit({"y": [0, 1, 2, 5]}, [1], loss="poisson")

    def excess(mu):
        return 2 * (4 * (mu - 2) - 8 * np.log(mu / 2)) - stats.chi2.ppf(0.95, 1)

    expected = optimize.brentq(excess, 0.1, 2), optimize.brentq(excess, 2, 9)
    assert_allclose(fit.confidence_intervals(method="profile")["mu"], expected, rtol=1e-6)


def test_profiles_stop_at_bounds_and_may_be_endless():
    fit = line().fit(NOISY, [0, 0], bounds={"a": (None, 2)})
    low, high = fit.confidence_intervals(method="profile")["a"]
    assert 0 < low < high == 2
    x = np.array([4.0, 5, 6, 8])
    saturating = fitter("y ~ v*x/(k + x)", "v k").fit({"x": x, "y": [3.9, 5.1, 5.6, 7.4]}, [10, 10])
    assert saturating.confidence_intervals(method="profile")["k"][1] == np.inf


def test_bands_and_derived_quantities():
    fit, x = offset_decay().fit(DATA, [5, 1, 1]), np.array([0.5, 3, 20])
    slopes = curve_slopes(x, *fit.values)
    variance = np.diag(slopes @ fit.covariance @ slopes.T)
    for band, extra in (("confidence", 0), ("prediction", fit.sse / 9)):
        value, low, high = fit.predict({"x": x}, band=band, level=0.8)
        assert_allclose(value, curve(x, *fit.values))
        assert_allclose([value - low, high - value], [stats.t.ppf(0.9, 9) * np.sqrt(variance + extra)] * 2)
    k, error = fit.params["k"], fit.stderr["k"]
    assert_allclose(fit.derived("log(2)/k"), [np.log(2) / k, np.log(2) / k**2 * error])
    assert fit.predict({"x": 0}) == pytest.approx(fit.params["a"] + fit.params["c"])


def test_a_weighted_prediction_band_needs_the_new_sigma():
    fit = line().fit(NOISY, [0, 0], sigma=1 + X, absolute_sigma=True)
    with pytest.raises(qlm.DataError, match="needs sigma"):
        fit.predict({"x": [0]}, band="prediction")
    value, _, high = fit.predict({"x": [0]}, band="prediction", sigma=2)
    assert high - value == pytest.approx(1.959964 * np.hypot(2, fit.stderr["b"]))


@pytest.mark.parametrize("loss", ["linear", "poisson"])
def test_intervals_cover_the_truth(loss):
    data, truth = noisy_decay(15, (10_000,)), TRUTH
    if loss == "poisson":
        truth = TRUTH * [40, 1, 20]
        data["y"] = np.random.default_rng(5).poisson(curve(data["x"], *truth), (10_000, 15))
    fits = offset_decay().fit_many(data, truth * 1.2, loss=loss)
    assert fits.success.all()
    for value, (low, high) in zip(truth, fits.confidence_intervals().values()):
        assert 0.94 < np.mean((low < value) & (value < high)) < 0.96
