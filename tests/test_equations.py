"""Differential equations against SciPy: values, slopes, fits, and all that is done with a fit."""

import numpy as np
import pytest
from common import both_ways, check_fit, errors, fitter, tight
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import t as student
from solutions import CASES

import qlm_codegen as qlm

# In these two, a lag and an amount have one effect.
REDUNDANT = {"daily": ["dose", "lag"], "harvest": ["share", "when", "t0", "n0"]}


def posed(name, dtype="float64"):
    case = CASES[name]
    return case, fitter(case.formula, list(case.values), dtype), np.array(list(case.values.values()), float)


@pytest.mark.parametrize("name", CASES)
def test_values_slopes_and_q_slopes_meet_their_definitions(name):
    case, compiled, values = posed(name)
    data = case.noisy()
    residuals = case.residuals(data)

    def check(q, low, high, allowed):
        rises = [residuals(values + high * move) - residuals(values + low * move) for move in np.diag(values)]
        expected = np.transpose(rises) / ((high - low) * values)
        assert_allclose((compiled.jacobian(values, data, q) - expected) / abs(expected).max(axis=0), 0, atol=allowed)

    assert_allclose(compiled.residuals(values, data), residuals(values), atol=5e-7 * abs(case.at(values)).max())
    for q in (0.5, 1.2):  # These move doses and switches past rows.
        check(q, q - 1, 0, 2e-5)
    for q in (1, 1 - 1e-8, 1 - 1e-13):
        check(q, -1e-5, 1e-5, 3e-5)


@pytest.mark.parametrize("name", [name for name in CASES if name not in REDUNDANT])
def test_a_fit_and_its_errors_are_those_of_scipy(name):
    case, compiled, values = posed(name)
    data = case.noisy(0.002)
    one, batched = both_ways(compiled, data, values * 1.05)
    check_fit(one, case.residuals(data))
    for other in (batched, compiled.fit(data, values * 1.05, q=0.9), compiled.fit(data, values * 1.05, q="auto")):
        assert other.success
        assert_allclose((other.values - one.values) / errors(one), 0, atol=5e-3)


@pytest.mark.parametrize("name", REDUNDANT)
def test_a_redundancy_that_holds_only_to_rtol_is_still_named(name):
    case, compiled, values = posed(name)
    fit = compiled.fit(case.noisy(), values * 1.02)
    assert [name for name, error in fit.stderr.items() if np.isinf(error)] == REDUNDANT[name]
    assert fit.sse <= np.sum(case.residuals(case.noisy())(values) ** 2)


@pytest.mark.parametrize("name", ["predator_prey", "binding", "oral"])
def test_a_series_gives_the_same_bits_in_any_batch(name):
    case, compiled, values = posed(name)
    data = case.noisy(0.002, shape=(11,))
    starts = values * np.random.default_rng(0).uniform(0.9, 1.1, (11, len(values)))
    starts[4, 0] *= 1e-9 if name == "binding" else 1  # So one lane is less stiff than the rest.
    whole = compiled.fit_many(data, starts, threads=1)
    part = compiled.fit_many(data | {key: data[key][6:9] for key in case.observed}, starts[6:9])
    assert part.success.all()
    assert_array_equal(part.values, whole.values[6:9])


@pytest.mark.parametrize("name", ["predator_prey", "oral", "robertson"])
def test_times_may_be_unsorted_and_repeated(name):
    case, compiled, values = posed(name)
    data = case.noisy()
    rows = np.random.default_rng(0).integers(len(data["t"]), size=700)
    mixed = data | {key: data[key][rows] for key in compiled.columns}
    size = abs(case.at(values)).max()
    assert_allclose(compiled.residuals(values, mixed), case.residuals(mixed)(values), atol=2e-6 * size)
    few = mixed | {key: mixed[key][:60] for key in compiled.columns}
    in_order = few | {key: few[key][np.argsort(few["t"])] for key in compiled.columns}
    for fit in both_ways(compiled, few, values):
        assert_allclose((fit.values - compiled.fit(in_order, values).values) / errors(fit), 0, atol=2e-3)


def test_each_series_of_a_batch_has_its_own_times_and_doses():
    case, compiled, values = posed("oral")
    rng = np.random.default_rng(1)
    own = [
        case._replace(
            data={"t": rng.uniform(0.1, 30, 25), "dose_time": np.array([0, 5.0 + k]), "dose": np.array([90, 40.0 * k])}
        )
        for k in range(6)
    ]
    series = [each.noisy(seed=k) for k, each in enumerate(own)]
    data = {key: np.array([each[key] for each in series]) for key in series[0]}
    data["t"][2, 20:] = data["conc"][2, 20:] = np.nan
    series[2] |= {key: series[2][key][:20] for key in ("t", "conc")}
    truths = [case.residuals(each) for each in series]
    fits = compiled.fit_many(data, values, nan_policy="omit")
    for k in (0, 2, 5):
        check_fit(fits[k], truths[k])

    pooled = compiled.fit_many(data, values, nan_policy="omit", shared=compiled.parameters)
    check_fit(pooled[3], lambda x: np.concatenate([truth(x) for truth in truths]))

    shared = compiled.fit_many(data, values, nan_policy="omit", shared=["ka", "CL", "lag"])
    start = [*shared.values[0, [0, 1, 3]], *shared.params["V"]]
    truth = tight(lambda x: np.concatenate([f([x[0], x[1], v, x[2]]) for f, v in zip(truths, x[3:])]), start)
    assert shared.success.all()
    assert_allclose(start, truth.x, rtol=1e-5)


def test_predictions_bands_and_profiles():
    case, compiled, values = posed("oral")
    data = case.noisy(0.03)
    fit, times = compiled.fit(data, values), np.array([[50, 0], [12.7, 3]])
    later = case._replace(data=case.data | {"t": times.ravel()})
    curve, low, high = fit.predict({"t": times}, band="confidence")
    assert_allclose(curve.ravel(), later.at(fit.values).ravel(), rtol=1e-8)
    assert low[0, 0] < curve[0, 0] < high[0, 0]
    regimen = {"t": np.array([5.0, 9]), "dose_time": np.array([1.0]), "dose": np.array([7.0])}
    assert_allclose(fit.predict(regimen), case._replace(data=regimen).at(fit.values).ravel(), rtol=1e-8)

    residuals = case.residuals(data)
    wanted = fit.sse * (1 + student.ppf(0.975, fit.dof) ** 2 / fit.dof)
    end = fit.confidence_intervals(method="profile")["CL"][1]
    held = tight(lambda x: residuals([x[0], end, *x[1:]]), fit.values[[0, 2, 3]])
    assert 2 * held.cost == pytest.approx(wanted, rel=1e-3)


def test_a_plot_draws_the_solution_between_the_points():
    from matplotlib.figure import Figure

    data = {"t": np.arange(8.0), "dose": np.array([5, 0, 0, np.nan, 3, 0, 0, 0])}
    compiled = fitter("dA/dt = impulses(t, t, dose) - k*A; A(0) = 0; y ~ A/V", "k V")

    def truth(t):
        return (5 * np.exp(-0.7 * t) + 3 * np.exp(-0.7 * (t - 4)) * (t >= 4)) / 2

    ax = Figure().add_subplot()
    compiled.fit(data | {"y": truth(data["t"])}, [1, 1]).plot(ax=ax)
    t, curve = next(line for line in ax.lines if line.get_label() == "fit").get_data()
    assert len(t) > 100
    assert_allclose(curve, truth(t), rtol=1e-6)


@pytest.mark.parametrize("name", ["predator_prey", "robertson"])
def test_the_search_needs_no_start(name):
    case, compiled, values = posed(name)
    data = case.noisy()
    assert compiled.fit(data).sse == pytest.approx(compiled.fit(data, values).sse, rel=1e-5)


@pytest.mark.parametrize("name", ["predator_prey", "robertson"])
def test_rtol_sets_the_accuracy_and_float32_has_its_own(name):
    case, compiled, values = posed(name)
    data, truth = case.noisy(), case.at(values)
    for rtol in (1e-4, 1e-10):
        found = compiled.fit(data, values, max_iterations=0, rtol=rtol).predict()
        assert rtol / 1000 < abs(found - truth).max() / truth.max() < 10 * rtol
    single, double = (each.fit(data, values * 1.05) for each in (posed(name, "float32")[1], compiled))
    assert single.success
    assert_allclose((single.values - double.values) / errors(double), 0, atol=0.05)


def test_a_fit_with_large_residuals_ends_though_its_full_steps_diverge():
    compiled, t = fitter("dA/dt = -k*A^2; A(0) = 1; y ~ A", "k"), np.array([0.1, 1, 10])
    curve = 1 / (1 + t)
    slope, bend = -t * curve**2, 2 * t**2 * curve**3
    # At k = 1 these leave the cost level, and bend it thirty times as much as the slopes do.
    misfit = bend - slope * (bend @ slope) / (slope @ slope)
    y = curve - misfit * 30 * (slope @ slope) / (misfit @ bend)
    fits = compiled.fit_many({"t": t, "y": y}, np.linspace(0.9, 1.1, 40)[:, None])
    assert fits.success.all()
    assert_allclose(fits.values, 1, rtol=3e-3)


def test_a_solution_that_blows_up_is_never_a_success():
    compiled, t = fitter("dA/dt = -k*A^2; A(0) = 1; y ~ A", "k"), np.linspace(0, 4, 9)
    data = {"t": t, "y": 1 / (1 - 0.24 * t)}
    assert_array_equal(np.isnan(compiled.residuals([-0.9], data)), t > 1.1)
    for fit in both_ways(compiled, data, [-0.9]):
        assert fit.status == "not_finite"
        assert "row 3" in fit.message and "blows up" in fit.message
    for fit in both_ways(compiled, data, [1]):  # Its first steps go past the pole.
        assert fit.success
        assert fit.params["k"] == pytest.approx(-0.24, rel=1e-6)


def test_rows_that_the_equations_cannot_reach_are_refused_by_name():
    case, compiled, values = posed("harvest")
    data = case.noisy()
    with pytest.raises(qlm.DataError, match="row 0 has t = 1, which is before the initial time, t0 = 1.5"):
        compiled.fit(data, case.values | {"t0": 1.5})
    for call in (compiled.fit, lambda data, values: compiled.residuals(values, data)):
        with pytest.raises(qlm.DataError, match=r"'room' .* same in all rows.* interp\(t, t, room\)"):
            call(data | {"room": np.linspace(90, 100, 12)}, values)

    case, compiled, values = posed("oral")
    data = case.noisy()
    early = data | {"t": data["t"] - 0.3}
    for call in (lambda: compiled.fit(early, values), lambda: compiled.fit(data, values).predict(early)):
        with pytest.raises(qlm.DataError, match="row 0 has t = -0.05, which is before the initial time, 0"):
            call()
    assert compiled.fit(early | {"conc": np.ma.masked_where(early["t"] < 0, data["conc"])}, values).success
    fits = compiled.fit_many(data | {"t": np.array([data["t"], early["t"]])}, values)
    assert fits.success.tolist() == [True, False]
    assert "before the initial time" in fits[1].message
    for change, words in (
        ({"dose": data["dose"][:3]}, "differ in length"),
        ({"dose_time": data["dose_time"] * [1, np.nan, 1, 1, 1]}, "'dose_time' is NaN at row 1, which has a dose"),
    ):
        with pytest.raises(qlm.DataError, match=words):
            compiled.fit(data | change, values)
    with pytest.raises(qlm.DataError, match="differ in length"):
        compiled.fit_many(data | {"dose": np.ones((2, 3))}, values)
    both = data | {"dose": data["dose"] * [[1], [np.inf]]}
    assert compiled.fit_many(both, values).status.tolist() == ["converged", "bad_data"]


def test_an_offset_and_a_calendar_do_not_blunt_the_fit():
    compiled = fitter("dA/dt = impulses(t, [when], [1]) - k*A^2; A(1.7e9) = 0; y ~ base + A", "k when base")
    t, truth = np.linspace(0.5, 12, 24), np.array([0.7, 2.2, 0])
    shift = np.array([0, 1.7e9, 1e9])
    y = (t > 2.2) / (1 + 0.7 * abs(t - 2.2)) + np.random.default_rng(0).normal(0, 0.01, 24)
    best = tight(lambda x: (t > x[1]) / (1 + x[0] * abs(t - x[1])) + x[2] - y, truth)
    starts = shift + np.array([[k, 2.3, 0.5] for k in np.geomspace(0.01, 100, 12)])
    fits = compiled.fit_many({"t": t + 1.7e9, "y": y + 1e9}, starts)
    assert fits.success.sum() >= 3  # The others end at the jumps, where the dose passes a row.
    assert_allclose(fits.sse[fits.success], 2 * best.cost, rtol=1e-3)


def test_a_rate_that_is_too_fast_to_show_gets_the_verdict_of_its_closed_form():
    solved = fitter("dG/dt = -a*G; dA/dt = a*G - k*A; G(0) = 2; A(0) = 0; y ~ A", "k a")
    closed = fitter("y ~ 2*a/(a - k)*(exp(-k*t) - exp(-a*t))", "k a")
    t = np.linspace(0.5, 12, 24)
    data = {"t": t, "y": 2 * np.exp(-0.3 * t) + np.random.default_rng(0).normal(0, 0.02, (12, 24))}
    expected = closed.fit_many(data, [0.3, 5])
    assert 0 < expected.success.sum() < 12
    assert_array_equal(solved.fit_many(data, [0.3, 5]).success, expected.success)
    # From here its effect is below the integrator's error.
    fits = solved.fit_many(data, [0.3, 1e8])
    assert (expected.sse[fits.success] > fits.sse[fits.success] * (1 - 1e-5)).all()
    assert (fits.params["a"][fits.success] < 1e6).all()


def test_two_rates_of_one_loss_are_a_success_with_a_warning():
    """The verdict tries rates of 1e17 too, where the slopes are what the integrator leaves of 0."""
    t, rng = np.linspace(0.5, 12, 24), np.random.default_rng(0)
    data = {"t": t, "y": 5 * np.exp(-0.3 * t) + rng.normal(0, 0.1, (10, 24))}
    fits = fitter("dA/dt = -(k + a)*A; A(0) = 5; y ~ A", "k a").fit_many(data, rng.uniform(0.1, 0.2, (10, 2)))
    assert fits.success.all()
    assert np.isinf(list(fits.stderr.values())).all()
