"""Evaluates one expression or condition with NumPy."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..runtime.errors import DataError, ModelError
from .functions import FUNCTIONS
from .parser import parse_expression
from .terms import ARITHMETIC, COMPARISONS, LOGIC, Terms

_CONSTANTS = {"pi": math.pi, "1j": 1j, "true": True, "undefined": math.nan}
_OPERATORS: dict[str, Callable[..., Any]] = {
    **ARITHMETIC,
    "pow": np.power,
    "and": np.logical_and,
    "or": np.logical_or,
    "not": np.logical_not,
    "sinc": lambda x: np.where(x == 0, 1.0, np.sin(x) / x),
    "exprel": lambda x: np.where(x == 0, 1.0, np.expm1(x) / x),
    "erfcx": lambda x: _faddeeva(1j * x).real,
    "faddeeva": lambda z: _faddeeva(z),
}


def evaluate(expression: Any, values: Mapping[str, Any]) -> np.ndarray:
    """The value of text or a SymPy expression. Quoted text may stand in comparisons."""
    terms = Terms()
    if isinstance(expression, str):
        root = parse_expression(expression, terms)
    else:
        from .from_sympy import Converter

        root = Converter(terms).convert(expression)
    results: list[np.ndarray] = []
    with np.errstate(all="ignore"):
        for op, args, value in terms.items:
            if op == "symbol":
                result = _look_up(value, values)
            elif not args:
                result = float(value) if op == "number" else _CONSTANTS.get(op, value)
            else:
                names = [terms.items[arg].value for arg in args]
                result = _apply(op, [results[arg] for arg in args], names)
            results.append(np.asarray(result))
    return results[root]


def _look_up(name: str, values: Mapping[str, Any]) -> Any:
    try:
        array = np.asarray(values[name])
    except KeyError:
        raise ModelError(f"the expression uses {name!r}, which has no value") from None
    return array.astype(float, copy=False) if array.dtype.kind in "iuf" else array


def _apply(op: str, args: list[np.ndarray], names: list[Any]) -> Any:
    texts = [arg.dtype.kind not in "bfc" for arg in args]
    if op in COMPARISONS and all(texts):
        return COMPARISONS[op](*(arg.astype(str) for arg in args))
    if any(texts):
        name = names[texts.index(True)]
        use = "compared with a number" if op in COMPARISONS else "used in arithmetic"
        raise DataError(f"{name!r} is text, which cannot be {use}")
    conditions = args if op in LOGIC else args[:1] if op == "where" else []
    if any(arg.dtype != bool for arg in conditions):
        raise ModelError(f"'{op}' takes conditions, such as x > 0, not numbers")
    if op == "where":
        return np.where(*args)
    if op not in LOGIC:
        args = [arg.astype(float) if arg.dtype == bool else arg for arg in args]
    if any(arg.dtype.kind == "c" for arg in args) and op not in ARITHMETIC:
        if op not in FUNCTIONS or not FUNCTIONS[op].of_complex:
            raise ModelError(f"{op} is not supported for complex arguments")
    if op in COMPARISONS or op in _OPERATORS:
        return (COMPARISONS.get(op) or _OPERATORS[op])(*args)
    function = FUNCTIONS[op]
    return getattr(np, function.numpy)(*args) if function.numpy else _each(function.real, args[0])


def _each(function: Any, values: np.ndarray) -> np.ndarray:
    def one(value: float) -> float:
        try:
            return function(value)
        except OverflowError:
            return math.inf
        except ValueError:
            return math.nan

    return np.vectorize(one, otypes=[float])(values)


def _faddeeva(values: np.ndarray) -> np.ndarray:
    import mpmath  # comes with SymPy

    def one(value: complex) -> complex:
        if not np.isfinite(value):
            return complex(math.nan, math.nan)
        with mpmath.workdps(20 + 2 * int(math.log10(1 + abs(value)))):
            z = mpmath.mpc(value)
            return complex(mpmath.exp(-z * z) * mpmath.erfc(-1j * z))

    return np.vectorize(one, otypes=[complex])(values)
