"""Fits from wild starts, with each verdict put to an independent judge."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

import qlm_codegen as qlm

from . import judge
from .harness import at_most, section, table
from .verdict_problems import KINDS, noisy, starts

# How near to the minimum the cost of a success must be.
_PRECISION = {"float64": 1e-6, "float32": 1e-2}
RIGHT, HONEST, DENIED, WARNED, SILENT = OUTCOMES = (
    "a minimum, and a success",
    "no minimum, and a failure",
    "a minimum, but a failure",
    "no minimum, but a success with a warning",
    "no minimum, but a silent success",
)


class Case(NamedTuple):
    outcome: str
    data: dict[str, np.ndarray]
    start: np.ndarray
    fit: qlm.Fit


def sweep(name: str, draws: int, count: int, seed: int = 0, dtype: str = "float64") -> Iterator[Case]:
    """`count` starts on each of `draws` sets of data. Half are fitted in a batch, and half one by one."""
    kind, rng = KINDS[name], np.random.default_rng([seed, list(KINDS).index(name)])
    fitter = qlm.compile(qlm.Model(f"y ~ {kind.right}", list(kind.truth)), dtype=dtype)
    truth = np.array(list(kind.truth.values()), float)
    for draw in range(draws):
        data = {"x": kind.x.astype(dtype), "y": noisy(judge.curve(name, truth), draw, rng).astype(dtype)}
        own = judge.Judge(name, data["x"].astype(float), data["y"].astype(float), _PRECISION[dtype])
        rows, alone = starts(truth, count, rng), (np.arange(count) // 4 + draw) % 2 == 0
        batch = iter(fitter.fit_many(data, rows[~alone]))
        for start, by_itself in zip(rows, alone):
            fit = fitter.fit(data, start) if by_itself else next(batch)
            if own.is_minimum(fit.values.astype(float)):
                outcome = RIGHT if fit.success else DENIED
            else:
                outcome = HONEST if not fit.success else WARNED if fit.warnings else SILENT
            yield Case(outcome, data, start, fit)


def run(quick: bool) -> str:
    counts = Counter(case.outcome for name in KINDS for case in sweep(name, 4, 12 if quick else 120))
    total = counts.total()
    return section(
        "Verdicts",
        f"{total:,} fits of {len(KINDS)} models to synthetic data, with default options. The starts are off by up to "
        "100 times, or hold zeros, ones and wrong signs. A point counts as a minimum if Newton's method, with the "
        "exact Hessian at 80 digits, converges quadratically from it and gains less than a millionth of the cost.",
        table(["Where it ended", "Fits"], [[outcome, f"{counts[outcome]:,}"] for outcome in OUTCOMES]),
        [
            at_most("silent false successes", counts[SILENT], 0, ""),
            at_most("false successes with a warning", 100 * counts[WARNED] / total, 0.1, "%"),
            at_most("minima that are denied", 100 * counts[DENIED] / (counts[RIGHT] + counts[DENIED]), 0.3, "%"),
        ],
    )
