"""Takes numbers from whatever the user passed, without copying them."""

import sys
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..errors import DataError
from . import units
from .options import suggestion

_KINDS = {"M": "dates", "m": "durations", "U": "text", "S": "text", "T": "text", "V": "records"}


class Numbers(NamedTuple):
    values: np.ndarray
    mask: np.ndarray | None
    unit: Any = None

    @property
    def filled(self) -> np.ndarray:
        """With NaN where masked."""
        return self.values if self.mask is None else np.where(self.mask, np.nan, self.values)


def numbers(what: str, given: Any, allow_complex: bool = False) -> Numbers:
    """`what` names the thing in an error."""
    mask, (given, unit) = None, units.split(given)
    # Nothing is masked unless numpy.ma has been imported, and importing it takes a while.
    if type(given) is not np.ndarray and (ma := sys.modules.get("numpy.ma")):
        if isinstance(given, list | tuple) and any(isinstance(item, ma.MaskedArray) for item in given):
            given = _converted(what, ma.stack, given)
        if isinstance(given, ma.MaskedArray):
            given, mask = given.data, None if given.mask is ma.nomask else given.mask
    values = _converted(what, np.asarray, given)
    if values.dtype.kind == "O":
        values = _from_objects(what, values)
    kind = values.dtype.kind
    if kind in _KINDS:
        remedy = "; turn them into elapsed time, such as (t - t[0]) / np.timedelta64(1, 's')" * (kind in "Mm")
        raise DataError(f"{what} holds {_KINDS[kind]}, not numbers{remedy}")
    if kind == "c" and not allow_complex:
        raise DataError(f"{what} holds complex numbers, where the model takes real ones")
    return Numbers(values, mask, unit)


def flat(each: Numbers) -> Numbers:
    return each._replace(values=each.values.reshape(-1), mask=None if each.mask is None else each.mask.reshape(-1))


def plain(what: str, given: Any) -> np.ndarray:
    """Real numbers, with NaN where they were masked."""
    read = numbers(what, given)
    units.warn_of_loss(what, read.unit)
    return read.filled


def column(data: Any, name: str, wanted: Sequence[str], kind: str = "column") -> Any:
    try:
        return data[name]
    except (LookupError, TypeError, ValueError):
        pass
    keys = data.keys() if hasattr(data, "keys") else getattr(getattr(data, "dtype", None), "names", None)
    if keys is None:
        raise DataError(
            f"the model needs the columns {', '.join(wanted)}; give data that is indexed by column name, "
            f"such as a dict, not {'None' if data is None else type(data).__name__}"
        )
    for key in keys:
        if getattr(key, "is_Symbol", False) and str(key) == name:
            return data[key]
    raise DataError(f"the data has no {kind} {name!r}{suggestion(name, [str(key) for key in keys])}")


def _converted(what: str, convert: Any, given: Any) -> Any:
    try:
        return convert(given)
    except (ValueError, TypeError) as error:
        raise DataError(
            f"{what} is not a rectangular array of numbers ({error}); "
            "pad series of different lengths with NaN and pass nan_policy='omit'"
        ) from None


def _from_objects(what: str, objects: np.ndarray) -> np.ndarray:
    values = []
    for row, item in enumerate(objects.flat):
        try:
            if isinstance(item, str | bytes | np.datetime64 | np.timedelta64) or np.ndim(item):
                raise TypeError
            values.append(np.nan if item is None or type(item).__name__ == "NAType" else complex(item))
        except (TypeError, ValueError, OverflowError):
            kind = "text" if isinstance(item, str | bytes) else f"a {type(item).__name__}"
            raise DataError(f"{what} holds {kind}, not a number, at row {row}: {repr(item)[:60]}") from None
    array = np.array(values, complex).reshape(objects.shape)
    return array if array.imag.any() else array.real
