"""For each function of templates/math: its bound, its definition in mpmath and the arguments to try."""

from dataclasses import dataclass
from functools import cache

import mpmath
import numpy as np
from scipy import special

mp = mpmath.mp.clone()
mp.dps = 40


@dataclass(frozen=True)
class Function:
    ulps: float
    exact: object
    limits: object  # NumPy's or SciPy's version, for the special values
    ranges: tuple = ()  # intervals of the first argument to sample densely
    second: tuple = ()  # the same for the second
    floor: float = 0  # errors are measured in ulps of at least this


def relative_to(f, limit_at_infinity):
    return lambda x: np.where(x == 0, 1, np.where(x == np.inf, limit_at_infinity, f(x) / x))


def erfc(x):
    return mp.erfc(max(min(x, 40), -40))


def erfcx(x):
    if abs(x) > 1e10:
        return 1 / (x * mp.sqrt(mp.pi)) if x > 0 else mp.inf
    return mp.exp(x**2) * mp.erfc(x)


def log_gamma(x):
    """SciPy's own overflows at subnormal arguments."""
    return np.where(abs(x) < 1e-300, -np.log(abs(x)), special.gammaln(x))


def clipped(f):
    return lambda x: f(max(min(x, 1000), -1000))


def power(a, b):
    if a < 0 and b != mp.floor(b):
        return mp.nan
    size = clipped(mp.exp)(b * mp.log(abs(a)))
    return -size if a < 0 and int(b) % 2 else size


def mod(a, b):
    with mp.workprec(2200):
        return a - b * mp.floor(a / b)


EXP = ((-1, 1), (-20, 20), (-110, 95), (-750, 715))
TRIG = ((-1, 1), (-10, 10), (-2e4, 2e4), (-2e7, 2e7))
UNIT = ((-1, 1), (0.99, 1), (-1, -0.99))
NEAR = ((-1, 1), (-6, 6), (-30, 30))

FUNCTIONS = {
    "exp": Function(2, clipped(mp.exp), np.exp, EXP),
    "expm1": Function(3, clipped(mp.expm1), np.expm1, EXP),
    "log": Function(1.5, mp.log, np.log, ((0.5, 2), (0.999, 1.001), (0, 100))),
    "log1p": Function(1.5, mp.log1p, np.log1p, ((-1, 2), (-1e-3, 1e-3), (0, 100))),
    "pow": Function(
        3,
        power,
        np.power,
        ((0, 4), (0.7, 1.42), (0.7, 1.42), (0, 1e3)),
        ((-4, 4), (-250, 250), (-2e3, 2e3), (-9, 9)),
    ),
    "sin": Function(3, mp.sin, np.sin, TRIG),
    "cos": Function(3, mp.cos, np.cos, TRIG),
    "tan": Function(5, mp.tan, np.tan, TRIG),
    "asin": Function(4, mp.asin, np.arcsin, UNIT),
    "acos": Function(4, mp.acos, np.arccos, UNIT),
    "atan": Function(3, mp.atan, np.arctan, NEAR),
    "atan2": Function(3, mp.atan2, np.arctan2, NEAR, NEAR),
    "sinh": Function(3, clipped(mp.sinh), np.sinh, EXP),
    "cosh": Function(3, clipped(mp.cosh), np.cosh, EXP),
    "tanh": Function(3, clipped(mp.tanh), np.tanh, NEAR),
    "asinh": Function(3, mp.asinh, np.arcsinh, NEAR),
    "acosh": Function(3, mp.acosh, np.arccosh, ((1, 1.01), (1, 10))),
    "atanh": Function(3, mp.atanh, np.arctanh, UNIT),
    "hypot": Function(1.5, mp.hypot, np.hypot, NEAR, NEAR),
    "erf": Function(2, lambda x: mp.erf(max(min(x, 40), -40)), special.erf, NEAR),
    "erfc": Function(6, erfc, special.erfc, NEAR),
    "erfcx": Function(6, erfcx, special.erfcx, NEAR),
    "sinc": Function(4, mp.sinc, lambda x: relative_to(np.sin, 0)(abs(x)), TRIG),
    "exprel": Function(4, lambda x: clipped(mp.expm1)(x) / x, special.exprel, EXP),
    "logrel": Function(3, lambda x: mp.log1p(x) / x, relative_to(np.log1p, 0), ((-1, 2), (0, 100))),
    "digamma": Function(
        12, mp.digamma, lambda x: np.where(x == 0, np.nan, special.digamma(x)), ((0, 3), *NEAR), floor=1
    ),
    "cbrt": Function(4, lambda x: mp.sign(x) * mp.cbrt(abs(x)), np.cbrt, NEAR),
    "gamma": Function(10, lambda x: mp.gamma(min(x, 200)), special.gamma, NEAR),
    "loggamma": Function(
        10,
        lambda x: mp.loggamma(x).real,
        lambda x: np.where(x == -np.inf, np.inf, log_gamma(x)),
        NEAR,
        floor=1,
    ),
    "floor": Function(0, mp.floor, np.floor, TRIG),
    "ceiling": Function(0, mp.ceil, np.ceil, TRIG),
    "sign": Function(0, mp.sign, np.sign, NEAR),
    "min": Function(0, min, np.minimum, NEAR, NEAR),
    "max": Function(0, max, np.maximum, NEAR, NEAR),
    "mod": Function(0.5, mod, np.mod, NEAR, NEAR[::-1]),
}


def arguments(name, dtype, count):
    """Samples of each dense range, of every magnitude, and of the places where digits are easily lost."""
    function, rng, info = FUNCTIONS[name], np.random.default_rng(1), np.finfo(dtype)
    exponents = np.log2([float(info.smallest_subnormal), float(info.max) / 2])
    columns = []
    for ranges in filter(None, [function.ranges, function.second]):
        anywhere = rng.choice([-1, 1], count) * 2 ** rng.uniform(*exponents, count)
        moderate = rng.choice([-1, 1], count) * 2 ** rng.uniform(-60, 60, count)
        columns.append(np.concatenate([*(rng.uniform(*r, count) for r in ranges), anywhere, moderate]))
    if function.ranges is TRIG:
        columns[0] = np.append(columns[0], np.floor(2 ** rng.uniform(0, 24, count)) * (np.pi / 2))
    if function.ranges is EXP:
        edges = np.log([float(info.max), float(info.tiny), float(info.smallest_subnormal)])
        columns[0] = np.append(columns[0], rng.choice(edges, count) + rng.uniform(-1, 1, count))
    if name == "exprel":  # it overflows where expm1 does
        columns[0] = columns[0][columns[0] < np.log(float(info.max))]
    if name in ("gamma", "loggamma"):  # C libraries disagree at the poles
        columns[0] = columns[0][(columns[0] > 0) | (columns[0].astype(dtype) % 1 != 0)]
    if name == "pow":
        columns[0] = np.append(columns[0], rng.uniform(-5, 0, count))
        columns[1] = np.append(columns[1], rng.integers(-9, 9, count))
    return [column.astype(dtype) for column in columns]


def real_value(exact, values):
    try:
        value = mp.mpmathify(exact(*(mp.mpf(float(v)) for v in values)))
    except ValueError:  # a pole
        return mp.nan
    return mp.nan if value.imag else value.real


@cache
def truth(name, dtype, count=250):
    """The arguments, and the exact results as a rounded value and the rest."""
    columns = arguments(name, dtype, count)
    values = [real_value(FUNCTIONS[name].exact, row) for row in zip(*columns)]
    with np.errstate(over="ignore"):
        rounded = np.array([float(v) for v in values]).astype(dtype)
    return columns, rounded, np.array([float(v - float(r)) for v, r in zip(values, rounded)])


def ulps(got, rounded, rest, floor=0):
    """The error in units of the last place; where the truth is not finite, 0 if matched and else inf."""
    with np.errstate(all="ignore"):
        error = abs((got.astype(float) - rounded) - rest) / np.spacing(np.maximum(abs(rounded), floor))
    same = (got == rounded) | (np.isnan(got) & np.isnan(rounded))
    return np.where(np.isfinite(rounded) & np.isfinite(got), error, np.where(same, 0, np.inf))
