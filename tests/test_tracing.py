"""Everyday functions that need more than arithmetic: convolutions, tables, pieces and distributions."""

import functools
import math
import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import scipy.stats
from numpy import r_, zeros
from numpy.testing import assert_allclose
from scipy import ndimage, optimize, signal, special
from scipy.stats import norm

import qlm_codegen as qlm
from qlm_codegen._curve_fit.fitters import record
from qlm_codegen.constructs.shorthands import SHORTHANDS
from qlm_codegen.model.evaluation import apply
from qlm_codegen.toolchain import extension

pytestmark = pytest.mark.filterwarnings("error")

X = np.linspace(0.1, 8, 60)
TRUTH, START = np.array([2.0, 1.3, 3.1]), np.array([1.8, 1.2, 2.9])
NOISE = np.random.default_rng(1).normal(0, 0.01, X.size)
IRF = np.exp(-((X - 1) ** 2) / 0.1)
GRID = np.linspace(-5, 15, 400)
TEMPLATE = 1 / (1 + GRID**2)
ODD, EVEN = np.array([1.0, 4, 6, 3, 1]), np.array([1.0, 3, 2, 0.5])
EARLY = X < 3
STANDARD, density = norm(0.5, 2), norm.pdf


def lifetime(t, a, tau, c):
    dt = t[1] - t[0]
    return np.convolve(a * np.exp(-t / tau), IRF)[: len(t)] * dt + c


def scaled_before_the_slice(t, a, tau, c):
    full = np.convolve(IRF, np.exp(-t / tau), mode="full") / IRF.sum()
    return (a * full + c)[: t.size]


def blurred_edge(x, a, width, x0):
    kernel = np.exp(-0.5 * (np.arange(-7, 8) * (x[1] - x[0]) * 3 / width) ** 2)
    kernel /= kernel.sum()
    return np.convolve(a * np.tanh(3 * (x - x0)), kernel, mode="same")


def valid(x, a, k, c):
    longer = np.linspace(0, 9, len(x) + len(EVEN) - 1)
    return np.convolve(a * np.exp(-longer / k) + c, EVEN, "valid")


def both_traced(t, a, k, w):
    decay = np.exp(-t / k)
    return a * np.convolve(decay, np.exp(-((t - w) ** 2)))[: len(decay)]


def two_decays(t, a, k, b):
    first, second = (np.convolve(h * np.exp(-u / k), IRF[:20])[: len(u)] for h, u in ((a, t[:25]), (b, t[25:] - t[25])))
    return np.concatenate([first, second])


def broken_line(x, k1, k2, x0):
    return np.piecewise(x, [x < x0], [lambda x: k1 * (x - x0) + 1, lambda x: k2 * (x - x0) + 1])


def plateau(x, a, k, x0):
    y = np.zeros_like(x)
    y[x < x0] = a
    y[x >= x0] = a * np.exp(-(x[x >= x0] - x0) / k)
    return y


def fixed_mask(x, a, b, c):
    y = np.empty(len(x))
    y[EARLY] = a * x[EARLY]
    y[~EARLY] = b * np.sqrt(x[~EARLY] - 3) + c
    return y


def clipped(x, a, k, c):
    y = a * np.sin(k * x) + c / 3
    y[y < 0] = 0
    return y


def slices(x, a, b, c):
    y = np.ones(x.shape)
    y[:20] = a * x[:20]
    y[20:] *= b
    y[::2] += c
    y[-1] = a * b
    return y


def onset(x, a, k, x0):
    y, late = x.copy(), x > x0
    y[late] += a * (x[late] - x0) ** k * IRF[::-1][late]
    return y


def by_indices(x, a, b, x0):
    y = np.full_like(x, np.nan)
    low, high = np.where(x < x0), np.where(x >= x0)[0]
    y[low] = a * np.ones_like(x[low])
    y[high] = a + b * (x[high] - x0)
    return y


def views(x, a, b, c):
    y = alias = zeros(x.size)
    tail, before = y[30:], y.copy()
    y += a * x
    tail *= b
    snapshot = y + 0
    y.reshape(6, 10)[:, 3] = c
    return alias + before + snapshot[::-1]


def windows(x, a, k, c):
    y = np.full(len(x), c)
    for centre in range(14):
        near = abs(x - centre / 2) < 2
        y[near] += a * np.exp(-k * (x[near] - centre / 2) ** 2)
    return y


def line(x, slope, offset):
    return slope * x + offset


def global_fit(x, a, b, c):
    return np.concatenate((line(x[:25], a, c), line(x[25:], b, c)))


def peak(x, mu, sigma):
    return scipy.stats.norm.pdf(x, loc=mu, scale=sigma)


def imports_inside(x, a, s, mu):
    import numpy
    from scipy.stats import norm as gauss

    y = numpy.zeros(len(x))
    y[5:] = a * gauss.sf(x[5:], mu, s)
    return y


class Detector:
    def __init__(self):
        self.response, self.kept = ODD, []

    def shape(self, x, mu, s):
        return norm.pdf(x, mu, s)

    def __call__(self, x, a, s, mu):
        blurred = np.convolve(self.shape(x, mu, s), self.response, "same")
        self.kept.append((a, blurred, x[x < mu], 2 * x))
        return a * blurred


# These are compiled in every run.
EVERYDAY = {
    "lifetime": lifetime,
    "valid": valid,
    "template": lambda x, a, c, shift: a * np.interp(x - shift, GRID, TEMPLATE) + c,
    "plateau": plateau,
    "fixed mask": fixed_mask,
    "norm.pdf": lambda x, a, s, mu: a * norm.pdf(x, mu, s),
    "lambertw": lambda x, a, b, c: a * special.lambertw(b * x).real + c,
}
# These too, in a slow run.
FURTHER = {
    "broken line": broken_line,
    "global fit": global_fit,
    "blurred edge": blurred_edge,
    "two decays": two_decays,
    "knots": lambda x, a, b, x0: np.interp(x, [0, x0, 8], [a, b, 4]),
    "values at knots": lambda x, *p: np.interp(x, np.linspace(0, 8, 3), p),
    "clipped": clipped,
    "by indices": by_indices,
    "norm.cdf": lambda x, a, s, mu: a * norm(mu, s).cdf(x),
    "sici": lambda x, a, b, c: a * special.sici(b * x)[0] + c * special.sici(-b * x)[1],
    "bessel": lambda x, a, b, c: a * special.j0(b * x) + c * special.jv(2, x / b),
}
OTHERS = {
    "scaled before the slice": scaled_before_the_slice,
    "both traced": both_traced,
    "twice": lambda t, a, k, c: np.convolve(np.convolve(a * np.exp(-t / k), ODD, "same"), EVEN)[2:62] + c,
    "np.sum": lambda x, a, w, c: np.convolve(IRF, w**ODD / np.sum(w**ODD), "same") * a + c,
    "built-in sum": lambda x, a, w, c: sum([a * w**-x / sum(w**-x), c]),
    "shifted response": lambda t, a, k, s: np.convolve(np.interp(t - s, t, IRF), a * np.exp(-t / k))[: len(t)],
    "bins": lambda x, a, s, mu: a * np.diff(norm.cdf(np.append(0, x), mu, s)),
    "long sum": lambda x, a, w, c: a * x / np.exp(-(GRID**2) / w).mean() + c,
    "padded": lambda x, a, k, c: np.convolve(np.pad(a * np.exp(-x / k) + c, 2, "edge"), ODD, "valid"),
    "zero padded": lambda x, a, k, c: np.pad(a * np.exp(-x[3:] / k), (1, 2)) + c,
    "fftconvolve": lambda x, a, k, c: signal.fftconvolve(a * np.exp(-x / k), TEMPLATE, mode="same") + c,
    "signal.convolve": lambda x, a, k, c: signal.convolve(a * np.exp(-x / k), EVEN, "same", "direct") + c,
    "scaled table": lambda x, a, c, s: np.interp(x - s, GRID, a * TEMPLATE + c),
    "moved knots": lambda x, a, w, s: np.interp(x, s + GRID * w, TEMPLATE / a),
    "ends": lambda x, a, c, s: np.interp(x - s, GRID[80:140], TEMPLATE[80:140], left=c, right=a),
    "array of values": lambda x, a, b, s: np.interp(x - s, [-2, 0, 3], 2 * np.array([a, 0, b]) ** 2),
    "fine grid": lambda x, a, k, c: np.interp(x, GRID, a * np.exp(-(GRID**2) / k) + c),
    "two conditions": lambda x, a, b, x0: np.piecewise(x, [x < x0, x >= x0], [a, lambda u: a + b * (u - x0)]),
    "fixed pieces": lambda x, a, b, c: np.piecewise(x, [x < 4, x < 2, x > 9], [lambda u: a * u, b, 0, lambda u: c / u]),
    "one condition": lambda x, a, b, c: np.piecewise(x - c, x > b, [lambda u, k: k * u, 7], a),
    "select": lambda x, a, b, x0: np.select([x < b, (x < x0) * (x > 1), x > 7], [a * x, b, x], default=x0),
    "slices": slices,
    "onset": onset,
    "views": views,
    "windows": windows,
    "hstack": lambda x, a, b, c: np.hstack([a * x[:9], c, zeros(10), np.exp(-x[20:] / b)]),
    "append": lambda x, a, b, c: np.append(a * x[EARLY], b * x[~EARLY]) + c,
    "r_": lambda x, a, b, c: r_[a * x[:30], b * x[30:]] + np.r_[0:60] * c,
    "stacked": lambda x, a, b, c: np.array([a * x[:30], b * x[30:] + c]).T.ravel(),
    "sum of peaks": lambda x, a, s, mu: np.sum([a * peak(x, m, s) for m in (mu, 2 * mu)], axis=0),
    "columns": lambda x, *p: (np.array(p) * x[:, None] ** np.arange(3)).sum(axis=1),
    "logpdf": lambda x, a, s, mu: a * norm.logpdf(x, mu, scale=s) + norm.logpdf(x / s),
    "frozen outside": lambda x, a, s, mu: a * STANDARD.cdf(x - mu) + density(x, s) + norm.pdf(x) * norm.ppf(0.9),
    "imports inside": imports_inside,
    "object": Detector(),
    "partial": functools.partial(lambda x, a, s, mu, pdf: a * pdf(x, mu, s), pdf=norm.pdf),
    "np.real": lambda x, a, b, c: a * np.real(special.lambertw(b * x)) + special.wrightomega(x - c).real + np.i0(x / c),
    "plain SciPy": lambda x, a, s, mu: a * ndimage.gaussian_filter1d(np.sin(x), 2) + peak(x, mu, s),
    "isinstance": lambda x, a, s, mu: a * peak(x, mu, s) * isinstance(x, np.ndarray) * np.isscalar(a),
    "as the first trace": lambda x, a, s, mu: (
        np.clip(np.sinc(x / s), 0, np.inf) + np.polyval([a, 1, s], x) + abs(peak(x, mu, s) / (1 + 1j * x)) + x // a
    ),
}
ALL = EVERYDAY | FURTHER | OTHERS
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
        monkeypatch.setitem(globals(), name, value)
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
        seen.append([REAL_GLOBALS[0][name] for name in ("np", "norm", "IRF")])
        return a * peak(x, mu, s)

    seen, functions = [], [watchful, plateau, views, lifetime] * 20
    with ThreadPoolExecutor(4) as pool:
        curves = list(pool.map(lambda function: replayed(function, X, X.size, TRUTH), functions))
    assert all(a is np and b is norm and c is IRF for a, b, c in seen)
    assert_allclose(curves, [function(X, *TRUTH) for function in functions], atol=1e-12)


REAL_GLOBALS, SCRATCH, LATEST = [globals()], np.zeros(X.size), 0


def scratch(x, a, b, c):
    SCRATCH[:] = a * x + b
    return SCRATCH + c * x**2


def into_integers(x, a, b, c):
    y = np.zeros(len(x), int)
    y[EARLY] = 100 * a
    return y + b * x + c


def other_rows(x, a, b, c):
    y = np.zeros_like(x)
    y[x < c] = a * x[x < c + 1e-9] + b
    return y


def point_by_point(x, a, b, c):
    y = np.zeros_like(x)
    for i, u in enumerate(x):
        y[i] = a * u + b + c * u**2
    return y


def through_a_global(x, a, s, mu):
    global LATEST
    LATEST = a
    return REAL_GLOBALS[0]["LATEST"] * peak(x, mu, s)


REFUSED = [
    (scratch, "did not make"),
    (into_integers, "array of int"),
    (other_rows, "other rows"),
    (point_by_point, "over 32 pieces"),
    (through_a_global, "global or nonlocal"),
    (lambda x, a, b, c: a * x + b * len(x[x < c]), "their number"),
    (lambda x, a, b, c: np.concatenate([a * x[x < c], b * x[x >= c]]), "their number"),
    (lambda x, a, b, c: np.convolve(a * np.exp(-x / b), IRF)[::2] + c, "consecutive"),
    (lambda x, a, b, c: np.interp(x - c, GRID, a * TEMPLATE**b), "over 128 entries"),
    (lambda x, a, b, c: np.interp(x - c, X, IRF, period=8) * a + b, "period"),
    (lambda x, a, b, c: a * special.lambertw(-b * x / 99, -1).real + c, "branch"),
    (lambda x, a, b, c: ndimage.convolve(a * np.exp(-x / b), ODD) + c, "calls convolve"),
    (lambda x, a, b, c: a * scipy.stats.cauchy.pdf(x, c, b), "plain array"),
    (lambda x, a, b, c: math.exp(a) * peak(x, c, b), "plain number"),
]


@pytest.mark.parametrize(("function", "reason"), REFUSED)
def test_the_rest_goes_to_scipy_with_one_warning(function, reason):
    y = function(X, *TRUTH) + NOISE
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ours, theirs = (fit(function, X, y, START)[0] for fit in (qlm.curve_fit, optimize.curve_fit))
    (warning,) = (each for each in caught if each.category is not optimize.OptimizeWarning)
    assert warning.category is RuntimeWarning and reason in str(warning.message)
    assert_allclose(ours, theirs)


def doubled(x, a):
    y = alias = a * x
    y *= 2
    return alias


@pytest.mark.parametrize(
    ("function", "formula"),
    [
        (doubled, "a*x*2"),
        (clipped, "where(a*sin(k*x) + c/3 < 0, 0, a*sin(k*x) + c/3)"),
        (plateau, "where(x >= x0, a*exp(-(x - x0)/k), where(x < x0, a, 0))"),
        (lambda x, s: np.interp(x - s, np.arange(4), EVEN), "interp(x - s, [0, 1, 2, 3], [1, 3, 2, 0.5])"),
        (lambda x, a, b: np.interp(x, [0, b], [a, 1]), "interp(x, [0, b], [a, 1])"),
        (both_traced, "a*convolve(exp(-t/k), exp(-(t - w)**2))"),
        (
            lambda x, k: np.convolve(x, k**x / np.sum(k**x), "same"),
            "convolve_centred(x, k**x/convolve_periodic(k**x, 1))",
        ),
        (lambda x, a: special.lambertw(a * x).real, "re(lambertw(a*x))"),
    ],
)
def test_traced_models(function, formula):
    assert qlm.trace_model(function).formula == f"y ~ {formula}"


def test_a_traced_model_keeps_the_order_of_its_predictors():
    assert qlm.trace_model(lambda x, a: a * x[1] + x[0], predictors=["u", "v"]).columns == ("u", "v", "y")


@pytest.mark.parametrize(
    ("function", "reason"),
    [
        (lambda x, a: np.convolve(a * x, ODD, "same"), "closes over an array"),
        (lambda x, a: a * x / len(x), "number of rows"),
        (lambda x, a: a * (x[1] - x[0]) * x, "positions"),
        (lambda x, a: np.roll(a * x, 1), "positions"),
        (slices, "positions"),
        (fixed_mask, "data of any length"),
        (global_fit, "positions"),
    ],
)
def test_what_a_model_cannot_hold(function, reason):
    with pytest.raises(qlm.ModelError, match=reason):
        qlm.trace_model(function)
