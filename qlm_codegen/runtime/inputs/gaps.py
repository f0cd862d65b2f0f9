"""Missing observations that leave out their own residuals, and not the rest of their rows."""

from collections.abc import Mapping

import numpy as np

from ..spec import Spec
from .arrays import Numbers


def close(spec: Spec, columns: Mapping[str, Numbers]) -> tuple[dict[str, Numbers], list[np.ndarray] | None]:
    """The columns with no such gaps, as the kernel would leave out the row; and for each output, where it had one."""
    closed, gaps = dict(columns), {}
    for name in dict.fromkeys(name for own in spec.observed for name in own):
        values = columns[name].filled
        if (missing := np.isnan(values)).any():
            # Any number would do, but a search takes its sizes from the rows.
            usual = np.nan_to_num(np.fmax.reduce(np.atleast_1d(values.real), axis=-1, keepdims=True), nan=1.0)
            closed[name], gaps[name] = Numbers(np.where(missing, usual, values), None, columns[name].unit), missing
    each = []
    for own, is_complex in zip(spec.observed, spec.is_complex):
        missing = np.zeros(1, bool)
        for name in gaps.keys() & own:
            missing = missing | gaps[name]
        each += [missing] * (1 + is_complex)
    return closed, each if gaps else None
