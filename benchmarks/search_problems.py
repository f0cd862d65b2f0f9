"""The problems that the search is measured on: NIST's, the real files, and synthetic ones of other kinds."""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

import qlm_codegen as qlm
from qlm_codegen.cli.conditions import holds
from qlm_codegen.model import evaluate, names_in

from .harness import reference_data


class Problem(NamedTuple):
    name: str
    formula: str
    data: dict[str, np.ndarray]
    sigma: np.ndarray | None
    # The best known minimum.
    best: dict[str, float]
    sse: float

    @property
    def model(self) -> qlm.Model:
        return qlm.Model(self.formula, list(self.best))


class Case(NamedTuple):
    # The right side, which is the same in every draw of a kind of problem.
    formula: str
    columns: dict[str, np.ndarray]
    truth: dict[str, float]
    # The noise's deviation. An array is given to the fits as sigma.
    noise: Any


def posed(name: str, case: Case, rng: np.random.Generator) -> Problem:
    """With noise added. Its best known minimum is the one that a fit from the truth reaches."""
    formula, columns, truth, noise = case
    y = evaluate(formula, columns | truth)
    y = y + noise * rng.normal(size=y.size) + (1j * noise * rng.normal(size=y.size) if np.iscomplexobj(y) else 0)
    data, sigma = columns | {"y": y}, noise if np.ndim(noise) else None
    fit = qlm.compile(qlm.Model(f"y ~ {formula}", list(truth))).fit(data, truth, sigma=sigma)
    return Problem(name, f"y ~ {formula}", data, sigma, fit.params, fit.sse)


def reaches(sse: float, best: float, observed: Any) -> bool:
    """Whether a sum of squares is within 0.1% of the best, or within the rounding of what was observed."""
    return bool(sse <= best * 1.001 + (1e-14 * np.linalg.norm(observed)) ** 2)


def bad_starts(around: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """Each parameter is off by a factor of up to 3."""
    return around * 3 ** rng.uniform(-1, 1, (count, len(around)))


def entries(index: str) -> list[dict[str, Any]]:
    return json.loads(reference_data(index).read_text(encoding="utf-8"))


def nist() -> Iterator[Problem]:
    for entry in entries("nist/index.json"):
        table = np.loadtxt(reference_data(f"nist/{entry['file']}"), skiprows=entry["header_lines"])
        data = dict(zip(entry["columns"], np.ascontiguousarray(table.T)))
        best = dict(zip(entry["parameters"], entry["certified"]))
        yield Problem(entry["name"], entry["formula"], data, None, best, entry["certified_sse"])


def real() -> Iterator[Problem]:
    for entry in entries("real/index.json"):
        table = qlm.read_table(reference_data(f"real/{entry['file']}"), columns=entry["columns"])
        kept = np.ones(len(table.lines), bool)
        kept = holds(entry["where"], table, kept) if entry["where"] else kept
        model = qlm.Model(entry["formula"], list(entry["start"]))
        data = {name: table[name][kept] for name in model.columns}
        sigma = None
        if entry["sigma"]:
            sigma = evaluate(entry["sigma"], {name: table[name][kept] for name in entry["columns"]})
        best = entry.get("better_minimum") or {"values": entry["expected"], "sse": entry["expected_sse"]}
        values = {name: best["values"][name] for name in entry["start"]}
        yield Problem(entry["file"], entry["formula"], data, sigma, values, best["sse"])


_PEAK = "a{0}*exp(-((x - c{0})/w{0})**2)"
# A formula, its true values, the points, and the noise.
SYNTHETIC = {
    "sine": ("a*sin(w*x + p) + c", "2 7.3 0.4 1", np.linspace(0, 20, 200), 0.5),
    "two tones": ("a*sin(u*x + p) + b*sin(v*x + r)", "2 3.1 0.4 1 8.2 -2", np.linspace(0, 20, 300), 0.3),
    "chirp": ("a*cos(w*x + r*x**2)", "1 2 0.3", np.linspace(0, 10, 200), 0.2),
    "four peaks": (
        " + ".join(map(_PEAK.format, range(4))) + " + b",
        "5 420 6 3 445 10 8 520 4 2 560 15 1",
        np.linspace(400, 600, 400),
        0.1,
    ),
    "narrow line": (
        "a/(1 + ((x - f)/g)**2) + b + m*x",
        "3 5.0031e9 2e4 1 1e-10",
        np.linspace(5e9, 5.01e9, 2000),
        0.1,
    ),
    "three decays": (
        "a*exp(-x/t) + b*exp(-x/u) + c*exp(-x/v)",
        "5 1e-6 3 2e-5 1 5e-4",
        np.geomspace(1e-7, 3e-3, 90),
        0.02,
    ),
    "stretched": ("a*exp(-(x/t)**b) + c", "4 300 0.6 0.5", np.linspace(1, 2000, 80), 0.03),
    "Gompertz": ("a*exp(-b*exp(-k*x))", "900 12 0.2", np.linspace(0, 40, 30), 10),
    "Arrhenius": ("a*exp(-E/(8.314*x))", "2e9 6e4", np.linspace(290, 380, 15), 0.05),
    "Hill": ("b + v*x**n/(K**n + x**n)", "0.1 2 2.5 3e-7", np.geomspace(1e-9, 1e-4, 24), 0.04),
    "hinge": ("a + b*x + d*Max(0, x - t)", "-100 0.05 0.4 1987", np.arange(1950.0, 2020), 0.5),
    "slit": ("a*sinc(k*(x - m))**2 + c", "10 3 1.2 0.3", np.linspace(-6, 6, 150), 0.1),
}


def synthetic_problem(name: str) -> Problem:
    right, values, x, noise = SYNTHETIC[name]
    truth = dict(zip((symbol for symbol in names_in(right) if symbol != "x"), map(float, values.split())))
    return posed(name, Case(right, {"x": x}, truth, noise), np.random.default_rng(1))
