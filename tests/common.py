"""The small models and data that many tests share. Sharing them saves compiles."""

import numpy as np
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
