"""Errors in x, against ODRPACK and against the whole problem with every point's move as an unknown."""

import pickle

import numpy as np
import pytest
from common import TRUTH, both_ways, curve, errors, fitter, line, offset_decay, tight
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import erf, lambertw

import qlm_codegen as qlm

SX, SY = 0.08, 0.05
ERRORS = {"sigma": SY, "sigma_x": {"x": SX}}


def measured(f=curve, truth=TRUTH, points=30, shape=(), seed=0, span=(0.5, 8)):
    random, x = np.random.default_rng(seed), np.linspace(*span, points)
    return {"x": x + random.normal(0, SX, (*shape, points)), "y": f(x, *truth) + random.normal(0, SY, (*shape, points))}


def check_whole(fit, misfit, given, sigma_x, tolerance=1e-4):
    """`misfit(values, *columns)` gives weighted residuals. SciPy stays at our answer, with the same errors."""
    assert fit.success, fit.message
    n, spread = len(fit.values), np.array([np.broadcast_to(sigma_x[name], len(given[name])) for name in sigma_x])
    given, found = (np.array([each[name] for name in sigma_x], float) for each in (given, fit.adjusted))

    def whole(unknowns):
        moves = unknowns[n:].reshape(given.shape)
        return np.concatenate([np.ravel(misfit(unknowns[:n], *(given + moves * spread))), moves.ravel()])

    truth = tight(whole, np.concatenate([fit.values * 1.0001, ((found - given) / spread).ravel()]))
    expected = np.sqrt(np.diag(np.linalg.inv(truth.jac.T @ truth.jac))[:n] * 2 * truth.cost / fit.dof)
    assert_allclose(fit.sse, 2 * truth.cost, rtol=tolerance)
    assert_allclose((fit.values - truth.x[:n]) / expected, 0, atol=30 * tolerance)
    assert_allclose(errors(fit), expected, rtol=10 * tolerance)
    assert_allclose((found - given) / spread, truth.x[n:].reshape(given.shape), atol=30 * tolerance)


@pytest.mark.parametrize("options", [{}, {"absolute_sigma": True}, {"q": 0.8}, {"q": "auto"}, {"search": True}])
def test_it_agrees_with_odrpack(options):
    odr_fit = pytest.importorskip("odrpack").odr_fit
    data, sy, sx = measured(), np.linspace(0.03, 0.1, 30), np.linspace(0.1, 0.02, 30)
    weights = {"weight_x": sx**-2, "weight_y": sy**-2, "sstol": 1e-15, "partol": 1e-14, "diff_scheme": "central"}
    truth = odr_fit(lambda x, p: curve(x, *p), data["x"], data["y"], TRUTH, **weights)
    expected = np.sqrt(np.diag(truth.cov_beta)) if "absolute_sigma" in options else truth.sd_beta
    for fit in both_ways(offset_decay(), data, [3, 1, 0], sigma=sy, sigma_x={"x": sx}, **options):
        assert fit.success and fit.dof == 27
        assert_allclose([*fit.values, fit.sse], [*truth.beta, truth.sum_square], rtol=1e-6)
        assert_allclose(errors(fit), expected, rtol=1e-4)
        assert_allclose(fit.adjusted["x"], truth.xplusd, atol=1e-6)
        assert_allclose(fit.residuals, curve(data["x"], *fit.values) - data["y"], atol=1e-12)


@pytest.mark.parametrize("ratio", [1e-6, 1, 1e9])
def test_a_line_is_demings_whichever_error_is_larger(ratio):
    data = measured(lambda x, a, b: a * x + b, (2, 1))
    (xx, xy), (_, yy) = np.cov(data["x"], data["y"])
    gap, root = yy - xx / ratio**2, np.hypot(yy - xx / ratio**2, 2 * xy / ratio)
    slope = (gap + root) / (2 * xy) if gap > 0 else 2 * xy / ratio**2 / (root - gap)
    for fit in both_ways(line(), data, [1, 0], sigma_x={"x": ratio}):
        assert fit.success
        assert_allclose(fit.values, [slope, data["y"].mean() - slope * data["x"].mean()], rtol=1e-7)


def test_exact_columns_give_the_ordinary_fit_and_exact_data_its_truth():
    data, plain = measured(), offset_decay().fit(measured(), TRUTH, sigma=SY)
    for sigma_x in ({"x": 0}, {}, {"x": None}):
        fit = offset_decay().fit(data, TRUTH, sigma=SY, sigma_x=sigma_x)
        assert_allclose([*fit.values, *errors(fit)], [*plain.values, *errors(plain)], rtol=1e-7)
    assert plain.adjusted == {}
    fit = offset_decay().fit(data | {"y": curve(data["x"], *TRUTH)}, [3, 1, 0], **ERRORS)
    assert fit.success
    assert_allclose(fit.values, TRUTH, rtol=1e-10)


KNOTS = {"xs": np.array([0.0, 2, 3, 5, 9]), "ys": np.array([0.0, 1, 3, 3.5, 6])}
KINDS = {
    "y ~ a*integral(exp(-(k*u)^2), u, 0, x) + c": lambda x, a, k, c: a * erf(k * x) * np.sqrt(np.pi) / 2 / k + c,
    "y ~ a*solve(u*exp(u) - k*x, u, 1) + c": lambda x, a, k, c: a * lambertw(k * x).real + c,
    "y ~ a*exp(-(k*(x - 4))^2) + c": lambda x, a, k, c: a * np.exp(-((k * (x - 4)) ** 2)) + c,
}


@pytest.mark.parametrize("formula", KINDS)
def test_integrals_roots_and_the_top_of_a_peak(formula):
    f, data = KINDS[formula], measured(KINDS[formula])
    for fit in both_ways(fitter(formula, "a k c"), data, TRUTH * 1.1, **ERRORS):
        check_whole(fit, lambda p, x, y=data["y"]: (f(x, *p) - y) / SY, data, {"x": SX})


def test_points_come_to_rest_on_the_kinks_of_a_table():
    def f(x, a, b):
        return a * np.interp(x, *KNOTS.values()) + b

    data = measured(f, (2, 1))
    data["x"][[6, 10]], data["y"][[6, 10]] = [2.36, 2.7], [2.925, 7.075]
    fit = fitter("y ~ a*interp(x, xs, ys) + b", "a b").fit(data | KNOTS, [1.8, 0.8], **ERRORS)
    grid = np.union1d(np.linspace(0, 9, 90001), KNOTS["xs"])[:, None]

    def cost(values):
        return (((grid - data["x"]) / SX) ** 2 + ((f(grid, *values) - data["y"]) / SY) ** 2).min(axis=0).sum()

    assert fit.success
    assert_allclose(fit.adjusted["x"][[6, 10]], [2, 3], atol=1e-7)
    assert_allclose(fit.sse, cost(fit.values), rtol=1e-5)
    assert all(cost(fit.values + 0.1 * errors(fit) * way) > fit.sse for way in [*np.eye(2), *-np.eye(2)])


def test_two_uncertain_columns_and_two_outputs_with_gaps():
    random, (x, z) = np.random.default_rng(1), (np.linspace(1, 4, 15), 2 + np.cos(np.arange(15)))

    def f(p, x, z):
        return np.column_stack([p[0] * x * z, p[1] * np.sqrt(x) + p[0] / z])

    y = f([2, 3], x, z) + random.normal(0, [0.1, 0.02], (15, 2))
    y[3, 0] = y[7, 1] = np.nan
    data = {"x": x + random.normal(0, 0.05, 15), "z": z + random.normal(0, 0.02, 15), "u": y[:, 0], "v": y[:, 1]}
    options = {"sigma": {"u": 0.1, "v": 0.02}, "sigma_x": {"z": 0.02, "x": 0.05}, "nan_policy": "omit-each"}
    for fit in both_ways(fitter("u ~ a*x*z; v ~ b*sqrt(x) + a/z", "a b"), data, [1, 1], **options):
        assert fit.dof == 26
        check_whole(fit, lambda p, x, z: np.nan_to_num((f(p, x, z) - y) / [0.1, 0.02]), data, {"x": 0.05, "z": 0.02})


@pytest.mark.parametrize(("noise", "start"), [(0.3, [0, 0, 1]), (0.3, None), (0, [0, 0, 1])])
def test_an_implicit_circle_is_the_geometric_one(noise, start):
    turn = np.linspace(0, 4, 21)
    x, y = np.array([1 + 3 * np.cos(turn), 3 * np.sin(turn) - 2]) + np.random.default_rng(2).normal(0, noise, (2, 21))
    truth = tight(lambda p: np.hypot(x - p[0], y - p[1]) - p[2], [1, -2, 3])
    circle = fitter("(x - a)^2 + (y - b)^2 - r^2", "a b r")
    for fit in both_ways(circle, {"x": x, "y": y}, start, sigma_x={"x": 1, "y": 1}, bounds={"r": (0, None)}):
        assert fit.success
        assert_allclose([*fit.values, fit.sse], [*truth.x, 2 * truth.cost], atol=1e-7)
        assert_allclose(errors(fit) ** 2, np.diag(np.linalg.inv(truth.jac.T @ truth.jac)) * fit.sse / 18, 1e-5, 1e-20)
        assert_allclose(circle.residuals(fit.values, fit.adjusted), 0, atol=1e-7)
    assert fit.plot().axes[0].get_ylabel() == "y"
    lost = circle.fit({"x": x, "y": y}, [1, -2, 1], sigma_x={"x": 0, "y": 1})
    assert lost.status == "not_finite" and "No nearest place on the curve is found for row" in lost.message


def test_bounds_fixed_values_priors_and_a_robust_loss():
    data = measured(lambda x, a, b: a * x + b, (2, 1))
    data["y"][5] += 3

    def distances(a, b):
        return (a * data["x"] + b - data["y"]) / np.hypot(SY, a * SX)

    for options, expected in [
        ({"loss": "soft_l1"}, tight(lambda p: distances(*p), [2, 1], loss="soft_l1").x),
        ({"fixed": {"b": 1}}, [*tight(lambda p: distances(*p, 1), [2]).x, 1]),
        ({"bounds": {"a": (None, 1.9)}}, [1.9, *tight(lambda p: distances(1.9, *p), [1]).x]),
        ({"priors": {"b": (0.5, 0.1)}}, tight(lambda p: [*distances(*p), (p[1] - 0.5) / 0.1], [2, 1]).x),
    ]:
        for fit in both_ways(line(), data, [1, 1], **ERRORS, **options):
            assert fit.success
            assert_allclose(fit.values, expected, rtol=1e-6)


def test_a_batch_and_its_bad_series():
    data, sx = measured(shape=(3, 7)), np.full((3, 7, 30), SX)
    sx[0, 1, 4], sx[0, 2, 5] = -1, np.nan
    fits = offset_decay().fit_many(data, TRUTH, sigma=SY, sigma_x={"x": sx}, threads=2)
    assert list(fits.status[0, :4]) == ["converged", "bad_data", "bad_data", "converged"]
    assert "sigma_x of 'x' must be finite and at least 0, but is not at row 4" in fits[0, 1].message
    assert "sigma_x of 'x' is NaN at row 5" in fits[0, 2].message
    own = {name: column[2, 3] for name, column in data.items()}
    assert_array_equal(fits.values[2, 3], offset_decay().fit_many(own, TRUTH, **ERRORS).values)
    assert fits.adjusted["x"].shape == (3, 7, 30) and np.isnan(fits.adjusted["x"][0, 1]).all()
    assert_allclose(fits[2, 1:].adjusted["x"][2], offset_decay().fit(own, TRUTH, **ERRORS).adjusted["x"], rtol=1e-7)
    omitted = offset_decay().fit_many(data, sigma=SY, sigma_x={"x": sx}, nan_policy="omit")[0, 2]
    assert omitted.success and omitted.points == 29
    assert np.flatnonzero(np.isnan(omitted.adjusted["x"])).tolist() == [5]


def test_pooled_series_are_one_long_fit():
    data = measured(shape=(2200,))
    pooled = offset_decay().fit_many(data, TRUTH, shared=["a", "k", "c"], **ERRORS)[0]
    long = offset_decay().fit(data, [3, 1, 0], **ERRORS)
    assert pooled.success and long.success and long.points > 65536
    assert_allclose([*pooled.values, *errors(pooled)], [*long.values, *errors(long)], rtol=1e-6)
    assert_allclose(long.adjusted["x"][:30], pooled.adjusted["x"], rtol=1e-6)


def test_float32():
    data = measured()
    fit = offset_decay("float32").fit(data, [3, 1, 0], **ERRORS)
    check_whole(fit, lambda p, x: (curve(x, *p) - data["y"]) / SY, data, {"x": SX}, 1e-3)


def test_every_way_to_give_them_and_all_that_follows():
    data = measured() | {"dx": np.full(30, SX), "dy": np.full(30, SY)}
    quick = offset_decay().fit(data, TRUTH, sigma="dy", sigma_x={"x": "dx"})
    listed = offset_decay().fit(data, TRUTH, sigma=[SY] * 30, sigma_x={"x": [SX] * 30})
    for fit in (quick, pickle.loads(pickle.dumps(quick))):
        assert fit.to_dict() == listed.to_dict() and fit.to_dict()["sigma_x"] == ["x"]
        assert_array_equal(fit.adjusted["x"], listed.adjusted["x"])
    assert_allclose(quick.predict({"x": 1.0}), curve(1, *quick.values))
    low, high = quick.confidence_intervals(method="profile")["k"]
    held = offset_decay().fit(data, TRUTH, fixed={"k": high}, **ERRORS)
    assert_allclose(held.sse / quick.sse, 1 + 2.0518305**2 / 27, rtol=1e-6)
    for samples in (quick.bootstrap(), quick.bootstrap(kind="parametric"), quick.sample(4000)):
        assert_allclose(samples.values.std(axis=0), errors(quick), rtol=0.15)
    assert quick.plot().axes[0].containers[0].has_xerr


def test_quantities_are_converted():
    u, data = pytest.importorskip("astropy.units"), measured()
    fit = offset_decay().fit(data | {"x": data["x"] * u.s}, TRUTH, sigma=SY, sigma_x={"x": 1000 * SX * u.ms})
    assert_allclose(fit.sse, offset_decay().fit(data, TRUTH, **ERRORS).sse)


@pytest.mark.parametrize(
    ("formula", "options", "words"),
    [
        ("y ~ a*x + b", {"sigma_x": 0.1}, "must be a dict"),
        ("y ~ a*x + b", {"sigma_x": {"X": 0.1}}, "did you mean 'x'"),
        ("y ~ a*x + b", {"sigma_x": {"y": 0.1}}, "give its errors as sigma"),
        ("y ~ a*x + b", {"sigma_x": {"x": -0.1}}, "at least 0, not -0.1"),
        ("y ~ a*x + b", {"sigma_x": {"x": np.linspace(-1, 1, 30)}}, "at least 0, but is not at row 0"),
        ("y ~ a*x + b", {"sigma_x": {"x": np.ones(3)}}, "there are 30 points"),
        ("y ~ a*x + b", {"sigma_x": {"x": "dx"}}, "no column 'dx'"),
        ("y ~ a*x + b", {"sigma": 0}, "sigma must be positive"),
        ("y ~ a*x + b", {"loss": "poisson"}, "sigma_x does not work with the Poisson loss"),
        ("y ~ a*x + b", {"data_covariance": np.eye(30)}, "sigma_x does not work with data_covariance"),
        ("y ~ a/(b + 1j*x)", {"loss": "huber"}, "sigma_x does not work with the huber loss"),
        ("a*x + b - y", {"sigma": np.ones(30)}, "sigma_x does not work with sigma in a model with no '~'"),
        ("y ~ convolve(a*x, b)", {}, "sigma_x does not work with a convolution"),
        ("dA/dx = -a*A; A(0) = b; y ~ A", {}, "sigma_x does not work with differential equations"),
    ],
)
def test_what_cannot_work_is_refused_by_name(formula, options, words):
    with pytest.raises(qlm.DataError, match=words):
        qlm._compile._fitter(qlm.Model(formula, "a b"), "float64").fit(
            measured(), [1, 1], **{"sigma_x": {"x": SX}} | options
        )
