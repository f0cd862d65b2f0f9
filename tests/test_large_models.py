"""Models of many terms: their loops over repeated terms, and their tiled sums."""

import sys

import numpy as np
import pytest
from common import both_ways, errors, fitter, tight
from embedded_programs import LANGUAGES, Library
from numpy.testing import assert_allclose, assert_array_equal
from programs import run

import qlm_codegen as qlm
from qlm_codegen._compile import emitted

GAUSSIAN, LORENTZIAN = "a{0}*exp(-((x - m{0})/s{0})**2/2)", "a{0}/(1 + ((x - m{0})/s{0})**2)"
# All have 13 parameters, so that they share a solver. Each has the values of a term's own parameters.
SUMS = {
    "gaussians": ("c + " + " + ".join(map(GAUSSIAN.format, range(4))), "c", "ams"),
    "dips": ("c - (" + " + ".join(map(LORENTZIAN.format, range(4))) + ")", "c", "ams"),
    "three and an odd one": (" + ".join([*map(GAUSSIAN.format, range(3)), "c", LORENTZIAN.format(3)]), "c", "ams"),
    "a common width": (
        "c*x/w + " + " + ".join(f"a{i}*exp(-((x - m{i})/w)**2)" for i in range(5)) + " + b",
        "c w b",
        "am",
    ),
    "two kinds": (
        " + ".join(f"a{i}*exp(-(x - m{i})**2/c) - a{i + 3}/(c + (x - m{i + 3})**2)" for i in range(3)),
        "c",
        "am",
    ),
}


def spectrum(kind, points=1000, seed=0):
    text, common, own = SUMS[kind]
    count, rng = (13 - len(common.split())) // len(own), np.random.default_rng(seed)
    truth = dict.fromkeys(common.split(), 2.0)
    for i in range(count):
        truth |= {f"{name}{i}": {"a": 9.0 + i, "m": 100 * (i + 0.5) / count, "s": 1 + 0.2 * i}[name] for name in own}
    x = np.linspace(0, 100, points)

    def curve(values):
        return eval(text, {"exp": np.exp, "x": x} | dict(zip(truth, values)))

    values = np.array(list(truth.values()))
    data = {"x": x, "y": curve(values) + rng.normal(0, 0.1, points)}
    return qlm.Model(f"y ~ {text}", list(truth)), data, values + rng.uniform(-0.2, 0.2, 13), curve


@pytest.mark.parametrize("kind", SUMS)
def test_repeated_terms_have_the_values_and_slopes_of_their_definitions(kind):
    model, data, start, curve = spectrum(kind, 101)
    compiled = qlm.compile(model)
    assert "qlm_slopes_of_term_1" in emitted(model, "float64", ()).rows.text
    assert_allclose(compiled.residuals(start, data), curve(start) - data["y"], atol=1e-13)
    exact = np.column_stack([curve(start + 1e-30j * way).imag / 1e-30 for way in np.eye(13)])
    assert_allclose(compiled.jacobian(start, data), exact, atol=1e-13)
    steps = np.diag(-0.02 * start)
    quotients = np.column_stack([(curve(start + step) - curve(start)) / step.sum() for step in steps])
    assert_allclose(compiled.jacobian(start, data, q=0.98), quotients, atol=1e-11)


@pytest.mark.parametrize("kind", SUMS)
@pytest.mark.parametrize("points", [401, 1500])
def test_fits_and_errors_match_scipy(kind, points):
    model, data, start, curve = spectrum(kind, points)
    expected = tight(lambda values: curve(values) - data["y"], start)
    covariance = np.linalg.inv(expected.jac.T @ expected.jac) * 2 * expected.cost / (points - 13)
    spread = np.sqrt(covariance.diagonal())
    for fit in both_ways(qlm.compile(model), data, start):
        assert fit.success
        assert_allclose((fit.values - expected.x) / spread, 0, atol=1e-4)
        assert_allclose((fit.covariance - covariance) / np.outer(spread, spread), 0, atol=1e-5)


@pytest.mark.parametrize("options", [{"sigma": np.linspace(0.1, 1, 3001)}, {"loss": "soft_l1"}])
def test_terms_that_vanish_over_a_block_are_weighed_rightly(options):
    model, data, start, curve = spectrum("gaussians", 3001)
    expected = tight(
        lambda x: (curve(x) - data["y"]) / options.get("sigma", 1), start, loss=options.get("loss", "linear")
    )
    fit = qlm.compile(model).fit(data, start, **options)
    assert "qlm_vanishes_of_term_1" in emitted(model, "float64", ()).rows.text
    assert_allclose(fit.values, expected.x, rtol=1e-7)
    assert_allclose(
        errors(fit) ** 2, np.linalg.inv(expected.jac.T @ expected.jac).diagonal() * fit.cost / fit.dof, rtol=1e-4
    )


def test_the_products_that_are_left_out_are_below_the_last_digit():
    model, data, start, _ = spectrum("gaussians", 4000)
    fit = qlm.compile(model).fit(data, start, sigma=1, absolute_sigma=True)
    slopes = qlm.compile(model).jacobian(fit.values, data)
    assert_allclose((fit.covariance - np.linalg.inv(slopes.T @ slopes)) / np.outer(*[errors(fit)] * 2), 0, atol=1e-13)


def test_a_fit_does_not_depend_on_where_its_neighbours_peaks_lie():
    model, data, start, curve = spectrum("gaussians", 500)
    starts = start + np.outer(np.linspace(-10, 10, 21), np.arange(13) % 3 == 2)
    y = np.array([curve(values) for values in starts]) + data["y"] - curve(start.round())
    together = qlm.compile(model).fit_many(data | {"y": y}, starts)
    for i in (0, 9, 20):
        alone = qlm.compile(model).fit_many(data | {"y": y[i]}, starts[i])
        assert_array_equal(together.covariance[i], alone.covariance)


def test_terms_that_share_a_parameter_with_nothing_of_their_own_are_not_looped():
    names = [f"p{i}" for i in range(13)]
    text = " + ".join(f"exp(-{a}*x)*{b}" for a, b in zip(names, [*names[1:], names[0]]))
    x, values = np.linspace(0, 1, 9), np.linspace(1, 2, 13)
    expected = np.exp(-np.outer(x, values)) @ np.roll(values, -1)
    assert_allclose(fitter(f"y ~ {text}", names).residuals(values, {"x": x, "y": 0 * x}), expected)


def test_ten_times_the_peaks_is_hardly_more_code():
    def code(count):
        names = [f"{name}{i}" for i in range(count) for name in "ams"]
        made = emitted(qlm.Model("y ~ " + " + ".join(map(GAUSSIAN.format, range(count))), names), "float64", ["q"])
        return len(made.rows.text + made.q_slopes.text)

    assert code(40) < 1.3 * code(4)


@pytest.mark.slow
def test_the_loops_are_clean_embedded_c(tmp_path):
    model, data, start, _ = spectrum("a common width")
    converged, values = Library(model, tmp_path, None, "-O1").fit(data, start)
    assert converged
    assert_allclose(values, qlm.compile(model).fit(data, start).values, rtol=1e-7)
    for command in LANGUAGES.values():
        run(*command, "-O1", "-fsyntax-only", tmp_path / "model.c")


@pytest.mark.slow
def test_the_largest_model_has_stack_to_spare_in_a_shared_fit():
    program = """
import numpy as np, qlm_codegen as qlm
names = [f"a{i}" for i in range(127)]
model = qlm.Model("y ~ exp(-k*x) + " + " + ".join(f"a{i}*Heaviside(x - {i})" for i in range(127)), ["k", *names])
x = np.arange(-100, 300) / 2 + 0.25
y = np.exp(-0.02 * x) + np.random.default_rng(0).normal(0, 0.01, (2, 400))
print(qlm.compile(model).fit_many({"x": x, "y": y}, [0.03] + [0.1] * 127, shared="k", threads=1).params["k"].round(3))
"""
    assert run("sh", "-c", 'ulimit -s 6000 && exec "$0" -c "$1"', sys.executable, program).strip() == "[0.02 0.02]"
