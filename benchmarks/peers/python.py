"""SciPy's curve_fit, lmfit and optimistix."""

import os
from types import ModuleType
from typing import Any

import numpy as np

from ..harness import require
from .problems import Problem, Solver

# MINPACK then takes the Jacobian as it is, without a transposed copy.
_BY_ROWS = {"col_deriv": True}


def curve_fit(problem: Problem, jac: bool = True) -> Solver:
    """A tolerance of 0 stands for SciPy's default."""
    fit = require("scipy.optimize").curve_fit
    _, _, x, ys, starts, model, jacobian = problem.astype(float)

    def solve(tolerance: float) -> np.ndarray:
        options: dict[str, Any] = {"jac": jacobian, **_BY_ROWS} if jac else {}
        if tolerance:
            options |= {"ftol": tolerance, "check_finite": False}
        return np.array([fit(model, x, y, start, **options)[0] for y, start in zip(ys, starts)])

    return solve


def lmfit(problem: Problem) -> Solver:
    """Through `minimize`, which is faster than `lmfit.Model`, and with one `Parameters` for all fits."""
    module = require("lmfit")
    _, names, x, ys, starts, model, jacobian = problem.astype(float)
    parameters = module.create_params(**dict.fromkeys(names, 1.0))

    def residuals(p: Any, y: np.ndarray) -> np.ndarray:
        return model(x, *p.valuesdict().values()) - y

    def slopes(p: Any, y: np.ndarray) -> np.ndarray:
        return jacobian(x, *p.valuesdict().values())

    def fit(y: np.ndarray, start: np.ndarray, tolerance: float) -> list[float]:
        for name, value in zip(names, start):
            parameters[name].value = value
        result = module.minimize(residuals, parameters, args=(y,), Dfun=slopes, ftol=tolerance, **_BY_ROWS)
        return list(result.params.valuesdict().values())

    return lambda tolerance: np.array([fit(y, start, tolerance) for y, start in zip(ys, starts)])


def optimistix(problem: Problem) -> Solver:
    jax, optx, lineax = _jax_on_one_core(), require("optimistix"), require("lineax")
    problem = problem.astype(problem.y.dtype)
    x, ys, starts = map(jax.numpy.asarray, (problem.x, problem.y, problem.start))

    def residuals(values: Any, data: Any) -> Any:
        return problem.model(data[0], *values, exp=jax.numpy.exp) - data[1]

    @jax.jit
    def solve(x: Any, ys: Any, starts: Any, tolerance: Any) -> Any:
        solver = optx.LevenbergMarquardt(tolerance, tolerance, optx.rms_norm, lineax.Normal(lineax.Cholesky()))

        def fit(row: Any) -> Any:
            return optx.least_squares(residuals, solver, row[1], (x, row[0]), throw=False).value

        # This is vmap over chunks, each of which waits only for its own slowest fit.
        return jax.lax.map(fit, (ys, starts), batch_size=min(len(ys), 100))

    def run(tolerance: float) -> np.ndarray:
        with jax.enable_x64(problem.y.dtype == np.float64):
            return np.asarray(solve(x, ys, starts, tolerance))

    return run


def _jax_on_one_core() -> ModuleType:
    jax = require("jax")
    jax.config.update("jax_platforms", "cpu")
    jax.config.update("jax_enable_x64", True)
    if hasattr(os, "sched_setaffinity"):
        # XLA sizes its thread pool by the cores that it may use when it starts.
        cores = os.sched_getaffinity(0)
        os.sched_setaffinity(0, {min(cores)})
        try:
            jax.devices()
        finally:
            os.sched_setaffinity(0, cores)
    return jax
