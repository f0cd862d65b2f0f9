"""For each special function of templates/math, and each slope: its bounds, its definition and the arguments to try.

The definitions use mpmath's own functions, and share nothing with the library's.
"""

from dataclasses import dataclass
from functools import cache, partial

import mpmath
import numpy as np
from scipy import special

mp = mpmath.mp.clone()
mp.dps = 25
# Within this factor of the smallest and largest reals, a result may underflow or overflow early.
MARGIN = 1e4


@dataclass(frozen=True)
class Function:
    bounds: tuple  # of the relative error, in float64 and in float32
    exact: object
    draw: object  # the columns of arguments, from a `Draws`
    envelope: object = None  # errors are relative to this, where it is larger than the value


class Draws:
    def __init__(self, dtype, count, seed):
        self.rng, self.count, info = np.random.default_rng(seed), count, np.finfo(dtype)
        self.tiny, self.huge, self.eps = float(info.tiny), float(info.max) / 2, float(info.eps)

    def even(self, low, high):
        return self.rng.uniform(low, high, self.count)

    def spread(self, low, high):
        return np.exp(self.even(np.log(low), np.log(high)))

    def signed(self, values):
        return values * self.rng.choice([-1, 1], len(values))


def positive(d):
    return [np.r_[d.even(0, 3), d.even(0, 10), d.even(5, 50), d.spread(1e-6, 1e3), d.spread(d.tiny, d.huge)]]


def anywhere(d):
    return [d.signed(positive(d)[0])]


def orders(d):
    """Low orders, whole and nearly whole ones, high ones about the turning point, and the ends of the range of x."""
    whole, high = np.round(d.even(-9, 9)), d.spread(10, 200)
    pairs = [
        (d.even(-3, 3), d.even(0, 12)),
        (d.even(-30, 30), d.spread(1e-3, 500)),
        (whole, d.signed(d.even(0, 30))),
        (whole + d.signed(d.spread(1e-6, 1e-2)), d.spread(0.01, 50)),
        (high, high * d.even(0.5, 1.5)),
        (d.even(-2, 2), d.spread(1e-30, 1e30)),
    ]
    return np.concatenate(pairs, axis=1)


def shapes(d):
    """Small shapes, the middle and the tails of large ones, and whole ones, at which a fraction ends."""
    large = d.spread(5, 1e3)
    pairs = [
        (d.even(0, 12), d.even(0, 20)),
        (d.spread(1e-10, 1), d.spread(1e-3, 5)),
        (large, abs(large + np.sqrt(large) * d.even(-6, 6))),
        (np.ceil(d.even(0, 6)), d.even(0, 12)),
        (d.spread(1e-2, 1e3), d.spread(1e-8, 1e3)),
    ]
    return np.concatenate(pairs, axis=1)


def quantiles(d):
    a = np.r_[d.even(0.1, 12), d.spread(1e-3, 1e3), d.spread(0.1, 1e3), d.spread(1e-3, 1e3)]
    return a, np.r_[d.even(0, 1), d.even(0, 1), d.spread(1e-30, 1), 1 - d.spread(d.eps, 1)]


def shape_pairs(d):
    a, b = d.spread(1, 1e3), d.spread(1, 1e3)
    middle = special.expit(np.log(a / b) + np.sqrt(1 / a + 1 / b) * d.even(-5, 5))
    triples = [
        (d.even(0, 12), d.even(0, 12), d.even(0, 1)),
        (d.spread(1e-8, 1e2), d.spread(1e-8, 1e2), special.expit(d.even(-8, 8))),
        (a, b, middle),
        (np.ceil(d.even(0, 6)), np.ceil(d.even(0, 6)), d.even(0, 1)),
        (d.spread(1e-2, 1e3), d.spread(1e-2, 1e3), special.expit(d.even(-14, 14))),
    ]
    return np.concatenate(triples, axis=1)


def below_one(d):
    return [np.r_[d.even(-3, 1), 1 - d.spread(d.eps, 1), d.signed(d.spread(d.tiny, 1)), -d.spread(1, d.huge)]]


def about_the_branch(d):
    return [np.r_[positive(d)[0], d.even(-0.367, 0), d.spread(d.eps, 0.3) - 1 / np.e, -d.spread(d.tiny, 0.3)]]


def within_one(d):
    return [d.signed(np.r_[d.even(0, 1), 1 - d.spread(d.eps, 1), d.spread(d.tiny, 1)])]


def chances(d):
    return [np.r_[d.even(0, 1), 1 - d.spread(d.eps, 1), d.spread(1e-20, 1), d.spread(d.tiny, 1)]]


def slope(f, place=0):
    """By a central difference, with digits to spare."""

    def difference(*args):
        u = args[place]
        with mp.extraprec(100):
            h = mp.ldexp(min(abs(u), 1) or 1, -60)
            up, down = (f(*args[:place], u + step, *args[place + 1 :]) for step in (h, -h))
            return (up - down) / (2 * h)

    return difference


def spared(f):
    """For a formula that cancels as its argument grows or vanishes."""

    def precise(x):
        with mp.extraprec(2 * abs(mp.mag(x))):
            return f(x)

    return precise


def modulus(order, x):
    """Of J + iY, where they oscillate. A negative order mixes the two a little earlier."""
    order, x = float(order), float(abs(x))
    if x < max(order, -order / 2, 0.1):
        return 0
    return np.hypot(special.jv(order, x), special.yv(order, x)) if x < 1e9 else np.sqrt(2 / np.pi / x)


def mirrored(f):
    """For the slope in the order, which at a negative x is that at -x, with the sign of the function."""
    return lambda order, x: slope(f)(order, abs(x)) * f(order, x) / f(order, abs(x)) if x < 0 else slope(f)(order, x)


def iv(order, x):
    """mpmath's own has a stray imaginary part at a negative x."""
    return mp.besseli(abs(order), x).real if order % 1 == 0 else mp.besseli(order, x)


def ive(order, x):
    return iv(order, x) * mp.exp(-abs(x))


@cache
def besselk(order, x, bits):
    """At a high order, mpmath needs more digits to see where its asymptotic series ends."""
    with mp.workprec(bits + int(abs(order))):
        return mp.besselk(order, x) if x > 0 else mp.nan


def kv(order, x):
    return besselk(order, x, mp.prec)


def kve(order, x):
    return kv(order, x) * mp.exp(x)


def kve_in_x(n, x):
    """Only a large x needs more digits, and at a small one mpmath would be slow to give them."""
    with mp.extraprec(mp.mag(x) if x > 1e3 else 0):
        return (1 - n / x) * kve(n, x) - kve(1 - n, x)


def yv(order, x):
    return mp.bessely(order, x) if x > 0 else mp.nan


def lower(a, x):
    return mp.gammainc(a, 0, x, regularized=True)


def upper(a, x):
    return mp.gammainc(a, x, regularized=True)


def lower_slope(a, x):
    return slope(lower)(a, x) if special.gammainc(float(a), float(x)) < 0.5 else -slope(upper)(a, x)


def gamma_density(a, x):
    return x ** (a - 1) * mp.exp(-x) / mp.gamma(a)


def quantile(a, p):
    """SciPy's, with a step of Newton's method."""
    x = mp.mpf(special.gammaincinv(float(a), float(p)))
    return x and x - (lower(a, x) - p if p < 0.5 else 1 - p - upper(a, x)) / gamma_density(a, x)


def beta(a, b, x):
    return mp.betainc(a, b, 0, x, regularized=True)


def beta_slope(place, a, b, x):
    if special.betainc(float(a), float(b), float(x)) < 0.5:
        return slope(beta, place)(a, b, x)
    return -slope(beta, 1 - place)(b, a, mp.fsub(1, x, exact=True))


def ndtri(p):
    x = mp.mpf(special.ndtri(float(p)))
    return x - (mp.ncdf(x) - p) / mp.npdf(x) if p < 0.5 else mp.sqrt(2) * mp.erfinv(2 * p - 1)


def dawsn(x):
    if abs(x) > 1e3:
        return (1 + 1 / (2 * x**2) + 3 / (4 * x**4) + 15 / (8 * x**6) + 105 / (16 * x**8)) / (2 * x)
    return mp.sqrt(mp.pi) / 2 * mp.exp(-mp.fmul(x, x, exact=True)) * mp.erfi(x)


def trigamma(x):
    return mp.psi(1, x) if x > 0 else (mp.pi / mp.sinpi(x)) ** 2 - mp.psi(1, 1 - x)


POLYNOMIAL, CANCELLING, ORDER, SHAPE = (4e-15, 2e-6), (1e-13, 1e-5), (1e-13, 1e-5), (5e-13, 5e-5)
ANY_ORDER = {"besselj": mp.besselj, "bessely": yv, "besseli": iv, "besselk": kv, "ive": ive, "kve": kve}
ENVELOPES = {
    "besselj": modulus,
    "bessely": modulus,
    # A negative order adds a multiple of K, which can cancel.
    "besseli": lambda order, x: mp.besseli(abs(order), abs(x)),
    "ive": lambda order, x: ive(abs(order), abs(x)),
}


def any_order(name):
    exact, envelope = ANY_ORDER[name], ENVELOPES.get(name, lambda *_: 0)

    def size(order, x):
        """The slope in the order passes through 0 where the function does not."""
        return max(envelope(order, x), abs(exact(order, x)))

    return {
        name: Function(ORDER, exact, orders, envelope),
        f"{name}_slope": Function(ORDER, mirrored(exact), orders, size),
    }


def low_order(n):
    return {
        f"j{n}": Function(POLYNOMIAL, partial(mp.besselj, n), anywhere, partial(modulus, n)),
        f"y{n}": Function(POLYNOMIAL, partial(yv, n), positive, partial(modulus, n)),
        f"i{n}": Function(POLYNOMIAL, partial(iv, n), anywhere),
        f"k{n}": Function(POLYNOMIAL, partial(kv, n), positive),
        f"i{n}e": Function(POLYNOMIAL, partial(ive, n), anywhere),
        f"k{n}e": Function(POLYNOMIAL, partial(kve, n), positive),
        f"i{n}e_slope": Function(
            CANCELLING,
            spared(lambda x: ive(1 - n, x) - (mp.sign(x) + n / x) * ive(n, x)),
            anywhere,
            lambda x: (1 + abs(x)) ** -1.5 / 8,
        ),
        f"k{n}e_slope": Function(CANCELLING, partial(kve_in_x, n), positive),
    }


FUNCTIONS = {
    **low_order(0),
    **low_order(1),
    "jinc": Function(POLYNOMIAL, lambda x: mp.besselj(1, x) / x, anywhere, lambda x: modulus(1, x) / abs(x)),
    "jinc_slope": Function(CANCELLING, lambda x: -mp.besselj(2, x) / x, anywhere, lambda x: modulus(2, x) / abs(x)),
    **{name: function for family in ANY_ORDER for name, function in any_order(family).items()},
    "gammainc": Function(SHAPE, lower, shapes),
    "gammaincc": Function(SHAPE, upper, shapes),
    "gammainc_slope": Function(SHAPE, lower_slope, shapes),
    "gamma_density": Function(SHAPE, gamma_density, shapes),
    "gammaincinv": Function(SHAPE, quantile, quantiles),
    "betainc": Function(SHAPE, beta, shape_pairs),
    "betaincc": Function(SHAPE, lambda a, b, x: beta(b, a, mp.fsub(1, x, exact=True)), shape_pairs),
    "betainc_slope": Function(SHAPE, partial(beta_slope, 0), shape_pairs),
    "betainc_by_b": Function(SHAPE, partial(beta_slope, 1), shape_pairs),
    "beta_density": Function(SHAPE, lambda a, b, x: x ** (a - 1) * (1 - x) ** (b - 1) / mp.beta(a, b), shape_pairs),
    "lambertw": Function(POLYNOMIAL, mp.lambertw, about_the_branch),
    "wrightomega": Function(POLYNOMIAL, lambda x: mp.lambertw(mp.exp(x)), anywhere),
    "digamma_slope": Function(POLYNOMIAL, trigamma, lambda d: [np.r_[positive(d)[0], d.even(-30, 0)]]),
    "si": Function(POLYNOMIAL, mp.si, anywhere),
    "ci": Function(POLYNOMIAL, mp.ci, positive, lambda x: 1 / (1 + x)),
    "exp1": Function(POLYNOMIAL, mp.e1, positive),
    "expi": Function(POLYNOMIAL, mp.ei, lambda d: [np.r_[anywhere(d)[0], 0.3725074 + d.signed(d.spread(1e-7, 0.1))]]),
    "dawsn": Function(POLYNOMIAL, dawsn, anywhere),
    "dawsn_slope": Function(CANCELLING, spared(lambda x: 1 - 2 * x * dawsn(x)), anywhere, lambda x: 0.5 / (1 + x * x)),
    "erfinv": Function(POLYNOMIAL, mp.erfinv, within_one),
    "ndtri": Function(POLYNOMIAL, ndtri, chances),
    "ellipk": Function(POLYNOMIAL, mp.ellipk, below_one),
    "ellipe": Function(CANCELLING, mp.ellipe, below_one),
    "ellipk_slope": Function(
        CANCELLING, spared(lambda m: (mp.ellipe(m) / (1 - m) - mp.ellipk(m)) / (2 * m)), below_one
    ),
    "ellipe_slope": Function(CANCELLING, spared(lambda m: (mp.ellipe(m) - mp.ellipk(m)) / (2 * m)), below_one),
}


@cache
def truth(name, dtype, count=8, seed=0):
    """The arguments, the exact results, and the sizes that errors are relative to."""
    function = FUNCTIONS[name]
    columns = [np.asarray(column, dtype) for column in function.draw(Draws(dtype, count, seed))]
    values, sizes = [], []
    for row in zip(*(map(mp.mpf, column.tolist()) for column in columns)):
        value = mp.mpmathify(function.exact(*row))
        values.append(float(mp.nan if value.imag else value.real))
        sizes.append(float(max(abs(value), function.envelope(*row) if function.envelope else 0)))
    # Where a function overflows, its slope in the order means nothing.
    kept = (np.array(sizes) < float(np.finfo(dtype).max) / MARGIN) | (not name.endswith("_slope"))
    return [column[kept] for column in columns], np.array(values)[kept], np.array(sizes)[kept]


def errors(got, values, sizes):
    """Relative, but for results so near the ends of the range that they need only be as small, or as large."""
    info = np.finfo(got.dtype)
    with np.errstate(all="ignore"):
        error = abs(got - values) / np.maximum(sizes, MARGIN * float(info.tiny))
        vanishes = np.maximum(sizes, abs(got)) < MARGIN * float(info.tiny)
        overflows = (np.minimum(abs(values), abs(got)) > float(info.max) / MARGIN) & (np.sign(got) == np.sign(values))
    return np.where(vanishes | overflows | (np.isnan(got) & np.isnan(values)), 0, np.nan_to_num(error, nan=np.inf))
