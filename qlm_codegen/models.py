"""Common models as ordinary SymPy expressions, which can be added together.

Each argument is a name, a number or a SymPy expression. `prefix` goes before the parameters that are given
as names, so that two peaks can stand in one model:

    peaks = gaussian("x", prefix="a_") + voigt("x", prefix="b_")
    Model(sympy.Eq(sympy.Symbol("y"), peaks), parameters(peaks, "x"))
"""

from typing import Any as _Any
from typing import TypeAlias as _TypeAlias

import sympy as _sp

from .model.special import erfcx, exprel, faddeeva
from .runtime.errors import ModelError as _ModelError

__all__ = [
    "damped_sine",
    "erfcx",
    "exponentially_modified_gaussian",
    "exponentials",
    "exprel",
    "faddeeva",
    "gaussian",
    "gaussian_2d",
    "logistic4",
    "logistic5",
    "lorentzian",
    "michaelis_menten",
    "parameters",
    "pseudo_voigt",
    "voigt",
]

_Value: _TypeAlias = str | float | _sp.Expr


def parameters(expression: _sp.Basic, *columns: str | _sp.Symbol) -> list[str]:
    """The names in the expression other than the given columns, in alphabetical order."""
    return sorted({symbol.name for symbol in expression.free_symbols} - {_one(column).name for column in columns})


def gaussian(
    x: _Value = "x",
    area: _Value = "area",
    center: _Value = "center",
    sigma: _Value = "sigma",
    *,
    prefix: str = "",
) -> _sp.Expr:
    """A peak with standard deviation `sigma`."""
    t, a, c, s = _read(x, prefix, area, center, sigma)
    return a * _sp.exp(-((t - c) ** 2) / (2 * s**2)) / (s * _sp.sqrt(2 * _sp.pi))


def lorentzian(
    x: _Value = "x",
    area: _Value = "area",
    center: _Value = "center",
    gamma: _Value = "gamma",
    *,
    prefix: str = "",
) -> _sp.Expr:
    """A peak with half width `gamma` at half maximum."""
    t, a, c, g = _read(x, prefix, area, center, gamma)
    return a * g / (_sp.pi * ((t - c) ** 2 + g**2))


def pseudo_voigt(
    x: _Value = "x",
    area: _Value = "area",
    center: _Value = "center",
    fwhm: _Value = "fwhm",
    fraction: _Value = "fraction",
    *,
    prefix: str = "",
) -> _sp.Expr:
    """A Lorentzian with `fraction` of the area and a Gaussian with the rest, of one full width at half maximum."""
    t, a, c, w, f = _read(x, prefix, area, center, fwhm, fraction)
    return a * ((1 - f) * gaussian(t, 1, c, w / _sp.sqrt(8 * _sp.log(2))) + f * lorentzian(t, 1, c, w / 2))


def voigt(
    x: _Value = "x",
    area: _Value = "area",
    center: _Value = "center",
    sigma: _Value = "sigma",
    gamma: _Value = "gamma",
    *,
    prefix: str = "",
) -> _sp.Expr:
    """The convolution of `gaussian` and `lorentzian`, for sigma > 0 and gamma >= 0."""
    t, a, c, s, g = _read(x, prefix, area, center, sigma, gamma)
    return a * _sp.re(faddeeva((t - c + _sp.I * g) / (s * _sp.sqrt(2)))) / (s * _sp.sqrt(2 * _sp.pi))


def exponentially_modified_gaussian(
    x: _Value = "x",
    area: _Value = "area",
    center: _Value = "center",
    sigma: _Value = "sigma",
    tau: _Value = "tau",
    *,
    prefix: str = "",
) -> _sp.Expr:
    """The convolution of `gaussian` and exp(-x/tau)/tau, for sigma > 0 and tau > 0. No part of it overflows."""
    t, a, c, s, decay = _read(x, prefix, area, center, sigma, tau)
    u, ratio = (t - c) / s, s / decay
    z = (ratio - u) / _sp.sqrt(2)
    exponent = _sp.Piecewise((-(u**2) / 2, ratio > u), (ratio * (ratio / 2 - u), True))
    return a / (2 * decay) * _sp.exp(exponent) * _sp.Piecewise((erfcx(z), ratio > u), (_sp.erfc(z), True))


def exponentials(x: _Value = "x", count: int = 1, *, prefix: str = "") -> _sp.Expr:
    """amplitude1*exp(-x/tau1) + amplitude2*exp(-x/tau2) + ..., with `count` terms."""
    if isinstance(count, bool) or not hasattr(count, "__index__") or count < 1:
        raise _ModelError(f"count must be a whole number of at least 1, not {count!r}")
    terms = [_read(x, prefix, f"amplitude{i}", f"tau{i}") for i in range(1, count + 1)]
    return _sp.Add(*(a * _sp.exp(-t / tau) for t, a, tau in terms))


def damped_sine(
    x: _Value = "x",
    amplitude: _Value = "amplitude",
    frequency: _Value = "frequency",
    phase: _Value = "phase",
    tau: _Value = "tau",
    *,
    prefix: str = "",
) -> _sp.Expr:
    """amplitude*exp(-x/tau)*sin(2*pi*frequency*x + phase)"""
    t, a, f, shift, decay = _read(x, prefix, amplitude, frequency, phase, tau)
    return a * _sp.exp(-t / decay) * _sp.sin(2 * _sp.pi * f * t + shift)


def logistic4(
    x: _Value = "x",
    initial: _Value = "initial",
    final: _Value = "final",
    midpoint: _Value = "midpoint",
    hill: _Value = "hill",
    *,
    prefix: str = "",
) -> _sp.Expr:
    """The dose-response curve final + (initial - final)/(1 + (x/midpoint)**hill), for x >= 0."""
    return logistic5(x, initial, final, midpoint, hill, 1, prefix=prefix)


def logistic5(
    x: _Value = "x",
    initial: _Value = "initial",
    final: _Value = "final",
    midpoint: _Value = "midpoint",
    hill: _Value = "hill",
    asymmetry: _Value = "asymmetry",
    *,
    prefix: str = "",
) -> _sp.Expr:
    """`logistic4` with its denominator raised to the power `asymmetry`."""
    t, a, d, c, b, g = _read(x, prefix, initial, final, midpoint, hill, asymmetry)
    return d + (a - d) / (1 + (t / c) ** b) ** g


def michaelis_menten(x: _Value = "x", vmax: _Value = "vmax", km: _Value = "km", *, prefix: str = "") -> _sp.Expr:
    """vmax*x/(km + x)"""
    t, v, k = _read(x, prefix, vmax, km)
    return v * t / (k + t)


def gaussian_2d(
    x: _Value = "x",
    y: _Value = "y",
    height: _Value = "height",
    center_x: _Value = "center_x",
    center_y: _Value = "center_y",
    sigma_x: _Value = "sigma_x",
    sigma_y: _Value = "sigma_y",
    angle: _Value = 0,
    *,
    prefix: str = "",
) -> _sp.Expr:
    """An elliptical spot whose `sigma_x` axis is turned by `angle` radians from x towards y."""
    t, h, cx, cy, sx, sy, turn = _read(x, prefix, height, center_x, center_y, sigma_x, sigma_y, angle)
    dx, dy, cos, sin = t - cx, _one(y) - cy, _sp.cos(turn), _sp.sin(turn)
    return h * _sp.exp(-(((cos * dx + sin * dy) / sx) ** 2 + ((cos * dy - sin * dx) / sy) ** 2) / 2)


def _read(x: _Value, prefix: str, *values: _Value) -> list[_sp.Expr]:
    return [_one(x), *(_one(value, prefix) for value in values)]


def _one(value: _Any, prefix: str = "") -> _sp.Expr:
    if isinstance(value, str):
        return _sp.Symbol(prefix + value)
    try:
        return _sp.sympify(value, strict=True)
    except _sp.SympifyError:
        raise _ModelError(f"expected a name, a number or a SymPy expression, not {value!r}") from None
