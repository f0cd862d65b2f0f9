"""Reading models, and the limits on them."""

import math
import pickle
import sys

import numpy as np
import pytest
import sympy as sp
from common import fitter
from numpy.testing import assert_allclose
from programs import run

import qlm_codegen as qlm
from qlm_codegen.model import evaluate

a, k, t, y = sp.symbols("a k t y")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-2^2", -4),
        ("2**3**2", 512),
        ("2^-1*4", 2),
        ("1 - 2 - 3", -4),
        ("12/3/2", 2),
        ("-7 % 3", 2),
        ("arctan2(1, 1)*4 - atan(1)*4 + pi", math.pi),
        ("Piecewise((1, 2 < 1), (5, True))", 5),
        ("Abs((1 + 1j)**2)", 2),
        ("E + I + gamma + lambda + τ + `a b`", 6),
    ],
)
def test_text_means_what_it_says(text, value):
    assert evaluate(text, dict.fromkeys(["E", "I", "gamma", "lambda", "τ", "a b"], 1)) == pytest.approx(value)


def test_sympy_and_text_give_the_same_residuals():
    data, expected = {"t": [0, 1], "y": [1, 1]}, [1, 2 * math.exp(-3) - 1]
    assumed = sp.Symbol("a", positive=True) * sp.exp(-k * t)
    for definition in ("y ~ a*exp(-k*t)", sp.Eq(y, a * sp.exp(-k * t)), sp.Matrix([assumed - y])):
        model = qlm.Model(definition, [a, "k"])
        assert (model.parameters, set(model.columns)) == (("a", "k"), {"t", "y"})
        assert pickle.loads(pickle.dumps(model)) == model
        assert_allclose(qlm.compile(model).residuals({"k": 3, "a": 2}, data), expected)


def test_awkward_names_fit():
    names = ["lambda", "double", "I", "E", "gamma", "y0", "x0", "count", "τ", "\\tau_{1}", "a */ b"]
    for parameters, columns in ((names[:5], names[5:]), (names[6:], names[:6])):
        inputs = np.random.default_rng(0).normal(size=(5, 9))
        data = dict(zip(columns, [*inputs, np.arange(5) @ inputs]))
        right = sum(sp.Symbol(p) * sp.Symbol(c) for p, c in zip(parameters, columns))
        fit = fitter(sp.Eq(sp.Symbol(columns[-1]), right), parameters).fit(data, np.ones(5))
        assert fit.params == pytest.approx(dict(zip(parameters, range(5))))


def test_jumps_have_sympys_values_for_negative_arguments():
    u = a * t
    steps = [sp.sign(u), sp.Heaviside(u), sp.floor(u), sp.ceiling(u), sp.Mod(u, 2), sp.Mod(u, -2), sp.Min(u, -1)]
    points = [-3, -2.5, 0, 0.5, 2]
    expected = [float(step.subs({a: 1, t: sp.Rational(at)})) for at in points for step in steps]
    assert fitter(steps, [a]).residuals([1], {"t": points}).tolist() == expected


@pytest.mark.parametrize(
    ("definition", "parameters", "message"),
    [
        ("y ~ struve(0, a*t)", "a", "struve"),
        (sp.zeta(a * t), "a", "zeta"),
        (sp.Function("exp")(a), "a", "not one of SymPy's own"),
        ("y ~ __import__('os').system(a)", "a", "."),
        ("y ~ a t", "a", "."),
        ("y ~ a ~ t", "a", "~"),
        ("y ~ (a", "a", "."),
        ("y ~ a*9**9**9", "a", "too large"),
        ("y ~ a*1e999", "a", "too large"),
        ("y ~ a/0", "a", "zero"),
        ("y ~ a*t", "a a", "twice"),
        ("y ~ a*t", [], "no parameters"),
        ([], "a", "no expressions"),
        (y == a, "a", "sympy.Eq"),
        (lambda t, a: a * t, "a", "trace_model"),
    ],
)
def test_what_cannot_be_understood_is_named(definition, parameters, message):
    with pytest.raises(qlm.ModelError, match=message):
        qlm.Model(definition, parameters)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a memory cap")
@pytest.mark.parametrize(
    "arguments",
    [
        "'(' * 100000 + 'a' + ')' * 100000, 'a'",
        "'-' * 100000 + 'a', 'a'",
        "'a' + '**a' * 100000, 'a'",
        "'a + ' * 10**6 + 'a', 'a'",
        "' + '.join(f'a*{i}' for i in range(70000)), 'a'",
        "'a*' + '9' * 10**6, 'a'",
        "['a'] * 10**6, 'a'",
        "'a', (f'p{i}' for i in range(10**12))",
    ],
)
def test_past_a_limit_comes_a_refusal_within_a_memory_cap(arguments):
    program = f"""
import resource, qlm_codegen as qlm
Model = qlm.Model
used = int(open('/proc/self/statm').read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 500_000_000,) * 2)
try:
    Model({arguments})
except qlm.ModelError as error:
    print(error)
"""
    assert "limit" in run(sys.executable, "-c", program)


def test_sixty_four_parameters():
    x = np.linspace(0, 64, 700)
    names = [f"{kind}{i}" for i in range(32) for kind in "ac"]
    truth = np.column_stack([1 + np.arange(32) % 3, 1 + 2 * np.arange(32)]).ravel()
    text = " + ".join(f"a{i}*exp(-4*(x - c{i})**2)" for i in range(32))
    data = {"x": x, "y": evaluate(text, {"x": x, **dict(zip(names, truth))})}
    assert_allclose(fitter(f"y ~ {text}", names).fit_many(data, [truth + 0.2, truth - 0.1]).values, [truth] * 2)


@pytest.mark.slow
def test_a_model_too_large_to_inline_has_the_same_values_and_slopes():
    shifts, x = np.arange(1, 71) / 70, np.linspace(0, 2, 9)
    terms = " + ".join(f"a*exp(-k*(x + {s})**2) + sin(k*x + {s}) + atan2(x + {s}, k)" for s in shifts)

    def values(a, k):
        moved = x[:, None] + shifts
        return (a * np.exp(-k * moved**2) + np.sin(k * x[:, None] + shifts) + np.arctan2(moved, k)).sum(1)

    large, data = fitter(f"y ~ {terms}", "a k"), {"x": x, "y": values(2, 0.5)}
    assert_allclose(large.fit(data, [1.5, 0.6]).values, [2, 0.5])
    secants = [(values(2, 0.5) - values(1, 0.5)) / 1, (values(2, 0.5) - values(2, 0.25)) / 0.25]
    assert_allclose(large.jacobian([2, 0.5], data, q=0.5), np.transpose(secants))


@pytest.mark.slow
def test_a_thousand_residual_expressions():
    texts = [f"a*exp(-k*{i / 500}) - {2 * math.exp(-0.5 * i / 500)!r}" for i in range(1000)]
    assert_allclose(fitter(texts, "a k").fit(start=[1, 1]).values, [2, 0.5])
