"""What a bootstrap or a sampler gives."""

from typing import NamedTuple

import numpy as np


class Draws(NamedTuple):
    # "posterior", or the kind of bootstrap.
    source: str
    values: np.ndarray
    warnings: tuple[str, ...]
    failed: int = 0
    # The places of the parameters of which the draws say nothing.
    unknown: tuple[int, ...] = ()
    # Of a posterior. Draw i is from chain i % chains.
    chains: int = 0
    rhat: np.ndarray | None = None
    ess: np.ndarray | None = None
