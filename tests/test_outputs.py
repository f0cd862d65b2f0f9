"""Several observed columns, each with its own sigma and its own gaps."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from common import both_ways, check_fit, fitter
from numpy.testing import assert_allclose, assert_array_equal

import qlm_codegen as qlm
import qlm_codegen.pandas
import qlm_codegen.xarray
from qlm_codegen.cli import main

FORMULA, START = "u ~ a*exp(-k*x); log(v) ~ a - k*x", {"a": 1, "k": 1}
X = np.linspace(0, 3, 12)
NOISE = np.random.default_rng(0).normal(0, 0.05, (2, 12))
DATA = {"x": X, "u": 2 * np.exp(-0.7 * X) + NOISE[0], "v": np.exp(2 - 0.7 * X + NOISE[1]), "e": 0.1 + X / 10}
DATA["u"][[1, 5]] = DATA["v"][[5, 8]] = DATA["e"][8] = np.nan
OPTIONS = {"sigma": {"v": "e", "u": 0.05}, "nan_policy": "omit-each"}


def residuals(values):
    a, k = values
    both = np.ravel([(a * np.exp(-k * X) - DATA["u"]) / 0.05, (a - k * X - np.log(DATA["v"])) / DATA["e"]], "F")
    return both[~np.isnan(both)]


def test_a_gap_leaves_out_its_own_residual():
    compiled = fitter(FORMULA, "a k")
    masked = DATA | {"u": np.ma.masked_array(np.nan_to_num(DATA["u"], nan=99), np.isnan(DATA["u"]))}
    for fit in (*both_ways(compiled, DATA, START, **OPTIONS), compiled.fit(masked, **OPTIONS)):
        check_fit(fit, residuals)
        assert fit.points == 20
        assert_array_equal(np.flatnonzero(np.isnan(pickle.loads(pickle.dumps(fit)).residuals)), [2, 10, 11, 17])
    assert compiled.fit(DATA, START, nan_policy="omit-each").points == 20
    assert compiled.fit(DATA, START, nan_policy="omit").points == 18
    assert compiled.fit(DATA | {"x": np.where(X > 0, X, np.nan)}, START, nan_policy="omit-each").points == 18
    with pytest.raises(qlm.DataError, match="'omit-each' only such values"):
        compiled.fit(DATA, START)


def test_a_band_takes_a_sigma_for_each():
    fit = fitter(FORMULA, "a k").fit(DATA, START, absolute_sigma=True, **OPTIONS)
    curve, _, high = fit.predict({"x": [0.5, 1]}, band="prediction", sigma={"u": 100, "v": [200, 300]})
    assert_allclose(high - curve, 1.959964 * np.array([[100, 200], [100, 300]]), rtol=1e-6)


@pytest.mark.parametrize(
    ("sigma", "words"),
    [
        ({"u": 1}, "sigma lacks 'v'"),
        ({"u": 1, "v": 1, "x": 1}, "'x', which is not an observed column"),
        ({"u": 1, "v": 0}, "the sigma of 'v' must be positive"),
        ({"u": 1, "v": [1, 2]}, "the sigma of 'v' has shape"),
        ({"u": 1, "v": "f"}, "no column 'f'"),
    ],
)
def test_a_bad_sigma_is_named(sigma, words):
    with pytest.raises(qlm.DataError, match=words):
        fitter(FORMULA, "a k").fit(DATA, START, sigma=sigma, nan_policy="omit")


def test_frames_cubes_and_the_command_line(tmp_path, capsys):
    compiled, frame = fitter(FORMULA, "a k"), pd.DataFrame(DATA | {"group": 1})
    expected = compiled.fit(DATA, START, **OPTIONS).sse
    assert_allclose(qlm.pandas.fit(compiled, frame, "group", START, **OPTIONS)["sse"], expected)
    assert_allclose(
        qlm.xarray.fit(compiled, xr.Dataset.from_dataframe(frame), "index", START, **OPTIONS)["sse"], expected
    )

    frame.to_csv(tmp_path / "data.csv", index=False)
    words = ["fit", str(tmp_path / "data.csv"), FORMULA, "--nan-policy", "omit-each", "--start", "a=1", "k=1", "--json"]
    for flags in (["--sigma", "u=0.05", "--sigma", "v=e"], ["--sigma", "u=Max(0.05, 0), v=e", "--by", "group"]):
        assert main([*words, *flags]) == 0
        out, err = capsys.readouterr()
        assert f"{expected:.8f}"[:-2] in json.dumps(json.loads(out))
        assert "left out 2 values missing from u: lines 3" in err
    assert main([*words, "--sigma", "u=0.05", "--sigma", "e"]) == 2
    assert "NAME=EXPR for each" in capsys.readouterr().err
