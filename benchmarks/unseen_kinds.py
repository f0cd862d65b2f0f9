"""Ten kinds of synthetic problem from ten fields, written blind to the search and kept unseen while it was tuned."""

import numpy as np

from .search_kinds import Kind, log_uniform, numbered
from .search_problems import Case


def _spaced(rng: np.random.Generator, low: float, high: float, count: int) -> np.ndarray:
    """Ascending random positions, no two closer than a third of the mean gap."""
    gaps = rng.uniform(1, 3, count + 1)
    return low + (high - low) * np.cumsum(gaps)[:-1] / gaps.sum()


def muon_precession(rng: np.random.Generator) -> Case:
    """Muon spectroscopy: positron counts over 8 µs, with a relaxing precession on the muon's decay."""
    t = np.linspace(0.05, 8, rng.choice([8_000, 25_000, 80_000]))
    n0 = log_uniform(rng, 1e3, 2e4)
    truth = dict(n0=n0, tau=2.197, asym=rng.uniform(0.12, 0.27), rate=log_uniform(rng, 0.15, 1))
    truth |= dict(f=log_uniform(rng, 2, 80), phase=rng.uniform(-np.pi, np.pi), dark=n0 * rng.uniform(0.005, 0.04))
    formula = "dark + n0*exp(-t/tau)*(1 + asym*exp(-(rate*t)**2/2)*cos(2*pi*f*t + phase))"
    return Case(formula, {"t": t}, truth, np.sqrt(truth["dark"] + n0 * np.exp(-t / truth["tau"])))


def quantum_oscillations(rng: np.random.Generator) -> Case:
    """Magnetotransport: two damped Shubnikov-de Haas frequencies, periodic in 1/B, on a magnetoresistance in ohms."""
    field = np.linspace(rng.uniform(3, 5), rng.choice([12, 14, 18]), rng.integers(1500, 5000))
    r0, slow = log_uniform(rng, 0.01, 500), rng.uniform(40, 200)
    truth = dict(r0=r0, mr=rng.uniform(0.002, 0.02))
    truth |= numbered(a=rng.uniform(0.08, 0.3, 2), dingle=rng.uniform(6, 20, 2), g=rng.uniform(0, 1, 2))
    truth |= dict(F0=slow, F1=slow * rng.uniform(1.4, 3.5))
    pockets = " + ".join(f"a{i}*exp(-dingle{i}/B)*cos(2*pi*(F{i}/B + g{i}))" for i in range(2))
    return Case(f"r0*(1 + mr*B**2)*(1 + {pockets})", {"B": field}, truth, r0 * rng.uniform(0.001, 0.004))


def planet_velocities(rng: np.random.Generator) -> Case:
    """Exoplanets: a star's velocity in m/s, to first order in eccentricity, over six seasons on two spectrographs."""
    count = rng.integers(100, 220)
    nights = 365 * rng.integers(0, 6, count) + rng.integers(0, 220, count)
    t = np.sort(2457000.7 + nights + rng.uniform(-0.15, 0.15, count))
    k = log_uniform(rng, 30, 200)
    truth = dict(v0=rng.uniform(-4e4, 4e4), jump=rng.choice([-1, 1]) * rng.uniform(10, 60))
    truth |= dict(drift=rng.choice([-1, 1]) * rng.uniform(0.01, 0.04), K=k, P=log_uniform(rng, 4, 120))
    truth |= dict(Tp=2458000 + rng.uniform(0, truth["P"]), ecc=rng.uniform(0.08, 0.2), w=rng.uniform(-np.pi, np.pi))
    orbit = "K*(cos(2*pi*(t - Tp)/P + w) + ecc*cos(4*pi*(t - Tp)/P + w))"
    columns = {"t": t, "second": (rng.random(count) < 0.4).astype(float)}
    return Case(f"v0 + jump*second + drift*(t - 2458000) + {orbit}", columns, truth, rng.uniform(0.8, 2.5, count))


def tailing_chromatogram(rng: np.random.Generator) -> Case:
    """Chromatography: seven exponentially modified Gaussians with one tail time, on a drifting baseline, in minutes."""
    width = rng.uniform(0.04, 0.08)
    truth = dict(base=rng.uniform(2, 20), drift=rng.uniform(0.2, 1), tau=width * rng.uniform(0.8, 2.5))
    truth |= numbered(A=10 ** rng.uniform(0.7, 2, 7), c=_spaced(rng, 2, 15, 7), s=width * rng.uniform(0.8, 1.4, 7))
    peak = "A{0}/(2*tau)*exp((s{0}/tau)**2/2 - (t - c{0})/tau)*erfc((s{0}/tau - (t - c{0})/s{0})/sqrt(2))"
    formula = "base + drift*t + " + " + ".join(peak.format(i) for i in range(7))
    return Case(formula, {"t": np.arange(0, 16, 1 / 150)}, truth, rng.uniform(0.1, 0.5))


def synaptic_currents(rng: np.random.Generator) -> Case:
    """Electrophysiology: twelve inward currents in pA that share a rise and a decay time, in a sweep of 800 ms."""
    truth = dict(hold=rng.uniform(-150, -20), rise=rng.uniform(0.6, 1.5), decay=rng.uniform(5, 15))
    truth |= numbered(a=rng.uniform(30, 140, 12), t=_spaced(rng, 0, 800, 12))
    event = "a{0}*(exp(-Max(t - t{0}, 0)/decay) - exp(-Max(t - t{0}, 0)/rise))"
    formula = "hold - " + " - ".join(event.format(i) for i in range(12))
    return Case(formula, {"t": np.arange(0, 800, 0.1)}, truth, rng.uniform(1, 3))


def glow_curve(rng: np.random.Generator) -> Case:
    """Dosimetry: five overlapping first-order thermoluminescence peaks, by kelvin and eV, on a dark signal."""
    centres = np.array([365, 415, 465, 515, 570]) + rng.uniform(-10, 10, 5)
    scale = log_uniform(rng, 1e3, 1e6)
    truth = dict(dark=scale * rng.uniform(0.02, 0.06))
    truth |= numbered(I=scale * rng.uniform(0.25, 1, 5), Tm=centres, E=centres / 330 * rng.uniform(0.85, 1.25, 5))
    u = "11604.5*E{0}*(1/Tm{0} - 1/T)"
    peak = "I{0}*exp(1 + " + u + " - (T/Tm{0})**2*exp(" + u + "))"
    formula = "dark + " + " + ".join(peak.format(i) for i in range(5))
    return Case(formula, {"T": np.arange(300, 640, 0.5)}, truth, scale * rng.uniform(0.002, 0.008))


def bacterial_growth(rng: np.random.Generator) -> Case:
    """Food microbiology: Baranyi's curve of lag, growth and saturation, in log10 counts by hours."""
    mu, start, top = log_uniform(rng, 0.03, 1.5), rng.uniform(2, 4), rng.uniform(8, 9.7)
    lag = rng.uniform(2, 6) / mu
    end = (lag + np.log(10) * (top - start) / mu) * rng.uniform(1.3, 1.8)
    grown = "(1 + exp(mu*(t - lag)) - exp(-mu*lag))"
    formula = f"y0 + log10({grown}) - log10(1 + ({grown} - 1)/10**(ymax - y0))"
    columns = {"t": np.repeat(np.linspace(0, end, rng.integers(12, 25)), 3)}
    return Case(formula, columns, dict(y0=start, ymax=top, mu=mu, lag=lag), rng.uniform(0.05, 0.15))


def soil_retention(rng: np.random.Generator) -> Case:
    """Soil physics: Durner's water content by suction in cm, with a van Genuchten curve for each of two pore sizes."""
    truth = dict(dry=rng.uniform(0.04, 0.1), wet=rng.uniform(0.38, 0.55), w=rng.uniform(0.25, 0.6))
    truth |= dict(a1=log_uniform(rng, 0.03, 0.2), n1=rng.uniform(1.8, 3.5))
    truth |= dict(a2=log_uniform(rng, 3e-4, 2e-3), n2=rng.uniform(1.4, 2))
    formula = "dry + (wet - dry)*(w*(1 + (a1*h)**n1)**(1/n1 - 1) + (1 - w)*(1 + (a2*h)**n2)**(1/n2 - 1))"
    return Case(formula, {"h": np.geomspace(1, 1e6, rng.integers(50, 120))}, truth, rng.uniform(0.001, 0.004))


def notch_resonator(rng: np.random.Generator) -> Case:
    """Microwave engineering: the complex transmission past a mismatched resonator, with cable delay, by hertz."""
    f0, q, gain = rng.uniform(4e9, 8e9), log_uniform(rng, 2e3, 2e5), log_uniform(rng, 0.01, 1)
    f = f0 * (1 + (np.linspace(-1, 1, 801) + rng.uniform(-0.3, 0.3)) * rng.uniform(4, 10) / q)
    truth = dict(gain=gain, turn=rng.uniform(-np.pi, np.pi), delay=rng.uniform(30e-9, 90e-9))
    truth |= dict(f0=f0, Q=q, Qc=q / rng.uniform(0.3, 0.9), phi=rng.uniform(-0.6, 0.6))
    formula = "gain*exp(1j*(turn - 2*pi*(f - f0)*delay))*(1 - Q/Qc*exp(1j*phi)/(1 + 2j*Q*(f/f0 - 1)))"
    return Case(formula, {"f": f}, truth, gain * rng.uniform(0.002, 0.01))


def algal_photosynthesis(rng: np.random.Generator) -> Case:
    """Oceanography: net production by light and kelvin, from Platt's photoinhibition and Schoolfield's heat curve."""
    light, kelvin = np.meshgrid(np.r_[0, np.geomspace(10, 2200, 13)], np.arange(278.15, 312, 3))
    top = log_uniform(rng, 2, 20)
    truth = dict(Ps=top, alpha=top / rng.uniform(60, 250), beta=top / rng.uniform(1500, 5000))
    truth |= dict(Ea=rng.uniform(0.3, 0.8), Eh=rng.uniform(2.5, 5), Th=rng.uniform(298, 305))
    truth |= dict(R=top * rng.uniform(0.08, 0.2))
    heat = "exp(11604.5*Ea*(1/293.15 - 1/T))/(1 + exp(11604.5*Eh*(1/Th - 1/T)))"
    formula = f"Ps*(1 - exp(-alpha*I/Ps))*exp(-beta*I/Ps)*{heat} - R"
    return Case(formula, {"I": light.ravel(), "T": kelvin.ravel()}, truth, top * rng.uniform(0.01, 0.03))


KINDS: list[Kind] = [
    muon_precession,
    quantum_oscillations,
    planet_velocities,
    tailing_chromatogram,
    synaptic_currents,
    glow_curve,
    bacterial_growth,
    soil_retention,
    notch_resonator,
    algal_photosynthesis,
]
