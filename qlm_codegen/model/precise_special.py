"""The functions of `constructs.special` in mpmath. Outside the real domain they are complex, or raise ValueError."""

from collections.abc import Callable
from functools import partial
from typing import Any

Table = dict[str, Callable[..., Any]]


def bessel_functions(mp: Any) -> Table:
    def ive(order: Any, x: Any) -> Any:
        return mp.besseli(order, x) * mp.exp(-abs(x))

    def kve(order: Any, x: Any) -> Any:
        return mp.besselk(order, x) * mp.exp(x)

    table: Table = {"ive": ive, "kve": kve, "jinc": lambda x: mp.besselj(1, x) / x if x else mp.one / 2}
    for order in (0, 1):
        table |= {f"{kind}{order}": partial(getattr(mp, f"bessel{kind}"), order) for kind in "jyik"}
        table |= {f"i{order}e": partial(ive, order), f"k{order}e": partial(kve, order)}
    return table
