"""Quantities of astropy, pint and the like. The kernel sees numbers, so a unit is converted or its loss is told."""

import math
import warnings
from collections.abc import Mapping
from typing import Any

from ..errors import DataError
from ..spec import Spec


def split(given: Any) -> tuple[Any, Any]:
    """Something that NumPy can read, and its unit or None."""
    if not hasattr(type(given), "to"):
        return given, None
    unit = getattr(given, "unit", None)
    return getattr(given, "magnitude", given), getattr(given, "units", None) if unit is None else unit


def warn_of_loss(what: str, unit: Any, reason: str = "give it in the units of the data") -> None:
    if unit is not None and str(unit) not in ("", "dimensionless"):
        warnings.warn(f"{what} is in {unit}, but is taken as a plain number; {reason}", UserWarning, stacklevel=2)


def error_factor(what: str, unit: Any, spec: Spec, columns: Mapping[str, str], power: int = 1) -> float:
    """What takes errors in `unit`, or with `power` 2 their squares, to the unit of the observations."""
    if unit is None or not columns:
        return 1.0
    observed = {columns.get((text or "").strip("`")) for text in spec.observations}
    if len(observed) == 1 and (target := observed.pop()) is not None:
        if line := _conversion(unit if power == 1 else unit ** (1 / power), target):
            return line[0] ** power
    elif power == 1 and str(unit) in columns.values():
        return 1.0
    listing = ", ".join(f"{name!r} is in {own or 'no unit'}" for name, own in columns.items())
    warn_of_loss(what, unit, f"it could not be converted to the unit of the residuals ({listing})")
    return 1.0


def difference_factor(what: str, unit: Any, target: str | None) -> float:
    """What takes errors in `unit` to the unit of their column."""
    if unit is None or target is None:
        return 1.0
    if (line := _conversion(unit, target)) is None:
        raise DataError(f"{what} is in {unit}, which cannot be converted to the {target} of its column")
    return line[0]


def converted(name: str, values: Any, unit: Any, fitted: str | None) -> Any:
    """A column's values in the unit that it had in the fit."""
    if unit is None or fitted is None:
        return values
    if (line := _conversion(unit, fitted)) is None:
        raise DataError(
            f"column {name!r} is in {unit}, which cannot be converted to the {fitted} that it was fitted in"
        )
    return values * line[0] + line[1]


def _conversion(unit: Any, target: str) -> tuple[float, float] | None:
    """The factor and the offset. A scale with no such pair, as a logarithmic one, gives None."""
    if str(unit) == target:
        return 1.0, 0.0
    try:
        quantities = (type(1.0 * unit)(number, unit).to(target) for number in (0.0, 1.0, 2.0))
        zero, one, two = (float(getattr(each, "magnitude", getattr(each, "value", each))) for each in quantities)
    except Exception:  # each library has errors of its own
        return None
    return (one - zero, zero) if math.isclose(two - one, one - zero, rel_tol=1e-6) else None
