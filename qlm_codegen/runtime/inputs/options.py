"""The options that are the same for every fit of a call, checked."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ..abi import vocabulary
from ..abi.options import Options
from ..errors import DataError
from ..spec import Spec

_METHODS = [term.name for term in vocabulary.METHODS]
_LOSSES = [term.name for term in vocabulary.LOSSES]
_NAN_POLICIES = ["raise", "omit", "omit-each"]
_MOST_ITERATIONS = 10_000_000  # float32 lanes count them exactly up to here
# For each real option: whether a value will do, and what it must be.
_RANGES = {
    "tolerance": (lambda v: v >= 0, "at least 0"),
    "sse_tolerance": (lambda v: v >= 0, "at least 0"),
    "damping": (lambda v: v >= 0, "at least 0"),
    "increase": (lambda v: v > 1, "above 1"),
    "decrease": (lambda v: 0 < v < 1, "between 0 and 1"),
    "loss_scale": (lambda v: v > 0, "positive"),
    "rtol": (lambda v: 0 < v < 1, "between 0 and 1"),
    "atol": (lambda v: v >= 0, "at least 0"),
}
_NAMES = [name for name in Options._fields if name not in ("aim_q", "uncertain")]
# These may differ from fit to fit, and are read elsewhere.
_PER_FIT = ("sigma", "sigma_x", "data_covariance", "bounds", "fixed", "priors")


def read_options(spec: Spec, dtype: str, given: Mapping[str, Any], uncertain: tuple[str, ...]) -> Options:
    for name in given:
        if name not in _NAMES and name not in _PER_FIT:
            raise DataError(f"there is no option {name!r}{suggestion(name, [*_NAMES, *_PER_FIT, 'start', 'progress'])}")
    chosen: dict[str, Any] = vocabulary.defaults(dtype, len(spec.parameters), bool(spec.states))
    chosen |= {k: v for k, v in given.items() if v is not None}
    q = chosen.get("q", 1.0)
    aim_q = isinstance(q, str) and q == "auto"
    options = Options(
        method=choice("method", chosen.get("method", "adaptive"), _METHODS),
        loss=choice("loss", chosen.get("loss", "linear"), _LOSSES),
        nan_policy=choice("nan_policy", chosen.get("nan_policy", "raise"), _NAN_POLICIES),
        max_iterations=min(whole("max_iterations", chosen["max_iterations"], 0), _MOST_ITERATIONS),
        seed=whole("seed", chosen.get("seed", 0), 0) % 2**32,
        absolute_sigma=_flag("absolute_sigma", chosen.get("absolute_sigma", False)),
        trace=_flag("trace", chosen.get("trace", False)),
        search=_flag("search", chosen["search"]) if "search" in chosen else None,
        q=_read_q(1.0 if aim_q else q, spec.parameters),
        aim_q=aim_q,
        uncertain=uncertain,
        errors=choice("errors", chosen.get("errors", "standard"), vocabulary.ERRORS),
        **{name: _real(name, chosen[name]) for name in _RANGES},
    )
    if aim_q and options.method != "adaptive":
        raise DataError(f"q='auto' needs method='adaptive'; give {options.method!r} a number for q")
    if options.errors == "sandwich" and given.get("data_covariance") is not None:
        raise DataError("errors='sandwich' takes the residuals to be independent, so it rules out data_covariance")
    if options.loss == "poisson" and (None in spec.observations or spec.observes_parameters or any(spec.is_complex)):
        raise DataError("the Poisson loss needs a real model of the form 'counts ~ expected counts'")
    return options


def suggestion(name: object, known: Sequence[str]) -> str:
    """The end of a message about an unknown name."""
    from difflib import get_close_matches

    alike = [other for other in known if other.strip().lower() == str(name).strip().lower()]
    if close := alike or get_close_matches(str(name), known, n=1):
        return f"; did you mean {close[0]!r}?"
    return f"; choose from {', '.join(known[:30])}" if known else ""


def require_parameters(what: str, names: Iterable[str], parameters: Sequence[str]) -> None:
    for name in names:
        if name not in parameters:
            raise DataError(f"{what} names {name!r}, which is not a parameter{suggestion(name, parameters)}")


def choice(name: str, value: Any, known: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in known:
        raise DataError(f"{name} must be one of {', '.join(map(repr, known))}, not {value!r}")
    return str(value)


def whole(name: str, value: Any, least: int) -> int:
    is_whole = isinstance(value, int | np.integer) or (isinstance(value, float) and value.is_integer())
    if not is_whole or value < least:
        raise DataError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def _flag(name: str, value: Any) -> bool:
    if not isinstance(value, int | np.bool_ | np.integer) or value not in (0, 1):
        raise DataError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def _number(value: Any) -> float:
    if type(value) is float:
        return value
    try:
        return math.nan if isinstance(value, str | bytes) or np.ndim(value) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _real(name: str, value: Any) -> float:
    is_good, wanted = _RANGES[name]
    if not (math.isfinite(number := _number(value)) and is_good(number)):
        raise DataError(f"{name} must be a finite number that is {wanted}, not {value!r}")
    return number


def _read_q(q: Any, parameters: Sequence[str]) -> tuple[float, ...]:
    if isinstance(q, Mapping):
        named = {str(name): value for name, value in q.items()}
        require_parameters("q", named, parameters)
        values = [named.get(name, 1) for name in parameters]
    else:
        values = (
            list(q) if type(q) is not float and np.iterable(q) and not isinstance(q, str) else [q] * len(parameters)
        )
    if len(values) != len(parameters):
        raise DataError(f"q has {len(values)} values, for {len(parameters)} parameters")
    numbers = tuple(map(_number, values))
    if not all(0 <= number < math.inf for number in numbers):
        raise DataError(f"q must be finite and at least 0, or 'auto' for all the parameters, not {q!r}")
    return numbers
