"""The NIST runs, one fit a call, beside `curve_fit` with a Jacobian from SymPy."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

import qlm_codegen as qlm

from . import search_problems
from .harness import at_least, duration, loosest, race, require, section, table

_DIGITS = 6


def digits(values: Any, certified: list[float]) -> float:
    return float(-np.log10(np.max(np.abs(values / np.array(certified) - 1)) + 1e-16))


def _scipy(problem: search_problems.Problem) -> Callable[[list[float], float], np.ndarray]:
    model = problem.model
    symbols = {name: sp.Symbol(name) for name in (*model.columns, *model.parameters)}
    left, right = (sp.sympify(side.replace("arctan", "atan"), symbols) for side in problem.formula.split("~"))
    columns, parameters = ([symbols[name] for name in names] for names in (model.columns[:-1], model.parameters))
    function = sp.lambdify([columns, *parameters], right, "numpy")
    slopes = sp.lambdify([columns, *parameters], [right.diff(p) for p in parameters], "numpy", cse=True)
    x = np.array([problem.data[name] for name in model.columns[:-1]])
    y = sp.lambdify(symbols[model.columns[-1]], left)(problem.data[model.columns[-1]])
    curve_fit = require("scipy.optimize").curve_fit

    def jacobian(x: np.ndarray, *values: float) -> np.ndarray:
        rows = np.empty((len(values), len(y)))
        for j, slope in enumerate(slopes(x, *values)):
            rows[j] = slope
        return rows

    def solve(start: list[float], tolerance: float) -> np.ndarray:
        options = {"ftol": tolerance, "xtol": tolerance, "maxfev": 10_000, "col_deriv": True, "check_finite": False}
        try:
            return curve_fit(function, x, y, start, jac=jacobian, **options)[0]
        except RuntimeError:
            return np.zeros(len(start))

    return solve


def run(quick: bool) -> str:
    times, ours_right, theirs_right = [], 0, 0
    pairs = list(zip(search_problems.nist(), search_problems.entries("nist/index.json")))[:: 5 if quick else 1]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # SciPy's trial steps overflow
        for problem, entry in pairs:
            fitter, theirs, certified = qlm.compile(problem.model), _scipy(problem), entry["certified"]
            for start in entry["starts"]:
                fit, solve = partial(fitter.fit, problem.data, start), partial(theirs, start)
                tolerance = loosest(lambda t, solve=solve, truth=certified: digits(solve(t), truth) >= _DIGITS)
                ours_right += digits(fit().values, certified) >= _DIGITS
                if tolerance:
                    theirs_right += 1
                    contenders = {
                        "ours": lambda fit=fit: [fit().values for _ in range(10)],
                        "theirs": partial(solve, tolerance),
                    }
                    best = race(contenders, 3 if quick else 15)
                    times.append([best["ours"] / 10, best["theirs"]])
    ours, scipy = np.exp(np.log(times).mean(axis=0))
    rows = [[f"Runs with {_DIGITS} digits, of {2 * len(pairs)}", ours_right, theirs_right]]
    rows.append(["Geometric mean time, where both have them", duration(ours), duration(scipy)])
    return section(
        "NIST",
        f"We use default options. SciPy gets, for each run, the loosest tolerance that gives {_DIGITS} correct digits.",
        table(["", "qlm", "`curve_fit` with `jac`"], rows),
        at_least("against `curve_fit` with `jac`", scipy / ours, 30),
    )
