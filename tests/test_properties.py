"""Seeded property tests."""

import contextlib
import io

import numpy as np
import pytest
from common import TRUTH, both_ways, curve, curve_slopes, errors, fitter, noisy_decay, offset_decay
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from numpy.testing import assert_allclose

import qlm_codegen as qlm
from qlm_codegen._compile import emitted
from qlm_codegen.emit import embedded
from qlm_codegen.emit.columns import checked_columns
from qlm_codegen.emit.features import ALL

seeds, scales = st.integers(0, 10**6), st.floats(-30, 30).map(lambda power: 10**power)


@given(seeds, st.integers(6, 90), scales, scales)
def test_units_and_row_order_change_nothing(seed, points, size, time):
    data, order = noisy_decay(points, seed=seed), np.random.default_rng(seed).permutation(points)
    plain, units = offset_decay().fit(data, TRUTH / 2), np.array([size, 1 / time, size])
    for fit in both_ways(
        offset_decay(), {"x": data["x"][order] * time, "y": data["y"][order] * size}, TRUTH / 2 * units
    ):
        assert fit.success
        assert_allclose([fit.values / units, errors(fit) / units], [plain.values, errors(plain)], rtol=1e-6)


@pytest.mark.parametrize(("dtype", "reach", "rtol"), [("float64", 900, 1e-6), ("float32", 90, 2e-3)])
@settings(max_examples=150)
@given(seeds, st.booleans(), st.lists(st.floats(-1, 1), min_size=3, max_size=3))
def test_any_power_of_two_changes_nothing(dtype, reach, rtol, seed, searching, shares):
    """The gain u rescales a alone. The slopes stay in range, and the observations where they can be squared."""
    rng, compiled = np.random.default_rng(seed), fitter("y ~ a*u*exp(-k*x) + c", "a k c", dtype)
    shares = np.multiply(shares, [1, 1 / 3, 1])
    time, size, height = 2.0 ** np.round(reach * shares / max(1, abs(shares).sum()))
    data, order = noisy_decay(24, seed=seed) | {"u": rng.uniform(0.95, 1.05, 24)}, rng.permutation(24)
    units, start = np.array([height, 1 / time, size]), TRUTH * 3 ** rng.uniform(-1, 1, 3)
    scaled = {name: data[name][order] * factor for name, factor in (("x", time), ("y", size), ("u", size / height))}
    plain = compiled.fit(data, start)
    for fit in both_ways(compiled, scaled, None if searching else start * units):
        assert fit.success
        assert_allclose([fit.values / units, errors(fit) / units], [plain.values, errors(plain)], rtol=rtol)


@settings(max_examples=100)
@given(seeds, st.integers(3, 60), st.booleans())
def test_row_order_changes_nothing_where_one_row_outweighs_the_rest(seed, digits, twice):
    rng, data = np.random.default_rng(seed), noisy_decay(20, seed=seed)
    sigma = np.ones(20)
    sigma[[3, 15][: 1 + twice]] = 10.0**-digits
    order = rng.permutation(20)
    plain = offset_decay().fit(data, TRUTH, sigma=sigma)
    for fit in both_ways(offset_decay(), {name: data[name][order] for name in data}, TRUTH, sigma=sigma[order]):
        assert fit.success
        assert_allclose([fit.values, errors(fit)], [plain.values, errors(plain)], rtol=1e-5)


@settings(max_examples=300)
@given(seeds, st.integers(4, 30), st.floats(0.01, 10))
def test_a_success_is_a_stationary_point(seed, points, noise):
    data, rng = noisy_decay(points, seed=seed, noise=noise), np.random.default_rng(seed)
    start = rng.choice([-1, 0, 1, 1], 3) * 10 ** rng.uniform(-3, 1.5, 3)
    for fit in both_ways(offset_decay(), data, start):
        if fit.success:
            residuals, slopes = curve(data["x"], *fit.values) - data["y"], curve_slopes(data["x"], *fit.values)
            assert_allclose(fit.sse, residuals @ residuals, rtol=1e-6)
            falls = (residuals @ slopes) ** 2 / (np.sum(slopes**2, axis=0) + 1e-300)
            known = np.isfinite(errors(fit))
            assert (falls[known] <= 1e-8 * fit.sse).all()


WORDS = ["a", "b", "x", "y", "1", "2.5e3", "1j", "pi", "`a b`", "True", "exp(", "Max(", "Piecewise((", "sin", "'t'"]
WORDS += [*"+-*/^~(),<=&|%. ", "**", "))", *";[]#\n", "f(x) =", "integral(", ", x, 0, 1)", "convolve(", "solve("]


@settings(max_examples=400)
@given(st.one_of(st.text(max_size=30), st.lists(st.sampled_from(WORDS), max_size=9).map("".join)))
def test_any_text_is_a_model_or_a_model_error(text):
    try:
        model = qlm.Model(text, ["a"])
        files = embedded.library(emitted(model, "float64"), ALL, checked_columns(model._spec, "float64", None))
    except qlm.ModelError as error:
        assert str(error)
    else:
        assert "model_fit(" in files["model.c"]


CELLS = [
    b"1",
    b"2.5",
    b"-3e2",
    b"1,5",
    b"NA",
    b"x",
    b"12:30",
    b"2020-01-02",
    b",",
    b";",
    b"\t",
    b" ",
    b"\n",
    b"\n",
    b'"',
    b"#",
    b"\xff",
]


@settings(max_examples=400)
@given(st.one_of(st.binary(max_size=200), st.lists(st.sampled_from(CELLS), max_size=60).map(b"".join)))
def test_any_bytes_are_a_table_or_a_data_error(content):
    try:
        table = qlm.read_table(io.BytesIO(content))
    except qlm.DataError as error:
        assert str(error)
    else:
        assert len(table.lines) > 0


anything = arrays.arrays(arrays.scalar_dtypes(), arrays.array_shapes(min_dims=0, max_dims=3, min_side=0, max_side=4))


@settings(max_examples=300)
@given(st.sampled_from(["x", "y", "start", "sigma", "data_covariance", "bound", "fixed"]), anything, st.booleans())
def test_any_array_gives_a_result_or_a_data_error(where, array, reverse):
    array = array.T[::-1] if reverse and array.ndim else array
    given = {"x": np.arange(4.0), "y": np.array([9.0, 5, 3, 2]), "start": TRUTH, where: array}
    options = {name: given.get(name) for name in ("sigma", "data_covariance")}
    options |= {"bounds": {"k": (given.get("bound"), None)}, "fixed": {"c": given.get("fixed")}}
    for call in (offset_decay().fit, offset_decay().fit_many):
        with contextlib.suppress(qlm.DataError):
            result = call(given, given["start"], **options)
            assert np.all(np.isfinite(result.sse) | ~np.array(result.success))
