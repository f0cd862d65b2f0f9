"""Integrals, roots, lookups and convolutions in mpmath, by other methods than the C's.

Each gives None where it cannot be sure of the answer, and the self-test then does without that sample.
"""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any

Number = Any
Body = Callable[[Number], Number]

# Two steps of the tanh-sinh rule must agree to this. Each halving about squares the error.
_AGREEMENT = 1e-6
_LEVELS = (3, 4, 5)
# A node with less weight than this may have no value, as rounding may put it on a singular end.
_WEIGHTLESS = 1e-6
_SAMPLES = 8


@lru_cache(16)
def _rule(mp: Any, level: int) -> list[tuple[Number, Number, Number]]:
    """On (0, 1): each node, 1 less it, and its weight. Every second one makes the rule of the level before."""
    rule = []
    for k in range(-7 << level - 1, (7 << level - 1) + 1):
        t = mp.ldexp(k, -level)
        node, rest = (1 / (1 + mp.exp(sign * mp.pi * mp.sinh(t))) for sign in (-1, 1))
        rule.append((node, rest, mp.ldexp(mp.pi * mp.cosh(t) * node * rest, -level)))
    return rule


def integral(mp: Any, f: Body, low: Number, high: Number) -> Number:
    if mp.isinf(low) and mp.isinf(high):
        halves = integral(mp, f, low, mp.zero), integral(mp, f, mp.zero, high)
        return None if None in halves else sum(halves)
    if mp.isinf(low):
        return None if (backwards := integral(mp, f, high, low)) is None else -backwards
    for level in _LEVELS:
        terms = []
        for node, rest, weight in _rule(mp, level):
            width = mp.sign(high) / rest if mp.isinf(high) else high - low
            if (value := f(low + width * node)) is None and weight > _WEIGHTLESS * 2.0**-level:
                return None
            terms.append((value or 0) * weight * (width / rest if mp.isinf(high) else width))
        fine, coarse = mp.fsum(terms), 2 * mp.fsum(terms[::2])
        if abs(fine - coarse) + abs(terms[0]) + abs(terms[-1]) <= _AGREEMENT * abs(fine):
            return fine
    return None


def summed(mp: Any, f: Body, first: Number, last: Number) -> Number:
    terms = []
    for k in range(int(first), int(last) + 1):
        terms.append(f(mp.mpf(k)))
        if terms[-1] is None:
            return None
    return mp.fsum(terms)


def solve(mp: Any, f: Body, *ends: Number) -> Number:
    """Only where the body seems monotonic, so that there is one root to find."""
    for doubling in range(-2, 12) if len(ends) == 1 else [0]:
        reach = mp.ldexp(abs(ends[0]) or 1, doubling)
        low, high = ends if len(ends) == 2 else (ends[0] - reach, ends[0] + reach)
        points = [(u, value) for u in mp.linspace(low, high, _SAMPLES) if (value := f(u)) is not None]
        if len({a[1] < b[1] for a, b in pairwise(points)}) > 1:
            return None
        for a, b in pairwise(points):
            if (a[1] < 0) != (b[1] < 0):
                return _narrowed(mp, f, *a, *b)
    return None


def _narrowed(mp: Any, f: Body, a: Number, at_a: Number, b: Number, at_b: Number) -> Number:
    """By halving, and then by secants."""
    for step in range(40):
        u = (a + b) / 2 if step < 10 else b - at_b * (b - a) / (at_b - at_a)
        if abs(u - b) <= 16 * mp.eps * abs(u) or not at_b:
            return b
        if (value := f(u)) is None:
            return None
        if step >= 10 or (value < 0) != (at_b < 0):
            a, at_a = b, at_b
        b, at_b = u, value
    return None


def look_up(mp: Any, op: str, x: Number, xs: tuple[Number, ...], ys: tuple[Number, ...]) -> Number:
    if any(b < a for a, b in pairwise(xs)):
        return None
    i = bisect_right(xs, x) - 1
    if i < 0 or i == len(xs) - 1 or op == "hold":
        return mp.zero if i < 0 and op == "hold" else ys[max(i, 0)]
    width = xs[i + 1] - xs[i]
    after = (x - xs[i]) / width
    shares, bends = (1 - after, after), _bends(mp, xs, ys)[i : i + 2] if op == "spline" else (0, 0)
    return sum(s * y + (s**3 - s) * bend * width**2 / 6 for s, y, bend in zip(shares, ys[i : i + 2], bends))


@lru_cache(16)
def _bends(mp: Any, xs: tuple[Number, ...], ys: tuple[Number, ...]) -> list[Number]:
    """A not-a-knot spline's second derivatives, by shooting from the first two. That needs more digits at each knot."""
    if len(xs) == 2:
        return [0, 0]
    with mp.extraprec(20 * len(xs)):
        widths = [b - a for a, b in pairwise(xs)]
        chords = [(b - a) / width for (a, b), width in zip(pairwise(ys), widths)]

        def shot(*bends: Number) -> tuple[list[Number], Any]:
            found = list(bends)
            for (before, after), (left, right) in zip(pairwise(widths), pairwise(chords)):
                found.append((6 * (right - left) - before * found[-2] - 2 * (before + after) * found[-1]) / after)
            thirds = [(b - a) / width for (a, b), width in zip(pairwise(found), widths)]
            return found, mp.matrix([thirds[0] - thirds[1], thirds[-1] - thirds[-2]] if len(xs) > 3 else thirds)

        miss = shot(0, 0)[1]
        (a, c), (b, d) = shot(1, 0)[1] - miss, shot(0, 1)[1] - miss
        return shot((b * miss[1] - d * miss[0]) / (a * d - b * c), (c * miss[0] - a * miss[1]) / (a * d - b * c))[0]


def convolved(mp: Any, op: str, f: Sequence[Number], g: Sequence[Number]) -> list[Number]:
    count = len(f)
    if None in f or None in g:
        return [None] * count
    if op == "convolve_periodic":
        return [mp.fsum(f[j] * g[(i - j) % count] for j in range(count)) for i in range(count)]
    first = (count - 1) // 2 if op == "convolve_centred" else 0
    return [mp.fsum(f[j] * g[i - j] for j in range(count) if 0 <= i - j < count) for i in range(first, first + count)]
