"""How time and memory grow with the problem."""

from functools import partial
from typing import Any

import qlm_codegen as qlm

from . import workloads
from .harness import Run, allocated, at_most, duration, figure, race, section, table

# What noise and the caches may add to the growth of the arithmetic.
_ALLOWANCE = 1.1


def run(quick: bool) -> str:
    cut = 10 if quick else 1
    # For each: a workload of a size, the smaller size, and options.
    cases: dict[str, tuple[Any, int, dict[str, Any]]] = {
        "series of `peaks`": (workloads.peaks, 50_000 // cut, {}),
        "series of `peaks`, a shared width": (workloads.peaks, 10_000 // cut, {"shared": ["s"]}),
        "points of `spectrum`": (workloads.spectrum, 10**6 // cut, {}),
        "points under 20 Gaussians": (partial(workloads.many_peaks, 20, "gaussian"), 4000, {}),
        "Gaussians": (workloads.many_peaks, 4, {}),
        "Lorentzians": (partial(workloads.many_peaks, shape="lorentzian"), 4, {}),
    }
    rows, targets = [], []
    for name, (make, size, options) in cases.items():
        loads = [make(size), make(10 * size)]
        runs = {str(k): _fit(load, options) for k, load in enumerate(loads)}
        times, memory = list(race(runs, 3 if quick else 15).values()), [allocated(each) for each in runs.values()]
        needed = _products(loads[1]) / _products(loads[0])
        sizes = (" and ".join(figure(each[k] / 1e6) for each in memory) for k in range(2))
        rows.append([f"{size:,} and {10 * size:,} {name}", " and ".join(map(duration, times)), *sizes])
        targets += [
            at_most(
                f"{name}: time, where the arithmetic grows {figure(needed)}×", times[1] / times[0], _ALLOWANCE * needed
            ),
            at_most(f"{name}: memory", sum(memory[1]) / sum(memory[0]), _ALLOWANCE * 10),
        ]
    return section(
        "Scaling",
        "On one thread. For each residual, a pass needs (n + 1)(n + 2)/2 multiply-adds for the sums of n parameters. "
        "Contiguous input is read where it lies, so the memory needed is that of the results, about n² numbers a fit; "
        "a short single fit also keeps its data. The solver's stack is not counted. It grows as n², and not with "
        "the data.",
        table(["", "Time", "Results, MB", "Most held beyond them, MB"], rows),
        targets,
    )


def _fit(workload: workloads.Workload, options: dict[str, Any]) -> Run:
    formula, names, data, start = workload
    fitter = qlm.compile(qlm.Model(formula, names))
    return partial(fitter.fit_many if data["y"].ndim > 1 else fitter.fit, data, start, threads=1, **options)


def _products(workload: workloads.Workload) -> float:
    _, names, data, _ = workload
    return data["y"].size * (len(names) + 1) * (len(names) + 2) / 2
