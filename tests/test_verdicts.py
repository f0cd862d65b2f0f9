"""A success is a minimum: endings that once passed for one, true minima that look doubtful, and a judged sweep."""

from collections import Counter
from typing import NamedTuple

import numpy as np
import pytest
from common import both_ways, curve, decay, errors, fitter, line, offset_decay, tight
from embedded_programs import Library
from numpy.testing import assert_allclose

import qlm_codegen as qlm
from benchmarks import judge, verdicts
from benchmarks.verdict_problems import KINDS, noisy, starts

X, ROW = np.arange(1.0, 11), np.arange(12.0)
WOBBLE = 0.05 * np.cos(2.4 * X)
GROWTH = {"x": 2010 + ROW, "y": 50 * np.exp(0.25 * ROW) * (1 + 0.03 * np.cos(2.4 * ROW))}
SIGMOID = {"x": 100 * X[:7], "y": np.array([0.01, 0.04, 0.15, 0.4, 0.72, 0.9, 0.96])}
PINNED = {"x": X[:5], "y": np.array([3, 4.8, 7.3, 8.9, 11.2])}
PLACES, FAR = np.arange(0.0, 101, 5), np.linspace(50, 250, 9)
BLANK = {"u": np.r_[0, X], "v": np.r_[0, X[::-1] ** 1.3], "y": np.r_[0, 2 * X * (X + 0.5 * X[::-1] ** 1.3) ** -0.6]}


class Hard(NamedTuple):
    formula: str
    parameters: str
    data: dict
    starts: list
    # None where there is no minimum.
    answer: list | None
    sigma: np.ndarray | None = None
    # Whether the way to the answer depends on the last digits, so that a failure may be all that can be had.
    may_fail: bool = False


HARD = {
    "growth by years": Hard(
        "y ~ a*exp(b*x)",
        "a b",
        GROWTH,
        [[np.nan, np.nan], [np.nan, 0.24], [50 * np.exp(-0.24 * 2010), 0.24], [1, 0.1]],
        [6.48688e-219, 0.25188795],
    ),
    "drowned rows": Hard("y ~ a*exp(b*x)", "a b", {"x": FAR, "y": 200 * np.exp(-0.02 * FAR)}, [[1, 1]], [200, -0.02]),
    "plateau": Hard("y ~ 1/(1 + exp(-k*(x - c)))", "c k", SIGMOID, [[400, 0.5], [1, 1]], [430.58987, 0.013236042]),
    "flight": Hard(
        "y ~ a*exp(-((x - m)/s)**2/2)",
        "a m s",
        {"x": PLACES, "y": 10 * np.exp(-(((PLACES - 52) / 12) ** 2) / 2)},
        [[5, 50, 0.3]],
        [10, 52, 12],
    ),
    "zero to the zero": Hard(
        "y ~ A*(1 - exp(-k*x))**p",
        "A k p",
        {"x": X, "y": 30 * (1 - np.exp(-0.3 * X)) ** 2},
        [[0, 0, 0]],
        [30, 0.3, 2],
        may_fail=True,
    ),
    "valley": Hard("y ~ V*x/(K + x)", "V K", {"x": X, "y": X + 0.02 * X**2}, [[10, 10]], None),
    "valley to an exact fit": Hard("y ~ V*x/(K + x)", "V K", {"x": X, "y": X}, [[10, 10]], None),
    "beyond a pole": Hard("y ~ a*x**b + c", "a b c", {"x": X, "y": 5 * X**-0.7 + 2}, [[1, 1, 1]], [5, -0.7, 2]),
    "pinned": Hard(
        "y ~ a*x + b", "a b", PINNED, [[1, 1], [0, 0], [np.nan] * 2], [2.03, 0.97], np.r_[1e-15, 1, 1, 1, 1]
    ),
    "blank row": Hard("y ~ k*u*(u + a*v)**(n - 1)", "k a n", BLANK, [[np.nan] * 3], [2, 0.5, 0.4]),
}


def check(case, success, values):
    assert success == (case.answer is not None) or (case.may_fail and not success)
    if success:
        assert_allclose(np.abs(values), np.abs(case.answer), rtol=1e-5)  # a width has either sign


@pytest.mark.parametrize("name", HARD)
def test_hard_endings(name):
    case = HARD[name]
    for start in case.starts:
        known = {key: value for key, value in zip(case.parameters.split(), start) if not np.isnan(value)}
        for fit in both_ways(fitter(case.formula, case.parameters), case.data, known, sigma=case.sigma):
            check(case, fit.success, fit.values)
            assert not (fit.success and fit.warnings)


@pytest.mark.slow
@pytest.mark.parametrize("name", HARD)
def test_hard_endings_in_plain_c(name, tmp_path):
    case = HARD[name]
    model = qlm.Model(case.formula, case.parameters)
    features = ["search"] if np.isnan(case.starts).any() else []
    whole, without_walks = (Library(model, tmp_path, features, f"-DQLM_WALKS={walks}") for walks in (1, 0))
    for start in case.starts:
        check(case, *whole.fit(case.data, start, case.sigma))
        check(case._replace(may_fail=True), *without_walks.fit(case.data, start, case.sigma))


def test_errors_stay_in_range_where_their_squares_do_not():
    centred = tight(lambda p: p[0] * np.exp(p[1] * ROW) - GROWTH["y"], [50, 0.25])
    covariance = np.linalg.inv(centred.jac.T @ centred.jac) * 2 * centred.cost / 10
    height, rate = centred.x
    slopes = np.array([1 / height, -2010])  # of log(a)
    for fit in both_ways(fitter("y ~ a*exp(b*x)", "a b"), GROWTH):
        assert_allclose(errors(fit) / [fit.params["a"], 1], [(slopes @ covariance @ slopes) ** 0.5, 0.0027127], 1e-4)
        assert_allclose(fit.correlation, [[1, -1], [-1, 1]], atol=1e-5)
        value, _, high = fit.predict({"x": 2010}, band="confidence")
        assert_allclose([value, high - value], [height, 2.228139 * covariance[0, 0] ** 0.5], rtol=1e-4)
        assert fit.derived("b")[0] == pytest.approx(rate)


def test_a_shared_rate_against_years():
    data = GROWTH | {"y": GROWTH["y"] * [[1], [3]]}
    compiled = fitter("y ~ a*exp(b*x)", "a b")
    fits = compiled.fit_many(data, [1e-208, 0.24], shared="b")
    centred = compiled.fit_many(data | {"x": ROW}, [50, 0.24], shared="b")
    assert fits.success.all()
    assert_allclose([fits.params["b"], fits.stderr["b"]], [centred.params["b"], centred.stderr["b"]], rtol=1e-5)
    assert_allclose(fits.stderr["a"] / fits.params["a"], 2019 * centred.stderr["b"], rtol=1e-2)


@pytest.mark.parametrize("start", [None, [1e20, 1.3e5], [1, 1]], ids=str)
def test_an_arrhenius_law_in_float32(start):
    kelvins = np.linspace(290, 380, 12)
    y = 1e21 * np.exp(-1.4e5 / 8.314 / kelvins) * (1 + 0.02 * np.cos(2.4 * ROW))
    expected = tight(lambda p: np.exp(p[0] - p[1] / 8.314 / kelvins) - y, [48, 1.4e5])
    error = np.sqrt(np.linalg.inv(expected.jac.T @ expected.jac)[1, 1] * 2 * expected.cost / 10)
    for fit in both_ways(fitter("y ~ a*exp(-e/(8.314*x))", "a e", "float32"), {"x": kelvins, "y": y}, start):
        assert fit.success
        assert fit.params["e"] == pytest.approx(expected.x[1], abs=0.02 * error)
        assert fit.stderr["e"] == pytest.approx(error, rel=0.01)


@pytest.mark.parametrize("tiny", [1e-7, 1e-15, 1e-40])
@pytest.mark.parametrize("copies", [1, 3])
def test_a_curve_through_a_pinned_point(tiny, copies):
    """Against the same model with the constraint written into it."""
    y = curve(X, 5, 0.4, 1) + WOBBLE
    expected = tight(lambda p: p[0] * (np.exp(-p[1] * X) - np.exp(-p[1] * X[2])) + y[2] - y, [5, 0.4])
    rows = [*range(10), *[2] * (copies - 1)]
    for start in ([1, 1, 1], [5, 0.4, 1]):
        for fit in both_ways(
            offset_decay(), {"x": X[rows], "y": y[rows]}, start, sigma=np.where(X == 3, tiny, 1)[rows]
        ):
            assert fit.success
            assert_allclose([*fit.values[:2], fit.sse], [*expected.x, 2 * expected.cost], rtol=1e-6)


def test_a_huge_row_hides_no_other():
    pinned_offset = PINNED | {"x": X[:5] - 1}
    for fit in both_ways(line(), pinned_offset, [1, 1], sigma=np.r_[1e-20, 1, 1, 1, 1]):
        assert_allclose([*fit.values, fit.sse], [2.03, 3, 0.153])
    for fit in both_ways(line(), {"x": np.r_[X[:5], 1e18], "y": np.r_[PINNED["y"], 2e18]}, [1, 5]):
        assert_allclose(fit.values, [2, np.mean(PINNED["y"] - 2 * X[:5])])
    for fit in both_ways(line(), PINNED, [1, 1], data_covariance=np.diag([1e-30, 1, 1, 1, 1])):
        assert_allclose(fit.values, [2.03, 0.97])


def test_a_failure_names_the_parameters_at_fault():
    case = HARD["valley"]
    for fit in both_ways(fitter(case.formula, case.parameters), case.data, [10, 10]):
        assert fit.status == "stalled"
        assert "V and K run away" in fit.message
        assert "Bound or fix V and K" in str(fit)
    for fit in both_ways(decay(), {"x": X - 1, "y": np.r_[5, -0.1, 0.1, [0] * 7]}, [1, 1]):
        assert fit.status == "flat"
        assert "k runs away" in fit.message
    for fit in both_ways(decay(), {"x": X - 1, "y": np.r_[5, [0] * 9]}, [1, 1]):
        assert "k runs away" in fit.message
    for fit in both_ways(offset_decay(), {"x": X, "y": curve(X, 5, 0.4, 1)}, [5, 0.4, 3], max_iterations=0):
        assert "c has not settled" in fit.message
    assert "row 0 is too large to be squared" in fitter("y ~ a*exp(b*x)", "a b").fit(GROWTH, [1, 0.24]).message


def test_a_row_that_walls_in_a_fit_is_named():
    walled = fitter("y ~ k*u**m*(u + a*v)**(n - 1)", "k m a n")
    for fit in both_ways(walled, BLANK, {"n": 1.5, "k": 1}, fixed={"m": 1, "a": 0.5}):
        assert not fit.success
        assert "no value at row 0 with n a little lower" in fit.message


def test_a_blank_row_has_a_limit_only_where_the_power_leaves_one():
    compiled = fitter(*HARD["blank row"][:2])
    assert compiled.residuals([2, 0.5, 0.4], BLANK)[0] == 0
    assert not compiled.jacobian([2, 0.5, 0.4], BLANK)[0].any()
    assert np.isnan(compiled.residuals([2, 0.5, -0.4], BLANK)[0])


def test_a_ridge_is_left():
    """The data is symmetric, so the slope in the position is 0 at its middle."""
    x = np.linspace(-8, 8, 33)
    data = {"x": x + 20, "y": np.exp(-((x - 1.5) ** 2)) + np.exp(-((x + 1.5) ** 2))}
    for fit in both_ways(fitter("y ~ a*exp(-((x - m)/s)**2)", "a m s"), data, [1, 20, 1], fixed={"s": 1}):
        assert fit.success
        assert abs(fit.params["m"] - 20) == pytest.approx(1.4632437)


@pytest.mark.parametrize(
    ("formula", "start", "lost"),
    [
        ("y ~ exp(a)*x + b*x + c", [1, 1, 1], "ab"),
        ("y ~ a*x + b*(x + 273.15) + c", [1, 1, 1], "abc"),
        ("y ~ a*x + b*z + c", [1, 1, 1], "b"),
    ],
)
def test_an_exact_redundancy_is_a_success_with_a_warning(formula, start, lost):
    best = np.polyfit(X, X + WOBBLE, 1, full=True)[1][0]
    for fit in both_ways(fitter(formula, "a b c"), {"x": X, "z": 0 * X, "y": X + WOBBLE}, start):
        assert fit.success
        assert fit.sse == pytest.approx(best)
        assert "unidentifiable" in fit.warnings[0]
        assert "".join(name for name, error in fit.stderr.items() if np.isinf(error)) == lost


@pytest.mark.parametrize("options", [{"fixed": {"a": 0}}, {"bounds": {"a": (0, None), "k": (0, None)}}], ids=str)
def test_a_term_that_the_user_switches_off_is_no_failure(options):
    rising = {"x": X, "y": -curve(X, 5, 0.4, 0)}
    for fit in both_ways(offset_decay(), rising, {"k": 1, "c": 1} | {"a": 1} | options.get("fixed", {}), **options):
        assert fit.success
        assert_allclose([fit.params["a"], fit.params["c"]], [0, rising["y"].mean()])
        assert np.isinf(fit.stderr["k"])


def test_a_copy_of_a_term_is_switched_off_by_its_bound():
    """No second decay helps with this data, and the two rates merge on the way."""
    x = np.linspace(0, 8, 40)
    data = {"x": x, "y": curve(x, 5, 0.7, 0) * (1 - 0.002 * x**2)}
    bounds = dict.fromkeys("akbl", (0, None))
    for fit in both_ways(fitter("y ~ a*exp(-k*x) + b*exp(-l*x)", "a k b l"), data, [3, 1, 2, 0.3], bounds=bounds):
        assert fit.success
        assert fit.sse == pytest.approx(decay().fit(data, [5, 0.7]).sse)
        assert fit.params["a"] * fit.params["b"] == 0


def test_columns_that_rounding_loses_are_no_redundancy():
    years, y = 1990 + np.arange(30.0), np.cos(np.arange(30.0) / 4)
    for fit in both_ways(
        fitter("y ~ " + " + ".join(f"c{j}*x**{j}" for j in range(8)), [f"c{j}" for j in range(8)]),
        {"x": years, "y": y},
        np.zeros(8),
    ):
        assert not fit.success
        assert "Subtract any large offset" in fit.message


@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_narrow_valleys_and_kinks_with_a_minimum_are_successes(dtype):
    x = np.arange(30.0)
    y = 1 + 0.4 * np.maximum(0, x - 12) + np.random.default_rng(0).normal(0, 0.5, (200, 30))
    hinges = fitter("y ~ a + b*Max(0, x - c)", "a b c", dtype).fit_many({"x": x, "y": y}, [0, 0.5, 14.5])
    parabolas = fitter("y ~ a + b*x + c*x**2", "a b c", dtype).fit_many({"x": 1990 + x, "y": y}, [0, 0, 0])
    assert hinges.success.all() and parabolas.success.all()
    assert_allclose(parabolas.sse, np.polyfit(x, y.T, 2, full=True)[1], rtol=1e-2)


def test_minima_with_no_slope_are_successes():
    for fit in both_ways(fitter("y ~ a**2*x + c", "a c"), {"x": X, "y": -X}, [1, 1]):
        assert fit.success
        assert_allclose(fit.values, [0, -5.5], atol=1e-6)
    for fit in both_ways(fitter("y ~ a + b*Heaviside(x - c)", "a b c"), {"x": X, "y": (X > 4) + WOBBLE}, [1, 1, 6.5]):
        assert fit.success
        assert 4 < fit.params["c"] < 5


def test_exact_data_with_a_term_to_spare():
    for y in (0 * X, 7 + 0 * X):
        for fit in both_ways(offset_decay(), {"x": X - 1, "y": y}, [1, 1, 1]):
            assert fit.success
            assert_allclose(fit.predict(), y, atol=1e-12)
            assert not fit.stderr["k"] < 1e-3 * abs(fit.params["k"])
    for fit in both_ways(line(), {"x": X - 1, "y": 2 * (X - 1)}, [1, 1]):
        assert fit.success
        assert_allclose(fit.values, [2, 0], atol=1e-14)


def test_the_judge_tells_a_minimum_from_a_plateau_and_a_flight():
    sigmoid = judge.Judge("sigmoid", SIGMOID["x"], SIGMOID["y"], 1e-6)
    assert sigmoid.is_minimum(np.array([0.013236042, 430.58987]))
    assert not sigmoid.is_minimum(np.array([0.0133, 430.58987]))
    assert not sigmoid.is_minimum(np.array([0.5, 400 + np.log(1.5) / 0.5]))
    y = HARD["valley"].data["y"]
    assert not judge.Judge("Michaelis-Menten", X, y, 1e-6).is_minimum(np.array([X @ y / (X @ X), 1]) * 1e14)


def test_a_quick_part_of_the_sweep():
    """`python -m benchmarks verdicts` runs all of it."""
    counts = Counter(case.outcome for name in list(KINDS)[2::5] for case in verdicts.sweep(name, 4, 32))
    assert counts[verdicts.RIGHT] > 0.75 * counts.total()
    assert counts[verdicts.HONEST] > 0
    assert counts[verdicts.SILENT] == 0
    assert counts[verdicts.WARNED] <= 0.001 * counts.total()
    assert counts[verdicts.DENIED] <= 0.003 * counts[verdicts.RIGHT]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["sigmoid", "Richards", "logistic", "Lorentzian"])
def test_a_build_without_walks_calls_nothing_but_a_minimum_a_success(name, tmp_path):
    kind, rng = KINDS[name], np.random.default_rng(0)
    library = Library(qlm.Model(f"y ~ {kind.right}", list(kind.truth)), tmp_path, [], "-DQLM_WALKS=0")
    truth = np.array(list(kind.truth.values()), float)
    data = {"x": kind.x, "y": noisy(judge.curve(name, truth), 1, rng)}
    own = judge.Judge(name, data["x"], data["y"], 1e-6)
    endings = [library.fit(data, start) for start in starts(truth, 100, rng)]
    successes = [values for success, values in endings if success]
    assert 0 < len(successes) < len(endings)
    assert all(map(own.is_minimum, successes))


@pytest.mark.parametrize(("dtype", "width"), [("float32", 2.5), ("float64", 0.9)])
def test_a_narrow_peak_that_starts_at_its_answer_is_a_success(dtype, width):
    """Careful passes meet its tails first, whose slopes are next to underflow."""
    rng, x = np.random.default_rng(0), np.arange(64.0)
    truth = np.column_stack([np.full(200, 30), rng.uniform(30, 54, 200), np.full(200, width), np.ones(200)])
    data = {"x": x, "y": 30 * np.exp(-(((x - truth[:, 1:2]) / width) ** 2) / 2) + rng.normal(1, 1, (200, 64))}
    compiled = fitter("y ~ a*exp(-((x - m)/s)**2/2) + c", "a m s c", dtype)
    first = compiled.fit_many(data, truth)
    again = compiled.fit_many(data, first.values)
    assert again.success.all()
    assert_allclose(again.stderr["c"], first.stderr["c"], rtol=1e-3)
