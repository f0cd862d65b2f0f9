"""The special functions of mathematical physics and statistics."""

from collections.abc import Callable
from functools import partial
from typing import Any

from . import bessel, incomplete
from .construct import Construct, Slope
from .functions import gamma_reach, own_slope
from .nodes import Node, Number, call
from .secants import by_quadrature

exp, sqrt, absolute, least = (partial(call, name) for name in ("exp", "sqrt", "Abs", "Min"))


def _smooth(name: str, derivative: Callable[..., Node], reach: Callable[..., Node | Number], **facts: Any) -> Construct:
    return Construct(name, Slope(derivative, by_quadrature(reach)), **facts)


_POLE: dict[str, Any] = {"blows_up": "pole", "saturates": True}

# Each is its name, its derivative from its value f and its argument u, and the reach of that; then what else is known.
# fmt: off
ENTRIES = [
    *bessel.ENTRIES,
    *incomplete.ENTRIES,

    _smooth("lambertw", lambda f, u: exp(-f) / (1 + f), lambda u: u + u.graph.call("exp", -1), spellings="LambertW"),
    _smooth("wrightomega", lambda f, u: f / (1 + f), lambda u: call("Max", 2, u / 2),
            saturates=True, nonnegative=True),
    _smooth("digamma", own_slope("digamma"), gamma_reach, spellings="psi"),
    _smooth("Si", lambda f, u: call("sinc", u), lambda u: 2, saturates=True, bounded=True),
    _smooth("Ci", lambda f, u: call("cos", u) / u, lambda u: least(2, u), **_POLE),
    _smooth("expi", lambda f, u: exp(u) / u, lambda u: least(2, absolute(u)),
            spellings="Ei", blows_up="overflow", saturates=True),
    _smooth("exp1", lambda f, u: -exp(-u) / u, lambda u: least(2, u), nonnegative=True, **_POLE),
    _smooth("dawsn", own_slope("dawsn"), lambda u: 1 + absolute(u) / 2, saturates=True, bounded=True),
    _smooth("erfinv", lambda f, u: sqrt(u.graph.pi) / 2 * exp(f**2), lambda u: 1 - absolute(u), blows_up="pole"),
    _smooth("ndtri", lambda f, u: sqrt(2 * u.graph.pi) * exp(f**2 / 2), lambda u: least(u, 1 - u), blows_up="pole"),
    _smooth("ellipk", own_slope("ellipk"), lambda m: 1 - m, nonnegative=True, **_POLE),
    _smooth("ellipe", own_slope("ellipe"), lambda m: 1 - m, nonnegative=True),

    Construct("dawsn_slope", internal=True, bounded=True),
    *(Construct(f"{name}_slope", internal=True, blows_up="pole") for name in ("digamma", "ellipk", "ellipe")),
]
# fmt: on

# Those whose C goes lane by lane, through calls that are deeper than a closed form's. On a Cortex-M4, where it shows
# most, their frames take up to 76 reals of stack beyond a small model's spare.
LANE_BY_LANE = {entry.name for entry in ENTRIES if entry.arity > 1}
LANE_BY_LANE_REALS = 100
