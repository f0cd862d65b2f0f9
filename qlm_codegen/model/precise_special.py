"""The functions of `constructs.special` in mpmath. Outside the real domain they are complex, or raise ValueError."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

Table = dict[str, Callable[..., Any]]
_GUARD_BITS = 80
# A series takes about 10 sqrt(a) terms at the mean, so this serves the shapes that the C does.
_MOST_TERMS = 2 * 10**6
_MOST_NEWTON_STEPS = 100
# Beyond this, climbing to an order costs more than mpmath's limit.
_HIGHEST_WHOLE_ORDER = 1000


def bessel_functions(mp: Any) -> Table:
    def besseli(order: Any, x: Any) -> Any:
        # At a negative whole order and a negative x, mpmath leaves a stray imaginary part.
        return mp.besseli(abs(order) if mp.isint(order) else order, x)

    def bessely(order: Any, x: Any) -> Any:
        return _second_kind(mp, order, x, -1) if _has_log_series(mp, order, x) else mp.bessely(order, x)

    def besselk(order: Any, x: Any) -> Any:
        if _has_log_series(mp, order, x):
            return _second_kind(mp, order, x, 1)
        # At a high order, mpmath takes a dip in the terms of the asymptotic series for its end.
        with mp.extraprec(int(2 * abs(order))):
            return mp.besselk(order, x)

    def ive(order: Any, x: Any) -> Any:
        return besseli(order, x) * mp.exp(-abs(x))

    def kve(order: Any, x: Any) -> Any:
        return besselk(order, x) * mp.exp(x)

    table: Table = {"besselj": mp.besselj, "bessely": bessely, "besseli": besseli, "besselk": besselk}
    table |= {"ive": ive, "kve": kve}
    table["jinc"] = lambda x: mp.besselj(1, x) / x if x else mp.one / 2
    for order in (0, 1):
        table |= {f"{kind}{order}": partial(table[f"bessel{kind}"], order) for kind in "jyik"}
        table |= {f"i{order}e": partial(ive, order), f"k{order}e": partial(kve, order)}
    return table


def _has_log_series(mp: Any, order: Any, x: Any) -> bool:
    """mpmath takes a limit at a whole order, which is far slower, unless x is large enough for Hankel."""
    return mp.isint(order) and 0 <= order <= _HIGHEST_WHOLE_ORDER and 0 < x < mp.prec


def _second_kind(mp: Any, order: Any, x: Any, sign: int) -> Any:
    """K for a sign of 1 and Y for -1, from the series of order 0 (DLMF 10.31.2, 10.8.2) and the recurrence."""
    # The terms reach exp(x), and K is about exp(-x).
    with mp.extraprec(_GUARD_BITS + int(3 * x)):
        # In integers, as multiples of 2**-bits, which is ten times as quick.
        bits, k = mp.prec, 0
        square, weight = (int(mp.ldexp(v, bits)) for v in (sign * x * x / 4, -mp.log(x / 2) - mp.euler))
        # The sum for order 0, and -x times its slope.
        one = term = slope = 1 << bits
        total = weight
        while abs(term) > 1:
            k += 1
            term, weight = (term * square >> bits) // (k * k), weight + one // k
            weighted = term * weight >> bits
            total, slope = total + weighted, slope + term - 2 * k * weighted
        here, above = mp.ldexp(total, -bits), mp.ldexp(slope, -bits) / x
        for n in range(1, int(order) + 1):
            here, above = above, 2 * n / x * above + sign * here
        return here if sign > 0 else -2 / mp.pi * here


def incomplete_functions(mp: Any) -> Table:
    def gamma_tails(a: Any, x: Any) -> tuple[Any, Any]:
        """P and Q. mpmath's own gammainc gives up for some large a."""
        _require(a >= 0 and x >= 0 and (a > 0 or x > 0))
        if not (a and x):
            return (mp.one, mp.zero) if x else (mp.zero, mp.one)
        with mp.extraprec(_GUARD_BITS + abs(mp.mag(a))):
            # Beyond this Q is below 1e-15, or a times that; up to it, the guard bits cover 1 - P.
            if x > a + 8 * mp.sqrt(a) + 32:
                upper = x * gamma_density(a, x) * _upper_ratio(mp, a, x)
                return 1 - upper, upper
            lower = x * gamma_density(a, x) / a * mp.hyp1f1(1, a + 1, x, maxterms=_MOST_TERMS)
            return lower, 1 - lower

    def gamma_density(a: Any, x: Any) -> Any:
        _require(a >= 0 and x >= 0)
        if not x:
            return mp.inf if a < 1 else mp.mpf(a == 1)
        with mp.extraprec(abs(mp.mag(a or 1))):
            return x ** (a - 1) * mp.exp(-x) * mp.rgamma(a)

    def gammaincinv(a: Any, p: Any) -> Any:
        """Newton's method on the logarithm of the smaller tail, which is concave in log(x), from its far side."""
        _require(a > 0 and 0 <= p <= 1)
        if p in (0, 1):
            return mp.inf if p else mp.zero
        enough = mp.eps
        with mp.extraprec(_GUARD_BITS):
            above = p > 0.5
            wanted = mp.log(1 - p if above else p)
            spread = mp.sqrt(-2 * a * wanted)
            x = a + spread - wanted if above else max(a - spread, (p * mp.gamma(a + 1)) ** (1 / a))
            for _ in range(_MOST_NEWTON_STEPS):
                tail = gamma_tails(a, x)[above]
                slope = (-x if above else x) * gamma_density(a, x) / tail
                step = (wanted - mp.log(tail)) / slope
                # Halley's correction, once it is small, triples the digits.
                bend = step * (a - x - slope) / 2
                x *= mp.exp(step / (1 + bend) if abs(bend) < 0.5 else step)
                if abs(step) ** 3 * (1 + a + x) ** 2 < enough:
                    return x
        raise ValueError("gammaincinv did not converge")

    def betainc(a: Any, b: Any, x: Any) -> Any:
        """By a series of positive terms (DLMF 8.17.8), on the side of the mean where they fall."""
        _require(a > 0 and b > 0 and 0 <= x <= 1)
        if x in (0, 1):
            return +x
        with mp.extraprec(_GUARD_BITS + abs(mp.mag(a)) + abs(mp.mag(b))):
            above = (b + 1) * x > (a + 1) * (1 - x)
            p, z = (b, 1 - x) if above else (a, x)
            series = mp.hyp2f1(a + b, 1, p + 1, z, maxterms=_MOST_TERMS)
            tail = x * (1 - x) * beta_density(a, b, x) / p * series
            return 1 - tail if above else tail

    def beta_density(a: Any, b: Any, x: Any) -> Any:
        _require(a > 0 and b > 0 and 0 <= x <= 1)
        if (x == 0 and a < 1) or (x == 1 and b < 1):
            return mp.inf
        return x ** (a - 1) * (1 - x) ** (b - 1) / mp.beta(a, b)

    return {
        "gammainc": lambda a, x: gamma_tails(a, x)[0],
        "gammaincc": lambda a, x: gamma_tails(a, x)[1],
        "gamma_density": gamma_density,
        "gammaincinv": gammaincinv,
        "betainc": betainc,
        "beta_density": beta_density,
        "betainc_by_b": lambda a, b, x: mp.diff(lambda t: betainc(a, t, x), b),
    }


def _upper_ratio(mp: Any, a: Any, x: Any) -> Any:
    """Q over x**a exp(-x)/gamma(a), from the convergents of Legendre's fraction."""
    above, below, m = (mp.zero, mp.one), (mp.one, x + 1 - a), 0
    while abs(above[0] * below[1] / (above[1] * below[0]) - 1) > mp.ldexp(mp.eps, _GUARD_BITS // 2):
        m += 1
        above, below = ((now, (x + 2 * m + 1 - a) * now + m * (a - m) * old) for old, now in (above, below))
    return above[1] / below[1]


def other_functions(mp: Any) -> Table:
    def erfinv(x: Any) -> Any:
        _require(-1 <= x <= 1)
        return mp.erfinv(x)

    def ndtri(p: Any) -> Any:
        """2p - 1 would lose a small p, so a tail is solved for directly."""
        _require(0 <= p <= 1)
        tail = min(p, 1 - p)
        if not 0 < tail < 0.25:
            return mp.sqrt(2) * mp.erfinv(2 * p - 1)
        with mp.extraprec(_GUARD_BITS):
            x = mp.findroot(lambda t: mp.log(mp.ncdf(t) / tail), -mp.sqrt(-2 * mp.log(tail)))
        return x if p < 0.5 else -x

    def lambertw(x: Any) -> Any:
        # The double nearest to -1/e is just beyond it.
        return -mp.one if x == -math.exp(-1) else mp.lambertw(x)

    return {
        "lambertw": lambertw,
        "wrightomega": lambda x: mp.lambertw(mp.exp(x)),
        "Si": mp.si,
        "Ci": mp.ci,
        "expi": mp.ei,
        "exp1": mp.e1,
        "dawsn": lambda x: x * mp.hyp1f1(1, 1.5, -x * x),
        "erfinv": erfinv,
        "ndtri": ndtri,
    }


def _require(is_within_domain: bool) -> None:
    if not is_within_domain:
        raise ValueError("outside the real domain")
