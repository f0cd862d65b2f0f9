"""The tables of the special functions, which tests/math_tables.py writes out with its own."""

from functools import cache

import mpmath

mp = mpmath.mp.clone()
mp.dps = 40
# Enough for the longest series here to have converged, which `fitted` checks.
NODES = 40
SHORT_BITS = 12
# Where each Bessel series near 0 hands over to one in 1/x. The C has the same numbers, as it has every range below.
WAVE_SPLIT, I_SPLIT, K_SPLIT = 5, 8, 2


def negligible(single):
    """A quarter of the last place of 1."""
    return mp.ldexp(1, -25 if single else -54)


@cache
def cosines():
    return [mp.cospi(mp.mpf(i) / (2 * NODES)) for i in range(4 * NODES)]


@cache
def chebyshev(f, low, high, *args):
    """The coefficients of the series that meets f(*args, v) at Chebyshev's nodes, and the size to cut it by."""
    cos, odd = cosines(), range(1, 2 * NODES, 2)
    values = [f(*args, (low + high + (high - low) * cos[i]) / 2) for i in odd]
    series = [mp.fdot(values, [cos[i * k % len(cos)] for i in odd]) * (2 if k else 1) / NODES for k in range(NODES)]
    # The least value, unless f passes through 0.
    return series, max(min(map(abs, values)), max(map(abs, values)) / 16)


def fitted(single, f, low, high, *args):
    """A table for QLM_FITTED: the scale and shift that take [low, high] to [-1, 1], then a polynomial there.

    A cut Chebyshev series is within a digit of the minimax polynomial, for a twentieth of the calls of f.
    """
    # With few bits, the scale and the shift are the same numbers in either type. They widen the range a little.
    scale = mp.fdiv(2, high - low, prec=SHORT_BITS, rounding="d")
    shift = mp.fadd(1, low * scale, prec=2 * SHORT_BITS, rounding="d")
    series, size = chebyshev(f, (shift - 1) / scale, (shift + 1) / scale, *args)
    count = max(k for k, c in enumerate(series) if abs(c) > size * negligible(single)) + 1
    assert count < NODES - 2, (f, low, high)
    powers, before, current = [mp.zero] * count, [0, 1], [1]
    for c in series[:count]:
        for j, whole in enumerate(current):
            powers[j] += c * whole
        before, current = current, [2 * a - b for a, b in zip([0, *current], [*before, 0, 0])]
    return [scale, shift, *powers]


@cache
def hankel(order, inverse):
    """P + iQ, where J + iY = sqrt(2/(pi x)) (P + iQ) exp(i (x - order pi/2 - pi/4))."""
    return scaled_k(order, mp.mpc(0, -1) / inverse) * mp.sqrt(2 / mp.pi)


@cache
def scaled_k(order, z):
    """sqrt(z) exp(z) K(z). mpmath's own K is slow at whole orders, and its 2F0 is not where it converges."""
    if abs(z) > 60:
        return mp.sqrt(mp.pi / 2) * mp.hyp2f0(order + 0.5, 0.5 - order, -1 / (2 * z))
    with mp.extradps(60):
        return mp.sqrt(z) * mp.exp(z) * (k_regular(order, z * z) * z**order + k_singular(order, z))


def k_singular(order, z):
    return (-1) ** (order + 1) * mp.log(z / 2) * mp.besseli(order, z) + order / z


def k_regular(order, square):
    """(K(x) - k_singular(x))/x**order, by its power series (DLMF 10.31.1)."""
    total, term, psi, k = 0, mp.one / 2 ** (order + 1), order - 2 * mp.euler, 0
    while k < 2 or abs(term) > mp.eps:
        total, k = total + term * psi, k + 1
        term, psi = term * square / (4 * k * (k + order)), psi + mp.one / k + mp.one / (k + order)
    return (-1) ** order * total


def j_near(order, z):
    """J(x)/x**order is its value at 0, plus z = x**2 times this."""
    return (mp.besselj(order, mp.sqrt(z)) / mp.sqrt(z) ** order - mp.one / 2**order) / z


def y_near(order, z):
    """(Y(x) - 2/pi (log(x/2) J(x) - order/x))/x**order: K's series, turned by a right angle."""
    return (-1) ** (order + 1) * 2 / mp.pi * k_regular(order, -z)


def wave_even(order, z):
    return hankel(order, mp.sqrt(z)).real / mp.sqrt(mp.pi)


def wave_odd(order, z):
    return hankel(order, mp.sqrt(z)).imag / mp.sqrt(mp.pi * z)


def jinc_slope(z):
    return -mp.besselj(2, mp.sqrt(z)) / z


def bessel_jy_tables(single):
    top = WAVE_SPLIT**2
    tables = {"jinc_slope_near": fitted(single, jinc_slope, 0, top)}
    for order in (0, 1):
        tables[f"j{order}_near"] = fitted(single, j_near, 0, top, order)
        tables[f"y{order}_near"] = fitted(single, y_near, 0, top, order)
        tables[f"wave{order}_even"] = fitted(single, wave_even, 0, mp.one / top, order)
        tables[f"wave{order}_odd"] = fitted(single, wave_odd, 0, mp.one / top, order)
    return tables


def i_series(single, order, top):
    """Of I(x)/x**order in x**2. Its terms are positive, so they keep the digits that a fit would lose near 0."""
    series = [mp.one / 2**order]
    while series[-1] * top ** (2 * len(series) - 2) > negligible(single) * mp.besseli(order, top) / top**order:
        series.append(series[-1] / (4 * len(series) * (len(series) + order)))
    return series[:-1]


@cache
def i_far(order, inverse):
    return mp.besseli(order, 1 / inverse) * mp.exp(-1 / inverse) / mp.sqrt(inverse)


def k_far(order, inverse):
    return scaled_k(order, 1 / inverse)


def i_slope_far(order, inverse):
    """x**1.5 times the slope of exp(-x) I(x)."""
    return (i_far(1 - order, inverse) - (1 + order * inverse) * i_far(order, inverse)) / inverse


def k_slope_far(order, inverse):
    """x**1.5 times the slope of exp(x) K(x)."""
    return ((1 - order * inverse) * k_far(order, inverse) - k_far(1 - order, inverse)) / inverse


def bessel_i_tables(single):
    tables = {}
    for order in (0, 1):
        tables[f"i{order}_near"] = i_series(single, order, I_SPLIT)
        tables[f"i{order}_far"] = fitted(single, i_far, 0, mp.one / I_SPLIT, order)
        tables[f"i{order}e_slope_far"] = fitted(single, i_slope_far, 0, mp.one / I_SPLIT, order)
    return tables


def bessel_k_tables(single):
    tables = {}
    for order in (0, 1):
        tables[f"k{order}_log"] = i_series(single, order, K_SPLIT)
        tables[f"k{order}_near"] = fitted(single, k_regular, 0, K_SPLIT**2, order)
        tables[f"k{order}_far"] = fitted(single, k_far, 0, mp.one / K_SPLIT, order)
        tables[f"k{order}e_slope_far"] = fitted(single, k_slope_far, 0, mp.one / K_SPLIT, order)
    return tables


def two_parts(single, value):
    """The nearest real, and what is left."""
    head = mp.fadd(value, 0, prec=24 if single else 53)
    return [head, value - head]


def lambertw_branch(root):
    return (mp.lambertw(root**2 - 1 / mp.e) + 1) / root


def lambertw_tables(single):
    return {
        "inverse_e": two_parts(single, 1 / mp.e),
        "lambertw_branch": fitted(single, lambertw_branch, 0, mp.sqrt(1 / mp.e - 0.25)),
    }


def erfinv_ratio(w):
    """erfinv(x)/x where 1 - x**2 = exp(-w), by way of erfc, since x may be 1 to hundreds of digits."""
    x = mp.sqrt(-mp.expm1(-w))
    return mp.findroot(lambda y: mp.log(mp.erfc(y) * (1 + x)) + w, mp.sqrt(w)) / x


def erfinv_tail(log_w):
    return erfinv_ratio(mp.exp(log_w)) / mp.exp(log_w / 2)


def erfinv_tables(single):
    return {
        "erfinv_centre": fitted(single, erfinv_ratio, 0, 4),
        "erfinv_tail": fitted(single, erfinv_tail, mp.log(4), mp.log(37)),
        # To the logarithm of the smallest real.
        "erfinv_far": fitted(single, erfinv_tail, mp.log(37), mp.log(104 if single else 745)),
    }


def dawsn_near(z):
    return mp.hyp1f1(1, 1.5, -z)


def dawsn_fall(x):
    """x**2 times the slope."""
    return x**2 * mp.hyp1f1(1, 0.5, -(x**2))


def dawsn_far(z):
    return dawsn_fall(z**-0.5)


def dawsn_tables(single):
    return {
        "dawsn_near": fitted(single, dawsn_near, 0, 1.5**2),
        "dawsn_inner": fitted(single, dawsn_fall, 1.5, 4),
        "dawsn_outer": fitted(single, dawsn_fall, 4, 7),
        "dawsn_far": fitted(single, dawsn_far, 0, mp.one / 7**2),
    }


def si_near(z):
    return mp.si(mp.sqrt(z)) / mp.sqrt(z)


def ci_near(z):
    return mp.ci(mp.sqrt(z)) - mp.log(z) / 2


def scaled_exp1(inverse):
    return mp.e1(1 / inverse) * mp.exp(1 / inverse) / inverse


def auxiliary_f(inverse):
    """x f(x). g + if = exp(-ix) E1(-ix)."""
    return scaled_exp1(1j * inverse).real


def auxiliary_g(inverse):
    """x**2 g(x)"""
    return -scaled_exp1(1j * inverse).imag / inverse


def sine_integral_tables(single):
    return {
        "si_near": fitted(single, si_near, 0, 4**2),
        "ci_near": fitted(single, ci_near, 0, 4**2),
        "sine_integral_f": fitted(single, auxiliary_f, 0, 1 / 4),
        "sine_integral_g": fitted(single, auxiliary_g, 0, 1 / 4),
    }


def exp1_near(x):
    return mp.e1(x) + mp.log(x)


def exp1_tables(single):
    return {
        "exp1_near": fitted(single, exp1_near, 0, 1),
        "exp1_inner": fitted(single, scaled_exp1, 1 / 4, 1),
        "exp1_far": fitted(single, scaled_exp1, 0, 1 / 4),
    }


def expi_near(root, x):
    return (mp.ei(x) - mp.log(x / root)) / (x - root)


def scaled_expi(inverse):
    return mp.ei(1 / inverse) * mp.exp(-1 / inverse) / inverse


def expi_tables(single):
    root = mp.findroot(mp.ei, 0.37)
    return {
        "expi_root": two_parts(single, root),
        "expi_near": fitted(single, expi_near, 0, 4, root),
        "expi_inner": fitted(single, scaled_expi, mp.one / 12, 1 / 4),
        "expi_outer": fitted(single, scaled_expi, 1 / 32, mp.one / 12),
        "expi_far": fitted(single, scaled_expi, 0, 1 / 32),
    }


TABLES = [
    bessel_jy_tables,
    bessel_i_tables,
    bessel_k_tables,
    lambertw_tables,
    erfinv_tables,
    dawsn_tables,
    sine_integral_tables,
    exp1_tables,
    expi_tables,
]
