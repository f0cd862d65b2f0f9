"""How time and memory grow with the problem."""

from functools import partial

import numpy as np

import qlm_codegen as qlm

from . import workloads
from .harness import Run, allocated, at_most, duration, figure, race, section, table


def _measure(runs: dict[str, Run], rounds: int) -> tuple[list[float], list[tuple[int, int]], str]:
    times, memory = list(race(runs, rounds).values()), [allocated(run) for run in runs.values()]
    rows = [
        [name, duration(t), *(f"{figure(size / 1e6)} MB" for size in sizes)]
        for name, t, sizes in zip(runs, times, memory)
    ]
    return times, memory, table(["", "Time", "Results", "Most held beyond them"], rows)


def sizes(quick: bool) -> str:
    runs = {}
    for workload, unit, small, method in (
        (workloads.peaks, "fits", 50_000, "fit_many"),
        (workloads.spectrum, "points", 10**6, "fit"),
    ):
        for count in np.array([1, 10]) * (small // 10 if quick else small):
            formula, names, data, start = workload(count)
            fit = getattr(qlm.compile(qlm.Model(formula, names)), method)
            runs[f"`{workload.__name__}`, {count:,} {unit}"] = partial(fit, data, start, threads=1)
    times, _, figures = _measure(runs, 3 if quick else 15)
    targets = [
        at_most(f"ten times the {unit}", times[i + 1] / times[i], 11) for i, unit in ((0, "fits"), (2, "points"))
    ]
    return section("Scaling", "On one thread. Contiguous input is read where it lies.", figures, targets)


def shared(quick: bool) -> str:
    fitter, x, runs = qlm.compile(qlm.Model("y ~ a*exp(-k*x) + c", "a k c")), np.linspace(0, 8, 64), {}
    for count in (1000, 10_000):
        rng = np.random.default_rng(1)
        y = rng.uniform(2, 8, (count, 1)) * np.exp(-0.7 * x) + rng.normal(1, 0.1, (count, 64))
        runs[f"{count:,} series"] = partial(fitter.fit_many, {"x": x, "y": y}, [3, 0.5, 0], shared=["k"], threads=1)
    times, memory, figures = _measure(runs, 3 if quick else 15)
    targets = [at_most("time", times[1] / times[0], 12), at_most("memory", sum(memory[1]) / sum(memory[0]), 12)]
    return section("A shared parameter", "Decays of 64 points with one rate, on one thread.", figures, targets)
