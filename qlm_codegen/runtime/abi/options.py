"""The options that are the same for every fit of a call."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .vocabulary import LOSSES, METHODS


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
    # From q="auto", which leaves `q` at 1.
    aim_q: bool = False
    # A result that was stored without them has no use for them.
    rtol: float = 1e-6
    atol: float = 0.0
    errors: str = "standard"
    # The columns that `sigma_x` names, in the model's order.
    uncertain: tuple[str, ...] = ()

    @property
    def uses_q(self) -> bool:
        return any(q != 1 for q in self.q)

    @property
    def knows_noise(self) -> bool:
        """Whether the size of the noise is given, rather than estimated from the residuals."""
        return self.absolute_sigma or self.loss == "poisson"

    @property
    def trusts_noise(self) -> bool:
        """Whether the errors rest on a known noise, so that their intervals need no Student's t."""
        return self.knows_noise and self.errors != "sandwich"

    @property
    def is_robust(self) -> bool:
        return self.loss not in ("linear", "poisson")

    @property
    def for_refits(self) -> "Options":
        """For fits that start from an answer, whichever method found that, and whose errors are not wanted."""
        return self.ordinary._replace(method="adaptive", sse_tolerance=0.0, max_iterations=2000, errors="standard")

    @property
    def ordinary(self) -> "Options":
        """For work on an answer: ordinary slopes, with no search and no trace."""
        return self._replace(q=(1.0,) * len(self.q), aim_q=False, search=False, trace=False)


@lru_cache(256)
def packed(options: Options, layout: np.dtype) -> bytes:
    """As layouts.OPTIONS. Bounds and fixed values may differ from fit to fit, and so travel apart."""
    values = options._asdict() | {
        "method": [term.name for term in METHODS].index(options.method),
        "loss": [term.name for term in LOSSES].index(options.loss),
        "omit_nan": options.nan_policy != "raise",
        "lower": -np.inf,
        "upper": np.inf,
        "fixed": False,
    }
    struct = np.zeros((), layout)
    with np.errstate(all="ignore"):  # as in C, what float32 cannot hold becomes 0 or infinite
        for name in layout.names or ():
            struct[name] = values[name]
    return struct.tobytes()
