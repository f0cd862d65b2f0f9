"""What differential equations ask of the rows."""

from collections.abc import Sequence

import numpy as np

from ..spec import Spec


def fault(
    spec: Spec, columns: Sequence[np.ndarray], kept: np.ndarray | bool = True, start: Sequence[float] = ()
) -> str:
    """Why some rows of the first fit can have no value, or "". `start` may hold the initial time."""
    if not spec.states:
        return ""
    known = {name: values[0] for (name, _), values in zip(spec.inputs, columns)}
    firsts = dict(zip(spec.parameters, start))
    for name in spec.covariates:
        values = known[name][~np.isnan(known[name])]
        if (values != values[:1]).any():
            return (
                f"column {name!r} is in a rate or an initial value, and so must be the same in all rows, but it has "
                f"{values[0]:g} and {values[values != values[0]][0]:g}. For an input that changes in time, write "
                f"interp({spec.time}, {spec.time}, {name}) or hold({spec.time}, {spec.time}, {name}); "
                "for separate experiments, fit a batch with shared parameters"
            )
        firsts[name] = values[0] if values.size else np.nan
    times = known[spec.time]
    origin = firsts.get(spec.origin, np.nan) if isinstance(spec.origin, str) else spec.origin
    if origin is None or not (early := np.flatnonzero(kept & (times < times.dtype.type(origin)))).size:
        return ""
    named = f"{spec.origin} = " * isinstance(spec.origin, str)
    return (
        f"row {early[0]} has {spec.time} = {times[early[0]]:g}, which is before the initial time, {named}{origin:g}; "
        "give the initial values at an earlier time, or leave such rows out"
    )
