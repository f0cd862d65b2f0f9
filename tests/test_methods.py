"""The published loop, its limits, and the default method."""

import numpy as np
import pytest
from common import curve, curve_slopes, fitter, noisy_decay, offset_decay, tight
from numpy.testing import assert_allclose, assert_array_equal

DATA = noisy_decay()
START = np.array([1.0, 2.5, 0.0])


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
