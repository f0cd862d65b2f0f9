"""The published loop, its limits, the default method, and aiming q."""

import numpy as np
import pytest
from common import both_ways, curve, curve_slopes, errors, fitter, noisy_decay, offset_decay, tight
from numpy.testing import assert_allclose, assert_array_equal

import qlm_codegen as qlm

DATA = noisy_decay()
START = np.array([1.0, 2.5, 0.0])
NEAR = np.array([4.5, 0.6, 0.8])


def residuals(values):
    return curve(DATA["x"], *values) - DATA["y"]


def q_jacobian(values, q):
    columns = curve_slopes(DATA["x"], *values)
    for j, (value, own) in enumerate(zip(values, np.broadcast_to(q, 3))):
        if value != 0 and own != 1:
            moved = np.where(np.arange(3) == j, own * value, values)
            columns[:, j] = (residuals(values) - residuals(moved)) / ((1 - own) * value)
    return columns


def published(values, q, damping, increase, decrease, steps):
    rows = [(*values, damping)]
    for _ in range(steps):
        f, jacobian = residuals(values), q_jacobian(values, q)
        trial = values - np.linalg.solve(jacobian.T @ jacobian + damping * np.eye(3), jacobian.T @ f)
        if np.sum(residuals(trial) ** 2) < f @ f:
            values, damping = trial, damping * decrease
        else:
            damping *= increase
        rows.append((*values, damping))
    return np.array(rows)


def traced(method, **options):
    return offset_decay().fit(DATA, START, method=method, trace=True, **options).trace


@pytest.mark.parametrize("q", [0.5, 0.9, 1, 1.5, [0.8, 0.95, 1]], ids=str)
def test_paper_gives_the_published_iterates(q):
    trace = traced("paper", q=q, damping=0.01, increase=3, decrease=0.4, max_iterations=9)
    expected = published(START, q, 0.01, 3, 0.4, 9)
    assert (expected[1:, 0] == expected[:-1, 0]).any(), "a step should be rejected"
    assert_allclose(np.column_stack([trace.values, trace.damping]), expected, rtol=1e-8)
    assert_allclose(trace.sse, [np.sum(residuals(row) ** 2) for row in trace.values])
    assert_array_equal(trace.q, np.broadcast_to(q, trace.q.shape))


def test_as_q_goes_to_one_it_is_levenberg_marquardt():
    classical = published(START, 1, 1, 10, 0.1, 5)[:, :3]
    gaps = [
        abs(traced("paper", q=1 - gap, damping=1, max_iterations=5).values - classical).max()
        for gap in (1e-3, 1e-6, 1e-9)
    ]
    assert_allclose(np.diff(np.log10(gaps)), -3, atol=0.1)


def test_without_damping_it_is_q_gauss_newton():
    start = np.array([4, 0.6, 0.8])
    step = np.linalg.lstsq(q_jacobian(start, 0.8), -residuals(start), rcond=None)[0]
    for options in ({"method": "paper", "damping": 1e-13}, {"method": "gauss-newton"}):
        assert_allclose(offset_decay().fit(DATA, start, q=0.8, max_iterations=1, **options).values, start + step)


def test_with_endless_damping_it_is_q_steepest_descent():
    downhill = -q_jacobian(START, 0.8).T @ residuals(START)
    for trace in (traced("paper", q=0.8, damping=1e8, max_iterations=1), traced("steepest-descent", q=0.8)):
        step = next(row for row in trace.values - START if row.any())
        assert_allclose(step / np.linalg.norm(step), downhill / np.linalg.norm(downhill), rtol=1e-5)


@pytest.mark.parametrize("method", ["adaptive", "paper", "gauss-newton", "steepest-descent"])
def test_every_method_finds_the_minimum(method):
    fit = offset_decay().fit(DATA, [4, 0.6, 0.8], method=method, max_iterations=100_000)
    assert fit.success
    assert_allclose(fit.values, tight(residuals, START).x, rtol=1e-6)


def test_the_default_ends_at_q_of_one_and_the_paper_warns():
    fit = offset_decay().fit(DATA, START, q=0.5, trace=True)
    assert fit.trace.q[[0, -1]].tolist() == [[0.5] * 3, [1] * 3]
    assert not fit.warnings
    assert_allclose(fit.values, tight(residuals, START).x, rtol=1e-7)
    assert "q other than 1" in offset_decay().fit(DATA, START, q=0.5, method="paper").warnings[0]


def test_the_ways_of_stopping():
    limited = offset_decay().fit(DATA, START, max_iterations=2)
    assert (limited.success, limited.status, limited.iterations) == (False, "max_iterations", 2)
    sums = traced("paper", sse_tolerance=5).sse
    assert sums[-1] <= 5 < sums[-2]
    loose, strict = (offset_decay().fit(DATA, START, tolerance=tolerance) for tolerance in (1e-3, None))
    assert loose.iterations < strict.iterations
    assert loose.sse == pytest.approx(strict.sse, rel=2e-3)


def test_the_q_probe_stays_inside_the_bounds():
    x = np.array([1.0, 4, 9])
    fit = fitter("y ~ sqrt(x - c)", "c").fit({"x": x, "y": np.sqrt(x - 0.9)}, [0.8], q=2, bounds={"c": (None, 0.99)})
    assert fit.params["c"] == pytest.approx(0.9)


def aimed(values):
    """The Gauss-Newton step, and the same with each column the secant over its part of that step."""
    f = residuals(values)
    plain = np.linalg.lstsq(q_jacobian(values, 1), -f, rcond=None)[0]
    secants = np.column_stack([residuals(values + move) - f for move in np.diag(plain)]) / plain
    return plain, np.linalg.lstsq(secants, -f, rcond=None)[0]


@pytest.mark.parametrize("start", [NEAR, [4.5, 0.6, 0], [4.5, 0.6, -0.5]], ids=["dilated", "from 0", "across 0"])
def test_auto_aims_q_at_each_step(start):
    fit = offset_decay().fit(DATA, start, q="auto", trace=True)
    for before, after, q in zip(fit.trace.values[:2], fit.trace.values[1:], fit.trace.q):
        plain, step = aimed(before)
        assert_allclose(after - before, step, rtol=1e-7)
        assert_allclose(q, [1 + d / x if x * (x + d) > 0 else 1 for x, d in zip(before, plain)], rtol=1e-9)
    assert fit.trace.q[-1].tolist() == [1] * 3
    assert_allclose(offset_decay().fit_many(DATA, start, q="auto", max_iterations=1).values, fit.trace.values[1])


def test_one_aimed_step_crosses_rosenbrocks_valley():
    """x1's step is exact, and the secant of x1**2 over it then makes x2's so."""
    rosenbrock = fitter(["10*(x2 - x1**2)", "1 - x1"], "x1 x2")
    plain, fit = (rosenbrock.fit(None, [0.95, 1.04], q=q, trace=True) for q in (1, "auto"))
    assert fit.trace.sse[1] < 1e-25 and plain.trace.sse[1] > 1e-4


def test_an_aimed_step_that_strays_or_a_damped_one_stays_plain():
    steep = fitter(["exp(x) - exp(5)"], "x")
    assert steep.fit(None, [3.9], q="auto", trace=True).trace.q[0] == 1  # the secant would cut the step to a third
    assert steep.fit(None, [4.8], q="auto", trace=True).trace.q[0] > 1
    trace = offset_decay().fit(DATA, START, q="auto", trace=True).trace
    assert (trace.damping > 0).any() and (trace.q[trace.damping > 0] == 1).all()


def test_aiming_saves_iterations_and_gives_the_same_bits_in_any_batch():
    data, rng = noisy_decay(shape=(200,)), np.random.default_rng(1)
    starts = NEAR * rng.uniform(0.9, 1.1, (200, 3))
    starts[::5] = rng.uniform(-1, 5, (40, 3))  # these are damped, corrected or doubtful while their neighbours aim
    plain, fits = (offset_decay().fit_many(data, starts, q=q, threads=1) for q in (1, "auto"))
    near = np.arange(200) % 5 > 0
    assert fits.iterations[near].mean() < 0.95 * plain.iterations[near].mean()
    assert_allclose(fits.values[near], plain.values[near], rtol=1e-6)
    for rows in (rng.permutation(200), [7], [10]):
        again = offset_decay().fit_many(data | {"y": data["y"][rows]}, starts[rows], q="auto", threads=2)
        assert_array_equal(again.values, fits.values[rows])
        assert_array_equal(again.iterations, fits.iterations[rows])


@pytest.mark.parametrize("dtype", ["float64", "float32"])
@pytest.mark.parametrize("loss", ["linear", "huber", "soft_l1", "cauchy"])
def test_an_aimed_fit_has_scipys_minimum_and_ordinary_errors(loss, dtype):
    options, rtol = {"loss": loss, "loss_scale": 0.15}, 1e-6 if dtype == "float64" else 2e-3
    plain = offset_decay(dtype).fit(DATA, NEAR, **options)
    for fit in both_ways(offset_decay(dtype), DATA, NEAR, q="auto", **options):
        assert fit.success and not fit.warnings
        assert_allclose(fit.values, tight(residuals, NEAR, loss=loss, f_scale=0.15).x, rtol=rtol)
        assert_allclose(errors(fit), errors(plain), rtol=10 * rtol)


def test_an_aimed_fit_of_counts_has_a_score_of_zero():
    counts = np.random.default_rng(0).poisson(20 * curve(DATA["x"], *NEAR))
    for fit in both_ways(offset_decay(), DATA | {"y": counts}, [100, 0.7, 15], q="auto", loss="poisson"):
        score = (1 - counts / curve(DATA["x"], *fit.values)) @ curve_slopes(DATA["x"], *fit.values)
        assert_allclose(score * errors(fit), 0, atol=1e-6)


def test_aiming_keeps_to_bounds_and_fixed_values():
    plain, step = (NEAR[1] + move[1] for move in aimed(NEAR))
    assert plain < step
    for most in (0.65, (plain + step) / 2):  # it cuts the plain step, or only the aimed one
        trace = offset_decay().fit(DATA, NEAR, q="auto", bounds={"k": (0, most)}, trace=True).trace
        assert trace.values[:, 1].max() <= most and (trace.q[0] == 1).all()
        expected = tight(residuals, NEAR, bounds=([-np.inf, 0, -np.inf], [np.inf, most, np.inf])).x
        assert_allclose(trace.values[-1], expected, rtol=1e-6)
    trace = offset_decay().fit(DATA, NEAR, q="auto", fixed={"c": 1}, trace=True).trace
    assert (trace.q[:, 2] == 1).all() and (trace.q[0, :2] != 1).all()
    assert_allclose(trace.values[-1], [*tight(lambda p: residuals([*p, 1]), NEAR[:2]).x, 1], rtol=1e-6)


def test_long_series_and_correlated_errors_are_aimed_too():
    repeated = {name: np.tile(column, 2000) for name, column in DATA.items()}
    trace = offset_decay().fit(repeated, NEAR, q="auto", trace=True).trace
    assert_allclose(trace.values[1] - NEAR, aimed(NEAR)[1], rtol=1e-7)
    one, two = (offset_decay().fit(repeated, NEAR, q="auto", threads=threads) for threads in (1, 2))
    assert_array_equal(one.values, two.values)
    assert_allclose(one.values, tight(residuals, NEAR).x, rtol=1e-6)

    covariance = 0.5 ** abs(np.subtract.outer(range(40), range(40)))
    fit, root = (
        offset_decay().fit(DATA, NEAR, q="auto", data_covariance=covariance, trace=True),
        np.linalg.cholesky(covariance),
    )
    assert (fit.trace.q[0] != 1).all()
    assert_allclose(fit.values, tight(lambda p: np.linalg.solve(root, residuals(p)), NEAR).x, rtol=1e-6)


def test_aiming_follows_a_search_and_hides_no_failure():
    assert_allclose(offset_decay().fit(DATA, q="auto").values, tight(residuals, NEAR).x, rtol=1e-6)
    spike = {"x": np.arange(4.0), "y": np.array([5, -0.1, 0.1, 0])}
    for fit in both_ways(fitter("y ~ a*exp(-k*x)", "a k"), spike, [1, 1], q="auto"):
        assert not fit.success


def test_where_auto_is_refused():
    for method in ("paper", "gauss-newton", "steepest-descent"):
        with pytest.raises(qlm.DataError, match="needs method='adaptive'"):
            offset_decay().fit(DATA, NEAR, q="auto", method=method)
    with pytest.raises(qlm.DataError, match="a Jacobian needs numbers"):
        offset_decay().jacobian(NEAR, DATA, q="auto")
    with pytest.raises(qlm.DataError, match="shared parameters"):
        offset_decay().fit_many(noisy_decay(shape=(2,)), NEAR, q="auto", shared="k")
    with pytest.raises(qlm.DataError, match="'auto' for all the parameters"):
        offset_decay().fit(DATA, NEAR, q={"k": "auto"})
    with pytest.raises(qlm.DataError, match="no option 'aim_q'"):
        offset_decay().fit(DATA, NEAR, aim_q=True)
