"""Twenty kinds of problem that the search was tuned on. All the data is synthetic."""

import numpy as np
from numpy.random import Generator

from .search_kinds import Kind, log_uniform, numbered
from .search_problems import Case

_JULIAN_DATE = 2459000.0


def _summed(term: str, count: int) -> str:
    return " + ".join(map(term.format, range(count)))


def _scattered(rng: Generator, count: int, low: float, high: float, apart: float) -> np.ndarray:
    return low + np.sort(rng.uniform(0, high - low - count * apart, count)) + apart * np.arange(count)


def pulsating_star(rng: Generator) -> Case:
    """Astronomy: 150 looks in 400 days, with a period and three harmonics."""
    t = _JULIAN_DATE + np.sort(rng.uniform(0, 400, 150))
    truth = {"m": 14.2, "P": log_uniform(rng, 0.2, 30)}
    truth |= numbered(a=rng.uniform(0.5, 1, 3) * [0.4, 0.2, 0.1], p=rng.uniform(-3, 3, 3))
    return Case("m + " + _summed("a{0}*sin(2*pi*({0} + 1)*t/P + p{0})", 3), {"t": t}, truth, 0.04)


def binary_star(rng: Generator) -> Case:
    """Spectroscopy: velocities by night in two seasons, with a frequency whose second harmonic may be the stronger."""
    nights = np.sort(rng.choice(np.r_[0:150, 280:400], 120, replace=False))
    t = _JULIAN_DATE + nights + rng.uniform(-0.15, 0.15, 120)
    truth = {"v": -12.0, "f": log_uniform(rng, 0.03, 4)} | numbered(a=rng.uniform(3, 9, 2), b=rng.uniform(-9, 9, 2))
    formula = "v + " + _summed("a{0}*sin(2*pi*({0} + 1)*f*t) + b{0}*cos(2*pi*({0} + 1)*f*t)", 2)
    return Case(formula, {"t": t}, truth, rng.uniform(0.7, 2, 120))


def long_tone(rng: Generator) -> Case:
    """Acoustics: about 10,000 cycles in 100,000 samples, down to a tenth of the noise."""
    truth = {"a": log_uniform(rng, 0.1, 3), "f": rng.uniform(3000, 7000), "p": rng.uniform(-3, 3), "c": 0.3}
    return Case("a*sin(2*pi*f*t + p) + c", {"t": np.arange(100_000) / 48_000}, truth, 1.0)


def five_tones(rng: Generator) -> Case:
    """Machinery: a vibration, with tones as little as two cycles apart."""
    truth = numbered(a=rng.uniform(0.3, 3, 5), f=_scattered(rng, 5, 5, 200, 1), p=rng.uniform(-3, 3, 5)) | {"c": 0.1}
    return Case(_summed("a{0}*sin(2*pi*f{0}*t + p{0})", 5) + " + c", {"t": np.arange(2000) / 1000}, truth, 0.5)


def tides(rng: Generator) -> Case:
    """Oceanography: three periods and a trend, in hourly readings with gaps."""
    hours = np.flatnonzero(np.repeat(rng.uniform(size=60) < 0.7, 24)) + 438_000.0
    truth = numbered(a=rng.uniform(0.2, 1, 3), b=rng.uniform(-1, 1, 3), T=np.array([12.42, 12.0, 23.93]))
    formula = _summed("a{0}*cos(2*pi*t/T{0}) + b{0}*sin(2*pi*t/T{0})", 3) + " + h + r*(t - 438000)"
    return Case(formula, {"t": hours}, truth | {"h": 3.0, "r": 1e-4}, 0.15)


def free_induction(rng: Generator) -> Case:
    """NMR: three damped tones."""
    truth = numbered(a=rng.uniform(1, 5, 3), T=rng.uniform(0.05, 0.5, 3), f=_scattered(rng, 3, 20, 450, 8))
    formula = _summed("a{0}*exp(-t/T{0})*cos(2*pi*f{0}*t + p{0})", 3)
    return Case(formula, {"t": np.arange(1024) / 1000}, truth | numbered(p=rng.uniform(-3, 3, 3)), 0.2)


def etalon(rng: Generator) -> Case:
    """Optics: Fabry-Perot fringes against the wavelength."""
    truth = {"a": 0.9, "F": log_uniform(rng, 1, 20), "d": log_uniform(rng, 2e3, 4e4), "b": 0.05}
    return Case("a/(1 + F*sin(2*pi*d/w)**2) + b", {"w": np.linspace(500, 700, 1200)}, truth, 0.02)


def modulation(rng: Generator) -> Case:
    """Radio: a carrier with a modulated amplitude."""
    truth = {"a": 2.0, "m": rng.uniform(0.3, 0.9), "u": rng.uniform(3, 30), "f": rng.uniform(100, 400)}
    truth |= {"p": rng.uniform(-3, 3), "r": rng.uniform(-3, 3)}
    return Case("a*(1 + m*cos(2*pi*u*t + r))*sin(2*pi*f*t + p)", {"t": np.arange(1500) / 1000}, truth, 0.3)


def sweep(rng: Generator) -> Case:
    """Sonar: a chirp."""
    truth = {"a": 1.0, "f": rng.uniform(5, 40), "k": rng.uniform(5, 40), "p": rng.uniform(-3, 3)}
    return Case("a*sin(2*pi*(f*t + k*t**2) + p)", {"t": np.linspace(0, 1, 500)}, truth, 0.3)


def sawtooth(rng: Generator) -> Case:
    """Electronics: a relaxation oscillator, by its first four harmonics."""
    truth = {"a": 1.5, "T": log_uniform(rng, 2e-5, 5e-4), "s": rng.uniform(0, 2e-5), "c": 2.5}
    formula = f"a*({_summed('sin(2*pi*({0} + 1)*(t - s)/T)/({0} + 1)', 4)}) + c"
    return Case(formula, {"t": np.arange(3000) * 1e-6}, truth, 0.2)


def chromatogram(rng: Generator) -> Case:
    """Analytical chemistry: five Gaussians on a slope, some of them overlapping."""
    truth = numbered(a=rng.uniform(1, 10, 5), c=_scattered(rng, 5, 2, 18, 0.6), w=rng.uniform(0.1, 0.4, 5))
    formula = _summed("a{0}*exp(-((t - c{0})/w{0})**2/2)", 5) + " + b + m*t"
    return Case(formula, {"t": np.linspace(0, 20, 600)}, truth | {"b": 1.0, "m": 0.05}, 0.1)


def raman(rng: Generator) -> Case:
    """Materials: ten Lorentzians on a decaying background."""
    truth = numbered(a=rng.uniform(100, 1000, 10), c=_scattered(rng, 10, 250, 1750, 25), g=rng.uniform(4, 20, 10))
    formula = _summed("a{0}/(1 + ((x - c{0})/g{0})**2)", 10) + " + b*exp(-x/L)"
    return Case(formula, {"x": np.linspace(200, 1800, 2000)}, truth | {"b": 800.0, "L": rng.uniform(500, 2000)}, 10.0)


def gamma_lines(rng: Generator) -> Case:
    """Nuclear physics: twenty narrow lines, by their areas, on a parabola."""
    truth = numbered(A=rng.uniform(500, 9000, 20), E=_scattered(rng, 20, 100, 1950, 8), s=rng.uniform(1.5, 4, 20))
    formula = _summed("A{0}/s{0}*exp(-(x - E{0})**2/(2*s{0}**2))", 20) + " + b + m*x + k*x**2"
    return Case(formula, {"x": np.arange(4000) / 2}, truth | {"b": 400.0, "m": -0.3, "k": 7e-5}, 15.0)


def powder_pattern(rng: Generator) -> Case:
    """Crystallography: eight pseudo-Voigt peaks that share their shape."""
    truth = numbered(a=rng.uniform(50, 1000, 8), c=_scattered(rng, 8, 22, 78, 0.4))
    formula = _summed("a{0}*(e/(1 + ((x - c{0})/w)**2) + (1 - e)*exp(-0.693*((x - c{0})/w)**2))", 8) + " + b"
    shape = {"w": rng.uniform(0.08, 0.3), "e": rng.uniform(0.2, 0.8), "b": 60.0}
    return Case(formula, {"x": np.linspace(20, 80, 3000)}, truth | shape, 6.0)


def absorption(rng: Generator) -> Case:
    """Atmospheric science: six lines in a transmission, under Beer's law."""
    truth = numbered(d=rng.uniform(0.2, 2, 6), c=_scattered(rng, 6, 6341, 6349, 0.3), g=rng.uniform(0.04, 0.12, 6))
    formula = f"I0*exp(-({_summed('d{0}*g{0}**2/((x - c{0})**2 + g{0}**2)', 6)}))"
    return Case(formula, {"x": np.linspace(6340, 6350, 1500)}, truth | {"I0": 3.2}, 0.02)


def emitters(rng: Generator) -> Case:
    """Microscopy: five spots of one width in an image."""
    v, u = np.mgrid[:40, :40].reshape(2, -1).astype(float)
    truth = numbered(a=rng.uniform(50, 300, 5), u=_scattered(rng, 5, 3, 39, 2), v=rng.uniform(3, 37, 5))
    formula = _summed("a{0}*exp(-((u - u{0})**2 + (v - v{0})**2)/(2*s**2))", 5) + " + b"
    return Case(formula, {"u": u, "v": v}, truth | {"s": rng.uniform(1, 2), "b": 100.0}, 8.0)


def mass_loss(rng: Generator) -> Case:
    """Thermal analysis: four steps."""
    truth = numbered(d=rng.uniform(5, 25, 4), T=_scattered(rng, 4, 380, 1100, 70), w=rng.uniform(5, 18, 4))
    formula = f"m - ({_summed('d{0}/(1 + exp(-(x - T{0})/w{0}))', 4)})"
    return Case(formula, {"x": np.linspace(300, 1100, 500)}, truth | {"m": 100.0}, 0.15)


def randles_cell(rng: Generator) -> Case:
    """Electrochemistry: a complex impedance, with diffusion and a constant-phase element."""
    truth = {
        "Rs": 20.0,
        "Rc": log_uniform(rng, 100, 1000),
        "W": log_uniform(rng, 30, 300),
        "Q": log_uniform(rng, 1e-6, 1e-4),
    }
    formula = "Rs + 1/(Q*(1j*w)**n + 1/(Rc + W*(1 - 1j)/sqrt(w)))"
    return Case(formula, {"w": np.geomspace(0.1, 1e6, 60)}, truth | {"n": rng.uniform(0.75, 0.95)}, 2.0)


def oral_dose(rng: Generator) -> Case:
    """Pharmacokinetics: two compartments and absorption."""
    t = np.geomspace(0.1, 48, 24)
    truth = {"A": rng.uniform(5, 15), "B": rng.uniform(2, 5), "ka": rng.uniform(3, 6)}
    truth |= {"k1": rng.uniform(0.4, 0.9), "k2": rng.uniform(0.03, 0.08)}
    return Case("A*exp(-k1*t) + B*exp(-k2*t) - (A + B)*exp(-ka*t)", {"t": t}, truth, 0.05)


def earthquakes(rng: Generator) -> Case:
    """Seismology: a source spectrum that bends from one power to another, with errors in proportion."""
    f, corner, fall = np.geomspace(0.01, 50, 80), log_uniform(rng, 0.2, 5), rng.uniform(1.5, 3)
    truth = {"M": 3e15, "a": rng.uniform(0.1, 0.5), "c": corner, "n": fall}
    noise = 0.05 * truth["M"] * f ** truth["a"] / (1 + (f / corner) ** fall)
    return Case("M*f**a/(1 + (f/c)**n)", {"f": f}, truth, noise)


KINDS: list[Kind] = [
    *(pulsating_star, binary_star, long_tone, five_tones, tides, free_induction, etalon, modulation, sweep, sawtooth),
    *(chromatogram, raman, gamma_lines, powder_pattern, absorption, emitters, mass_loss),
    *(randles_cell, oral_dose, earthquakes),
]
