"""The q-search."""

import numpy as np
import pytest
from common import DECAY, both_ways, decay, fitter, noisy_decay, offset_decay
from numpy.testing import assert_allclose, assert_array_equal

import qlm_codegen as qlm
from benchmarks import search_problems
from qlm_codegen.calculus.guesses import plan

T = np.linspace(0, 20, 120)
WAVE = {"x": T, "y": 2 * np.sin(7.3 * T + 0.4) + 1 + np.random.default_rng(0).normal(0, 0.3, 120)}


def sine():
    return fitter("y ~ a*sin(w*x + p) + c", "a w p c")


def peak():
    return fitter("y ~ a*exp(-((x - m)/s)**2)", "a m s")


@pytest.mark.parametrize(
    ("formula", "roles"),
    [
        ("y ~ a*exp(-b*x) + c", [None, "rate", None]),
        ("y ~ a*exp(-((x - b)/c)**2)", [None, "position", "rate"]),
        ("y ~ a*cos(b*x + c)", [None, "frequency", "phase"]),
        ("y ~ a*x**b/(c + x)", [None, "power", "balance"]),
        ("y ~ a*(b*x + c)", ["size", None, None]),
        ("y ~ a + b*Max(0, x - c)", [None, None, "position"]),
    ],
)
def test_roles_come_from_the_structure(formula, roles):
    found = {guess.parameter: guess.role for guess in plan(qlm.Model(formula, "a b c")._definition).guesses}
    assert [found.get(j) for j in range(3)] == roles


@pytest.mark.parametrize("name", search_problems.SYNTHETIC)
def test_problems_of_many_kinds_need_no_start(name):
    problem = search_problems.synthetic_problem(name)
    fit = qlm.compile(problem.model).fit(problem.data)
    assert fit.success
    assert fit.sse <= problem.sse * 1.001


def test_no_start_far_from_the_origin():
    for fit in both_ways(decay(), DECAY | {"x": [100, 200, 300, 400]}):
        assert_allclose(fit.values, [16, np.log(2) / 100])


def test_freudenstein_roth_leaves_its_local_minimum():
    system = fitter(["-13 + a + ((5 - b)*b - 2)*b", "-29 + a + ((b + 1)*b - 14)*b"], "a b")
    assert system.fit(start=[0.5, -2]).sse == pytest.approx(48.9842, rel=1e-5)
    assert_allclose(system.fit(start=[0.5, -2], search=True).values, [5, 4])


@pytest.mark.parametrize("start", [None, {"a": 1}, [0, 0, 0, 0], [1, 2, 0, 0]], ids=str)
def test_a_frequency_is_found_in_its_plainest_form(start):
    fit = sine().fit(WAVE, start, search=True)
    assert_allclose(fit.values, [2, 7.3, 0.4, 1], atol=0.1)
    assert not fit.rivals


@pytest.mark.parametrize(("phase", "power", "lowest"), [("w*x", 1, 17.5), ("x/w", -1, 1 / 17.5)])
@pytest.mark.parametrize("unit", [1, 2.0**-20])
def test_an_alias_is_neither_reported_nor_a_rival(phase, power, lowest, unit):
    """Near the sampling limit, polishing crosses to the alias at 19.9, whose height has the plainer sign."""
    data = {"x": T * unit, "y": -2 * np.sin(17.5 * T) + np.random.default_rng(0).normal(0, 0.3, 120)}
    for seed in range(20):
        fit = fitter(f"y ~ a*sin({phase})", "a w").fit(data, seed=seed)
        assert_allclose(fit.values * [1, unit**power], [-2, lowest], rtol=0.03)
        assert not fit.rivals


def test_it_is_never_worse_and_is_repeatable():
    starts = np.random.default_rng(1).uniform(-9, 9, (12, 4))
    local = sine().fit_many(WAVE, starts)
    first, second = (sine().fit_many(WAVE, starts, search=True, seed=3, threads=threads) for threads in (1, 2))
    assert (first.sse <= local.sse * (1 + 1e-9)).all()
    assert_array_equal(first.values, second.values)
    assert_array_equal(first.values[4], sine().fit(WAVE, starts[4], search=True, seed=3).values)


def test_it_respects_bounds_and_fixed_values():
    fit = sine().fit(WAVE, bounds={"w": (1, 5), "a": (0.1, None)}, fixed={"c": 0.5})
    assert 1 <= fit.params["w"] <= 5
    assert fit.params["a"] >= 0.1
    assert fit.params["c"] == 0.5
    grid = np.array([[0.2, w, p, 0.5] for w in np.linspace(1, 5, 80) for p in (-2, 0, 2)])
    assert (
        fit.sse
        <= sine().fit_many(WAVE, grid, bounds={"w": (1, 5), "a": (0.1, None)}, fixed={"c": 0.5}).sse.min() * 1.000001
    )


def test_it_respects_weights_masks_and_losses():
    y = 3 * np.exp(-((T - 5) ** 2)) + 9 * np.exp(-((T - 15) ** 2))
    assert peak().fit({"x": T, "y": y}).params["m"] == pytest.approx(15)
    assert peak().fit({"x": T, "y": y}, sigma=np.where(T > 10, 100, 1)).params["m"] == pytest.approx(5)
    assert peak().fit({"x": T, "y": np.ma.masked_where(T > 10, y)}).params["m"] == pytest.approx(5)
    spiked = np.where(np.arange(120) == 100, 500, 3 * np.exp(-((T - 5) ** 2)))
    assert peak().fit({"x": T, "y": spiked}, loss="cauchy").params["m"] == pytest.approx(5)


def test_rival_minima_are_reported():
    fit = peak().fit({"x": T, "y": 3.02 * np.exp(-((T - 5) ** 2)) + 3 * np.exp(-((T - 15) ** 2))})
    assert [round(each["m"]) for each in (fit.params, *(rival["params"] for rival in fit.rivals))] == [5, 15]
    assert "Rival minimum" in str(fit)
    assert not offset_decay().fit(noisy_decay()).rivals


def test_search_can_be_forbidden():
    with pytest.raises(qlm.DataError, match="start lacks k"):
        decay().fit(DECAY, {"a": 1}, search=False)


def test_a_model_with_no_finite_value_fails():
    fit = fitter("y ~ sqrt(x - c)", "c").fit({"x": [1, 2], "y": [1, 2]}, bounds={"c": (5, 9)})
    assert fit.status == "not_finite"
