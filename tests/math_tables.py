"""Derives every constant of templates/math/*_tables.c. Run `python tests/math_tables.py` to rewrite them."""

import textwrap
from pathlib import Path

import mpmath
import numpy as np
import special_tables

mp = mpmath.mp.clone()
mp.dps = 50
FOLDER = Path(__file__).parents[1] / "templates" / "math"


def minimax(f, low, high, count, weight=lambda x: 1):
    """The `count` coefficients, lowest first, that minimise max |weight * (f - polynomial)|, by Remez."""
    size = 20 * count
    # The grid leaves out both ends and the middle, where several of the functions are 0/0.
    grid = [(low + high - (high - low) * mp.cospi((i + mp.mpf(0.5)) / size)) / 2 for i in range(size)]
    values, weights = [f(x) for x in grid], [abs(weight(x)) for x in grid]
    nodes = [round((i + 0.4) * size / (count + 1)) for i in range(count + 1)]
    for _ in range(6):
        rows = [[grid[i] ** j for j in range(count)] + [(-1) ** k / weights[i]] for k, i in enumerate(nodes)]
        series = list(mp.lu_solve(mp.matrix(rows), mp.matrix([values[i] for i in nodes])))[:count]
        errors = [w * (v - mp.polyval(series[::-1], x)) for x, v, w in zip(grid, values, weights)]
        peaks = [0]
        for i, error in enumerate(errors):
            if (error > 0) != (errors[peaks[-1]] > 0):
                peaks.append(i)
            elif abs(error) > abs(errors[peaks[-1]]):
                peaks[-1] = i
        while len(peaks) > count + 1:
            peaks.pop(0 if abs(errors[peaks[0]]) < abs(errors[peaks[-1]]) else -1)
        nodes = peaks
    return series


def pieces(value, bits, count):
    """`value` as a sum whose terms, but for the last, are so short that small multiples of them are exact."""
    terms = []
    for _ in range(count - 1):
        with mp.workprec(bits):
            term = +value
        terms.append(term)
        value -= term
    return [*terms, value]


def exp_tables(single):
    steps = 32 if single else 16
    near, far = mp.ln2 / (2 * steps) * 1.001, mp.ln2 / 2 * 1.001
    return {
        "exp_ln2": pieces(mp.ln2, 11 if single else 36, 2),
        "exp_powers": [mp.mpf(2) ** (mp.mpf(i) / steps) for i in range(steps)],
        "exp_near": minimax(lambda r: mp.expm1(r) / r, -near, near, 2 if single else 6, lambda r: r),
        "exp_far": minimax(
            lambda r: (mp.expm1(r) - r) / r**2, -far, far, 5 if single else 10, lambda r: r**2 / mp.exp(r)
        ),
    }


def expm1_tables(single):
    far = mp.ln2 / 2 * 1.001
    return {
        "expm1_ln2": pieces(mp.ln2, 11 if single else 36, 2),
        "expm1_series": minimax(lambda r: (mp.expm1(r) - r) / r**2, -far, far, 5 if single else 11, abs),
    }


def atanh_tail(z):
    """(atanh(s)/s - 1) / z, where z = s**2."""
    return (mp.atanh(mp.sqrt(z)) / mp.sqrt(z) - 1) / z


LOG_RANGE = ((mp.sqrt(2) - 1) / (mp.sqrt(2) + 1)) ** 2 * 1.001


def log_tables(single):
    return {
        "log_ln2": pieces(mp.ln2, 11 if single else 25, 2),
        "log_series": minimax(lambda z: 2 * atanh_tail(z), 0, LOG_RANGE, 3 if single else 7, abs),
    }


def pow_tables(single):
    count = 3 if single else 8
    return {
        "pow_two_thirds": pieces(mp.mpf(2) / 3, 12 if single else 26, 2),
        "pow_series": minimax(lambda z: (3 * atanh_tail(z) - 1) / z, 0, LOG_RANGE, count, lambda z: z**2),
    }


def quadrant_tables(single):
    top, count = (mp.pi / 4) ** 2 * 1.01, 3 if single else 6
    return {
        "half_pi": pieces(mp.pi / 2, 11, 5) if single else pieces(mp.pi / 2, 30, 4),
        "sin_series": minimax(lambda z: (mp.sinc(mp.sqrt(z)) - 1) / z, 0, top, count, abs),
        "cos_series": minimax(lambda z: (mp.cos(mp.sqrt(z)) - 1 + z / 2) / z**2, 0, top, count, lambda z: z**2),
    }


def atan_tables(single):
    top, count = mp.tan(mp.pi / 8) ** 2 * 1.001, 5 if single else 11
    return {
        "quarter_pi": pieces(mp.pi / 4, 21 if single else 50, 2),
        "atan_series": minimax(lambda z: (mp.atan(mp.sqrt(z)) / mp.sqrt(z) - 1) / z, 0, top, count, abs),
    }


def erf_tables(single):
    count = 7 if single else 13
    return {"erf_series": minimax(lambda z: mp.erf(mp.sqrt(z)) / mp.sqrt(z) - 1, 0, 1, count)}


def erfcx_tables(single):
    pivot = 2 if single else 4

    def remainder(t):
        u = (t + 1) / 2
        x = pivot * u / (1 - u)
        return ((1 + 2 * x) * mp.exp(x**2) * mp.erfc(x) - 1) / u

    series = minimax(remainder, -1, 1, 10 if single else 23, lambda t: t + 1)
    return {"erfcx_pivot": [pivot], "erfcx_series": series}


def digamma_tables(single):
    return {"digamma_series": [mp.bernoulli(2 * k) / (2 * k) for k in range(1, 4 if single else 9)]}


def faddeeva_tables(single):
    step, count = (mp.mpf(0.75), 8) if single else (mp.mpf(0.5), 14)

    def weight(t):
        return (2 if t else 1) * step / mp.pi * mp.exp(-(t**2))

    return {
        "faddeeva_step": [step],
        "faddeeva_whole": [weight(k * step) for k in range(count)],
        "faddeeva_half": [weight((k + 0.5) * step) for k in range(count)],
    }


def slope_tables(single):
    def sinc(z):
        return (mp.cos(mp.sqrt(z)) - mp.sinc(mp.sqrt(z))) / z

    def exprel(x):
        return (mp.exp(x) - mp.expm1(x) / x) / x

    def logrel(x):
        return (1 / (1 + x) - mp.log1p(x) / x) / x

    def erfcx(z):
        return (2 * mp.exp(1 / z) * mp.erfc(z**-0.5) / mp.sqrt(z) - 2 / mp.sqrt(mp.pi)) / z

    return {
        "sinc_slope_series": minimax(sinc, 0, 1, 4 if single else 7),
        "exprel_slope_series": minimax(exprel, -1, 1, 8 if single else 14),
        "logrel_slope_series": minimax(logrel, -0.25, 0.25, 8 if single else 18),
        "erfcx_slope_series": minimax(erfcx, 0, mp.mpf(1) / 9, 7 if single else 17),
    }


TABLES = [
    exp_tables,
    expm1_tables,
    log_tables,
    pow_tables,
    quadrant_tables,
    atan_tables,
    erf_tables,
    erfcx_tables,
    digamma_tables,
    faddeeva_tables,
    slope_tables,
    *special_tables.TABLES,
]


def literal(value, single):
    return str(np.float32(float(value))) + "f" if single else repr(float(value))


def source(tables):
    lines = ["/* Constants derived by qlm_codegen's tests/math_tables.py. */"]
    for single, directive in [(True, "#if QLM_FLOAT32"), (False, "#else")]:
        lines.append(directive)
        for name, values in tables(single).items():
            numbers = ", ".join(literal(value, single) for value in values)
            lines += textwrap.wrap(f"QLM_TABLE qlm_{name}[] = {{{numbers}}};", 110, subsequent_indent="    ")
    return "\n".join([*lines, "#endif", ""])


if __name__ == "__main__":
    for tables in TABLES:
        (FOLDER / f"{tables.__name__}.c").write_text(source(tables))
