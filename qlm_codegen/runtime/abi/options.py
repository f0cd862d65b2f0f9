"""The options that are the same for every fit of a call."""

import struct
from typing import NamedTuple

from . import vocabulary

_METHODS = [term.name for term in vocabulary.METHODS]
_LOSSES = [term.name for term in vocabulary.LOSSES]
_RANGES = ["tolerance", "sse_tolerance", "damping", "increase", "decrease", "loss_scale"]


class Options(NamedTuple):
    method: str
    loss: str
    max_iterations: int
    absolute_sigma: bool
    nan_policy: str
    seed: int
    tolerance: float
    sse_tolerance: float
    damping: float
    increase: float
    decrease: float
    loss_scale: float
    q: tuple[float, ...]
    search: bool | None
    trace: bool

    @property
    def uses_q(self) -> bool:
        return any(q != 1 for q in self.q)

    @property
    def knows_noise(self) -> bool:
        """Whether the size of the noise is given, rather than estimated from the residuals."""
        return self.absolute_sigma or self.loss == "poisson"

    @property
    def ordinary(self) -> "Options":
        """For work on an answer: ordinary slopes, with no search and no trace."""
        return self._replace(q=(1.0,) * len(self.q), search=False, trace=False)

    def packed(self) -> bytes:
        """In the order of qlm_bridge.h."""
        choices = _METHODS.index(self.method), _LOSSES.index(self.loss)
        flags = self.max_iterations, self.absolute_sigma, self.nan_policy == "omit", self.seed
        reals = [getattr(self, name) for name in _RANGES]
        return struct.pack(f"{12 + len(self.q)}d", *choices, *flags, *reals, *self.q)
