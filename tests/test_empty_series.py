"""Batches in which some series are only noise, and batches with no start."""

import numpy as np
import pytest
from common import fitter, line
from numpy.testing import assert_allclose, assert_array_equal

PEAK = "y ~ a*exp(-((x - m)/s)**2/2) + c", "a m s c"
LIFETIMES = [300, 0.6, 120, 3, 3]


def lifetimes(heights, bins=256, seed=0, background=3):
    t = np.arange(bins) * 12.8 / bins
    mean = np.outer(heights, 300 * np.exp(-t / 0.6) + 120 * np.exp(-t / 3)) + background
    return {"t": t, "y": np.random.default_rng(seed).poisson(mean).astype(float)}


def two_decays(dtype="float64"):
    return fitter("y ~ a*exp(-t/u) + b*exp(-t/v) + c", "a u b v c", dtype)


def peaks(heights, seed=0):
    rng, x = np.random.default_rng(seed), np.arange(64.0)
    truth = np.column_stack([heights, *(rng.uniform(*ends, len(heights)) for ends in ((10, 54), (2, 6), (-5, 5)))])
    a, m, s, c = truth.T[:, :, None]
    return {"x": x, "y": a * np.exp(-(((x - m) / s) ** 2) / 2) + c + rng.normal(0, 1, (len(heights), 64))}, truth


@pytest.mark.parametrize(
    ("dtype", "bins", "options"),
    [
        ("float64", 256, {}),
        ("float32", 256, {}),
        ("float64", 1024, {}),
        ("float64", 256, {"bounds": dict.fromkeys("aubvc", (0, None))}),
    ],
)
def test_an_empty_pixel_is_never_a_confident_lifetime(dtype, bins, options):
    full = np.arange(200) % 2 == 0
    data = lifetimes(full, bins)
    fits = two_decays(dtype).fit_many(data, LIFETIMES, loss="poisson", **options)
    alone = two_decays(dtype).fit_many(data | {"y": data["y"][full]}, LIFETIMES, loss="poisson", **options)
    assert alone.success.all()
    assert_array_equal(fits.values[full], alone.values)
    assert np.mean(fits.status[~full] == "no_signal") > 0.7
    assert fits.iterations[~full].mean() < 40
    for name in "uv":
        assert not (fits.success & (3 * fits.stderr[name] < abs(fits.params[name])))[~full].any()


def test_what_an_empty_series_reports():
    data = lifetimes(np.zeros(20))
    data["y"][0] = 0
    fits = two_decays().fit_many(data, LIFETIMES, loss="poisson")
    assert (fits[0].status, fits[0].success) == ("no_signal", False)
    assert "noise about a level" in fits[0].message
    assert np.isinf(fits.stderr["u"][fits.status == "no_signal"]).all()
    assert two_decays().fit(data | {"y": data["y"][1]}, LIFETIMES, loss="poisson").status != "no_signal"


def test_the_same_series_are_empty_at_any_place():
    data, order = lifetimes(np.arange(90) % 3 == 0), np.random.default_rng(0).permutation(90)
    first = two_decays().fit_many(data, LIFETIMES, loss="poisson", threads=1)
    second = two_decays().fit_many(data | {"y": data["y"][order]}, LIFETIMES, loss="poisson", threads=3)
    for name in ("values", "status", "iterations"):
        assert_array_equal(getattr(first, name)[order], getattr(second, name))


@pytest.mark.parametrize("scale", [1, 1e-4])
def test_a_faint_signal_is_not_given_up(scale):
    data = lifetimes(np.full(12, 0.02))
    start = np.multiply(LIFETIMES, [scale, 1, scale, 1, scale])
    assert "no_signal" not in two_decays().fit_many(data | {"y": scale * data["y"]}, start, loss="poisson").status


@pytest.mark.parametrize("shuffled", [False, True])
@pytest.mark.parametrize("options", [{}, {"sigma": 1e3, "absolute_sigma": True}, {"loss": "soft_l1"}])
def test_a_signal_that_the_fit_has_missed_is_not_called_noise(shuffled, options):
    data, truth = peaks(np.full(30, 20.0))
    rows = np.random.default_rng(0).permutation(64) if shuffled else np.arange(64)
    start = np.column_stack([np.full(30, 50), (truth[:, 1] + 32) % 64, np.full(30, 0.7), truth[:, 3]])
    fits = fitter(*PEAK).fit_many({"x": data["x"][rows], "y": data["y"][:, rows]}, start, **options)
    assert (fits.sse > 3 * fitter(*PEAK).fit_many(data, truth, **options).sse).any()
    assert "no_signal" not in fits.status


def test_a_linear_model_always_has_an_answer():
    data = {"x": 2000 + np.arange(64.0) / 64, "y": np.random.default_rng(0).normal(5, 1, (50, 64))}
    first = line().fit_many(data, [1, 1])
    assert first.success.all()
    assert line().fit_many(data, first.values).success.all()


def test_empty_series_are_left_out_of_a_shared_fit():
    full = np.arange(40) % 4 > 0
    data = lifetimes(full)
    fits = two_decays().fit_many(data, LIFETIMES, shared="c", loss="poisson")
    assert fits.success[full].all()
    assert "no_signal" in fits.status
    kept = two_decays().fit_many(
        data | {"y": data["y"][fits.success]}, fits.values[fits.success], shared="c", loss="poisson"
    )
    assert_allclose(fits.params["c"][fits.success], kept.params["c"], rtol=1e-6)


@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_with_no_start_a_batch_finds_the_minima_of_the_truth(dtype):
    data, truth = peaks(np.geomspace(4, 1000, 300) * np.resize([1, -1], 300))
    found, known = fitter(*PEAK, dtype).fit_many(data), fitter(*PEAK, dtype).fit_many(data, truth)
    assert found.success.all()
    assert (found.cost <= known.cost * (1 + 1e-3)).all()
    assert (found.params["s"] > 0).all()


@pytest.mark.parametrize("height", [3, 30])
def test_a_glance_does_not_settle_for_the_lesser_of_two_peaks(height):
    x, rng = np.arange(200.0), np.random.default_rng(0)
    y = height * (np.exp(-(((x - 50) / 12) ** 2) / 2) + 3 * np.exp(-(((x - 160) / 2) ** 2) / 2))
    data = {"x": x, "y": y + rng.normal(0, 1, (40, 200))}
    costs = [fitter(*PEAK).fit_many(data, start).cost for start in (None, [height, 50, 12, 0], [height, 160, 2, 0])]
    assert np.mean(costs[0] <= np.minimum(*costs[1:]) * (1 + 1e-6)) >= 0.95


def test_overlapping_peaks_and_a_search_that_is_asked_for_get_all_of_it():
    x, rng = np.linspace(0, 10, 100), np.random.default_rng(0)
    y = 6 * np.exp(-(((x - 4.5) / 0.7) ** 2)) + 3 * np.exp(-(((x - 5.5) / 0.9) ** 2)) + rng.normal(0, 0.1, (5, 100))
    pair = fitter("y ~ a*exp(-((x - m)/s)**2) + b*exp(-((x - n)/r)**2)", "a m s b n r")
    for compiled, data, options in (
        (pair, {"x": x, "y": y}, {}),
        (fitter(*PEAK), peaks([30] * 5)[0], {"search": True}),
    ):
        alone = [compiled.fit(data | {"y": each}).values for each in data["y"]]
        assert_array_equal(compiled.fit_many(data, **options).values, alone)
