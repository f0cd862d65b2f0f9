"""The synthetic problems and the wild starts on which verdicts are judged."""

from typing import NamedTuple

import numpy as np


class Kind(NamedTuple):
    right: str
    truth: dict[str, float]
    x: np.ndarray
    # Parameters that are exactly redundant: with these held, the rest have a strict minimum.
    redundant: tuple[str, ...] = ()


def _even(first: float, last: float, count: int = 24) -> np.ndarray:
    return np.linspace(first, last, count)


def _ratios(first: float, last: float, count: int = 20) -> np.ndarray:
    return np.geomspace(first, last, count)


_PEAK = "exp(-((x - m)/s)**2/2)"
KINDS = {
    "line on timestamps": Kind("a*x + b", dict(a=20, b=-3.4e10), 1.7e9 + _even(0, 2, 9)),
    "decay": Kind("a*exp(-k*x)", dict(a=200, k=0.02), _even(50, 250, 9)),
    "decay on an offset": Kind("a*exp(-k*x) + c", dict(a=5, k=0.7, c=1), _even(0, 8)),
    "lifetime": Kind("a*exp(-x/t) + c", dict(a=900, t=3e-9, c=20), _even(1e-9, 2e-8)),
    "two decays": Kind("a*exp(-k*x) + b*exp(-l*x)", dict(a=5, k=2, b=2, l=0.2), _even(0.1, 10)),
    "rise and fall": Kind("a*(exp(-k*x) - exp(-l*x))", dict(a=10, k=0.1, l=1.5), _ratios(0.2, 24)),
    "stretched": Kind("a*exp(-(x/t)**b)", dict(a=4, t=300, b=0.6), _even(10, 2000)),
    "growth by years": Kind("a*exp(b*x)", dict(a=1e-86, b=0.1), _even(2000, 2020, 11)),
    "saturation": Kind("a*(1 - exp(-k*x))", dict(a=240, k=5e-4), _even(80, 4000, 14)),
    "Chapman-Richards": Kind("A*(1 - exp(-k*x))**p", dict(A=30, k=0.3, p=2), _even(1, 20)),
    "Michaelis-Menten": Kind("V*x/(K + x)", dict(V=200, K=0.06), _ratios(0.01, 1, 12)),
    "inhibition": Kind("V*x/(K + x + x**2/J)", dict(V=10, K=2, J=30), _ratios(0.2, 200)),
    "Hill": Kind("V*x**n/(K**n + x**n)", dict(V=2, n=2.5, K=3e-7), _ratios(1e-8, 1e-5)),
    "dose response": Kind("d + (a - d)/(1 + (x/c)**b)", dict(a=0.1, b=1.2, c=15, d=3), _ratios(0.1, 1000)),
    "Sips": Kind("a*(k*x)**n/(1 + (k*x)**n)", dict(a=12, k=0.05, n=0.7), _ratios(0.5, 900)),
    "sigmoid": Kind("1/(1 + exp(-k*(x - c)))", dict(k=0.013, c=430), _even(100, 700, 7)),
    "logistic": Kind("a/(1 + exp(-k*(x - c)))", dict(a=70, k=0.4, c=12), _even(0, 30)),
    "Gompertz": Kind("a*exp(-b*exp(-k*x))", dict(a=900, b=12, k=0.2), _even(0, 40)),
    "Richards": Kind("a/(1 + exp(b - c*x))**(1/d)", dict(a=700, b=5.3, c=0.76, d=1.3), _even(1, 15)),
    "Weibull": Kind("a - b*exp(-(k*x)**p)", dict(a=70, b=62, k=0.02, p=2.4), _even(5, 100)),
    "tanh": Kind("a*tanh((x - m)/w) + c", dict(a=2, m=4, w=1.5, c=0.5), _even(-2, 10)),
    "erf": Kind("a*erf((x - m)/w) + c", dict(a=50, m=1.2, w=0.3, c=55), _even(0, 2.5)),
    "arctangent": Kind("a*atan(k*(x - m))", dict(a=3, k=0.8, m=5), _even(0, 12)),
    "power": Kind("a*x**b", dict(a=0.77, b=3.9), _even(1.3, 1.7, 8)),
    "power on an offset": Kind("a*x**b + c", dict(a=5, b=-0.7, c=2), _even(1, 10, 10)),
    "logarithm": Kind("a*log(x + b) + c", dict(a=3, b=2, c=1), _even(0, 30)),
    "root": Kind("a*sqrt(x + b)", dict(a=2, b=3), _even(0, 20, 12)),
    "Arrhenius": Kind("a*exp(-e/(8.314*x))", dict(a=2e9, e=6e4), _even(290, 380, 15)),
    "thermistor": Kind("a*exp(b/(x + c))", dict(a=0.0056, b=6181, c=345), _even(50, 125, 16)),
    "Antoine": Kind("a - b/(x + c)", dict(a=8, b=1730, c=233), _even(1, 300)),
    "Planck": Kind("a/x**5/(exp(b/x) - 1)", dict(a=1e4, b=2.5), _even(0.2, 3)),
    "Gaussian": Kind(f"a*{_PEAK}", dict(a=10, m=52, s=12), _even(0, 100, 21)),
    "Gaussian on an offset": Kind(f"a*{_PEAK} + c", dict(a=100, m=32, s=5, c=10), _even(0, 63, 32)),
    "Gaussian on a decay": Kind(f"a*{_PEAK} + b*exp(-k*x)", dict(a=3, m=6, s=0.8, b=5, k=0.3), _even(0, 10, 30)),
    "Lorentzian": Kind("a/(1 + ((x - m)/g)**2) + c", dict(a=3, m=520, g=4, c=1), _even(500, 540, 30)),
    "lognormal": Kind("a/x*exp(-(log(x) - m)**2/(2*s**2))", dict(a=40, m=2, s=0.5), _even(1, 30)),
    "gamma variate": Kind("a*x**b*exp(-x/t)", dict(a=2, b=3, t=1.5), _even(0.5, 20)),
    "resonance": Kind("a/sqrt((w**2 - x**2)**2 + (g*x)**2)", dict(a=50, w=7, g=1.2), _even(1, 14, 30)),
    "sine": Kind("a*sin(w*x + p) + c", dict(a=2, w=1.3, p=0.4, c=1), _even(0, 10, 30)),
    "ringing": Kind("a*exp(-k*x)*cos(w*x)", dict(a=4, k=0.3, w=2), _even(0, 8, 30)),
    "rational": Kind("(a + b*x)/(1 + c*x + d*x**2)", dict(a=1, b=4, c=0.5, d=0.2), _even(0, 12)),
    "Morse": Kind("D*(1 - exp(-a*(x - r)))**2", dict(D=4.7, a=1.9, r=0.74), _even(0.45, 3)),
    "hinge": Kind("a + b*Max(0, x - c)", dict(a=1, b=0.4, c=12), _even(0, 29, 30)),
    "redundant product": Kind("a*b*x + c", dict(a=2, b=1.1, c=0.7), _even(0, 5, 10), ("b",)),
    "redundant shift": Kind("a*exp(b - k*x)", dict(a=3, b=0.5, k=0.6), _even(0, 6, 15), ("b",)),
    "redundant scale": Kind("a*x/(b + c*x)", dict(a=4, b=3, c=2), _ratios(0.1, 30), ("c",)),
    "redundant sum": Kind("a*exp(-(k + l)*x) + c", dict(a=5, k=0.4, l=0.3, c=1), _even(0, 8), ("l",)),
}
# Shares of the range of the curve. The data sets of a kind take them in turn.
_NOISES = (0.002, 0.01, 0.05, 0.02)


def noisy(curve: np.ndarray, draw: int, rng: np.random.Generator) -> np.ndarray:
    return curve + rng.normal(0, _NOISES[draw % len(_NOISES)] * np.ptp(curve), curve.size)


def starts(truth: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """All zeros and all ones. Then, in turn: off by up to 100 times; by up to 10 times; with some signs wrong as well;
    and with some values 0 or 1 instead."""
    shape, kind = (count, truth.size), np.arange(count)[:, None] % 4
    rows = truth * np.where(kind == 0, 100.0, 10.0) ** rng.uniform(-1, 1, shape)
    spoilt = rng.random(shape) < 0.5
    rows = np.where(spoilt & (kind == 2), -rows, rows)
    rows = np.where(spoilt & (kind == 3), rng.integers(0, 2, shape), rows)
    rows[:2] = [[0], [1]]
    return rows
