"""Student's t and Fisher's F, for a runtime that cannot count on SciPy."""

import math
from functools import lru_cache
from typing import Any

from ..errors import DataError

# With so many degrees of freedom F is chi-square to five digits, and with more, lgamma would lose them.
_ENDLESS_DOF = 1e8


def checked_level(level: Any) -> float:
    try:
        if 0 < level < 1:
            return float(level)
    except (TypeError, ValueError):
        pass
    raise DataError(f"level must lie between 0 and 1, such as 0.95, not {level!r}")


@lru_cache(maxsize=4096)
def critical(level: float, dof: float) -> float:
    """The t with P(|T| < t) = level. Infinite dof gives the normal distribution's."""
    if dof <= 0:
        return math.nan
    if dof == math.inf:
        low, high = 0.0, 40.0
        for _ in range(64):
            middle = (low + high) / 2
            low, high = (middle, high) if math.erfc(middle / math.sqrt(2)) > 1 - level else (low, middle)
        return high
    t = critical(level, math.inf)
    if dof > 5000:  # Fisher's series, whose next term is below 1e-10 here
        return t + (t**3 + t) / (4 * dof) + (5 * t**5 + 16 * t**3 + 3 * t) / (96 * dof**2)
    # The tail is convex, so Newton's method climbs to the root from the normal value without passing it.
    for _ in range(200):
        density = math.exp(
            math.lgamma((dof + 1) / 2) - math.lgamma(dof / 2) - (dof + 1) / 2 * math.log1p(t * t / dof)
        ) / math.sqrt(math.pi * dof)
        step = (f_tail(t * t, 1, dof) - (1 - level)) / (2 * density)
        t += step
        if step < 1e-11 * t:
            break
    return t


def f_tail(f: float, extra: int, dof: float) -> float:
    """P(F > f), with these degrees of freedom above and below. It is the incomplete beta function of `x`."""
    if not 0 < f < math.inf:
        return math.nan if math.isnan(f) else float(f <= 0)
    a, b = min(dof, _ENDLESS_DOF) / 2, extra / 2
    ratio = b * f / a
    x, rest = 1 / (1 + ratio), ratio / (1 + ratio)
    factor = math.exp(math.lgamma(a + b) - math.lgamma(a) - math.lgamma(b) - a * math.log1p(ratio) + b * math.log(rest))
    if x < (a + 1) / (a + b + 2):
        return factor / a * _fraction(a, b, x)
    return 1 - factor / b * _fraction(b, a, rest)


def _fraction(a: float, b: float, x: float) -> float:
    """2F1(a + b, 1; a + 1; x), by Gauss's continued fraction in Lentz's form."""
    value, upper, lower, change, k = 1.0, 1.0, 0.0, 0.0, 0
    while k % 2 or abs(change - 1) > 1e-15:
        k, m = k + 1, (k + 1) // 2
        term = x * (-(a + m) * (a + b + m) if k % 2 else m * (b - m)) / ((a + k - 1) * (a + k))
        upper, lower = 1 + term / upper, 1 / (1 + term * lower)
        change = upper * lower * (change if k % 2 == 0 else 1)
        value *= upper * lower
    return 1 / value
