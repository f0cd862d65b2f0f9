"""Evaluates one expression or condition with NumPy."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ..runtime.errors import DataError, ModelError
from .functions import FUNCTIONS
from .parser import parse_expression
from .terms import ARITHMETIC, COMPARISONS, LOGIC, Terms

_CONSTANTS = {"pi": math.pi, "1j": 1j, "true": True, "undefined": math.nan}
_OPERATORS: dict[str, Callable[..., Any]] = {
    **ARITHMETIC,
    **COMPARISONS,
    "where": np.where,
    "pow": np.power,
    "and": np.logical_and,
    "or": np.logical_or,
    "not": np.logical_not,
    "sinc": lambda x: np.where(x == 0, 1.0, np.sin(x) / x),
    "exprel": lambda x: np.where(x == 0, 1.0, np.expm1(x) / x),
}


def evaluate(expression: Any, values: Mapping[str, Any]) -> np.ndarray:
    """The value of text or a SymPy expression. Quoted text may stand in comparisons."""
    terms = Terms()
    if isinstance(expression, str):
        root = parse_expression(expression, terms)
    else:
        from .from_sympy import Converter

        root = Converter(terms).convert(expression)
    return evaluate_term(terms, root, values)


def evaluate_term(terms: Terms, root: int, values: Mapping[str, Any]) -> np.ndarray:
    results: list[np.ndarray] = []
    with np.errstate(all="ignore"):
        for op, args, value in terms.items:
            if op == "symbol":
                result = _look_up(value, values)
            elif not args:
                result = float(value) if op == "number" else _CONSTANTS.get(op, value)
            else:
                names = [terms.items[arg].value for arg in args]
                result = apply(op, _check(op, [results[arg] for arg in args], names))
            results.append(np.asarray(result))
    return results[root]


def _look_up(name: str, values: Mapping[str, Any]) -> Any:
    try:
        array = np.asarray(values[name])
    except KeyError:
        raise ModelError(f"the expression uses {name!r}, which has no value") from None
    return array.astype(float, copy=False) if array.dtype.kind in "iuf" else array


def _check(op: str, args: list[np.ndarray], names: list[Any]) -> list[np.ndarray]:
    """The arguments as `op` takes them."""
    texts = [arg.dtype.kind not in "bfc" for arg in args]
    if op in COMPARISONS and all(texts):
        return [arg.astype(str) for arg in args]
    if any(texts):
        name = names[texts.index(True)]
        use = "compared with a number" if op in COMPARISONS else "used in arithmetic"
        raise DataError(f"{name!r} is text, which cannot be {use}")
    conditions = args if op in LOGIC else args[:1] if op == "where" else []
    if any(arg.dtype != bool for arg in conditions):
        raise ModelError(f"'{op}' takes conditions, such as x > 0, not numbers")
    if op in LOGIC or op == "where":
        return args
    takes_complex = op in ARITHMETIC or (op in FUNCTIONS and FUNCTIONS[op].of_complex)
    if not takes_complex and any(arg.dtype.kind == "c" for arg in args):
        raise ModelError(f"{op} is not supported for complex arguments")
    return [arg.astype(float) if arg.dtype == bool else arg for arg in args]


def apply(op: str, args: list[np.ndarray]) -> Any:
    """An operator or function on arrays."""
    if op in _OPERATORS:
        return _OPERATORS[op](*args)
    function = FUNCTIONS.get(op)
    if function and function.numpy:
        return getattr(np, function.numpy)(*args)
    if function and function.real:
        return _each(function.real, args, float)
    from . import precise

    return in_mpmath(precise.function(op), *args, kind=complex if op == "faddeeva" else float)


def in_mpmath(function: Callable[..., Any], *args: np.ndarray, kind: type = float) -> np.ndarray:
    from mpmath import mp

    def one(*values: Any) -> Any:
        return function(*map(mp.mpmathify, values)) if np.isfinite(values).all() else math.nan

    with mp.workprec(64):
        return _each(one, args, kind)


def _each(function: Callable[..., Any], args: Sequence[np.ndarray], kind: type) -> np.ndarray:
    def one(*values: Any) -> Any:
        try:
            return kind(function(*values))
        except OverflowError:
            return math.inf
        except (ValueError, TypeError):  # outside the real domain
            return math.nan

    return np.vectorize(one, otypes=[kind])(*args)
