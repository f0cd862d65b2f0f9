"""Ceres TinySolver, cminpack and GSL, each built for one workload and called once for all its fits."""

from ctypes import c_double, c_long
from pathlib import Path

import numpy as np

from .. import native
from ..harness import Skip
from .problems import Problem, Solver

_FLAGS = ("-std=c++17", "-O3", "-fno-math-errno", "-DNDEBUG", "-I/usr/include/eigen3")


def tiny_solver(problem: Problem, *flags: str) -> Solver:
    return _build(problem.astype(problem.y.dtype), "tiny_solver.cc", "libceres-dev", flags, ())


def tiny_solver_fast_math(problem: Problem) -> Solver:
    return tiny_solver(problem, "-ffast-math")


def cminpack(problem: Problem) -> Solver:
    return _build(problem.astype(float), "cminpack.cc", "libcminpack-dev", (), ("-lcminpack",))


def gsl(problem: Problem) -> Solver:
    return _build(problem.astype(float), "gsl.cc", "libgsl-dev", (), ("-lgsl", "-lgslcblas"))


def _build(problem: Problem, file: str, package: str, flags: tuple[str, ...], libraries: tuple[str, ...]) -> Solver:
    text, models = (Path(__file__).with_name(name).read_text() for name in (file, "models.h"))
    try:
        native.run_compiler("c++", *_FLAGS, "-M", "-x", "c++", "-", source=text.splitlines()[0])
    except RuntimeError:
        raise Skip(f"its headers were not found; run `apt install {package}`") from None
    source = (
        f"#define MODEL {problem.name}\n"
        f"using Real = {'float' if problem.y.dtype == np.float32 else 'double'};\n"
        f"constexpr int POINTS = {problem.y.shape[1]};\n" + text.replace('#include "models.h"', models)
    )
    fit_many = native.load("c++", source, (*_FLAGS, *native.target(), *flags), libraries).fit_many

    def solve(tolerance: float) -> np.ndarray:
        values = problem.start.copy()
        arrays = (problem.x.ctypes, problem.y.ctypes, values.ctypes)
        fit_many(c_long(len(values)), *arrays, c_double(tolerance), c_double(typical_sse))
        return values

    typical_sse = 0.0
    typical_sse = float(np.median(problem.sse(solve(0))))
    return solve
