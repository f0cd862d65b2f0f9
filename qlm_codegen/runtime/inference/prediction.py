"""The model at new points, and the error that the parameters carry into anything made from them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..abi.kernels import Job, Kernels
from ..abi.options import Options
from ..abi.vocabulary import STATE
from ..errors import DataError
from ..inputs import tables, units
from ..inputs.operands import ready
from ..inputs.problem import part_of, read_columns
from ..inputs.weights import used
from ..solve.records import correlation
from ..spec import Spec


def job_at(
    kernels: Kernels,
    data: Any,
    values: np.ndarray,
    fitted_units: Mapping[str, str],
    fitted_tables: Sequence[np.ndarray],
) -> tuple[Job, tuple[int, ...]]:
    """A job that needs the predictors alone, and the shape that they broadcast to."""
    spec = kernels.spec
    # A constant model takes its shape from whatever column is there.
    names = spec.predictors or (list(data.keys())[:1] if hasattr(data, "keys") else [])
    columns = {
        name: units.converted(name, each.filled, each.unit, fitted_units.get(name))
        for name, each in read_columns(spec, data, names).items()
    }
    try:
        shape = np.broadcast_shapes(*(column.shape for column in columns.values()))
    except ValueError:
        listing = ", ".join(f"{name!r} has shape {column.shape}" for name, column in columns.items())
        raise DataError(f"the columns do not broadcast: {listing}") from None
    inputs = [np.broadcast_to(part_of(columns.get(name, np.ones(())), part), shape) for name, part in spec.inputs]
    rows = tuple(ready(column, kernels.dtype).reshape(1, -1) for column in inputs)
    starts = ready(values, kernels.dtype).reshape(-1, len(spec.parameters))
    if spec.feeds and len(shape) > 1:
        raise DataError(f"a convolution runs along one series, but the columns have shape {shape}")
    tables.require_sound_rows(spec, rows)
    return Job(
        len(starts), math.prod(shape), rows, starts, tables=tables.renewed(spec, kernels.dtype, data, fitted_tables)
    ), shape


def adjusted(kernels: Kernels, job: Job, options: Options) -> dict[str, np.ndarray]:
    """For each column that has errors, a row of its true values for each fit."""
    if not options.uncertain:
        return {}
    columns, spec = kernels.adjusted(job, options.ordinary), kernels.spec
    kept = used(job, spec.outputs, options).reshape(-1, job.points, spec.outputs).any(axis=2)
    return {name: np.where(kept, columns[:, spec.inputs.index((name, "real"))], np.nan) for name in options.uncertain}


def shaped(spec: Spec, reals: np.ndarray, shape: tuple[int, ...]) -> Any:
    """Real outputs as the user wrote them: complex where they are, with a last axis if there are several."""
    outputs = iter(np.moveaxis(reals.reshape(*shape, spec.outputs), -1, 0))
    with np.errstate(invalid="ignore"):
        each = [next(outputs) + 1j * next(outputs) if split else next(outputs) for split in spec.is_complex]
    return each[0][()] if len(each) == 1 else np.stack(each, axis=-1)


def variance(slopes: np.ndarray, record: Any) -> np.ndarray:
    """By the delta method. A parameter on a bound counts as held; an unidentifiable one leaves no error."""
    counts = (record["state"] == STATE["free"]) & (record["error"] != 0)
    lost = record["state"] == STATE["unidentifiable"]
    with np.errstate(invalid="ignore", over="ignore"):
        shifts = slopes[..., counts].astype(float) * record["error"][counts]
        result = np.maximum(np.sum(shifts @ correlation(record)[np.ix_(counts, counts)] * shifts, axis=-1), 0)
    return np.where((slopes[..., lost] != 0).any(axis=-1), np.nan, result)
