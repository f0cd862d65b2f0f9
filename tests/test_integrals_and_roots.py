"""Integrals, sums and roots, against closed forms in mpmath and against SciPy's fits."""

import kronrod_table
import mpmath
import numpy as np
import pytest
from common import both_ways, check_fit, fitter
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, optimize

import qlm_codegen as qlm
from qlm_codegen.runtime.solve.solving import solve_one

mp = mpmath.mp.clone()
mp.dps = 40
INTEGRALS = {
    "integral(exp(-a*u)*u^b, u, 0, inf)*x": lambda x, a, b: x * mp.gamma(b + 1) / a ** (b + 1),
    "integral(1/(b+u^2), u, -inf, x*a)": lambda x, a, b: (mp.atan(x * a / mp.sqrt(b)) + mp.pi / 2) / mp.sqrt(b),
    "integral(u^3/(exp(a*u)-1), u, 0, inf)": lambda x, a, b: mp.pi**4 / 15 / a**4,
    "integral(exp(-x*a*cosh(u))*cosh(b*u), u, 0, inf)": lambda x, a, b: mp.besselk(b, x * a),
    "integral(u^(-b)*a, u, 0, x)": lambda x, a, b: a * x ** (1 - b) / (1 - b),
    "integral((a*x-u)^(-b), u, 0, a*x)": lambda x, a, b: (a * x) ** (1 - b) / (1 - b),
    "integral(b/sqrt(a^2-u^2), u, -a, a)": lambda x, a, b: b * mp.pi,
    "integral(1/sqrt(2*(cos(u)-cos(a))), u, 0, a)": lambda x, a, b: mp.ellipk(mp.sin(a / 2) ** 2),
    "integral(log(u*a)*b, u, 0, x)": lambda x, a, b: b * x * (mp.log(a * x) - 1),
    "integral(1+exp(-((u-b-x/100)*1000/a)^2), u, 0, 1)": lambda x, a, b: 1 + a * mp.sqrt(mp.pi) / 1000,
    "integral(1+exp(-((u^2-b-x/100)*1000/a)^2)*2*u, u, 0, 1)": lambda x, a, b: 1 + a * mp.sqrt(mp.pi) / 1000,
    "integral(where(u<a, u, b), u, 0, x)": lambda x, a, b: x * x / 2 if x < a else a * a / 2 + b * (x - a),
    "integral(where(abs(u-x)<b, u*a, 0), u, 10, -10)": lambda x, a, b: -2 * b * x * a,
    "integral(abs(u-b)^(-0.5), u, 0, a)": lambda x, a, b: 2 * mp.sqrt(b) + 2 * mp.sqrt(a - b),
    "integral(where(2*(u - x)^2 < b, a, 0), u, -9, 9)": lambda x, a, b: 2 * a * mp.sqrt(b / 2),
    "integral(where(sin(a*u) == 0, 1, b), u, 0, x)": lambda x, a, b: b * x,
    "integral(sum(Heaviside(u - k*a), k, 1, 2), u, 0, 5)": lambda x, a, b: 10 - 3 * a,
    "integral(hold(u, [a, 2], [b, 1]), u, 0, 3)": lambda x, a, b: (2 - a) * b + 1,
    "integral(Max(0, a-u^2), u, 0, 3)": lambda x, a, b: 2 * a**1.5 / 3,
    "integral(integral(a*u*v^b, v, 0, u), u, 0, x)": lambda x, a, b: a * x ** (b + 3) / (b + 1) / (b + 3),
    "integral(a*floor(u), u, 0, 3.3)": lambda x, a, b: a * 3.9,
    "integral(u^(-1-b), u, a, inf)": lambda x, a, b: a**-b / b,
    "integral(sin(a*u*30)^2, u, 0, x)": lambda x, a, b: x / 2 - mp.sin(60 * a * x) / 120 / a,
    "re(integral(exp(1j*a*u)*b, u, 0, x))": lambda x, a, b: b * mp.sin(a * x) / a,
}
SUMS_AND_ROOTS = {
    "sum(exp(-a*k*x)*b, k, 1, 300)": lambda x, a, b: b * mp.fsum(mp.exp(-a * k * x) for k in range(1, 301)),
    "sum(a*x^k*b^k, k, 0, 3)": lambda x, a, b: a * sum((x * b) ** k for k in range(4)),
    "solve(u*exp(u)-a*x^b, u, 30)": lambda x, a, b: mp.lambertw(a * x**b),
    "solve(log(u)+a*x*5, u, 1)": lambda x, a, b: mp.exp(-a * x * 5),
    "solve(u^3-a*x+b, u, -5, 5)": lambda x, a, b: mp.sign(a * x - b) * mp.cbrt(abs(a * x - b)),
    "solve(atan(u-a*x), u, 100)": lambda x, a, b: a * x,
    "solve(integral(exp(b*v), v, 0, u)-a*x, u, 1)": lambda x, a, b: mp.log(1 + a * b * x) / b,
    "integral(solve(v^2-a*u, v, 1), u, b, x+1)": lambda x, a, b: mp.sqrt(a) * 2 * ((x + 1) ** 1.5 - b**1.5) / 3,
    "solve(solve(v^3-u, v, 1)-a*x-b, u, 1)": lambda x, a, b: (a * x + b) ** 3,
}
# Beyond the range or the digits of float32.
EXTREMES = {
    "integral(exp(-((u-a*x*1000)/b)^2), u, -inf, inf)": lambda x, a, b: b * mp.sqrt(mp.pi),
    "integral(exp(-u/(a*1e-9))*u*1e18, u, 0, inf)": lambda x, a, b: a * a,
    "integral(exp(-u/(a*1e9))*u/1e18, u, 0, inf)": lambda x, a, b: a * a,
    "integral(1/(1+((u-b)*1e5/a)^2), u, 0, 1)*1e5": lambda x, a, b: (
        a * (mp.atan((1 - b) * 1e5 / a) + mp.atan(b * 1e5 / a))
    ),
    "integral(exp(-(log(u/(a*1e6))/b*100)^2)/u, u, 0, inf)": lambda x, a, b: b * mp.sqrt(mp.pi) / 100,
    "sum((-1)^k*(b*x)^k/factorial(k), k, 0, 60)": lambda x, a, b: mp.exp(-b * x),
    "solve(u*u-a*1e-28*x, u, 0, 1)*1e14": lambda x, a, b: mp.sqrt(a * x),
}
X = np.array([0.3, 1.0, 2.5, 7.0, 0.01])
slow = pytest.mark.slow


@pytest.mark.parametrize(
    ("cases", "dtype", "tolerance"),
    [
        pytest.param(INTEGRALS, "float64", 1e-9, id="integrals"),
        pytest.param(SUMS_AND_ROOTS, "float64", 1e-9, id="sums and roots"),
        pytest.param(EXTREMES, "float64", 1e-9, id="extremes"),
        pytest.param(INTEGRALS, "float32", 3e-4, id="integrals in float32", marks=slow),
        pytest.param(SUMS_AND_ROOTS, "float32", 3e-4, id="sums and roots in float32", marks=slow),
    ],
)
def test_values_slopes_and_q_slopes_are_their_definitions(cases, dtype, tolerance):
    compiled, data = fitter([f"{formula} + 0*x" for formula in cases], "a b", dtype), {"x": X}

    def truth(a, b):
        return np.array([exact(mp.mpf(x), a, b) for x in X for exact in cases.values()])

    def check(found, expected):
        errors = (abs(found - expected) / (abs(expected) + abs(here.astype(float)))).reshape(len(X), -1).max(axis=0)
        assert not {formula: error for formula, error in zip(cases, errors) if not error < tolerance}

    a, b = mp.mpf(1.3), mp.mpf(0.7)
    here = truth(a, b)
    check(compiled.residuals([1.3, 0.7], data), here.astype(float))
    for q in (1, 1 - 1e-9, 0.9):
        h, found = mp.mpf(q) - 1 or mp.mpf(1e-18), compiled.jacobian([1.3, 0.7], data, q)
        check(found[:, 0], ((truth(a + a * h, b) - here) / (a * h)).astype(float))
        check(found[:, 1], ((truth(a, b + b * h) - here) / (b * h)).astype(float))


def test_a_narrow_peak_is_found_wherever_it_lies_with_no_clue_from_the_formula():
    """Its full width at half height is a thousandth of the range."""
    compiled = fitter("a + integral(1 + b*2^(-(2000*sin(u - x))^2), u, 0, 1)", "a b")
    found = compiled.residuals([-1, 1], {"x": np.random.default_rng(0).uniform(0.01, 0.99, 2000)})
    assert_allclose(found, np.sqrt(np.pi / np.log(2)) / 2000, rtol=1e-6)


def test_a_step_is_found_wherever_it_lies():
    steps = np.random.default_rng(0).uniform(0.001, 0.999, 2000)
    found = fitter("a + integral(b*hold(u - x, [0], [1]), u, 0, 1)", "a b").residuals([0, 1], {"x": steps})
    assert_allclose(found, 1 - steps, atol=1e-8)


NO_VALUE = [
    "integral(a/u, u, 0, x)",
    "integral(1/(u - b), u, 0, 3*a)",
    "integral(1/(a + u), u, 0, inf)",
    "integral(sin(a*u), u, 0, inf)",
    "integral(sqrt(b - u), u, 0, a)",
    "solve(u^2 + a, u, 1)",
    "solve(exp(-a*u), u, 1)",
    "solve(a/u, u, 1)",
    "solve(tan(u) + 0*a, u, 1, 2)",
    "solve(1/(u - b), u, b)",
    "solve(sign(u - b) + u/100, u, 0, 1)",
    "solve(u - a, u, 2, 3)",
]


def test_what_has_no_value_is_nan():
    found = fitter(NO_VALUE, "a b").residuals([1.3, 0.7], {"x": [1]})
    assert not {formula: value for formula, value in zip(NO_VALUE, found) if not np.isnan(value)}


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("y ~ solve(u^2 - a*x, u, 1) + b", "row 3, where it may be that solve finds no root"),
        ("y ~ integral(exp(-a*x*u), u, 0, inf) + b", "row 3, where it may be that an integral does not converge"),
    ],
)
def test_a_row_with_no_value_is_named_and_is_never_a_success(formula, words):
    data = {"x": [3, 2, 1, -1, 4], "y": [1, 2, 3, 4, 5]}
    for fit in both_ways(fitter(formula, "a b"), data, [1, 0]):
        assert not fit.success
        assert words in fit.message
    assert not fitter(formula, "a b").fit(data, bounds={"a": (0.1, 10)}).success


@pytest.mark.parametrize(
    "formula",
    [
        "integral(where(sin(u) < a, b, 0), u, 0, x)",
        "integral(b*hold(u, xs, ys), u, 0, a)",
        "integral(integral(b*floor(u*v), u, 0, 1), v, 0, a)",
    ],
)
def test_a_jump_that_moves_in_no_simple_way_is_refused(formula):
    with pytest.raises(qlm.ModelError, match="an integrand may jump"):
        fitter(formula, "a b")


def smeared(x, a, b):
    return integrate.quad(lambda u: np.exp(-b * u) * max(0, a - u * u * x), 0, np.sqrt(a / x), epsrel=1e-12)[0]


FITS = {
    "y ~ integral(exp(-b*u)*Max(0, a - u^2*x), u, 0, 9)": smeared,
    "y ~ solve(a - u - b*expm1(u*x), u, 1)": lambda x, a, b: optimize.brentq(
        lambda u: a - u - b * np.expm1(u * x), 0, 9, xtol=1e-15
    ),
    "y ~ a*sum(exp(-k^2*b*x)/k^2, k, 1, 200)": lambda x, a, b: (
        a * np.sum(np.exp(-(np.arange(1, 201) ** 2) * b * x) / np.arange(1, 201) ** 2)
    ),
}


@pytest.mark.parametrize("formula", FITS)
def test_fits(formula):
    compiled, x, curve = fitter(formula, "a b"), np.linspace(0.2, 3, 15), np.vectorize(FITS[formula])
    exact = curve(x, 1.3, 0.7)
    ys = exact + np.random.default_rng(0).normal(0, 0.003, (19, x.size))
    data = {"x": x, "y": ys[0]}
    for options in ({"start": [1, 1]}, {}, {"start": [1, 1], "q": "auto"}):
        for fit in both_ways(compiled, data, **options):
            check_fit(fit, lambda p: curve(x, *p) - ys[0])
    assert_allclose(fit.predict({"x": [5]}), curve(5, *fit.values))
    assert_allclose(*(fit.confidence_intervals(method=way)["b"] for way in ("profile", "wald")), rtol=2e-3)
    for other, rtol in [
        (compiled.fit(data, [1, 1], rtol=1e-5), 1e-3),
        (compiled.fit(data, [1, 1], loss="huber"), 1e-7),
        (fitter(formula, "a b", "float32").fit(data, [1, 1]), 1e-3),
    ]:
        assert other.success
        assert_allclose(other.values, fit.values, rtol=rtol)
    for noise in (0, 1e-12, 1e-10, 1e-8):
        perfect = compiled.fit({"x": x, "y": exact + noise * np.sin(99 * x)}, [1, 1])
        assert perfect.success
        assert_allclose(perfect.values, [1.3, 0.7], rtol=1e-6)

    fits, backwards = (compiled.fit_many({"x": x, "y": y}, [1, 1]) for y in (ys, ys[::-1]))
    assert_array_equal(fits.values, backwards.values[::-1])  # a lane does not feel its neighbours
    pooled = compiled.fit_many({"x": x, "y": ys[:3]}, [1, 1], shared=["a", "b"])
    check_fit(pooled[0], lambda p: (curve(x, *p) - ys[:3]).ravel())


def test_a_fit_of_integrals_asks_before_each_pass_whether_to_stop():
    compiled, asked = fitter(next(iter(FITS)), "a b"), []

    def watch(report):
        asked.append(report)
        if len(asked) == 2:
            raise KeyboardInterrupt
        return b""

    problem, options = compiled._pose({"x": X, "y": 1 / (1 + X)}, [1, 1], {}, many=False)
    with pytest.raises(KeyboardInterrupt):
        solve_one(compiled._kernels, problem.job(0, 1), options, 1, watch=watch)
    assert len(asked) == 2


def test_an_area_as_a_derived_quantity():
    fit = fitter("y ~ a*exp(-k*x)", "a k").fit({"x": [0, 1, 2, 3], "y": [8, 4.1, 1.9, 1]}, [5, 1])
    assert_allclose(fit.derived("integral(a*exp(-k*t), t, 0, inf)"), fit.derived("a/k"))


@pytest.mark.parametrize("option", [{"rtol": 0}, {"rtol": 1}, {"atol": -1}])
def test_accuracies_are_checked(option):
    with pytest.raises(qlm.DataError, match=f"{next(iter(option))} must be"):
        fitter("y ~ a*exp(-k*x)", "a k").fit({"x": [0, 1], "y": [2, 1]}, [1, 1], **option)


def test_the_kronrod_table_is_what_its_script_derives():
    assert kronrod_table.PATH.read_text() == kronrod_table.source()
