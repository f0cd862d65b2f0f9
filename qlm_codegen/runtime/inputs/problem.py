"""Checks a call's arrays and lines them up. A single fit is a batch of shape ()."""

import math
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from ..abi.kernels import Job
from ..errors import DataError
from ..spec import Spec
from . import gaps, parameters, resolution, sigma_x, tables, units
from . import sigma as sigmas
from .arrays import Numbers, column, flat, numbers
from .operands import Broadcast, Interleaved, Masked, Operand, of_rows
from .priors import read_priors

_BOOL, _FLOAT = np.dtype(bool), np.dtype(float)
_OPTIONAL = ("lower", "upper", "sigma", "data_covariance", "priors", "shifts")


class Problem(NamedTuple):
    shape: tuple[int, ...]
    points: int
    columns: tuple[Operand, ...]
    start: Operand
    lower: Operand | None
    upper: Operand | None
    sigma: Operand | None
    data_covariance: Operand | None
    # Whether the user gave errors. A mask alone also makes a sigma.
    weighted: bool
    # The parameters that have neither a start nor a fixed value.
    unknown: tuple[str, ...] = ()
    # Of the columns that came as quantities.
    units: Mapping[str, str] = MappingProxyType({})
    # In float64, each column that loses digits on its way to the kernel. Empty if none does.
    originals: tuple[Operand | None, ...] = ()
    tables: tuple[Operand, ...] = ()
    priors: Operand | None = None
    shifts: Operand | None = None

    @classmethod
    def of(cls, job: Job, shape: tuple[int, ...], weighted: bool = False) -> "Problem":
        """The batch whose fits are the rows of a job."""
        given = {name: getattr(job, name) for name in ("start", *_OPTIONAL)}
        arrays: dict[str, Any] = {name: None if rows is None else of_rows(rows) for name, rows in given.items()}
        columns, arrays["tables"] = (tuple(map(of_rows, each)) for each in (job.columns, job.tables))
        return cls(shape, job.points, columns, weighted=weighted, **arrays)

    @property
    def fits(self) -> int:
        return math.prod(self.shape)

    def started(self, values: np.ndarray) -> "Problem":
        """From a row of values for each fit."""
        return self._replace(start=of_rows(values))

    def job(self, first: int, end: int) -> Job:
        job = self.converted(first, end)
        return resolution.spoilt(job, resolution.collapsed(job, self.originals, first)) if self.originals else job

    def converted(self, first: int, end: int) -> Job:
        given = {name: each.rows(first, end) for name in _OPTIONAL if (each := getattr(self, name)) is not None}
        columns, own = (tuple([operand.rows(first, end) for operand in each]) for each in (self.columns, self.tables))
        return Job(end - first, self.points, columns, self.start.rows(first, end), tables=own, **given)


def pose(spec: Spec, dtype: np.dtype, data: Any, start: Any, given: Mapping[str, Any], many: bool) -> Problem:
    """`given` may hold nan_policy, and the options that can differ from fit to fit."""
    names = spec.parameters
    columns = read_columns(spec, data, spec.columns)
    layout = _series_layout(columns) if many else _common_shape(columns)
    points = math.prod(layout)
    if points == 0:
        raise DataError("the data has no rows")
    named_units = {name: str(each.unit) for name, each in columns.items() if each.unit is not None}
    if not many:
        columns = {name: flat(each) for name, each in columns.items()}
    # Other rows read these, and so must not see what lies under a mask.
    columns |= {name: columns[name]._replace(values=columns[name].filled) for name in spec.read_across}
    looked_up = tables.read(
        spec, dtype, data, {name: each.filled for name, each in columns.items() if name in spec.table_inputs}, many
    )
    missing = None
    if spec.omits_each(given.get("nan_policy")):
        columns, missing = gaps.close(spec, columns)
    sigma = sigmas.read(spec, data, given.get("sigma"), layout, many, named_units)
    covariance = _read_covariance(spec, given.get("data_covariance"), points * spec.outputs, named_units)
    if sigma is not None and covariance is not None:
        raise DataError("give sigma or data_covariance, not both")
    uncertain = sigma_x.uncertain_columns(spec, given)
    errors_in = sigma_x.read(data, given["sigma_x"], uncertain, layout, many, named_units) if uncertain else {}

    priors = read_priors(given.get("priors"), names)
    lower, upper = parameters.read_bounds(given.get("bounds"), given.get("fixed"), names)
    named = start is None or parameters.is_named(start)
    starts = parameters.read_values("start", start, names) if named else []
    array = None if named else parameters.read_array("start", start, names)

    leading = {f"column {name!r}": each.values.shape[:-1] for name, each in columns.items()}
    leading |= {f"table {name!r}": table.shape[:-1] for name, table in looked_up.items()}
    leading |= {f"the sigma_x of {name!r}": each.values.shape[:-1] for name, each in errors_in.items()}
    for what, whole in (("sigma", sigma and sigma.values), ("data_covariance", covariance), ("start", array)):
        if whole is not None:
            leading[what] = whole.shape[:-1]
    by_parameter = {"start": starts, "lower limit": lower, "upper limit": upper}
    for what, values in (by_parameter | {"prior mean": priors[::2], "prior deviation": priors[1::2]}).items():
        leading |= {f"the {what} of {name!r}": v.shape for name, v in zip(names, values) if v is not None}
    shape = _batch_shape(leading, many)

    def spread(values: np.ndarray, width: int = points, kind: np.dtype = dtype) -> Operand:
        return Broadcast(values if values.ndim else values[None], shape, width, kind)

    def woven(values: parameters.Each, default: float) -> Operand:
        filled = [np.array(default) if value is None else value for value in values]
        if not any(value.ndim for value in filled):
            return spread(np.array(filled, float), len(values))
        return Interleaved([spread(value[..., None].copy(), 1) for value in filled])  # profiles read them later

    weights = None if sigma is None else sigmas.operand(spec, sigma.values, shape, points, dtype)
    maskable = [*columns.values(), *errors_in.values(), sigma]
    masks = [each.mask for each in maskable if each is not None and each.mask is not None]
    left_out = [Interleaved([spread(_by_point(mask, points), kind=_BOOL)] * spec.outputs) for mask in masks]
    left_out += [Interleaved([spread(mask, kind=_BOOL) for mask in missing])] if missing else []
    if left_out:
        weights = Masked(weights or spread(np.ones(1), 1), left_out)
    bounded = any(end is not None for end in lower + upper)
    inputs = [part_of(columns[name].values, part) for name, part in spec.inputs]
    wide = [spread(each, kind=_FLOAT) if resolution.is_narrowed(each, dtype) else None for each in inputs]
    operands = list(map(spread, inputs))
    if errors_in:
        own = [spread(each.values) for each in errors_in.values()]
        operands += sigma_x.columns(own, weights, points, spec.outputs, dtype)
    problem = Problem(
        shape=shape,
        points=points,
        columns=tuple(operands),
        start=woven(_with_prior_means(starts, priors, lower, upper), np.nan)
        if array is None
        else spread(array, len(names)),
        lower=woven(lower, -np.inf) if bounded else None,
        upper=woven(upper, np.inf) if bounded else None,
        sigma=weights,
        data_covariance=None if covariance is None else spread(covariance, covariance.shape[-1], _FLOAT),
        weighted=sigma is not None or covariance is not None,
        unknown=tuple(
            name
            for name, value, low, high in zip(names, starts, lower, upper)
            if value is None and (low is None or high is None or not (low is high or (low == high).all()))
        ),
        units=named_units,
        originals=tuple(wide) if any(wide) else (),
        tables=tuple(spread(table, table.shape[-1]) for table in looked_up.values()),
        priors=woven(priors, 0.0) if any(each is not None for each in priors) else None,
    )
    if problem.originals and problem.fits:
        _refuse_collapse(spec, problem, columns)
    return problem


def _with_prior_means(
    starts: parameters.Each, priors: parameters.Each, lower: parameters.Each, upper: parameters.Each
) -> parameters.Each:
    """A search begins from the mean of a prior, where it has no start."""
    return [
        start
        if start is not None or mean is None
        else np.asarray(np.clip(mean, -np.inf if low is None else low, np.inf if high is None else high))
        for start, mean, low, high in zip(starts, priors[::2], lower, upper)
    ]


def read_columns(spec: Spec, data: Any, names: Sequence[str]) -> dict[str, Numbers]:
    return {name: numbers(f"column {name!r}", column(data, name, names), (name, "im") in spec.inputs) for name in names}


def part_of(values: np.ndarray, part: str) -> np.ndarray:
    return values if part == "real" else values.real if part == "re" else values.imag


def _refuse_collapse(spec: Spec, problem: Problem, columns: Mapping[str, Numbers]) -> None:
    """A column that float32 cannot hold is an error if every series has it. Otherwise its series fails alone."""
    for c in resolution.collapsed(problem.converted(0, 1), problem.originals, 0):
        name = spec.inputs[c][0]
        if math.prod(columns[name].values.shape[:-1]) == 1:
            raise DataError(resolution.complaint(name))


def _common_shape(columns: Mapping[str, Numbers]) -> tuple[int, ...]:
    """Broadcasting is refused, since (m, 1) against (m,) would quietly fit m*m points."""
    shapes = {name: each.values.shape for name, each in columns.items() if each.values.ndim}
    if len(set(shapes.values())) > 1:
        if all(len(shape) == 1 for shape in shapes.values()):
            raise _unequal({name: shape[0] for name, shape in shapes.items()})
        listing = ", ".join(f"{name!r} has shape {shape}" for name, shape in shapes.items())
        raise DataError(f"the columns of one fit must have the same shape, but {listing}; fit_many takes a batch")
    return next(iter(shapes.values()), ())


def _series_layout(columns: Mapping[str, Numbers]) -> tuple[int]:
    """A column of shape (..., 1) has one value for each series."""
    shapes = {name: each.values.shape for name, each in columns.items()}
    lengths = {name: shape[-1] for name, shape in shapes.items() if shape and (shape[-1] != 1 or len(shape) == 1)}
    if len(set(lengths.values())) > 1:
        raise _unequal(lengths, "; the last axis runs over the points")
    return (next(iter(lengths.values()), 1),)


def _unequal(lengths: Mapping[str, int], remark: str = "") -> DataError:
    listing = ", ".join(f"{name!r} has {length} rows" for name, length in lengths.items())
    return DataError(f"the columns differ in length: {listing}{remark}")


def _batch_shape(leading: Mapping[str, tuple[int, ...]], many: bool) -> tuple[int, ...]:
    shapes = {what: shape for what, shape in leading.items() if shape}
    if not shapes:
        return ()
    listing = ", ".join(f"{what} is for {shape}" for what, shape in shapes.items())
    if not many:
        raise DataError(f"this call is for one fit, but {listing} fits; only fit_many takes a batch")
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        raise DataError(f"the shapes of the batch do not broadcast: {listing}") from None


def _by_point(mask: np.ndarray, points: int) -> np.ndarray:
    if mask.ndim == 0 or mask.shape[-1] in (1, points):
        return mask
    return np.asarray(mask.reshape(*mask.shape[:-1], points, -1).any(axis=-1))


def _read_covariance(spec: Spec, given: Any, size: int, named_units: Mapping[str, str]) -> np.ndarray | None:
    if given is None:
        return None
    read = numbers("data_covariance", given)
    matrix, unit = read.filled, read.unit
    if (factor := units.error_factor("data_covariance", unit, spec, named_units, power=2)) != 1:
        matrix = matrix * factor
    if matrix.shape[-2:] != (size, size):
        raise DataError(f"data_covariance has shape {matrix.shape}, but there are {size} residuals")
    return matrix.reshape(*matrix.shape[:-2], size * size)
