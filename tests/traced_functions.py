"""Functions as people write them for curve_fit: those that can be traced, and those that cannot."""

import functools
import math

import numpy as np
import scipy.stats
from numpy import r_, zeros
from scipy import ndimage, signal, special
from scipy.stats import norm

X = np.linspace(0.1, 8, 60)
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
