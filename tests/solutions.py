"""Differential equations twice: as formulas, and as Python for SciPy to solve."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import odeint


def solved(rates, first, times, *, origin=0.0, stops=(), doses=(), atol=1e-14):
    """The states at each time. `rates` is given the middle of its stretch too; a dose is a time and a function."""
    state, found, last = np.array(first, float), {}, max(times)
    marks = sorted({origin, last, *(t for t in [*stops, *(t for t, _ in doses)] if origin <= t <= last)})
    for before, now in pairwise([origin, *marks]):
        if now > before:
            grid, middle = sorted({before, now, *(t for t in times if before < t < now)}), (before + now) / 2
            states = odeint(
                rates, state, grid, (middle,), rtol=1e-13, atol=atol, tcrit=[now], mxstep=10**6, tfirst=True
            )
            found |= dict(zip(grid, states))
            state = states[-1]
        for jump in (jump for t, jump in doses if t == now):
            state = state + jump(state)
        found[now] = state
    return np.array([found[t] for t in times])


class Case(NamedTuple):
    formula: str
    values: dict[str, float]
    # Beside the observations.
    data: dict[str, Any]
    predict: Any

    @property
    def observed(self):
        return [line.split("~")[0].strip() for line in self.formula.split(";") if "~" in line]

    def at(self, values):
        """A row of outputs for each time."""
        return np.reshape(self.predict(self.data, *values), (len(self.data["t"]), -1))

    def noisy(self, share=0.01, seed=0, shape=()):
        curves = self.at(self.values.values())
        noise = np.random.default_rng(seed).normal(0, share, (*shape, *curves.shape)) * abs(curves).max(axis=0)
        return self.data | {
            name: np.ascontiguousarray((curves + noise)[..., k]) for k, name in enumerate(self.observed)
        }

    def residuals(self, data):
        return lambda values: (
            self._replace(data=data).at(values) - np.transpose([data[name] for name in self.observed])
        ).ravel()


def _predator_prey(data, a, b, c, d, u0, v0):
    return solved(lambda t, y, _: [y[0] * (a - b * y[1]), y[1] * (d * y[0] - c)], [u0, v0], data["t"])


def _oral(data, ka, CL, V, lag):
    doses = [(t + lag, lambda y, a=a: [a, 0]) for t, a in zip(data["dose_time"], data["dose"]) if a == a]
    return solved(lambda t, y, _: [-ka * y[0], ka * y[0] - CL / V * y[1]], [0, 0], data["t"], doses=doses)[:, 1] / V


def _infusion(data, vmax, km, lag, length):
    def rates(t, y, middle):
        held = [0, *data["flow"]][np.searchsorted(data["switch"], middle - lag)]
        return held + 3 * (middle < length) - vmax * y / (km + y)

    return solved(rates, [0], data["t"], stops=[*(data["switch"] + lag), length])


def _driven(data, gain, k, delay):
    def rates(t, y, middle):
        return gain * np.interp(t - delay, data["knot"], data["input"]) - k * y

    return solved(rates, [1], data["t"], stops=data["knot"] + delay)


def _daily(data, k, rate, hours, dose, lag):
    days = 24.0 * np.arange(6)
    doses = [(t + 6 + lag, lambda y: dose) for t in days]
    return solved(
        lambda t, y, middle: rate * (middle % 24 < hours) - k * y,
        [0],
        data["t"],
        stops=[*days, *(days + hours)],
        doses=doses,
    )


def _harvest(data, r, share, when, t0, n0):
    doses = [(t, lambda y, t=t, a=a: -a * y * (1 + t / 50)) for t, a in ((when, share), (7, 0.2))]
    return solved(lambda t, y, _: r * y * (1 - y / data["room"][0]), [n0], data["t"], origin=t0, doses=doses)


def _robertson(data, k1, k2, k3):
    def rates(t, y, _):
        return [k3 * y[1] * y[2] - k1 * y[0], k1 * y[0] - k3 * y[1] * y[2] - k2 * y[1] ** 2, k2 * y[1] ** 2]

    return solved(rates, [1, 0, 0], data["t"], atol=1e-20) * [1, 1e4, 1]


def _binding(data, on, cat, lag):
    def rates(t, y, _):
        bound = on * y[0] * (1 - y[1]) - 1e5 * y[1]
        return [-bound, bound - cat * y[1], cat * y[1]]

    doses = [(3 + lag, lambda y: [2, 0, 0])]
    return solved(rates, [1, 0, 0], data["t"], doses=doses, atol=1e-16)[:, 2]


CASES = {
    "predator_prey": Case(
        "du/dt = u*(a - b*v); dv/dt = v*(d*u - c); u(0) = u0; v(0) = v0; prey ~ u; predators ~ v",
        {"a": 0.55, "b": 0.028, "c": 0.8, "d": 0.024, "u0": 33, "v0": 6},
        {"t": np.arange(21.0)},
        _predator_prey,
    ),
    "oral": Case(
        "ke = CL/V; dgut/dt = -ka*gut + impulses(t - lag, dose_time, dose); gut(0) = 0; "
        "dA/dt = ka*gut - ke*A; A(0) = 0; conc ~ A/V",
        {"ka": 1.3, "CL": 2.0, "V": 10.0, "lag": 0.6},
        {
            "t": np.array([0.25, 0.5, 1, 2, 4, 8, 12, 12.5, 13, 15, 20, 25, 26, 30, 36]),
            "dose_time": np.array([12.0, 0, 18, 24, 24]),
            "dose": np.array([50, 100, np.nan, 20, 30]),
        },
        _oral,
    ),
    "infusion": Case(
        "dA/dt = hold(t - lag, switch, flow) + 3*(t < length) - vmax*A/(km + A); A(0) = 0; y ~ A",
        {"vmax": 2.0, "km": 3.0, "lag": 0.7, "length": 1.3},
        {"t": np.linspace(0.5, 12, 24), "switch": np.array([2.1, 2.101, 6, 7]), "flow": np.array([2000, 0, 4.0, 0])},
        _infusion,
    ),
    "driven": Case(
        "dx/dt = gain*interp(t - delay, knot, input) - k*x; x(0) = 1; y ~ x",
        {"gain": 2.0, "k": 0.5, "delay": 0.45},
        {
            "t": np.linspace(0, 10, 16),
            "knot": np.array([-3, 1, 2, 5, 5.001, 5.002, 8]),
            "input": np.array([0.5, 0, 3, 1, 900, 1, 0.2]),
        },
        _driven,
    ),
    "daily": Case(
        "dA/dt = where(Mod(t, 24) < hours, rate, 0) + impulses(Mod(t - lag, 24), [6], [dose]) - k*A; A(0) = 0; y ~ A",
        {"k": 0.1, "rate": 4.0, "hours": 2.5, "dose": 7.0, "lag": 1.1},
        {"t": np.array([1, 2, 4, 6.9, 8, 16, 25, 28, 33, 50, 55.5, 80, 97, 110])},
        _daily,
    ),
    "harvest": Case(
        "dN/dt = r*N*(1 - N/room) - N*(1 + t/50)*impulses(t, [when, 7], [share, 0.2]); N(t0) = n0; y ~ N",
        {"r": 0.8, "share": 0.4, "when": 4.2, "t0": 0.8, "n0": 5.0},
        {"t": np.arange(1.0, 13), "room": np.full(12, 100.0)},
        _harvest,
    ),
    "robertson": Case(
        "dA/dt = k3*B*C - k1*A; dB/dt = k1*A - k3*B*C - k2*B^2; dC/dt = k2*B^2; A(0) = 1; B(0) = 0; C(0) = 0; "
        "a ~ A; b ~ 1e4*B; c ~ C",
        {"k1": 0.04, "k2": 3e7, "k3": 1e4},
        {"t": np.geomspace(1e-4, 1e7, 23)},
        _robertson,
    ),
    "binding": Case(
        "bound = on*S*(1 - C) - 1e5*C; dS/dt = impulses(t - lag, [3], [2]) - bound; dC/dt = bound - cat*C; "
        "dP/dt = cat*C; S(0) = 1; C(0) = 0; P(0) = 0; y ~ P",
        {"on": 2e5, "cat": 1.2, "lag": 0.8},
        {"t": np.linspace(0.5, 10, 20)},
        _binding,
    ),
}
