"""Weights, bounds, losses, complex data and shared parameters, against SciPy."""

import numpy as np
import pytest
import sympy as sp
from common import TRUTH, both_ways, curve, curve_slopes, errors, fitter, line, noisy_decay, offset_decay, tight
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

import qlm_codegen as qlm
from qlm_codegen.model import shapes as models

DATA = noisy_decay()
X, START = DATA["x"], [3, 0.5, 0.5]
SIGMA = 0.05 + X / 50
OUTLIERS = DATA | {"y": DATA["y"] + 3 * (np.arange(40) % 9 == 4)}


def errors_of(result, dof=None):
    variance = 1 if dof is None else 2 * result.cost / dof
    return np.sqrt(np.diag(np.linalg.inv(result.jac.T @ result.jac)) * variance)


@pytest.mark.parametrize("absolute", [False, True])
@pytest.mark.parametrize("omitted", [[], [3, 17]])
def test_correlated_errors(absolute, omitted):
    covariance = np.outer(SIGMA, SIGMA) * np.exp(-abs(X - X[:, None]))
    kept = ~np.isin(np.arange(40), omitted)
    values, expected = optimize.curve_fit(
        curve, X[kept], DATA["y"][kept], START, covariance[kept][:, kept], absolute, jac=curve_slopes, ftol=1e-15
    )
    data = DATA | {"y": np.where(kept, DATA["y"], np.nan)}
    options = {"data_covariance": covariance, "absolute_sigma": absolute, "nan_policy": "omit"}
    for fit in [*both_ways(offset_decay(), data, START, **options), offset_decay().fit(data, **options)]:
        assert_allclose(fit.values, values, rtol=1e-6)
        assert_allclose(fit.covariance, expected, rtol=1e-5)


@pytest.mark.parametrize("loss", ["linear", "huber", "soft_l1", "cauchy"])
@pytest.mark.parametrize("highest", [np.inf, 0.6])
def test_losses_with_weights_and_bounds(loss, highest):
    limits = (-np.inf, [np.inf, highest, np.inf])
    expected = tight(lambda p: (curve(X, *p) - OUTLIERS["y"]) / SIGMA, START, loss=loss, f_scale=1.5, bounds=limits)
    options = {"sigma": SIGMA, "loss": loss, "loss_scale": 1.5, "bounds": {"k": (None, highest)}}
    for fit in both_ways(offset_decay(), OUTLIERS, START, **options):
        assert fit.success
        assert_allclose(fit.values, expected.x, rtol=1e-6)
        assert_allclose([fit.cost, fit.sse], [2 * expected.cost, np.sum(expected.fun**2)], rtol=1e-6)
        if highest == np.inf:
            assert_allclose(errors(fit), errors_of(expected, 37), rtol=1e-5)


def test_random_boxes_give_the_constrained_minimum():
    rng = np.random.default_rng(1)
    lower = TRUTH * rng.uniform(0.5, 1.3, (60, 3))
    upper = lower * rng.uniform(1.01, 1.8, (60, 3))
    starts = np.where(rng.random((60, 3)) < 0.5, lower, upper)
    fits = offset_decay().fit_many(DATA, starts, bounds=dict(zip("akc", zip(lower.T, upper.T))))
    expected = [tight(lambda p: curve(X, *p) - DATA["y"], (a + b) / 2, bounds=(a, b)).x for a, b in zip(lower, upper)]
    assert fits.success.all()
    assert_allclose(fits.values, expected, rtol=1e-6)


def deviances(mean, counts):
    return np.sign(mean - counts) * np.sqrt(2 * special.kl_div(counts, mean))


@pytest.mark.parametrize(("dtype", "rtol"), [("float64", 1e-6), ("float32", 1e-3)])
def test_poisson(dtype, rtol):
    counts = np.random.default_rng(2).poisson(curve(X, 30, 0.7, 1))
    assert 0 in counts
    expected = tight(lambda p: deviances(curve(X, *p), counts), [30, 0.7, 1])
    slopes = curve_slopes(X, *expected.x) / np.sqrt(curve(X, *expected.x))[:, None]
    for start in (START, None):
        for fit in both_ways(offset_decay(dtype), {"x": X, "y": counts}, start, loss="poisson"):
            assert fit.success
            assert_allclose([*fit.values, fit.cost], [*expected.x, 2 * expected.cost], rtol=rtol)
            assert_allclose(fit.covariance, np.linalg.inv(slopes.T @ slopes), rtol=10 * rtol)


@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_poisson_with_no_background(dtype):
    """Where an expected count nears 0, Fisher's information is huge and can pass for convergence."""
    counts = np.random.default_rng(2).poisson(curve(X, 10, 1.5, 0), (200, 40))
    free, bounded = (
        offset_decay(dtype).fit_many({"x": X, "y": counts}, START, loss="poisson", bounds=bounds)
        for bounds in (None, {"c": (0, None)})
    )
    assert bounded.success.all()
    assert free.success.mean() > 0.9
    assert (free.cost <= bounded.cost + 0.01)[free.success].all()
    for y, cost in zip(counts[:10], bounded.cost):
        expected = tight(lambda p, y=y: deviances(curve(X, *p), y), [10, 1.5, 0.01], bounds=(0, np.inf))
        assert cost <= 2 * expected.cost * (1 + 1e-5)


def test_complex_data():
    f, rng = np.geomspace(1, 1e4, 30), np.random.default_rng(3)

    def circuit(p):
        return p[0] + p[1] / (1 + 1j * f * p[2])

    z = circuit([20, 100, 0.01]) + rng.normal(size=30) + 1j * rng.normal(size=30)
    compiled = fitter("z ~ r0 + r1/(1 + 1j*f*tau)", "r0 r1 tau")
    for sigma, (real, imaginary) in ((abs(z), (abs(z), abs(z))), (1 + 3j, (1, 3))):
        expected = tight(
            lambda p, s=real, t=imaginary: np.r_[(circuit(p) - z).real / s, (circuit(p) - z).imag / t], [10, 50, 0.1]
        )
        for fit in both_ways(compiled, {"f": f, "z": z}, [10, 50, 0.1], sigma=sigma):
            assert_allclose(fit.values, expected.x, rtol=1e-6)
            assert_allclose(errors(fit), errors_of(expected, 57), rtol=1e-5)
            assert_allclose(fit.predict({"f": f}), circuit(fit.values))


def series(count=6):
    rng = np.random.default_rng(4)
    heights, offsets = rng.uniform(2, 8, (2, count, 1))
    return {"x": X, "y": curve(X, heights, 0.7, offsets) + rng.normal(0, 0.1, (count, 40))}


@pytest.mark.parametrize(
    "options",
    [{}, {"fixed": {"c": 5.0}}, {"sigma": SIGMA, "absolute_sigma": True}, {"loss": "soft_l1"}, {"search": True}],
    ids=lambda options: "-".join(options),
)
def test_shared_parameters_match_one_large_fit(options):
    data, free = series(), "fixed" not in options

    def residuals(p):
        model = curve(X, p[1:7, None], p[0], p[7:, None] if free else 5.0)
        return ((model - data["y"]) / options.get("sigma", 1)).ravel()

    expected = tight(residuals, np.ones(13 if free else 7), loss=options.get("loss", "linear"))
    dof = 240 - len(expected.x)
    fits = offset_decay().fit_many(data, START, shared=["k"], **options)
    assert fits.success.all()
    assert (fits.dof == dof).all()
    assert fits.cost.sum() == pytest.approx(2 * expected.cost)
    for found, wanted in (
        (fits.params, expected.x),
        (fits.stderr, errors_of(expected, None if "sigma" in options else dof)),
    ):
        assert np.ptp(found["k"]) == 0
        assert_allclose(np.r_[found["k"][0], found["a"], found["c"][: 6 * free]], wanted, rtol=1e-5)


def test_a_bad_series_fails_alone_among_shared_ones():
    data = series()
    clean = offset_decay().fit_many(data | {"y": data["y"][1:]}, START, shared="k")
    data["y"][0, 3] = np.nan
    fits = offset_decay().fit_many(data, START, shared="k")
    assert fits.success.tolist() == [False] + [True] * 5
    assert_allclose(fits.covariance[1:], clean.covariance, rtol=1e-6)


def test_sharing_everything_is_one_fit():
    data = noisy_decay(shape=(3,))
    pooled = offset_decay().fit({"x": np.tile(X, 3), "y": data["y"].ravel()}, START, bounds={"k": (0, 0.6)})
    fit = offset_decay().fit_many(data, START, shared=["a", "k", "c"], bounds={"k": (0, 0.6)})[1]
    assert_allclose([fit.values, errors(fit)], [pooled.values, errors(pooled)], rtol=1e-6)
    assert_allclose([fit.aic, fit.reduced_chi_square], [pooled.aic, pooled.reduced_chi_square])


def test_a_shared_parameter_that_the_series_can_absorb_is_unidentifiable():
    fits = fitter("y ~ a*b*x + c", "a b c").fit_many(series(), [1, 1, 0], shared=["b"])
    assert fits.success.all()
    assert np.isfinite(errors(fits[0])).tolist() == [False, False, True]
    assert "a and b are unidentifiable" in fits.warnings[0]


def test_shared_profiles_of_a_linear_model_are_its_wald_intervals():
    fit = line().fit_many(series(), [0, 0], shared=["a"])[2]
    assert_allclose(*(list(fit.confidence_intervals(method=m).values()) for m in ("profile", "wald")), rtol=1e-6)


def test_the_library_of_models():
    t = np.linspace(0.1, 9, 12)
    normal, cauchy = stats.norm.pdf(t, 4, 0.8), stats.cauchy.pdf(t, 4, 0.8)
    pairs = [
        (models.gaussian("x", "a", 4, 0.8), 2 * normal),
        (models.lorentzian("x", "a", 4, 0.8), 2 * cauchy),
        (models.pseudo_voigt("x", "a", 4, 1.6, 0.25), 0.5 * cauchy + 1.5 * stats.norm.pdf(t, 4, 1.6 / 2.3548200450309)),
        (models.voigt("x", "a", 4, 0.8, 0.3), 2 * special.voigt_profile(t - 4, 0.8, 0.3)),
        (models.exponentially_modified_gaussian("x", "a", 4, 0.8, 2), 2 * stats.exponnorm.pdf(t, 2.5, 4, 0.8)),
        (models.exponentials("x", 1).subs({"amplitude1": 1, "tau1": sp.Symbol("a")}), np.exp(-t / 2)),
        (models.damped_sine("x", "a", 0.3, 1, 5), 2 * np.exp(-t / 5) * np.sin(0.6 * np.pi * t + 1)),
        (models.logistic4("x", "a", 7, 3, 1.5), 7 - 5 / (1 + (t / 3) ** 1.5)),
        (models.logistic5("x", "a", 7, 3, 1.5, 0.4), 7 - 5 / (1 + (t / 3) ** 1.5) ** 0.4),
        (models.michaelis_menten("x", "a", 3), 2 * t / (3 + t)),
        (models.gaussian_2d("x", 1, "a", 4, 2, 1, 2), 2 * np.exp(-((t - 4) ** 2) / 2 - 1 / 8)),
    ]
    found = qlm.compile(qlm.Model([model for model, _ in pairs], ["a"])).residuals([2], {"x": t})
    assert_allclose(found.reshape(12, -1).T, [values for _, values in pairs], rtol=1e-11)


def test_library_models_add_up_and_need_no_start():
    peaks = models.gaussian(prefix="g_") + models.voigt(prefix="v_")
    t = np.linspace(0, 20, 200)
    y = 3 * stats.norm.pdf(t, 6, 0.7) + 5 * special.voigt_profile(t - 13, 0.6, 0.9)
    fit = fitter(sp.Eq(sp.Symbol("y"), peaks), models.parameters(peaks, "x")).fit({"x": t, "y": y})
    assert_allclose(fit.values, [3, 6, 0.7, 5, 13, 0.9, 0.6], rtol=1e-6)
