"""The errors of the observations: one for all the outputs of a row, or one for each."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import DataError
from ..spec import Spec
from . import units
from .arrays import Numbers, column, flat, numbers
from .operands import Broadcast, Interleaved, Operand
from .options import suggestion


def read(
    spec: Spec, data: Any, given: Any, layout: tuple[int, ...], many: bool, named_units: Mapping[str, str]
) -> Numbers | None:
    """With a last axis of 1, of the points, or of the residuals."""
    if isinstance(given, Mapping):
        return _read_each(spec, data, given, layout, many, named_units)
    return None if given is None else _read(spec, data, given, layout, many, named_units, "sigma")


def operand(spec: Spec, sigma: np.ndarray, shape: tuple[int, ...], points: int, dtype: np.dtype) -> Operand:
    if sigma.dtype.kind == "c":
        return Interleaved([Broadcast(part, shape, points, dtype) for part in (sigma.real, sigma.imag)])
    whole = Broadcast(sigma, shape, sigma.shape[-1], dtype)
    return whole if sigma.shape[-1] in (1, points * spec.outputs) else Interleaved([whole] * spec.outputs)


def _keys_for(spec: Spec, given: Mapping[Any, Any]) -> list[Any]:
    """For each expression, the key that names it: its left side, or the column in that."""
    keys, found = {str(key): key for key in given}, []
    choices = [[(text or "").strip("`"), *own] for text, own in zip(spec.observations, spec.observed)]
    known = list(dict.fromkeys(name for names in choices for name in names if name))
    if unknown := [name for name in keys if name not in known]:
        raise DataError(f"sigma names {unknown[0]!r}, which is not an observed column{suggestion(unknown[0], known)}")
    for names in choices:
        if not (own := [keys[name] for name in names if name in keys]):
            lacking = repr(names[-1]) if names[-1] else "a residual that has no left side"
            raise DataError(f"sigma lacks {lacking}; every observed column needs one, so that they can be weighed")
        found.append(own[0])
    return found


def _read(
    spec: Spec, data: Any, given: Any, layout: tuple[int, ...], many: bool, named_units: Mapping[str, str], what: str
) -> Numbers:
    if isinstance(given, str):
        given = column(data, given, [given])
    sigma = numbers(what, given, spec.is_complex == (True,))
    if (factor := units.error_factor(what, sigma.unit, spec, named_units)) != 1:
        sigma = sigma._replace(values=np.asarray(sigma.values * factor))
    shape, points = sigma.values.shape, math.prod(layout)
    if not shape and not (sigma.values.real > 0 and np.isfinite(sigma.values)):
        raise DataError(f"{what} must be positive and finite, not {sigma.values}")
    if not shape or (
        not many and shape in (layout, (*layout, spec.outputs), (1,), (points,), (points * spec.outputs,))
    ):
        sigma = flat(sigma)
    elif not (many and shape[-1] in (1, points, points * spec.outputs)):
        remedy = "; a matrix of correlated errors goes in data_covariance" * (shape == (points * spec.outputs,) * 2)
        raise DataError(f"{what} has shape {shape}, but there are {points} points{remedy}")
    if sigma.values.dtype.kind == "c" and sigma.values.shape[-1] not in (1, points):
        raise DataError(f"a complex sigma needs a value for each of the {points} points")
    return sigma


def _read_each(
    spec: Spec, data: Any, given: Mapping[Any, Any], layout: tuple[int, ...], many: bool, named_units: Mapping[str, str]
) -> Numbers:
    """A masked sigma leaves out its own residual."""
    points, outputs = math.prod(layout), []
    for key, text, is_complex in zip(_keys_for(spec, given), spec.observations, spec.is_complex):
        alone = spec._replace(observations=(text,), is_complex=(is_complex,))
        sigma = _read(alone, data, given[key], layout, many, named_units, f"the sigma of {str(key)!r}")
        parts = [sigma.values.real, sigma.values.imag if sigma.values.dtype.kind == "c" else sigma.values]
        for k, part in enumerate(parts[: alone.outputs]):
            part = part if sigma.mask is None else np.where(sigma.mask, np.inf, part)
            outputs.append(part if part.shape[-1] in (1, points) else part[..., k::2])
    try:
        woven = np.stack(np.broadcast_arrays(*outputs, np.empty(points))[:-1], axis=-1)
    except ValueError:
        raise DataError(f"the shapes in sigma do not broadcast: {[each.shape for each in outputs]}") from None
    return Numbers(woven.reshape(*woven.shape[:-2], points * spec.outputs), None)
