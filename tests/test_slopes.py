"""Values and q-slopes, compiled and in SymPy, against their definition in mpmath."""

import random

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from common import fitter
from numpy.testing import assert_allclose

import qlm_codegen as qlm

a, b, x = sp.symbols("a b x", real=True)
u = a * x + b / 3
QS = [0, 0.5, 0.9, 1 - 1e-6, 1 - 1e-12, 1, 1.5]
POINTS = [(0.7, 0.4), (0, 0.4), (0.7, 0), (1e-11, 0.4), (0.7, 1e-11), (-0.45, -0.3)]
XS = [-0.55, 0.13, 0.37, 0.61]

SMOOTH = [
    *(f(u) for f in (sp.exp, sp.sin, sp.cos, sp.tan, sp.asin, sp.acos, sp.atan, sp.sinh, sp.cosh, sp.tanh)),
    *(f(u) for f in (sp.asinh, sp.atanh, sp.sinc, sp.erf, sp.erfc)),
    *(f(2 + u) for f in (sp.sqrt, sp.cbrt, sp.log, sp.acosh, sp.gamma, sp.loggamma)),
    *(sp.log(2 + u, base) for base in (2, 10)),
    *((2 + u) ** k for k in (-3, -1, 2, 7, sp.Rational(3, 2), 0.37, b, a * b)),
    sp.exp(u) - 1,
    sp.log(1 + u),
    2**u,
    sp.atan2(u, 1 + b),
    sp.atan2(1 + a, u),
    a * b * x / (2 + a * x + b**2),
]
ROUGH = [
    *(f(u + 0.05) for f in (sp.Abs, sp.sign, sp.Heaviside)),
    *(f(5 * u + 0.05) for f in (sp.floor, sp.ceiling)),
    sp.Min(u, x / 5),
    sp.Max(u, b * x, -0.1),
    sp.Mod(5 * u + sp.Rational(1, 20), sp.Rational(9, 10)),
    sp.Mod(x, 0.3 + b**2),
    sp.Piecewise((a * x**2 + b, u > 0.05), (sp.exp(u), True)),
]
REWRITTEN = [
    sp.sin(u + 0.01) / (u + 0.01),
    sp.exp(u) / (1 + sp.exp(u)),
    (sp.exp(u) - 2) / (sp.exp(u) + 1),
    sp.log(1 + sp.exp(u)),
    sp.exp(20 * u) * sp.erfc(4 + u),
    sp.exp(u) * (1 - sp.erf(u)),
    sp.gamma(3 + u) / sp.gamma(2 + b),
    sp.cosh(u) / sp.cosh(b),
    sp.log(sp.cosh(u + 2)),
    sp.exp(a * x) * sp.exp(b * x**2),
    (sp.exp(u + 0.01) - 1) / (u + 0.01),
]


def random_tree(rng, depth):
    if depth == 0:
        return rng.choice([a, b, a * x, b + x, x])
    left, right = random_tree(rng, depth - 1), random_tree(rng, rng.randrange(depth))
    outer = rng.choice([sp.sin, sp.cos, sp.atan, sp.tanh, sp.erf, sp.asinh])
    return rng.choice(
        [left + right, left * right, left / (2 + right**2), outer(left), sp.exp(outer(left)), sp.log(2 + left**2)]
    )


TREES = [random_tree(random.Random(seed), 4) + a + b * x for seed in range(20)]


def by_definition(expression):
    function = sp.lambdify((a, b, x), expression, "mpmath")

    def slopes(point, at, q):
        with mp.workdps(150):
            here = [mp.mpf(v) for v in (*point, at)]
            for j in range(2):
                h = (mp.mpf(q) - 1) * here[j] or mp.mpf(10) ** -50
                yield float((function(*(v + h * (i == j) for i, v in enumerate(here))) - function(*here)) / h)

    return function, slopes


@pytest.mark.parametrize(
    "expressions", [SMOOTH, ROUGH, REWRITTEN, TREES], ids=["smooth", "rough", "rewritten", "trees"]
)
def test_the_compiled_q_jacobian_is_its_definition(expressions):
    compiled = fitter(expressions, [a, b])
    for k, (function, slopes) in enumerate(map(by_definition, expressions)):
        for point in POINTS:
            values = compiled.residuals(point, {"x": XS})[k :: len(expressions)]
            assert_allclose(values, [float(function(*map(mp.mpf, (*point, at)))) for at in XS], 1e-12, 1e-15)
            for q in QS:
                expected = np.array([list(slopes(point, at, q)) for at in XS])
                found = compiled.jacobian(point, {"x": XS}, q)[k :: len(expressions)]
                allowed = 1e-11 * abs(expected).max(axis=0) + 1e-15 * (expressions is ROUGH) + 1e-40
                assert (abs(found - expected) <= allowed).all(), (expressions[k], point, q, found, expected)


@pytest.mark.parametrize("expression", SMOOTH + ROUGH, ids=str)
def test_the_sympy_q_jacobian_is_its_definition(expression):
    q = sp.Symbol("q")
    matrix, (_, slopes) = qlm.Model(expression, [a, b]).q_jacobian(q), by_definition(expression)
    for point, value in zip(POINTS * 2, QS):
        numbers = {symbol: sp.Float(v, 30) if v else 0 for symbol, v in zip((a, b, x, q), (*point, 0.37, value))}
        found = [float(entry.subs(numbers).evalf(30)) for entry in matrix]
        assert_allclose(found, list(slopes(point, 0.37, value)), rtol=1e-11, atol=1e-25)


def test_each_parameter_has_its_own_q():
    model = qlm.Model(a**2 * x + b**3, [a, b])
    expected = [1.5 * 2 * 7, (1 + 3 + 9) * 25]
    assert_allclose(qlm.compile(model).jacobian([2, 5], {"x": [7]}, [0.5, 3])[0], expected)
    assert_allclose([float(v) for v in model.q_jacobian([0.5, 3]).subs({a: 2, b: 5, x: 7})], expected)


# Each has parts that overflow or vanish at its x, with a = 40 and b = 1.
EXTREMES = [
    ("1/(1 + exp(-a*(x - b)))", 800),
    ("1/(1 + exp(-a*(x - b)))", -800),
    ("exp(a*(x - b))/(1 + exp(a*(x - b)))", 800),
    ("exp(a*x)/(b + exp(a*x))**2", 800),
    ("(exp(a*x) - b)/(exp(a*x) + b)", 800),
    ("b*tanh(a*x)", -800),
    ("b/cosh(a*x)**2", 800),
    ("b*exp(-exp(-a*x))", -800),
    ("log(1 + exp(a*x))*b", 800),
    ("log(cosh(a*x))*b", -800),
    ("exp(a**2/2 - a*x)*erfc((a - x)/sqrt(2))*b", 0),
    ("exp(a**2/2 - a*x)*(1 + erf((x - a)/sqrt(2)))*b", 1),
    ("b*exp(a*x)*exp(-(a - 1)*x)", 100),
    ("gamma(a*x + b)/gamma(a*x)", 10),
    ("(10*a)**x*exp(-10*a*b)/gamma(x + 1)", 390),
    ("b*cosh(a*x)/cosh(a*20)", 19.9),
    ("b*sinh(a*x)/sinh(a*20)", 20),
    ("b*sinc(a*x)", 0),
    ("b*sin(a*x)/(a*x)", 0),
    ("b*(sin(pi*a*x)/(pi*a*x))**2", 0),
    ("sin(a*(x - b))**2/(x - b)**2", 1),
    ("b*(1 - exp(-a*x))/(a*x)", 0),
    ("b*x/(exp(x/a) - 1)", 0),
    ("b*log(1 + a*x)/x", 0),
    ("b*(1 - cos(a*x))/x**2", 0),
    ("b*tanh(a*x)/x", 0),
    ("b*x*log(a*x)", 0),
    ("a*x**(b + 1)", 0),
    ("1/(1 + (x/a)**(b + 1))", 0),
    ("b*sqrt(a*x)", 0),
    ("b*exp(-a/x)", 0),
    ("Piecewise((b*sqrt(x - a), x > a), (0, True))", 3),
    ("b*sqrt(Max(0, a - x))", 50),
]


@pytest.mark.parametrize("k", range(len(EXTREMES)), ids=[f"{text} at {at}" for text, at in EXTREMES])
def test_parts_that_overflow_or_vanish(k):
    text, at = EXTREMES[k]
    compiled = fitter([text for text, _ in EXTREMES], "a b")
    function = sp.lambdify((a, b, x), sp.sympify(text, {"a": a, "b": b, "x": x}), "mpmath")
    with mp.workdps(900):
        near = mp.mpf(at) + mp.mpf(10) ** -100  # the limit, where the point itself is singular
        if "exp(-exp" in text or "exp(-a/x" in text:  # too small for mpmath too
            expected = [0, 0, 0]
        else:
            value, h = function(mp.mpf(40), mp.mpf(1), near), mp.mpf(10) ** -200
            expected = [
                value,
                (function(40 + h, mp.mpf(1), near) - value) / h,
                (function(mp.mpf(40), 1 + h, near) - value) / h,
            ]
    found = [compiled.residuals([40, 1], {"x": [at]})[k], *compiled.jacobian([40, 1], {"x": [at]})[k]]
    assert_allclose(found, [float(v) for v in expected], rtol=1e-8, atol=1e-30)
    assert np.isfinite(compiled.jacobian([40, 1], {"x": [at]}, q=0.9)[k]).all()


def test_literals_keep_their_precision():
    expressions = [
        a * x ** sp.Rational(3, 2) / 2,
        a * 10**20 * x,
        a * sp.Float(1 / 3),
        a * 1e-300,
        a * sp.pi * sp.sqrt(2),
    ]
    assert_allclose(
        fitter(expressions, [a]).residuals([1], {"x": [4]}), [4, 4e20, 1 / 3, 1e-300, np.pi * 2**0.5], 4e-16
    )


def test_complex_models_are_split_into_parts():
    texts = ["a/(1 + 1j*b*x)", "sqrt(1j*a*x)*tanh(sqrt(1j*b*x))", "exp(1j*a*x + b)", "(1j*a*x)**b", "log(a + 1j*b*x)"]
    compiled = fitter(texts, "a b")
    for k, text in enumerate(texts):
        function = sp.lambdify((a, b, x), sp.sympify(text, {"a": a, "b": b, "x": x}), "mpmath")
        value = complex(function(0.7, 0.4, 2))
        slopes = np.array(
            [complex(function(0.35, 0.4, 2) - value) / -0.35, complex(function(0.7, 0.2, 2) - value) / -0.2]
        )
        assert_allclose(compiled.residuals([0.7, 0.4], {"x": [2]})[2 * k :][:2], [value.real, value.imag], 1e-13)
        assert_allclose(compiled.jacobian([0.7, 0.4], {"x": [2]}, 0.5)[2 * k :][:2], [slopes.real, slopes.imag], 1e-12)
