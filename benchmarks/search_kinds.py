"""What a kind of problem is, for the search with no start: a function that draws one synthetic case of it."""

from collections.abc import Callable

import numpy as np

from .search_problems import Case, Problem, posed

Kind = Callable[[np.random.Generator], Case]


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return low * (high / low) ** rng.uniform()


def numbered(**series: np.ndarray) -> dict[str, float]:
    """a=[5, 7] gives a0=5 and a1=7."""
    return {f"{name}{i}": float(value) for name, values in series.items() for i, value in enumerate(values)}


def drawn(kind: Kind, seed: int) -> Problem:
    rng = np.random.default_rng(seed)
    return posed(kind.__name__.replace("_", " "), kind(rng), rng)
