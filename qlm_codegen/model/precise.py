"""Special functions in mpmath, at whatever precision it is working to."""

from collections.abc import Callable
from typing import Any

from mpmath import mp

from .precise_special import bessel_functions, incomplete_functions, other_functions


def exprel(x: Any) -> Any:
    return mp.expm1(x) / x if x else mp.one


def logrel(x: Any) -> Any:
    return mp.log1p(x) / x if x else mp.one


def erfcx(x: Any) -> Any:
    if mp.re(x) > 0 and mp.mag(x) > mp.prec:
        return 1 / (x * mp.sqrt(mp.pi))
    # exp magnifies the rounding of x**2.
    with mp.extraprec(10 + 2 * max(0, mp.mag(x))):
        return mp.exp(x * x) * mp.erfc(x)


def faddeeva(z: Any) -> Any:
    return mp.mpc(erfcx(mp.mpc(mp.im(z), -mp.re(z))))


def special_functions(context: Any) -> dict[str, Callable[..., Any]]:
    """Those of `constructs.special` that mpmath lacks or spells otherwise, in this mpmath context."""
    return bessel_functions(context) | incomplete_functions(context) | other_functions(context)


_OWN: dict[str, Callable[..., Any]] = {
    **special_functions(mp),
    "exprel": exprel,
    "logrel": logrel,
    "erfcx": erfcx,
    "faddeeva": faddeeva,
    "faddeeva_re": lambda x, y: faddeeva(mp.mpc(x, y)).real,
    "faddeeva_im": lambda x, y: faddeeva(mp.mpc(x, y)).imag,
    "softplus": lambda x: mp.log1p(mp.exp(x)),
    "loggamma": lambda x: mp.re(mp.loggamma(x)),
    "pow": mp.power,
    "Abs": abs,
}


def function(name: str) -> Callable[..., Any]:
    return _OWN.get(name) or getattr(mp, name)


def divided_difference(f: Callable[[Any], Any], u: Any, change: Any) -> Any:
    """(f(u + change) - f(u))/change, with enough extra digits for those that cancel, or f'(u)."""
    if not change:
        with mp.extraprec(mp.prec + (abs(mp.mag(u)) if u else 0)):
            return mp.diff(f, u)
    for extra in (64, 256, 1024, 4096):
        with mp.extraprec(extra):
            start = f(u)
            rise = f(u + change) - start
        if rise and mp.mag(start) - mp.mag(rise) < extra - 16:
            break
    return rise / change
