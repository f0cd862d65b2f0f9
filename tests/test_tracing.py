"""Everyday functions that need more than arithmetic: convolutions, tables, pieces and distributions."""

import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import traced_functions
from numpy.testing import assert_allclose
from scipy import optimize, special
from scipy.stats import norm
from traced_functions import (
    ALL,
    EVERYDAY,
    FURTHER,
    IRF,
    ODD,
    OTHERS,
    REAL_GLOBALS,
    REFUSED,
    Detector,
    X,
    fixed_mask,
    lifetime,
    peak,
    plateau,
    valid,
    views,
    windows,
)

import qlm_codegen as qlm
from qlm_codegen._curve_fit.fitters import record
from qlm_codegen.constructs.shorthands import SHORTHANDS
from qlm_codegen.model.evaluation import apply
from qlm_codegen.toolchain import extension

pytestmark = pytest.mark.filterwarnings("error")

TRUTH, START = np.array([2.0, 1.3, 3.1]), np.array([1.8, 1.2, 2.9])
NOISE = np.random.default_rng(1).normal(0, 0.01, X.size)
ON_ROWS = {
    "convolve": lambda f, g: np.convolve(f, g)[: len(f)],
    "convolve_centred": lambda f, g: np.convolve(f, g, "same"),
    "convolve_periodic": lambda f, g: np.fft.ifft(np.fft.fft(f) * np.fft.fft(g)).real,
}
ON_POINTS = {"interp": np.interp, "list": lambda *entries: entries, "undefined": lambda: np.nan, "1j": lambda: 1j}


def replayed(function, x, points, values):
    """The trace that is made at START, worked out by NumPy at other values. It needs no compile."""
    tape, root, rows = record(function, x, points, START)
    results = []
    for op, *args in tape.steps:
        if op in ("symbol", "value", "table", "number"):
            (arg,) = args
            result = values[int(arg[1:])] if op == "symbol" else arg if op == "number" else tape.values[arg]
        else:
            operands = [results[arg] for arg in args]
            with np.errstate(all="ignore"):
                if op in ON_ROWS:
                    result = ON_ROWS[op](*(np.broadcast_to(each, rows) for each in operands))
                elif op in ON_POINTS or op in SHORTHANDS:
                    result = (ON_POINTS.get(op) or getattr(special, op))(*operands)
                else:
                    result = apply(op, operands)
        results.append(result)
    return results[root][:points]


def check_fit(function, x=X, **options):
    y = np.asarray(function(x, *TRUTH)) + NOISE
    ours, theirs = (fit(function, x, y, START, **options) for fit in (qlm.curve_fit, optimize.curve_fit))
    assert_allclose(ours[0], theirs[0], rtol=1e-5)
    assert_allclose(ours[1], theirs[1], rtol=1e-3, atol=1e-4 * theirs[1].max())
    return ours, theirs


@pytest.mark.parametrize("name", [*EVERYDAY, *(pytest.param(name, marks=pytest.mark.slow) for name in FURTHER)])
def test_it_runs_compiled_and_agrees_with_scipy(name):
    check_fit(ALL[name])


@pytest.mark.parametrize("name", ALL)
def test_the_trace_is_the_function(name):
    assert_allclose(replayed(ALL[name], X, X.size, TRUTH), ALL[name](X, *TRUTH), rtol=1e-10, atol=1e-12)


@pytest.mark.parametrize("lengths", [(9, 9), (10, 10), (9, 4), (10, 5), (3, 10), (10, 1), (2, 2)])
def test_every_run_of_a_convolution(lengths):
    u, v = X[: lengths[0]], X[7 : 7 + lengths[1]]
    count = sum(lengths) - 1
    cuts = [("full", slice(first, last)) for first in range(count) for last in range(first + 1, count + 1)]
    for mode, cut in [*cuts, ("same", slice(None)), ("valid", slice(None))]:

        def function(x, a, b, c, mode=mode, cut=cut):
            return np.convolve(np.cos(a * u), b + v**c, mode)[cut]

        wanted = function(X, *TRUTH)
        assert_allclose(replayed(function, X, wanted.size, TRUTH), wanted, atol=1e-12)


def test_rows_that_only_feed_a_convolution_do_not_show():
    ours, theirs = check_fit(valid, sigma=0.01 + X / 500, absolute_sigma=True, full_output=True)
    assert_allclose(ours[2]["fvec"], theirs[2]["fvec"], atol=1e-3)
    assert ours[2]["fjac"].shape == theirs[2]["fjac"].shape
    check_fit(valid, bounds=(0, [9, 1.25, 9]))
    with pytest.warns(RuntimeWarning, match="sigma is a matrix"):
        check_fit(valid, sigma=np.eye(X.size))


def test_pandas():
    for function in (fixed_mask, EVERYDAY["norm.pdf"]):
        check_fit(function, pd.Series(X))


def test_changed_masks_and_tables_are_neither_stale_nor_compiled_again(monkeypatch):
    for function in (fixed_mask, lifetime, EVERYDAY["template"]):
        check_fit(function)
    monkeypatch.setattr(extension, "load", pytest.fail)
    grid = np.linspace(-9, 9, 77)
    for name, value in {"EARLY": X < 5, "IRF": ODD, "GRID": grid, "TEMPLATE": np.exp(-(grid**2))}.items():
        monkeypatch.setattr(traced_functions, name, value)
    for function in (fixed_mask, lifetime, EVERYDAY["template"]):
        check_fit(function)


def test_slices_masks_and_aliases_at_random():
    def function(x, *p):
        rng = np.random.default_rng(seed)
        arrays = [np.zeros(12), x.copy(), p[0] * x]
        for _ in range(6):
            target, source = (arrays[i] for i in rng.integers(len(arrays), size=2))
            keys = [slice(*sorted(rng.integers(13, size=2)), 2), rng.random(12) < 0.5, rng.integers(12, size=5)]
            key, amount = [*keys, source < p[1], 3, ...][rng.integers(6)], p[rng.integers(3)]
            match rng.integers(5):
                case 0:
                    target[key] = amount * source[key]
                case 1:
                    target[key] += source[key] - amount
                case 2:
                    target[key] = 0.5
                case 3:
                    target *= amount
                case 4:
                    arrays += [target[::-1], np.roll(source, 2), np.asarray(target), np.array(target)]
        return np.concatenate(arrays[:3]) + np.tile(arrays[-1], 3)

    x = X[::5]
    for seed in range(150):  # noqa: B007
        assert_allclose(replayed(function, x, 36, TRUTH), function(x, *TRUTH), atol=1e-12)


def test_an_empty_piece_leaves_the_steps_as_they_are():
    for function in (fixed_mask, OTHERS["fixed pieces"], windows):
        assert record(function, X, 60, START)[0].steps == record(function, X + 20, 60, START)[0].steps


def test_kept_stand_ins_act_as_values():
    detector = Detector()
    record(detector, X, X.size, START)
    detector(X, *START)
    kept, real = detector.kept
    for copy in (kept, pickle.loads(pickle.dumps(kept))):
        for ours, theirs in zip(copy, real):
            assert isinstance(ours, type(theirs))
            assert_allclose(2 * ours + 1, 2 * theirs + 1)
    assert detector.response is ODD


def test_threads_trace_at_once_and_nothing_is_patched():
    def watchful(x, a, s, mu):
        seen.extend([space[name] for name in ("np", "norm", "IRF")] for space in spaces)
        return a * peak(x, mu, s)

    spaces = [globals(), *REAL_GLOBALS]
    seen, functions = [], [watchful, plateau, views, lifetime] * 20
    with ThreadPoolExecutor(4) as pool:
        curves = list(pool.map(lambda function: replayed(function, X, X.size, TRUTH), functions))
    assert all(a is np and b is norm and c is IRF for a, b, c in seen)
    assert_allclose(curves, [function(X, *TRUTH) for function in functions], atol=1e-12)


@pytest.mark.parametrize(("function", "reason"), REFUSED)
def test_the_rest_goes_to_scipy_with_one_warning(function, reason):
    y = function(X, *TRUTH) + NOISE
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ours, theirs = (fit(function, X, y, START)[0] for fit in (qlm.curve_fit, optimize.curve_fit))
    (warning,) = (each for each in caught if each.category is not optimize.OptimizeWarning)
    assert warning.category is RuntimeWarning and reason in str(warning.message)
    assert_allclose(ours, theirs)
