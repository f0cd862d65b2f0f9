"""Fits a DataFrame group by group, in one batch."""

from collections.abc import Mapping as _Mapping
from typing import Any as _Any

import numpy as _np
import pandas as _pd

from ._groups import side_by_side as _side_by_side
from .runtime.errors import DataError as _DataError
from .runtime.fitter import Fitter as _Fitter
from .runtime.inputs import arrays as _arrays
from .runtime.inputs import parameters as _parameters

__all__ = ["fit"]


def fit(
    fitter: _Fitter, frame: _pd.DataFrame, by: _Any, start: _Any = None, *, tables: _Any = None, **options: _Any
) -> _pd.DataFrame:
    """A row for each group of `frame.groupby(by)`: its keys, then the columns of `Fits.to_pandas`.

    `sigma`, and each entry of `sigma_x`, may name a column, or hold a value for each row. A start, bound, fixed value,
    or a prior's mean or deviation may be a Series indexed by the groups' keys, and `start` a DataFrame of them.
    `tables` holds the model's tables by name, for all the groups; any that it lacks is a column of the frame. The other
    options are those of `fit_many`.
    """
    if not isinstance(frame, _pd.DataFrame):
        raise _DataError(f"expected a DataFrame, not {type(frame).__name__}")
    if not len(frame):
        raise _DataError("the data has no rows")
    try:
        # Rows whose key is missing are a group too, so that none is dropped unseen.
        groups = frame.groupby(by, observed=True, dropna=False)
    except KeyError as error:
        raise _DataError(f"the data has no column {error} to group by") from None
    keys = groups.size().index
    index, filled = _side_by_side(_np.arange(len(frame)), groups.ngroup().to_numpy())

    def laid_out(what: str, column: _Any) -> _np.ndarray:
        values = _arrays.numbers(what, column, allow_complex=True).values
        if values.shape != (len(frame),):
            raise _DataError(f"{what} has shape {values.shape}, but the frame has {len(frame)} rows")
        return values[index] if filled.all() else _np.ma.masked_array(values[index], ~filled)

    def by_group(value: _Any) -> _Any:
        if isinstance(value, _Mapping | _pd.DataFrame):
            return {name: by_group(item) for name, item in value.items()}
        if isinstance(value, tuple | list):
            return [by_group(item) for item in value]
        return value.reindex(keys).to_numpy() if isinstance(value, _pd.Series) else value

    names = fitter.columns
    data = {name: laid_out(f"column {name!r}", _arrays.column(frame, name, names)) for name in names}
    for name in fitter.tables:
        if tables is not None and (name in tables or name not in frame):
            data[name] = _arrays.column(tables, name, fitter.tables, "table")
        else:
            data[name] = laid_out(f"table {name!r}", _arrays.column(frame, name, names, "table"))

    def by_row(sigma: _Any) -> _Any:
        if isinstance(sigma, _Mapping):
            return {name: by_row(item) for name, item in sigma.items()}
        sigma = _arrays.column(frame, sigma, names) if isinstance(sigma, str) else sigma
        if isinstance(sigma, _pd.Series) and not sigma.index.equals(frame.index):
            sigma = sigma.reindex(frame.index)
        return laid_out("sigma", sigma) if _np.ndim(sigma) else sigma

    options |= {name: by_row(options.get(name)) for name in ("sigma", "sigma_x")}
    if isinstance(start, _pd.Series) and _parameters.is_named(start):
        start = start.to_dict()
    options |= {name: by_group(options[name]) for name in ("bounds", "fixed", "priors") if name in options}
    results = fitter.fit_many(data, by_group(start), **options).to_pandas()
    return _pd.concat([keys.to_frame(index=False), results], axis=1)
