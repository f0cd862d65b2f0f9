"""The library of shapes behind `qlm_codegen.models`."""

from typing import Any, TypeAlias

import sympy as sp

from ..runtime.errors import ModelError
from .special import erfcx, exprel, faddeeva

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

_Value: TypeAlias = str | float | sp.Expr


def parameters(expression: sp.Basic, *columns: str | sp.Symbol) -> list[str]:
    """The names in the expression other than the given columns, in alphabetical order."""
    return sorted({symbol.name for symbol in expression.free_symbols} - {_one(column).name for column in columns})


def gaussian(
    x: _Value = "x",
    area: _Value = "area",
    center: _Value = "center",
    sigma: _Value = "sigma",
    *,
    prefix: str = "",
) -> sp.Expr:
    """A peak with standard deviation `sigma`."""
    t, a, c, s = _read(x, prefix, area, center, sigma)
    return a * sp.exp(-((t - c) ** 2) / (2 * s**2)) / (s * sp.sqrt(2 * sp.pi))


def lorentzian(
    x: _Value = "x",
    area: _Value = "area",
    center: _Value = "center",
    gamma: _Value = "gamma",
    *,
    prefix: str = "",
) -> sp.Expr:
    """A peak with half width `gamma` at half maximum."""
    t, a, c, g = _read(x, prefix, area, center, gamma)
    return a * g / (sp.pi * ((t - c) ** 2 + g**2))


def pseudo_voigt(
    x: _Value = "x",
    area: _Value = "area",
    center: _Value = "center",
    fwhm: _Value = "fwhm",
    fraction: _Value = "fraction",
    *,
    prefix: str = "",
) -> sp.Expr:
    """A Lorentzian with `fraction` of the area and a Gaussian with the rest, of one full width at half maximum."""
    t, a, c, w, f = _read(x, prefix, area, center, fwhm, fraction)
    return a * ((1 - f) * gaussian(t, 1, c, w / sp.sqrt(8 * sp.log(2))) + f * lorentzian(t, 1, c, w / 2))


def voigt(
    x: _Value = "x",
    area: _Value = "area",
    center: _Value = "center",
    sigma: _Value = "sigma",
    gamma: _Value = "gamma",
    *,
    prefix: str = "",
) -> sp.Expr:
    """The convolution of `gaussian` and `lorentzian`, for sigma > 0 and gamma >= 0."""
    t, a, c, s, g = _read(x, prefix, area, center, sigma, gamma)
    return a * sp.re(faddeeva((t - c + sp.I * g) / (s * sp.sqrt(2)))) / (s * sp.sqrt(2 * sp.pi))


def exponentially_modified_gaussian(
    x: _Value = "x",
    area: _Value = "area",
    center: _Value = "center",
    sigma: _Value = "sigma",
    tau: _Value = "tau",
    *,
    prefix: str = "",
) -> sp.Expr:
    """The convolution of `gaussian` and exp(-x/tau)/tau, for sigma > 0 and tau > 0. No part of it overflows."""
    t, a, c, s, decay = _read(x, prefix, area, center, sigma, tau)
    u, ratio = (t - c) / s, s / decay
    z = (ratio - u) / sp.sqrt(2)
    exponent = sp.Piecewise((-(u**2) / 2, ratio > u), (ratio * (ratio / 2 - u), True))
    return a / (2 * decay) * sp.exp(exponent) * sp.Piecewise((erfcx(z), ratio > u), (sp.erfc(z), True))


def exponentials(x: _Value = "x", count: int = 1, *, prefix: str = "") -> sp.Expr:
    """amplitude1*exp(-x/tau1) + amplitude2*exp(-x/tau2) + ..., with `count` terms."""
    if isinstance(count, bool) or not hasattr(count, "__index__") or count < 1:
        raise ModelError(f"count must be a whole number of at least 1, not {count!r}")
    terms = [_read(x, prefix, f"amplitude{i}", f"tau{i}") for i in range(1, count + 1)]
    return sp.Add(*(a * sp.exp(-t / tau) for t, a, tau in terms))


def damped_sine(
    x: _Value = "x",
    amplitude: _Value = "amplitude",
    frequency: _Value = "frequency",
    phase: _Value = "phase",
    tau: _Value = "tau",
    *,
    prefix: str = "",
) -> sp.Expr:
    """amplitude*exp(-x/tau)*sin(2*pi*frequency*x + phase)"""
    t, a, f, shift, decay = _read(x, prefix, amplitude, frequency, phase, tau)
    return a * sp.exp(-t / decay) * sp.sin(2 * sp.pi * f * t + shift)


def logistic4(
    x: _Value = "x",
    initial: _Value = "initial",
    final: _Value = "final",
    midpoint: _Value = "midpoint",
    hill: _Value = "hill",
    *,
    prefix: str = "",
) -> sp.Expr:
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
) -> sp.Expr:
    """`logistic4` with its denominator raised to the power `asymmetry`."""
    t, a, d, c, b, g = _read(x, prefix, initial, final, midpoint, hill, asymmetry)
    return d + (a - d) / (1 + (t / c) ** b) ** g


def michaelis_menten(x: _Value = "x", vmax: _Value = "vmax", km: _Value = "km", *, prefix: str = "") -> sp.Expr:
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
) -> sp.Expr:
    """An elliptical spot whose `sigma_x` axis is turned by `angle` radians from x towards y."""
    t, h, cx, cy, sx, sy, turn = _read(x, prefix, height, center_x, center_y, sigma_x, sigma_y, angle)
    dx, dy, cos, sin = t - cx, _one(y) - cy, sp.cos(turn), sp.sin(turn)
    return h * sp.exp(-(((cos * dx + sin * dy) / sx) ** 2 + ((cos * dy - sin * dx) / sy) ** 2) / 2)


def _read(x: _Value, prefix: str, *values: _Value) -> list[sp.Expr]:
    return [_one(x), *(_one(value, prefix) for value in values)]


def _one(value: Any, prefix: str = "") -> sp.Expr:
    if isinstance(value, str):
        return sp.Symbol(prefix + value)
    try:
        return sp.sympify(value, strict=True)
    except sp.SympifyError:
        raise ModelError(f"expected a name, a number or a SymPy expression, not {value!r}") from None
