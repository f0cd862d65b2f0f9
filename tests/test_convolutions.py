"""The three convolutions against NumPy, by recursion, by plain sums and by the transform."""

import numpy as np
import pandas as pd
import pytest
from common import both_ways, check_fit, check_slopes, fitter
from numpy.testing import assert_allclose, assert_array_equal

import qlm_codegen as qlm
import qlm_codegen.pandas


def causal(f, g):
    return np.convolve(f, g)[: len(f)]


def periodic(f, g):
    return np.append(np.convolve(f, g), 0).reshape(2, -1).sum(axis=0)


KINDS = {"convolve": causal, "convolve_centred": lambda f, g: np.convolve(f, g, "same"), "convolve_periodic": periodic}
PAIRS = {
    "u, a*exp(-t/b) + exp(-a*t)": lambda t, u, a, b: (u, a * np.exp(-t / b) + np.exp(-a * t)),
    "exp(-(t - a)*b) + 1/(1 + t), u^a": lambda t, u, a, b: (np.exp(-(t - a) * b) + 1 / (1 + t), u**a),
    "u, t*exp(b*t)": lambda t, u, a, b: (u, t * np.exp(b * t)),
    "sin(a*t), convolve(u, 1/(b + t))": lambda t, u, a, b: (np.sin(a * t), causal(u, 1 / (b + t))),
    "(abs(t - 2) < 0.1)*(a + t), u^b": lambda t, u, a, b: ((abs(t - 2) < 0.1) * (a + t), u**b),
    "a*u, 1": lambda t, u, a, b: (a * u, np.ones_like(u)),
}


def series(rows, even=True, seed=0):
    rng = np.random.default_rng(seed)
    t = 0.5 + np.arange(rows) * 6 / rows
    return {"t": t if even else t + rng.uniform(0, 1e-6, rows), "u": rng.uniform(0.1, 1, rows)}


@pytest.mark.parametrize("rows", [1, 2, 7, 64, 65, 160, 257, 1000])
@pytest.mark.parametrize("even", [True, False])
@pytest.mark.parametrize(("dtype", "tolerance"), [("float64", 1e-11), ("float32", 1e-4)])
def test_values_and_slopes(rows, even, dtype, tolerance):
    compiled, data = fitter([f"{kind}({pair})" for kind in KINDS for pair in PAIRS], "a b", dtype), series(rows, even)

    def truth(p):
        return np.column_stack([kind(*pair(*data.values(), *p)) for kind in KINDS.values() for pair in PAIRS.values()])

    check_slopes(compiled, [1.3, 0.7], data, lambda p: truth(p).ravel(), tolerance)


def lifetime(kind, dtype="float64"):
    return fitter(f"y ~ {kind}(u, a*exp(-t/b)) + c", "a b c", dtype)


def decays(kind, rows, even=True, seed=0):
    data = series(rows, even, seed)
    data["u"] = np.exp(-(((data["t"] - 1.5) / 0.3) ** 2)) * 50 / rows
    data["y"] = np.random.default_rng(seed).poisson(expected(kind, data, [300, 1.2, 20])).astype(float)
    return data


def expected(kind, data, p):
    return KINDS[kind](data["u"], p[0] * np.exp(-data["t"] / p[1])) + p[2]


def check_lifetime(fit, kind, data):
    check_fit(fit, lambda p: (expected(kind, data, p) - data["y"])[np.isfinite(data["y"])])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("rows", "even"), [(41, True), (41, False), (203, True), (203, False), (900, True)])
def test_fits_with_gaps_in_the_observations(kind, rows, even):
    data = decays(kind, rows, even)
    data["y"][[0, 9, 10, -1]] = np.nan
    for start in ([200, 1, 10], None):
        for fit in both_ways(lifetime(kind), data, start, nan_policy="omit"):
            check_lifetime(fit, kind, data)
    masked = data | {"y": np.ma.masked_invalid(data["y"])}
    check_lifetime(lifetime(kind).fit(masked, [200, 1, 10], q=0.95), kind, data)
    assert_allclose(fit.predict({"t": data["t"], "u": data["u"]}), expected(kind, data, fit.values))
    assert_allclose(lifetime(kind).residuals(fit.values, masked), fit.residuals)


@pytest.mark.parametrize("kind", KINDS)
def test_series_of_a_batch_may_differ_in_length_and_spacing(kind):
    each = [decays(kind, 120 - k % 3 * 17, k % 2 == 0, k) for k in range(19)]
    frame = pd.concat([pd.DataFrame(data).assign(series=k) for k, data in enumerate(each)])
    found = qlm.pandas.fit(lifetime(kind), frame, "series", [200, 1, 10])
    assert_allclose(found[["a", "b", "c"]], [lifetime(kind).fit(data, [200, 1, 10]).values for data in each], rtol=1e-7)
    backwards = qlm.pandas.fit(lifetime(kind), frame.assign(series=-frame.series), "series", [200, 1, 10])
    assert_array_equal(backwards.b[::-1], found.b)  # a lane does not feel its neighbours


def test_shared_parameters_losses_profiles_and_float32():
    each = [decays("convolve", 64, seed=k) for k in range(3)]
    data = each[0] | {"y": np.array([own["y"] for own in each])}
    pooled = lifetime("convolve").fit_many(data, [200, 1, 10], shared=["a", "b", "c"])
    check_fit(pooled[0], lambda p: (expected("convolve", data, p) - data["y"]).ravel())

    def deviances(p, y=each[0]["y"]):
        mean = expected("convolve", data, p)
        return np.sign(mean - y) * np.sqrt(2 * (mean - y + y * np.log(y / mean)))

    fit = lifetime("convolve").fit(each[0], loss="poisson")
    check_fit(fit, deviances, with_errors=False)
    assert_allclose(*(fit.confidence_intervals(method=way)["b"] for way in ("profile", "wald")), rtol=1e-3)
    for single in both_ways(lifetime("convolve", "float32"), each[0], [200, 1, 10], loss="poisson"):
        assert single.success
        assert_allclose(single.values, fit.values, rtol=1e-4)


def test_a_slow_decay_keeps_its_digits_over_many_rows():
    t = np.arange(200_000.0)
    found = lifetime("convolve", "float32").residuals([1, 3e5, 0], {"t": t, "u": t == 0, "y": 0 * t})
    assert_allclose(found, np.exp(-t / 3e5), rtol=2e-3)


def test_the_transform_gives_no_negative_counts():
    data = series(500, even=False) | {"u": (np.arange(500) >= 300) * 1.0, "y": np.zeros(500)}
    assert lifetime("convolve").residuals([1, 1, 0], data).min() == 0


def test_a_complex_convolution():
    data = series(20) | {"z": np.zeros(20, complex)}
    found = fitter("z ~ convolve(u + 1j*b, exp(1j*a*t))", "a b").residuals([1.3, 0.7], data)
    assert_allclose(found.view(complex), causal(data["u"] + 0.7j, np.exp(1.3j * data["t"])))


def test_a_gap_in_what_is_convolved_is_refused():
    data = decays("convolve", 41)
    data["u"][7] = np.nan
    for given in (data, data | {"u": np.ma.masked_array(np.ones(41), np.isnan(data["u"]))}):
        with pytest.raises(qlm.DataError, match="'u' has no finite value at row 7, and a convolution needs all"):
            lifetime("convolve").fit(given, [200, 1, 10], nan_policy="omit")
    fits = lifetime("convolve").fit_many(data | {"u": [data["u"], np.ones(41)]}, [200, 1, 10], nan_policy="omit")
    assert fits.status[0] == "bad_data" != fits.status[1]
