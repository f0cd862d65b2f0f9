"""Evaluates one expression or condition with NumPy."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ..constructs import CONSTRUCTS
from ..constructs.choices import Comparison, Logic
from ..runtime.errors import DataError, ModelError
from .parser import parse_expression
from .settling import is_plain
from .terms import Terms

_CONSTANTS = {"pi": math.pi, "1j": 1j, "true": True, "undefined": math.nan}
_KINDS = {"b": "condition", "f": "real", "c": "complex"}
_ON_ARRAYS: dict[str, Callable[..., Any]] = {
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
    if not is_plain(terms.items):
        raise ModelError("integrals, sums, roots, tables and convolutions can stand only in a model")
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
    construct, texts = CONSTRUCTS[op], [arg.dtype.kind not in "bfc" for arg in args]
    compares, is_logic = isinstance(construct, Comparison), isinstance(construct, Logic)
    if compares and all(texts):
        return [arg.astype(str) for arg in args]
    if any(texts):
        use = "compared with a number" if compares else "used in arithmetic"
        raise DataError(f"{names[texts.index(True)]!r} is text, which cannot be {use}")
    construct.check([_KINDS[arg.dtype.kind] for arg in args])
    return args if is_logic or op == "where" else [arg.astype(float) if arg.dtype == bool else arg for arg in args]


def apply(op: str, args: list[np.ndarray]) -> Any:
    """An operator or function on arrays."""
    construct = CONSTRUCTS[op]
    if op in _ON_ARRAYS or construct.numpy:
        return (_ON_ARRAYS.get(op) or getattr(np, construct.numpy))(*args)
    if construct.real:
        is_operator = construct.infix or construct.c_operator
        return construct.real(*args) if is_operator else _each(construct.real, args, float)
    from . import precise

    return in_mpmath(precise.function(op), *args, kind=complex if construct.gives == "complex" else float)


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
