"""What a kind of problem is, for the search with no start: a function that draws one synthetic case of it."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import qlm_codegen as qlm
from qlm_codegen.model import evaluate

from .search_problems import Problem


class Case(NamedTuple):
    # The right side, which is the same in every draw of a kind.
    formula: str
    columns: dict[str, np.ndarray]
    truth: dict[str, float]
    # The noise's deviation. An array is given to the fits as sigma.
    noise: Any


Kind = Callable[[np.random.Generator], Case]


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return low * (high / low) ** rng.uniform()


def numbered(**series: np.ndarray) -> dict[str, float]:
    """a=[5, 7] gives a0=5 and a1=7."""
    return {f"{name}{i}": float(value) for name, values in series.items() for i, value in enumerate(values)}


def drawn(kind: Kind, seed: int) -> Problem:
    """Its best known minimum is the one that a fit from the truth reaches."""
    rng = np.random.default_rng(seed)
    formula, columns, truth, noise = kind(rng)
    y = evaluate(formula, columns | truth)
    y = y + noise * rng.normal(size=y.size) + (1j * noise * rng.normal(size=y.size) if np.iscomplexobj(y) else 0)
    data, sigma = columns | {"y": y}, noise if np.ndim(noise) else None
    fit = qlm.compile(qlm.Model(f"y ~ {formula}", list(truth))).fit(data, truth, sigma=sigma)
    return Problem(kind.__name__.replace("_", " "), f"y ~ {formula}", data, sigma, fit.params, fit.sse)
