"""Errors in the predictors. They travel as columns after the model's own, and then comes each output's sigma."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ..abi.kernels import Kernels
from ..abi.options import Options
from ..errors import DataError
from ..spec import Spec
from . import units
from .arrays import Numbers, column, flat, numbers
from .operands import Broadcast, Mapped, Operand
from .options import suggestion

_LARGEST = float(np.finfo(np.float32).max)


def uncertain_columns(spec: Spec, given: Mapping[str, Any]) -> tuple[str, ...]:
    """Those that `sigma_x` names, in the model's order. Raises if the model or the other options rule them out."""
    if (errors := given.get("sigma_x")) is None:
        return ()
    if not isinstance(errors, Mapping):
        raise DataError(f"sigma_x must be a dict by column name, such as {{{(*spec.predictors, 'x')[0]!r}: 0.1}}")
    names = [str(key) for key, error in errors.items() if error is not None]
    for name in names:
        if name in spec.columns and name not in spec.predictors:
            raise DataError(f"sigma_x names {name!r}, which is only observed; give its errors as sigma")
        if name in spec.table_inputs:
            raise DataError(f"sigma_x names {name!r}, which serves as a table, and so must be exact")
        if name not in spec.predictors:
            raise DataError(f"sigma_x names {name!r}, which is not a column{suggestion(name, spec.predictors)}")
        if (name, "real") not in spec.inputs:
            raise DataError(f"sigma_x names {name!r}, which is complex")
    if names and (obstacle := _obstacle(spec, given, len(names))):
        raise DataError(f"sigma_x does not work with {obstacle}")
    return tuple(name for name in spec.predictors if name in names)


def _obstacle(spec: Spec, given: Mapping[str, Any], count: int) -> str | None:
    loss = given.get("loss") or "linear"
    bare = sum(1 + split for side, split in zip(spec.observations, spec.is_complex) if side is None)
    obstacles = {
        "differential equations, whose rows cannot be moved one by one": spec.states,
        "a convolution, whose rows cannot be moved one by one": spec.is_coupled,
        "data_covariance; give sigma instead": given.get("data_covariance") is not None,
        "the Poisson loss": loss == "poisson",
        f"the {loss} loss where a row has several residuals": loss != "linear" and spec.outputs > 1,
        "sigma in a model with no '~', whose equation holds exactly; give the error of each column in sigma_x": (
            bare == spec.outputs and given.get("sigma") is not None
        ),
        f"{bare} equations that have no '~' and only {count} columns to meet them with": bare > count,
    }
    return next((words for words, holds in obstacles.items() if holds), None)


def read(
    data: Any,
    given: Mapping[Any, Any],
    names: Sequence[str],
    layout: tuple[int, ...],
    many: bool,
    named_units: Mapping[str, str],
) -> dict[str, Numbers]:
    """Each with a last axis of 1, or of the points."""
    by_name, points, found = {str(key): error for key, error in given.items()}, math.prod(layout), {}
    for name in names:
        what, own = f"the sigma_x of {name!r}", by_name[name]
        errors = numbers(what, column(data, own, [own]) if isinstance(own, str) else own)
        if (factor := units.difference_factor(what, errors.unit, named_units.get(name))) != 1:
            errors = errors._replace(values=np.asarray(errors.values * factor))
        shape = errors.values.shape
        if not shape and not 0 <= errors.values < np.inf:
            raise DataError(f"{what} must be finite and at least 0, not {errors.values}")
        if shape and not (shape[-1] in (1, points) if many else shape in (layout, (1,), (points,))):
            raise DataError(f"{what} has shape {shape}, but there are {points} points")
        found[name] = errors if many and shape else flat(errors)
    return found


def columns(
    errors: Sequence[Operand], sigma: Operand | None, points: int, outputs: int, dtype: np.dtype
) -> list[Operand]:
    """A negative error becomes infinite, so that its series is refused. A sigma that leaves its residual out is 0."""

    def of_output(k: int, rows: np.ndarray) -> np.ndarray:
        own = rows[:, k::outputs] if rows.shape[1] > 1 else np.broadcast_to(rows, (len(rows), points))
        return np.where(own < np.inf, own, 0)

    checked: list[Operand] = [Mapped(each, lambda rows: np.where(rows < 0, np.inf, rows)) for each in errors]
    if sigma is None:
        return checked + [Broadcast(np.ones(1), (), points, dtype)] * outputs
    return checked + [Mapped(sigma, partial(of_output, k)) for k in range(outputs)]


def of_one_fit(spec: Spec, names: Sequence[str], own_columns: Sequence[np.ndarray]) -> dict[str, np.ndarray]:
    """The errors of each column, from among the columns of a job."""
    return {name: rows[0] for name, rows in zip(names, own_columns[len(spec.inputs) :])}


def outline(given: Any) -> Any:
    """The names alone, which are all that a quick call's plan depends on."""
    return {name: None if error is None else 1.0 for name, error in given.items()} if type(given) is dict else given


def keys(spec: Spec, names: Sequence[str]) -> tuple[int, ...]:
    """What a quick call finds these columns under. No name is a number."""
    return tuple(range(len(names) + spec.outputs)) if names else ()


def beside(
    kernels: Kernels, data: dict[Any, Any], sigma: Any, given: Any, options: Options
) -> tuple[dict[Any, Any], Any]:
    """The data of a quick call, with these columns; and its sigma. It gives up on anything unusual in them."""
    names, outputs = options.uncertain, kernels.spec.outputs
    like = data.get(names[0]) if names and type(given) is dict else None
    if type(like) is not np.ndarray or (sigma is not None and (outputs > 1 or kernels.spec.observations[0] is None)):
        return {}, None
    found = []
    for own in [*map(given.get, names), *[1.0 if sigma is None else sigma] * outputs]:
        if isinstance(own, float | int) and 0 <= own < _LARGEST:
            own = np.full(like.shape, own, kernels.dtype)
        found.append(data.get(own) if type(own) is str else own)
    return data | dict(enumerate(found)), None if sigma is None else found[-1]


def fault(spec: Spec, names: Sequence[str], own_columns: Sequence[np.ndarray], kept: Any) -> str | None:
    """What is wrong with the errors in the rows that one fit keeps."""
    for name, errors in of_one_fit(spec, names, own_columns).items():
        if (rows := np.flatnonzero(kept & ~np.isfinite(errors))).size:
            if np.isnan(errors[rows[0]]):
                return f"the sigma_x of {name!r} is NaN at row {rows[0]}; nan_policy='omit' leaves such rows out"
            return f"the sigma_x of {name!r} must be finite and at least 0, but is not at row {rows[0]}"
    return None
