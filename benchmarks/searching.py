"""How often each strategy finds the best minimum, and in what time."""

import contextlib
import warnings
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np

import qlm_codegen as qlm
from qlm_codegen.model import evaluate

from . import search_problems
from .harness import ROOT, at_least, at_most, duration, race, require, section, table
from .search_problems import Problem, bad_starts, reaches

LM, SEARCH, BLIND = "classical LM", "q-search", "q-search, no start"
MULTISTART, EVOLUTION, SCIPY = "multistart at equal time", "`differential_evolution`", "SciPy's `curve_fit`"
_OURS: dict[str, dict[str, Any]] = {
    LM: {},
    "q fixed at 0.9": {"method": "paper", "q": 0.9},
    "q fixed at 0.99": {"method": "paper", "q": 0.99},
    "q from 0.5 to 1": {"q": 0.5},
    "q from 0.9 to 1": {"q": 0.9},
    SEARCH: {"search": True},
}
# For each problem and strategy: the share of successes, and the median time.
_results: dict[str, dict[str, tuple[float, float]]] = defaultdict(dict)


def _numpy_model(problem: Problem) -> tuple[Callable[..., np.ndarray], np.ndarray, Any]:
    """The model as its user would give it to SciPy: a function, the observations, and sigma."""
    sympy = require("sympy")
    symbols = {name: sympy.Symbol(name) for name in (*problem.data, *problem.best)}
    left, right = problem.formula.split("~")
    function = sympy.lambdify(list(symbols.values()), sympy.sympify(right.replace("arctan", "atan"), symbols), "numpy")
    columns, y = list(problem.data.values()), evaluate(left, problem.data)
    if np.iscomplexobj(y):
        return lambda _, *p: function(*columns, *p).view(float), y.view(float), None
    return lambda _, *p: function(*columns, *p), y, problem.sigma


def _try(problem: Problem, starts: int, evolutions: int) -> None:
    optimize, fitter, rng = require("scipy.optimize"), qlm.compile(problem.model), np.random.default_rng(1)
    best = np.array(list(problem.best.values()))
    function, y, sigma = _numpy_model(problem)

    def sse(values: np.ndarray) -> float:
        return float(
            np.nan_to_num(np.sum(((function(0, *values) - y) / (1 if sigma is None else sigma)) ** 2), nan=1e300)
        )

    def scipy(start: np.ndarray) -> np.ndarray:
        with contextlib.suppress(RuntimeError):
            return optimize.curve_fit(function, None, y, start, sigma)[0]
        return start

    def ours(start: np.ndarray | None, **options: Any) -> np.ndarray:
        return fitter.fit(problem.data, start, sigma=problem.sigma, seed=int(rng.integers(1 << 30)), **options).values

    def multistart(start: np.ndarray) -> np.ndarray:
        deadline, found = perf_counter() + _results[problem.name][SEARCH][1], [ours(start)]
        while perf_counter() < deadline:
            fits = fitter.fit_many(
                problem.data,
                bad_starts(start, 16, rng),
                sigma=problem.sigma,
                threads=1,
                max_iterations=100,
            )
            found.append(fits.values[np.argmin(np.nan_to_num(fits.sse, nan=np.inf))])
        return min(found, key=sse)

    def evolution(start: np.ndarray) -> np.ndarray:
        box = np.sort([start / 3, start * 3], axis=0).T
        return scipy(optimize.differential_evolution(sse, box, maxiter=200, seed=rng, polish=False).x)

    strategies = {name: partial(ours, **options) for name, options in _OURS.items()}
    strategies |= {BLIND: lambda _: ours(None), MULTISTART: multistart, SCIPY: scipy, EVOLUTION: evolution}
    points = bad_starts(best, starts, rng)
    for name, strategy in strategies.items():
        strategy(best) if name != EVOLUTION else None  # compiles what it needs
        successes, times = [], []
        for start in points[: evolutions if name == EVOLUTION else starts]:
            began, values = perf_counter(), strategy(start)
            times.append(perf_counter() - began)
            successes.append(reaches(sse(values), problem.sse, y))
        _results[problem.name][name] = float(np.mean(successes)), float(np.median(times))
    runs = {name: lambda name=name: [strategies[name](start) for start in points[:5]] for name in (SEARCH, SCIPY)}
    _results[problem.name]["ratio"] = 0, float(np.divide(*race(runs, 3).values()))


def run(quick: bool) -> str:
    reference = [*search_problems.nist(), *search_problems.real()][:: 6 if quick else 1]
    others = list(map(search_problems.synthetic_problem, search_problems.SYNTHETIC))[:: 6 if quick else 1]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # SciPy's, from bad starts
        for problem in reference + others:
            _try(problem, 5 if quick else 20, 1 if quick else 2)

    def column(problems: list[Problem], name: str) -> np.ndarray:
        return np.array([_results[problem.name][name] for problem in problems]).T

    rows = [
        [
            name,
            *(f"{column(each, name)[0].mean():.0%}" for each in (reference, others)),
            duration(np.median(column(reference, name)[1])),
        ]
        for name in _results[others[0].name]
        if name != "ratio"
    ]
    return section(
        "Search",
        "Success is a sum of squares within 0.1% of the best known. Each start has every parameter off by a random "
        "factor of up to 3. Multistart draws more such starts around the given one, and fits them in our vector "
        "lanes. `differential_evolution` gets the box that they come from, 200 generations and a last `curve_fit`. "
        "It runs from 2 starts a problem, and the rest from 20.",
        table(
            [
                "",
                f"{len(reference)} NIST and real problems",
                f"{len(others)} synthetic ones",
                "Median time, NIST and real",
            ],
            rows,
        ),
        [
            at_least("success from bad starts", 100 * column(reference, SEARCH)[0].mean(), 92, "%"),
            at_least("success with no start", 100 * column(reference, BLIND)[0].mean(), 80, "%"),
            at_most(
                "the median search, in `curve_fit` calls from the same starts",
                np.median(column(reference, "ratio")[1]),
                3,
                "",
            ),
        ],
    )


def write() -> None:
    """The chart of docs/q.md: each use of q against classical LM, a point for each problem."""
    chart = require("matplotlib.figure").Figure(figsize=(9.5, 3.5), layout="constrained")
    jitter = np.random.default_rng(0).uniform(-1.2, 1.2, (2, len(_results)))
    for ax, name in zip(chart.subplots(1, 3, sharey=True), ("q fixed at 0.9", "q from 0.5 to 1", SEARCH)):
        x, y = 100 * np.array([[found[LM][0], found[name][0]] for found in _results.values()]).T + jitter
        ax.plot([0, 100], [0, 100], color="#8d99ae", linewidth=1)
        ax.scatter(x, y, 18, "#d1495b", alpha=0.6)
        ax.set(title=name, xlabel="success of classical LM, %", aspect="equal")
    chart.axes[0].set_ylabel("success of this strategy, %")
    chart.savefig(ROOT / "docs" / "images" / "q.png", dpi=110)
