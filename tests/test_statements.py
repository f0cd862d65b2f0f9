"""Statements, definitions and functions of one's own; and the same constructs from SymPy."""

import pickle

import numpy as np
import pytest
import sympy as sp
from common import fitter
from numpy.testing import assert_allclose

import qlm_codegen as qlm
from qlm_codegen import models
from qlm_codegen.model import evaluate
from qlm_codegen.model.evaluation import evaluate_term
from qlm_codegen.model.shape_texts import SHAPES
from qlm_codegen.model.terms import Terms

VALUES = {"a": 1.3, "b": 0.7, "x": 2.0, "y": 0.5, "z": 3.0, "a b": 4.0}


def residuals(definition):
    """By NumPy, which needs no compile."""
    model, terms = qlm.Model(definition, "a b"), Terms()
    terms.items = list(model._definition.terms)
    sides = (
        [0 if side is None else evaluate_term(terms, side, VALUES) for side in each[:2]]
        for each in model._definition.equations
    )
    return [right - left for left, right in sides]


@pytest.mark.parametrize(
    ("definition", "plain"),
    [
        ("y = a*x + b", ["a*x + b - y"]),
        ("y = k*x; k = a*m; m = b + 1;", ["a*(b + 1)*x - y"]),
        (["k = a + b", "y ~ k*x", "z ~ k"], ["(a + b)*x - y", "a + b - z"]),
        (
            "# a line\r\nk = a  # its slope; y ~ 1\r\n\r\ny ~ k*x\r\n  + b  # goes on\r\nz ~ (a\n*b)",
            ["a*x + b - y", "a*b - z"],
        ),
        ("y\n~ a*x +\nb", ["a*x + b - y"]),
        ("log(y)\n + z ~ a*b", ["a*b - log(y) - z"]),
        ("y ~ where((x > 0) &\n~(x > 1), a, b)", ["b - y"]),
        ("and = a; or = b; y ~ and*where((x > 0) and\n~(x > 1), 1, or)", ["a*b - y"]),
        ("k*x - y\nk = a/b", ["a/b*x - y"]),
        ("f(x, s) = g(x)*s + z; g(r) = r^2*x; y ~ f(a, b) + f(x, 1)", ["a^2*x*b + z + x^3 + z - y"]),
        ("k = 2*x; f(x) = k + x; y ~ f(a)*b", ["(2*x + a)*b - y"]),
        ("y = 2*a; y ~ y*b", ["2*a*b - y"]),
        ("gaussian(r) = r + 1; gamma = 3; y ~ gaussian(a) + gamma(gamma)*b", ["a + 1 + 2*b - y"]),
        ("`a #;=` = a; f() = b; `a b` ~ `a #;=`*f()", ["a*b - `a b`"]),
        (["k = a + b", sp.Eq(sp.Symbol("y"), sp.Symbol("k") * sp.Symbol("x"))], ["(a + b)*x - y"]),
    ],
)
def test_what_statements_mean(definition, plain):
    assert residuals(definition) == pytest.approx([float(evaluate(each, VALUES)) for each in plain])


def test_names_and_text():
    model = qlm.Model("y ~ f(t) + w  # comment\nw = interp(s, xs, t)*b\nf(r) = a*r*inf; unused = v", "a b")
    assert (model.columns, model.tables) == (("t", "s", "inf", "y"), ("xs",))
    assert model.formula == "y ~ f(t) + w\nw = interp(s, xs, t)*b\nf(r) = a*r*inf\nunused = v"
    assert qlm.Model(model.formula, "a b") == pickle.loads(pickle.dumps(model)) == model
    assert qlm.Model("y ~ a*integral(exp(-u*inf), u, 0, inf) + b", "a b").columns == ("inf", "y")
    assert qlm.Model("y ~ a*x + b", "a b").__getstate__()["format"] == 1 < model.__getstate__()["format"]


def test_bound_names_are_not_captured():
    definitions = ["w = a*v", "F(r) = integral(r*u, u, 0, 1)", "k = 5", "G(x) = integral(x, x, 0, x)"]
    bodies = {
        "integral(w, v, 0, 2)": 2 * 1.3,
        "F(u)": 3 / 2,
        "integral(F(u), u, 0, b)": 0.7**2 / 4,
        "u + sum(k, k, 1, 3)*k + integral(integral(u, u, 0, u), u, 0, 1)": 33 + 1 / 6,
        "G(u)": 9 / 2,
    }
    assert_allclose(fitter([*definitions, *bodies], "a b").residuals([1.3, 0.7], {"u": [3]}), list(bodies.values()))


@pytest.mark.parametrize("name", SHAPES)
def test_the_library_in_text_is_the_library(name):
    arguments = ["x", "2"] if name == "exponentials" else [f"v{k}" for k in range(len(SHAPES[name][0].split()))]
    shape = getattr(models, name)(*(int(word) if word.isdigit() else word for word in arguments))
    values = {
        str(symbol): np.random.default_rng(k).uniform(0.2, 3, 40)
        for k, symbol in enumerate(sorted(shape.free_symbols, key=str))
    }
    assert_allclose(evaluate(f"{name}({', '.join(arguments)})", values), evaluate(shape, values), rtol=1e-11)


a, b, x, u, k, xs = sp.symbols("a b x u k xs")
IN_SYMPY = {
    "integral(exp(-a*u)*u^x, u, b, inf)": sp.Integral(sp.exp(-a * u) * u**x, (u, b, sp.oo)),
    "integral(integral(a*u*k, u, 0, k), k, b, x)": sp.Integral(a * u * k, (u, 0, k), (k, b, x)),
    "x*integral(a*u, u, 0, x)": x * models.integral(a * x, x, 0, x),
    "sum(b/(k + a)^2, k, 1, 3000)": sp.Sum(b / (k + a) ** 2, (k, 1, 3000)),
    "solve(u^3 + b*u - a*x, u, 1)": models.solve(sp.Eq(u**3 + b * u, a * x), u, 1),
    "solve(exp(u) - a*x, u, -9, 9)": models.solve(sp.exp(u) - a * x, "u", -9, 9),
    "interp(a*x, xs, [1, b, 2])": models.interp(a * x, "xs", [1, b, 2]),
    "spline(a*x, xs, xs) + hold(x, [0, 1], [a, 2])": models.spline(a * x, xs, xs)
    + models.hold(x, np.arange(2), (a, 2)),
    "convolve(x, exp(-a*x))*convolve_periodic(x, b*x)": models.convolve(x, sp.exp(-a * x))
    * models.convolve_periodic(x, b * x),
    "convolve_centred(j0(a*x), x)": models.convolve_centred(models.j0(a * x), x),
}


def test_sympy_says_the_same_and_prints_as_text():
    model = qlm.Model(list(IN_SYMPY.values()), [a, b])
    assert (model.columns, model.tables) == (("x",), ("xs",))
    assert models.parameters(IN_SYMPY["solve(u^3 + b*u - a*x, u, 1)"], x) == ["a", "b"]
    data = {"x": [0.4, 1.2, 3], "xs": [0, 1, 5]}
    texts = [*IN_SYMPY, *model.formula.splitlines()]
    found = fitter([*IN_SYMPY.values(), *texts], "a b").jacobian([1.3, 0.7], data).reshape(3, 3, -1)
    assert_allclose(found[:, :2], found[:, 1:], rtol=1e-9)
    assert model.q_jacobian("q").shape == (len(IN_SYMPY), 2)


def test_the_sympy_q_jacobian_of_an_integral_is_its_definition():
    def area(rate, end):
        return (1 - np.exp(-rate * end)) / rate

    matrix = qlm.Model("integral(exp(-a*u), u, 0, b)", "a b").q_jacobian(0.5).subs({a: 1.3, b: 0.7}).evalf()
    expected = [(area(1.3, 0.7) - area(0.65, 0.7)) / 0.65, (area(1.3, 0.7) - area(1.3, 0.35)) / 0.35]
    assert_allclose(np.array(matrix, float)[0], expected)


def doubling(count, body):
    return ";".join(["f0(x) = sin(x)", *(f"f{i + 1}(x) = {body.replace('f', f'f{i}')}" for i in range(count))])


@pytest.mark.parametrize(
    ("definition", "words"),
    [
        ("p = r + a; r = s*b; s = p; y ~ p", "cycle: . uses . uses . uses"),
        ("f(x) = a*f(x - 1); y ~ f(b)", "cycle: f uses f"),
        ("y = a*y + b", "cycle: y uses y"),
        (["k = a", "k(x) = b", "y ~ k"], "'k' is defined twice"),
        ("a = 2; y ~ a*b", "'a' is a parameter, so it cannot be defined"),
        ("y = a*x; z = b*x", "nothing uses 'y' or 'z'"),
        ("log(y) = a*x + b", "only functions.*write ~"),
        ("y/x = a + b", "unexpected '='.*write ~"),
        ("y ~ a = b", "unexpected '='"),
        ("pi = 3; y ~ a*b", "pi is a constant"),
        ("f(x, x) = x; y ~ f(a, b)", "two arguments called 'x'"),
        ("f(x) = x; y ~ f(a, b)", "f takes 1 argument, not 2"),
        ("k = ; y ~ a*b", "expected a number"),
        ("# nothing", "no expressions"),
        ("w = 2*u; y ~ a*u + integral(w, u, 0, b)", "uses 'u' where that name is bound"),
        ("y ~ integral(a*u, u, b)", r"write integral\(expression, name, low, high\)"),
        ("y ~ integral(a*u, 2*u, 0, b)", "must be the name that it binds"),
        ("y ~ integral(a*u, u, 0, 1j*b)", "must be real"),
        ("y ~ sum(a*k, k, 0, b)", "whole numbers"),
        ("y ~ b*sum(a*k, k, 0, 1e9)", "whole numbers, within"),
        ("y ~ solve(a*x - b, u, 1)", "does not hold the name"),
        ("y ~ solve(a*u - b, u, 0, inf)", "must be finite"),
        ("y ~ solve(a*u - 1j*b, u, 0)", "not supported for complex"),
        ("y ~ integral(convolve(x, a*u), u, 0, b)", "cannot hold a bound name"),
        ("y ~ interp(x, [0, 2, 1], [a, b, 1])", "sorted to rise, but 1 follows 2"),
        ("y ~ spline(x, [0, 0, 1], [a, b, 1])", "sorted to rise"),
        ("y ~ hold(x, [0, 1, 2], [a, b])", "differ in length: 3 and 2"),
        ("y ~ spline(x, [a], [b])", "at least 2"),
        ("y ~ interp(x, xs, a)*b", "'a' is a parameter, so it cannot be a table"),
        ("y ~ interp(x, xs, a*ys)*b", "each a name or a list"),
        ("y ~ a*[1, b]", "only be a table"),
        ("y ~ [a, b]", "only be a table"),
        ("y ~ a[0]*b", "backticks"),
        (sp.Sum(a * b * k, (k, 5, 2)), "runs backwards"),
        (sp.Integral(a * b * u, u), "needs both its limits"),
        pytest.param(doubling(500, "sin(f(x))") + "; y ~ f500(a*b)", "levels of nesting", id="chains"),
        pytest.param(doubling(60, "f(f(x))") + "; y ~ f60(a*b)", "past the limit", id="towers"),
        pytest.param(doubling(60, "f(x + 1) + f(2*x)") + "; y ~ f60(a*b)", "past the limit", id="trees"),
        ("y ~ " + "integral(" * 4 + "a*b*p*r*s*t" + "".join(f", {name}, 0, 1)" for name in "prst"), "evaluations"),
        ("y ~ " + "sum(" * 5 + "a*b*p*r*s*t*u" + "".join(f", {name}, 0, 1)" for name in "prstu"), "within one another"),
    ],
)
def test_bad_statements_are_refused_by_name(definition, words):
    with pytest.raises(qlm.ModelError, match=words):
        qlm.Model(definition, "a b")


def test_definitions_that_are_shared_stay_small():
    chain = ["v0 = a*x + b", *(f"v{i + 1} = sin(v{i}) + cos(v{i})/2" for i in range(40)), "y ~ v40"]
    expected = 1.3 * 2 + 0.7
    for _ in range(40):
        expected = np.sin(expected) + np.cos(expected) / 2
    assert_allclose(fitter(chain[::-1], "a b").residuals([1.3, 0.7], {"x": [2], "y": [0]}), expected)
    long = [f"v{i + 1} = v{i} + 1" for i in range(1500)]
    assert residuals([*long, "v0 = a*b", "y ~ v1500"]) == pytest.approx([1.3 * 0.7 + 1499.5])
