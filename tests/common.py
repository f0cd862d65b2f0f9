"""The small models and data that many tests share. Sharing them saves compiles."""

import numpy as np
from numpy.testing import assert_allclose
from scipy.optimize import least_squares

import qlm_codegen as qlm

X = np.arange(4.0)
LINE = {"x": X, "y": np.array([1.0, 3, 5, 7])}
NOISY = {"x": X, "y": np.array([1.0, 3, 4, 8])}
DECAY = {"x": X, "y": np.array([8.0, 4, 2, 1])}
TRUTH = np.array([5.0, 0.7, 1.0])


def fitter(formula, parameters, dtype="float64"):
    return qlm.compile(qlm.Model(formula, parameters), dtype=dtype)


def line(dtype="float64"):
    return fitter("y ~ a*x + b", "a b", dtype)


def decay():
    return fitter("y ~ a*exp(-k*x)", "a k")


def offset_decay(dtype="float64"):
    return fitter("y ~ a*exp(-k*x) + c", "a k c", dtype)


def curve(x, a, k, c):
    return a * np.exp(-k * x) + c


def curve_slopes(x, a, k, c):
    return np.column_stack([np.exp(-k * x), -a * x * np.exp(-k * x), np.ones_like(x)])


def noisy_decay(points=40, shape=(), seed=0, noise=0.1):
    x = np.linspace(0, 8, points)
    return {"x": x, "y": curve(x, *TRUTH) + np.random.default_rng(seed).normal(0, noise, (*shape, points))}


def tight(residuals, start, **options):
    """SciPy's answer, to as many digits as it gives."""
    return least_squares(residuals, start, "3-point", ftol=1e-15, xtol=1e-15, gtol=1e-15, x_scale="jac", **options)


def both_ways(compiled, data, start=None, **options):
    """The same fit by itself, with its points in the lanes, and in a batch, with fits in the lanes."""
    return [compiled.fit(data, start, **options), compiled.fit_many(data, start, **options)[()]]


def errors(fit):
    return np.array(list(fit.stderr.values()))


def check_fit(fit, residuals, with_errors=True):
    """The fit is a success, and SciPy stays at its answer."""
    assert fit.success, fit.message
    truth = tight(residuals, fit.values * 1.001)
    spread = np.sqrt(np.diag(np.linalg.inv(truth.jac.T @ truth.jac)) * 2 * truth.cost / fit.dof)
    assert_allclose((fit.values - truth.x) / spread, 0, atol=1e-3)
    if with_errors:
        assert_allclose(errors(fit), spread, rtol=1e-3)


def check_slopes(compiled, values, data, residuals, tolerance):
    """Values and q-slopes against their definitions; and derivatives against differences, and as the limit of those."""
    values = np.array(values, float)
    here, outputs = residuals(values), compiled._kernels.spec.outputs
    sizes = np.tile(abs(here).reshape(-1, outputs).max(axis=0) + 1, len(here) // outputs)[:, None]

    def quotients(low, high):
        moves = np.diag(values)
        rises = [residuals(values + high * move) - residuals(values + low * move) for move in moves]
        return np.transpose(rises) / ((high - low) * values)

    def check(found, expected, allowed):
        assert_allclose((found - expected) / sizes, 0, atol=allowed, equal_nan=False)

    check(compiled.residuals(values, data)[:, None], here[:, None], tolerance)
    check(compiled.jacobian(values, data, 0.75), quotients(-0.25, 0), 30 * tolerance)
    check(compiled.jacobian(values, data), quotients(-1e-6, 1e-6), 30 * tolerance + 1e-7)
    check(compiled.jacobian(values, data, 1 - 1e-13), compiled.jacobian(values, data), 30 * tolerance)
