"""Student's t, for a runtime that cannot count on SciPy."""

import math
from functools import lru_cache
from typing import Any

from ..errors import DataError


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
        step = (_tails(t, dof, density) - (1 - level)) / (2 * density)
        t += step
        if step < 1e-11 * t:
            break
    return t


def _tails(t: float, dof: float, density: float) -> float:
    """P(|T| > t), from the hypergeometric series of the incomplete beta function or of its complement."""
    x = dof / (dof + t * t)
    if t > 3:
        return 2 * t * density / dof * _series((dof + 1) / 2, dof / 2 + 1, x)
    return 1 - 2 * t * density * _series((dof + 1) / 2, 1.5, t * t / (dof + t * t))


def _series(a: float, c: float, x: float) -> float:
    """2F1(a, 1; c; x), whose terms are all positive."""
    total = term = 1.0
    while term > 1e-17 * total:
        term *= a / c * x
        total, a, c = total + term, a + 1, c + 1
    return total
